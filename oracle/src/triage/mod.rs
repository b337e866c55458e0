//! Merges what hunts, shards and fuzz targets found into one ranked list. `docs/reports.md` is the
//! manual.
//!
//! The grouping is that of a [`Session`], so merged shards equal the whole hunt. This module decides
//! what goes in: it finds the [`inputs`], runs the hunts' samples again, and gives each input the
//! rungs that it was found with. Every input ends in a group, or is listed with the reason why not.

mod artifact;
mod inputs;
mod outcome;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Instant;

pub use outcome::Triaged;
pub(crate) use outcome::{FILE, VERSION, rank};

use crate::error::Error;
use crate::ladder::Ladder;
use crate::session::{Finding, Origin, Session, Subject, Summary};
use crate::store::STAGING;
use crate::verdict::{Examination, Verdict};
use artifact::Artifact;
use inputs::{Hunt, Inputs, Loose, origin_of};

type LadderOfFlags<'a> = dyn Fn(&[String]) -> Result<Ladder, String> + 'a;

/// How to merge findings.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Triage<'a> {
    /// Its ladder is for inputs that have no flags, or for all if there is no `ladder_of`.
    pub session: &'a Session,
    /// The ladder that the [flags](Finding::flags) of a finding stand for, or why there is none.
    /// The findings of a hunt are then merged without being run.
    pub ladder_of: Option<&'a LadderOfFlags<'a>>,
}

/// The inputs that share a ladder.
#[derive(Default)]
struct Batch {
    hunts: Vec<PathBuf>,
    programs: Vec<(PathBuf, Subject)>,
}

/// The state of one run.
struct Work<'a> {
    triage: Triage<'a>,
    batches: BTreeMap<Vec<String>, Batch>,
    /// The folders of the samples that no longer fail as they did.
    retired: BTreeSet<PathBuf>,
    /// The inputs that have a program in a group.
    failing: BTreeSet<PathBuf>,
    result: Triaged,
}

impl<'a> Triage<'a> {
    /// Runs everything on the ladder of `session`.
    pub fn new(session: &'a Session) -> Triage<'a> {
        Triage { session, ladder_of: None }
    }

    /// Merges all that is at or below `paths` into [`Session::out`], and changes nothing else.
    /// `observer` is as for [`Session::run`].
    ///
    /// # Errors
    ///
    /// There is nothing to merge, the result would overwrite a hunt, or the environment is broken.
    pub fn run(
        self,
        paths: &[PathBuf],
        mut observer: impl FnMut(&Origin, &Verdict, &Summary) + Send,
    ) -> Result<Triaged, Error> {
        let (started, out) = (Instant::now(), &self.session.out);
        let inputs = Inputs::find(paths, out)?;
        if Summary::is_saved_in(out) && !out.join(FILE).exists() {
            return Err(Error::file("write the result to", out)("it holds a hunt"));
        }
        if inputs.is_empty() && inputs.damaged.is_empty() {
            return Err(Error::new("there are no hunts, findings or fuzz artifacts to triage"));
        }
        let result = Triaged { damaged: inputs.damaged, ..Triaged::default() };
        let (batches, retired, failing) = Default::default();
        let mut work = Work { triage: self, batches, retired, failing, result };
        let (with_findings, quiet): (Vec<_>, _) =
            inputs.hunts.iter().partition(|it| it.flags().is_some());
        with_findings.into_iter().chain(quiet).try_for_each(|hunt| work.add_hunt(hunt))?;
        inputs.loose.into_iter().for_each(|loose| work.add_loose(loose));
        let artifacts: Vec<_> =
            inputs.artifacts.iter().filter_map(|it| work.add_artifact(it)).collect();
        work.merge(started, &mut observer)?;
        let result = work.conclude(&artifacts);
        result.save(out).map(|()| result)
    }

    /// The flags that really choose the rungs, for an input that was found with `flags`.
    fn flags_for(&self, flags: &[String]) -> Vec<String> {
        if self.ladder_of.is_some() && !flags.is_empty() { flags } else { &self.session.flags }
            .to_vec()
    }

    fn session_for(&self, flags: &[String]) -> Result<Session, String> {
        let mut session = self.session.clone();
        if let Some(ladder_of) = self.ladder_of.filter(|_| flags != session.flags) {
            (session.ladder, session.flags) = (ladder_of(flags)?, flags.to_vec());
        }
        Ok(session)
    }
}

impl Work<'_> {
    fn add_hunt(&mut self, hunt: &Hunt) -> Result<(), Error> {
        let mut by_flags: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (folder, finding) in hunt.summary.samples(&hunt.folder) {
            by_flags
                .entry(self.triage.flags_for(&finding.flags))
                .or_default()
                .push((folder, finding));
        }
        by_flags.iter().try_for_each(|(flags, samples)| self.run_again(flags, samples))?;
        let own = hunt.flags().map(|flags| self.triage.flags_for(flags));
        let flags = own.or_else(|| self.batches.keys().next().cloned());
        let batch =
            self.batches.entry(flags.unwrap_or_else(|| self.triage.flags_for(&[]))).or_default();
        batch.hunts.push(hunt.folder.clone());
        Ok(())
    }

