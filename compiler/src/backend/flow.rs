//! The basic blocks of machine code, their edges, and a guess at how often each runs.

use std::ops::Range;

use super::mir::{CodeLabel, MInst};
use crate::analysis::{Analyses, Loop};
use crate::entity::{Entity, Table};
use crate::ir::Block;

/// How many times a loop is taken to run.
const TRIPS: f32 = 8.0;
/// The same for a loop with a jump through a table, which is likely to be an interpreter.
const DISPATCH_TRIPS: f32 = 256.0;
/// Deeper loops count no more, so that sums of frequencies keep some precision.
const MAX_FREQUENCY: f32 = (1 << 24) as f32;
const LEAST_SHARE: f32 = 1.0 / 256.0;
/// The odds of a way that leads straight to a call or return, and of a cold one, against any other.
const CALL_ODDS: f32 = 0.4;
const COLD_ODDS: f32 = 1.0 / 4096.0;

#[derive(Clone, Copy)]
struct Trips {
    own: f32,
    /// With those of the loops around it.
    total: f32,
}

#[derive(Default)]
pub(super) struct Flow {
    /// The first instruction of each block, and then the number of instructions.
    starts: Vec<u32>,
    /// By instruction.
    blocks: Vec<Block>,
    labelled: Table<CodeLabel, Block>,
    analyses: Analyses,
    frequencies: Table<Block, f32>,
    odds: Table<Block, f32>,
    taken_shares: Table<Block, f32>,
    trips: Table<Loop, Trips>,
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

    /// A block's frequency is its *share* of the trips of its loop, times the trips of each loop
    /// around it. The ways out of a block that stay in its loop divide its share by their odds.
    pub(super) fn estimate_frequencies<R: Copy>(&mut self, insts: &[MInst<R>]) {
        self.analyses.with_loops();
        self.find_odds(insts);
        let (Analyses { cfg, loops, .. }, odds) = (&self.analyses, &self.odds);
        let shares = &mut self.frequencies;
        shares.reset(cfg.block_count(), 0.0);
        shares[Block::ENTRY] = 1.0;
        self.taken_shares.reset(cfg.block_count(), 0.0);
        for &block in cfg.order() {
            let around = loops.innermost(block);
            let trips = around.map_or(TRIPS, |it| self.trips[it].own);
            let least = if odds[block] == COLD_ODDS { 0.0 } else { LEAST_SHARE * TRIPS / trips };
            shares[block] = shares[block].clamp(least, 1.0);
            let stays = |next: Block| around.is_none_or(|it| loops.contains(it, next));
            let ways = cfg.successors(block).iter().filter(|&&next| stays(next));
            let total: f32 = ways.map(|&next| odds[next]).sum();
            for &next in cfg.successors(block).iter().filter(|&&it| cfg.precedes(block, it)) {
                match around.filter(|_| !stays(next)) {
                    Some(_) if odds[next] == COLD_ODDS => {}
                    Some(left) => shares[next] = shares[next].max(shares[loops.all[left].header]),
                    None => shares[next] += shares[block] * odds[next] / total,
                }
            }
            if let MInst::Branch { target, .. } = insts[self.starts[block.index() + 1] as usize - 1]
            {
                let [taken, other] = [self.labelled[target], Block(block.0 + 1)]
                    .map(|next| if stays(next) { odds[next] } else { odds[next] / trips });
                self.taken_shares[block] = taken / (taken + other);
            }
        }
        for block in shares.keys() {
            shares[block] *= loops.innermost(block).map_or(1.0, |it| self.trips[it].total);
        }
    }

    /// Guesses how likely each block is beside its siblings, and how long each loop runs.
    fn find_odds<R: Copy>(&mut self, insts: &[MInst<R>]) {
        let Analyses { cfg, loops, .. } = &self.analyses;
        self.odds.reset(cfg.block_count(), 1.0);
        self.trips.reset(loops.all.len(), Trips { own: TRIPS, total: 0.0 });
        for (inst, &block) in insts.iter().zip(&self.blocks) {
            let odds = &mut self.odds[block];
            match (inst, loops.innermost(block)) {
                (MInst::Trap | MInst::Cold, _) if block != Block::ENTRY => *odds = COLD_ODDS,
                (MInst::Call { .. }, _) if cfg.predecessors(block).len() == 1 => {
                    *odds = odds.min(CALL_ODDS);
                }
                (MInst::Return { .. }, _) => *odds = odds.min(CALL_ODDS),
                (MInst::JumpTable { .. }, Some(around)) => self.trips[around].own = DISPATCH_TRIPS,
                _ => {}
            }
        }
        for (around, data) in loops.all.iter() {
            let outside = data.parent.map_or(1.0, |parent| self.trips[parent].total);
            self.trips[around].total = (outside * self.trips[around].own).min(MAX_FREQUENCY);
        }
    }

    /// Whether the block almost never runs.
    pub(super) fn is_cold(&self, block: Block) -> bool {
        self.odds[block] == COLD_ODDS
    }

    /// How often the branch that ends `block` is taken, from 0 to 1.
    pub(super) fn taken_share(&self, block: Block) -> f32 {
        self.taken_shares[block]
    }

    pub(super) fn labelled(&self, label: CodeLabel) -> Block {
        self.labelled[label]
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
