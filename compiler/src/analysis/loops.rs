//! The tree of natural loops. A cycle that can be entered at two blocks is not a loop here, though it
//! may lie in one and hold others.

use super::{Cfg, Dominators};
use crate::entity::{Table, entity};
use crate::ir::Block;

entity! {
    /// A loop. Those inside it have the numbers right after its own.
    pub(crate) struct Loop
}

#[derive(Clone, Copy)]
pub(crate) struct LoopData {
    pub(crate) header: Block,
    pub(crate) parent: Option<Loop>,
    /// 1 for an outermost loop.
    pub(crate) depth: u32,
    /// How many loops its subtree has, itself included.
    size: u32,
}

#[derive(Default)]
pub(crate) struct Loops {
    pub(crate) all: Table<Loop, LoopData>,
    innermost: Table<Block, Option<Loop>>,
}

impl Loops {
    pub(super) fn compute(&mut self, cfg: &Cfg, dominators: &Dominators) {
        self.all.clear();
        self.innermost.reset(cfg.block_count(), None);
        // A shortcut from each loop toward the outermost one found around it so far.
        let mut around: Table<Loop, Loop> = Table::default();
        let mut pending = Vec::new();
        for &header in cfg.order().iter().rev() {
            let earlier = cfg.predecessors(header).iter();
            pending.extend(earlier.filter(|&&latch| dominators.dominates(header, latch)));
            if pending.is_empty() {
                continue;
            }
            let new = self.all.push(LoopData { header, parent: None, depth: 1, size: 1 });
            around.push(new);
            self.innermost[header] = Some(new);
            while let Some(block) = pending.pop() {
                if let Some(top) = self.absorb(block, new, &mut around) {
                    pending
                        .extend(cfg.predecessors(top).iter().filter(|&&it| cfg.is_reachable(it)));
                }
            }
        }
        self.renumber();
    }

    /// Adds `block`, or the loop around it, to `new`. Returns where to go on from, if it was not in.
    fn absorb(&mut self, block: Block, new: Loop, around: &mut Table<Loop, Loop>) -> Option<Block> {
        let Some(mut inner) = self.innermost[block] else {
            self.innermost[block] = Some(new);
            return Some(block);
        };
        while around[inner] != inner {
            around[inner] = around[around[inner]];
            inner = around[inner];
        }
        (inner != new).then(|| {
            (around[inner], self.all[inner].parent) = (new, Some(new));
            self.all[new].size += self.all[inner].size;
            self.all[inner].header
        })
    }

    /// From inner loops first to the preorder of the tree.
    fn renumber(&mut self) {
        let found = self.all.clone();
        let mut numbers = Table::default();
        // Each loop's number, and the next number for a loop inside it.
        numbers.reset(found.len(), (Loop(0), 0));
        let mut next_outermost = 0;
        for (old, data) in found.iter().rev() {
            let parent = data.parent.map(|parent| numbers[parent].0);
            let next = data.parent.map_or(&mut next_outermost, |parent| &mut numbers[parent].1);
            let new = std::mem::replace(next, *next + data.size);
            numbers[old] = (Loop(new), new + 1);
            let depth = parent.map_or(1, |parent| self.all[parent].depth + 1);
            self.all[Loop(new)] = LoopData { parent, depth, ..*data };
        }
        self.innermost.values_mut().iter_mut().flatten().for_each(|it| *it = numbers[*it].0);
    }

    pub(crate) fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// The loop that `block` is the header of.
    pub(crate) fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost[block].filter(|&it| self.all[it].header == block)
    }

    pub(crate) fn contains(&self, outer: Loop, block: Block) -> bool {
        let distance = self.innermost[block].and_then(|inner| inner.0.checked_sub(outer.0));
        distance.is_some_and(|distance| distance < self.all[outer].size)
    }

    /// The loop with the highest number among `outer` and those inside it.
    pub(crate) fn last_inside(&self, outer: Loop) -> Loop {
        Loop(outer.0 + self.all[outer].size - 1)
    }

    /// How many loops are around `block`.
    pub(crate) fn depth(&self, block: Block) -> u32 {
        self.innermost[block].map_or(0, |it| self.all[it].depth)
    }
}
