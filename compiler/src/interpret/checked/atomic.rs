//! Atomic operations, which on one thread are a load and a store.

use super::compare::compare;
use super::machine::Machine;
use super::operate;
use super::value::Value;
use crate::interpret::FaultKind;
use crate::interpret::outcome::Stop;
use crate::ir::{AtomicAccess, AtomicOp, BinaryOp, Condition, Operand, UnaryOp, VReg};

impl Machine<'_> {
    /// Gives the value that was in memory.
    pub(super) fn atomic(
        &mut self,
        AtomicAccess { op, ty, .. }: AtomicAccess,
        [address, first, second]: [Operand<VReg>; 3],
    ) -> Result<Value, Stop> {
        let (pointer, size) = (self.operand(address)?, u64::from(ty.size()));
        let old = Value::from_cells(ty, self.memory.read(pointer, size)?);
        if (pointer.bits | pointer.unknown) % size != 0 {
            return Err(FaultKind::OutOfBounds.because("an atomic access may be misaligned"));
        }
        let first = self.operand(first)?;
        let combine = |op| operate::binary(op, ty, false, old, first);
        let new = match op {
            AtomicOp::Load => return Ok(old),
            AtomicOp::Store | AtomicOp::Exchange => first,
            AtomicOp::CompareExchange => {
                let equal = compare(&self.memory, Condition::Eq, ty, old, first);
                let equal = equal.map_err(|cause| cause.decides("a compare_exchange"))?;
                if equal { self.operand(second)? } else { old }
            }
            AtomicOp::Add => combine(BinaryOp::Add)?,
            AtomicOp::And => combine(BinaryOp::And)?,
            AtomicOp::Or => combine(BinaryOp::Or)?,
            AtomicOp::Xor => combine(BinaryOp::Xor)?,
            AtomicOp::Nand => operate::unary(UnaryOp::Not, ty, combine(BinaryOp::And)?),
        };
        new.to_cells(self.memory.write(pointer, size)?);
        Ok(old)
    }
}
