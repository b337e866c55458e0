//! Arithmetic that checks its operands and works out which bits of its result are unknown.
//!
//! A bit of a result counts as known only if it is the same for every value of the unknown bits.

use super::value::{Cause, Value};
use crate::interpret::FaultKind;
use crate::interpret::arithmetic::{self, float, low_bits, spell};
use crate::interpret::outcome::Stop;
use crate::ir::{BinaryOp, Conversion, Type, UnaryOp};

#[inline]
pub(super) fn binary(
    op: BinaryOp,
    ty: Type,
    checked: bool,
    a: Value,
    b: Value,
) -> Result<Value, Stop> {
    if op.is_shift() && b.unknown == 0 && low_bits(ty, b.bits) >= ty.bits().into() {
        return Err(FaultKind::BadShift.because(spell(op, ty, a.bits, b.bits)));
    }
    if a.unknown | b.unknown != 0 {
        return match on_pointers(op, a, b) {
            Some(result) => Ok(result),
            None if ty.is_float() => Ok(unknown_float(ty, ty, &[a, b])),
            None => on_unknown_integers(op, ty, checked, a, b),
        };
    }
    let result = arithmetic::binary(op, ty, a.bits, b.bits)?;
    if checked {
        check_overflow(op, ty, a.bits, b.bits, result)?;
    }
    Ok(computed(ty, result))
}

#[inline]
fn check_overflow(op: BinaryOp, ty: Type, a: u64, b: u64, result: u64) -> Result<(), Stop> {
    let [x, y, wrapped] = [a, b, result].map(|bits| i128::from(bits as i64));
    let exact = match op {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x * y,
        // C17 6.5.7: a negative value cannot be shifted left at all.
        _ if x < 0 => return Err(FaultKind::BadShift.because(spell(op, ty, a, b))),
        _ => x << y,
    };
    if exact != wrapped {
        return Err(FaultKind::SignedOverflow.because(spell(op, ty, a, b)));
    }
    Ok(())
}

/// The operations whose result does not depend on where the object lies, or moves along with it.
#[inline]
fn on_pointers(op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    use BinaryOp::*;
    let (pointer, number) = match (a.object(), b.object()) {
        (Some(first), Some(second)) if op == Sub && first == second => {
            return Some(Value::known(a.bits.wrapping_sub(b.bits)));
        }
        (Some(_), Some(_)) if op == Sub => {
            return Some(Value::unknown(Type::I64, Cause::ObjectOrder));
        }
        (Some(_), None) if b.unknown == 0 => (a, b.bits),
        (None, Some(_)) if a.unknown == 0 && op != Sub => (b, a.bits),
        _ => return None,
    };
    // Bits below the object's alignment can be set and cleared, as for a tagged pointer.
    Some(pointer.at(match op {
        Add | PtrAdd => pointer.bits.wrapping_add(number),
        Sub => pointer.bits.wrapping_sub(number),
        And if !number & pointer.unknown == 0 => pointer.bits & number,
        Or if number & pointer.unknown == 0 => pointer.bits | number,
        Xor if number & pointer.unknown == 0 => pointer.bits ^ number,
        _ => return None,
    }))
}

fn on_unknown_integers(
    op: BinaryOp,
    ty: Type,
    checked: bool,
    a: Value,
    b: Value,
) -> Result<Value, Stop> {
    use BinaryOp::*;
    if op.may_trap() && b.require("a divisor")? == u64::MAX && matches!(op, SDiv | SRem) {
        return Err(a.cause.decides("whether a division by -1 overflows"));
    }
    let (bits, either) = (arithmetic::binary(op, ty, a.bits, b.bits)?, a.unknown | b.unknown);
    let below_divisor =
        || Some(low_bits(ty, b.bits)).filter(|it| it.is_power_of_two()).map(|it| it - 1);
    let unknown = match op {
        _ if checked => u64::MAX,
        And => either & (a.bits | a.unknown) & (b.bits | b.unknown),
        Or => either & (!a.bits | a.unknown) & (!b.bits | b.unknown),
        Xor => either,
        Add | Sub | Mul | PtrAdd => carried_upward(either),
        Shl | LShr | AShr | RotateRight if b.unknown == 0 => {
            arithmetic::binary(op, ty, a.unknown, b.bits)?
        }
        URem => below_divisor().map_or(u64::MAX, |mask| a.unknown & mask),
        SRem if below_divisor().is_some_and(|mask| (a.bits | a.unknown) & mask == 0) => 0,
        _ => u64::MAX,
    };
    Ok(Value::partly_known(ty, bits, unknown, a.cause.max(b.cause)))
}

