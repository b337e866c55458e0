//! Rules for conversions: pairs that cancel, extensions that change nothing, and arithmetic that can be
//! done in the type that it is truncated to.

use super::Rules;
use crate::entity::Entity;
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::identity::{self, Composed};
use crate::ir::{BinaryOp, Conversion, Inst, Operand, Type, UnaryOp};

impl<R: Entity> Rules<'_, R> {
    /// Finds a float whose sign has been cleared in `bits`.
    fn absolute_value(&self, ty: Type, dst: R, bits: Operand<R>) -> Option<Inst<R>> {
        let Inst::Binary { op: BinaryOp::And, lhs, rhs, .. } = self.definition(bits) else {
            return None;
        };
        let Inst::Convert { op: Conversion::Bitcast, from, src, .. } = self.definition(lhs) else {
            return None;
        };
        let clears_sign = from == ty && rhs == Operand::Imm((ty.unsigned(-1) >> 1) as i64);
        clears_sign.then_some(Inst::Unary { op: UnaryOp::FAbs, ty, dst, src })
    }

    pub(super) fn convert(
        &mut self,
        op: Conversion,
        from: Type,
        to: Type,
        dst: R,
        src: Operand<R>,
    ) -> Option<Inst<R>> {
        let Inst::Convert { op: first, from: original, src: value, .. } = self.definition(src)
        else {
            return match op {
                Truncate => self.narrow(to, dst, src),
                Conversion::Bitcast if to.is_float() => self.absolute_value(to, dst, src),
                _ => None,
            };
        };
        let composed = identity::conversions(original, first, op, to).or_else(|| {
            let loses_nothing = match (first, op) {
                (Truncate, ZeroExtend) => self.possible_bits(original, value) >> from.bits() == 0,
                (Truncate, SignExtend) => self.is_sign_extended(original, value, from),
                _ => false,
            };
            loses_nothing.then(|| match to.size().cmp(&original.size()) {
                std::cmp::Ordering::Less => Composed::Single(Truncate),
                std::cmp::Ordering::Equal => Composed::Unchanged,
                std::cmp::Ordering::Greater => Composed::Single(op),
            })
        });
        Some(match composed? {
            Composed::Unchanged => self.copy(dst, value),
            Composed::Single(op) => Inst::Convert { op, from: original, to, dst, src: value },
        })
    }

    /// The low bits of these operations depend only on the low bits of their operands.
    fn narrow(&mut self, to: Type, dst: R, src: Operand<R>) -> Option<Inst<R>> {
        use BinaryOp::*;
        let Inst::Binary { op, ty, lhs, rhs, .. } = self.sole_definition(src) else { return None };
        let narrows = match (op, rhs) {
            (Shl, Operand::Imm(count)) => (0..to.bits().into()).contains(&count),
            _ => matches!(op, Add | Sub | Mul | And | Or | Xor),
        };
        let unextended = |operand| match self.definition(operand) {
            Inst::Convert { op: SignExtend | ZeroExtend, from, src, .. } if from == to => Some(src),
            _ => None,
        };
        let sources = [lhs, rhs].map(|operand| (operand, unextended(operand)));
        if !narrows || sources.iter().all(|source| source.1.is_none()) {
            return None;
        }
        let [lhs, rhs] = sources.map(|(wide, narrow)| {
            narrow.unwrap_or_else(|| self.body.convert(Truncate, ty, to, wide))
        });
        Some(self.operation(dst, op, lhs, rhs))
    }
}
