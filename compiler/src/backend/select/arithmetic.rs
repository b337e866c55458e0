//! Arithmetic, comparisons and conversions.
//!
//! An `i8` or `i16` is computed as an `i32` with junk in its upper bits, and is extended only for an
//! operation whose result depends on those.

use super::{Selector, register_type};
use crate::backend::mir::{MInst, Source, Test};
use crate::ir::{BinaryOp, Condition, Conversion, Operand, Type, VReg};

impl Selector<'_> {
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dst: VReg,
        mut lhs: Operand<VReg>,
        mut rhs: Operand<VReg>,
    ) {
        if op.commutes() && matches!(lhs, Operand::Imm(_)) {
            (lhs, rhs) = (rhs, lhs);
        }
        if op == BinaryOp::RotateRight && !self.machine.rotates {
            return self.rotate_by_shifts(ty, dst, lhs, rhs);
        }
        if let (Some(extension), true) = (op.widening(), ty.size() < 4) {
            lhs = self.extended(extension, ty, Type::I32, lhs);
            // Every target reads only the low bits of a shift count.
            if !op.is_shift() {
                rhs = self.extended(extension, ty, Type::I32, rhs);
            }
        }
        let ty = register_type(ty);
        let (op, rhs) = match (op, rhs) {
            (BinaryOp::PtrAdd, _) => (BinaryOp::Add, rhs),
            (BinaryOp::Sub, Operand::Imm(value)) => {
                (BinaryOp::Add, Operand::Imm(ty.normalize(value.wrapping_neg())))
            }
            (BinaryOp::Mul, Operand::Imm(factor)) if ty.unsigned(factor).is_power_of_two() => {
                (BinaryOp::Shl, Operand::Imm(factor.trailing_zeros().into()))
            }
            other => other,
        };
        let lhs = self.reg(ty, lhs);
        let rhs = match rhs {
            Operand::Imm(count) if op.takes_count() => {
                Source::Imm((count as u32 % ty.bits()) as i32)
            }
            _ => self.source(ty, rhs, |target, value| target.accepts_immediate(op, ty, value)),
        };
        self.push(MInst::Binary { op, ty, dst, lhs, rhs });
    }

    /// `lhs op rhs` in a new register.
    pub(super) fn operate(&mut self, op: BinaryOp, ty: Type, lhs: VReg, rhs: VReg) -> VReg {
        let rhs = Source::Reg(rhs);
        self.compute(ty, |dst| MInst::Binary { op, ty, dst, lhs, rhs })
    }

    /// `lhs op constant` in a new register.
    pub(super) fn operate_with(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: VReg,
        constant: i64,
    ) -> VReg {
        let dst = self.regs.push(ty);
        self.binary(op, ty, dst, Operand::Reg(lhs), Operand::Imm(ty.normalize(constant)));
        dst
    }

    /// The first multiple of `align`, a power of two, that is not below `value`.
    pub(super) fn round_up(&mut self, ty: Type, value: VReg, align: u32) -> VReg {
        let raised = self.operate_with(BinaryOp::Add, ty, value, i64::from(align) - 1);
        self.operate_with(BinaryOp::And, ty, raised, -i64::from(align))
    }

    pub(super) fn test(
        &mut self,
        mut condition: Condition,
        ty: Type,
        mut lhs: Operand<VReg>,
        mut rhs: Operand<VReg>,
    ) -> Test<VReg> {
        if matches!(lhs, Operand::Imm(_)) {
            (lhs, rhs, condition) = (rhs, lhs, condition.swapped());
        }
        if ty.size() < 4 {
            let extension = condition.widening().unwrap_or(Conversion::ZeroExtend);
            lhs = self.extended(extension, ty, Type::I32, lhs);
            rhs = self.extended(extension, ty, Type::I32, rhs);
        }
        let ty = register_type(ty);
        let lhs = self.reg(ty, lhs);
        let rhs = self
            .source(ty, rhs, |target, value| target.accepts_compare_immediate(condition, value));
        Test { condition, ty, lhs, rhs, masked: false }
    }

    pub(super) fn convert(
        &mut self,
        op: Conversion,
        mut from: Type,
        to: Type,
        dst: VReg,
        mut src: Operand<VReg>,
    ) {
        use Conversion::*;
        let words_extended = self.machine.sign_extends_words;
        let op = match op {
            Truncate if to == Type::I32 && words_extended => op,
            Truncate => return self.truncate(to, dst, src),
            SignExtend if from == Type::I32 && words_extended => return self.copy(to, dst, src),
            Bitcast if from == Type::Ptr || to == Type::Ptr => return self.copy(to, dst, src),
            SignedToFloat | UnsignedToFloat if from.size() < 4 => {
                let extension = if op == SignedToFloat { SignExtend } else { ZeroExtend };
                (src, from) = (self.extended(extension, from, Type::I32, src), Type::I32);
                SignedToFloat
            }
            FloatToUnsigned if to.size() < 4 => FloatToSigned,
            _ => op,
        };
        let src = self.reg(from, src);
        self.push(MInst::Convert { op, from, to: register_type(to), dst, src });
    }

    fn truncate(&mut self, to: Type, dst: VReg, src: Operand<VReg>) {
        match src {
            Operand::Imm(value) => self.copy(to, dst, Operand::Imm(to.normalize(value))),
            _ => self.copy(to, dst, src),
        }
    }

    /// The integer `value` of type `from`, extended to the wider type `to`.
    pub(super) fn extended(
        &mut self,
        op: Conversion,
        from: Type,
        to: Type,
        value: Operand<VReg>,
    ) -> Operand<VReg> {
        match value {
            Operand::Imm(bits) if op == Conversion::ZeroExtend => {
                Operand::Imm(from.unsigned(bits) as i64)
            }
            Operand::Imm(_) => value,
            _ => {
                let dst = self.regs.push(to);
                self.convert(op, from, to, dst, value);
                Operand::Reg(dst)
            }
        }
    }
}
