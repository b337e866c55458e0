//! Strength reduction: a value that grows by the same amount in each trip, and takes a multiplication
//! to compute, becomes a counter of its own.
//!
//! Sums and products are exact in wrapping arithmetic, so nothing needs to be known about overflow.
//! An address whose index is only shifted a little is left alone, as most targets scale it for free.

use super::counters::{Circuit, Counters};
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Operand::{Imm, Reg};
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::substitution::Substitution;

/// Each new counter takes a register all through its loop.
const MAX_NEW_COUNTERS: u32 = 4;
/// The most operations in the expression of one, which also limits the recursion over it.
const MAX_OPERATIONS: u32 = 8;
const MAX_FREE_SHIFT: i64 = 3;

/// A value that is a linear function of its loop's trip.
#[derive(Clone, Copy)]
struct Linear {
    circuit: Circuit,
    operations: u32,
    multiplies: bool,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let mut linear = Table::filled(body.regs.len(), None);
    // The reads of each value that would be left if all linear ones were replaced.
    let mut reads = body.read_counts();
    for &block in counters.analyses.cfg.order() {
        for inst in body.block_insts(block) {
            let Some(result) = inst.result() else { continue };
            linear[result] = classify(&counters, &linear, block, inst);
            if let (Some(it), &Inst::Binary { lhs, rhs, .. }) = (linear[result], inst) {
                let varying = [lhs, rhs]
                    .into_iter()
                    .filter(|&input| !counters.is_invariant(it.circuit, input));
                varying.filter_map(Operand::reg).for_each(|input| reads[input] -= 1);
            }
        }
    }
    let (mut substitution, mut added) = (Substitution::new(body), Vec::new());
    let mut made = Table::filled(counters.analyses.loops.all.len(), 0);
    for (value, &linear) in linear.iter() {
        let Some(Linear { circuit, multiplies: true, .. }) = linear else { continue };
        if reads[value] == 0 || made[circuit.id] == MAX_NEW_COUNTERS {
            continue;
        }
        made[circuit.id] += 1;
        let progression =
            |body: &mut Body<Value>| progression(body, &counters, circuit, Reg(value));
        let (start, step) = circuit.before_loop(body, &mut added, progression);
        let ty = body.regs[value];
        let (phi, next) = (body.regs.push(ty), body.regs.push(ty));
        let op = if ty == Type::Ptr { PtrAdd } else { Add };
        let advance = Inst::Binary { op, ty, checked: false, dst: next, lhs: Reg(phi), rhs: step };
        added.extend([circuit.phi(body, phi, start, next), (circuit.latch, advance)]);
        substitution.replace(value, Reg(phi));
    }
    body.insert(&added);
    substitution.apply(body)
}

/// Only what every trip computes is worth a counter.
fn classify(
    counters: &Counters,
    linear: &Table<Value, Option<Linear>>,
    block: Block,
    inst: &Inst<Value>,
) -> Option<Linear> {
    let Inst::Binary { op, ty, lhs, rhs, .. } = *inst else {
        let circuit = counters.all[inst.result()?]?.circuit;
        return Some(Linear { circuit, operations: 0, multiplies: false });
    };
    let Analyses { loops, dominators, .. } = counters.analyses;
    let here = |it: &Linear| loops.innermost(block) == Some(it.circuit.id);
    let [left, right] = [lhs, rhs].map(|operand| linear[operand.reg()?].filter(here));
    let circuit = left.or(right)?.circuit;
    let constant = Linear { circuit, operations: 0, multiplies: false };
    let or_constant = |known: Option<Linear>, operand| {
        known.or(counters.is_invariant(circuit, operand).then_some(constant))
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
    (operations <= MAX_OPERATIONS && dominators.dominates(block, circuit.latch)).then_some(Linear {
        circuit,
        operations,
        multiplies,
    })
}

/// Appends the code for what a linear or invariant operand is in the first trip, and for its step.
fn progression(
    body: &mut Body<Value>,
    counters: &Counters,
    circuit: Circuit,
    operand: Operand<Value>,
) -> (Operand<Value>, Operand<Value>) {
    let Some(value) = operand.reg().filter(|_| !counters.is_invariant(circuit, operand)) else {
        return (operand, Imm(0));
    };
    if let Some(counter) = counters.all[value] {
        return (counter.start, counter.step);
    }
    let Inst::Binary { op, ty, lhs, rhs, .. } = counters.definitions[value].1 else {
        unreachable!("a linear value is a counter or a binary operation");
    };
    let [(a, a_step), (b, b_step)] = [lhs, rhs].map(|it| progression(body, counters, circuit, it));
    let step = match op {
        PtrAdd => body.binary(Add, Type::I64, a_step, b_step),
        Add | Sub => body.binary(op, ty, a_step, b_step),
        _ if counters.is_invariant(circuit, rhs) => body.binary(op, ty, a_step, b),
        _ => body.binary(op, ty, a, b_step),
    };
    (body.binary(op, ty, a, b), step)
}
