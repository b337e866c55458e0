//! Division and remainder by a constant, as a multiplication by its scaled reciprocal. The bounds on the
//! error are those of Granlund and Montgomery.

use super::Rules;
use crate::entity::Entity;
use crate::ir::BinaryOp::*;
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::Imm;
use crate::ir::{BinaryOp, Inst, Operand, Type};

/// The least `(multiplier, shift)`, with a shift of at least `least_shift`, for which
/// `x * multiplier >> shift` is `x / divisor` for every `x` up to `1 << bits`, or below it if
/// that is the width. The divisor is not a power of two.
fn reciprocal(divisor: u64, bits: u32, least_shift: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let candidates = (least_shift.max(bits)..=128).map(|shift| {
        let below_power = u128::MAX >> (128 - shift);
        (below_power / divisor + 1, shift, divisor - 1 - below_power % divisor)
    });
    let mut exact = candidates.filter(|&(_, shift, error)| error <= 1 << (shift - bits));
    exact
        .next()
        .map(|(multiplier, shift, _)| (multiplier, shift))
        .expect("the error is below the divisor")
}

impl<R: Entity> Rules<'_, R> {
    pub(super) fn division(&mut self, inst: Inst<R>) -> Option<Inst<R>> {
        let Inst::Binary { op, ty, dst, lhs, rhs: Imm(divisor), .. } = inst else { return None };
        if op == URem && ty.unsigned(divisor).is_power_of_two() {
            return Some(self.operation(dst, And, lhs, Imm(ty.normalize(divisor.wrapping_sub(1)))));
        }
        let quotient = match op {
            _ if matches!(divisor, -1..=1) => return None,
            SDiv | SRem => self.signed_quotient(ty, lhs, divisor),
            UDiv | URem => self.unsigned_quotient(ty, lhs, ty.unsigned(divisor)),
            _ => return None,
        };
        if matches!(op, SDiv | UDiv) {
            return Some(self.copy(dst, quotient));
        }
        let multiple = self.body.binary(Mul, ty, quotient, Imm(divisor));
        Some(self.operation(dst, Sub, lhs, multiple))
    }

    fn shift(&mut self, op: BinaryOp, ty: Type, value: Operand<R>, count: u32) -> Operand<R> {
        self.body.binary(op, ty, value, Imm(count.into()))
    }

    fn unsigned_quotient(&mut self, ty: Type, value: Operand<R>, divisor: u64) -> Operand<R> {
        if divisor.is_power_of_two() {
            return self.shift(LShr, ty, value, divisor.ilog2());
        }
        let bits = (self.possible_bits(ty, value) | 1).ilog2() + 1;
        let (multiplier, shift) = reciprocal(divisor, bits, ty.bits());
        if ty == Type::I64 {
            let high = self.body.binary(UMulHigh, ty, value, Imm(multiplier as i64));
            if multiplier >> 64 == 0 {
                return self.shift(LShr, ty, high, shift - 64);
            }
            // The multiplier's 65th bit adds the value once more. Halving first keeps the carry.
            let difference = self.body.binary(Sub, ty, value, high);
            let half = self.shift(LShr, ty, difference, 1);
            let mean = self.body.binary(Add, ty, half, high);
            return self.shift(LShr, ty, mean, shift - 65);
        }
        let wide = self.body.convert(ZeroExtend, ty, Type::I64, value);
        let quotient = if multiplier >> 32 == 0 {
            let product = self.body.binary(Mul, Type::I64, wide, Imm(multiplier as i64));
            self.shift(LShr, Type::I64, product, shift)
        } else {
            let product = self.body.binary(Mul, Type::I64, wide, Imm(i64::from(multiplier as u32)));
            let high = self.shift(LShr, Type::I64, product, 32);
            let sum = self.body.binary(Add, Type::I64, high, wide);
            self.shift(LShr, Type::I64, sum, shift - 32)
        };
        self.body.convert(Truncate, Type::I64, ty, quotient)
    }

    fn signed_quotient(&mut self, ty: Type, value: Operand<R>, divisor: i64) -> Operand<R> {
        let magnitude = divisor.unsigned_abs();
        let sign = self.shift(AShr, ty, value, ty.bits() - 1);
        let quotient = if magnitude.is_power_of_two() {
            // A negative value is raised by the divisor less one, so that it rounds toward zero.
            let bias = self.shift(LShr, ty, sign, ty.bits() - magnitude.ilog2());
            let raised = self.body.binary(Add, ty, value, bias);
            self.shift(AShr, ty, raised, magnitude.ilog2())
        } else {
            let floor = self.signed_floor(ty, value, magnitude);
            self.body.binary(Sub, ty, floor, sign)
        };
        if divisor < 0 { self.body.binary(Sub, ty, Imm(0), quotient) } else { quotient }
    }

    /// The quotient, less one if the value is negative.
    fn signed_floor(&mut self, ty: Type, value: Operand<R>, magnitude: u64) -> Operand<R> {
        let (multiplier, shift) = reciprocal(magnitude, ty.bits() - 1, ty.bits());
        let multiplier = multiplier as i64;
        if ty == Type::I64 {
            let high = self.body.binary(SMulHigh, ty, value, Imm(multiplier));
            // A multiplier that reads as negative has left the value out of the upper half once.
            let high = if multiplier < 0 { self.body.binary(Add, ty, high, value) } else { high };
            return self.shift(AShr, ty, high, shift - 64);
        }
        let wide = self.body.convert(SignExtend, ty, Type::I64, value);
        let product = self.body.binary(Mul, Type::I64, wide, Imm(multiplier));
        let floor = self.shift(AShr, Type::I64, product, shift);
        self.body.convert(Truncate, Type::I64, ty, floor)
    }
}
