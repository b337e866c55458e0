//! The 16-bit encodings of the C extension, found from the 32-bit ones. Branches and jumps to labels
//! are not here: their size is decided by relaxation.

use super::encode::{
    ADD, ADDI, ADDIW, ADDW, AND, ANDI, EBREAK, JALR, LOAD, LOAD_FP, LUI, OP, OP_32, OP_IMM,
    OP_IMM_32, OR, SLLI, SRAI, SRLI, STORE, STORE_FP, SUB, SUBW, XOR, gather,
};
use super::regs;
use crate::target::isa::fits_signed;

const SP: u32 = regs::SP.number() as u32;
const RA: u32 = regs::RA.number() as u32;

/// The bits of a compressed instruction that its quadrant and `funct3` give.
const fn opcode(quadrant: u32, funct3: u32) -> u32 {
    funct3 << 13 | quadrant
}

const C_ADDI4SPN: u32 = opcode(0, 0);
const C_ADDI: u32 = opcode(1, 0);
const C_ADDIW: u32 = opcode(1, 1);
const C_LI: u32 = opcode(1, 2);
const C_LUI: u32 = opcode(1, 3);
const C_ADDI16SP: u32 = C_LUI | SP << 7;
const C_SRLI: u32 = opcode(1, 4);
const C_SRAI: u32 = C_SRLI | 1 << 10;
const C_ANDI: u32 = C_SRLI | 2 << 10;
const C_SUB: u32 = C_SRLI | 3 << 10;
const C_XOR: u32 = C_SUB | 1 << 5;
const C_OR: u32 = C_SUB | 2 << 5;
const C_AND: u32 = C_SUB | 3 << 5;
const C_SUBW: u32 = C_SUB | 1 << 12;
const C_ADDW: u32 = C_SUBW | 1 << 5;
pub(super) const C_J: u32 = opcode(1, 5);
/// `c.bnez` has the next `funct3`.
pub(super) const C_BEQZ: u32 = opcode(1, 6);
const C_SLLI: u32 = opcode(2, 0);
/// Also `c.jr`, without a second register.
const C_MV: u32 = opcode(2, 4);
/// Also `c.jalr`, without a second register, and `c.ebreak`, without any.
const C_ADD: u32 = C_MV | 1 << 12;

/// The fields of a 32-bit instruction. Its format decides which of them mean anything.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    major: u32,
    pub(super) funct3: u32,
    funct7: u32,
    rd: u32,
    pub(super) rs1: u32,
    pub(super) rs2: u32,
    immediate: i32,
}

impl Fields {
    #[inline]
    pub(super) fn of(word: u32) -> Fields {
        let field = |high, low| gather(word as i32, [(high, low)]);
        Fields {
            major: field(6, 0),
            rd: field(11, 7),
            funct3: field(14, 12),
            rs1: field(19, 15),
            rs2: field(24, 20),
            funct7: field(31, 25),
            immediate: word as i32 >> 20,
        }
    }
}

/// The three-bit number of a register, which only `x8` to `x15` and `f8` to `f15` have.
pub(super) fn short(number: u32) -> Option<u32> {
    (8..16).contains(&number).then(|| number - 8)
}

#[inline]
pub(super) fn compress(word: u32) -> Option<u16> {
    let fields = Fields::of(word);
    let bits = match fields.major {
        OP_IMM | OP_IMM_32 => with_immediate(fields)?,
        OP | OP_32 => with_registers(fields)?,
        LOAD | LOAD_FP | STORE | STORE_FP => access(fields)?,
        LUI if fields.rd != SP && word >> 12 != 0 => small(C_LUI, fields.rd, word as i32 >> 12)?,
        JALR if fields.immediate == 0 && fields.rd == 0 => C_MV | fields.rs1 << 7,
        JALR if fields.immediate == 0 && fields.rd == RA => C_ADD | fields.rs1 << 7,
        _ if word == EBREAK => C_ADD,
        _ => return None,
    };
    Some(bits as u16)
}

/// The format with one register and six bits of immediate.
fn six_bits(op: u32, reg: u32, value: i32) -> u32 {
    op | reg << 7 | gather(value, [(5, 5)]) << 12 | gather(value, [(4, 0)]) << 2
}

fn small(op: u32, reg: u32, value: i32) -> Option<u32> {
    fits_signed(value.into(), 6).then(|| six_bits(op, reg, value))
}

