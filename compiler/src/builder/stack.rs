//! The value stack: what an entry can be, and how it becomes an operand.

use super::{Builder, wide};
use crate::entity::Table;
use crate::ir::{BinaryOp, Condition, Conversion, Inst, Operand, Type, VReg, eval};

/// A value that has been described but perhaps not computed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Delayed {
    Operand(Operand<VReg>),
    /// `lhs op constant`, for an operator that cannot trap.
    Arithmetic {
        op: BinaryOp,
        lhs: VReg,
        constant: i64,
    },
    Compare {
        condition: Condition,
        ty: Type,
        lhs: Operand<VReg>,
        rhs: Operand<VReg>,
    },
    Convert {
        op: Conversion,
        from: Type,
        src: VReg,
    },
    /// The low and the high half of a wide value, which is never anything else.
    Pair([Operand<VReg>; 2]),
}

impl Delayed {
    fn visit_temporaries(self, mut visit: impl FnMut(VReg)) {
        match self {
            Delayed::Operand(operand) => operand.reg().into_iter().for_each(visit),
            Delayed::Arithmetic { lhs: reg, .. } | Delayed::Convert { src: reg, .. } => visit(reg),
            Delayed::Compare { lhs, rhs, .. } | Delayed::Pair([lhs, rhs]) => {
                lhs.reg().into_iter().chain(rhs.reg()).for_each(visit)
            }
        }
    }
}

/// An entry of the stack. It owns one reference to each temporary in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Held {
    pub(super) ty: Type,
    pub(super) value: Delayed,
}

impl Held {
    pub(super) fn operand(ty: Type, operand: Operand<VReg>) -> Held {
        Held { ty, value: Delayed::Operand(operand) }
    }

    pub(super) fn constant(self) -> Option<i64> {
        match self.value {
            Delayed::Operand(Operand::Imm(constant)) => Some(constant),
            _ => None,
        }
    }
}

