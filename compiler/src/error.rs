//! The one error type of the library.

use std::fmt;

/// Who is at fault when compilation fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source, the options or the sequence of builder calls is invalid or not supported.
    Input,
    /// A verifier caught the compiler breaking one of its own invariants.
    Verifier,
}

/// A failed compilation. It displays as complete diagnostics, ready for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Input, message: message.into() }
    }

    /// `problem` was found in `function` right after `stage` ran.
    pub(crate) fn verifier(stage: &str, function: &str, problem: &str) -> Error {
        let message = format!("internal error: after {stage} in '{function}': {problem}");
        Error { kind: ErrorKind::Verifier, message }
    }

    /// Who is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
