//! The 32-bit formats of RISC-V instructions, as bits and as text.
//!
//! The text always names the long instruction. GNU as compresses it by the same rules as we do.

use super::compress::compress;
use super::regs::name;
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, listing};
use crate::target::isa::fits_signed;

// The major opcodes.
pub(super) const LOAD: u32 = 0b000_0011;
pub(super) const LOAD_FP: u32 = 0b000_0111;
pub(super) const OP_IMM: u32 = 0b001_0011;
pub(super) const AUIPC: u32 = 0b001_0111;
pub(super) const OP_IMM_32: u32 = 0b001_1011;
pub(super) const STORE: u32 = 0b010_0011;
pub(super) const STORE_FP: u32 = 0b010_0111;
pub(super) const OP: u32 = 0b011_0011;
pub(super) const LUI: u32 = 0b011_0111;
pub(super) const OP_32: u32 = 0b011_1011;
pub(super) const OP_FP: u32 = 0b101_0011;
pub(super) const BRANCH: u32 = 0b110_0011;
pub(super) const JALR: u32 = 0b110_0111;
pub(super) const JAL: u32 = 0b110_1111;
const SYSTEM: u32 = 0b111_0011;

pub(super) const EBREAK: u32 = SYSTEM | 1 << 20;
pub(super) const IMMEDIATE_BITS: u32 = 12;

/// A mnemonic, and its bits with all operands zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Opcode(pub(super) &'static str, pub(super) u32);

impl Opcode {
    pub(super) const fn new(name: &'static str, major: u32, funct3: u32, funct7: u32) -> Opcode {
        Opcode(name, major | funct3 << 12 | funct7 << 25)
    }
}

/// The `funct7` that turns an addition into a subtraction, and a logical shift into an arithmetic one.
pub(super) const ALTERNATE: u32 = 0b010_0000;

pub(super) const ADDI: Opcode = Opcode::new("addi", OP_IMM, 0, 0);
pub(super) const SLLI: Opcode = Opcode::new("slli", OP_IMM, 1, 0);
pub(super) const SRLI: Opcode = Opcode::new("srli", OP_IMM, 5, 0);
pub(super) const SRAI: Opcode = Opcode::new("srai", OP_IMM, 5, ALTERNATE);
pub(super) const XORI: Opcode = Opcode::new("xori", OP_IMM, 4, 0);
pub(super) const ANDI: Opcode = Opcode::new("andi", OP_IMM, 7, 0);
pub(super) const ADDIW: Opcode = Opcode::new("addiw", OP_IMM_32, 0, 0);
pub(super) const ADD: Opcode = Opcode::new("add", OP, 0, 0);
pub(super) const SUB: Opcode = Opcode::new("sub", OP, 0, ALTERNATE);
pub(super) const XOR: Opcode = Opcode::new("xor", OP, 4, 0);
pub(super) const OR: Opcode = Opcode::new("or", OP, 6, 0);
pub(super) const AND: Opcode = Opcode::new("and", OP, 7, 0);
pub(super) const ADDW: Opcode = Opcode::new("addw", OP_32, 0, 0);
pub(super) const SUBW: Opcode = Opcode::new("subw", OP_32, 0, ALTERNATE);

pub(super) fn is_immediate(value: i64) -> bool {
    fits_signed(value, IMMEDIATE_BITS)
}

/// `value` as a multiple of 4096 and a signed immediate, which add up to it modulo 2^64.
pub(super) fn split(value: i64) -> (i64, i32) {
    let low = value << (64 - IMMEDIATE_BITS) >> (64 - IMMEDIATE_BITS);
    (value.wrapping_sub(low), low as i32)
}

/// Gathers ranges of the bits of `value`, each given as its highest and lowest bit as in the manual's
/// tables. The first range ends up highest.
#[inline]
pub(super) fn gather<const N: usize>(value: i32, ranges: [(u32, u32); N]) -> u32 {
    ranges.into_iter().fold(0, |bits, (high, low)| {
        let width = high - low + 1;
        bits << width | ((value as u32 >> low) % (1 << width))
    })
}

pub(super) fn rd(reg: PReg) -> u32 {
    u32::from(reg.number()) << 7
}

pub(super) fn rs1(reg: PReg) -> u32 {
    u32::from(reg.number()) << 15
}

pub(super) fn rs2(reg: PReg) -> u32 {
    u32::from(reg.number()) << 20
}

pub(super) fn i_immediate(value: i32) -> u32 {
    (value as u32) << 20
}

pub(super) fn s_immediate(value: i32) -> u32 {
    gather(value, [(11, 5)]) << 25 | gather(value, [(4, 0)]) << 7
}

/// Writes an instruction in its shortest encoding.
#[inline]
pub(super) fn put(assembler: &mut Assembler, word: u32) {
    match compress(word) {
        Some(short) => assembler.put(&short.to_le_bytes()),
        None => put_long(assembler, word),
    }
}

/// Writes an instruction whose size matters, or which a relocation will complete.
#[inline]
pub(super) fn put_long(assembler: &mut Assembler, word: u32) {
    assembler.put(&word.to_le_bytes());
}

pub(super) fn three(assembler: &mut Assembler, op: Opcode, dst: PReg, lhs: PReg, rhs: PReg) {
    put(assembler, op.1 | rd(dst) | rs1(lhs) | rs2(rhs));
    listing!(assembler, "{} {}, {}, {}", op.0, name(dst), name(lhs), name(rhs));
}

/// An instruction or alias whose other fields are all in `op`.
pub(super) fn two(assembler: &mut Assembler, op: Opcode, dst: PReg, src: PReg) {
    put(assembler, op.1 | rd(dst) | rs1(src));
    listing!(assembler, "{} {}, {}", op.0, name(dst), name(src));
}

pub(super) fn immediate(assembler: &mut Assembler, op: Opcode, dst: PReg, src: PReg, value: i32) {
    put(assembler, op.1 | rd(dst) | rs1(src) | i_immediate(value));
    listing!(assembler, "{} {}, {}, {value}", op.0, name(dst), name(src));
}

/// Loads `value`, a multiple of 4096.
pub(super) fn upper(assembler: &mut Assembler, dst: PReg, value: i32) {
    put(assembler, LUI | rd(dst) | value as u32);
    listing!(assembler, "lui {}, {:#x}", name(dst), value as u32 >> IMMEDIATE_BITS);
}
