//! Atomic operations. The processor keeps every order but that of a store and a later load.

use super::emit::{self, NOT};
use super::encode::{self, Flag, Opcode, Reference};
use super::regs::{RAX, RCX, RDX, RSI, SCRATCH};
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::backend::{PReg, RegSet};
use crate::ir::{AtomicAccess, AtomicOp, BinaryOp, MemoryOrder, Type};
use crate::target::isa::AtomicRegisters;

pub(super) const REGISTERS: AtomicRegisters = AtomicRegisters {
    operands: [RSI, RDX, RCX],
    result: RAX,
    clobbers: RegSet::of(&[RSI, RDX, RCX, RAX]),
};
const PLACE: Address<PReg> = Address::new(Base::Reg(RSI), 0);

/// An instruction for a byte, and for anything wider.
type Forms = [Opcode; 2];

const XCHG: Forms = [Opcode("xchg", &[0x86]), Opcode("xchg", &[0x87])];
const XADD: Forms =
    [Opcode("lock xadd", &[0xf0, 0x0f, 0xc0]), Opcode("lock xadd", &[0xf0, 0x0f, 0xc1])];
const CMPXCHG: Forms =
    [Opcode("lock cmpxchg", &[0xf0, 0x0f, 0xb0]), Opcode("lock cmpxchg", &[0xf0, 0x0f, 0xb1])];

pub(super) fn emit(assembler: &mut Assembler, AtomicAccess { op, ty, order }: AtomicAccess) {
    let (forms, reg) = match op {
        AtomicOp::Load => return load(assembler, ty),
        AtomicOp::Store if order != MemoryOrder::Sequential => {
            return emit::store(assembler, ty, Source::Reg(RDX), PLACE);
        }
        AtomicOp::Store => return exchange(assembler, XCHG, ty, RDX),
        AtomicOp::Exchange => (XCHG, RAX),
        AtomicOp::Add => (XADD, RAX),
        AtomicOp::CompareExchange => (CMPXCHG, RCX),
        AtomicOp::And | AtomicOp::Nand => return retry(assembler, op, BinaryOp::And, ty),
        AtomicOp::Or => return retry(assembler, op, BinaryOp::Or, ty),
        AtomicOp::Xor => return retry(assembler, op, BinaryOp::Xor, ty),
    };
    emit::copy(assembler, Type::I64, RAX, RDX);
    exchange(assembler, forms, ty, reg);
}

fn load(assembler: &mut Assembler, ty: Type) {
    emit::widen(assembler, Extend::Any, ty, Type::I64, RAX, PLACE.into());
}

fn exchange(assembler: &mut Assembler, forms: Forms, ty: Type, reg: PReg) {
    encode::to_rm(assembler, forms[usize::from(ty != Type::I8)], ty, PLACE, reg);
}

/// No bitwise instruction gives the old value, so the new one is offered until it is taken.
fn retry(assembler: &mut Assembler, op: AtomicOp, bitwise: BinaryOp, ty: Type) {
    let again = assembler.new_label();
    load(assembler, ty);
    assembler.bind(again);
    emit::copy(assembler, Type::I64, SCRATCH, RAX);
    emit::in_place(assembler, bitwise, Type::I64, SCRATCH, Source::Reg(RDX));
    if op == AtomicOp::Nand {
        encode::extended(assembler, NOT, Type::I64, SCRATCH, None);
    }
    exchange(assembler, CMPXCHG, ty, SCRATCH);
    Reference::JumpIf(Flag::EQUAL.negated()).to(assembler, again);
}

pub(super) fn fence(assembler: &mut Assembler, order: MemoryOrder) {
    if order == MemoryOrder::Sequential {
        encode::plain(assembler, Opcode("mfence", &[0x0f, 0xae, 0xf0]));
    }
}
