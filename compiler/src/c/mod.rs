//! The C front end: source text in, calls to the builder out.

mod diagnostics;
mod names;
mod options;
mod preprocess;
mod token;

pub use diagnostics::{Diagnostic, Location, Severity, Warnings};
pub use options::{COptions, Header, MacroOption, Standard};
