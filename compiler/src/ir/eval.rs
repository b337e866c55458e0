//! The constant evaluator behind every folder.
//!
//! Inputs and results are immediates in the form of [`Type::normalize`]. `None` means that the
//! operation must be left to run: it may trap, or its result differs between targets, as that of an
//! oversized shift or the bits of a new NaN do.

use super::{BinaryOp, Condition, Conversion, Type, UnaryOp};

/// The value of a floating-point immediate. Widening an `f32` is exact.
fn float_value(ty: Type, bits: i64) -> f64 {
    match ty {
        Type::F32 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits as u64),
    }
}

/// The immediate of floating-point type `ty` that is nearest to `value`.
pub(crate) fn float_bits(ty: Type, value: f64) -> i64 {
    match ty {
        Type::F32 => (value as f32).to_bits().into(),
        _ => value.to_bits() as i64,
    }
}

fn float_result(ty: Type, value: f64) -> Option<i64> {
    (!value.is_nan()).then(|| float_bits(ty, value))
}

pub(crate) fn binary(op: BinaryOp, ty: Type, lhs: i64, rhs: i64) -> Option<i64> {
    let (unsigned_lhs, unsigned_rhs) = (ty.unsigned(lhs), ty.unsigned(rhs));
    let count = || (unsigned_rhs < ty.bits().into()).then_some(unsigned_rhs);
    let quotient = || lhs.checked_div(rhs).filter(|&quotient| ty.normalize(quotient) == quotient);
    // binary64 has over twice the precision of binary32, so rounding twice changes nothing.
    let (a, b) = (float_value(ty, lhs), float_value(ty, rhs));
    let result = match op {
        BinaryOp::Add | BinaryOp::PtrAdd => lhs.wrapping_add(rhs),
        BinaryOp::Sub => lhs.wrapping_sub(rhs),
        BinaryOp::Mul => lhs.wrapping_mul(rhs),
        BinaryOp::SMulHigh => ((i128::from(lhs) * i128::from(rhs)) >> 64) as i64,
        BinaryOp::UMulHigh => ((u128::from(unsigned_lhs) * u128::from(unsigned_rhs)) >> 64) as i64,
        BinaryOp::SDiv => quotient()?,
        BinaryOp::SRem => lhs - quotient()? * rhs,
        BinaryOp::UDiv => unsigned_lhs.checked_div(unsigned_rhs)? as i64,
        BinaryOp::URem => unsigned_lhs.checked_rem(unsigned_rhs)? as i64,
        BinaryOp::And => lhs & rhs,
        BinaryOp::Or => lhs | rhs,
        BinaryOp::Xor => lhs ^ rhs,
        BinaryOp::Shl => lhs << count()?,
        BinaryOp::LShr => (unsigned_lhs >> count()?) as i64,
        BinaryOp::AShr => lhs >> count()?,
        BinaryOp::RotateRight => {
            let doubled = u128::from(unsigned_lhs) << ty.bits() | u128::from(unsigned_lhs);
            (doubled >> (unsigned_rhs % u64::from(ty.bits()))) as i64
        }
        BinaryOp::FAdd => float_result(ty, a + b)?,
        BinaryOp::FSub => float_result(ty, a - b)?,
        BinaryOp::FMul => float_result(ty, a * b)?,
        BinaryOp::FDiv => float_result(ty, a / b)?,
    };
    Some(ty.normalize(result))
}

pub(crate) fn unary(op: UnaryOp, ty: Type, value: i64) -> i64 {
    let (unsigned, unused) = (ty.unsigned(value), 64 - ty.bits());
    ty.normalize(match op {
        UnaryOp::Neg => value.wrapping_neg(),
        UnaryOp::Not => !value,
        UnaryOp::Clz => (unsigned.leading_zeros() - unused).into(),
        UnaryOp::Ctz => unsigned.trailing_zeros().min(ty.bits()).into(),
        UnaryOp::Popcount => unsigned.count_ones().into(),
        UnaryOp::Bswap => (unsigned.swap_bytes() >> unused) as i64,
        UnaryOp::FAbs => value & !(1 << (ty.bits() - 1)),
        UnaryOp::FNeg => value ^ (1 << (ty.bits() - 1)),
    })
}

