//! Shifted operands, multiply-adds, bit fields, pairs and accesses that move their base.

use super::encode::{self, Opcode, Reg, put};
use super::{emit, memory};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::fused::{Direction, Field, Fused, Modifier};
use crate::backend::mir::{Base, Extend};
use crate::ir::{BinaryOp, Type};
use crate::target::isa::fits_signed;

/// Makes a logical instruction invert its second operand.
const INVERTED: u32 = 1 << 21;

pub(super) fn has(form: &Fused<()>) -> bool {
    use BinaryOp::*;
    match *form {
        Fused::Modified { op: Add | Sub, modifier, .. } => {
            matches!(modifier, Modifier::Shift(Shl | LShr | AShr, _))
        }
        Fused::Modified { op, .. } => matches!(op, And | Or | Xor),
        Fused::Accumulate { op, .. } => matches!(op, Add | Sub),
        // An extension and a shift are left for an address to take in.
        Fused::BitField { field, .. } => !field.signed && field.from > 0,
        Fused::Pair { direction, ty, address, .. } => {
            matches!(ty, Type::I32 | Type::I64 | Type::F32 | Type::F64)
                && direction != Direction::Load(Extend::Sign)
                && !matches!(address.base, Base::Symbol(_))
                && memory::pair_reaches(ty, address.offset)
        }
        Fused::Stepping { step, .. } => fits_signed(step.into(), memory::UNSCALED_BITS),
        _ => false,
    }
}

pub(super) fn emit(assembler: &mut Assembler, form: Fused<PReg>) {
    match form {
        Fused::Modified { op, ty, dst, lhs, rhs, modifier } => {
            modified(assembler, op, [dst, lhs, rhs].map(|reg| Reg::of(ty, reg)), modifier);
        }
        Fused::Accumulate { op, ty, dst, lhs, factors: [first, second] } => {
            accumulate(assembler, op, [dst, first, second, lhs].map(|reg| Reg::of(ty, reg)));
        }
        Fused::BitField { ty, dst, src, field: Field { from, width, .. } } => {
            let (dst, src) = (Reg::of(ty, dst), Reg::of(ty, src));
            let word = encode::bit_field(false, dst, src, from.into(), (from + width - 1).into());
            put!(assembler, word, "ubfx {dst}, {src}, #{from}, #{width}");
        }
        Fused::Pair { direction, ty, regs, address } => {
            memory::pair(assembler, direction, ty, regs, address);
        }
        Fused::Stepping { direction, ty, reg, base, step, first } => {
            memory::stepping(assembler, (direction, ty, reg), Reg::x(base), step, first);
        }
        _ => unreachable!("AArch64 does not have {form:?}"),
    }
}

fn modified(
    assembler: &mut Assembler,
    op: BinaryOp,
    [dst, lhs, rhs]: [Reg; 3],
    modifier: Modifier,
) {
    let opcode = emit::opcode(op);
    let Modifier::Shift(shift, count) = modifier else {
        let name = match op {
            BinaryOp::And => "bic",
            BinaryOp::Or => "orn",
            _ => "eon",
        };
        return encode::three(assembler, Opcode(name, opcode.1 | INVERTED), dst, lhs, rhs);
    };
    // The instructions that shift by a register have the same two bits for the kind.
    let Opcode(shift, bits) = emit::opcode(shift);
    let operand = (bits >> 10 & 3) << 22 | rhs.number() << 16 | u32::from(count) << 10;
    let word = encode::word(opcode, dst, lhs) | operand;
    put!(assembler, word, "{} {dst}, {lhs}, {rhs}, {shift} #{count}", opcode.0);
}

/// `dst = lhs op first * second`.
pub(super) fn accumulate(
    assembler: &mut Assembler,
    op: BinaryOp,
    [dst, first, second, lhs]: [Reg; 4],
) {
    let op = match op {
        BinaryOp::Add => Opcode("madd", 0x1b00_0000),
        _ => Opcode("msub", 0x1b00_8000),
    };
    let word = encode::word(op, dst, first) | second.number() << 16 | lhs.number() << 10;
    put!(assembler, word, "{} {dst}, {first}, {second}, {lhs}", op.0);
}
