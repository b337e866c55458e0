//! Shapes of expression that optimizers look for, and near misses of them.

use super::Builder;
use super::integer::is_integer;
use crate::generate::c::expression::{Binary, ExpressionId, Relation, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::types::{Integer, Type};

impl Builder<'_, '_> {
    pub(super) fn idiom(&mut self) -> Option<ExpressionId> {
        self.apply(&[
            (3, None, Self::narrowed_operation),
            (3, None, Self::narrowed_shift),
            (5, Some(Feature::Division), Self::division_by_constant),
            (2, None, Self::multiplication_by_constant),
            (2, None, Self::rotation),
            (3, None, Self::bit_extraction),
            (2, None, Self::cast_chain),
            (3, None, Self::constant_chain),
            (3, None, Self::identity),
            (3, Some(Feature::Conditional), Self::extremum),
            (2, Some(Feature::Logical), Self::decided_logical),
        ])
    }

    pub(super) fn comparison_idiom(&mut self) -> Option<ExpressionId> {
        self.apply(&[
            (3, None, Self::comparison_of_casts),
            (2, None, Self::comparison_of_widths),
            (2, Some(Feature::Logical), Self::range_check),
            (1, Some(Feature::Logical), Self::decided_logical),
        ])
    }

    /// A simple operand to use several times. `None` if it turns out to be volatile.
    fn reusable(&mut self) -> Option<ExpressionId> {
        let (id, effects) = self.watched(|this| this.within(0, Self::integer));
        (effects.writes == 0).then_some(id)
    }

    /// A random integer expression, cast to `integer`.
    fn integer_as(&mut self, integer: Integer) -> ExpressionId {
        let (operand, ty) = (self.integer(), Type::Integer(integer));
        if self.nodes[operand].ty == ty { operand } else { self.nodes.cast(operand, ty) }
    }

    /// A type with fewer than 64 bits.
    fn short_integer(&mut self) -> Integer {
        let integer = self.sized_integer(65);
        if integer.size() == 8 { Integer::Int.with_sign(integer.is_signed()) } else { integer }
    }

    /// A divisor from each of the classes that need their own multiplier or shift sequence.
    pub(super) fn divisor(&mut self, integer: Integer) -> ExpressionId {
        let magnitude = match self.choices.below(6) {
            0 | 1 => self.choices.pick(&[3, 5, 6, 7, 9, 10, 11, 14, 19, 25, 60, 100, 641, 1000]),
            2 => 1 << self.choices.below(integer.width() as usize),
            3 => self.between(1, 300).into(),
            _ => self.choices.boundary_bits(integer.width()).max(1),
        };
        let is_negative = self.choices.percent(15);
        self.nodes.integer(if is_negative { magnitude.wrapping_neg() } else { magnitude }, integer)
    }

    fn division_by_constant(&mut self) -> Option<ExpressionId> {
        let integer = self.sized_integer(20);
        let mut dividend = self.integer_as(integer);
        if self.choices.percent(30) {
            // Small values are the common ones; their complements have the top bit set.
            dividend = self.nodes.unary(Unary::Complement, dividend);
        }
        let other = if self.choices.percent(25) { self.wide_integer() } else { integer };
        let divisor = self.divisor(other);
        Some(self.nodes.binary(
            self.choices.pick(&[Binary::Divide, Binary::Remainder]),
            dividend,
            divisor,
        ))
    }

    fn multiplication_by_constant(&mut self) -> Option<ExpressionId> {
        let factor = self.integer();
        let constant = (1 << self.between(1, 12)) + self.choices.pick(&[0, 1, -1, 2, 4]);
        let sign = if self.choices.percent(20) { -1 } else { 1 };
        Some(self.nodes.with_int(Binary::Multiply, factor, sign * constant))
    }

    /// `(narrow)((wide)a op (wide)b)`
    fn narrowed_operation(&mut self) -> Option<ExpressionId> {
        let (narrow, other) = (self.short_integer(), self.short_integer());
        let wide = Type::Integer(self.wide_integer());
        let (left, right) = (self.integer_as(narrow), self.integer_as(other));
        let (left, operator) = (self.nodes.coerce(left, wide), self.binary_operator());
        let result = self.nodes.binary(operator, left, right);
        Some(self.nodes.cast(result, Type::Integer(narrow)))
    }

    /// A shift whose count is valid only in the wide type that it is done in.
    fn narrowed_shift(&mut self) -> Option<ExpressionId> {
        let narrow = self.short_integer();
        let wide = if narrow.size() == 4 { Integer::Long } else { self.wide_integer() };
        let operator = self.choices.pick(&[Binary::ShiftRight, Binary::ShiftLeft]);
        let wide = wide.with_sign(operator == Binary::ShiftRight && self.choices.percent(50));
        let source = if self.choices.percent(60) { narrow } else { wide };
        let value = self.integer_as(source);
        let value = self.nodes.coerce(value, Type::Integer(wide));
        let count = if self.choices.percent(70) {
            self.int_between(narrow.width() - 1, wide.width() - 1)
        } else {
            let count = self.integer_leaf();
            self.nodes.with_int(Binary::And, count, i64::from(wide.width()) - 1)
        };
        let shifted = self.nodes.binary(operator, value, count);
        let (narrowed, other) =
            (self.nodes.cast(shifted, Type::Integer(narrow)), self.integer_leaf());
        Some(self.nodes.binary(Binary::Xor, narrowed, other))
    }

    /// A rotation, or the same shape with a signed operand or counts that do not add up.
    fn rotation(&mut self) -> Option<ExpressionId> {
        let integer = self.sized_integer(15).with_sign(self.choices.percent(10));
        let (value, width) = (self.reusable()?, i64::from(integer.width()));
        let value = self.nodes.cast(value, Type::Integer(integer));
        let counts = if self.choices.percent(70) {
            let count = i64::from(self.between(1, integer.width() - 1));
            let slip = i64::from(self.choices.percent(15));
            [count, width - count - slip].map(|count| self.nodes.int(count))
        } else {
            let count = self.reusable()?;
            let negated = self.nodes.unary(Unary::Negate, count);
            [count, negated].map(|count| self.nodes.with_int(Binary::And, count, width - 1))
        };
        let first = self.choices.below(2);
        let high = self.nodes.binary(Binary::ShiftLeft, value, counts[first]);
        let low = self.nodes.binary(Binary::ShiftRight, value, counts[1 - first]);
        Some(self.nodes.binary(
            self.choices.pick(&[Binary::Or, Binary::Or, Binary::Xor, Binary::Add]),
            high,
            low,
        ))
    }

    /// `(x >> a) & mask` or `(x << a) >> b`
    fn bit_extraction(&mut self) -> Option<ExpressionId> {
        let integer = self.wide_integer();
        let [first, second] = [(); 2].map(|()| i64::from(self.between(1, integer.width() - 1)));
        if self.choices.percent(50) {
            let value = self.integer_as(integer);
            let shifted = self.nodes.with_int(Binary::ShiftRight, value, first / 2);
            let mask = self.nodes.integer((1 << second) - 1, integer);
            return Some(self.nodes.binary(Binary::And, shifted, mask));
        }
        let value = self.integer_as(integer.with_sign(false));
        let raised = self.nodes.with_int(Binary::ShiftLeft, value, first);
        let raised = self.nodes.coerce(raised, Type::Integer(integer));
        Some(self.nodes.with_int(Binary::ShiftRight, raised, self.choices.pick(&[first, second])))
    }

    fn cast_chain(&mut self) -> Option<ExpressionId> {
        let mut value = self.integer();
        for _ in 0..self.between(2, 3) {
            let ty = self.integer_type();
            value = self.nodes.cast(value, ty);
        }
        Some(value)
    }

    /// `(x op a) op b`, whose constants an optimizer merges.
    fn constant_chain(&mut self) -> Option<ExpressionId> {
        let (mut value, mut operator) = (self.integer(), self.binary_operator());
        for _ in 0..2 {
            let integer = self.nodes[value].ty.promoted_integer();
            let constant = match operator.is_shift() {
                true => self.int_between(1, integer.width() - 1),
                false => self.divisor(integer),
            };
            value = self.nodes.binary(operator, value, constant);
            if self.choices.percent(40) {
                operator = self.binary_operator();
            }
        }
        Some(value)
    }

    /// `(x op y) op x`, or an operation with a neutral or absorbing constant.
    fn identity(&mut self) -> Option<ExpressionId> {
        let (first, second) = (self.reusable()?, self.reusable()?);
        let (inner, outer) = (self.binary_operator(), self.binary_operator());
        let special = self.nodes.int(self.choices.pick(&[0, 1, -1, 2]));
        let right = self.choices.pick(&[second, second, first, special]);
        let combined = self.nodes.binary(inner, first, right);
        Some(self.nodes.binary(outer, combined, self.choices.pick(&[first, second])))
    }

    /// A minimum, maximum or absolute value, or a division that only its test makes safe.
    fn extremum(&mut self) -> Option<ExpressionId> {
        let (first, second) = (self.reusable()?, self.reusable()?);
        let relation = self.choices.pick(&Relation::ALL[..4]);
        let (condition, then, otherwise) = if self.chance(Feature::Division, 30) {
            let divisor = self.nodes.with_int(Binary::And, second, self.choices.pick(&[1, 3, 6]));
            (divisor, self.nodes.binary(Binary::Divide, first, divisor), first)
        } else if self.choices.percent(30) {
            (
                self.nodes.compare_int(relation, first, 0),
                self.nodes.unary(Unary::Negate, first),
                first,
            )
        } else {
            (self.nodes.compare(relation, first, second), first, second)
        };
        Some(self.nodes.conditional(condition, then, otherwise))
    }

    /// `effect && 0`, `1 || effect` and their kin.
    fn decided_logical(&mut self) -> Option<ExpressionId> {
        let effect = self.side_effect()?;
        let constant = self.nodes.int(self.choices.pick(&[0, 0, 1, 256]));
        let (left, right) =
            if self.choices.percent(25) { (constant, effect) } else { (effect, constant) };
        Some(self.nodes.logical(self.choices.percent(50), left, right))
    }

    /// A value that is often zero only because of its cast.
    pub(super) fn truncated_condition(&mut self) -> Option<ExpressionId> {
        let narrow = self.short_integer();
        let high = self.nodes.integer(1 << narrow.width(), Integer::Long);
        let value = match self.choices.below(4) {
            0 => high,
            1 => {
                let truth = self.truth();
                self.nodes.binary(Binary::Or, truth, high)
            }
            _ => {
                let value = self.integer();
                let lowest = narrow.width() - self.between(0, 1);
                let mask = self.nodes.integer(!0 << lowest | 1, Integer::Long);
                self.nodes.binary(Binary::And, value, mask)
            }
        };
        Some(self.nodes.cast(value, Type::Integer(narrow)))
    }

    /// A comparison that may be done in a narrower type only if its casts are kept.
    fn comparison_of_casts(&mut self) -> Option<ExpressionId> {
        let narrow = self.short_integer();
        let outer = match self.choices.percent(50) {
            true => narrow.with_sign(!narrow.is_signed()),
            false => self.wide_integer(),
        };
        let left = self.integer_as(narrow);
        let left = self.nodes.cast(left, Type::Integer(outer));
        let other = narrow.with_sign(self.choices.percent(50));
        let right = match self.choices.below(3) {
            0 => return Some(self.compare_at_edge(left)),
            1 => self.literal(other),
            _ => self.integer_as(other),
        };
        Some(self.nodes.compare(self.choices.pick(&Relation::ALL), left, right))
    }

    /// A narrow load in a 64-bit comparison, which goes wrong if the load is widened.
    fn comparison_of_widths(&mut self) -> Option<ExpressionId> {
        let size = self.choices.pick(&[4, 4, 2, 1]);
        let load = self.read(&|types, ty| is_integer(types, ty) && types.size(ty) == size)?;
        let wide = Integer::Long.with_sign(self.choices.percent(60));
        if self.choices.percent(40) {
            let widened = self.nodes.cast(load, Type::Integer(wide));
            return Some(self.compare_at_edge(widened));
        }
        let other = self.integer_as(wide);
        let (left, right) = if self.choices.percent(50) { (load, other) } else { (other, load) };
        Some(self.nodes.compare(self.choices.pick(&Relation::ALL), left, right))
    }

    /// Two tests of one value, which an optimizer merges.
    fn range_check(&mut self) -> Option<ExpressionId> {
        let value = self.reusable()?;
        let [low, high] = [(); 2].map(|()| self.compare_at_edge(value));
        Some(self.nodes.logical(self.choices.percent(50), low, high))
    }
}
