//! The basic blocks of machine code, their edges, and a guess at how often each runs.

use std::ops::Range;

use super::mir::{CodeLabel, MInst};
use crate::entity::{Entity, Table};
use crate::ir::Block;

#[derive(Default)]
pub(super) struct Flow {
    /// The first instruction of each block, and then the number of instructions.
    starts: Vec<u32>,
    /// By instruction.
    blocks: Vec<Block>,
    labelled: Table<CodeLabel, Block>,
    predecessors: Vec<Vec<Block>>,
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
        self.predecessors = vec![Vec::new(); self.block_count()];
        for block in (0..self.block_count()).map(Block::new) {
            let last = &insts[self.insts(block).end - 1];
            last.visit_targets(tables, |label| {
                self.predecessors[self.labelled[label].index()].push(block)
            });
            if last.falls_through() {
                self.predecessors[block.index() + 1].push(block);
            }
        }
    }

    pub(super) fn estimate_frequencies<R: Copy>(&mut self, _: &[MInst<R>]) {
        self.frequencies.reset(self.block_count(), 1.0);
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
        &self.predecessors[block.index()]
    }

    /// How many times the block runs for each call of the function.
    #[inline]
    pub(super) fn frequency(&self, block: Block) -> f32 {
        self.frequencies[block]
    }
}
