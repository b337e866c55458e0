//! The control-flow graph in flat adjacency arrays, and the orders of a depth-first walk over it.

use super::Groups;
use crate::entity::{Entity, Table};
use crate::ir::Block;

const UNREACHED: u32 = u32::MAX;

/// Several edges between two blocks count as one. Edges from unreachable blocks count too.
#[derive(Default)]
pub(crate) struct Cfg {
    /// In ascending order of source.
    edges: Vec<(Block, Block)>,
    spare_edges: Vec<(Block, Block)>,
    successors: Groups<Block, Block>,
    predecessors: Groups<Block, Block>,
    order: Vec<Block>,
    ranks: Table<Block, u32>,
    /// Each reachable block in preorder, with its parent in the walk.
    pub(super) preorder: Vec<(Block, Block)>,
    scratch: Vec<Block>,
    stack: Vec<(Block, usize)>,
}

impl Cfg {
    /// Returns whether the graph differs from the one before.
    pub(super) fn compute(
        &mut self,
        count: usize,
        mut edges: impl FnMut(Block, &mut Vec<Block>),
    ) -> bool {
        self.spare_edges.clear();
        for block in (0..count).map(Block::new) {
            self.scratch.clear();
            edges(block, &mut self.scratch);
            self.scratch.sort_unstable();
            self.scratch.dedup();
            self.spare_edges.extend(self.scratch.iter().map(|&successor| (block, successor)));
        }
        if count == self.ranks.len() && self.edges == self.spare_edges {
            return false;
        }
        self.edges.clone_from(&self.spare_edges);
        self.successors.fill(count, &self.edges);
        self.spare_edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
        self.predecessors.fill(count, &self.spare_edges);
        self.walk(count);
        true
    }

    /// Later successors are visited first, which makes the reverse postorder follow the layout.
    fn walk(&mut self, count: usize) {
        self.ranks.reset(count, UNREACHED);
        self.order.clear();
        self.preorder.clear();
        self.enter(Block::ENTRY, Block::ENTRY);
        while let Some((block, left)) = self.stack.last_mut() {
            let block = *block;
            if *left == 0 {
                self.order.push(block);
                self.stack.pop();
            } else {
                *left -= 1;
                let successor = self.successors[block][*left];
                if self.ranks[successor] == UNREACHED {
                    self.enter(successor, block);
                }
            }
        }
        self.order.reverse();
        (0..).zip(&self.order).for_each(|(rank, &block)| self.ranks[block] = rank);
    }

    fn enter(&mut self, block: Block, parent: Block) {
        self.ranks[block] = 0;
        self.preorder.push((block, parent));
        self.stack.push((block, self.successors[block].len()));
    }

    pub(crate) fn block_count(&self) -> usize {
        self.ranks.len()
    }

    /// In ascending order.
    pub(crate) fn successors(&self, block: Block) -> &[Block] {
        &self.successors[block]
    }

    /// In ascending order.
    pub(crate) fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    /// The reachable blocks in reverse postorder.
    pub(crate) fn order(&self) -> &[Block] {
        &self.order
    }

    pub(crate) fn is_reachable(&self, block: Block) -> bool {
        self.ranks[block] != UNREACHED
    }

    /// Whether `a` comes before `b` in [`order`](Self::order). An unreachable block comes last.
    pub(crate) fn precedes(&self, a: Block, b: Block) -> bool {
        self.ranks[a] < self.ranks[b]
    }
}
