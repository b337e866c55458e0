//! Finds the basic induction variables of loops, and makes new ones.

use super::preheaders;
use crate::analysis::{Analyses, Loop};
use crate::entity::{List, Table};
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
    pub(super) definitions: Table<Value, (Block, Inst<Value>)>,
    /// By their phis.
    pub(super) all: Table<Value, Option<Counter>>,
}

impl<'a> Counters<'a> {
    /// Nothing if there is no loop.
    pub(super) fn find(body: &Body<Value>, analyses: &'a mut Analyses) -> Option<Counters<'a>> {
        let analyses = analyses.of(body).with_loops();
        if analyses.loops.all.len() == 0 {
            return None;
        }
        let mut definitions = Table::filled(body.regs.len(), (Block::ENTRY, Inst::Nop));
        for block in body.blocks.keys() {
            for &inst in body.block_insts(block) {
                inst.result().into_iter().for_each(|result| definitions[result] = (block, inst));
            }
        }
        let all = Table::filled(body.regs.len(), None);
        let mut counters = Counters { analyses, definitions, all };
        for (id, data) in analyses.loops.all.iter() {
            let header = data.header;
            let Some(preheader) = preheaders::of(body, analyses, id) else { continue };
            let &[a, b] = analyses.cfg.predecessors(header) else { continue };
            let circuit =
                Circuit { id, preheader, header, latch: if a == preheader { b } else { a } };
            for phi in body.insts[body.phi_range(header)].iter().filter_map(Inst::result) {
                counters.all[phi] = counters.recognize(body, circuit, phi);
            }
        }
        Some(counters)
    }

    fn recognize(&self, body: &Body<Value>, circuit: Circuit, phi: Value) -> Option<Counter> {
        let Inst::Phi { incoming, .. } = self.definitions[phi].1 else { return None };
        let start = body.pools.incoming_from(incoming, circuit.preheader)?;
        let next = body.pools.incoming_from(incoming, circuit.latch)?.reg()?;
        let step = match self.definitions[next].1 {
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
        self.is_invariant(circuit, step).then_some(Counter { circuit, start, step, next })
    }

    /// Whether an operand that the loop uses is also available in its preheader.
    pub(super) fn is_invariant(&self, circuit: Circuit, operand: Operand<Value>) -> bool {
        let inside = |value| self.analyses.loops.contains(circuit.id, self.definitions[value].0);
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
