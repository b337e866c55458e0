//! Comparisons, whose result is unknown if it could differ between correct executions.

use super::memory::{Kind, Memory, ObjectId};
use super::operate::is_nan;
use super::value::{Cause, Value};
use crate::interpret::arithmetic;
use crate::interpret::link::MAX_REGION;
use crate::ir::{Condition, Type};

/// No object lies within this many bytes of address zero, on either side.
const NULL_ZONE: i64 = 4096;

/// Whether `a condition b` holds, or why that is not known.
#[inline]
pub(super) fn compare(
    memory: &Memory,
    condition: Condition,
    ty: Type,
    a: Value,
    b: Value,
) -> Result<bool, Cause> {
    if a.unknown | b.unknown == 0 {
        return Ok(arithmetic::compare(condition, ty, a.bits, b.bits));
    }
    let cause = a.cause.max(b.cause);
    if ty.is_float() {
        let settled = [a, b].iter().all(|&operand| operand.unknown == 0 || is_nan(ty, operand));
        return settled.then(|| arithmetic::compare(condition, ty, a.bits, b.bits)).ok_or(cause);
    }
    let equality = matches!(condition, Condition::Eq | Condition::Ne);
    if let (Some(first), Some(second)) = (a.object(), b.object())
        && first != second
    {
        return match equality {
            true => check_apart(memory, (first, a.bits), (second, b.bits))
                .map(|()| condition == Condition::Ne),
            false => Err(Cause::ObjectOrder),
        };
    }
    let numbers = match (a.object(), b.object()) {
        (Some(_), Some(_)) if equality => Some((a.bits, b.bits)),
        _ => stand_in(a).zip(stand_in(b)),
    };
    match numbers {
        Some((a, b)) => Ok(arithmetic::compare(condition, ty, a, b)),
        None => by_known_bits(condition, ty, a, b).ok_or(cause),
    }
}

/// A number that compares as `value` does with null and its neighbours, and with pointers into the
/// same object.
fn stand_in(value: Value) -> Option<u64> {
    let number = value.bits as i64;
    if value.object().is_some() {
        let cannot_wrap = (-NULL_ZONE..=MAX_REGION as i64).contains(&number);
        return cannot_wrap.then(|| (number + 2 * NULL_ZONE) as u64);
    }
    (value.unknown == 0 && (-NULL_ZONE..NULL_ZONE).contains(&number)).then_some(value.bits)
}

/// Succeeds if pointers into two objects differ wherever those lie.
fn check_apart(memory: &Memory, a: (ObjectId, u64), b: (ObjectId, u64)) -> Result<(), Cause> {
    // A function has at least a byte of code. An object that has ended is known to have held its
    // first byte, and any later one can be there now, but no static one.
    let size = |(id, _): (ObjectId, u64), (other, _): (ObjectId, u64)| match memory.live(id) {
        Some(object) if object.is_function() => Ok(1),
        Some(object) => Ok(object.cells.len() as u64),
        None if memory.live(other).is_some_and(|it| matches!(it.kind, Kind::Static(_))) => Ok(1),
        None => Err(Cause::Dangling),
    };
    let ((a_size, a), (b_size, b)) = ((size(a, b)?, a.1), (size(b, a)?, b.1));
    let (outside, touching) =
        (a > a_size || b > b_size, (a, b) == (a_size, 0) || (a, b) == (0, b_size));
    if outside || touching { Err(Cause::ObjectOrder) } else { Ok(()) }
}

/// The result for integers, if it is the same for all values of their unknown bits.
pub(super) fn by_known_bits(condition: Condition, ty: Type, a: Value, b: Value) -> Option<bool> {
    use Condition::*;
    if matches!(condition, Eq | Ne) {
        return ((a.bits ^ b.bits) & !(a.unknown | b.unknown) != 0).then_some(condition == Ne);
    }
    // In a signed order, setting the sign makes a value smaller.
    let sign =
        if matches!(condition, SLt | SLe | SGt | SGe) { u64::MAX << (ty.bits() - 1) } else { 0 };
    let extremes = |value: Value| {
        [sign, !sign].map(|filler| value.bits & !value.unknown | filler & value.unknown)
    };
    let ([a_least, a_most], [b_least, b_most]) = (extremes(a), extremes(b));
    let holds = arithmetic::compare(condition, ty, a_least, b_most);
    (holds == arithmetic::compare(condition, ty, a_most, b_least)).then_some(holds)
}
