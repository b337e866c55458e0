//! The Plumb compiler.

mod builder;
mod c;
mod entity;
mod error;
mod ir;
mod target;

pub use builder::{Builder, Label};
pub use c::{COptions, Diagnostic, Header, Location, MacroOption, Severity, Standard, Warnings};
pub use error::{Error, ErrorKind};
pub use ir::{
    AbiType, Aggregate, BinaryOp, Condition, Conversion, Data, Field, Linkage, Module, Signature,
    Slot, Symbol, SymbolKind, Type, UnaryOp,
};
pub use target::Target;
