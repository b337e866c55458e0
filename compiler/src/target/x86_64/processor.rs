//! Partial fences, hints for the caches, and accesses through a segment.

use super::emit;
use super::encode::{self, Opcode};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::ir::{ProcessorOp, Type};

pub(super) fn emit(
    assembler: &mut Assembler,
    op: ProcessorOp,
    ty: Type,
    value: Option<PReg>,
    address: Option<PReg>,
) {
    use ProcessorOp::*;
    match op {
        LoadFence => encode::plain(assembler, Opcode("lfence", &[0x0f, 0xae, 0xe8])),
        StoreFence => encode::plain(assembler, Opcode("sfence", &[0x0f, 0xae, 0xf8])),
        Pause => encode::plain(assembler, Opcode("pause", &[0xf3, 0x90])),
        // To the assembler, a prefix is an instruction too.
        LoadFs | StoreFs => encode::plain(assembler, Opcode("fs", &[0x64])),
        LoadGs | StoreGs => encode::plain(assembler, Opcode("gs", &[0x65])),
        Flush | Stream => {}
    }
    let Some(address) = address.map(|reg| Address::new(Base::Reg(reg), 0)) else { return };
    match (op, value) {
        (_, None) => {
            encode::unsized_memory(assembler, (Opcode("clflush", &[0x0f, 0xae]), 7), address)
        }
        (Stream, Some(src)) if ty.is_integer() => {
            encode::to_rm(assembler, Opcode("movnti", &[0x0f, 0xc3]), ty, address, src);
        }
        (Stream, Some(src)) => {
            encode::to_rm(assembler, Opcode("movntdq", &[0x66, 0x0f, 0xe7]), ty, address, src);
        }
        (LoadFs | LoadGs, Some(dst)) => {
            emit::widen(assembler, Extend::Any, ty, Type::I64, dst, address.into());
        }
        (_, Some(src)) => emit::store(assembler, ty, Source::Reg(src), address),
    }
}
