//! What the command line asks for.

mod arguments;
mod input;
mod parse;
mod switches;

use std::ffi::OsString;
use std::path::PathBuf;

pub(crate) use input::{Input, Language, SourceInput};
use plumb_compiler::{Listing, Options};

use crate::dependencies::Dependencies;
use crate::link::Linking;
use crate::query::Query;

/// How far the inputs are taken. Of several flags, the one that stops earliest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Goal {
    /// `-M`, `-MM`.
    Dependencies,
    /// `-E`.
    Preprocess,
    /// `-fsyntax-only`.
    Check,
    /// `--emit=ir`.
    Ir,
    /// `-S`.
    Assembly,
    /// `-c`.
    Object,
    Link,
    /// `plumbcc run --interp`.
    Interpret,
    /// `plumbcc run`.
    Run,
}

/// The form of `--time`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Table,
    Json,
}

/// A parsed command line.
pub(crate) struct Command {
    pub(crate) goal: Goal,
    /// A question to answer instead of compiling.
    pub(crate) query: Option<Query>,
    /// Files and linker arguments, whose order matters.
    pub(crate) inputs: Vec<Input>,
    pub(crate) output: Option<PathBuf>,
    pub(crate) options: Options,
    pub(crate) listing: Listing,
    pub(crate) dependencies: Dependencies,
    pub(crate) linking: Linking,
    /// `-Wa,` and `-Xassembler`.
    pub(crate) assembler_arguments: Vec<OsString>,
    /// `-B`: where to look first for tools and start files.
    pub(crate) tool_folders: Vec<PathBuf>,
    /// What follows `--` in `plumbcc run`.
    pub(crate) program_arguments: Vec<OsString>,
    /// Hardening flags that were accepted without effect, which the user should know.
    pub(crate) unheeded: Vec<String>,
    pub(crate) threads: Option<usize>,
    pub(crate) timing: Option<Timing>,
    pub(crate) colour: Option<bool>,
    pub(crate) verbose: bool,
}

impl Command {
    pub(crate) fn sources(&self) -> impl Iterator<Item = &SourceInput> {
        self.inputs.iter().filter_map(|input| match input {
            Input::Source(source) => Some(source),
            _ => None,
        })
    }
}
