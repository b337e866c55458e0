//! One entry on disk: `NAME.c` or `NAME.pir`, and for a program of several files `NAME.2.c` and so on.

use std::path::{Path, PathBuf};

use plumb_compiler::Target;
use serde_json::{Value, json};

use super::header::{Behaviour, Header};
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::store;

/// A program with its expected outcome and its origin.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) name: String,
    pub(super) header: Header,
    /// The first file is without its header.
    pub(super) case: Case,
}

impl Entry {
    pub(super) fn read(path: &Path, corpus: &Path) -> Result<Entry, Error> {
        let mut first = CaseFile::read(path)?;
        let (header, program) = Header::parse(&first.text, comment_marker(&first))
            .map_err(Error::file("read", path))?;
        first.text = program.to_vec();
        let mut files = vec![first];
        for index in 1..=header.parts {
            let [c, ir] = ["c", "pir"].map(|extension| part_path(path, index, extension));
            let part = CaseFile::read(if ir.exists() { &ir } else { &c });
            files.push(part.map_err(Error::file("complete", path))?);
        }
        let name = path.strip_prefix(corpus).unwrap_or(path).with_extension("");
        let case = Case { valid: true, pair: header.pair, ..Case::new(files) };
        Ok(Entry { name: name.display().to_string(), header, case })
    }

    /// The first file comes last, so that an entry is never there without its parts.
    pub(super) fn write(&self) -> Result<(), Error> {
        self.files().iter().rev().try_for_each(|file| store::replace(&file.path, &file.text))
    }

    /// The files as they are stored.
    pub(super) fn files(&self) -> Vec<CaseFile> {
        let mut files = self.case.files.clone();
        let header = self.header.text(comment_marker(&files[0]));
        files[0].text.splice(..0, header.into_bytes());
        files
    }

    /// Its program with the expected outputs, without which a fault in the front end does not show.
    pub(super) fn predicted_case(&self) -> Case {
        let expected = self.header.expected.iter().filter_map(|(name, behaviour)| {
            let is_plain = *behaviour == Behaviour::exit(0, &behaviour.output);
            Some((Target::from_name(name).filter(|_| is_plain)?, behaviour.output.clone()))
        });
        Case { expected: expected.collect(), ..self.case.clone() }
    }

    /// Its path within the corpus, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path of its first file.
    pub fn path(&self) -> &Path {
        &self.case.files[0].path
    }

    /// Whether it is recorded as still failing.
    pub fn is_open(&self) -> bool {
        self.header.is_open
    }

    /// The word for that.
    pub fn status(&self) -> &'static str {
        if self.is_open() { "open" } else { "fixed" }
    }

    /// Its note, or else how it failed, or else where it came from.
    pub fn description(&self) -> String {
        let Header { note, failure, blame, origin, .. } = &self.header;
        let failure = failure.as_ref().map(|failure| {
            let place = blame.as_ref().or(failure.configs.first()).map_or("", String::as_str);
            format!("{} in {place}", failure.kind)
        });
        note.clone().or(failure).unwrap_or_else(|| origin.clone())
    }

    /// The object that `plumb corpus list --json` prints for it.
    pub fn json(&self) -> String {
        self.value().to_string()
    }

    pub(super) fn value(&self) -> Value {
        let Header { note, origin, failure, blame, .. } = &self.header;
        json!({
            "name": self.name, "path": self.path().to_string_lossy(), "status": self.status(),
            "note": note, "origin": origin, "blame": blame,
            "kind": failure.as_ref().map(|failure| failure.kind),
            "configs": failure.as_ref().map(|failure| &failure.configs),
            "lines": self.case.lines(),
        })
    }
}

pub(super) fn comment_marker(file: &CaseFile) -> &'static str {
    if file.is_ir() { ";" } else { "//" }
}

/// The path of the file with `index` in the entry whose first file is `first`.
pub(super) fn part_path(first: &Path, index: usize, extension: &str) -> PathBuf {
    match index {
        0 => first.with_extension(extension),
        _ => first.with_extension(format!("{}.{extension}", index + 1)),
    }
}
