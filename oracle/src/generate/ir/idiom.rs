//! Short sequences that optimizers rewrite, and near misses that they must leave alone.

use super::Writer;
use super::arithmetic::{INTEGER_CONDITIONS, SHIFTS, TOTAL_OPERATIONS};
use super::value::{I8, I16, I32, I64, Type, Value};

impl Writer<'_, '_> {
    pub(super) fn idiom(&mut self) {
        let idioms: [fn(&mut Self, &Value) -> Value; 9] = [
            Self::constant_chain,
            Self::widened_operation,
            Self::widened_comparison,
            Self::cast_chain,
            Self::rotation,
            Self::shift_pair,
            Self::extremum,
            Self::checked_operation,
            Self::combined_truths,
        ];
        let value = self.any_integer();
        let result = self.choices.pick(&idioms)(self, &value);
        self.offer(result);
    }

    /// The same operation twice, around code that may change its operands.
    pub(super) fn repetition(&mut self) {
        let left = self.any_integer();
        let right = self.operand_or_constant(left.ty);
        let operation = self.choices.pick(&TOTAL_OPERATIONS);
        let first = self.binary(operation, &left, &right);
        self.offer(first);
        self.statement();
        let (left, right) = if self.choices.percent(30) { (right, left) } else { (left, right) };
        let second = self.binary(operation, &left, &right);
        self.offer(second);
    }

    /// A float's sign is cleared in its bits, or it is scaled by a power of two or nearly one.
    pub(super) fn float_idiom(&mut self) {
        const FACTORS: [&str; 8] = ["1.0", "2.0", "-2.0", "0.25", "3.0", "0.75", "1e-40", "-1.0"];
        let ty = self.float_type();
        let value = self.operand(ty);
        let result = if self.choices.percent(35) {
            let bits = self.bits_of(&value);
            let cleared = self.immediate("and", &bits, u64::MAX >> (65 - ty.width()));
            self.cast("bitcast", &cleared, ty)
        } else {
            let (operation, factor) =
                (self.choices.pick(&["fdiv", "fmul"]), self.choices.pick(&FACTORS));
            self.binary(operation, &value, &ty.spelled(factor))
        };
        self.offer(result);
    }

    fn constant_chain(&mut self, value: &Value) -> Value {
        let mut operation = self.choices.pick(&TOTAL_OPERATIONS);
        let mut value = value.clone();
        for _ in 0..self.choices.between(2, 3) {
            let constant = self.constant(value.ty);
            value = self.binary(operation, &value, &constant);
            if self.choices.percent(35) {
                operation = self.choices.pick(&TOTAL_OPERATIONS);
            }
        }
        value
    }

    fn wider_than(&mut self, ty: Type) -> Type {
        if ty.width() < 32 { self.choices.pick(&[I32, I64]) } else { I64 }
    }

    /// `value` narrowed, if it is an `i64`, and then extended. Also gives the narrow type.
    fn extended(&mut self, value: &Value) -> (Type, Value) {
        let narrow = if value.ty == I64 { self.choices.pick(&[I32, I16, I8]) } else { value.ty };
        let (value, wide) = (self.convert(value, narrow), self.wider_than(narrow));
        (narrow, self.convert(&value, wide))
    }

    /// Either a constant, which need not fit `narrow`, or an extension of either sign.
    fn extended_partner(&mut self, narrow: Type, wide: Type) -> Value {
        if self.choices.percent(45) {
            let width = self.choices.pick(&[narrow.width(), wide.width()]);
            return wide.literal(self.choices.boundary_bits(width));
        }
        let value = self.operand(narrow);
        self.convert(&value, wide)
    }

    fn widened_operation(&mut self, value: &Value) -> Value {
        let (narrow, wide) = self.extended(value);
        let result = match self.choices.below(3) {
            0 => self.shift(&wide),
            1 if self.uses(super::Feature::Division, 100) => self.divide(&wide),
            _ => {
                let partner = self.extended_partner(narrow, wide.ty);
                let operation = self.choices.pick(&TOTAL_OPERATIONS);
                self.binary(operation, &wide, &partner)
            }
        };
        self.convert(&result, narrow)
    }

