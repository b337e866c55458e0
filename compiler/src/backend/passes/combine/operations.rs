//! Takes the instruction that made an operand into the operation or test that uses it.

use super::Line;
use crate::backend::fused::{Field, Fused, Modifier};
use crate::backend::mir::{Extend, MInst, Source, Test};
use crate::ir::{BinaryOp, Condition, Type, UnaryOp, VReg};

/// A comparison is repeated for this many users rather than kept as a 0 or 1.
const MAX_REPEATED_TESTS: u32 = 3;

impl Line<'_> {
    /// Tests the condition itself instead of the 0 or 1 that was made of it, and bits in place.
    pub(super) fn direct_test(&self, test: Test<VReg>) -> Test<VReg> {
        let Test {
            condition: Condition::Eq | Condition::Ne,
            rhs: Source::Imm(0),
            masked: false,
            ..
        } = test
        else {
            return test;
        };
        let is_sole_use = self.usage[test.lhs].reads == 1;
        match self.definition(test.lhs, MAX_REPEATED_TESTS) {
            Some(MInst::Set { test: inner, .. }) if is_sole_use || inner.ty.is_integer() => {
                if test.condition == Condition::Ne { inner } else { inner.negated() }
            }
            Some(MInst::Binary { op: BinaryOp::And, ty, lhs, rhs, .. })
                if ty == test.ty && is_sole_use && self.target.machine().tests_masks =>
            {
                Test { lhs, rhs, masked: true, ..test }
            }
            _ => test,
        }
    }

    /// A better instruction for an operation on integers.
    pub(super) fn operation(
        &self,
        op: BinaryOp,
        ty: Type,
        dst: VReg,
        lhs: VReg,
        rhs: Source<VReg>,
    ) -> Option<MInst<VReg>> {
        let rhs = match rhs {
            Source::Imm(value) => return self.with_immediate(op, ty, dst, lhs, value),
            Source::Reg(rhs) => rhs,
        };
        if (op, ty) == (BinaryOp::Add, Type::I64) {
            let sums = [(lhs, rhs), (rhs, lhs)].into_iter();
            let address = (sums.filter_map(|(lhs, rhs)| self.sum(lhs, rhs, 0, None)))
                .map(|sum| self.narrow_index(sum))
                .find(|sum| sum.shift > 0 || sum.extend != Extend::Any);
            if let Some(address) = address {
                return Some(MInst::Lea { dst, address });
            }
        }
        let swapped = || op.commutes().then(|| self.with_operand(op, ty, dst, rhs, lhs))?;
        self.with_operand(op, ty, dst, lhs, rhs).or_else(swapped).map(MInst::Fused)
    }

    /// One instruction for the operation and for the one that made `rhs`.
    fn with_operand(
        &self,
        op: BinaryOp,
        ty: Type,
        dst: VReg,
        lhs: VReg,
        rhs: VReg,
    ) -> Option<Fused<VReg>> {
        let modified = |op, rhs, modifier| Fused::Modified { op, ty, dst, lhs, rhs, modifier };
        let fused = match self.definition(rhs, 1)? {
            MInst::Binary { ty: made, .. } | MInst::Unary { ty: made, .. } if made != ty => {
                return None;
            }
            MInst::Binary { op: BinaryOp::Mul, lhs: first, rhs: Source::Reg(second), .. } => {
                Fused::Accumulate { op, ty, dst, lhs, factors: [first, second] }
            }
            MInst::Binary { op: shift, lhs: src, rhs: Source::Imm(count), .. }
                if shift.takes_count() =>
            {
                modified(op, src, Modifier::Shift(shift, count as u8))
            }
            MInst::Unary { op: UnaryOp::Not, src, .. } => modified(op, src, Modifier::Not),
            MInst::Const { bits: bits @ 2.., .. }
                if op == BinaryOp::Mul && ty.unsigned(bits - 1).is_power_of_two() =>
            {
                let count = (bits - 1).trailing_zeros() as u8;
                modified(BinaryOp::Add, lhs, Modifier::Shift(BinaryOp::Shl, count))
            }
            _ => return None,
        };
        fused.on(self.target)
    }

    fn with_immediate(
        &self,
        op: BinaryOp,
        ty: Type,
        dst: VReg,
        lhs: VReg,
        value: i32,
    ) -> Option<MInst<VReg>> {
        let is_mask = op == BinaryOp::And && value > 0 && (value as u32 + 1).is_power_of_two();
        if is_mask && self.width(lhs) <= value.count_ones() {
            return Some(MInst::Move { ty, dst, src: lhs });
        }
        let (src, field) = match self.definition(lhs, 1)? {
            MInst::Binary { op: BinaryOp::LShr, ty: made, lhs, rhs: Source::Imm(from), .. }
                if is_mask && made == ty =>
            {
                let width = value.count_ones().min(ty.bits() - from as u32) as u8;
                (lhs, Field { signed: false, from: from as u8, width, to: 0 })
            }
            MInst::Convert { op: conversion, from, to, src, .. }
                if op == BinaryOp::Shl && to == ty && from.bits() + (value as u32) < ty.bits() =>
            {
                let signed = Extend::of(conversion)? == Extend::Sign;
                (src, Field { signed, from: 0, width: from.bits() as u8, to: value as u8 })
            }
            _ => return None,
        };
        Fused::BitField { ty, dst, src, field }.on(self.target).map(MInst::Fused)
    }
}
