//! The instructions that refer to labels, at any distance.
//!
//! A [`ReferenceForm`] is the 32-bit instruction with a zero offset. A conditional branch that does
//! not reach becomes the opposite branch around a jump, and a jump that does not reach goes through
//! the scratch register.

use std::fmt;

use super::compress::{C_BEQZ, C_J, Fields, short};
use super::encode::{self, ADDI, AUIPC, BRANCH, JAL, JALR, gather, put_long, rd, rs1, rs2};
use super::regs::{SCRATCH, name};
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, ReferenceForm, listing};
use crate::backend::mir::CodeLabel;
use crate::ir::Condition;
use crate::target::isa::fits_signed;

pub(super) const JUMP: ReferenceForm = ReferenceForm(JAL);
/// Puts the label's address in the scratch register.
pub(super) const ADDRESS: ReferenceForm = ReferenceForm(AUIPC);

/// By `funct3`, whose lowest bit negates the condition.
const BRANCH_NAMES: [&str; 8] = ["beq", "bne", "", "", "blt", "bge", "bltu", "bgeu"];
const NEGATED: u32 = 1 << 12;

const COMPRESSED: u32 = 2;
const LONG: u32 = 4;
const PAIR: u32 = 8;

/// A branch on two integers.
pub(super) fn when(condition: Condition, lhs: PReg, rhs: PReg) -> ReferenceForm {
    use Condition::*;
    let funct3 = match condition {
        Eq => 0,
        Ne => 1,
        SLt => 4,
        SGe => 5,
        ULt => 6,
        UGe => 7,
        SGt | SLe | UGt | ULe => return when(condition.swapped(), rhs, lhs),
        _ => unreachable!("{condition:?} is not an integer condition"),
    };
    ReferenceForm(BRANCH | funct3 << 12 | rs1(lhs) | rs2(rhs))
}

/// The compressed form of a branch, with a zero offset.
fn compressed(form: ReferenceForm) -> Option<u32> {
    let Fields { funct3, rs1, rs2, .. } = Fields::of(form.0);
    (funct3 < 2 && rs2 == 0).then_some(C_BEQZ | funct3 << 13 | short(rs1)? << 7)
}

fn shortest_branch(form: ReferenceForm) -> u32 {
    if compressed(form).is_some() { COMPRESSED } else { LONG }
}

pub(super) fn size(form: ReferenceForm, distance: i64) -> u32 {
    match form {
        JUMP if fits_signed(distance, 12) => COMPRESSED,
        JUMP if fits_signed(distance, 21) => LONG,
        JUMP | ADDRESS => PAIR,
        _ if fits_signed(distance, 9) => shortest_branch(form),
        _ if fits_signed(distance, 13) => LONG,
        _ => {
            let skip = shortest_branch(form);
            skip + size(JUMP, distance - i64::from(skip))
        }
    }
}

pub(super) fn write(
    assembler: &mut Assembler,
    form: ReferenceForm,
    size: u32,
    distance: i64,
    label: CodeLabel,
) {
    let target = assembler.label_name(label);
    match (form, size) {
        (JUMP, PAIR) => {
            relative_pair(assembler, JALR, distance);
            listing!(assembler, "jump {target}, {}", name(SCRATCH));
        }
        (JUMP, _) => {
            jump(assembler, size, distance as i32);
            listing!(assembler, "j {target}");
        }
        (ADDRESS, _) => {
            relative_pair(assembler, ADDI.1 | rd(SCRATCH), distance);
            listing!(assembler, "lla {}, {target}", name(SCRATCH));
        }
        (_, COMPRESSED | LONG) => conditional(assembler, form, size, distance as i32, target),
        _ => {
            let skip = shortest_branch(form);
            conditional(assembler, ReferenceForm(form.0 ^ NEGATED), skip, size as i32, "1f");
            write(assembler, JUMP, size - skip, distance - i64::from(skip), label);
            listing!(assembler, "1:");
        }
    }
}

/// An `auipc` to the scratch register, and `second`, which adds the rest of the distance to it.
fn relative_pair(assembler: &mut Assembler, second: u32, distance: i64) {
    let (high, low) = encode::split(distance);
    put_long(assembler, AUIPC | rd(SCRATCH) | high as u32);
    put_long(assembler, second | rs1(SCRATCH) | encode::i_immediate(low));
}

fn jump(assembler: &mut Assembler, size: u32, distance: i32) {
    if size == LONG {
        let offset = gather(distance, [(20, 20), (10, 1), (11, 11), (19, 12)]);
        return put_long(assembler, JAL | offset << 12);
    }
    let order = [(11, 11), (4, 4), (9, 8), (10, 10), (6, 6), (7, 7), (3, 1), (5, 5)];
    assembler.put(&((C_J | gather(distance, order) << 2) as u16).to_le_bytes());
}

fn conditional(
    assembler: &mut Assembler,
    form: ReferenceForm,
    size: u32,
    distance: i32,
    target: impl fmt::Display,
) {
    if let Some(bits) = compressed(form).filter(|_| size == COMPRESSED) {
        let high = gather(distance, [(8, 8), (4, 3)]);
        let low = gather(distance, [(7, 6), (2, 1), (5, 5)]);
        assembler.put(&((bits | high << 10 | low << 2) as u16).to_le_bytes());
    } else {
        let high = gather(distance, [(12, 12), (10, 5)]);
        put_long(assembler, form.0 | high << 25 | gather(distance, [(4, 1), (11, 11)]) << 7);
    }
    let fields = Fields::of(form.0);
    let mnemonic = BRANCH_NAMES[fields.funct3 as usize];
    let [lhs, rhs] = [fields.rs1, fields.rs2].map(|number| name(PReg::integer(number as u8)));
    match fields {
        Fields { funct3: ..2, rs2: 0, .. } => listing!(assembler, "{mnemonic}z {lhs}, {target}"),
        _ => listing!(assembler, "{mnemonic} {lhs}, {rhs}, {target}"),
    }
}
