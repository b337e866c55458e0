//! Runs the entries, and compares what they do now with what is recorded.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use serde_json::json;

use super::header::{Behaviour, Expected, KnownFailure};
use super::{Corpus, Entry};
use crate::case::Case;
use crate::error::Error;
use crate::ladder::Ladder;
use crate::outcome::Outcome;
use crate::session::Session;
use crate::verdict::{Examination, Kind, RungReport, Verdict};

/// It goes up when a field of the JSON goes away or changes its meaning.
pub(crate) const VERSION: u32 = 1;

/// What a replay makes of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It passes, whatever is recorded.
    Fixed,
    /// It fails in the recorded way.
    Open,
    /// It fails and is recorded as fixed, or fails in a new way.
    Regressed,
    /// These configurations cannot run it, or leave out the rung on which it is known to fail.
    Skipped,
}

impl Standing {
    const ALL: [Standing; 4] =
        [Standing::Fixed, Standing::Open, Standing::Regressed, Standing::Skipped];

    fn name(self) -> &'static str {
        match self {
            Standing::Fixed => "fixed",
            Standing::Open => "open",
            Standing::Regressed => "regressed",
            Standing::Skipped => "skipped",
        }
    }
}

/// One entry after a replay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replayed {
    /// As it was recorded.
    pub entry: Entry,
    /// The conclusion.
    pub standing: Standing,
    /// The reason, unless it passes.
    pub detail: String,
    observed: Expected,
}

impl Replayed {
    /// Whether it is recorded as open, and passes.
    pub fn is_newly_fixed(&self) -> bool {
        self.standing == Standing::Fixed && self.entry.is_open()
    }
}

/// The result of [`Corpus::replay`]. It displays as the text that `plumb` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// In order of path.
    pub entries: Vec<Replayed>,
    /// As in the [`Corpus`].
    pub damaged: Vec<(PathBuf, Error)>,
}

impl Corpus {
    /// Runs every entry on the ladder of `session`. Nothing is saved.
    ///
    /// # Errors
    ///
    /// The environment is broken.
    pub fn replay(&self, session: &Session) -> Result<Replay, Error> {
        let stored = |entry: &Entry| Case { files: entry.files(), ..entry.case.clone() };
        let cases: Vec<_> = self.entries.iter().map(stored).collect();
        let examinations = session.examine_all(&cases)?;
        let entries = self.entries.iter().zip(examinations).map(|(entry, examination)| {
            let (standing, detail) = judge(entry, &examination, &session.ladder);
            Replayed { entry: entry.clone(), standing, detail, observed: observed(&examination) }
        });
        Ok(Replay { entries: entries.collect(), damaged: self.damaged.clone() })
    }
}

/// The first rung of each target.
fn references(examination: &Examination) -> impl Iterator<Item = &RungReport> {
    examination.rungs.chunk_by(|a, b| a.target == b.target).map(|rungs| &rungs[0])
}

/// What the reference did on each target.
pub(super) fn observed(examination: &Examination) -> Expected {
    references(examination)
        .filter_map(|report| Some((report.target.clone(), Behaviour::of(report)?)))
        .collect()
}

/// How a program fails, with the particulars. Rungs that agree with each other can still all differ
/// from what is `expected`, which is how a fault in the front end shows.
pub(super) fn failure(
    examination: &Examination,
    expected: &Expected,
) -> Option<(KnownFailure, String)> {
    let unexpected = |report: &RungReport| {
        let (found, wanted) = (Behaviour::of(report)?, expected.get(&report.target)?);
        let [output, reference] = [&found, wanted].map(|it| Outcome::predicted(&it.output));
        let detail = match output.compare_with(&reference) {
            Err(problem) => problem.detail,
            Ok(()) if found == *wanted => return None,
            Ok(()) => format!("{} instead of {}", found.ending, wanted.ending),
        };
        let failure = KnownFailure { kind: Kind::WrongCode, configs: vec![report.rung.clone()] };
        Some((failure, format!("for {}, {detail}", report.target)))
    };
    references(examination).find_map(unexpected).or_else(|| match &examination.verdict {
        Verdict::Failed(it) => {
            let failure = KnownFailure { kind: it.signature.kind, configs: it.configs.clone() };
            Some((failure, it.detail.clone()))
        }
        _ => None,
    })
}

