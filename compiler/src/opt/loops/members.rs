//! The blocks of each loop.

use crate::analysis::{Analyses, Groups, Loop};
use crate::ir::{Block, Body, Inst, Value};

pub(super) struct Members<'a> {
    analyses: &'a Analyses,
    own: Groups<Loop, Block>,
}

impl<'a> Members<'a> {
    pub(super) fn new(analyses: &'a Analyses) -> Members<'a> {
        let Analyses { cfg, loops, .. } = analyses;
        let pairs: Vec<_> = cfg
            .order()
            .iter()
            .filter_map(|&block| Some((loops.innermost(block)?, block)))
            .collect();
        Members { analyses, own: Groups::new(loops.all.len(), &pairs) }
    }

    /// The header comes first, and the blocks of inner loops last.
    pub(super) fn blocks(&self, this: Loop) -> &[Block] {
        self.own.span(this, self.analyses.loops.last_inside(this))
    }

    /// Those that are in no inner loop.
    pub(super) fn own_blocks(&self, this: Loop) -> &[Block] {
        &self.own[this]
    }

    /// The number of instructions and terminators, if it is at most `limit`.
    pub(super) fn size_within(
        &self,
        body: &Body<Value>,
        this: Loop,
        limit: usize,
    ) -> Option<usize> {
        self.blocks(this).iter().try_fold(0, |size, &block| {
            let insts = body.block_insts(block).iter().filter(|inst| !matches!(inst, Inst::Nop));
            let edges = self.analyses.cfg.successors(block).len();
            Some(size + edges + insts.take(limit).count()).filter(|&size| size <= limit)
        })
    }

    /// The edges that leave the loop.
    pub(super) fn exits(&self, this: Loop) -> impl Iterator<Item = (Block, Block)> {
        self.edges(this).filter(move |edge| !self.analyses.loops.contains(this, edge.1))
    }

    pub(super) fn edges(&self, this: Loop) -> impl Iterator<Item = (Block, Block)> {
        let from = |&from| self.analyses.cfg.successors(from).iter().map(move |&to| (from, to));
        self.blocks(this).iter().flat_map(from)
    }
}