    fn run_again(
        &mut self,
        flags: &[String],
        samples: &[(PathBuf, &Finding)],
    ) -> Result<(), Error> {
        let Ok(session) = self.triage.session_for(flags) else { return Ok(()) };
        let cases = samples.iter().map(|(folder, finding)| finding.case(folder));
        let cases = cases.collect::<Result<Vec<_>, _>>()?;
        let examinations = session.examine_all(&cases)?;
        for (((folder, finding), case), examination) in samples.iter().zip(cases).zip(examinations)
        {
            if still_stands(finding, &examination) {
                continue;
            }
            self.retired.insert(folder.clone());
            if let Verdict::Failed(_) = examination.verdict {
                // It needs a new blame, and perhaps another group.
                let subject = Subject::Given(finding.origin.clone(), case);
                self.add_loose(Loose { path: folder.clone(), subject, flags: flags.to_vec() });
            } else {
                self.result.passing.push(folder.clone());
            }
        }
        Ok(())
    }

    fn add_loose(&mut self, Loose { path, subject, flags }: Loose) {
        let batch = self.batches.entry(self.triage.flags_for(&flags)).or_default();
        batch.programs.push((path, subject));
    }

    fn add_artifact(&mut self, path: &Path) -> Option<Artifact> {
        let artifact =
            Artifact::read(path).map_err(|error| self.result.damaged.push(error)).ok()?;
        let cases =
            artifact.cases().map_err(|why| self.result.unexplained.push((path.into(), why)));
        for case in cases.ok()? {
            let subject = Subject::Given(origin_of(path), case);
            self.add_loose(Loose { path: path.to_owned(), subject, flags: Vec::new() });
        }
        self.result.passing.push(path.to_owned());
        Some(artifact)
    }

    /// A session has one ladder. So each batch gets its own, which starts from the one before.
    fn merge(
        &mut self,
        started: Instant,
        observer: &mut (impl FnMut(&Origin, &Verdict, &Summary) + Send),
    ) -> Result<(), Error> {
        let out = &self.triage.session.out;
        let scratch = std::fs::create_dir_all(out)
            .and_then(|()| tempfile::Builder::new().prefix(STAGING).tempdir_in(out))
            .map_err(Error::file("write to", out))?;
        let mut batches: Vec<_> = std::mem::take(&mut self.batches).into_iter().collect();
        // The last ladder decides which groups are known.
        batches.sort_by_key(|(_, batch)| batch.hunts.len());
        let (count, mut previous) = (batches.len(), None);
        for (number, (flags, Batch { hunts, mut programs })) in (1..).zip(batches) {
            let mut session = self.triage.session_for(&flags).unwrap_or_else(|why| {
                self.result
                    .unexplained
                    .extend(programs.drain(..).map(|(path, _)| (path, why.clone())));
                Session { reduce: false, ..self.triage.session.clone() }
            });
            if number < count {
                session.out = scratch.path().join(number.to_string());
            }
            session.earlier =
                previous.replace(session.out.clone()).into_iter().chain(hunts).collect();
            session.retired = self.retired.clone();
            session.time = session.time.map(|time| time.saturating_sub(started.elapsed()));
            let mut verdicts = Vec::new();
            let subjects = programs.iter().map(|(_, subject)| subject.clone());
            self.result.summary = session.run(subjects, |origin, verdict, summary| {
                verdicts.push(verdict.clone());
                observer(origin, verdict, summary);
            })?;
            if number < count {
                self.result.summary.save(&session.out)?;
            }
            for (index, (path, subject)) in programs.into_iter().enumerate() {
                self.account_for(path, &subject, verdicts.get(index));
            }
        }
        Ok(())
    }

    fn account_for(&mut self, path: PathBuf, subject: &Subject, verdict: Option<&Verdict>) {
        let is_valid = matches!(subject, Subject::Given(_, case) if case.valid);
        match verdict {
            Some(Verdict::Failed(_)) => _ = self.failing.insert(path),
            // Generated programs always have an outcome, unless something is wrong.
            Some(Verdict::Skipped(skip)) if is_valid => {
                let why = format!("it is skipped as {}: {}", skip.reason, skip.detail);
                self.result.unexplained.push((path, why));
            }
            Some(Verdict::Skipped(_)) => {}
            Some(Verdict::Agreed) => self.result.passing.push(path),
            None => self.result.unexplained.push((path, "there was no time to run it".to_owned())),
        }
    }

    /// An artifact passes only if all its programs do, and its target's own check.
    fn conclude(self, artifacts: &[Artifact]) -> Triaged {
        let Work { failing, mut result, .. } = self;
        let mut passing: BTreeSet<_> = result.passing.drain(..).collect();
        for path in failing.iter().chain(result.unexplained.iter().map(|(path, _)| path)) {
            passing.remove(path);
        }
        for artifact in artifacts {
            if passing.contains(&artifact.path)
                && let Err(why) = artifact.check()
            {
                passing.remove(&artifact.path);
                result.unexplained.push((artifact.path.clone(), why));
            }
        }
        result.passing = passing.into_iter().collect();
        result.unexplained.dedup();
        result.damaged.sort_by_key(Error::to_string);
        result.damaged.dedup();
        result.summary.groups.sort_by_cached_key(|group| rank(&group.finding));
        result
    }
}

/// Whether a finding fails as it did, or at least has not been shown not to.
fn still_stands(finding: &Finding, Examination { verdict, rungs }: &Examination) -> bool {
    let rung = &finding.configs[0];
    match verdict {
        Verdict::Failed(it) if it.configs[0] == *rung => it.signature.kind == finding.kind,
        _ => rungs.iter().all(|report| report.rung != *rung),
    }
}