fn judge(entry: &Entry, examination: &Examination, ladder: &Ladder) -> (Standing, String) {
    let known = entry.header.failure.as_ref().filter(|_| entry.is_open());
    if let Some((failure, detail)) = failure(examination, &entry.header.expected) {
        let is_known = known.is_some_and(|known| covers(known, &failure));
        let standing = if is_known { Standing::Open } else { Standing::Regressed };
        return (standing, format!("{failure}: {detail}"));
    }
    let ran: BTreeSet<_> = examination.rungs.iter().map(|report| report.target.as_str()).collect();
    let lost = ladder.targets.iter().map(|target| target.name()).find(|target| {
        ladder.outside.is_empty()
            && entry.header.expected.contains_key(*target)
            && !ran.contains(target)
    });
    let has_run = |name: &String| examination.rungs.iter().any(|report| report.rung == *name);
    let left_out = known.and_then(|known| known.configs.iter().find(|name| !has_run(name)));
    match (&examination.verdict, lost, left_out) {
        (Verdict::Skipped(skip), ..) => {
            let standing = if lost.is_some() { Standing::Regressed } else { Standing::Skipped };
            (standing, format!("it has no outcome ({}): {}", skip.reason, skip.detail))
        }
        (_, Some(target), _) => (Standing::Regressed, format!("it has no outcome for {target}")),
        (_, _, Some(rung)) => (Standing::Skipped, format!("it fails on {rung}, which did not run")),
        _ => (Standing::Fixed, String::new()),
    }
}

/// With fewer rungs, another may be the first to fail, and show the same bug as another kind.
fn covers(known: &KnownFailure, failure: &KnownFailure) -> bool {
    failure.configs.iter().all(|name| known.configs.contains(name))
        && (failure.kind == known.kind || failure.configs.first() != known.configs.first())
}

impl Replay {
    /// How many entries have this standing.
    pub fn count(&self, standing: Standing) -> usize {
        self.entries.iter().filter(|replayed| replayed.standing == standing).count()
    }

    /// Marks the open entries that pass as fixed, so that their next failure is a regression.
    ///
    /// # Errors
    ///
    /// One cannot be written.
    pub fn record_fixes(&mut self) -> Result<(), Error> {
        for replayed in self.entries.iter_mut().filter(|replayed| replayed.is_newly_fixed()) {
            let header = &mut replayed.entry.header;
            header.is_open = false;
            if header.expected.is_empty() {
                header.expected = replayed.observed.clone();
            }
            replayed.entry.write()?;
        }
        Ok(())
    }

    /// The one-line object that `--json` prints.
    pub fn json(&self) -> String {
        let entries = self.entries.iter().map(|Replayed { entry, standing, detail, .. }| {
            let mut value = entry.value();
            value["standing"] = standing.name().into();
            value["detail"] = detail.as_str().into();
            value
        });
        let damaged = self.damaged.iter().map(
            |(path, error)| json!({"path": path.to_string_lossy(), "error": error.to_string()}),
        );
        let mut summary = json!({
            "version": VERSION,
            "entries": entries.collect::<Vec<_>>(),
            "damaged": damaged.collect::<Vec<_>>(),
        });
        for standing in Standing::ALL {
            summary[standing.name()] = self.count(standing).into();
        }
        summary.to_string()
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for replayed in &self.entries {
            let (standing, path) = (replayed.standing.name(), replayed.entry.path().display());
            writeln!(formatter, "{standing:<10} {path}")?;
            let hint = "it is marked open; `plumb corpus replay --update` records the fix";
            let remark = if replayed.is_newly_fixed() { hint } else { &replayed.detail };
            if let Some(line) = remark.lines().next() {
                writeln!(formatter, "{:<10} {line}", "")?;
            }
        }
        let counts = Standing::ALL.map(|it| format!("{} {}", self.count(it), it.name()));
        writeln!(formatter, "{}, {} damaged", counts.join(", "), self.damaged.len())
    }
}
