//! The formats of AArch64's data-processing instructions, as bits and as text.

use std::fmt;

use super::immediate::ADDEND_BITS;
use super::regs::SP;
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, listing};
use crate::ir::{Condition, Type};

/// A mnemonic, and the bits of its 32-bit or single-precision form with all operands zero.
#[derive(Clone, Copy)]
pub(super) struct Opcode(pub(super) &'static str, pub(super) u32);

/// A register, seen at the width of one type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reg {
    pub(super) ty: Type,
    /// `None` for the zero register.
    reg: Option<PReg>,
}

impl Reg {
    pub(super) const fn of(ty: Type, reg: PReg) -> Reg {
        Reg { ty, reg: Some(reg) }
    }

    pub(super) const fn x(reg: PReg) -> Reg {
        Reg::of(Type::I64, reg)
    }

    pub(super) const fn zero(ty: Type) -> Reg {
        Reg { ty, reg: None }
    }

    pub(super) fn is_stack_pointer(self) -> bool {
        self.reg == Some(SP)
    }

    pub(super) fn number(self) -> u32 {
        self.reg.unwrap_or(SP).number().into()
    }

    /// The bit that turns an instruction into its 64-bit or double-precision form.
    pub(super) fn width(self) -> u32 {
        match self.ty {
            Type::I64 => 1 << 31,
            Type::F64 => 1 << 22,
            _ => 0,
        }
    }
}

impl fmt::Display for Reg {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.ty {
            Type::F32 => 's',
            Type::F64 => 'd',
            Type::F128 => 'q',
            Type::I64 => 'x',
            _ => 'w',
        };
        match self.reg {
            None => write!(formatter, "{letter}zr"),
            Some(SP) => formatter.write_str("sp"),
            Some(reg) => write!(formatter, "{letter}{}", reg.number()),
        }
    }
}

/// A condition code.
#[derive(Clone, Copy)]
pub(super) struct Flag(pub(super) u32);

impl Flag {
    const NAMES: [&str; 14] =
        ["eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"];

    /// What holds after a comparison. One with a NaN sets the carry and overflow flags only.
    pub(super) fn of(condition: Condition) -> Flag {
        use Condition::*;
        match condition {
            Eq | FEq => Flag(0),
            UGe => Flag(2),
            FLt => Flag(4),
            UGt | FNotLe => Flag(8),
            SGe | FGe => Flag(10),
            SGt | FGt => Flag(12),
            Ne | FNe | ULt | FNotLt | ULe | FLe | SLt | FNotGe | SLe | FNotGt => {
                Flag::of(condition.negated()).negated()
            }
        }
    }

    pub(super) fn negated(self) -> Flag {
        Flag(self.0 ^ 1)
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(Flag::NAMES[self.0 as usize])
    }
}

/// Writes an instruction and its text.
macro_rules! put {
    ($assembler:expr, $word:expr, $($format:tt)*) => {{
        $assembler.put(&u32::to_le_bytes($word));
        $crate::backend::assembler::listing!($assembler, $($format)*);
    }};
}
pub(super) use put;

/// The bits of an instruction with its `Rd` and `Rn` fields, at the width of `dst`.
pub(super) fn word(op: Opcode, dst: Reg, src: Reg) -> u32 {
    op.1 | dst.width() | src.number() << 5 | dst.number()
}

pub(super) fn two(assembler: &mut Assembler, op: Opcode, dst: Reg, src: Reg) {
    put!(assembler, word(op, dst, src), "{} {dst}, {src}", op.0);
}

pub(super) fn three(assembler: &mut Assembler, op: Opcode, dst: Reg, lhs: Reg, rhs: Reg) {
    put!(assembler, word(op, dst, lhs) | rhs.number() << 16, "{} {dst}, {lhs}, {rhs}", op.0);
}

/// An alias for an instruction of three registers whose middle one is the zero register.
pub(super) fn from_zero(assembler: &mut Assembler, op: Opcode, dst: Reg, src: Reg) {
    let word = word(op, dst, Reg::zero(dst.ty)) | src.number() << 16;
    put!(assembler, word, "{} {dst}, {src}", op.0);
}

/// An addition or subtraction of an immediate. With the zero register as `dst` it is a comparison.
pub(super) fn addend(assembler: &mut Assembler, op: Opcode, dst: Reg, src: Reg, magnitude: u32) {
    let field = match magnitude >> ADDEND_BITS {
        0 => magnitude,
        high => 1 << ADDEND_BITS | high,
    };
    assembler.put(&(word(op, dst, src) | field << 10).to_le_bytes());
    match dst.reg {
        Some(_) => listing!(assembler, "{} {dst}, {src}, #{magnitude}", op.0),
        None => listing!(assembler, "{} {src}, #{magnitude}", op.0),
    }
}

pub(super) const MOVN: Opcode = Opcode("movn", 0x1280_0000);
pub(super) const MOVZ: Opcode = Opcode("movz", 0x5280_0000);
pub(super) const MOVK: Opcode = Opcode("movk", 0x7280_0000);

pub(super) fn halfword_bits(op: Opcode, dst: Reg, value: u16, position: u32) -> u32 {
    op.1 | dst.width() | position << 21 | u32::from(value) << 5 | dst.number()
}

/// Writes halfword number `position` of a register.
pub(super) fn halfword(assembler: &mut Assembler, op: Opcode, dst: Reg, value: u16, position: u32) {
    let word = halfword_bits(op, dst, value, position);
    match position {
        0 => put!(assembler, word, "{} {dst}, #{value}", op.0),
        _ => put!(assembler, word, "{} {dst}, #{value}, lsl #{}", op.0, 16 * position),
    }
}

/// The bits of a bit-field move, of which shifts by a constant and extensions are aliases.
pub(super) fn bit_field(signed: bool, dst: Reg, src: Reg, rotation: u32, top: u32) -> u32 {
    let op = if signed { Opcode("sbfm", 0x1300_0000) } else { Opcode("ubfm", 0x5300_0000) };
    word(op, dst, src) | u32::from(dst.ty == Type::I64) << 22 | rotation << 16 | top << 10
}

/// A jump, call or return to the address in a register.
pub(super) fn indirect(assembler: &mut Assembler, op: Opcode, reg: PReg) {
    let reg = Reg::x(reg);
    put!(assembler, op.1 | reg.number() << 5, "{} {reg}", op.0);
}
