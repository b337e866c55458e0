//! Vector operations: one instruction where the target has it, else a few of those, else scalars.
//!
//! Scalar code finds lanes in memory. On a target without vector registers, each register of type
//! `v128` is a slot all its life.

mod cipher;
mod lanes;

use super::Selector;
use crate::backend::mir::{Address, MInst, Source};
use crate::entity::Entity;
use crate::ir::{Operand, Simd, Slot, SlotData, Type, VReg, VectorOp};

/// The places of the slot through which a function's vectors meet scalar code.
#[derive(Clone, Copy)]
enum Transit {
    First,
    Second,
    Result,
    /// The state of a loop.
    Work,
    Counter,
}

const SIZE: u32 = Type::V128.size();
const TRANSIT_SIZE: u32 = SIZE * (Transit::Counter as u32 + 1);

impl Selector<'_> {
    pub(super) fn vector(&mut self, simd: Simd, dst: VReg, operands: [Operand<VReg>; 2]) {
        if self.target.has_vector(simd) {
            let (first, second) = simd.operand_types();
            let lhs = self.reg(first, operands[0]);
            let rhs = match (second, operands[1]) {
                (None, _) => Source::Imm(0),
                (_, Operand::Imm(count)) if simd.is_shift() => {
                    Source::Imm((count as u64).min(simd.lane.bits().into()) as i32)
                }
                (Some(ty), operand) => Source::Reg(self.reg(ty, operand)),
            };
            return self.push(MInst::Vector { simd, dst, lhs, rhs });
        }
        match self.machine.has_vectors.then(|| self.composed(simd, operands)).flatten() {
            Some(result) => self.copy(Type::V128, dst, result),
            None => self.by_lanes(simd, dst, operands),
        }
    }

    /// An operation made of other vector operations.
    fn composed(&mut self, simd: Simd, [a, b]: [Operand<VReg>; 2]) -> Option<Operand<VReg>> {
        use Type::{I8, I32, I64};
        use VectorOp::*;
        let none = Operand::Imm(0);
        let mut apply = |simd: Simd, a, b| {
            let dst = self.regs.push(Type::V128);
            self.vector(simd, dst, [a, b]);
            Operand::Reg(dst)
        };
        let words = |order: u8| Simd::new(Shuffle, I32).with(order);
        Some(match (simd.op, simd.lane) {
            (Mul, I32) => {
                let odd = [a, b].map(|it| apply(Simd::new(LShr, I64), it, Operand::Imm(32)));
                let [even, odd] = [[a, b], odd].map(|[a, b]| {
                    let products = apply(Simd::new(MulEven, I32), a, b);
                    apply(words(0b10_00), products, none)
                });
                apply(Simd::new(ZipLow, I32), even, odd)
            }
            (Eq, I64) => {
                let halves = apply(Simd::new(Eq, I32), a, b);
                let others = apply(words(0b10_11_00_01), halves, none);
                apply(Simd::new(And, I64), halves, others)
            }
            (SMin | SMax, _) => {
                let greater = apply(Simd::new(Gt, simd.lane), a, b);
                let [then, otherwise] = if simd.op == SMax { [a, b] } else { [b, a] };
                let then = apply(Simd::new(And, I64), greater, then);
                let otherwise = apply(Simd::new(AndNot, I64), greater, otherwise);
                apply(Simd::new(Or, I64), then, otherwise)
            }
            _ => {
                let table = u128::from_le_bytes(lanes::permutation(simd)?);
                let [low, high] = [table, table >> 64].map(|half| Operand::Imm(half as i64));
                let table = apply(Simd::new(Pair, I64), low, high);
                apply(Simd::new(Lookup, I8), a, table)
            }
        })
    }

    fn vector_transit(&mut self, part: Transit) -> Address<VReg> {
        let new = || self.slots.push(SlotData { size: TRANSIT_SIZE, align: SIZE });
        let slot = *self.selection.function.vector_transit.get_or_insert_with(new);
        Address { offset: (SIZE * part as u32) as i32, ..Address::slot(slot) }
    }

    /// The slot that stands for a register, on a target without vector registers.
    fn vector_home(&mut self, reg: VReg) -> Address<VReg> {
        let homes = &mut self.selection.function.vector_homes;
        homes.grow(reg.index() + 1, None::<Slot>);
        let new = || self.slots.push(SlotData { size: SIZE, align: SIZE });
        Address::slot(*homes[reg].get_or_insert_with(new))
    }

    pub(super) fn copy_vector(&mut self, dst: VReg, src: Operand<VReg>) {
        let home = self.vector_home(dst);
        self.store_vector(home, src);
    }

    pub(super) fn load_vector(&mut self, dst: VReg, address: Address<VReg>) {
        if self.machine.has_vectors {
            return self.load_into(Type::F128, false, dst, address);
        }
        let home = self.vector_home(dst);
        self.copy_block(home, address, SIZE);
    }

    pub(super) fn store_vector(&mut self, address: Address<VReg>, value: Operand<VReg>) {
        match value {
            _ if self.machine.has_vectors => {
                let src = Source::Reg(self.reg(Type::V128, value));
                self.push(MInst::Store { ty: Type::F128, volatile: false, src, address });
            }
            Operand::Reg(reg) => {
                let home = self.vector_home(reg);
                self.copy_block(address, home, SIZE);
            }
            _ => {
                let half = self.reg(Type::I64, value);
                [0, 8].into_iter().for_each(|offset| self.store(Type::I64, address, offset, half));
            }
        }
    }

    /// Where scalar code can read an operand of any type.
    fn in_memory(&mut self, ty: Type, operand: Operand<VReg>, part: Transit) -> Address<VReg> {
        if let (Type::V128, Operand::Reg(reg), false) = (ty, operand, self.machine.has_vectors) {
            return self.vector_home(reg);
        }
        let address = self.vector_transit(part);
        match ty {
            Type::V128 => self.store_vector(address, operand),
            _ => self.store_operand(ty, false, address, operand),
        }
        address
    }
}
