//! The routines for wide types, with the checks that the narrow operations have.

use rustc_apfloat::Float as _;

use super::machine::Machine;
use super::value::{Cause, Cell, Value};
use crate::interpret::outcome::Stop;
use crate::interpret::{FaultKind, LIBCALL_FUEL, spend, wide};
use crate::ir::{BinaryOp, Conversion, Libcall, Type};

/// A [`Value`] of up to 128 bits, which is not a pointer.
#[derive(Clone, Copy)]
struct Number {
    bits: u128,
    unknown: u128,
    cause: Cause,
}

impl Number {
    fn known(bits: u128) -> Number {
        Number { bits, unknown: 0, cause: Cause::Address }
    }

    /// Machines agree only that a NaN is a quiet one.
    fn new_nan(ty: Type) -> Number {
        Number { bits: wide::quiet_nan(ty), unknown: !wide::quiet_nan(ty), cause: Cause::Nan }
    }

    /// Whether all that a result can depend on is known.
    fn is_settled(self, ty: Type) -> bool {
        let is_nan = || !(self.bits & !self.unknown) & wide::quiet_nan(ty) == 0;
        self.unknown == 0 || ty.is_float() && is_nan()
    }
}

impl Machine<'_> {
    /// Computes with the arguments that are in transit.
    pub(super) fn libcall(&mut self, call: Libcall) -> Result<Value, Stop> {
        let ((count, from), to) = (call.operands(), call.result());
        spend(&mut self.fuel, LIBCALL_FUEL)?;
        let first = usize::from(to.is_wide());
        let a = self.number(from, self.in_transit[first])?;
        let b = self.number(from, self.in_transit[first + count - 1])?;
        let Number { bits, unknown, cause } = operate(call, a, b)?;
        if !to.is_wide() {
            return Ok(Value::partly_known(to, bits as u64, unknown as u64, cause));
        }
        let cells = self.memory.write(self.in_transit[0], to.size().into())?;
        cells.fill(Cell::unknown(Cause::Uninitialized));
        for (half, shift) in cells[..to.bits() as usize / 8].chunks_mut(8).zip([0, 64]) {
            let (bits, unknown) = ((bits >> shift) as u64, (unknown >> shift) as u64);
            Value::partly_known(Type::I64, bits, unknown, cause).to_cells(half);
        }
        Ok(Value::known(0))
    }

    /// The operand that `argument` is, or for a wide type points to.
    fn number(&self, ty: Type, argument: Value) -> Result<Number, Stop> {
        if !ty.is_wide() {
            let [bits, unknown] =
                [argument.bits, argument.unknown].map(|it| wide::from_word(ty, it));
            return Ok(Number { bits, unknown, cause: argument.cause });
        }
        let cells = self.memory.read(argument, (ty.bits() / 8).into())?;
        Ok(cells.iter().rev().fold(Number::known(0), |number, cell| Number {
            bits: number.bits << 8 | u128::from(cell.bits),
            unknown: number.unknown << 8 | u128::from(cell.unknown),
            cause: number.cause.max(cell.cause()),
        }))
    }
}

fn operate(call: Libcall, a: Number, b: Number) -> Result<Number, Stop> {
    let ((_, from), to) = (call.operands(), call.result());
    if let Libcall::Binary(op, Type::I128) = call {
        if b.unknown != 0 {
            return Err(b.cause.decides("a divisor"));
        }
        if a.unknown != 0 && b.bits == u128::MAX && matches!(op, BinaryOp::SDiv | BinaryOp::SRem) {
            return Err(a.cause.decides("whether a division by -1 overflows"));
        }
    }
    let (bits, is_specified) = wide::compute(call, a.bits, b.bits)?;
    let unsettled = [a, b].into_iter().filter(|operand| !operand.is_settled(from));
    if let Some(cause) = unsettled.map(|operand| operand.cause).max() {
        return Ok(Number { bits: 0, unknown: u128::MAX, cause });
    }
    if !is_specified {
        let is_signed = matches!(call, Libcall::Convert(Conversion::FloatToSigned, ..));
        let (name, number) = (if is_signed { "ftos" } else { "ftou" }, wide::exact(from, a.bits));
        let reason = format!("{name} of {number:.8} to {}", to.name());
        return Err(FaultKind::FloatConversion.because(reason));
    }
    let is_nan = to.is_float() && wide::exact(to, bits).is_nan();
    Ok(if is_nan { Number::new_nan(to) } else { Number::known(bits) })
}
