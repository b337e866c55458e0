//! Recognizes the two shifts that C needs to write a rotation.

use super::Rules;
use crate::entity::Entity;
use crate::ir::BinaryOp::*;
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::Imm;
use crate::ir::{BinaryOp, Inst, Operand, Type, UnaryOp};

/// How many masks and conversions around a count are looked through.
const MAX_WRAPPERS: usize = 3;

impl<R: Entity> Rules<'_, R> {
    /// `high op low`, if those are one value shifted left and right by counts that add up to the width.
    pub(super) fn rotation(
        &self,
        op: BinaryOp,
        ty: Type,
        dst: R,
        high: Operand<R>,
        low: Operand<R>,
    ) -> Option<Inst<R>> {
        if !matches!(op, Or | Xor | Add) || !RotateRight.accepts(ty) {
            return None;
        }
        let Inst::Binary { op: Shl, lhs: value, rhs: up, .. } = self.definition(high) else {
            return None;
        };
        let Inst::Binary { op: LShr, lhs: same, rhs: down, .. } = self.definition(low) else {
            return None;
        };
        let width = i64::from(ty.bits());
        let adds_up = match (up, down) {
            (Imm(up), Imm(down)) => (1..width).contains(&up) && down == width - up,
            // With counts of zero the halves overlap, which only `or` puts right.
            _ => op == Or && (self.negates(width, up, down) || self.negates(width, down, up)),
        };
        (adds_up && value == same).then(|| self.operation(dst, RotateRight, value, down))
    }

    /// Whether two counts add up to a multiple of `width`.
    fn negates(&self, width: i64, count: Operand<R>, other: Operand<R>) -> bool {
        let negated = match self.definition(self.congruent(width, count)) {
            Inst::Unary { op: UnaryOp::Neg, src, .. } => src,
            Inst::Binary { op: Sub, lhs: Imm(whole), rhs, .. } if whole % width == 0 => rhs,
            _ => return false,
        };
        self.congruent(width, negated) == self.congruent(width, other)
    }

    /// An integer of any type that equals `count` modulo `width`.
    fn congruent(&self, width: i64, count: Operand<R>) -> Operand<R> {
        (0..MAX_WRAPPERS).fold(count, |count, _| match self.definition(count) {
            Inst::Convert { op: SignExtend | ZeroExtend | Truncate, src, .. } => src,
            _ => self.unmasked(width, count).unwrap_or(count),
        })
    }

    /// A count without a mask that keeps all the bits below `width`.
    pub(super) fn unmasked(&self, width: i64, count: Operand<R>) -> Option<Operand<R>> {
        match self.definition(count) {
            Inst::Binary { op: And, lhs, rhs: Imm(mask), .. } if !mask & (width - 1) == 0 => {
                Some(lhs)
            }
            _ => None,
        }
    }
}
