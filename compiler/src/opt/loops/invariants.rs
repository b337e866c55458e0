//! Moves what a loop computes the same each time to before the loop, as far out as it can go.
//!
//! Nothing that can trap is run early. A load moves if the loop cannot write its bytes, and either its
//! address is known to be good or the loop starts by loading from it anyway.

use super::preheaders;
use crate::analysis::{Analyses, Loop};
use crate::entity::Table;
use crate::ir::{Block, Body, Inst, Value};
use crate::opt::fold;
use crate::opt::memory::alias::{Aliases, may_not_finish};
use crate::pipeline::Context;

/// What leaves a loop is live all through it, and far more values than registers only move to the stack.
const MAX_MOVED: u32 = 64;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let analyses = analyses.of(body).with_loops();
    let Analyses { cfg, dominators, loops, .. } = analyses;
    if loops.all.len() == 0 {
        return false;
    }
    let aliases = Aliases::new(body, analyses, context);
    let writes = aliases.loop_writes(body, analyses);
    let mut homes = Table::filled(body.regs.len(), Block::ENTRY);
    let mut moved = Vec::new();
    let mut counts = Table::filled(loops.all.len(), 0);
    for &original in cfg.order() {
        // Whether everything above in this block is sure to finish.
        let mut at_start = true;
        for index in body.blocks[original].insts.range() {
            let (inst, mut block) = (body.insts[index], original);
            at_start &= !may_not_finish(&inst);
            let can_leave = |this: Loop, block: Block| {
                let header = loops.all[this].header;
                // Any other dominator may have a store between itself and the loop.
                let mut invariant = preheaders::of(body, analyses, this).is_some();
                inst.visit_operands(&body.pools, |operand| {
                    invariant &=
                        operand.reg().is_none_or(|value| !loops.contains(this, homes[value]));
                });
                let Inst::Load { ty, address, offset, .. } = inst else { return invariant };
                let location = aliases.access(address, offset, ty);
                let runs_anyway = block == original && block == header && at_start;
                invariant
                    && !aliases.touches(&writes[this], location)
                    && (runs_anyway || aliases.is_valid(body, location))
            };
            if fold::is_speculable(&inst) || matches!(inst, Inst::Load { volatile: false, .. }) {
                while let Some(this) = loops.innermost(block)
                    && counts[this] < MAX_MOVED
                    && can_leave(this, block)
                {
                    counts[this] += 1;
                    block = dominators.parent(loops.all[this].header);
                }
            }
            inst.result().into_iter().for_each(|result| homes[result] = block);
            if block != original {
                body.insts[index] = Inst::Nop;
                moved.push((block, inst));
            }
        }
    }
    body.insert(&moved);
    !moved.is_empty()
}
