//! Finds the hunts, findings, programs and fuzz artifacts below some paths.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::artifact;
use crate::case::Case;
use crate::error::Error;
use crate::session::{Finding, Origin, Subject, Summary, is_source};

pub(super) struct Hunt {
    pub(super) folder: PathBuf,
    pub(super) summary: Summary,
}

impl Hunt {
    /// Those that chose its rungs. They matter only if it has findings.
    pub(super) fn flags(&self) -> Option<&[String]> {
        Some(&self.summary.groups.first()?.finding.flags)
    }
}

/// A program that is not among the samples of a hunt.
pub(super) struct Loose {
    pub(super) path: PathBuf,
    pub(super) subject: Subject,
    pub(super) flags: Vec<String>,
}

#[derive(Default)]
pub(super) struct Inputs {
    pub(super) hunts: Vec<Hunt>,
    pub(super) loose: Vec<Loose>,
    pub(super) artifacts: Vec<PathBuf>,
    pub(super) damaged: Vec<Error>,
    /// Real paths, so that nothing counts twice and links cannot lead in a circle.
    seen: BTreeSet<PathBuf>,
}

impl Inputs {
    /// Leaves out the folder `out` and hidden files.
    pub(super) fn find(paths: &[PathBuf], out: &Path) -> Result<Inputs, Error> {
        let out = out.canonicalize().ok();
        let mut inputs = Inputs { seen: out.iter().cloned().collect(), ..Inputs::default() };
        for path in paths {
            if out == Some(path.canonicalize().map_err(Error::file("read", path))?) {
                return Err(Error::file("triage", path)("it is also the folder for the result"));
            }
            let mut pending = vec![path.clone()];
            while let Some(next) = pending.pop() {
                match inputs.visit(&next, next == *path) {
                    Ok(children) => pending.extend(children.into_iter().rev()),
                    Err(error) => inputs.damaged.push(error),
                }
            }
        }
        Ok(inputs)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.hunts.is_empty() && self.loose.is_empty() && self.artifacts.is_empty()
    }

    /// Returns what is still to be visited below `path`.
    fn visit(&mut self, path: &Path, is_named: bool) -> Result<Vec<PathBuf>, Error> {
        if !self.seen.insert(path.canonicalize().map_err(Error::file("read", path))?) {
            return Ok(Vec::new());
        }
        if Finding::first_file(path).is_some() {
            let finding = Finding::load(path)?;
            self.add_finding(&finding, path)?;
        } else if path.is_dir() {
            if Summary::is_saved_in(path) {
                match Summary::load(path) {
                    Ok(summary) => self.add_hunt(path, summary),
                    Err(error) => self.damaged.push(error),
                }
            }
            return children(path);
        } else if is_source(path) {
            let case = Subject::Files(vec![path.to_owned()], Case::default()).case()?;
            let subject = Subject::Given(origin_of(path), case);
            self.loose.push(Loose { path: path.to_owned(), subject, flags: Vec::new() });
        } else if path.is_file() && (is_named || artifact::is_artifact(path)) {
            self.artifacts.push(path.to_owned());
        }
        Ok(Vec::new())
    }

    fn add_finding(&mut self, finding: &Finding, folder: &Path) -> Result<(), Error> {
        let subject = Subject::Given(finding.origin.clone(), finding.case(folder)?);
        self.loose.push(Loose { path: folder.to_owned(), subject, flags: finding.flags.clone() });
        Ok(())
    }

    /// A group whose sample is lost is left to be visited, like one from an earlier run.
    fn add_hunt(&mut self, folder: &Path, mut summary: Summary) {
        self.damaged.append(&mut summary.damaged);
        let has_sample =
            |origin: &Origin| summary.samples(folder).any(|(_, sample)| sample.origin == *origin);
        let covered = summary.groups.iter().filter(|group| has_sample(&group.finding.origin));
        self.seen.extend(covered.filter_map(|group| group.folder.canonicalize().ok()));
        let hunt = Hunt { folder: folder.to_owned(), summary };
        // Of two runs of one command, the longer has all the programs of the shorter.
        let command = hunt.summary.command();
        match self.hunts.iter_mut().find(|it| command.is_some() && it.summary.command() == command)
        {
            Some(twin) if twin.summary.programs < hunt.summary.programs => *twin = hunt,
            Some(_) => {}
            None => self.hunts.push(hunt),
        }
    }
}

pub(super) fn origin_of(path: &Path) -> Origin {
    Origin::Files { files: vec![path.display().to_string()] }
}

fn children(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(Error::file("read", folder))?.into_iter();
    let shown = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}
