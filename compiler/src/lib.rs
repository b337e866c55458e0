//! The Plumb compiler.

mod c;

pub use c::{COptions, Diagnostic, Header, Location, MacroOption, Severity, Standard, Warnings};
