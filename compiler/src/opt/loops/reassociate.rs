//! Regroups integer and address arithmetic in a loop so that its invariant parts meet, and computes
//! those before the loop. Wrapping arithmetic is associative, so the results are the same.

use super::counters::{Additions, Circuit, Counters};
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::hash::FastMap;
use crate::ir::BinaryOp::*;
use crate::ir::Operand::Imm;
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::traits::Traits;

/// How many definitions deep an address is taken apart.
const MAX_DEPTH: u32 = 5;

/// An `i64` and what it is multiplied by.
type Term = (Operand<Value>, i64);

/// An address as a sum.
#[derive(Default)]
struct Sum {
    invariant: Vec<Term>,
    varying: Vec<Term>,
    constant: i64,
}

struct Regrouper<'a> {
    counters: &'a Counters<'a>,
    reads: Table<Value, u32>,
    /// The addresses that have been put before each loop, by the pointer and terms that make them.
    bases: FastMap<(Block, Vec<Term>), Operand<Value>>,
    /// How many more each loop may get. Each takes a register, though it mostly frees another.
    room: u32,
    added: Additions,
    inside: Vec<(Block, usize, Inst<Value>)>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, traits: Traits) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let members = super::members::Members::new(counters.analyses);
    let mut regrouper = Regrouper {
        counters: &counters,
        reads: body.read_counts(),
        bases: FastMap::default(),
        room: 0,
        added: Vec::new(),
        inside: Vec::new(),
    };
    let mut changed = false;
    for &circuit in &counters.circuits {
        regrouper.room = 2 * traits.spare_registers;
        let every_trip =
            |block: &&Block| counters.analyses.dominators.dominates(**block, circuit.latch);
        for &block in members.own_blocks(circuit.id).iter().filter(every_trip) {
            for index in body.blocks[block].insts.range() {
                let new = match body.insts[index] {
                    Inst::Binary { op: PtrAdd, .. } => {
                        regrouper.address(body, circuit, block, index)
                    }
                    inst => regrouper.operation(body, circuit, inst),
                };
                new.into_iter().for_each(|new| (body.insts[index], changed) = (new, true));
            }
        }
    }
    body.insert_before(&mut regrouper.inside);
    body.insert(&regrouper.added);
    changed
}

impl Regrouper<'_> {
    /// `(varying op invariant) op invariant`, in any order.
    fn operation(
        &mut self,
        body: &mut Body<Value>,
        circuit: Circuit,
        inst: Inst<Value>,
    ) -> Option<Inst<Value>> {
        let Inst::Binary { op: op @ (Add | Mul | And | Or | Xor), ty, dst, lhs, rhs, .. } = inst
        else {
            return None;
        };
        let is_invariant = |operand| self.counters.is_invariant(circuit, operand);
        let sorted = |a, b| match (is_invariant(a), is_invariant(b)) {
            (false, true) => Some((a, b)),
            (true, false) => Some((b, a)),
            _ => None,
        };
        let (inner, second) = sorted(lhs, rhs)?;
        let Inst::Binary { op: earlier, lhs, rhs, .. } = self.counters.definition(inner) else {
            return None;
        };
        let (varying, first) = sorted(lhs, rhs).filter(|_| earlier == op)?;
        (self.reads[inner.reg()?] == 1 && self.room > 0).then_some(())?;
        self.room -= 1;
        let rhs =
            circuit.before_loop(body, &mut self.added, |body| body.binary(op, ty, first, second));
        Some(Inst::Binary { op, ty, checked: false, dst, lhs: varying, rhs })
    }

    /// Makes an address into an invariant one, plus one scaled index, plus a constant.
    fn address(
        &mut self,
        body: &mut Body<Value>,
        circuit: Circuit,
        block: Block,
        index: usize,
    ) -> Option<Inst<Value>> {
        let Inst::Binary { dst, lhs: mut pointer, rhs, .. } = body.insts[index] else {
            return None;
        };
        let mut sum = Sum::default();
        self.gather(circuit, &mut sum, (rhs, 1), MAX_DEPTH);
        if !self.counters.is_invariant(circuit, pointer)
            && let Inst::Binary { op: PtrAdd, lhs, rhs, .. } = self.counters.definition(pointer)
            && self.reads[pointer.reg()?] == 1
        {
            self.gather(circuit, &mut sum, (rhs, 1), MAX_DEPTH);
            pointer = lhs;
        }
        let &[(varying, scale)] = &sum.varying[..] else { return None };
        let is_better = !sum.invariant.is_empty() || (sum.constant != 0 && rhs.reg().is_some());
        let is_near = i32::try_from(sum.constant).is_ok();
        (is_better && is_near && self.counters.is_invariant(circuit, pointer)).then_some(())?;
        let base = self.base(body, circuit, pointer, sum.invariant)?;
        let src = body.before(block, index, &mut self.inside, |body| {
            let scaled = body.scale(varying, scale);
            let indexed = body.binary(PtrAdd, Type::Ptr, base, scaled);
            body.binary(PtrAdd, Type::Ptr, indexed, Imm(sum.constant))
        });
        Some(Inst::Copy { ty: Type::Ptr, dst, src })
    }

    fn base(
        &mut self,
        body: &mut Body<Value>,
        circuit: Circuit,
        pointer: Operand<Value>,
        mut terms: Vec<Term>,
    ) -> Option<Operand<Value>> {
        if terms.is_empty() {
            return Some(pointer);
        }
        terms.sort_unstable();
        terms.insert(0, (pointer, 1));
        let key = (circuit.header, terms);
        if let Some(&known) = self.bases.get(&key) {
            return Some(known);
        }
        self.room = self.room.checked_sub(1)?;
        let base = circuit.before_loop(body, &mut self.added, |body| {
            key.1[1..].iter().fold(pointer, |base, &(value, scale)| {
                let scaled = body.scale(value, scale);
                body.binary(PtrAdd, Type::Ptr, base, scaled)
            })
        });
        self.bases.insert(key, base);
        Some(base)
    }

    fn gather(&self, circuit: Circuit, sum: &mut Sum, (value, scale): Term, depth: u32) {
        if let Imm(constant) = value {
            sum.constant = sum.constant.wrapping_add(constant.wrapping_mul(scale));
            return;
        }
        if self.counters.is_invariant(circuit, value) {
            return sum.invariant.push((value, scale));
        }
        let mut part = |value, factor: i64| {
            self.gather(circuit, sum, (value, scale.wrapping_mul(factor)), depth - 1)
        };
        match self.counters.definition(value) {
            Inst::Binary { op: op @ (Add | Sub), lhs, rhs, .. } if depth > 0 => {
                part(lhs, 1);
                part(rhs, if op == Add { 1 } else { -1 });
            }
            Inst::Binary { op: Mul, lhs, rhs: Imm(factor), .. } if depth > 0 => part(lhs, factor),
            Inst::Binary { op: Shl, lhs, rhs: Imm(count @ 0..64), .. } if depth > 0 => {
                part(lhs, 1 << count)
            }
            _ => sum.varying.push((value, scale)),
        }
    }
}
