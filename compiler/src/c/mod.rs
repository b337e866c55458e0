//! The C front end: source text in, calls to the builder out.

mod diagnostics;
mod lex;
mod listing;
mod names;
mod options;
mod preprocess;
mod source;
mod token;

pub use diagnostics::{Diagnostic, Location, Severity, Warnings};
pub(crate) use listing::list;
pub use options::{COptions, Header, MacroOption, SourceKind, Standard};
pub use preprocess::{IncludedFile, Listing};