/// Whether `value` is one of the first `count` multiples of `unit`, starting with zero.
fn is_scaled(value: i32, unit: i32, count: i32) -> bool {
    value % unit == 0 && (0..count * unit).contains(&value)
}

fn with_immediate(fields: Fields) -> Option<u32> {
    let Fields { rd, rs1, immediate, .. } = fields;
    let (op, count) = (fields.major | fields.funct3 << 12, immediate % 64);
    match op {
        _ if op == ADDI.1 => addition(fields),
        _ if rd != rs1 => None,
        _ if op == ADDIW.1 => small(C_ADDIW, rd, immediate),
        _ if op == ANDI.1 => small(C_ANDI, short(rd)?, immediate),
        _ if op == SLLI.1 && count != 0 => Some(six_bits(C_SLLI, rd, count)),
        _ if op == SRLI.1 && count != 0 => {
            let arithmetic = op | fields.funct7 >> 1 << 26 == SRAI.1;
            Some(six_bits(if arithmetic { C_SRAI } else { C_SRLI }, short(rd)?, count))
        }
        _ => None,
    }
}

fn addition(Fields { rd, rs1, immediate, .. }: Fields) -> Option<u32> {
    if rs1 == 0 {
        small(C_LI, rd, immediate)
    } else if immediate == 0 {
        Some(C_MV | rd << 7 | rs1 << 2)
    } else if rd == rs1 && fits_signed(immediate.into(), 6) {
        small(C_ADDI, rd, immediate)
    } else if rs1 != SP {
        None
    } else if rd == SP {
        let low = gather(immediate, [(4, 4), (6, 6), (8, 7), (5, 5)]);
        (immediate % 16 == 0 && fits_signed(immediate.into(), 10))
            .then(|| C_ADDI16SP | gather(immediate, [(9, 9)]) << 12 | low << 2)
    } else {
        let field = gather(immediate, [(5, 4), (9, 6), (2, 2), (3, 3)]);
        is_scaled(immediate, 4, 256).then_some(C_ADDI4SPN | field << 5 | short(rd)? << 2)
    }
}

fn with_registers(Fields { major, funct3, funct7, rd, rs1, rs2, .. }: Fields) -> Option<u32> {
    const FORMS: [(u32, u32); 6] = [
        (SUB.1, C_SUB),
        (XOR.1, C_XOR),
        (OR.1, C_OR),
        (AND.1, C_AND),
        (SUBW.1, C_SUBW),
        (ADDW.1, C_ADDW),
    ];
    let op = major | funct3 << 12 | funct7 << 25;
    let other = match rd {
        _ if rd == rs1 => rs2,
        _ if rd == rs2 && op != SUB.1 && op != SUBW.1 => rs1,
        _ => return None,
    };
    if op == ADD.1 {
        return (other != 0).then_some(C_ADD | rd << 7 | other << 2);
    }
    let (_, form) = FORMS.iter().find(|&&(long, _)| long == op)?;
    Some(form | short(rd)? << 7 | short(other)? << 2)
}

fn access(Fields { major, funct3, rd, rs1, rs2, immediate, .. }: Fields) -> Option<u32> {
    let (size, kind) = match (major, funct3) {
        (LOAD_FP | STORE_FP, 3) => (8, 1),
        (LOAD | STORE, 2) => (4, 2),
        (LOAD | STORE, 3) => (8, 3),
        _ => return None,
    };
    let store = matches!(major, STORE | STORE_FP);
    let (reg, offset, kind) = match store {
        true => (rs2, immediate >> 5 << 5 | rd as i32, kind + 4),
        false => (rd, immediate, kind),
    };
    if !is_scaled(offset, size, if rs1 == SP { 64 } else { 32 }) {
        return None;
    }
    // In every format, the offset's bits above the sixth take the places of its zero low bits.
    let folded = (offset % 64) | offset >> 6;
    if rs1 == SP && store {
        Some(opcode(2, kind) | (folded as u32) << 7 | reg << 2)
    } else if rs1 == SP {
        Some(six_bits(opcode(2, kind), reg, folded))
    } else {
        let low =
            if size == 4 { gather(offset, [(2, 2), (6, 6)]) } else { gather(offset, [(7, 6)]) };
        let offset = gather(offset, [(5, 3)]) << 10 | low << 5;
        Some(opcode(0, kind) | offset | short(rs1)? << 7 | short(reg)? << 2)
    }
}
