//! Unary operations, and the shifts and masks that stand in for those that a target lacks.

use super::{Selector, register_type};
use crate::backend::mir::MInst;
use crate::ir::BinaryOp::{Add, And, LShr, Mul, Or, Shl, Sub};
use crate::ir::{Conversion, Operand, Type, UnaryOp, VReg};

/// The mask of every other group of `width` bits, starting with the lowest.
const fn alternating(width: u32) -> i64 {
    (u64::MAX / ((1 << width) + 1)) as i64
}

impl Selector<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, dst: VReg, src: Operand<VReg>) {
        let result = if ty.size() < 4 && !matches!(op, UnaryOp::Neg | UnaryOp::Not) {
            self.narrow_unary(op, ty, src)
        } else if self.machine.missing_operations.contains(&op) {
            let src = self.reg(ty, src);
            self.expand(op, ty, src)
        } else {
            let src = self.reg(ty, src);
            return self.push(MInst::Unary { op, ty: register_type(ty), dst, src });
        };
        self.copy(ty, dst, Operand::Reg(result));
    }

    /// Every target reads only the low bits of a shift count.
    pub(super) fn rotate_by_shifts(
        &mut self,
        ty: Type,
        dst: VReg,
        value: Operand<VReg>,
        count: Operand<VReg>,
    ) {
        let value = Operand::Reg(self.reg(ty, value));
        let opposite = match count {
            Operand::Reg(count) => Operand::Reg(self.apply(UnaryOp::Neg, ty, count)),
            Operand::Imm(count) => Operand::Imm(ty.normalize(count.wrapping_neg())),
            _ => unreachable!("a count is not an address"),
        };
        let [low, high] = [(LShr, count), (Shl, opposite)].map(|(op, count)| {
            let part = self.regs.push(ty);
            self.binary(op, ty, part, value, count);
            Operand::Reg(part)
        });
        self.binary(Or, ty, dst, low, high);
    }

    fn apply(&mut self, op: UnaryOp, ty: Type, src: VReg) -> VReg {
        let dst = self.regs.push(ty);
        self.unary(op, ty, dst, Operand::Reg(src));
        dst
    }

    fn narrow_unary(&mut self, op: UnaryOp, ty: Type, src: Operand<VReg>) -> VReg {
        let wide = self.extended(Conversion::ZeroExtend, ty, Type::I32, src);
        let mut wide = self.reg(Type::I32, wide);
        if op == UnaryOp::Ctz {
            wide = self.operate_with(Or, Type::I32, wide, 1 << ty.bits());
        }
        let result = self.apply(op, Type::I32, wide);
        let spare = i64::from(32 - ty.bits());
        match op {
            UnaryOp::Clz => self.operate_with(Sub, Type::I32, result, spare),
            UnaryOp::Bswap => self.operate_with(LShr, Type::I32, result, spare),
            _ => result,
        }
    }

    fn expand(&mut self, op: UnaryOp, ty: Type, src: VReg) -> VReg {
        match op {
            UnaryOp::Clz => {
                let smeared = (0..ty.bits().ilog2()).fold(src, |value, step| {
                    let shifted = self.operate_with(LShr, ty, value, 1 << step);
                    self.operate(Or, ty, value, shifted)
                });
                let leading = self.apply(UnaryOp::Not, ty, smeared);
                self.apply(UnaryOp::Popcount, ty, leading)
            }
            UnaryOp::Ctz => {
                let below = self.operate_with(Sub, ty, src, 1);
                let zeros = self.apply(UnaryOp::Not, ty, src);
                let trailing = self.operate(And, ty, below, zeros);
                self.apply(UnaryOp::Popcount, ty, trailing)
            }
            UnaryOp::Bswap => (3..ty.bits().ilog2()).fold(src, |value, step| {
                let (low, high) = self.halves(ty, value, 1 << step);
                let raised = self.operate_with(Shl, ty, low, 1 << step);
                self.operate(Or, ty, raised, high)
            }),
            UnaryOp::Popcount => {
                let byte_counts = (0..3).fold(src, |value, step| {
                    let (low, high) = self.halves(ty, value, 1 << step);
                    self.operate(Add, ty, low, high)
                });
                // The top byte of the product is the sum of all bytes.
                let sums = self.operate_with(Mul, ty, byte_counts, (u64::MAX / 0xff) as i64);
                self.operate_with(LShr, ty, sums, i64::from(ty.bits()) - 8)
            }
            _ => unreachable!("every target has {op:?}"),
        }
    }

    /// The low and the high half of every group of twice `width` bits, both in the low half's place.
    fn halves(&mut self, ty: Type, value: VReg, width: u32) -> (VReg, VReg) {
        let mask = self.reg(ty, Operand::Imm(ty.normalize(alternating(width))));
        let shifted = self.operate_with(LShr, ty, value, width.into());
        (self.operate(And, ty, value, mask), self.operate(And, ty, shifted, mask))
    }
}
