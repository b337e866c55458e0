//! Takes a branch that goes the same way in every trip out of a small loop, by giving each outcome a
//! loop of its own.

use super::counters::Counters;
use super::members::Members;
use super::preheaders;
use super::versions::Versions;
use crate::analysis::Analyses;
use crate::ir::{Block, Body, Inst, Terminator, Value};
use crate::opt::guards::Guard;

/// In a larger loop, or beside a call, one branch is too small a share to double the code for.
const MAX_SIZE: usize = 40;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let Analyses { loops, dominators, cfg, .. } = counters.analyses;
    let (members, mut versions) = (Members::new(counters.analyses), Versions::default());
    for this in loops.all.keys().filter(|&it| loops.last_inside(it) == it) {
        let size =
            members.size_within(body, this, MAX_SIZE).filter(|&it| versions.has_room_for(it));
        let Some(preheader) = size.and(preheaders::of(body, counters.analyses, this)) else {
            continue;
        };
        let blocks = members.blocks(this);
        let mut insts = blocks.iter().flat_map(|&block| body.block_insts(block));
        if insts.any(|inst| matches!(inst, Inst::Call { .. })) {
            continue;
        }
        let invariant = blocks.iter().enumerate().find_map(|(position, &block)| {
            let Terminator::Branch { lhs, rhs, then, otherwise, .. } =
                body.blocks[block].terminator
            else {
                return None;
            };
            let mut latches = cfg.predecessors(blocks[0]).iter().filter(|&&it| it != preheader);
            let is_wanted = [lhs, rhs].into_iter().all(|it| counters.is_outside(this, it))
                && latches.all(|&latch| dominators.dominates(block, latch));
            Some((
                position,
                Guard::on_edge(body, block, then).filter(|_| is_wanted)?,
                then,
                otherwise,
            ))
        });
        let Some((position, guard, then, otherwise)) = invariant else { continue };
        let after = Block(blocks.iter().fold(0, |last, block| last.max(block.0)) + 1);
        let first_copy = versions.split(body, preheader, blocks, guard, after).0 + 1;
        let copy_of = |at: usize| Block(first_copy + at as u32);
        let other = blocks.iter().position(|&it| it == otherwise).map_or(otherwise, copy_of);
        body.blocks[blocks[position]].terminator = Terminator::Jump(then);
        body.blocks[copy_of(position)].terminator = Terminator::Jump(other);
    }
    versions.finish(body, analyses)
}
