//! Atomic operations, as the psABI maps them.
//!
//! The A extension has only words and doublewords. A narrower value is changed within its word.

use super::encode::{self, AND, ANDI, SLLI, XOR, XORI, rd, rs1, rs2};
use super::regs::{SCRATCH, SECOND_SCRATCH, ZERO, name};
use super::{branch, emit, memory};
use crate::backend::assembler::{Assembler, listing};
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::backend::{PReg, RegSet};
use crate::ir::{AtomicAccess, AtomicOp, BinaryOp, Condition, MemoryOrder, Type};
use crate::target::isa::AtomicRegisters;

const ADDRESS: PReg = PReg::integer(6);
const FIRST: PReg = PReg::integer(7);
const SECOND: PReg = PReg::integer(28);
const OLD: PReg = PReg::integer(29);
/// Where a narrow value starts in its word, and which bits of the word it has.
const SHIFT: PReg = PReg::integer(5);
const MASK: PReg = SECOND_SCRATCH;

pub(super) const REGISTERS: AtomicRegisters = AtomicRegisters {
    operands: [ADDRESS, FIRST, SECOND],
    result: OLD,
    clobbers: RegSet::of(&[ADDRESS, FIRST, SECOND, OLD, SHIFT]),
};

const AMO: u32 = 0b010_1111;
const MISC_MEM: u32 = 0b000_1111;

/// A mnemonic and its `funct5`.
type Operation = (&'static str, u32);

const LR: Operation = ("lr", 0b00010);
const SC: Operation = ("sc", 0b00011);

pub(super) fn emit(assembler: &mut Assembler, access: AtomicAccess) {
    let (AtomicAccess { op, ty, order }, place) = (access, Address::new(Base::Reg(ADDRESS), 0));
    let when = |holds: bool, order| if holds { order } else { MemoryOrder::Relaxed };
    let full = when(order == MemoryOrder::Sequential, order);
    let single = match op {
        AtomicOp::Load => {
            fence(assembler, full);
            memory::load(assembler, ty, Extend::Any, OLD, place);
            return fence(assembler, when(order.acquires(), MemoryOrder::Acquire));
        }
        AtomicOp::Store => {
            fence(assembler, when(order.releases(), MemoryOrder::Release));
            memory::store(assembler, ty, Source::Reg(FIRST), place);
            return fence(assembler, full);
        }
        _ if ty.size() < 4 => return within_word(assembler, access),
        AtomicOp::CompareExchange | AtomicOp::Nand => return reserve(assembler, access),
        AtomicOp::Exchange => ("amoswap", 0b00001),
        AtomicOp::Add => ("amoadd", 0b00000),
        AtomicOp::And => ("amoand", 0b01100),
        AtomicOp::Or => ("amoor", 0b01000),
        AtomicOp::Xor => ("amoxor", 0b00100),
    };
    put(assembler, single, ty, [order.acquires(), order.releases()], OLD, FIRST);
}

fn within_word(assembler: &mut Assembler, access: AtomicAccess) {
    encode::immediate(assembler, ANDI, SHIFT, ADDRESS, 3);
    encode::three(assembler, XOR, ADDRESS, ADDRESS, SHIFT);
    encode::immediate(assembler, SLLI, SHIFT, SHIFT, 3);
    emit::constant(assembler, MASK, (1 << access.ty.bits()) - 1);
    for &reg in &[MASK, FIRST, SECOND][..access.op.operand_count()] {
        encode::three(assembler, emit::binary(BinaryOp::Shl, Type::I32), reg, reg, SHIFT);
    }
    reserve(assembler, access);
    encode::three(assembler, emit::binary(BinaryOp::LShr, Type::I32), OLD, OLD, SHIFT);
}

/// A loop of a reserving load and a conditional store, short and plain enough to be sure to end.
fn reserve(assembler: &mut Assembler, AtomicAccess { op, ty, order }: AtomicAccess) {
    let (again, done) = (assembler.new_label(), assembler.new_label());
    // The bits of the value in which `reg` differs from what was loaded.
    let difference = |assembler: &mut Assembler, reg| {
        encode::three(assembler, XOR, SCRATCH, OLD, reg);
        if ty.size() < 4 {
            encode::three(assembler, AND, SCRATCH, SCRATCH, MASK);
        }
    };
    assembler.bind(again);
    put(assembler, LR, ty, [order.acquires(), order == MemoryOrder::Sequential], OLD, ZERO);
    let mut combine = |op| {
        encode::three(assembler, emit::binary(op, Type::I64), SCRATCH, OLD, FIRST);
        SCRATCH
    };
    let mut new = match op {
        AtomicOp::Add => combine(BinaryOp::Add),
        AtomicOp::And | AtomicOp::Nand => combine(BinaryOp::And),
        AtomicOp::Or => combine(BinaryOp::Or),
        AtomicOp::Xor => combine(BinaryOp::Xor),
        AtomicOp::CompareExchange => {
            difference(assembler, FIRST);
            assembler.refer(branch::when(Condition::Ne, SCRATCH, ZERO), done);
            SECOND
        }
        _ => FIRST,
    };
    if op == AtomicOp::Nand {
        encode::immediate(assembler, XORI, new, new, -1);
    }
    if ty.size() < 4 {
        difference(assembler, new);
        encode::three(assembler, XOR, SCRATCH, SCRATCH, OLD);
        new = SCRATCH;
    }
    put(assembler, SC, ty, [false, order.releases()], SCRATCH, new);
    assembler.refer(branch::when(Condition::Ne, SCRATCH, ZERO), again);
    assembler.bind(done);
}

fn put(
    assembler: &mut Assembler,
    operation: Operation,
    ty: Type,
    [acquires, releases]: [bool; 2],
    dst: PReg,
    src: PReg,
) {
    let (width, funct3) = if ty == Type::I64 { ("d", 3) } else { ("w", 2) };
    let ordering = u32::from(acquires) << 1 | u32::from(releases);
    let word = AMO | funct3 << 12 | ordering << 25 | operation.1 << 27;
    encode::put_long(assembler, word | rd(dst) | rs1(ADDRESS) | rs2(src));
    let (mnemonic, suffix) = (operation.0, ["", ".rl", ".aq", ".aqrl"][ordering as usize]);
    let (dst, src, address) = (name(dst), name(src), name(ADDRESS));
    match operation {
        LR => listing!(assembler, "{mnemonic}.{width}{suffix} {dst}, ({address})"),
        _ => listing!(assembler, "{mnemonic}.{width}{suffix} {dst}, {src}, ({address})"),
    }
}

pub(super) fn fence(assembler: &mut Assembler, order: MemoryOrder) {
    // The mode, the accesses before and the accesses after, four bits each.
    let (text, fields) = match order {
        MemoryOrder::Relaxed => return,
        MemoryOrder::Acquire => ("fence r, rw", 0x023),
        MemoryOrder::Release => ("fence rw, w", 0x031),
        MemoryOrder::AcquireRelease => ("fence.tso", 0x833),
        MemoryOrder::Sequential => ("fence rw, rw", 0x033),
    };
    encode::put_long(assembler, MISC_MEM | fields << 20);
    listing!(assembler, "{text}");
}
