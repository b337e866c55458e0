//! What can be said of an instruction by itself.

use crate::ir::{Inst, Operand, eval, identity};

/// Whether the result depends on the operands alone. A division may still trap.
pub(super) fn is_pure<R>(inst: &Inst<R>) -> bool {
    use Inst::*;
    matches!(
        inst,
        Copy { .. }
            | Unary { .. }
            | Binary { .. }
            | Compare { .. }
            | Convert { .. }
            | Select { .. }
            | Vector { .. }
            | Phi { .. }
    )
}

/// Whether the instruction can be run where the program would not have run it.
pub(super) fn is_speculable<R>(inst: &Inst<R>) -> bool {
    match *inst {
        Inst::Binary { op, rhs: Operand::Imm(divisor), .. } if op.may_trap() => {
            !matches!(divisor, 0 | -1)
        }
        Inst::Binary { op, .. } => !op.may_trap(),
        Inst::Phi { .. } => false,
        _ => is_pure(inst),
    }
}

/// A constant, or one of its operands, that the instruction's result always equals.
pub(super) fn value<R: Copy + Eq>(inst: &Inst<R>) -> Option<Operand<R>> {
    use Operand::Imm;
    match *inst {
        Inst::Copy { src, .. } => Some(src),
        Inst::Unary { op, ty, src: Imm(value), .. } => Some(Imm(eval::unary(op, ty, value))),
        Inst::Binary { op, ty, lhs, rhs, .. } => identity::binary(op, ty, lhs, rhs),
        Inst::Compare { condition, ty, lhs, rhs, .. } => {
            identity::compare(condition, ty, lhs, rhs).map(|holds| Imm(holds.into()))
        }
        Inst::Convert { op, from, to, src: Imm(value), .. } => {
            eval::convert(op, from, to, value).map(Imm)
        }
        Inst::Select { test: Imm(test), then, otherwise, .. } => {
            Some(if test != 0 { then } else { otherwise })
        }
        Inst::Select { then, otherwise, .. } if then == otherwise => Some(then),
        _ => None,
    }
}
