//! Deletes allocated instructions whose result nothing reads, such as the reload of a saved value
//! between two calls.

use crate::backend::flow::Flow;
use crate::backend::mir::{MInst, Role, Tie};
use crate::backend::{PReg, RegSet};
use crate::entity::{Entity, Table};
use crate::ir::Block;
use crate::target::Target;

/// The memory of the pass.
#[derive(Default)]
pub(crate) struct DeadCode {
    live_out: Table<Block, RegSet>,
    queued: Table<Block, bool>,
    pending: Vec<Block>,
    dead: Vec<bool>,
}

impl DeadCode {
    pub(crate) fn run(
        &mut self,
        target: Target,
        insts: &mut Vec<MInst<PReg>>,
        ties: &[Tie],
        flow: &Flow,
    ) -> bool {
        self.analyze(target, insts, ties, flow);
        let (before, mut dead) = (insts.len(), self.dead.iter());
        insts.retain(|_| dead.next() == Some(&false));
        insts.len() < before
    }

    /// The registers that are needed after `block`, once the code has been analyzed.
    pub(crate) fn live_out(&self, block: Block) -> RegSet {
        self.live_out[block]
    }

    pub(crate) fn analyze(
        &mut self,
        target: Target,
        insts: &[MInst<PReg>],
        ties: &[Tie],
        flow: &Flow,
    ) {
        let count = flow.block_count();
        self.live_out.reset(count, RegSet::EMPTY);
        self.queued.reset(count, true);
        self.pending.extend((0..count).map(Block::new));
        self.dead.resize(insts.len(), false);
        while let Some(block) = self.pending.pop() {
            self.queued[block] = false;
            let mut live = self.live_out[block];
            for index in flow.insts(block).rev() {
                let inst = &insts[index];
                self.dead[index] = inst.pure_result().is_some_and(|result| !live.contains(result));
                if !self.dead[index] {
                    let (read, written) = inst.registers(target, ties);
                    live = (live - written) | read;
                }
            }
            for &earlier in flow.predecessors(block) {
                if !(live - self.live_out[earlier]).is_empty() {
                    self.live_out[earlier] |= live;
                    if !std::mem::replace(&mut self.queued[earlier], true) {
                        self.pending.push(earlier);
                    }
                }
            }
        }
    }
}

impl MInst<PReg> {
    /// The registers that the instruction reads, and those that it writes or destroys.
    #[inline]
    pub(crate) fn registers(&self, target: Target, ties: &[Tie]) -> (RegSet, RegSet) {
        let (inputs, outputs) = self.tie_lists();
        let [mut read, mut written]: [RegSet; 2] =
            [inputs, outputs].map(|list| ties[list.range()].iter().map(|tie| tie.fixed).collect());
        self.map(target, |reg, role, _| match role {
            Role::Use => read.insert(reg),
            Role::Def => written.insert(reg),
        });
        (read, written | self.clobbers(target))
    }
}
