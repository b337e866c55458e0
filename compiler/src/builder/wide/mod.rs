//! The types of 16 bytes, which exist only on the builder's stack.
//!
//! A wide value is a pair of operands. Each operation on it is described again as operations on those
//! halves, or as a [`Libcall`](crate::ir::Libcall), and it is passed as an aggregate of one field. So
//! no pass, allocator or interpreter has a wide register to handle.
//!
//! An expansion names its values instead of stacking them. Every [`Held`] in it is borrowed from
//! [`Builder::borrowed`], and can be used any number of times until the expansion ends.

mod call;
mod float;
mod integer;

use super::Builder;
use super::stack::{Delayed, Held};
use crate::ir::{BinaryOp, Condition, Conversion, Operand, Type, UnaryOp};

/// The low half, then the high half.
type Halves = [Held; 2];

/// The types of the halves. That of an `f80` holds its sign and exponent, without the padding.
fn half_types(ty: Type) -> [Type; 2] {
    [Type::I64, if ty == Type::F80 { Type::I16 } else { Type::I64 }]
}

/// The constant of any type that has the low bits of `bits`.
#[inline]
pub(super) fn constant(ty: Type, bits: u128) -> Held {
    if !ty.is_wide() {
        return Held::operand(ty, Operand::Imm(ty.normalize(bits as i64)));
    }
    let high = half_types(ty)[1].normalize((bits >> 64) as i64);
    Held { ty, value: Delayed::Pair([bits as i64, high].map(Operand::Imm)) }
}

impl Held {
    fn halves(self) -> Halves {
        let operands = match self.value {
            Delayed::Pair(operands) => operands,
            // A mistake has been reported, and any value will do.
            _ => [Operand::Imm(0); 2],
        };
        [0, 1].map(|index| Held::operand(half_types(self.ty)[index], operands[index]))
    }

    /// The bits of a constant of any type, an integer's with the sign extended.
    fn bits(self) -> Option<u128> {
        if !self.ty.is_wide() {
            return self.constant().map(|bits| bits as u128);
        }
        let [low, high] = self.halves();
        Some((high.constant()? as u128) << 64 | u128::from(low.constant()? as u64))
    }
}

/// The operations of the builder, once an operand or the result is known to be wide.
impl Builder<'_> {
    #[inline(never)]
    pub(super) fn wide_unary(&mut self, op: UnaryOp, value: Held) {
        self.expand([value], |this| match op {
            UnaryOp::FNeg | UnaryOp::FAbs => this.change_sign(op, value),
            _ => this.integer_unary(op, value),
        });
    }

    #[inline(never)]
    pub(super) fn wide_binary(&mut self, op: BinaryOp, checked: bool, lhs: Held, rhs: Held) {
        self.expand([lhs, rhs], |this| {
            let result = this.wide_arithmetic(op, lhs, rhs);
            if !this.fold {
                this.mark_undefined(op, checked, [lhs, rhs], result);
            }
            result
        });
    }

    #[inline(never)]
    pub(super) fn wide_compare(&mut self, condition: Condition, lhs: Held, rhs: Held) {
        self.expand([lhs, rhs], |this| match lhs.ty.is_float() {
            true => this.compare_floats(condition, lhs, rhs),
            false => this.compare_integers(condition, lhs.halves(), rhs.halves()),
        });
    }

    #[inline(never)]
    pub(super) fn wide_convert(&mut self, op: Conversion, value: Held, to: Type) {
        use Conversion::*;
        self.expand([value], |this| match op {
            SignExtend | ZeroExtend => this.widen(op, value),
            Truncate => this.resized(op, value.halves()[0], to),
            Bitcast => {
                let [low, high] = value.halves();
                let high = this.resized(ZeroExtend, high, half_types(to)[1]);
                this.join(to, [low, high])
            }
            _ => this.convert_float(op, value, to),
        });
    }

    #[inline(never)]
    pub(super) fn wide_select(&mut self, test: Held, then: Held, otherwise: Held) {
        self.expand([test, then, otherwise], |this| {
            let halves = this.choose_halves(test, then.halves(), otherwise.halves());
            this.join(then.ty, halves)
        });
    }

    #[inline(never)]
    pub(super) fn wide_read(&mut self, ty: Type, volatile: bool, address: Held) {
        self.expand([address], |this| {
            let halves = [0, 1].map(|index| {
                this.described(&[address], |this| {
                    this.offset(8 * index as i64);
                    this.read(half_types(ty)[index], volatile);
                })
            });
            this.join(ty, halves)
        });
    }

    #[inline(never)]
    pub(super) fn wide_write(&mut self, volatile: bool, address: Held, value: Held) {
        for (half, offset) in value.halves().into_iter().zip([0, 8]) {
            self.push_copy(address);
            self.offset(offset);
            self.push_copy(half);
            self.write(volatile);
        }
        self.discard(address);
        self.discard(value);
    }
}

