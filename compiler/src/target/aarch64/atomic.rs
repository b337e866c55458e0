//! Atomic operations, from the exclusive loads and stores of Armv8.0.

use super::encode::{self, Flag, Opcode, Reg, put};
use super::regs::{SCRATCH, SECOND_SCRATCH};
use super::{branch, emit, memory};
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::backend::{PReg, RegSet};
use crate::ir::{AtomicAccess, AtomicOp, BinaryOp, Condition, MemoryOrder, Type};
use crate::target::isa::AtomicRegisters;

const ADDRESS: PReg = PReg::integer(9);
const FIRST: PReg = PReg::integer(10);
const SECOND: PReg = PReg::integer(11);
const OLD: PReg = PReg::integer(12);

pub(super) const REGISTERS: AtomicRegisters = AtomicRegisters {
    operands: [ADDRESS, FIRST, SECOND],
    result: OLD,
    clobbers: RegSet::of(&[ADDRESS, FIRST, SECOND, OLD]),
};

// The forms for a byte.
const LDAR: Opcode = Opcode("ldar", 0x08df_fc00);
const STLR: Opcode = Opcode("stlr", 0x089f_fc00);
const LDXR: Opcode = Opcode("ldxr", 0x085f_7c00);
const LDAXR: Opcode = Opcode("ldaxr", 0x085f_fc00);
const STXR: Opcode = Opcode("stxr", 0x0800_7c00);
const STLXR: Opcode = Opcode("stlxr", 0x0800_fc00);
/// With its second operand zero-extended from a byte.
const CMP_EXTENDED: Opcode = Opcode("cmp", 0x6b20_0000);

pub(super) fn emit(assembler: &mut Assembler, access: AtomicAccess) {
    let (AtomicAccess { op, ty, order }, place) = (access, Address::new(Base::Reg(ADDRESS), 0));
    match op {
        AtomicOp::Load if order.acquires() => transfer(assembler, LDAR, ty, None, OLD),
        AtomicOp::Load => memory::load(assembler, ty, Extend::Any, OLD, place),
        AtomicOp::Store if order.releases() => transfer(assembler, STLR, ty, None, FIRST),
        AtomicOp::Store => memory::store(assembler, ty, Source::Reg(FIRST), place),
        _ => exclusive(assembler, access),
    }
}

fn exclusive(assembler: &mut Assembler, AtomicAccess { op, ty, order }: AtomicAccess) {
    let (again, done) = (assembler.new_label(), assembler.new_label());
    assembler.bind(again);
    transfer(assembler, if order.acquires() { LDAXR } else { LDXR }, ty, None, OLD);
    let mut combine = |op| {
        emit::binary(assembler, op, Reg::x(SCRATCH), Reg::x(OLD), Reg::x(FIRST));
        SCRATCH
    };
    let new = match op {
        AtomicOp::Add => combine(BinaryOp::Add),
        AtomicOp::And | AtomicOp::Nand => combine(BinaryOp::And),
        AtomicOp::Or => combine(BinaryOp::Or),
        AtomicOp::Xor => combine(BinaryOp::Xor),
        AtomicOp::CompareExchange => {
            compare(assembler, ty);
            assembler.refer(branch::if_flag(Flag::of(Condition::Ne)), done);
            SECOND
        }
        _ => FIRST,
    };
    if op == AtomicOp::Nand {
        encode::from_zero(assembler, emit::MVN, Reg::x(new), Reg::x(new));
    }
    let failed = Reg::of(Type::I32, SECOND_SCRATCH);
    transfer(assembler, if order.releases() { STLXR } else { STXR }, ty, Some(failed), new);
    assembler.refer(branch::if_zero(failed, false), again);
    assembler.bind(done);
}

/// The loaded value has zeros above its bits, and the expected one anything.
fn compare(assembler: &mut Assembler, ty: Type) {
    let (old, expected, scale) = (Reg::of(ty, OLD), Reg::of(ty, FIRST), ty.size().ilog2());
    let word = encode::word(CMP_EXTENDED, Reg::zero(ty), old) | expected.number() << 16;
    let extension = ["uxtb", "uxth", "uxtw", "uxtx"][scale as usize];
    put!(assembler, word | scale << 13, "cmp {old}, {expected}, {extension}");
}

fn transfer(assembler: &mut Assembler, op: Opcode, ty: Type, status: Option<Reg>, reg: PReg) {
    let (reg, base, scale) = (Reg::of(ty, reg), Reg::x(ADDRESS), ty.size().ilog2());
    let word = op.1 | scale << 30 | base.number() << 5 | reg.number();
    let (name, suffix) = (op.0, ["b", "h", "", ""][scale as usize]);
    match status {
        Some(status) => {
            put!(
                assembler,
                word | status.number() << 16,
                "{name}{suffix} {status}, {reg}, [{base}]"
            );
        }
        None => put!(assembler, word, "{name}{suffix} {reg}, [{base}]"),
    }
}

pub(super) fn fence(assembler: &mut Assembler, order: MemoryOrder) {
    match order {
        MemoryOrder::Relaxed => {}
        MemoryOrder::Acquire => put!(assembler, 0xd503_39bf, "dmb ishld"),
        _ => put!(assembler, 0xd503_3bbf, "dmb ish"),
    }
}
