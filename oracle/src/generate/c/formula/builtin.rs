//! gcc's builtins for bits, checked arithmetic and floating-point classes.

use std::num::FpCategory;

use crate::generate::c::expression::Binary;
use crate::generate::c::types::{Integer, Type, extend};

/// A function of the bits of one integer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits {
    /// Indexes [`Bits::NAMES`].
    pub(crate) function: u8,
    pub(crate) is_long: bool,
    /// Set in the operand of the functions that are undefined for zero. Below 32.
    pub(crate) bit: u8,
}

impl Bits {
    pub(crate) const NAMES: [&str; 9] =
        ["clz", "ctz", "popcount", "parity", "ffs", "clrsb", "bswap", "bswap16", "expect"];

    fn name(self) -> &'static str {
        Self::NAMES[usize::from(self.function)]
    }

    pub(super) fn text(self) -> String {
        let (suffix, width) = if self.is_long { ("l", 64) } else { ("", 32) };
        match self.name() {
            name @ ("clz" | "ctz") => format!("__builtin_{name}{suffix}($ | 1UL << {})", self.bit),
            "bswap" => format!("__builtin_bswap{width}($)"),
            "bswap16" => "__builtin_bswap16($)".to_owned(),
            "expect" => format!("__builtin_expect($, {})", self.bit % 2),
            name => format!("__builtin_{name}{suffix}($)"),
        }
    }

    pub(super) fn apply(self, operand: u64) -> u64 {
        let width = if self.is_long { 64 } else { 32 };
        let (spare, bits) = (64 - width, extend(operand, width, false));
        let signed = extend(operand, width, true) as i64;
        u64::from(match self.name() {
            "clz" => (bits | 1 << self.bit).leading_zeros() - spare,
            "ctz" => (bits | 1 << self.bit).trailing_zeros(),
            "popcount" => bits.count_ones(),
            "parity" => bits.count_ones() % 2,
            "ffs" if bits == 0 => 0,
            "ffs" => bits.trailing_zeros() + 1,
            "clrsb" => (signed ^ signed >> 63).leading_zeros() - spare - 1,
            "bswap" => return bits.swap_bytes() >> spare,
            "bswap16" => (operand as u16).swap_bytes().into(),
            _ => return operand,
        })
    }
}

/// The wrapped result of an exact operation, plus one if it does not fit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overflow {
    /// Addition, subtraction or multiplication.
    pub(crate) operator: Binary,
    pub(crate) result: Integer,
}

impl Overflow {
    pub(super) fn text(self) -> String {
        let name = match self.operator {
            Binary::Add => "add",
            Binary::Subtract => "sub",
            _ => "mul",
        };
        // Compilers refuse operands that are `_Bool` or enumerations until they are promoted.
        let call = format!("__builtin_{name}_overflow($ + 0, $ + 0, &r)");
        format!("({{ {} r; unsigned long o = {call}; o + r; }})", self.result.name())
    }

    pub(super) fn apply(self, left: i128, right: i128) -> u64 {
        let (exact, is_beyond) = match self.operator {
            Binary::Add => left.overflowing_add(right),
            Binary::Subtract => left.overflowing_sub(right),
            _ => left.overflowing_mul(right),
        };
        let overflows = is_beyond || !self.result.holds(exact);
        self.result.wrap(exact as u64).wrapping_add(overflows.into())
    }
}

/// A question about the quotient of a number from -2 to 1 and one that is 0 or 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Classify {
    /// Indexes [`Classify::NAMES`].
    pub(crate) function: u8,
    pub(crate) ty: Type,
}

impl Classify {
    pub(crate) const NAMES: [&str; 6] =
        ["fpclassify", "isinf_sign", "isnan", "isinf", "isfinite", "isnormal"];

    pub(super) fn text(self) -> String {
        let quotient = format!("({})((int)($ & 3) - 2) / (int)($ & 1)", self.ty.floating_name());
        match Self::NAMES[usize::from(self.function)] {
            "fpclassify" => format!("__builtin_fpclassify(1, 2, 3, 4, 5, {quotient})"),
            "isinf_sign" => format!("__builtin_isinf_sign({quotient})"),
            name => format!("!!__builtin_{name}({quotient})"),
        }
    }

    pub(super) fn apply(self, dividend: i128, divisor: i128) -> u64 {
        let value = ((dividend & 3) - 2) as f64 / (divisor & 1) as f64;
        match Self::NAMES[usize::from(self.function)] {
            "fpclassify" => match value.classify() {
                FpCategory::Nan => 1,
                FpCategory::Infinite => 2,
                FpCategory::Normal => 3,
                FpCategory::Subnormal => 4,
                FpCategory::Zero => 5,
            },
            "isinf_sign" if value.is_infinite() => value.signum() as i64 as u64,
            "isinf_sign" | "isinf" => value.is_infinite().into(),
            "isnan" => value.is_nan().into(),
            "isfinite" => value.is_finite().into(),
            _ => value.is_normal().into(),
        }
    }
}
