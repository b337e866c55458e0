//! Live ranges: where in the code each virtual register holds a value that is still needed.
//!
//! Instruction `i` reads at position `2i` and writes at `2i + 1`, so its result can share a register
//! with an input that dies. Every write starts a new range: a range that has both positions of an
//! instruction is a value that must survive it.
//!
//! Each register is followed on its own, from its uses up through predecessors to its definitions. The
//! work is the size of the result, and most registers never leave their block.

use crate::backend::flow::Flow;
use crate::backend::mir::{Code, Role};
use crate::entity::{Entity, List, Table};
use crate::ir::{Block, VReg};
use crate::target::Target;

/// The positions from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Range {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Range {
    /// The instructions that the value lives through.
    pub(super) fn crossed(self) -> std::ops::Range<usize> {
        let first = self.start.div_ceil(2) as usize;
        first..first.max(self.end as usize / 2)
    }
}

pub(super) fn position(inst: usize, role: Role) -> u32 {
    2 * inst as u32 + u32::from(role == Role::Def)
}

/// What is known about one block for the register being followed. Fields hold that register's stamp
/// when they are true.
#[derive(Clone, Copy, Default)]
struct Marks {
    live_in: u32,
    live_out: u32,
    written: u32,
    last_write: u32,
}

#[derive(Default)]
pub(super) struct LiveRanges {
    /// Sorted and disjoint for each register.
    lists: Table<VReg, List>,
    pool: Vec<Range>,
    /// The positions at which each register is mentioned, in order.
    mention_lists: Table<VReg, List>,
    mentions: Vec<u32>,
    marks: Table<Block, Marks>,
    pending: Vec<Block>,
}

impl LiveRanges {
    pub(super) fn of(&self, reg: VReg) -> &[Range] {
        &self.pool[self.lists[reg].range()]
    }

    /// From the first position of a register to its last.
    pub(super) fn hull(&self, reg: VReg) -> Option<Range> {
        Some(Range { start: self.of(reg).first()?.start, end: self.of(reg).last()?.end })
    }

    pub(super) fn compute(&mut self, target: Target, code: &Code, flow: &Flow, regs: usize) {
        self.find_mentions(target, code, regs);
        self.marks.reset(flow.block_count(), Marks::default());
        self.lists.clear();
        self.pool.clear();
        for reg in (0..regs).map(VReg::new) {
            let start = self.pool.len();
            self.within_blocks(reg, flow);
            if !self.pending.is_empty() {
                self.across_blocks(reg, flow);
                self.normalize(start);
            }
            self.lists.push(List::since(start, &self.pool));
        }
    }

    /// Gives `into` the ranges of `from` too, unless the two overlap.
    pub(super) fn merge(&mut self, into: VReg, from: VReg) -> bool {
        let start = self.pool.len();
        let (mut left, mut right) = (self.lists[into].range(), self.lists[from].range());
        let mut end = 0;
        while !left.is_empty() || !right.is_empty() {
            let take_left = right.is_empty()
                || (!left.is_empty() && self.pool[left.start] < self.pool[right.start]);
            let side = if take_left { &mut left } else { &mut right };
            let range = self.pool[side.start];
            side.start += 1;
            if range.start < std::mem::replace(&mut end, range.end) {
                self.pool.truncate(start);
                return false;
            }
            self.pool.push(range);
        }
        self.lists[into] = List::since(start, &self.pool);
        self.lists[from] = List::default();
        true
    }

    fn find_mentions(&mut self, target: Target, code: &Code, regs: usize) {
        let lists = &mut self.mention_lists;
        lists.reset(regs, List::default());
        for inst in &code.insts {
            inst.visit(target, &code.ties, |reg, _, _| lists[reg].end += 1);
        }
        let mut total = 0;
        for list in lists.values_mut() {
            let count = list.end;
            *list = List { start: total, end: total };
            total += count;
        }
        self.mentions.resize(total as usize, 0);
        for (index, inst) in code.insts.iter().enumerate() {
            inst.visit(target, &code.ties, |reg, role, _| {
                self.mentions[lists[reg].end as usize] = position(index, role);
                lists[reg].end += 1;
            });
        }
    }

    /// Covers each use from the write before it in its block, or else from the top of the block.
    fn within_blocks(&mut self, reg: VReg, flow: &Flow) {
        let stamp = reg.0 + 1;
        let mut current = None;
        for &at in &self.mentions[self.mention_lists[reg].range()] {
            let block = flow.block_of(at as usize / 2);
            let (marks, first) = (&mut self.marks[block], current.replace(block) != Some(block));
            if at % 2 == 1 {
                (marks.written, marks.last_write) = (stamp, at);
                self.pool.push(Range { start: at, end: at + 1 });
            } else if first {
                marks.live_in = stamp;
                self.pending.push(block);
                self.pool.push(Range { start: 2 * flow.insts(block).start as u32, end: at + 1 });
            } else if let Some(range) = self.pool.last_mut() {
                range.end = at + 1;
            }
        }
    }

    fn across_blocks(&mut self, reg: VReg, flow: &Flow) {
        let stamp = reg.0 + 1;
        while let Some(block) = self.pending.pop() {
            for &earlier in flow.predecessors(block) {
                let marks = &mut self.marks[earlier];
                if std::mem::replace(&mut marks.live_out, stamp) == stamp {
                    continue;
                }
                let insts = flow.insts(earlier);
                let mut start = 2 * insts.start as u32;
                if marks.written == stamp {
                    start = marks.last_write;
                } else if std::mem::replace(&mut marks.live_in, stamp) != stamp {
                    self.pending.push(earlier);
                }
                self.pool.push(Range { start, end: 2 * insts.end as u32 });
            }
        }
    }

    /// Sorts the ranges at the end of the pool, and joins those that hold the same value.
    fn normalize(&mut self, start: usize) {
        self.pool[start..].sort_unstable();
        let mut last = start;
        for index in start + 1..self.pool.len() {
            let (range, end) = (self.pool[index], self.pool[last].end);
            if range.start < end || (range.start == end && end % 2 == 0) {
                self.pool[last].end = end.max(range.end);
            } else {
                last += 1;
                self.pool[last] = range;
            }
        }
        self.pool.truncate(last + 1);
    }
}
