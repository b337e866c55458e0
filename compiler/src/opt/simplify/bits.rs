//! What the definitions of an integer tell about its bits.

use super::Rules;
use crate::entity::Entity;
use crate::ir::BinaryOp::*;
use crate::ir::Operand::Imm;
use crate::ir::{Conversion, Inst, Operand, Type, UnaryOp};

/// How many definitions deep a question goes.
const MAX_DEPTH: u32 = 4;

/// All bits up to the highest one of `value`.
fn filled(value: u64) -> u64 {
    u64::MAX.checked_shr(value.leading_zeros()).unwrap_or(0)
}

impl<R: Entity> Rules<'_, R> {
    /// The bits of `value` that may be set. It is also a bound on the value as an unsigned number.
    pub(super) fn possible_bits(&self, ty: Type, value: Operand<R>) -> u64 {
        self.bits_within(ty, value, MAX_DEPTH)
    }

    pub(super) fn is_non_negative(&self, ty: Type, value: Operand<R>) -> bool {
        self.possible_bits(ty, value) >> (ty.bits() - 1) == 0
    }

    fn bits_within(&self, ty: Type, value: Operand<R>, depth: u32) -> u64 {
        let all = ty.unsigned(-1);
        match value {
            Imm(constant) => return ty.unsigned(constant),
            _ if depth == 0 => return all,
            _ => {}
        }
        let bits = |operand| self.bits_within(ty, operand, depth - 1);
        let in_range = |count: i64| (0..ty.bits().into()).contains(&count);
        all & match self.definition(value) {
            Inst::Compare { .. } => 1,
            Inst::Select { then, otherwise, .. } => bits(then) | bits(otherwise),
            Inst::Unary { op: UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount, .. } => {
                filled(ty.bits().into())
            }
            Inst::Convert {
                op: Conversion::ZeroExtend | Conversion::Truncate, from, src, ..
            } => self.bits_within(from, src, depth - 1),
            Inst::Convert { op: Conversion::SignExtend, from, src, .. } => {
                from.normalize(self.bits_within(from, src, depth - 1) as i64) as u64
            }
            Inst::Binary { op, lhs, rhs, .. } => match (op, rhs) {
                (And, _) => bits(lhs) & bits(rhs),
                (Or | Xor, _) => bits(lhs) | bits(rhs),
                (Add, _) => bits(lhs).checked_add(bits(rhs)).map_or(all, filled),
                (Shl, Imm(count)) if in_range(count) => bits(lhs) << count,
                (LShr, Imm(count)) if in_range(count) => bits(lhs) >> count,
                (URem, Imm(divisor)) if divisor != 0 => filled(ty.unsigned(divisor) - 1),
                (UDiv, Imm(divisor)) if divisor != 0 => filled(bits(lhs) / ty.unsigned(divisor)),
                _ => all,
            },
            _ => all,
        }
    }

    /// Whether `value` is the sign extension of its own low bits of type `narrow`.
    pub(super) fn is_sign_extended(&self, ty: Type, value: Operand<R>, narrow: Type) -> bool {
        match self.definition(value) {
            Inst::Convert { op: Conversion::SignExtend, from, .. } => from.size() <= narrow.size(),
            Inst::Binary { op: AShr, rhs: Imm(count), .. } => {
                (i64::from(ty.bits() - narrow.bits())..ty.bits().into()).contains(&count)
            }
            _ => self.possible_bits(ty, value) >> (narrow.bits() - 1) == 0,
        }
    }
}
