//! The basic blocks of machine code, their edges, and a guess at how often each runs.

use std::ops::Range;

use super::mir::{CodeLabel, MInst};
use crate::analysis::Analyses;
use crate::entity::{Entity, Table};
use crate::ir::Block;

/// How many times a loop is taken to run.
const TRIPS: f32 = 8.0;
/// Deeper loops count no more, so that sums of frequencies keep some precision.
const MAX_DEPTH: u32 = 8;
const LEAST_SHARE: f32 = 1.0 / 256.0;

#[derive(Default)]
pub(super) struct Flow {
    /// The first instruction of each block, and then the number of instructions.
    starts: Vec<u32>,
    /// By instruction.
    blocks: Vec<Block>,
    labelled: Table<CodeLabel, Block>,
    analyses: Analyses,
    frequencies: Table<Block, f32>,
}

impl Flow {
    /// Finds the blocks and edges. A block starts at each label and after each branch.
    pub(super) fn connect<R: Copy>(&mut self, insts: &[MInst<R>], tables: &[CodeLabel]) {
        self.starts.clear();
        self.blocks.clear();
        for (index, inst) in insts.iter().enumerate() {
            if index == 0 || matches!(inst, MInst::Label(_)) || insts[index - 1].ends_block() {
                self.starts.push(index as u32);
            }
            let block = Block::new(self.starts.len() - 1);
            self.blocks.push(block);
            if let MInst::Label(label) = *inst {
                self.labelled.grow(label.index() + 1, Block::ENTRY);
                self.labelled[label] = block;
            }
        }
        self.starts.push(insts.len() as u32);
        let Flow { starts, labelled, analyses, .. } = self;
        analyses.connect(starts.len() - 1, |block, successors| {
            let last = &insts[starts[block.index() + 1] as usize - 1];
            last.visit_targets(tables, |label| successors.push(labelled[label]));
            successors.extend(last.falls_through().then_some(Block(block.0 + 1)));
        });
    }

    /// A block's frequency is its *share* of the trips of its loop, times a constant for each loop
    /// around it. The ways out of a block that stay in its loop share equally, unless one traps.
    pub(super) fn estimate_frequencies<R: Copy>(&mut self, insts: &[MInst<R>]) {
        let Analyses { cfg, loops, .. } = self.analyses.with_loops();
        let shares = &mut self.frequencies;
        shares.reset(cfg.block_count(), 0.0);
        shares[Block::ENTRY] = 1.0;
        let traps = |block: Block| {
            matches!(insts[self.starts[block.index() + 1] as usize - 1], MInst::Trap)
        };
        for &block in cfg.order() {
            shares[block] = shares[block].clamp(LEAST_SHARE, 1.0);
            let around = loops.innermost(block);
            let stays = |next: Block| around.is_none_or(|it| loops.contains(it, next));
            let ways = cfg.successors(block).iter().filter(|&&next| stays(next) && !traps(next));
            let part = shares[block] / ways.count().max(1) as f32;
            for &next in
                cfg.successors(block).iter().filter(|&&it| cfg.precedes(block, it) && !traps(it))
            {
                match around.filter(|_| !stays(next)) {
                    Some(left) => shares[next] = shares[next].max(shares[loops.all[left].header]),
                    None => shares[next] += part,
                }
            }
        }
        for block in shares.keys() {
            shares[block] *= TRIPS.powi(loops.depth(block).min(MAX_DEPTH) as i32);
        }
    }

    /// With dominators and loops, once frequencies have been estimated.
    pub(super) fn analyses(&self) -> &Analyses {
        &self.analyses
    }

    pub(super) fn block_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn block_of(&self, inst: usize) -> Block {
        self.blocks[inst]
    }

    #[inline]
    pub(super) fn insts(&self, block: Block) -> Range<usize> {
        self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize
    }

    pub(super) fn predecessors(&self, block: Block) -> &[Block] {
        self.analyses.cfg.predecessors(block)
    }

    /// How many times the block runs for each call of the function.
    #[inline]
    pub(super) fn frequency(&self, block: Block) -> f32 {
        self.frequencies[block]
    }
}
