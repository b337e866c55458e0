//! `i128` arithmetic on halves, without branches.

use super::{Halves, constant};
use crate::builder::{Builder, Held};
use crate::ir::BinaryOp::{self, *};
use crate::ir::Condition::{self, *};
use crate::ir::{Conversion, Libcall, Type, UnaryOp};

impl Builder<'_> {
    pub(super) fn wide_arithmetic(&mut self, op: BinaryOp, lhs: Held, rhs: Held) -> Held {
        let (a, b) = (lhs.halves(), rhs.halves());
        let halves = match op {
            And | Or | Xor => [0, 1].map(|index| self.apply(a[index], op, b[index])),
            Add | Sub => self.add_or_subtract(op, a, b),
            Mul => self.multiply(a, b),
            Shl | LShr | AShr => self.shift(op, a, b[0]),
            _ => return self.libcall(Libcall::Binary(op, lhs.ty), &[lhs, rhs]),
        };
        self.join(Type::I128, halves)
    }

    fn add_or_subtract(&mut self, op: BinaryOp, a: Halves, b: Halves) -> Halves {
        let low = self.apply(a[0], op, b[0]);
        let carry = if op == Add { self.test(low, ULt, a[0]) } else { self.test(a[0], ULt, b[0]) };
        let carry = self.converted(Conversion::ZeroExtend, carry, Type::I64);
        let high = self.apply(a[1], op, b[1]);
        [low, self.apply(high, op, carry)]
    }

    fn multiply(&mut self, a: Halves, b: Halves) -> Halves {
        let mut high = self.apply(a[0], UMulHigh, b[0]);
        for index in [0, 1] {
            let cross = self.apply(a[index], Mul, b[1 - index]);
            high = self.apply(high, Add, cross);
        }
        [self.apply(a[0], Mul, b[0]), high]
    }

    /// Bits cross from the `source` half into the `target` half.
    fn shift(&mut self, op: BinaryOp, [low, high]: Halves, count: Held) -> Halves {
        let (source, target, along, back) =
            if op == Shl { (low, high, Shl, LShr) } else { (high, low, LShr, Shl) };
        let near = self.apply_constant(count, And, 63);
        let shifted = self.apply(source, op, near);
        let emptied = match op {
            AShr => self.apply_constant(high, AShr, 63),
            _ => constant(Type::I64, 0),
        };
        let is_far = self.apply_constant(count, And, 64);
        let is_far = self.test_zero(is_far, Ne);
        let mut halves = [emptied, shifted];
        if is_far.constant() != Some(1) {
            // Two steps, because a count of zero would make one of 64.
            let (step, rest) =
                (self.apply_constant(source, back, 1), self.apply_constant(near, Xor, 63));
            let (crossing, staying) =
                (self.apply(step, back, rest), self.apply(target, along, near));
            let merged = self.apply(staying, Or, crossing);
            halves = self.choose_halves(is_far, halves, [shifted, merged]);
        }
        if op == Shl { halves } else { [halves[1], halves[0]] }
    }

    pub(super) fn integer_unary(&mut self, op: UnaryOp, value: Held) -> Held {
        if op == UnaryOp::Neg {
            return self.apply(constant(Type::I128, 0), Sub, value);
        }
        let [low, high] = value.halves().map(|half| self.apply_unary(op, half));
        let count = match op {
            UnaryOp::Not => return self.join(Type::I128, [low, high]),
            UnaryOp::Bswap => return self.join(Type::I128, [high, low]),
            UnaryOp::Popcount => self.apply(low, Add, high),
            _ => {
                let first = if op == UnaryOp::Clz { high } else { low };
                let runs_on = self.test(first, Eq, constant(Type::I64, 64));
                let both = self.apply(low, Add, high);
                self.choose(runs_on, both, first)
            }
        };
        self.widen(Conversion::ZeroExtend, count)
    }

    pub(super) fn widen(&mut self, extension: Conversion, value: Held) -> Held {
        let low = self.resized(extension, value, Type::I64);
        let high = match extension {
            Conversion::SignExtend => self.apply_constant(low, AShr, 63),
            _ => constant(Type::I64, 0),
        };
        self.join(Type::I128, [low, high])
    }

    pub(super) fn compare_integers(&mut self, condition: Condition, a: Halves, b: Halves) -> Held {
        let unsigned = match condition {
            Eq | Ne => {
                let [low, high] = [0, 1].map(|index| self.apply(a[index], Xor, b[index]));
                let differences = self.apply(low, Or, high);
                return self.test_zero(differences, condition);
            }
            SLt => ULt,
            SLe => ULe,
            SGt => UGt,
            SGe => UGe,
            _ => condition,
        };
        let (by_low, by_high) = (self.test(a[0], unsigned, b[0]), self.test(a[1], condition, b[1]));
        let is_tie = self.test(a[1], Eq, b[1]);
        self.choose(is_tie, by_low, by_high)
    }

    /// Adds, for the checked interpreter, narrow operations that are undefined just if this one is.
    pub(super) fn mark_undefined(
        &mut self,
        op: BinaryOp,
        checked: bool,
        [a, b]: [Held; 2],
        result: Held,
    ) {
        if op.is_shift() {
            let is_too_far = self.test(b, UGe, constant(Type::I128, 128));
            let count = self.apply_constant(is_too_far, Shl, 5);
            self.apply(constant(Type::I32, 0), LShr, count);
        }
        if checked {
            let overflows = self.overflows(op, a, b, result);
            let greatest = constant(Type::I32, i32::MAX as u128);
            self.described(&[overflows, greatest], |this| this.checked_binary(Add));
        }
    }

    fn overflows(&mut self, op: BinaryOp, a: Held, b: Held, result: Held) -> Held {
        match op {
            Add | Sub => {
                let went_down = self.test(result, SLt, a);
                let should = self.test_zero(b, if op == Add { SLt } else { SGt });
                self.apply(went_down, Xor, should)
            }
            Shl => {
                let sign = [a.halves()[1], constant(Type::I64, 0)];
                self.described(&sign, |this| this.checked_binary(Shl));
                let restored = self.apply(result, AShr, b);
                self.test(restored, Ne, a)
            }
            _ => self.product_overflows(a, b, result),
        }
    }

    /// A product that wraps loses magnitude, but for 2^127, which only changes its sign.
    fn product_overflows(&mut self, a: Held, b: Held, product: Held) -> Held {
        let negative = [a, b, product].map(|value| self.test_zero(value, SLt));
        let [a, b, product] = [(a, 0), (b, 1), (product, 2)].map(|(value, index)| {
            let negated = self.apply_unary(UnaryOp::Neg, value);
            self.choose(negative[index], negated, value)
        });
        let has_factor = self.test_zero(a, Ne);
        let divisor = self.choose(has_factor, a, constant(Type::I128, 1));
        let quotient = self.apply(product, UDiv, divisor);
        let shrank = self.test(quotient, Ne, b);
        let shrank = self.apply(shrank, And, has_factor);
        let same_signs = self.test(negative[0], Eq, negative[1]);
        let flipped = self.apply(same_signs, And, negative[2]);
        self.apply(shrank, Or, flipped)
    }
}
