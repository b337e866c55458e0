//! Gives a loop a second version, and chooses between the two before it starts.
//!
//! The copy writes the same values as the original, so SSA form needs repair afterwards.

use crate::analysis::Analyses;
use crate::ir::{Block, Body, Inst, Terminator, Value};
use crate::opt::guards::Guard;
use crate::opt::ssa;

/// How many instructions one pass may add to a function by copying loops.
const MAX_GROWTH: usize = 600;

#[derive(Default)]
pub(super) struct Versions {
    /// Where each new block goes in the layout.
    places: Vec<Block>,
    grown: usize,
}

impl Versions {
    pub(super) fn has_room_for(&self, size: usize) -> bool {
        self.grown + size <= MAX_GROWTH
    }

    /// Has the loop of `blocks`, header first, run where `guard` holds, and elsewhere a copy that is
    /// laid out before `place`. Returns the original's new preheader, which the copies of `blocks`
    /// follow in number.
    pub(super) fn split(
        &mut self,
        body: &mut Body<Value>,
        preheader: Block,
        blocks: &[Block],
        guard: Guard,
        place: Block,
    ) -> Block {
        let header = blocks[0];
        let [otherwise, then, first] = [0, 1, 2].map(|it| Block(body.blocks.len() as u32 + it));
        let copy_of = |block: Block| {
            blocks.iter().position(|&it| it == block).map(|at| Block(first.0 + at as u32))
        };
        body.add_block([], Terminator::Jump(first));
        body.add_block([], Terminator::Jump(header));
        self.places.extend([place, header]);
        for &block in blocks {
            let originals =
                body.blocks[block].insts.range().filter(|&at| body.insts[at] != Inst::Nop);
            let originals: Vec<usize> = originals.collect();
            let insts: Vec<_> =
                originals.iter().map(|&at| body.pools.duplicate(body.insts[at])).collect();
            self.grown += insts.len() + 1;
            let mut terminator = body.pools.duplicate_terminator(body.blocks[block].terminator);
            let mut exits = Vec::new();
            terminator.visit_successors_mut(&mut body.pools, |target| match copy_of(*target) {
                Some(copy) => *target = copy,
                None => exits.push(*target),
            });
            let copy = body.add_block(insts, terminator);
            body.locate_copies(body.blocks[copy].insts.range().start, originals);
            body.blocks[copy].location = body.blocks[block].location;
            self.places.push(place);
            body.edit_phis(copy, |entry| {
                entry.block = copy_of(entry.block).unwrap_or(otherwise);
                true
            });
            exits.sort_unstable();
            exits.dedup();
            exits.into_iter().for_each(|exit| body.add_phi_entries(exit, block, copy));
        }
        body.rename_phi_entries(header, preheader, then);
        let Guard { condition, ty, lhs, rhs } = guard;
        body.blocks[preheader].terminator =
            Terminator::Branch { condition, ty, lhs, rhs, then, otherwise };
        then
    }

    /// Returns whether any loop has been split.
    pub(super) fn finish(self, body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
        if self.places.is_empty() {
            return false;
        }
        body.place_new_blocks(&self.places);
        body.prune(&analyses.of(body).cfg);
        ssa::repair(body, analyses);
        true
    }
}
