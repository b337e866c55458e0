//! Turns a folder of findings into a page, a Markdown summary or JUnit XML. `docs/reports.md` is the
//! manual.
//!
//! The folder is read once into plain data, which all the templates share. Nothing is compiled or run.

mod group;
mod listing;
mod outcomes;
mod render;

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use crate::error::Error;
use crate::session::{Finding, Summary};
use crate::{corpus, store, triage};
use group::GroupView;

/// Where a folder may hold the output of `plumb corpus replay --json`.
const REPLAY_FILE: &str = "corpus.json";

/// The forms of a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One page with everything, which loads nothing and has no scripts.
    Html,
    /// A short summary, as for a pull request or the page of a CI job.
    Markdown,
    /// JUnit XML, with a test case for each group and each entry of the corpus.
    Junit,
}

/// What a hunt, a check or a triage left in a folder.
#[derive(Debug)]
pub struct Report(Contents);

#[derive(Debug, Default, Serialize)]
struct Contents {
    groups: Vec<GroupView>,
    /// These three are as they are stored.
    summary: Option<Value>,
    replay: Option<Value>,
    triage: Option<Value>,
    damaged: Vec<String>,
}

impl Report {
    /// Reads all that it can. What is damaged is named in the report.
    ///
    /// # Errors
    ///
    /// The folder cannot be listed, or holds neither findings nor a summary.
    pub fn read(folder: &Path) -> Result<Report, Error> {
        folder.read_dir().map_err(Error::file("read", folder))?;
        let mut contents = Contents::default();
        let mut stored = |name: &str, version| {
            let path = Some(folder.join(name)).filter(|path| path.exists())?;
            contents.keep(store::read_versioned::<Value>(&path, version))
        };
        let replay = stored(REPLAY_FILE, corpus::REPLAY_VERSION);
        let triage = stored(triage::FILE, triage::VERSION);
        let unread = triage.iter().filter_map(|it| it["damaged"].as_array()).flatten();
        contents.damaged.extend(unread.filter_map(Value::as_str).map(str::to_owned));
        let summary = Summary::is_saved_in(folder).then(|| Summary::load(folder));
        let summary = summary.and_then(|summary| contents.keep(summary));
        // A triage has the last word: a group that an earlier one left here may since have passed.
        let current = summary.as_ref().filter(|_| triage.is_some());
        let is_current =
            |path: &Path| current.is_none_or(|it| it.groups.iter().any(|it| it.folder == path));
        let findings = Finding::load_all(folder)?.into_iter();
        let findings = findings.filter_map(|(path, finding)| Some((contents.keep(finding)?, path)));
        let mut findings: Vec<_> = findings.filter(|(_, path)| is_current(path)).collect();
        findings.sort_by_cached_key(|(finding, _)| triage::rank(finding));
        for (finding, path) in findings {
            let group = contents.keep(GroupView::read(finding, &path, folder));
            contents.groups.extend(group);
        }
        let summary = summary.as_ref().map(Summary::object);
        let contents = Contents { summary, replay, triage, ..contents };
        if contents.is_empty() {
            return Err(Error::file("report on", folder)("it has no findings and no summary"));
        }
        Ok(Report(contents))
    }

    /// A message for each file that could not be read.
    pub fn damaged(&self) -> &[String] {
        &self.0.damaged
    }

    /// The report as text.
    ///
    /// # Errors
    ///
    /// A stored summary has fields of the wrong type.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        render::render(format, &self.0)
            .map_err(|cause| Error::new(format!("cannot make the report: {cause}")))
    }

    /// Replaces the file at `path` with the report.
    ///
    /// # Errors
    ///
    /// As for [`render`](Self::render), or the file cannot be written.
    pub fn save(&self, format: Format, path: &Path) -> Result<(), Error> {
        let text = self.render(format)?;
        // A device or a link, such as /dev/stdout, must be written to and not replaced.
        if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
            return std::fs::write(path, text).map_err(Error::file("write", path));
        }
        store::replace(path, text.as_bytes())
    }
}

impl Contents {
    fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.damaged.push(error.to_string())).ok()
    }

    fn is_empty(&self) -> bool {
        self.groups.is_empty()
            && self.damaged.is_empty()
            && [&self.summary, &self.replay, &self.triage].iter().all(|stored| stored.is_none())
    }
}
