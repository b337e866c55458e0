//! The meaning of each operator, written apart from the compiler's constant evaluator and in another
//! way: in Rust's own type of each width, where that evaluator computes wide and cuts down.
//!
//! A value is a word that holds an integer with its sign extended, or the bits of a float with
//! zeros above them. The wide types are in [`super::wide`].

use super::outcome::{FaultKind, Stop};
use crate::ir::{BinaryOp, Condition, Conversion, Type, UnaryOp};

/// Runs `$body` with `$signed` and `$unsigned` as the Rust integers that are as wide as `$ty`.
macro_rules! by_width {
    ($ty:expr, $signed:ident, $unsigned:ident, $body:expr) => {
        by_width!($ty, $signed, $unsigned, $body; 1 i8 u8, 2 i16 u16, 4 i32 u32, _ i64 u64)
    };
    ($ty:expr, $signed:ident, $unsigned:ident, $body:expr; $($size:tt $s:ident $u:ident),*) => {
        match $ty.size() {
            $($size => {
                type $signed = $s;
                type $unsigned = $u;
                $body
            })*
        }
    };
}

/// The word for the value of type `ty` that has the low bits of `bits`.
#[inline]
pub(super) fn word(ty: Type, bits: u64) -> u64 {
    let unused = 64 - ty.bits();
    if ty.is_float() { low_bits(ty, bits) } else { ((bits << unused) as i64 >> unused) as u64 }
}

/// The bits of a value, with zeros above them.
#[inline]
pub(super) fn low_bits(ty: Type, value: u64) -> u64 {
    value & (u64::MAX >> (64 - ty.bits()))
}

#[inline]
pub(super) fn single(value: u64) -> f32 {
    f32::from_bits(value as u32)
}

#[inline]
pub(super) fn float(ty: Type, value: u64) -> f64 {
    if ty == Type::F32 { single(value).into() } else { f64::from_bits(value) }
}

/// Shift counts wrap at the width. It is for the checked interpreter to object to that.
#[inline]
pub(super) fn binary(op: BinaryOp, ty: Type, lhs: u64, rhs: u64) -> Result<u64, Stop> {
    macro_rules! floats {
        ($operator:tt) => {
            return Ok(match ty {
                Type::F32 => (single(lhs) $operator single(rhs)).to_bits().into(),
                _ => (f64::from_bits(lhs) $operator f64::from_bits(rhs)).to_bits(),
            })
        };
    }
    let result = by_width!(ty, S, U, {
        let (a, b) = (lhs as S, rhs as S);
        match op {
            BinaryOp::Add | BinaryOp::PtrAdd => Some(a.wrapping_add(b)),
            BinaryOp::Sub => Some(a.wrapping_sub(b)),
            BinaryOp::Mul => Some(a.wrapping_mul(b)),
            BinaryOp::UMulHigh => Some(high_product(lhs, rhs) as S),
            // Read as unsigned, a negative factor adds the other one to the upper half.
            BinaryOp::SMulHigh => {
                let excess = (if a < 0 { b } else { 0 }).wrapping_add(if b < 0 { a } else { 0 });
                Some((high_product(lhs, rhs) as S).wrapping_sub(excess))
            }
            BinaryOp::SDiv => a.checked_div(b),
            BinaryOp::SRem => a.checked_rem(b),
            BinaryOp::UDiv => (a as U).checked_div(b as U).map(U::cast_signed),
            BinaryOp::URem => (a as U).checked_rem(b as U).map(U::cast_signed),
            BinaryOp::And => Some(a & b),
            BinaryOp::Or => Some(a | b),
            BinaryOp::Xor => Some(a ^ b),
            BinaryOp::Shl => Some(a.wrapping_shl(rhs as u32)),
            BinaryOp::LShr => Some((a as U).wrapping_shr(rhs as u32) as S),
            BinaryOp::AShr => Some(a.wrapping_shr(rhs as u32)),
            BinaryOp::RotateRight => Some(a.rotate_right(rhs as u32)),
            BinaryOp::FAdd => floats!(+),
            BinaryOp::FSub => floats!(-),
            BinaryOp::FMul => floats!(*),
            BinaryOp::FDiv => floats!(/),
        }
        .map(|result| result as u64)
    });
    result.ok_or_else(|| FaultKind::BadDivision.because(spell(op, ty, lhs, rhs)))
}

