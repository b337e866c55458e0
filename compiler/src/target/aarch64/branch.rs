//! The instructions that refer to labels, at any distance.
//!
//! A [`ReferenceForm`] is the instruction's short form with a zero offset. A conditional branch that
//! does not reach becomes the opposite branch around a jump, and a jump or address that does not
//! reach is computed in the scratch registers.

use super::encode::{self, Flag, MOVK, MOVZ, Opcode, Reg, put};
use super::regs::{SCRATCH, SECOND_SCRATCH};
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, ReferenceForm};
use crate::backend::mir::CodeLabel;
use crate::ir::Type;
use crate::target::isa::fits_signed;

pub(super) const B: u32 = 0x1400_0000;
const B_COND: u32 = 0x5400_0000;
const CBZ: u32 = 0x3400_0000;
const TBZ: u32 = 0x3600_0000;
/// Turns `cbz` into `cbnz`, and `tbz` into `tbnz`.
const NONZERO: u32 = 1 << 24;
const ADR: u32 = 0x1000_0000;
const ADD_SIGNED_WORD: Opcode = Opcode("add", 0x0b20_c000);
pub(super) const BR: Opcode = Opcode("br", 0xd61f_0000);

pub(super) const JUMP: ReferenceForm = ReferenceForm(B);
/// Puts the label's address in the scratch register.
pub(super) const ADDRESS: ReferenceForm = ReferenceForm(ADR | SCRATCH.number() as u32);

const INSTRUCTION: u32 = 4;
const FAR_ADDRESS: u32 = 4 * INSTRUCTION;
/// The widths of distances in bytes.
const BIT_TEST_BITS: u32 = 16;
const NEAR_BITS: u32 = 21;
const JUMP_BITS: u32 = 28;

pub(super) fn if_flag(flag: Flag) -> ReferenceForm {
    ReferenceForm(B_COND | flag.0)
}

pub(super) fn if_zero(reg: Reg, zero: bool) -> ReferenceForm {
    ReferenceForm(CBZ | reg.width() | if zero { 0 } else { NONZERO } | reg.number())
}

pub(super) fn if_bit(reg: PReg, bit: u32, set: bool) -> ReferenceForm {
    let position = (bit / 32) << 31 | (bit % 32) << 19;
    ReferenceForm(TBZ | position | if set { NONZERO } else { 0 } | u32::from(reg.number()))
}

fn tests_bit(form: u32) -> bool {
    form & TBZ == TBZ
}

fn reach(form: u32) -> u32 {
    if tests_bit(form) { BIT_TEST_BITS } else { NEAR_BITS }
}

pub(super) fn size(form: ReferenceForm, distance: i64) -> u32 {
    match form {
        JUMP if fits_signed(distance, JUMP_BITS) => INSTRUCTION,
        JUMP => FAR_ADDRESS + INSTRUCTION,
        _ if fits_signed(distance, reach(form.0)) => INSTRUCTION,
        ADDRESS => FAR_ADDRESS,
        _ => INSTRUCTION + size(JUMP, distance - i64::from(INSTRUCTION)),
    }
}

pub(super) fn write(
    assembler: &mut Assembler,
    form: ReferenceForm,
    size: u32,
    distance: i64,
    label: CodeLabel,
) {
    let name = assembler.label_name(label);
    match (form, size) {
        (JUMP, INSTRUCTION) => put!(assembler, B | words(distance, JUMP_BITS), "b {name}"),
        (JUMP, _) => {
            far_address(assembler, distance, label);
            encode::indirect(assembler, BR, SCRATCH);
        }
        (ADDRESS, INSTRUCTION) => {
            let word = form.0 | words(distance, NEAR_BITS) << 5;
            put!(assembler, word, "adr {}, {name}", Reg::x(SCRATCH));
        }
        (ADDRESS, _) => far_address(assembler, distance, label),
        (_, INSTRUCTION) => conditional(assembler, form.0, distance, format_args!("{name}")),
        _ => {
            let opposite = form.0 ^ if tests_flags(form.0) { 1 } else { NONZERO };
            conditional(assembler, opposite, size.into(), format_args!(".+{size}"));
            write(assembler, JUMP, size - INSTRUCTION, distance - i64::from(INSTRUCTION), label);
        }
    }
}

fn words(distance: i64, bits: u32) -> u32 {
    (distance as u32 % (1 << bits)) / INSTRUCTION
}

fn tests_flags(form: u32) -> bool {
    form & B_COND == B_COND
}

fn conditional(assembler: &mut Assembler, form: u32, distance: i64, name: std::fmt::Arguments) {
    let (word, operand) = (form | words(distance, reach(form)) << 5, form % 32);
    if tests_flags(form) {
        return put!(assembler, word, "b.{} {name}", Flag(operand));
    }
    let ty = if form >> 31 == 0 { Type::I32 } else { Type::I64 };
    let reg = Reg::of(ty, PReg::integer(operand as u8));
    let sense = if form & NONZERO == 0 { "z" } else { "nz" };
    match tests_bit(form) {
        true => {
            put!(assembler, word, "tb{sense} {reg}, #{}, {name}", form >> 31 << 5 | form >> 19 & 31)
        }
        false => put!(assembler, word, "cb{sense} {reg}, {name}"),
    }
}

/// The text leaves the distance to the assembler, since that over an `asm` statement is only a bound.
fn far_address(assembler: &mut Assembler, distance: i64, label: CodeLabel) {
    let (address, offset) = (Reg::x(SCRATCH), Reg::of(Type::I32, SECOND_SCRATCH));
    put!(assembler, ADDRESS.0, "adr {address}, .");
    let name = assembler.label_name(label);
    for (op, position) in [(MOVZ, 0), (MOVK, 1)] {
        let (shift, back) = (16 * position, INSTRUCTION * (position + 1));
        let word = encode::halfword_bits(op, offset, (distance >> shift) as u16, position);
        put!(
            assembler,
            word,
            "{} {offset}, #((({name} - . + {back}) >> {shift}) & 0xffff), lsl #{shift}",
            op.0
        );
    }
    let word = encode::word(ADD_SIGNED_WORD, address, address) | offset.number() << 16;
    put!(assembler, word, "add {address}, {address}, {offset}, sxtw");
}