/// The means of an expansion.
impl Builder<'_> {
    /// Pushes the result of `expansion`, and lets go of `operands` and of all that it made.
    fn expand<const N: usize>(
        &mut self,
        operands: [Held; N],
        expansion: impl FnOnce(&mut Self) -> Held,
    ) {
        let base = self.borrowed.len();
        self.borrowed.extend(operands);
        let result = if self.error.is_none() { expansion(self) } else { operands[0] };
        self.push_copy(result);
        for index in base..self.borrowed.len() {
            self.discard(self.borrowed[index]);
        }
        self.borrowed.truncate(base);
    }

    /// The value that `describe` leaves on the stack in place of `operands`.
    fn described(&mut self, operands: &[Held], describe: impl FnOnce(&mut Self)) -> Held {
        operands.iter().for_each(|&operand| self.push_copy(operand));
        describe(self);
        let result = self.take();
        self.borrowed.push(result);
        result
    }

    fn join(&mut self, ty: Type, halves: Halves) -> Held {
        self.described(&halves, |this| {
            let [low_type, high_type] = half_types(ty);
            let high = this.take_operand(high_type);
            let low = this.take_operand(low_type);
            this.push(Held { ty, value: Delayed::Pair([low, high]) });
        })
    }

    fn apply(&mut self, lhs: Held, op: BinaryOp, rhs: Held) -> Held {
        self.described(&[lhs, rhs], |this| this.binary(op))
    }

    fn apply_constant(&mut self, lhs: Held, op: BinaryOp, rhs: i64) -> Held {
        self.apply(lhs, op, constant(lhs.ty, rhs as u128))
    }

    fn apply_unary(&mut self, op: UnaryOp, value: Held) -> Held {
        self.described(&[value], |this| this.unary(op))
    }

    fn test(&mut self, lhs: Held, condition: Condition, rhs: Held) -> Held {
        self.described(&[lhs, rhs], |this| this.compare(condition))
    }

    fn test_zero(&mut self, value: Held, condition: Condition) -> Held {
        self.test(value, condition, constant(value.ty, 0))
    }

    fn choose(&mut self, test: Held, then: Held, otherwise: Held) -> Held {
        self.described(&[test, then, otherwise], Self::select)
    }

    fn choose_halves(&mut self, test: Held, then: Halves, otherwise: Halves) -> Halves {
        [0, 1].map(|index| self.choose(test, then[index], otherwise[index]))
    }

    fn converted(&mut self, op: Conversion, value: Held, to: Type) -> Held {
        self.described(&[value], |this| this.convert(op, to))
    }

    /// The integer `value` in the type `to`, by `extension` if that is wider.
    fn resized(&mut self, extension: Conversion, value: Held, to: Type) -> Held {
        match value.ty.size().cmp(&to.size()) {
            std::cmp::Ordering::Less => self.converted(extension, value, to),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.converted(Conversion::Truncate, value, to),
        }
    }
}
