//! The intermediate representation.
//!
//! There is one IR, generic over how it names results. With [`VReg`] a name may be assigned many
//! times and there are no phis; with [`Value`] it is in SSA form. Types carry no signedness, and no
//! operation is undefined in a way that a pass may exploit. `docs/ir.md` gives the meaning of each.

mod asm;
mod atomic;
mod body;
mod census;
pub(crate) mod debug;
mod edit;
pub(crate) mod eval;
pub(crate) mod eval_wide;
pub(crate) mod identity;
mod inst;
mod libcall;
mod module;
mod ops;
mod processor;
mod rename;
mod replay;
mod symbol;
pub(crate) mod text;
mod types;
mod typing;
mod vector;
pub(crate) mod verify;

pub(crate) use asm::{Asm, AsmOperand, Leftover};
pub(crate) use atomic::AtomicAccess;
pub use atomic::{AtomicOp, MemoryOrder};
pub use body::Slot;
pub(crate) use body::{Block, BlockData, Body, Parameter, SlotData, VReg, Value};
pub use census::Operation;
pub(crate) use debug::Location;
pub(crate) use inst::{Case, Incoming, Inst, Operand, Pools, Terminator};
pub(crate) use libcall::Libcall;
pub use module::{
    AbiType, Aggregate, Data, Field, Inlining, Linkage, Module, Signature, Symbol, SymbolKind,
};
pub(crate) use module::{
    AggregateData, DataAddress, Declarations, Function, SignatureData, SymbolData,
};
pub use ops::{BinaryOp, Condition, Conversion, UnaryOp};
pub(crate) use processor::ProcessorOp;
pub(crate) use replay::replay;
pub(crate) use symbol::{Hook, hooks, keyword};
pub use symbol::{Strength, SymbolAttributes, Visibility};
pub use types::Type;
pub(crate) use vector::Simd;
pub use vector::VectorOp;
