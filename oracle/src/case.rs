//! A program to test, with all that is known about it.

use std::path::{Path, PathBuf};

use plumb_compiler::Target;

use crate::error::Error;
use crate::generate::Program;

/// One source file of a [`Case`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaseFile {
    /// It need not exist. It is IR if it ends in `.pir`, and C otherwise. `#include "…"` looks
    /// beside it.
    pub path: PathBuf,
    /// The contents.
    pub text: Vec<u8>,
}

impl CaseFile {
    /// A file that is held in memory.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> CaseFile {
        CaseFile { path: path.into(), text: text.into() }
    }

    /// The file at `path`.
    pub fn read(path: &Path) -> Result<CaseFile, Error> {
        Ok(CaseFile::new(path, std::fs::read(path).map_err(Error::file("read", path))?))
    }

    /// Whether it is IR text rather than C.
    pub fn is_ir(&self) -> bool {
        self.path.extension().is_some_and(|extension| extension == "pir")
    }

    /// The absolute path of the folder that `#include "…"` may need, for a copy that is elsewhere.
    pub(crate) fn header_folder(&self) -> Option<PathBuf> {
        let needed =
            (self.mentions("include \"") || self.mentions("include\"")) && self.path.exists();
        let path = needed.then(|| std::path::absolute(&self.path).ok())??;
        path.parent().map(Path::to_owned)
    }

    pub(crate) fn mentions(&self, text: &str) -> bool {
        self.text.windows(text.len()).any(|window| window == text.as_bytes())
    }
}

/// A program to test.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The files to link together.
    pub files: Vec<CaseFile>,
    /// What it prints before it exits with 0, on the targets for which that is known.
    pub expected: Vec<(Target, String)>,
    /// Whether it is known to be valid. If not, an error from the front end is a reason to skip it.
    pub valid: bool,
    /// Whether it tests the calling convention: its first file and the others are then built at
    /// different levels, or by different compilers.
    pub pair: bool,
    /// `-I`.
    pub include_folders: Vec<PathBuf>,
    /// `-D`: `NAME` or `NAME=BODY`.
    pub macros: Vec<String>,
}

impl Case {
    /// A program about which nothing is known.
    pub fn new(files: Vec<CaseFile>) -> Case {
        Case { files, ..Case::default() }
    }

    /// The number of lines in its files, without those that they include.
    pub fn lines(&self) -> u64 {
        let lines = |file: &CaseFile| file.text.split_inclusive(|&byte| byte == b'\n').count();
        self.files.iter().map(lines).sum::<usize>() as u64
    }

    pub(crate) fn expected_output(&self, target: Target) -> Option<&str> {
        self.expected.iter().find(|(known, _)| *known == target).map(|(_, output)| output.as_str())
    }

    /// `include_folders` and the folders of the files, for a copy of them that is elsewhere.
    pub(crate) fn absolute_include_folders(&self) -> Vec<PathBuf> {
        let given = self.include_folders.iter().filter_map(|path| std::path::absolute(path).ok());
        self.files.iter().filter_map(CaseFile::header_folder).chain(given).collect()
    }
}

impl From<Program> for Case {
    fn from(program: Program) -> Case {
        let files = program.files.into_iter().map(|file| CaseFile::new(file.name, file.text));
        Case {
            expected: program.expected,
            valid: true,
            pair: program.generator == "abi",
            ..Case::new(files.collect())
        }
    }
}