pub(crate) fn compare(condition: Condition, ty: Type, lhs: i64, rhs: i64) -> bool {
    let (a, b) = (float_value(ty, lhs), float_value(ty, rhs));
    match condition {
        Condition::Eq => lhs == rhs,
        Condition::SLt => lhs < rhs,
        Condition::SLe => lhs <= rhs,
        Condition::ULt => ty.unsigned(lhs) < ty.unsigned(rhs),
        Condition::ULe => ty.unsigned(lhs) <= ty.unsigned(rhs),
        Condition::FEq => a == b,
        Condition::FLt => a < b,
        Condition::FLe => a <= b,
        Condition::FGt => a > b,
        Condition::FGe => a >= b,
        _ => !compare(condition.negated(), ty, lhs, rhs),
    }
}

pub(crate) fn convert(op: Conversion, from: Type, to: Type, value: i64) -> Option<i64> {
    let unsigned = from.unsigned(value);
    let truncated = || {
        let float = float_value(from, value);
        float.is_finite().then_some(float as i128)
    };
    let result = match op {
        Conversion::SignExtend | Conversion::Truncate | Conversion::Bitcast => value,
        Conversion::ZeroExtend => unsigned as i64,
        // Going through binary64 would round twice.
        Conversion::SignedToFloat if to == Type::F32 => (value as f32).to_bits().into(),
        Conversion::UnsignedToFloat if to == Type::F32 => (unsigned as f32).to_bits().into(),
        Conversion::SignedToFloat => float_bits(to, value as f64),
        Conversion::UnsignedToFloat => float_bits(to, unsigned as f64),
        Conversion::FloatToFloat => float_result(to, float_value(from, value))?,
        Conversion::FloatToSigned => {
            i64::try_from(truncated()?).ok().filter(|&whole| to.normalize(whole) == whole)?
        }
        Conversion::FloatToUnsigned => {
            let whole = u64::try_from(truncated()?).ok()?;
            (to.unsigned(whole as i64) == whole).then_some(whole as i64)?
        }
    };
    Some(to.normalize(result))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_traps_or_depends_on_the_target_is_not_folded() {
        assert_eq!(binary(BinaryOp::SDiv, Type::I8, -128, -1), None);
        assert_eq!(binary(BinaryOp::SRem, Type::I64, i64::MIN, -1), None);
        assert_eq!(binary(BinaryOp::URem, Type::I32, 1, 0), None);
        assert_eq!(binary(BinaryOp::Shl, Type::I16, 1, 16), None);
        assert_eq!(binary(BinaryOp::FDiv, Type::F64, 0, 0), None);
        let too_large = float_bits(Type::F64, 256.0);
        assert_eq!(convert(Conversion::FloatToUnsigned, Type::F64, Type::I8, too_large), None);
    }

    #[test]
    fn unsigned_operations_ignore_the_sign_extension() {
        assert_eq!(binary(BinaryOp::UDiv, Type::I32, -2, 2), Some(0x7fff_ffff));
        assert_eq!(binary(BinaryOp::LShr, Type::I8, -128, 7), Some(1));
        assert_eq!(unary(UnaryOp::Popcount, Type::I16, -1), 16);
        assert_eq!(unary(UnaryOp::Bswap, Type::I16, 0x0180), -0x7fff);
    }

    #[test]
    fn integers_are_rounded_once_on_the_way_to_f32() {
        let just_above_a_tie = (1 << 60) + (1 << 36) + 1;
        let rounded_up = float_bits(Type::F32, ((1_i64 << 60) + (1 << 37)) as f64);
        let result = convert(Conversion::SignedToFloat, Type::I64, Type::F32, just_above_a_tie);
        assert_eq!(result, Some(rounded_up));
    }
}
