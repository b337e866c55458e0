//! Finds the basic induction variables of loops, and makes new ones.

use super::preheaders;
use crate::analysis::{Analyses, Loop};
use crate::entity::{List, Table};
use crate::hash::FastMap;
use crate::ir::{BinaryOp, Block, Body, Incoming, Inst, Operand, Value};

/// The ways into the header of a loop that has a preheader and one back edge.
#[derive(Clone, Copy)]
pub(super) struct Circuit {
    pub(super) id: Loop,
    pub(super) preheader: Block,
    pub(super) header: Block,
    pub(super) latch: Block,
}

/// A phi that each trip adds the same amount to.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub(super) circuit: Circuit,
    pub(super) start: Operand<Value>,
    pub(super) step: Operand<Value>,
    /// The sum that the next trip starts with.
    pub(super) next: Value,
}

/// The loops of a function, and where and how its values are defined.
pub(super) struct Counters<'a> {
    pub(super) analyses: &'a Analyses,
    /// Each value's block, and its index in `insts`.
    places: Table<Value, (Block, u32)>,
    /// Copies of the definitions that passes look into, as they were. The first stands for all others.
    insts: Vec<Inst<Value>>,
    /// Outer loops first.
    pub(super) circuits: Vec<Circuit>,
    /// By their phis.
    all: FastMap<Value, Counter>,
}

impl<'a> Counters<'a> {
    /// Nothing if there is no loop.
    pub(super) fn find(body: &Body<Value>, analyses: &'a mut Analyses) -> Option<Counters<'a>> {
        let analyses = analyses.of(body).with_loops();
        if analyses.loops.all.len() == 0 {
            return None;
        }
        let (mut places, mut insts) =
            (Table::filled(body.regs.len(), (Block::ENTRY, 0)), vec![Inst::Nop]);
        for block in body.blocks.keys() {
            for inst in body.block_insts(block) {
                let Some(result) = inst.result() else { continue };
                places[result].0 = block;
                if matches!(inst, Inst::Binary { .. } | Inst::Convert { .. }) {
                    places[result].1 = insts.len() as u32;
                    insts.push(*inst);
                }
            }
        }
        let mut counters =
            Counters { analyses, places, insts, circuits: Vec::new(), all: FastMap::default() };
        for (id, data) in analyses.loops.all.iter() {
            let header = data.header;
            let Some(preheader) = preheaders::of(body, analyses, id) else { continue };
            let &[a, b] = analyses.cfg.predecessors(header) else { continue };
            let circuit =
                Circuit { id, preheader, header, latch: if a == preheader { b } else { a } };
            counters.circuits.push(circuit);
            for inst in &body.insts[body.phi_range(header)] {
                counters.all.extend(counters.recognize(body, circuit, inst));
            }
        }
        Some(counters)
    }

    fn recognize(
        &self,
        body: &Body<Value>,
        circuit: Circuit,
        inst: &Inst<Value>,
    ) -> Option<(Value, Counter)> {
        let Inst::Phi { dst: phi, incoming, .. } = *inst else { return None };
        let start = body.pools.incoming_from(incoming, circuit.preheader)?;
        let next = body.pools.incoming_from(incoming, circuit.latch)?.reg()?;
        let step = match self.definition(Operand::Reg(next)) {
            Inst::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, lhs, rhs: step, .. }
                if lhs == Operand::Reg(phi) =>
            {
                step
            }
            Inst::Binary { op: BinaryOp::Add, lhs: step, rhs, .. } if rhs == Operand::Reg(phi) => {
                step
            }
            _ => return None,
        };
        self.is_invariant(circuit, step).then_some((phi, Counter { circuit, start, step, next }))
    }

    /// The counters of one loop, with their phis.
    pub(super) fn of(
        &self,
        body: &Body<Value>,
        circuit: Circuit,
    ) -> impl Iterator<Item = (Value, Counter)> {
        let phis = body.insts[body.phi_range(circuit.header)].iter().filter_map(Inst::result);
        phis.filter_map(|phi| Some((phi, self.counter(phi)?)))
    }

    pub(super) fn counter(&self, phi: Value) -> Option<Counter> {
        self.all.get(&phi).copied()
    }

    pub(super) fn home(&self, value: Value) -> Block {
        self.places[value].0
    }

    /// The binary operation or conversion that defined an operand, or else [`Inst::Nop`].
    pub(super) fn definition(&self, operand: Operand<Value>) -> Inst<Value> {
        let place = operand.reg().and_then(|value| self.places.get(value));
        self.insts[place.map_or(0, |it| it.1 as usize)]
    }

    /// `operand` as a value plus a constant.
    pub(super) fn split(&self, operand: Operand<Value>) -> Option<(Value, i64)> {
        match self.definition(operand) {
            Inst::Binary { op: BinaryOp::Add, lhs, rhs: Operand::Imm(constant), .. } => {
                Some((lhs.reg()?, constant))
            }
            _ => Some((operand.reg()?, 0)),
        }
    }

    /// Whether an operand that the loop uses is also available in its preheader.
    pub(super) fn is_invariant(&self, circuit: Circuit, operand: Operand<Value>) -> bool {
        self.is_outside(circuit.id, operand)
    }

    pub(super) fn is_outside(&self, this: Loop, operand: Operand<Value>) -> bool {
        let inside = |value| self.analyses.loops.contains(this, self.home(value));
        !operand.reg().is_some_and(inside)
    }
}

/// Instructions that wait for [`Body::insert`].
pub(super) type Additions = Vec<(Block, Inst<Value>)>;

impl Circuit {
    /// Puts in the preheader whatever `compute` appends to the body.
    pub(super) fn before_loop<T>(
        self,
        body: &mut Body<Value>,
        added: &mut Additions,
        compute: impl FnOnce(&mut Body<Value>) -> T,
    ) -> T {
        let start = body.insts.len();
        let result = compute(body);
        added.extend(body.insts.drain(start..).map(|inst| (self.preheader, inst)));
        result
    }

    /// A phi for the header.
    pub(super) fn phi(
        self,
        body: &mut Body<Value>,
        dst: Value,
        start: Operand<Value>,
        next: Value,
    ) -> (Block, Inst<Value>) {
        let entries = [(self.preheader, start), (self.latch, Operand::Reg(next))];
        let entries = entries.map(|(block, value)| Incoming { block, value });
        let incoming = List::append(&mut body.pools.incoming, entries);
        (self.header, Inst::Phi { ty: body.regs[dst], dst, incoming })
    }
}
