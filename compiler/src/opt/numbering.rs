//! Global value numbering: a pure instruction is replaced by an equal one that dominates it.
//!
//! The branch that leads to a block counts as a comparison with a known result, so a test that is
//! repeated below it folds too.

use super::fold;
use super::substitution::Substitution;
use crate::analysis::Analyses;
use crate::hash::FastMap;
use crate::ir::{Block, Body, Inst, Operand, Terminator, Value};

/// The result of an expression in a block and in those that it dominates.
type Available = (Operand<Value>, Block);

struct Numbering<'a> {
    analyses: &'a Analyses,
    table: FastMap<Inst<Value>, Available>,
    /// What branches have decided on the way down the dominator tree, innermost last.
    decided: Vec<(Inst<Value>, Block)>,
    decisions: FastMap<Inst<Value>, bool>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let mut substitution = Substitution::new(body);
    let mut numbering = Numbering {
        analyses: analyses.of(body).with_dominators(),
        table: FastMap::with_capacity_and_hasher(body.insts.len() / 2, Default::default()),
        decided: Vec::new(),
        decisions: FastMap::default(),
    };
    let mut outcomes = Vec::new();
    for &block in numbering.analyses.dominators.order() {
        numbering.enter(body, block);
        let data = &mut body.blocks[block];
        for inst in &mut body.insts[data.insts.range()] {
            inst.visit_operands_mut(&mut body.pools, |it| *it = substitution.resolve(*it));
            if let Some(result) = inst.result()
                && let Some(equal) = numbering.number(inst, result, block)
            {
                substitution.replace(result, equal);
                *inst = Inst::Nop;
            }
        }
        data.terminator.visit_operands_mut(|it| *it = substitution.resolve(*it));
        if let Some((test, then, otherwise)) = branch_test(&data.terminator)
            && let Some(holds) = numbering.decision(&test)
        {
            outcomes.push((block, if holds { then } else { otherwise }));
        }
    }
    for &(block, target) in &outcomes {
        body.blocks[block].terminator = Terminator::Jump(target);
    }
    if !outcomes.is_empty() {
        body.prune(&analyses.of(body).cfg);
    }
    substitution.apply(body) || !outcomes.is_empty()
}

impl Numbering<'_> {
    fn enter(&mut self, body: &Body<Value>, block: Block) {
        let Analyses { cfg, dominators, .. } = self.analyses;
        while let Some((test, _)) = self.decided.pop_if(|it| !dominators.dominates(it.1, block)) {
            self.decisions.remove(&test);
        }
        if let &[only] = cfg.predecessors(block)
            && let Some((test, then, otherwise)) = branch_test(&body.blocks[only].terminator)
            && then != otherwise
            && self.decision(&test).is_none()
        {
            self.decisions.insert(test, block == then);
            self.decided.push((test, block));
        }
    }

    /// Whether the comparison, in the form of [`key`], is known to hold.
    fn decision(&self, test: &Inst<Value>) -> Option<bool> {
        let Inst::Compare { condition, ty, dst, lhs, rhs } = *test else { return None };
        let opposite = Inst::Compare { condition: condition.negated(), ty, dst, lhs, rhs };
        self.decisions
            .get(test)
            .copied()
            .or_else(|| self.decisions.get(&opposite).map(|holds| !holds))
    }

    /// What is available in place of an instruction. If nothing is, it becomes available itself.
    fn number(
        &mut self,
        inst: &Inst<Value>,
        result: Value,
        block: Block,
    ) -> Option<Operand<Value>> {
        if !fold::is_pure(inst) || matches!(inst, Inst::Phi { .. }) {
            return None;
        }
        let key = key(*inst);
        let decided = || self.decision(&key).map(|holds| Operand::Imm(holds.into()));
        if let Some(simpler) = fold::value(inst).or_else(decided) {
            return Some(simpler);
        }
        // An entry that does not dominate this block dominates no later one either.
        let own = (Operand::Reg(result), block);
        let entry = self.table.entry(key).or_insert(own);
        if !self.analyses.dominators.dominates(entry.1, block) {
            *entry = own;
        }
        (*entry != own).then_some(entry.0)
    }
}

/// The same for all instructions that differ only in their result or in the order of their operands.
fn key(mut inst: Inst<Value>) -> Inst<Value> {
    inst.result_mut().into_iter().for_each(|result| *result = Value(0));
    match &mut inst {
        Inst::Binary { op, checked, lhs, rhs, .. } => {
            *checked = false;
            if op.commutes() && lhs > rhs {
                std::mem::swap(lhs, rhs);
            }
        }
        Inst::Compare { condition, lhs, rhs, .. } if *lhs > *rhs => {
            (*condition, *lhs, *rhs) = (condition.swapped(), *rhs, *lhs);
        }
        _ => {}
    }
    inst
}

fn branch_test(terminator: &Terminator<Value>) -> Option<(Inst<Value>, Block, Block)> {
    let Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } = *terminator else {
        return None;
    };
    Some((key(Inst::Compare { condition, ty, dst: Value(0), lhs, rhs }), then, otherwise))
}
