//! Strength reduction: a value that grows by the same amount in each trip, and takes a multiplication
//! to compute, becomes a counter of its own.
//!
//! An address whose index is only shifted a little is left alone where the target scales it for free.

use super::counters::Counters;
use super::linear::Linear;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::BinaryOp::{Add, PtrAdd};
use crate::ir::Operand::Reg;
use crate::ir::{Body, Inst, Operand, Type, Value};
use crate::opt::substitution::Substitution;
use crate::opt::traits::Traits;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, traits: Traits) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let mut linear = counters.linear_values(body);
    // The reads of each value that would be left if all linear ones were replaced.
    let mut reads = body.read_counts();
    for value in linear.keys() {
        if linear[value].is_none() {
            continue;
        }
        let (block, inst) = (counters.home(value), counters.definition(Reg(value)));
        // Only what every trip computes is worth a counter.
        linear[value]
            .take_if(|it| !counters.analyses.dominators.dominates(block, it.circuit.latch));
        if let (Some(it), Inst::Binary { op, lhs, rhs, .. }) = (&mut linear[value], inst) {
            let is_invariant = |input| counters.is_invariant(it.circuit, input);
            let varying = [lhs, rhs].into_iter().filter(|&input| !is_invariant(input));
            varying.filter_map(Operand::reg).for_each(|input| reads[input] -= 1);
            let is_indexed = op == PtrAdd && !is_invariant(rhs);
            it.multiplies |= is_indexed && !traits.indexes;
        }
    }
    let (mut substitution, mut added) = (Substitution::new(body), Vec::new());
    let mut made = Table::filled(counters.analyses.loops.all.len(), 0);
    for (value, &linear) in linear.iter() {
        let Some(Linear { circuit, multiplies: true, .. }) = linear else { continue };
        if reads[value] == 0 || made[circuit.id] == traits.spare_registers {
            continue;
        }
        made[circuit.id] += 1;
        let progression = |body: &mut Body<Value>| counters.progression(body, circuit, Reg(value));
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
