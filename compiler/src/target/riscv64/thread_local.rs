//! The access sequences of thread-local storage.

use object::elf;

use super::encode::{self, ADD, ADDI};
use super::memory::{self, LD};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::ir::Symbol;

const TP: PReg = PReg::integer(4);
const A0: PReg = PReg::integer(10);

/// Initial exec.
pub(super) fn address(assembler: &mut Assembler, dst: PReg, symbol: Symbol) {
    memory::entry(assembler, ("tls_ie_pcrel_hi", elf::R_RISCV_TLS_GOT_HI20), LD, dst, symbol);
    encode::three(assembler, ADD, dst, dst, TP);
}

/// General dynamic: what comes before the call.
pub(super) fn argument(assembler: &mut Assembler, symbol: Symbol) {
    memory::entry(assembler, ("tls_gd_pcrel_hi", elf::R_RISCV_TLS_GD_HI20), ADDI, A0, symbol);
}
