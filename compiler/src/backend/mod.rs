//! From IR instructions to encoded functions, for every target.

pub(crate) mod abi;
pub(crate) mod assembler;
pub(crate) mod frame;
pub(crate) mod mir;
mod regs;

pub(crate) use regs::{PReg, RegClass, RegSet};
