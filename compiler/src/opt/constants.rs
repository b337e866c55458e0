//! Sparse conditional constant propagation, after Wegman and Zadeck.
//!
//! It starts from the hope that no block runs and every value is a constant, and gives up only what
//! it must. So it finds constants that go round loops, and those behind branches that are never taken.

use super::fold;
use super::jumps::only_target;
use super::substitution::Substitution;
use crate::analysis::{Analyses, Cfg, Groups};
use crate::entity::Table;
use crate::ir::{Block, Body, Inst, Operand, Terminator, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Knowledge<T> {
    /// Nothing that could run has produced one yet.
    Nothing,
    Only(T),
    Many,
}

impl<T: PartialEq> Knowledge<T> {
    fn join(self, other: Knowledge<T>) -> Knowledge<T> {
        match (self, other) {
            (Knowledge::Nothing, known) | (known, Knowledge::Nothing) => known,
            (a, b) if a == b => a,
            _ => Knowledge::Many,
        }
    }
}

/// An instruction by its index, or else the terminator of the block.
type Site = (Block, Option<u32>);

struct Solver<'a> {
    body: &'a Body<Value>,
    cfg: &'a Cfg,
    values: Table<Value, Knowledge<Operand<Value>>>,
    /// Where each block can go.
    exits: Table<Block, Knowledge<Block>>,
    reached: Table<Block, bool>,
    users: Groups<Value, Site>,
    new_blocks: Vec<Block>,
    /// The sites to look at again, and which instructions are among them.
    stale: Vec<Site>,
    is_stale: Vec<bool>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Solver { values, exits, .. } = Solver::new(body, &analyses.of(body).cfg).solve();
    let mut substitution = Substitution::new(body);
    let mut folded = false;
    for (data, &exit) in body.blocks.values_mut().iter_mut().zip(exits.values()) {
        for inst in &mut body.insts[data.insts.range()] {
            if let Some(result) = inst.result()
                && let Knowledge::Only(constant) = values[result]
            {
                substitution.replace(result, constant);
                *inst = Inst::Nop;
            }
        }
        if let Knowledge::Only(target) = exit {
            folded |= !matches!(data.terminator, Terminator::Jump(_));
            data.terminator = Terminator::Jump(target);
        }
    }
    if folded {
        body.prune(&analyses.of(body).cfg);
    }
    substitution.apply(body) | folded
}

impl<'a> Solver<'a> {
    fn new(body: &'a Body<Value>, cfg: &'a Cfg) -> Solver<'a> {
        let mut uses = Vec::new();
        for (block, data) in body.blocks.iter() {
            let mut note = |operand: &Operand<Value>, index| {
                uses.extend(operand.reg().map(|value| (value, (block, index))));
            };
            for index in data.insts.range().filter(|&index| fold::is_pure(&body.insts[index])) {
                body.insts[index].visit_operands(&body.pools, |it| note(it, Some(index as u32)));
            }
            data.terminator.visit_operands(|operand| note(operand, None));
        }
        let mut values = Table::filled(body.regs.len(), Knowledge::Nothing);
        body.parameter_regs().for_each(|reg| values[reg] = Knowledge::Many);
        let mut reached = Table::filled(body.blocks.len(), false);
        reached[Block::ENTRY] = true;
        Solver {
            body,
            cfg,
            values,
            exits: Table::filled(body.blocks.len(), Knowledge::Nothing),
            reached,
            users: Groups::new(body.regs.len(), &uses),
            new_blocks: vec![Block::ENTRY],
            stale: Vec::new(),
            is_stale: vec![false; body.insts.len()],
        }
    }

    /// New blocks come first, so that a phi with many inputs is seldom looked at again.
    fn solve(mut self) -> Self {
        loop {
            if let Some(block) = self.new_blocks.pop() {
                self.body.blocks[block]
                    .insts
                    .range()
                    .for_each(|index| self.instruction(block, index));
                self.terminator(block);
                continue;
            }
            match self.stale.pop() {
                Some((block, Some(index))) => self.instruction(block, index as usize),
                Some((block, None)) => self.terminator(block),
                None => return self,
            }
        }
    }

    fn known(&self, operand: Operand<Value>) -> Knowledge<Operand<Value>> {
        operand.reg().map_or(Knowledge::Only(operand), |value| self.values[value])
    }

    /// Puts the constant in place of a value that has one. Returns false if it has nothing yet.
    fn fill_in(&self, operand: &mut Operand<Value>) -> bool {
        let known = self.known(*operand);
        if let Knowledge::Only(constant) = known {
            *operand = constant;
        }
        known != Knowledge::Nothing
    }

    fn instruction(&mut self, block: Block, index: usize) {
        self.is_stale[index] = false;
        let mut inst = self.body.insts[index];
        let Some(result) = inst.result().filter(|&it| self.values[it] != Knowledge::Many) else {
            return;
        };
        let found = if let Inst::Phi { incoming, .. } = inst {
            let taken =
                |from: Block| [Knowledge::Only(block), Knowledge::Many].contains(&self.exits[from]);
            let entries =
                self.body.pools.incoming[incoming.range()].iter().filter(|it| taken(it.block));
            entries.fold(Knowledge::Nothing, |all, entry| all.join(self.known(entry.value)))
        } else if fold::is_pure(&inst) {
            let mut ready = true;
            inst.visit_operands_mut(&mut Default::default(), |it| ready &= self.fill_in(it));
            match fold::value(&inst) {
                _ if !ready => Knowledge::Nothing,
                Some(operand) => self.known(operand),
                None => Knowledge::Many,
            }
        } else {
            Knowledge::Many
        };
        let joined = self.values[result].join(found);
        if std::mem::replace(&mut self.values[result], joined) != joined {
            for at in 0..self.users[result].len() {
                self.revisit(self.users[result][at]);
            }
        }
    }

    fn revisit(&mut self, site @ (block, index): Site) {
        let is_new = |index: u32| !std::mem::replace(&mut self.is_stale[index as usize], true);
        if self.reached[block] && index.is_none_or(is_new) {
            self.stale.push(site);
        }
    }

    fn terminator(&mut self, block: Block) {
        let (mut terminator, mut ready) = (self.body.blocks[block].terminator, true);
        terminator.visit_operands_mut(|operand| ready &= self.fill_in(operand));
        let found =
            only_target(&terminator, &self.body.pools).map_or(Knowledge::Many, Knowledge::Only);
        let joined = self.exits[block].join(found);
        if !ready || std::mem::replace(&mut self.exits[block], joined) == joined {
            return;
        }
        for &next in self.cfg.successors(block) {
            if joined != Knowledge::Many && joined != Knowledge::Only(next) {
                continue;
            }
            if std::mem::replace(&mut self.reached[next], true) {
                self.body
                    .phi_range(next)
                    .for_each(|index| self.revisit((next, Some(index as u32))));
            } else {
                self.new_blocks.push(next);
            }
        }
    }
}
