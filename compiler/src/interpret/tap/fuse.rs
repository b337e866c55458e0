//! Joins an operation with those just before it, where nothing else reads what they computed.

use super::bytecode::{Indexed, Op, Register};
use super::translate::Translator;
use crate::ir::{Operand, Type, VReg};

impl Translator<'_> {
    /// Takes back the last operation, if it makes `register` for the instruction at hand alone and
    /// `accept` can use it.
    fn take<T>(&mut self, register: Register, accept: impl FnOnce(Op) -> Option<T>) -> Option<T> {
        let mut last = *self.code.ops[self.block_start..].last()?;
        let is_its_own = last.result_mut().is_some_and(|result| *result == register)
            && self.single_uses.get(register as usize) == Some(&true);
        is_its_own.then(|| accept(last))?.inspect(|_| _ = self.code.ops.pop())
    }

    /// A move, or else the operation that made `from`, with a new result.
    pub(super) fn moved(&mut self, to: Register, from: Register) -> Op {
        let retargeted = |mut op: Op| {
            *op.result_mut()? = to;
            Some(op)
        };
        self.take(from, retargeted).unwrap_or(Op::Move(to, from))
    }

    pub(super) fn zero_extension(&mut self, to: Register, from: Register, bits: u32) -> Op {
        let load = self.take(from, |op| match (op, bits) {
            (Op::Load8(_, base, offset), 8) => Some(Op::LoadU8(to, base, offset)),
            (Op::Load16(_, base, offset), 16) => Some(Op::LoadU16(to, base, offset)),
            (Op::Load32(_, base, offset), 32) => Some(Op::LoadU32(to, base, offset)),
            (Op::Load8At(_, scale, offset, base, index), 8) => {
                Some(Op::LoadU8At(to, scale, offset, base, index))
            }
            (Op::Load32At(_, scale, offset, base, index), 32) => {
                Some(Op::LoadU32At(to, scale, offset, base, index))
            }
            _ => None,
        });
        load.unwrap_or(Op::ZeroExtend(to, from, 64 - bits))
    }

    /// `to = base + offset`, with the product and the extension that made the offset.
    pub(super) fn sum(&mut self, to: Register, base: Operand<VReg>, offset: VReg) -> Op {
        let (mut index, mut scale, scratch) = (self.registers[offset], 1, self.scratch(0));
        while let Some((earlier, factor)) = self.take(index, |op| {
            let (earlier, factor) = match op {
                Op::Move(_, from) => (from, 1),
                Op::ShlImm64(_, from, count) => (from, 1_u16.checked_shl(count)?),
                Op::MulImm64(_, from, factor) => (from, factor.try_into().ok()?),
                _ => return None,
            };
            // The base may need that register.
            (earlier != scratch).then_some((earlier, factor.checked_mul(scale)?))
        }) {
            (index, scale) = (earlier, factor);
        }
        Op::Index(to, scale, self.read(base, 0), index)
    }

    /// The parts of an address that has just been computed. They leave the second scratch register alone.
    pub(super) fn indexed(&mut self, address: Operand<VReg>, offset: i32) -> Option<Indexed> {
        self.take(self.registers[address.reg()?], |op| match op {
            Op::Index(_, scale, base, index) => {
                Some((scale.try_into().ok()?, offset.try_into().ok()?, base, index))
            }
            _ => None,
        })
    }
}

pub(super) fn load_at(ty: Type, to: Register, (scale, offset, base, index): Indexed) -> Op {
    let load = match ty {
        Type::I8 => Op::Load8At,
        Type::I16 => Op::Load16At,
        Type::I32 => Op::Load32At,
        Type::F32 => Op::LoadU32At,
        _ => Op::Load64At,
    };
    load(to, scale, offset, base, index)
}

pub(super) fn store_at(ty: Type, value: Register, (scale, offset, base, index): Indexed) -> Op {
    let store = match ty {
        Type::I8 => Op::Store8At,
        Type::I16 => Op::Store16At,
        Type::I32 | Type::F32 => Op::Store32At,
        _ => Op::Store64At,
    };
    store(value, scale, offset, base, index)
}
