//! Finds the values that grow by the same amount in each trip of their loop.
//!
//! Sums and products are exact in wrapping arithmetic, so nothing needs to be known about overflow.

use super::counters::{Circuit, Counters};
use crate::entity::Table;
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Operand::Imm;
use crate::ir::{Block, Body, Inst, Operand, Type, Value};

/// The most operations in the expression of one, which also limits the recursion over it.
const MAX_OPERATIONS: u32 = 8;
/// Where accesses scale an index, they do so by up to this many bits.
const MAX_FREE_SHIFT: i64 = 3;

#[derive(Clone, Copy)]
pub(super) struct Linear {
    pub(super) circuit: Circuit,
    pub(super) operations: u32,
    pub(super) multiplies: bool,
}

impl Counters<'_> {
    pub(super) fn linear_values(&self, body: &Body<Value>) -> Table<Value, Option<Linear>> {
        let mut linear = Table::filled(body.regs.len(), None);
        let Self { analyses, .. } = self;
        for &block in analyses.cfg.order().iter().filter(|&&it| analyses.loops.depth(it) > 0) {
            for inst in body.block_insts(block) {
                if let Some(result) = inst.result() {
                    linear[result] = self.classify(&linear, block, inst);
                }
            }
        }
        linear
    }

    fn classify(
        &self,
        linear: &Table<Value, Option<Linear>>,
        block: Block,
        inst: &Inst<Value>,
    ) -> Option<Linear> {
        let Inst::Binary { op, ty, lhs, rhs, .. } = *inst else {
            let circuit =
                self.counter(inst.result().filter(|_| matches!(inst, Inst::Phi { .. }))?)?.circuit;
            return Some(Linear { circuit, operations: 0, multiplies: false });
        };
        let here = |it: &Linear| self.analyses.loops.innermost(block) == Some(it.circuit.id);
        let [left, right] = [lhs, rhs].map(|operand| linear[operand.reg()?].filter(here));
        let circuit = left.or(right)?.circuit;
        let constant = Linear { circuit, operations: 0, multiplies: false };
        let or_constant = |known: Option<Linear>, operand| {
            known.or(self.is_invariant(circuit, operand).then_some(constant))
        };
        let (a, b) = (or_constant(left, lhs)?, or_constant(right, rhs)?);
        let multiplies = match (op, rhs) {
            (Add | Sub | PtrAdd, _) => a.multiplies || b.multiplies,
            (Mul, _) if left.is_none() || right.is_none() => true,
            (Shl, Imm(count)) if (0..ty.bits().into()).contains(&count) => {
                a.multiplies || (count > MAX_FREE_SHIFT && ty == Type::I64)
            }
            _ => return None,
        };
        let operations = a.operations + b.operations + 1;
        (operations <= MAX_OPERATIONS).then_some(Linear { circuit, operations, multiplies })
    }

    /// Appends the code for what a linear or invariant operand is in the first trip, and for its step.
    pub(super) fn progression(
        &self,
        body: &mut Body<Value>,
        circuit: Circuit,
        operand: Operand<Value>,
    ) -> (Operand<Value>, Operand<Value>) {
        let Some(value) = operand.reg().filter(|_| !self.is_invariant(circuit, operand)) else {
            return (operand, Imm(0));
        };
        if let Some(counter) = self.counter(value) {
            return (counter.start, counter.step);
        }
        let Inst::Binary { op, ty, lhs, rhs, .. } = self.definition(operand) else {
            unreachable!("a linear value is a counter or a binary operation");
        };
        let [(a, a_step), (b, b_step)] = [lhs, rhs].map(|it| self.progression(body, circuit, it));
        let step = match op {
            PtrAdd => body.binary(Add, Type::I64, a_step, b_step),
            Add | Sub => body.binary(op, ty, a_step, b_step),
            _ if self.is_invariant(circuit, rhs) => body.binary(op, ty, a_step, b),
            _ => body.binary(op, ty, a, b_step),
        };
        (body.binary(op, ty, a, b), step)
    }
}
