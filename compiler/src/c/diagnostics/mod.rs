//! Errors and warnings about C source, as data.
//!
//! A [`Diagnostic`] owns everything needed to print it, so it outlives the unit that it is about.

mod excerpt;
mod render;
mod reporter;
mod warnings;

pub(crate) use reporter::{Context, Reporter};
pub(crate) use warnings::Warning;
pub use warnings::Warnings;

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// More about another diagnostic, or a message that the source asked for.
    Note,
    /// The unit is compiled all the same.
    Warning,
    /// The unit is not compiled.
    Error,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as `__FILE__` would give it.
    pub file: String,
    /// Counted from 1, and after `#line`.
    pub line: u32,
    /// Counted from 1 as an editor shows it, with a tab stop every eight columns.
    pub column: u32,
    /// The source line, or the part of it around the column, ready for a terminal.
    pub(crate) excerpt: String,
    /// How many characters of `excerpt` come before the caret.
    pub(crate) caret: usize,
    /// The file and line of each `#include` that led here, innermost first.
    pub(crate) included_from: Vec<(String, u32)>,
}

/// One error or warning. `Display` prints it in gcc's format, with the source line and its notes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The name, without `-W`, of the warning flag that controls it.
    pub flag: Option<&'static str>,
    /// Where it is, unless it concerns the whole unit.
    pub location: Option<Location>,
    /// The macro expansions that led here, and related places.
    pub notes: Vec<Diagnostic>,
}
