//! Operations on vectors, and the special instructions of x86-64.

use super::Builder;
use crate::ir::{Inst, Operand, ProcessorOp, Simd, Type, VReg, VectorOp};

impl Builder<'_> {
    /// `[operands…] -> [result]`: works on lanes of type `lane`. [`VectorOp`] says which operands
    /// there are, and what `immediate` means. Where it means nothing, it must be zero.
    pub fn vector(&mut self, op: VectorOp, lane: Type, immediate: u8) {
        self.simd(Simd::new(op, lane).with(immediate));
    }

    pub(crate) fn simd(&mut self, simd: Simd) {
        self.check(simd.check());
        let (first, second) = simd.operand_types();
        let second = second.map_or(Operand::Imm(0), |ty| self.take_operand(ty));
        let operands = [self.take_operand(first), second];
        self.push_computed(simd.result_type(), |dst| Inst::Vector { simd, dst, operands });
    }

    /// `[operands…] -> [result]`, with no result unless it loads.
    pub(crate) fn processor(&mut self, op: ProcessorOp, ty: Type) {
        self.require(op.accepts(ty), "the instruction does not take values of this type");
        let mut operands = [Operand::Imm(0); 2];
        for index in (0..op.operand_count()).rev() {
            operands[index] = self.take_operand([Type::Ptr, ty][index]);
        }
        self.shadow.clear();
        match op.has_result() {
            true => self.push_computed(ty, |dst| Inst::Processor { op, ty, dst, operands }),
            false => self.emit(Inst::Processor { op, ty, dst: VReg(0), operands }),
        }
    }
}
