//! The constant evaluator's part for the operations that would be [`Libcall`]s.
//!
//! A value is its bits, an integer's with the sign extended. `None` means what it does in
//! [`super::eval`].

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Status};

use super::{BinaryOp, Conversion, Libcall, Type};

pub(crate) fn libcall(call: Libcall, operands: [u128; 2]) -> Option<u128> {
    let float = match call {
        Libcall::Binary(op, Type::I128) => return divide(op, operands),
        Libcall::Convert(_, from, to) if to.is_float() && !from.is_float() => to,
        _ => call.operands().1,
    };
    match float {
        Type::F32 => in_format::<Single>(call, operands),
        Type::F64 => in_format::<Double>(call, operands),
        Type::F80 => in_format::<X87DoubleExtended>(call, operands),
        _ => in_format::<Quad>(call, operands),
    }
}

fn divide(op: BinaryOp, [lhs, rhs]: [u128; 2]) -> Option<u128> {
    match op {
        BinaryOp::SDiv => (lhs as i128).checked_div(rhs as i128).map(i128::cast_unsigned),
        BinaryOp::SRem => (lhs as i128).checked_rem(rhs as i128).map(i128::cast_unsigned),
        BinaryOp::UDiv => lhs.checked_div(rhs),
        _ => lhs.checked_rem(rhs),
    }
}

/// `F` is the format of the operands, or of the result if they are integers.
fn in_format<F: FloatConvert<Quad>>(call: Libcall, operands: [u128; 2]) -> Option<u128> {
    let [a, b] = operands.map(|bits| F::from_bits(bits & (u128::MAX >> (128 - F::BITS))));
    let width = call.result().bits() as usize;
    let result = match call {
        Libcall::Binary(BinaryOp::FAdd, _) => a + b,
        Libcall::Binary(BinaryOp::FSub, _) => a - b,
        Libcall::Binary(BinaryOp::FMul, _) => a * b,
        Libcall::Binary(..) => a / b,
        Libcall::Order(..) => return Some(a.partial_cmp(&b).map_or(1, |order| order as u128)),
        Libcall::Convert(Conversion::SignedToFloat, ..) => F::from_i128(operands[0] as i128),
        Libcall::Convert(Conversion::UnsignedToFloat, ..) => F::from_u128(operands[0]),
        Libcall::Convert(Conversion::FloatToFloat, _, to) => {
            return narrow(a.convert(&mut false).value, to);
        }
        Libcall::Convert(op, ..) => {
            let whole = match op {
                Conversion::FloatToSigned => a.to_i128(width).map(i128::cast_unsigned),
                _ => a.to_u128(width),
            };
            return (!whole.status.contains(Status::INVALID_OP)).then_some(whole.value);
        }
    };
    bits_of(result.value)
}

/// binary128 holds every value of the other formats, so going through it rounds only once.
fn narrow(value: Quad, to: Type) -> Option<u128> {
    match to {
        Type::F32 => bits_of::<Single>(value.convert(&mut false).value),
        Type::F64 => bits_of::<Double>(value.convert(&mut false).value),
        Type::F80 => bits_of::<X87DoubleExtended>(value.convert(&mut false).value),
        _ => bits_of(value),
    }
}

fn bits_of<F: Float>(value: F) -> Option<u128> {
    (!value.is_nan()).then(|| value.to_bits())
}