    fn widened_comparison(&mut self, value: &Value) -> Value {
        let (narrow, wide) = self.extended(value);
        let partner = self.extended_partner(narrow, wide.ty);
        let condition = self.choices.pick(&INTEGER_CONDITIONS);
        self.compare(condition, &wide, &partner)
    }

    fn cast_chain(&mut self, value: &Value) -> Value {
        (0..3).fold(value.clone(), |value, _| {
            let to = self.choices.pick(&[I8, I16, I32, I64]);
            self.convert(&value, to)
        })
    }

    /// At most one part is wrong, so that nothing else keeps an optimizer from it.
    fn rotation(&mut self, value: &Value) -> Value {
        let (ty, width) = (value.ty, value.ty.width() as usize);
        let miss = self.choices.pick(&["", "", "count", "count", "shift", "join"]);
        let (up, down) = if self.choices.percent(50) {
            let count = self.index_below(ty, width);
            let wholes = if miss == "count" { [width / 2, width - 1] } else { [0, width] };
            let negated = match self.choices.pick(&wholes) {
                0 => self.unary("neg", &count),
                whole => self.binary("sub", &ty.spelled(whole), &count),
            };
            (count, self.immediate("and", &negated, width as u64 - 1))
        } else {
            let count = self.choices.between(1, width - 1);
            (ty.spelled(count), ty.spelled(width - count - usize::from(miss == "count")))
        };
        let high = self.binary("shl", value, &up);
        let low = self.binary(if miss == "shift" { "ashr" } else { "lshr" }, value, &down);
        let join = if miss == "join" { self.choices.pick(&["xor", "add"]) } else { "or" };
        self.binary(join, &high, &low)
    }

    fn shift_pair(&mut self, value: &Value) -> Value {
        let width = value.ty.width() as usize;
        let first = self.choices.below(width);
        let second = if self.choices.percent(50) { first } else { self.choices.below(width) };
        [first, second].into_iter().fold(value.clone(), |value, count| {
            let operation = self.choices.pick(&SHIFTS);
            self.immediate(operation, &value, count as u64)
        })
    }

    /// A minimum, a maximum or an absolute value.
    fn extremum(&mut self, value: &Value) -> Value {
        let (bound, other) = if self.choices.percent(30) {
            (value.ty.literal(0), self.unary("neg", value))
        } else {
            let other = self.operand_or_constant(value.ty);
            (other.clone(), other)
        };
        let condition = self.choices.pick(&INTEGER_CONDITIONS);
        let test = self.compare(condition, value, &bound);
        self.select(&test, value, &other)
    }

    /// Signed arithmetic on operands too short to overflow.
    fn checked_operation(&mut self, value: &Value) -> Value {
        let (ty, half) = (value.ty, u64::from(value.ty.width() / 2));
        let operation = self.choices.pick(&["add", "sub", "mul", "shl"]);
        let (left, right) = if operation == "shl" {
            (self.immediate("lshr", value, half), self.index_below(ty, half as usize))
        } else {
            let other = self.operand(ty);
            (self.immediate("ashr", value, half), self.immediate("ashr", &other, half))
        };
        self.binary(&format!("{operation} checked"), &left, &right)
    }

    fn combined_truths(&mut self, value: &Value) -> Value {
        let [first, second] = [(); 2].map(|()| {
            let (condition, bound) =
                (self.choices.pick(&INTEGER_CONDITIONS), self.constant(value.ty));
            self.compare(condition, value, &bound)
        });
        let operation = self.choices.pick(&["and", "or", "xor", "sub"]);
        let both = self.binary(operation, &first, &second);
        let (condition, bound) = (self.choices.pick(&INTEGER_CONDITIONS), self.choices.bits(1));
        self.compare(condition, &both, &I32.literal(bound))
    }
}
