//! The C front end: source text in, calls to the builder out.
//!
//! `preprocess` gives tokens to `parse`, which has `check` build the typed form (`ast`) of one
//! function at a time. `lower` describes that to the builder.

mod ast;
mod check;
mod constant;
mod diagnostics;
mod globals;
mod lex;
mod literal;
mod lower;
mod names;
mod options;
mod parse;
mod preprocess;
mod reachable;
mod scope;
mod source;
mod token;
mod translate;
mod types;
mod unit;

pub use diagnostics::{Diagnostic, Location, Severity, Warnings};
pub use options::{COptions, Header, MacroOption, SourceKind, Standard};
pub use preprocess::{IncludedFile, Listing};
pub(crate) use translate::{list, translate};
