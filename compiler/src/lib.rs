//! The Plumb compiler.

mod analysis;
mod backend;
mod builder;
mod c;
mod compiler;
mod encoding;
mod entity;
mod error;
mod extension;
mod hash;
pub mod interpret;
mod ir;
mod jit;
mod opt;
mod options;
mod output;
mod parallel_move;
mod pipeline;
mod target;

pub use builder::{Builder, Label};
pub use c::{
    COptions, Diagnostic, Header, IncludedFile, Listing, Location, MacroOption, Severity,
    SourceKind, Standard, Warnings,
};
pub use compiler::{Compiler, Source};
pub use encoding::decode as decode_text;
pub use error::{Error, ErrorKind};
pub use extension::{Allocated, Extension, Home};
pub use ir::{
    AbiType, Aggregate, AtomicOp, BinaryOp, Condition, Conversion, Data, Field, Inlining, Linkage,
    MemoryOrder, Module, Operation, Signature, Slot, Strength, Symbol, SymbolAttributes,
    SymbolKind, Type, UnaryOp, VectorOp, Visibility,
};
pub use jit::Jit;
pub use options::{Level, Options, ThreadPermits};
pub use output::{Image, ImageSymbol, Object, Permission, Segment};
#[doc(hidden)]
pub use parallel_move::sequence_moves;
pub use pipeline::{PassInfo, Report, Stage, passes};
pub use target::Target;

/// Runs the examples in the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/builder.md")]
#[doc = include_str!("../../docs/interpreters.md")]
struct Manual;
