//! C's arithmetic, which reports every result that C leaves undefined or that compilers may differ
//! on.
//!
//! An integer is held extended to 64 bits, a floating-point value as the bits of an `f64`.
//! Floating-point values stay finite and far from underflow. Products are always exact, so that
//! contraction into a fused multiply-add cannot change a result.

use std::cmp::Ordering;

use crate::generate::c::expression::{Binary, Relation};
use crate::generate::c::types::{Integer, Type, extend};

/// The bounds on the magnitude of a floating-point value other than zero: 2^-40 and 2^70.
const SMALLEST: f64 = 1.0 / (1u64 << 40) as f64;
const LARGEST: f64 = (1u128 << 70) as f64;

/// Why an operation may not stay as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The result does not fit its type, or the bounds on floating-point values.
    Range,
    Divisor,
    ShiftCount,
    Inexact,
}

/// What arithmetic depends on besides its operands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) char_is_signed: bool,
    /// Whether sums, quotients and conversions may be rounded.
    pub(super) allows_rounding: bool,
}

impl Rules {
    pub(super) fn is_signed(self, integer: Integer) -> bool {
        if integer == Integer::Char { self.char_is_signed } else { integer.is_signed() }
    }

    /// A `long double` would keep digits that are not computed here.
    fn rounds(self, ty: Type) -> bool {
        self.allows_rounding && ty != Type::LongDouble
    }

    /// Converts between arithmetic types. Any other value passes unchanged.
    #[inline]
    pub(super) fn convert(self, value: u64, from: Type, to: Type) -> Result<u64, Fault> {
        if from == to {
            return Ok(value);
        }
        let Some(target) = to.integer() else {
            return if to.is_floating() { self.make_floating(value, from, to) } else { Ok(value) };
        };
        if target == Integer::Bool {
            return Ok(u64::from(is_true(value, from)));
        }
        let width = if let Type::BitField(_, width) = to { width.into() } else { target.width() };
        let signed = self.is_signed(target);
        if !from.is_floating() {
            return Ok(extend(value, width, signed));
        }
        let whole = f64::from_bits(value) as i128;
        let bits = extend(whole as u64, width, signed);
        let kept = if signed { i128::from(bits as i64) } else { i128::from(bits) };
        if kept == whole { Ok(bits) } else { Err(Fault::Range) }
    }

    fn make_floating(self, value: u64, from: Type, to: Type) -> Result<u64, Fault> {
        let (result, is_exact) = if from.is_floating() {
            let real = f64::from_bits(value);
            let result = round_to(real, to);
            (result, to != Type::Float || result == real)
        } else {
            let number = from.promoted_integer().number(value);
            let result = if to == Type::Float { f64::from(number as f32) } else { number as f64 };
            (result, result as i128 == number)
        };
        if is_exact || self.rounds(to) { Ok(result.to_bits()) } else { Err(Fault::Inexact) }
    }

    /// Applies `operator` in the promoted type `ty`. Both operands have that type, but for the
    /// count of a shift.
    #[inline]
    pub(super) fn binary(
        self,
        operator: Binary,
        left: u64,
        right: u64,
        ty: Type,
    ) -> Result<u64, Fault> {
        match ty {
            Type::Integer(integer) => integer_binary(operator, left, right, integer),
            _ => self.floating_binary(operator, f64::from_bits(left), f64::from_bits(right), ty),
        }
    }

    fn floating_binary(
        self,
        operator: Binary,
        left: f64,
        right: f64,
        ty: Type,
    ) -> Result<u64, Fault> {
        let (wide, error) = match operator {
            Binary::Multiply => (left * right, left.mul_add(right, -(left * right))),
            Binary::Divide => (left / right, (left / right).mul_add(right, -left)),
            Binary::Subtract => two_sum(left, -right),
            _ => two_sum(left, right),
        };
        // A double has more than twice a float's digits, so rounding twice does no harm.
        let result = round_to(wide, ty);
        let may_round = self.rounds(ty) && operator != Binary::Multiply;
        if result != 0.0 && !(SMALLEST..=LARGEST).contains(&result.abs()) {
            Err(Fault::Range)
        } else if may_round || (error == 0.0 && result == wide) {
            Ok(result.to_bits())
        } else {
            Err(Fault::Inexact)
        }
    }
}

