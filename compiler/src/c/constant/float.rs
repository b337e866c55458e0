//! Exact floating-point arithmetic in each of the targets' formats, whatever the host has.
//!
//! A value is always held as binary128, which loses nothing, and is rounded by each operation to
//! the format of its C type.

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use crate::c::ast::Arithmetic;
use crate::c::types::FloatFormat;

/// Evaluates `$body` with `$name` as the Rust type for `$format`.
macro_rules! in_format {
    ($format:expr, $name:ident => $body:expr) => {
        in_format!($format, $name => $body,
            Binary32 Single, Binary64 Double, X87 X87DoubleExtended, Binary128 Quad)
    };
    ($format:expr, $name:ident => $body:expr, $($variant:ident $rust:ty),*) => {
        match $format {
            $(FloatFormat::$variant => {
                type $name = $rust;
                $body
            })*
        }
    };
}

fn convert<From: FloatConvert<To>, To: Float>(value: From) -> To {
    value.convert(&mut false).value
}

/// The value of a decimal or hexadecimal floating constant without its suffix.
pub(crate) fn parse(text: &str, format: FloatFormat) -> Option<Quad> {
    // The standard library's parser is exact too, and much faster.
    if let (FloatFormat::Binary64, Ok(value)) = (format, text.parse::<f64>()) {
        return Some(convert(Double::from_bits(value.to_bits().into())));
    }
    in_format!(format, F => Some(convert(F::from_str_r(text, Round::NearestTiesToEven).ok()?.value)))
}

/// The bit that tells a quiet NaN from a signaling one, which every conversion sets.
fn quiet_bit(format: FloatFormat) -> u128 {
    in_format!(format, F => 1 << (F::PRECISION - 2))
}

pub(crate) fn to_bits(value: Quad, format: FloatFormat) -> u128 {
    let bits = in_format!(format, F => convert::<_, F>(value).to_bits());
    if value.is_signaling() { bits & !quiet_bit(format) } else { bits }
}

pub(crate) fn from_bits(bits: u128, format: FloatFormat) -> Quad {
    let value: Quad = in_format!(format, F => convert(F::from_bits(bits)));
    match value.is_nan() && bits & quiet_bit(format) == 0 {
        true => Quad::from_bits(value.to_bits() & !quiet_bit(FloatFormat::Binary128)),
        false => value,
    }
}

pub(crate) fn round(value: Quad, format: FloatFormat) -> Quad {
    in_format!(format, F => convert(convert::<_, F>(value)))
}

/// The smallest positive normal number.
pub(crate) fn smallest_normal(format: FloatFormat) -> Quad {
    in_format!(format, F => convert(F::smallest_normalized()))
}

pub(crate) fn nan(payload: u64, is_quiet: bool, format: FloatFormat) -> Quad {
    let payload = Some(payload.into());
    from_bits(
        in_format!(format, F => if is_quiet { F::qnan(payload) } else { F::snan(payload) }.to_bits()),
        format,
    )
}

pub(super) fn from_integer(value: i128, is_signed: bool, format: FloatFormat) -> Quad {
    in_format!(format, F => {
        convert(if is_signed { F::from_i128(value) } else { F::from_u128(value as u128) }.value)
    })
}

/// `value` rounded toward zero and saturated, and whether it was in range.
pub(super) fn to_integer(value: Quad, width: u32, is_signed: bool) -> (i128, bool) {
    let result = match is_signed {
        true => value.to_i128(width as usize),
        false => value.to_u128(width as usize).map(|value| value as i128),
    };
    (result.value, !result.status.contains(Status::INVALID_OP))
}

pub(super) fn arithmetic(
    operator: Arithmetic,
    left: Quad,
    right: Quad,
    format: FloatFormat,
) -> Option<Quad> {
    in_format!(format, F => {
        let (left, right): (F, F) = (convert(left), convert(right));
        let result = match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide => left / right,
            _ => return None,
        };
        Some(convert(result.value))
    })
}
