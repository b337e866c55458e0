//! `summary.json`: a session's summary with all that is needed to resume it or merge it with others.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::ledger::{Lane, SAMPLES, Sample, Ticket};
use super::summary::VERSION;
use super::{Finding, Group, Plan, Session, Summary, command_line};
use crate::error::Error;
use crate::store;

const FILE_NAME: &str = "summary.json";

/// What decides the programs of a hunt and their results.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hunt {
    command: String,
    count: Option<u64>,
}

/// The file's other fields are for scripts, and are not read back.
#[derive(Deserialize)]
struct Stored {
    state: State,
}

#[derive(Serialize, Deserialize)]
struct State {
    totals: Summary,
    failures: Vec<(Lane, u64)>,
    samples: Vec<Ticket>,
    /// The names of their folders.
    groups: Vec<String>,
}

impl Summary {
    /// Whether [`load`](Self::load) has anything to read in `folder`.
    pub fn is_saved_in(folder: &Path) -> bool {
        folder.join(FILE_NAME).exists()
    }

    /// Reads what [`save`](Self::save) wrote, with the findings. Those that cannot be read are listed
    /// in [`damaged`](Self::damaged).
    ///
    /// # Errors
    ///
    /// `summary.json` is missing, damaged or of a newer version.
    pub fn load(folder: &Path) -> Result<Summary, Error> {
        let path = folder.join(FILE_NAME);
        let Stored { state } = store::read_versioned(&path, VERSION)?;
        let State { totals: mut summary, failures, samples, groups } = state;
        let mut names = samples.iter().map(|ticket| &ticket.name).chain(&groups);
        if let Some(name) = names.find(|name| {
            !name.bytes().all(|it| it.is_ascii_hexdigit() || it == b'-') || name.is_empty()
        }) {
            return Err(Error::file("read", &path)(format!("`{name}` is not a finding's name")));
        }
        summary.ledger.counts = failures.into_iter().collect();
        for ticket in samples {
            let sample = Sample::load(ticket, folder);
            summary.ledger.samples.extend(sample.map_err(|error| summary.damaged.push(error)));
        }
        for folder in groups.iter().map(|name| folder.join(name)) {
            let group = Finding::load(&folder).map(|finding| Group::new(finding, folder));
            summary.groups.extend(group.map_err(|error| summary.damaged.push(error)));
        }
        Ok(summary)
    }

    /// Writes `summary.json` in `folder`, which must be the one with the findings.
    ///
    /// # Errors
    ///
    /// It cannot be written. The old file is then left as it was.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        let name = |group: &Group| Some(group.folder.file_name()?.to_str()?.to_owned());
        let mut object = self.object();
        object["state"] = json!(State {
            totals: self.clone(),
            failures: self.ledger.counts.clone().into_iter().collect(),
            samples: self.ledger.samples.iter().map(|sample| sample.ticket.clone()).collect(),
            groups: self.groups.iter().filter_map(name).collect(),
        });
        store::replace(&folder.join(FILE_NAME), format!("{object}\n").as_bytes())
    }

    /// The [`Plan::count`] of a hunt that had one.
    pub fn planned(&self) -> Option<u64> {
        self.hunt.as_ref()?.count
    }

    /// What decides the programs of a hunt, however many. Merged hunts have none.
    pub(crate) fn command(&self) -> Option<&str> {
        Some(&self.hunt.as_ref()?.command)
    }

    /// The programs that were kept, each with its folder below `out`.
    pub(crate) fn samples(&self, out: &Path) -> impl Iterator<Item = (PathBuf, &Finding)> {
        self.ledger.samples.iter().map(|sample| (sample.ticket.folder(out), &sample.finding))
    }

    /// What a hunt of `plan` starts from.
    pub(super) fn of_hunt(
        session: &Session,
        plan: &Plan,
        resumed: Option<Summary>,
    ) -> Result<Summary, Error> {
        let words = plan.words();
        let words = words.iter().chain(&session.flags).map(String::as_str);
        let command = command_line(["plumb", "hunt"].into_iter().chain(words));
        if let Some(resumed) = &resumed {
            let refuse = Error::file("resume the hunt in", &session.out);
            match &resumed.hunt {
                None => return Err(refuse("its summary is that of merged hunts".to_owned())),
                Some(Hunt { command: saved, .. }) if *saved != command => {
                    return Err(refuse(format!("it needs the flags of `{saved}`")));
                }
                Some(_) => {}
            }
            store::sweep(&session.out);
            store::sweep(&session.out.join(SAMPLES));
            resumed.groups.iter().for_each(|group| store::sweep(&group.folder));
        }
        let hunt = Hunt { command, count: Some(plan.count).filter(|&count| count < u64::MAX) };
        let mut start = resumed.unwrap_or_else(|| Summary::new(&session.ladder));
        (start.seed, start.hunt) = (Some(plan.seed), Some(hunt));
        Ok(start)
    }

    /// The sum of [`Session::earlier`]. The samples that one hunt would have kept are copied.
    pub(super) fn merged(session: &Session) -> Result<Summary, Error> {
        let (mut sum, mut samples) = (Summary::new(&session.ladder), Vec::new());
        for (index, folder) in session.earlier.iter().enumerate() {
            let mut part = Summary::load(folder)?;
            samples.extend(part.ledger.samples.drain(..).map(|sample| (sample, folder)));
            if index == 0 {
                (sum.seed, sum.levels) = (part.seed, Vec::new());
            }
            sum.add(part);
        }
        samples.sort_by_key(|(Sample { ticket, .. }, _)| (ticket.position, ticket.name.clone()));
        for (mut sample, folder) in samples {
            if session.retired.contains(&sample.ticket.folder(folder)) {
                let count = sum.ledger.counts.entry(sample.ticket.lane).or_default();
                *count = count.saturating_sub(1);
            } else if sum.ledger.wants(&sample.ticket) {
                let files = sample.finding.read_files(&sample.ticket.folder(folder))?;
                sample.finding.save(&sample.ticket.folder(&session.out), files)?;
                sum.ledger.samples.push(sample);
            }
        }
        Ok(sum)
    }
}
