//! The dominator tree, by the Semi-NCA algorithm: semidominators as Lengauer and Tarjan find them,
//! then each immediate dominator as a nearest common ancestor.

use super::Cfg;
use crate::entity::Table;
use crate::ir::Block;

/// A reachable block during the computation. It and its fields are preorder numbers.
#[derive(Clone, Copy)]
struct Node {
    dominator: u32,
    semi: u32,
    /// A shortcut up the walk's tree, and the least semidominator on the way there.
    ancestor: u32,
    least: u32,
}

/// A block's place in the tree: its subtree is `size` entries of the tree's order from `start`.
#[derive(Clone, Copy)]
struct Place {
    parent: Block,
    start: u32,
    size: u32,
}

#[derive(Default)]
pub(crate) struct Dominators {
    places: Table<Block, Place>,
    order: Vec<Block>,
    numbers: Table<Block, u32>,
    nodes: Vec<Node>,
    path: Vec<u32>,
}

impl Dominators {
    pub(super) fn compute(&mut self, cfg: &Cfg) {
        self.numbers.reset(cfg.block_count(), 0);
        self.nodes.clear();
        for (number, &(block, parent)) in (0..).zip(&cfg.preorder) {
            self.numbers[block] = number;
            let parent = self.numbers[parent];
            self.nodes.push(Node {
                dominator: parent,
                semi: parent,
                ancestor: parent,
                least: number,
            });
        }
        for number in (1..self.nodes.len()).rev() {
            let mut semi = self.nodes[number].semi;
            for &earlier in cfg.predecessors(cfg.preorder[number].0) {
                if cfg.is_reachable(earlier) {
                    semi = semi.min(self.least_above(self.numbers[earlier], number as u32));
                }
            }
            (self.nodes[number].semi, self.nodes[number].least) = (semi, semi);
        }
        self.places
            .reset(cfg.block_count(), Place { parent: Block::ENTRY, start: u32::MAX, size: 1 });
        for number in 1..self.nodes.len() {
            let Node { mut dominator, semi, .. } = self.nodes[number];
            while dominator > semi {
                dominator = self.nodes[dominator as usize].dominator;
            }
            self.nodes[number].dominator = dominator;
            self.places[cfg.preorder[number].0].parent = cfg.preorder[dominator as usize].0;
        }
        self.arrange(cfg);
    }

    /// The least semidominator on the way up from `node` through the nodes after `current`.
    fn least_above(&mut self, node: u32, current: u32) -> u32 {
        let mut top = node;
        while top > current && self.nodes[top as usize].ancestor > current {
            self.path.push(top);
            top = self.nodes[top as usize].ancestor;
        }
        while let Some(below) = self.path.pop() {
            let above = self.nodes[top as usize];
            let node = &mut self.nodes[below as usize];
            (node.ancestor, node.least) = (above.ancestor, node.least.min(above.least));
            top = below;
        }
        self.nodes[node as usize].least
    }

    /// Lays the tree out in preorder, with siblings in reverse postorder.
    fn arrange(&mut self, cfg: &Cfg) {
        for &block in cfg.order()[1..].iter().rev() {
            let Place { parent, size, .. } = self.places[block];
            self.places[parent].size += size;
        }
        self.order.clear();
        self.order.resize(cfg.order().len(), Block::ENTRY);
        let next_child = &mut self.numbers;
        (self.places[Block::ENTRY].start, next_child[Block::ENTRY]) = (0, 1);
        for &block in &cfg.order()[1..] {
            let place = &mut self.places[block];
            place.start = next_child[place.parent];
            next_child[place.parent] += place.size;
            next_child[block] = place.start + 1;
            self.order[place.start as usize] = block;
        }
    }

    /// The immediate dominator. That of the entry is the entry.
    pub(crate) fn parent(&self, block: Block) -> Block {
        self.places[block].parent
    }

    /// Whether every path to the reachable block `below` goes through `above`, which may be itself.
    #[inline]
    pub(crate) fn dominates(&self, above: Block, below: Block) -> bool {
        let (above, below) = (self.places[above], self.places[below].start);
        below.checked_sub(above.start).is_some_and(|distance| distance < above.size)
    }

    /// The reachable blocks, each directly followed by those that it dominates.
    pub(crate) fn order(&self) -> &[Block] {
        &self.order
    }
}