#[inline]
fn high_product(lhs: u64, rhs: u64) -> u64 {
    ((u128::from(lhs) * u128::from(rhs)) >> u64::BITS) as u64
}

/// An integer operation as IR text has it.
#[cold]
pub(super) fn spell(op: BinaryOp, ty: Type, lhs: u64, rhs: u64) -> String {
    format!("{} {} {}, {}", op.name(), ty.name(), lhs as i64, rhs as i64)
}

#[inline]
pub(super) fn unary(op: UnaryOp, ty: Type, value: u64) -> u64 {
    by_width!(ty, S, U, {
        let a = value as S;
        match op {
            UnaryOp::Neg => a.wrapping_neg() as u64,
            UnaryOp::Not => !a as u64,
            UnaryOp::Clz => a.leading_zeros().into(),
            UnaryOp::Ctz => a.trailing_zeros().into(),
            UnaryOp::Popcount => a.count_ones().into(),
            UnaryOp::Bswap => a.swap_bytes() as u64,
            UnaryOp::FAbs => value & !(1 << (U::BITS - 1)),
            UnaryOp::FNeg => value ^ (1 << (U::BITS - 1)),
        }
    })
}

/// Extending the sign keeps both the signed and the unsigned order, so integers need no type.
#[inline]
pub(super) fn compare(condition: Condition, ty: Type, lhs: u64, rhs: u64) -> bool {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let order = || float(ty, lhs).partial_cmp(&float(ty, rhs));
    match condition {
        Condition::Eq => lhs == rhs,
        Condition::Ne => lhs != rhs,
        Condition::SLt => (lhs as i64) < rhs as i64,
        Condition::SLe => lhs as i64 <= rhs as i64,
        Condition::SGt => lhs as i64 > rhs as i64,
        Condition::SGe => lhs as i64 >= rhs as i64,
        Condition::ULt => lhs < rhs,
        Condition::ULe => lhs <= rhs,
        Condition::UGt => lhs > rhs,
        Condition::UGe => lhs >= rhs,
        Condition::FEq => order() == Some(Equal),
        Condition::FNe => order() != Some(Equal),
        Condition::FLt => order() == Some(Less),
        Condition::FLe => matches!(order(), Some(Less | Equal)),
        Condition::FGt => order() == Some(Greater),
        Condition::FGe => matches!(order(), Some(Greater | Equal)),
        Condition::FNotLt => order() != Some(Less),
        Condition::FNotLe => matches!(order(), Some(Greater) | None),
        Condition::FNotGt => order() != Some(Greater),
        Condition::FNotGe => matches!(order(), Some(Less) | None),
    }
}

/// A float that its integer type cannot hold gives the nearest value that it can.
#[inline]
pub(super) fn convert(op: Conversion, from: Type, to: Type, value: u64) -> u64 {
    macro_rules! nearest_float {
        ($number:expr) => {
            match to {
                Type::F32 => ($number as f32).to_bits().into(),
                _ => ($number as f64).to_bits(),
            }
        };
    }
    match op {
        Conversion::SignExtend => value,
        Conversion::ZeroExtend => low_bits(from, value),
        Conversion::Truncate | Conversion::Bitcast => word(to, value),
        Conversion::SignedToFloat => nearest_float!(value as i64),
        Conversion::UnsignedToFloat => nearest_float!(low_bits(from, value)),
        Conversion::FloatToFloat => nearest_float!(float(from, value)),
        Conversion::FloatToSigned | Conversion::FloatToUnsigned => by_width!(to, S, U, {
            let number = float(from, value);
            (if op == Conversion::FloatToSigned { number as S } else { number as U as S }) as u64
        }),
    }
}
