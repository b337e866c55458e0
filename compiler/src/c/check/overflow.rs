//! `__builtin_add_overflow` and its like, as expressions.

use super::expansion::Expansion;
use super::{Checker, Purpose};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId};
use crate::c::token::Position;
use crate::c::types::{Integer, Type};
use crate::c::unit::Checked;

impl Expansion<'_, '_> {
    /// An integer that is no wider than `half`, as the low and high halves of one twice as wide.
    fn widen(&mut self, value: ExpressionId, half: Type) -> Checked<(ExpressionId, ExpressionId)> {
        let value = self.keep(value);
        let is_negative = self.compare_int(value, Comparison::Less, 0)?;
        let high = self.check.negate(is_negative, self.at)?;
        let [low, high] = [value, high].map(|it| self.check.convert(it, half));
        Ok((low, high))
    }

    /// The high half of the product of two halves. For 128 bits, from four products of digits.
    fn high_product(&mut self, left: ExpressionId, right: ExpressionId) -> Checked<ExpressionId> {
        use Arithmetic::{Add, Multiply, ShiftRight};
        let low = |this: &mut Self, value| this.check.convert(value, Type::UNSIGNED_LONG);
        let high = |this: &mut Self, value| this.compute_int(value, ShiftRight, 64);
        let wide = Type::integer(Integer::UnsignedInt128);
        if self.check.ty(left) != wide {
            let left = self.check.convert(left, wide);
            let product = self.compute(left, Multiply, right)?;
            return high(self, product).map(|it| low(self, it));
        }
        let (left_low, right_low) = (low(self, left), low(self, right));
        let (left_high, right_high) = (high(self, left)?, high(self, right)?);
        let wide_low = self.check.convert(left_low, wide);
        let lowest = self.compute(wide_low, Multiply, right_low)?;
        let mut column = high(self, lowest)?;
        let mut total = self.compute(left_high, Multiply, right_high)?;
        for (one, other) in [(left_high, right_low), (left_low, right_high)] {
            let product = self.compute(one, Multiply, other)?;
            let sum = self.compute(product, Add, column)?;
            let sum = self.keep(sum);
            let carry = high(self, sum)?;
            (column, total) = (low(self, sum), self.compute(total, Add, carry)?);
        }
        Ok(total)
    }

    /// The two halves of `left operator right`, wrapping at their joint width.
    fn wide_arithmetic(
        &mut self,
        operator: Arithmetic,
        (left, left_high): (ExpressionId, ExpressionId),
        (right, right_high): (ExpressionId, ExpressionId),
    ) -> Checked<(ExpressionId, ExpressionId)> {
        let low = self.compute(left, operator, right)?;
        let low = self.keep(low);
        if operator == Arithmetic::Multiply {
            let mut high = self.high_product(left, right)?;
            for (one, other) in [(left, right_high), (left_high, right)] {
                let product = self.compute(one, operator, other)?;
                high = self.compute(high, Arithmetic::Add, product)?;
            }
            return Ok((low, high));
        }
        let (less, greater) = if operator == Arithmetic::Add { (low, left) } else { (left, right) };
        let carry = self.compare(less, Comparison::Less, greater)?;
        let high = self.compute(left_high, operator, right_high)?;
        Ok((low, self.compute(high, operator, carry)?))
    }
}

impl Checker<'_> {
    /// `add_overflow_p` and its like, which have a value of the result's type in place of a pointer.
    pub(super) fn would_overflow(
        &mut self,
        operator: Arithmetic,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        if self.bit_field_width(arguments[2]).is_some() {
            return self.unit.unsupported(at, "testing for overflow of a bit-field");
        }
        let example = self.value(arguments[2])?;
        if let Some(overflows) =
            self.known_overflow(operator, [arguments[0], arguments[1], example])
        {
            return Ok(self.integer(overflows.into(), Type::BOOL, at));
        }
        let result = self.temporary(self.ty(example), at);
        let result = self.local(result, at);
        let operands = [arguments[0], arguments[1], self.address_of_place(result, at)];
        let test = self.overflow(operator, None, &operands, at)?;
        Ok(self.sequence(example, test))
    }

    /// The answer for constants of at most 64 bits, which programs put in static assertions.
    fn known_overflow(
        &mut self,
        operator: Arithmetic,
        arguments: [ExpressionId; 3],
    ) -> Option<bool> {
        let [left, right, example] = arguments.map(|id| {
            let ty = self.types().as_integer(self.ty(id)).filter(|it| it.size() <= 8)?;
            Some((self.unit.evaluator(&self.body).integer(id)?, ty))
        });
        let (left, right, ty) = (left?.0, right?.0, example?.1);
        let exact = match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            _ => left.saturating_mul(right),
        };
        Some(!ty.can_represent(exact, &self.types().model))
    }

    /// Computes the exact result in two halves, stores it, and compares it with what was stored.
    pub(super) fn overflow(
        &mut self,
        operator: Arithmetic,
        fixed: Option<Integer>,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut values = [arguments[0], arguments[1], arguments[2]];
        for (index, value) in values.iter_mut().enumerate() {
            *value = match fixed.map(Type::integer) {
                Some(ty) if index < 2 => {
                    self.convert_for(Purpose::Argument(index + 1), *value, ty)?
                }
                _ => self.value(*value)?,
            };
        }
        let [left, right, pointer] = values;
        let target = self.dereference(pointer, at)?;
        let mut half = Type::UNSIGNED_LONG;
        for operand in [left, right, target] {
            let ty = self.ty(operand);
            match self.types().as_integer(ty) {
                Some(Integer::Int128 | Integer::UnsignedInt128) => {
                    half = Type::integer(Integer::UnsignedInt128);
                }
                Some(_) => {}
                None => return self.unit.fail_on_type(at, "expected an integer, not '{}'", ty),
            }
        }
        let is_signed = |value| self.types().is_signed(self.ty(value));
        let is_unsigned_product =
            operator == Arithmetic::Multiply && !is_signed(left) && !is_signed(right);
        let mut code = self.expand(at);
        let (left, right) = (code.widen(left, half)?, code.widen(right, half)?);
        let (low, high) = code.wide_arithmetic(operator, left, right)?;
        let stored = code.check.assign(target, low, at)?;
        let (stored_low, stored_high) = code.widen(stored, half)?;
        let low_differs = code.compare(low, Comparison::NotEqual, stored_low)?;
        let high_differs = code.compare(high, Comparison::NotEqual, stored_high)?;
        let mut differs = code.compute(low_differs, Arithmetic::Or, high_differs)?;
        if is_unsigned_product {
            // It can reach the sign bit of the high half, but is never a negative number.
            differs = code.compute(differs, Arithmetic::Or, stored_high)?;
        }
        code.finish(differs, Type::BOOL)
    }
}