impl Builder<'_> {
    /// `[] -> [value]`: the low bits of `bits` as a value of any type; a float is its bit pattern.
    /// For a wide type, the sign of `bits` is extended.
    pub fn constant(&mut self, ty: Type, bits: i64) {
        self.wide_constant(ty, bits as u128);
    }

    /// Like [`constant`](Self::constant), with enough bits for every type.
    #[inline]
    pub fn wide_constant(&mut self, ty: Type, bits: u128) {
        self.push(wide::constant(ty, bits));
    }

    /// `[] -> [value]`: the float of type `ty` that is nearest to `value`.
    pub fn float(&mut self, ty: Type, value: f64) {
        self.require(ty.is_float(), "a float constant needs a floating-point type");
        if ty.is_wide() {
            self.float(Type::F64, value);
            return self.convert(Conversion::FloatToFloat, ty);
        }
        self.constant(ty, eval::float_bits(ty, value));
    }

    /// `[a] -> []`.
    pub fn pop(&mut self) {
        let held = self.take();
        self.discard(held);
    }

    /// `[a] -> [a, a]`.
    pub fn dup(&mut self) {
        self.pick(0);
    }

    /// `[a, b] -> [b, a]`.
    pub fn swap(&mut self) {
        self.roll(1);
    }

    /// Pushes a copy of the value that has `depth` others above it.
    pub fn pick(&mut self, depth: usize) {
        if let Some(index) = self.position(depth) {
            // Computing it now saves computing it twice.
            self.settle_at(index);
            self.push_copy(self.stack[index]);
        }
    }

    /// Moves the value that has `depth` others above it to the top.
    pub fn roll(&mut self, depth: usize) {
        if let Some(index) = self.position(depth) {
            self.stack[index..].rotate_left(1);
            self.settled = self.settled.min(index);
        }
    }

    /// Removes the top entry and hands its references to the caller, who may keep it until the next
    /// branch or label and must then [`push`](Self::push) it back.
    #[inline]
    pub(crate) fn take(&mut self) -> Held {
        let top = self.stack.pop();
        self.settled = self.settled.min(self.stack.len());
        self.require(top.is_some(), "the value stack has too few values");
        top.unwrap_or(Held::operand(Type::I32, Operand::Imm(0)))
    }

    #[inline]
    pub(crate) fn push(&mut self, held: Held) {
        if self.require(self.function.is_some(), "code is described outside a function") {
            self.stack.push(held);
        }
    }

    /// Pushes the same value as `held`, which keeps its own references.
    pub(crate) fn push_copy(&mut self, held: Held) {
        held.value.visit_temporaries(|reg| self.references[reg] += 1);
        self.push(held);
    }

    #[inline]
    pub(super) fn push_operand(&mut self, ty: Type, operand: Operand<VReg>) {
        self.push(Held::operand(ty, operand));
    }

    /// Removes the top entry, which must have type `ty`.
    #[inline]
    pub(super) fn take_typed(&mut self, ty: Type) -> Held {
        let held = self.take();
        self.check_type(held, ty);
        held
    }

    pub(super) fn take_operand(&mut self, ty: Type) -> Operand<VReg> {
        let held = self.take_typed(ty);
        self.settle(held)
    }

    #[inline]
    pub(super) fn check_type(&mut self, held: Held, ty: Type) {
        if held.ty != ty {
            self.fail(&format!("expected a value of type {}, found {}", ty.name(), held.ty.name()));
        }
    }

    pub(super) fn discard(&mut self, held: Held) {
        held.value.visit_temporaries(|reg| self.release(Operand::Reg(reg)));
    }

    #[inline]
    pub(super) fn release(&mut self, operand: Operand<VReg>) {
        release(&mut self.references, &mut self.released, operand);
    }

    /// Computes a delayed value. The result takes over its references.
    #[inline]
    pub(super) fn settle(&mut self, held: Held) -> Operand<VReg> {
        let ty = held.ty;
        match held.value {
            // A pair gets here only after a mistake has been reported.
            Delayed::Operand(operand) | Delayed::Pair([operand, _]) => operand,
            Delayed::Arithmetic { op, lhs, constant } => {
                let (lhs, rhs) = (Operand::Reg(lhs), Operand::Imm(constant));
                self.compute(ty, |dst| Inst::Binary { op, ty, checked: false, dst, lhs, rhs })
            }
            Delayed::Compare { condition, ty, lhs, rhs } => {
                self.compute(Type::I32, |dst| Inst::Compare { condition, ty, dst, lhs, rhs })
            }
            Delayed::Convert { op, from, src } => self.compute(ty, |dst| Inst::Convert {
                op,
                from,
                to: ty,
                dst,
                src: Operand::Reg(src),
            }),
        }
    }

    /// Computes every entry. Control is about to fork or join, and a value computed on one path
    /// only would be missing on the other.
    pub(super) fn settle_stack(&mut self) {
        for index in self.settled..self.stack.len() {
            self.settle_at(index);
        }
        self.settled = self.stack.len();
    }

    fn settle_at(&mut self, index: usize) {
        let held = self.stack[index];
        if !held.ty.is_wide() {
            self.stack[index] = Held::operand(held.ty, self.settle(held));
        }
    }

    pub(super) fn position(&mut self, depth: usize) -> Option<usize> {
        let index = self.stack.len().checked_sub(depth.saturating_add(1));
        self.require(index.is_some(), "the value stack has too few values");
        index
    }

    /// A new temporary with one reference.
    pub(super) fn temporary(&mut self, ty: Type) -> VReg {
        // The direct emitter makes registers of its own in between.
        self.references.grow(self.body.regs.len(), 0);
        self.references.push(1);
        self.body.regs.push(ty)
    }

    /// Emits an instruction with a result. Where control cannot get, any value will do.
    #[inline]
    pub(super) fn compute(
        &mut self,
        ty: Type,
        inst: impl FnOnce(VReg) -> Inst<VReg>,
    ) -> Operand<VReg> {
        let dst = self.temporary(ty);
        self.emit(inst(dst));
        if self.reachable { Operand::Reg(dst) } else { Operand::Imm(0) }
    }

    /// Emits an instruction with a result, and pushes that.
    #[inline]
    pub(super) fn push_computed(&mut self, ty: Type, inst: impl FnOnce(VReg) -> Inst<VReg>) {
        let result = self.compute(ty, inst);
        self.push_operand(ty, result);
    }

    /// Hands an instruction to the sink. It uses up one reference to each operand.
    pub(super) fn emit(&mut self, inst: Inst<VReg>) {
        inst.visit_operands(&self.body.pools, |&operand| {
            release(&mut self.references, &mut self.released, operand);
        });
        if self.reachable {
            self.sink.instruction(&self.declarations, &mut self.body, inst, &self.released);
            self.released.clear();
        }
    }
}

#[inline]
fn release(references: &mut Table<VReg, u32>, released: &mut Vec<VReg>, operand: Operand<VReg>) {
    if let Operand::Reg(reg) = operand {
        references[reg] -= 1;
        if references[reg] == 0 {
            released.push(reg);
        }
    }
}
