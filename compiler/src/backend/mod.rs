//! From IR instructions to encoded functions, for every target.

pub(crate) mod abi;
pub(crate) mod assembler;
mod direct;
mod emit;
pub(crate) mod frame;
pub(crate) mod mir;
mod regs;
mod select;
mod spill;

pub(crate) use direct::Direct;
use spill::SPILL_SLOT;
pub(crate) use regs::{PReg, RegClass, RegSet};
