//! What the routines for wide types compute, written apart from the compiler's constant evaluator.
//!
//! A value is its bits: a float's with zeros above them, an integer's with the sign extended.

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Status};

use super::outcome::{FaultKind, Stop};
use crate::ir::{BinaryOp, Conversion, Libcall, Type};

/// Runs `$body` with `$name` as the Rust type for the floats of `$ty`.
macro_rules! by_format {
    ($ty:expr, $name:ident, $body:expr) => {
        by_format!($ty, $name, $body;
            Type::F32 => Single, Type::F64 => Double, Type::F80 => X87DoubleExtended, _ => Quad)
    };
    ($ty:expr, $name:ident, $body:expr; $($pattern:pat => $format:ty),*) => {
        match $ty {
            $($pattern => {
                type $name = $format;
                $body
            })*
        }
    };
}

/// The result, and whether it is specified. If there is one operand, `b` is ignored.
pub(super) fn compute(call: Libcall, a: u128, b: u128) -> Result<(u128, bool), Stop> {
    let result = match call {
        Libcall::Binary(op, Type::I128) => divide(op, a, b)?,
        Libcall::Binary(op, ty) => by_format!(ty, F, {
            let (a, b) = (F::from_bits(a), F::from_bits(b));
            let result = match op {
                BinaryOp::FAdd => a + b,
                BinaryOp::FSub => a - b,
                BinaryOp::FMul => a * b,
                _ => a / b,
            };
            result.value.to_bits()
        }),
        Libcall::Order(_, ty) => by_format!(ty, F, {
            let (a, b) = (F::from_bits(a), F::from_bits(b));
            if a < b { u128::MAX } else { (a != b).into() }
        }),
        Libcall::Convert(op, from, to) => return Ok(convert(op, from, to, a)),
    };
    Ok((result, true))
}

fn divide(op: BinaryOp, a: u128, b: u128) -> Result<u128, Stop> {
    let (x, y) = (a as i128, b as i128);
    let is_signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
    if b == 0 || is_signed && (x, y) == (i128::MIN, -1) {
        return Err(FaultKind::BadDivision.because(format!("{} i128 {x}, {y}", op.name())));
    }
    let quotient = if is_signed { (x / y) as u128 } else { a / b };
    Ok(match op {
        BinaryOp::SDiv | BinaryOp::UDiv => quotient,
        _ => a.wrapping_sub(quotient.wrapping_mul(b)),
    })
}

fn convert(op: Conversion, from: Type, to: Type, a: u128) -> (u128, bool) {
    let width = to.bits() as usize;
    let whole = match op {
        Conversion::SignedToFloat => {
            return (by_format!(to, F, F::from_i128(a as i128).value.to_bits()), true);
        }
        Conversion::UnsignedToFloat => {
            return (by_format!(to, F, F::from_u128(a).value.to_bits()), true);
        }
        Conversion::FloatToSigned => exact(from, a).to_i128(width).map(i128::cast_unsigned),
        Conversion::FloatToUnsigned => exact(from, a).to_u128(width),
        _ => {
            let nearest = by_format!(to, F, {
                FloatConvert::<F>::convert(exact(from, a), &mut false).value.to_bits()
            });
            return (nearest, true);
        }
    };
    (whole.value, !whole.status.contains(Status::INVALID_OP))
}

/// The same number in the widest format.
pub(super) fn exact(ty: Type, bits: u128) -> Quad {
    by_format!(ty, F, F::from_bits(bits).convert(&mut false).value)
}

/// The bits that every quiet NaN has set.
pub(super) fn quiet_nan(ty: Type) -> u128 {
    by_format!(ty, F, F::NAN.to_bits())
}

/// The value that a register of type `ty` holds.
pub(super) fn from_word(ty: Type, word: u64) -> u128 {
    if ty.is_float() { word.into() } else { word as i64 as u128 }
}
