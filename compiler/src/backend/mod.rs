//! From IR instructions to encoded functions, for every target.
//!
//! Both paths start with `select` and end with `emit`. Between them O0 has only the `direct`
//! emitter's one-pass allocator, and O1 and O2 have the steps of a [`MachineFunction`].

pub(crate) mod abi;
mod allocate;
pub(crate) mod asm;
pub(crate) mod assembler;
mod direct;
mod emit;
mod flow;
pub(crate) mod frame;
mod function;
pub(crate) mod fused;
mod lines;
pub(crate) mod mir;
mod operands;
mod passes;
mod print;
mod regs;
mod select;
mod spill;

pub(crate) use direct::{Direct, Usage, Variable, VariablePlace};
pub(crate) use emit::Emitter;
pub(crate) use function::{FinalCode, MachineFunction};
pub(crate) use regs::{PReg, RegClass, RegSet};
