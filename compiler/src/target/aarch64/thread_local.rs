//! The access sequences of thread-local storage, in the traditional dialect.

use object::elf;

use super::emit::{self, ADD, ADD_IMMEDIATE};
use super::encode::{self, Reg, put};
use super::memory::{self, ADRP};
use super::regs::SCRATCH;
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::ir::Symbol;
use crate::output::RelocationTarget;

const READ_THREAD_POINTER: u32 = 0xd53b_d040;
const NOP: u32 = 0xd503_201f;

/// Initial exec.
pub(super) fn address(assembler: &mut Assembler, dst: PReg, symbol: Symbol) {
    let kinds =
        [elf::R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21, elf::R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC];
    memory::load_entry(assembler, dst, symbol, "gottprel", kinds);
    let (dst, thread) = (Reg::x(dst), Reg::x(SCRATCH));
    put!(assembler, READ_THREAD_POINTER | thread.number(), "mrs {thread}, tpidr_el0");
    encode::three(assembler, ADD, dst, dst, thread);
}

/// General dynamic.
pub(super) fn call(assembler: &mut Assembler, symbol: Symbol) {
    let (name, target) = (assembler.symbol_name(symbol), RelocationTarget::Symbol(symbol));
    let x0 = Reg::x(PReg::integer(0));
    assembler.relocate(0, elf::R_AARCH64_TLSGD_ADR_PAGE21, target, 0);
    put!(assembler, ADRP, "adrp x0, :tlsgd:{name}");
    assembler.relocate(0, elf::R_AARCH64_TLSGD_ADD_LO12_NC, target, 0);
    put!(assembler, encode::word(ADD_IMMEDIATE, x0, x0), "add x0, x0, :tlsgd_lo12:{name}");
    emit::call(assembler, assembler.thread_resolver());
    put!(assembler, NOP, "nop");
}
