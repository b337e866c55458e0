//! Operations on values, and their folding.

use super::Builder;
use super::stack::{Delayed, Held};
use crate::ir::identity::{self, Composed};
use crate::ir::{BinaryOp, Condition, Conversion, Inst, Operand, Type, UnaryOp, VReg, eval};

impl Builder<'_> {
    /// `[lhs, rhs] -> [lhs op rhs]`. Both have one type, a shift count too; but see
    /// [`BinaryOp::PtrAdd`].
    pub fn binary(&mut self, op: BinaryOp) {
        self.arithmetic(op, false);
    }

    /// Like [`binary`](Self::binary), for a signed addition, subtraction, multiplication or left shift
    /// whose overflow the source language forbids. The checked interpreter reports an overflow;
    /// compiled code wraps.
    pub fn checked_binary(&mut self, op: BinaryOp) {
        self.require(op.may_overflow(), "only add, sub, mul and shl can be checked");
        self.arithmetic(op, true);
    }

    /// `[a] -> [op a]`.
    pub fn unary(&mut self, op: UnaryOp) {
        let held = self.take();
        let ty = held.ty;
        self.check_operator(op.accepts(ty), op.name(), ty);
        if ty.is_wide() {
            return self.wide_unary(op, held);
        }
        match self.settle(held) {
            Operand::Imm(value) if self.fold => self.constant(ty, eval::unary(op, ty, value)),
            src => self.push_computed(ty, |dst| Inst::Unary { op, ty, dst, src }),
        }
    }

    /// `[lhs, rhs] -> [i32]`: 1 if the condition holds, else 0.
    pub fn compare(&mut self, mut condition: Condition) {
        let mut rhs = self.take();
        let mut lhs = self.take_typed(rhs.ty);
        let ty = lhs.ty;
        self.check_operator(condition.accepts(ty), condition.name(), ty);
        if ty.is_wide() {
            return self.wide_compare(condition, lhs, rhs);
        }
        if self.fold && lhs.constant().is_some() {
            (lhs, rhs, condition) = (rhs, lhs, condition.swapped());
        }
        if let (Delayed::Compare { condition: inner, .. }, Some(0)) =
            (&mut lhs.value, rhs.constant())
            && matches!(condition, Condition::Eq | Condition::Ne)
        {
            *inner = if condition == Condition::Eq { inner.negated() } else { *inner };
            return self.push(lhs);
        }
        let (lhs, rhs) = (self.settle(lhs), self.settle(rhs));
        if !self.fold {
            return self.push_computed(Type::I32, |dst| Inst::Compare {
                condition,
                ty,
                dst,
                lhs,
                rhs,
            });
        }
        match identity::compare(condition, ty, lhs, rhs) {
            Some(holds) => self.replace_by(Type::I32, Operand::Imm(holds.into()), [lhs, rhs]),
            None => self
                .push(Held { ty: Type::I32, value: Delayed::Compare { condition, ty, lhs, rhs } }),
        }
    }

    /// `[a] -> [a as to]`.
    pub fn convert(&mut self, op: Conversion, to: Type) {
        let held = self.take();
        let from = held.ty;
        if !op.accepts(from, to) {
            self.fail(&format!("{} cannot convert {} to {}", op.name(), from.name(), to.name()));
        }
        if from.is_wide() || to.is_wide() {
            return self.wide_convert(op, held, to);
        }
        if let Delayed::Convert { op: first, from, src } = held.value {
            match identity::conversions(from, first, op, to) {
                Some(Composed::Unchanged) => return self.push_operand(to, Operand::Reg(src)),
                Some(Composed::Single(op)) => {
                    return self.push(Held { ty: to, value: Delayed::Convert { op, from, src } });
                }
                None => {}
            }
        }
        let constant = held.constant().filter(|_| self.fold);
        if let Some(result) = constant.and_then(|value| eval::convert(op, from, to, value)) {
            return self.constant(to, result);
        }
        match self.settle(held) {
            Operand::Reg(src) if self.fold => {
                self.push(Held { ty: to, value: Delayed::Convert { op, from, src } });
            }
            src => self.push_computed(to, |dst| Inst::Convert { op, from, to, dst, src }),
        }
    }

    /// `[test, then, otherwise] -> [value]`: `then` if the `i32` `test` is not zero.
    pub fn select(&mut self) {
        let otherwise = self.take();
        let ty = otherwise.ty;
        self.check_operator(ty != Type::V128, "select", ty);
        let then = self.take_typed(ty);
        let test = self.take_typed(Type::I32);
        if let Some(test) = test.constant().filter(|_| self.fold) {
            let (kept, dropped) = if test != 0 { (then, otherwise) } else { (otherwise, then) };
            self.discard(dropped);
            return self.push(kept);
        }
        if ty.is_wide() {
            return self.wide_select(test, then, otherwise);
        }
        // The test comes last, so that a comparison stands right before the select that uses it.
        let (then, otherwise, test) =
            (self.settle(then), self.settle(otherwise), self.settle(test));
        self.push_computed(ty, |dst| Inst::Select { ty, dst, test, then, otherwise });
    }

    fn arithmetic(&mut self, op: BinaryOp, checked: bool) {
        let mut rhs = self.take();
        let mut lhs = self.take();
        let ty = lhs.ty;
        self.check_type(rhs, op.right_type(ty));
        self.check_operator(op.accepts(ty), op.name(), ty);
        if ty.is_wide() || rhs.ty.is_wide() {
            return self.wide_binary(op, checked, lhs, rhs);
        }
        if self.fold && op.commutes() && lhs.constant().is_some() {
            (lhs, rhs) = (rhs, lhs);
        }
        match rhs.constant() {
            Some(constant) if self.fold && !ty.is_float() => self.with_constant(op, lhs, constant),
            _ => {
                let (lhs, rhs) = (self.settle(lhs), self.settle(rhs));
                self.with_operands(op, ty, checked, lhs, rhs);
            }
        }
    }

    /// Pushes `lhs op constant`, as part of a chain such as `(x + 1) + 2` if it can be.
    fn with_constant(&mut self, op: BinaryOp, lhs: Held, constant: i64) {
        let ty = lhs.ty;
        let (op, mut constant) = identity::canonical(op, ty, constant);
        let lhs = if let Delayed::Arithmetic { op: first_op, lhs, constant: first } = lhs.value
            && first_op == op
            && let Some(both) = identity::chain(op, ty, first, constant)
        {
            constant = both;
            Operand::Reg(lhs)
        } else {
            self.settle(lhs)
        };
        self.with_operands(op, ty, false, lhs, Operand::Imm(constant));
    }

    fn with_operands(
        &mut self,
        op: BinaryOp,
        ty: Type,
        checked: bool,
        lhs: Operand<VReg>,
        rhs: Operand<VReg>,
    ) {
        if self.fold {
            if let Some(result) = identity::binary(op, ty, lhs, rhs) {
                return self.replace_by(ty, result, [lhs, rhs]);
            }
            if let (Operand::Reg(lhs), Operand::Imm(constant), false) = (lhs, rhs, op.may_trap()) {
                return self.push(Held { ty, value: Delayed::Arithmetic { op, lhs, constant } });
            }
        }
        let checked = checked && !self.fold;
        self.push_computed(ty, |dst| Inst::Binary { op, ty, checked, dst, lhs, rhs });
    }

    /// Pushes `result`, which may be one of `operands`, and lets go of those.
    fn replace_by(&mut self, ty: Type, result: Operand<VReg>, operands: [Operand<VReg>; 2]) {
        self.push_copy(Held::operand(ty, result));
        operands.into_iter().for_each(|operand| self.release(operand));
    }

    #[inline]
    fn check_operator(&mut self, accepts: bool, name: &str, ty: Type) {
        if !accepts {
            self.fail(&format!("{name} does not take values of type {}", ty.name()));
        }
    }
}
