//! The one error type of the library.

use std::fmt;
use std::path::Path;

/// Why the harness cannot do its work: bad usage or a broken environment. What is wrong with a
/// compiler under test is never an error, but a [`Failure`](crate::Failure).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }

    /// For `map_err`: the attempt to `action` the file at `path` failed.
    pub(crate) fn file<E: fmt::Display>(action: &str, path: &Path) -> impl FnOnce(E) -> Error {
        move |cause| Error(format!("cannot {action} {}: {cause}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