fn round_to(value: f64, ty: Type) -> f64 {
    if ty == Type::Float { f64::from(value as f32) } else { value }
}

/// The rounded sum and its rounding error (Knuth's algorithm).
fn two_sum(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let right_part = sum - left;
    (sum, (left - (sum - right_part)) + (right - right_part))
}

#[inline]
fn integer_binary(operator: Binary, left: u64, right: u64, ty: Integer) -> Result<u64, Fault> {
    let (first, second) = (ty.number(left), ty.number(right));
    let exact = match operator {
        Binary::And => return Ok(left & right),
        Binary::Or => return Ok(left | right),
        Binary::Xor => return Ok(left ^ right),
        Binary::Add => first + second,
        Binary::Subtract => first - second,
        Binary::Multiply => first.wrapping_mul(second),
        Binary::Divide | Binary::Remainder => {
            if second == 0 || (second == -1 && !ty.holds(-first)) {
                return Err(Fault::Divisor);
            }
            if operator == Binary::Divide { first / second } else { first % second }
        }
        _ if right >= u64::from(ty.width()) => return Err(Fault::ShiftCount),
        Binary::ShiftRight => first >> right,
        Binary::ShiftLeft if first < 0 => return Err(Fault::Range),
        Binary::ShiftLeft => first << right,
    };
    if ty.is_signed() && !ty.holds(exact) { Err(Fault::Range) } else { Ok(ty.wrap(exact as u64)) }
}

pub(super) fn is_true(value: u64, ty: Type) -> bool {
    if ty.is_floating() { f64::from_bits(value) != 0.0 } else { value != 0 }
}

/// Compares two values of the promoted arithmetic type `ty`.
pub(super) fn order(left: u64, right: u64, ty: Type) -> Option<Ordering> {
    match ty {
        Type::Integer(integer) => Some(integer.number(left).cmp(&integer.number(right))),
        _ => f64::from_bits(left).partial_cmp(&f64::from_bits(right)),
    }
}

pub(super) fn holds(relation: Relation, order: Option<Ordering>) -> bool {
    order.map_or(relation == Relation::NotEqual, |order| relation.holds(order))
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXACT: Rules = Rules { char_is_signed: true, allows_rounding: false };
    const ROUNDED: Rules = Rules { char_is_signed: false, allows_rounding: true };

    #[test]
    fn undefined_integer_operations_are_faults() {
        let int = |operator, left: i32, right: i32| {
            EXACT.binary(operator, left as u64, right as u64, Type::INT).map(|bits| bits as i64)
        };
        assert_eq!(int(Binary::Add, i32::MAX, 1), Err(Fault::Range));
        assert_eq!(int(Binary::Remainder, i32::MIN, -1), Err(Fault::Divisor));
        assert_eq!(int(Binary::ShiftLeft, 1, 31), Err(Fault::Range));
        assert_eq!(int(Binary::ShiftLeft, -1, 0), Err(Fault::Range));
        assert_eq!(int(Binary::ShiftRight, 1, -1), Err(Fault::ShiftCount));
        assert_eq!(int(Binary::Divide, -7, 2), Ok(-3));
        assert_eq!(EXACT.binary(Binary::Multiply, u64::MAX, u64::MAX, Type::SIZE), Ok(1));
    }

    #[test]
    fn a_product_is_never_rounded() {
        let (third, seven) = ((1.0f64 / 3.0).to_bits(), 7.0f64.to_bits());
        assert!(ROUNDED.binary(Binary::Add, third, seven, Type::Double).is_ok());
        assert_eq!(EXACT.binary(Binary::Add, third, seven, Type::Double), Err(Fault::Inexact));
        let product = ROUNDED.binary(Binary::Multiply, third, seven, Type::Double);
        assert_eq!(product, Err(Fault::Inexact));
    }

    #[test]
    fn conversions_follow_the_targets_char() {
        let (plain, minus_one) = (Type::Integer(Integer::Char), (-1.0f64).to_bits());
        assert_eq!(EXACT.convert(255, Type::INT, plain), Ok(u64::MAX));
        assert_eq!(ROUNDED.convert(255, Type::INT, plain), Ok(255));
        assert_eq!(ROUNDED.convert(minus_one, Type::Double, plain), Err(Fault::Range));
    }
}