/// The lowest bit of `unknown` and all above it, which a carry can reach.
fn carried_upward(unknown: u64) -> u64 {
    unknown | unknown.wrapping_neg()
}

pub(super) fn unary(op: UnaryOp, ty: Type, a: Value) -> Value {
    let unknown = match op {
        UnaryOp::Not | UnaryOp::FNeg => a.unknown,
        UnaryOp::Neg => carried_upward(a.unknown),
        UnaryOp::Bswap | UnaryOp::FAbs => arithmetic::unary(op, ty, a.unknown),
        UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount if a.unknown != 0 => u64::MAX,
        UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount => 0,
    };
    Value::partly_known(ty, arithmetic::unary(op, ty, a.bits), unknown, a.cause)
}

#[inline]
pub(super) fn convert(op: Conversion, from: Type, to: Type, a: Value) -> Result<Value, Stop> {
    use Conversion::*;
    let bits = arithmetic::convert(op, from, to, a.bits);
    Ok(match op {
        SignExtend | ZeroExtend | Truncate | Bitcast => {
            let unknown = arithmetic::convert(op, from, to, a.unknown);
            Value::partly_known(to, bits, unknown, a.cause).with_low_bytes_of(a, to.size())
        }
        FloatToSigned | FloatToUnsigned if a.unknown == 0 || is_nan(from, a) => {
            check_range(op, float(from, a.bits), to)?;
            Value::known(bits)
        }
        _ if a.unknown == 0 => computed(to, bits),
        FloatToFloat => unknown_float(from, to, &[a]),
        _ => Value::unknown(to, a.cause),
    })
}

fn check_range(op: Conversion, number: f64, to: Type) -> Result<(), Stop> {
    // Powers of two are exact, and a NaN lies in no range.
    let half = (1_u128 << (to.bits() - 1)) as f64;
    let range = if op == Conversion::FloatToSigned { -half..half } else { 0.0..2.0 * half };
    if range.contains(&number.trunc()) {
        return Ok(());
    }
    Err(FaultKind::FloatConversion.because(format!("{} of {number:?} to {}", op.name(), to.name())))
}

/// The bits that every quiet NaN has set: the exponent and the first of the fraction.
fn quiet_nan(ty: Type) -> u64 {
    if ty == Type::F32 { 0x7fc0_0000 } else { 0x7ff8_0000_0000_0000 }
}

/// Whether the known bits alone make a float a quiet NaN.
pub(super) fn is_nan(ty: Type, value: Value) -> bool {
    value.bits & !value.unknown & quiet_nan(ty) == quiet_nan(ty)
}

/// The result of an operation on known operands. Machines agree only that a NaN is a quiet one.
#[inline]
pub(super) fn computed(ty: Type, bits: u64) -> Value {
    if ty.is_float() && float(ty, bits).is_nan() { new_nan(ty) } else { Value::known(bits) }
}

fn new_nan(ty: Type) -> Value {
    Value::partly_known(ty, quiet_nan(ty), !quiet_nan(ty), Cause::Nan)
}

/// The result of an operation on floats of which some bits are unknown.
pub(super) fn unknown_float(from: Type, to: Type, operands: &[Value]) -> Value {
    let unsettled = operands.iter().filter(|&&it| it.unknown != 0 && !is_nan(from, it));
    match unsettled.map(|operand| operand.cause).max() {
        Some(cause) => Value::unknown(to, cause),
        None => new_nan(to),
    }
}
