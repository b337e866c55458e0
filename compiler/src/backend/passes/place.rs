//! Orders the blocks of allocated code so that the likely ways fall through.
//!
//! Edges join blocks into chains, heaviest first (Pettis and Hansen, 1990). Chains keep the order of
//! their first blocks, but for the cold ones, which go last.

use crate::analysis::Loop;
use crate::backend::PReg;
use crate::backend::assembler::Labels;
use crate::backend::flow::Flow;
use crate::backend::mir::{CodeLabel, MInst, Test};
use crate::entity::Table;
use crate::ir::Block;

/// A jump that goes away saves an instruction. A branch that falls through is only a little faster.
const JUMP_WEIGHT: f32 = 1.5;
/// Settles ties in favour of the order that there is.
const INCUMBENT_WEIGHT: f32 = 1.01;
/// A loop that runs less often than this for each call is not worth padding.
const MIN_ALIGNED_FREQUENCY: f32 = 1.0;

/// Where control goes at the end of a block.
#[derive(Clone, Copy, Default)]
struct Node {
    branch: Option<(Test<PReg>, Block)>,
    otherwise: Option<Block>,
    /// Whether it is only the jump after a branch, and counts as part of the block before it.
    absorbed: bool,
    label: Option<CodeLabel>,
    /// Its neighbours in its chain.
    follower: Option<Block>,
    has_leader: bool,
    /// For the first or last block of a chain, the one at the other end.
    other_end: Option<Block>,
}

/// The memory of the pass.
#[derive(Default)]
pub(crate) struct Placer {
    nodes: Table<Block, Node>,
    edges: Vec<(f32, Block, Block)>,
    order: Vec<Block>,
    unaligned: Table<Loop, bool>,
    pub(crate) output: Vec<MInst<PReg>>,
    /// For each instruction of the output, the index of the one that it came from.
    pub(crate) origins: Vec<usize>,
}

impl Placer {
    /// Writes [`Self::output`]. Every block gets a label there, needed or not.
    pub(crate) fn run(
        &mut self,
        insts: &[MInst<PReg>],
        flow: &Flow,
        labels: &mut Labels,
        aligns: bool,
    ) {
        self.find_exits(insts, flow, labels);
        self.weigh_edges(flow);
        self.form_chains(flow);
        let loops = &flow.analyses().loops.all;
        self.unaligned.reset(loops.len(), aligns);
        loops.values().iter().filter_map(|it| it.parent).for_each(|it| self.unaligned[it] = false);
        self.output.clear();
        self.origins.clear();
        for position in 0..self.order.len() {
            self.write(insts, flow, self.order[position], self.order.get(position + 1).copied());
        }
    }

    fn find_exits(&mut self, insts: &[MInst<PReg>], flow: &Flow, labels: &mut Labels) {
        self.nodes.reset(flow.block_count(), Node::default());
        for block in self.nodes.keys() {
            let (range, next) = (flow.insts(block), Block(block.0 + 1));
            let node = &mut self.nodes[block];
            node.label = Some(match insts[range.start] {
                MInst::Label(label) => label,
                _ => labels.fresh(),
            });
            match insts[range.end - 1] {
                MInst::Jump(target) => node.otherwise = Some(flow.labelled(target)),
                MInst::Branch { test, target } => {
                    (node.branch, node.otherwise) =
                        (Some((test, flow.labelled(target))), Some(next));
                    if let MInst::Jump(target) = insts[range.end] {
                        node.otherwise = Some(flow.labelled(target));
                        self.nodes[next].absorbed = true;
                    }
                }
                last => node.otherwise = last.falls_through().then_some(next),
            }
        }
    }

    fn weigh_edges(&mut self, flow: &Flow) {
        self.edges.clear();
        for (from, node) in self.nodes.iter().filter(|(_, node)| !node.absorbed) {
            let (frequency, next) = (flow.frequency(from), Block(from.0 + 1));
            let mut add = |to: Block, weight: f32| {
                let weight = if to == next { weight * INCUMBENT_WEIGHT } else { weight };
                if to != Block::ENTRY && (flow.is_cold(from) == flow.is_cold(to)) {
                    self.edges.push((weight, from, to));
                }
            };
            match (node.branch, node.otherwise) {
                (Some((_, taken)), Some(otherwise)) => {
                    let share = flow.taken_share(from);
                    // A branch back to the top of a loop is best where it is.
                    for (to, share) in [(otherwise, 1.0 - share), (taken, share)] {
                        if flow.analyses().cfg.precedes(from, to) {
                            add(to, frequency * share);
                        }
                    }
                }
                (_, Some(to)) => add(to, frequency * JUMP_WEIGHT),
                _ => {}
            }
        }
        self.edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    }

    fn form_chains(&mut self, flow: &Flow) {
        let nodes = &mut self.nodes;
        for &(_, from, to) in &self.edges {
            let (first, last) =
                (nodes[from].other_end.unwrap_or(from), nodes[to].other_end.unwrap_or(to));
            if nodes[from].follower.is_none() && !nodes[to].has_leader && first != to {
                (nodes[from].follower, nodes[to].has_leader) = (Some(to), true);
                (nodes[first].other_end, nodes[last].other_end) = (Some(last), Some(first));
            }
        }
        self.order.clear();
        for cold in [false, true] {
            for (first, node) in nodes.iter() {
                if !node.has_leader && !node.absorbed && flow.is_cold(first) == cold {
                    self.order.extend(std::iter::successors(Some(first), |&it| nodes[it].follower));
                }
            }
        }
    }

    fn write(&mut self, insts: &[MInst<PReg>], flow: &Flow, block: Block, next: Option<Block>) {
        let (Node { mut branch, mut otherwise, .. }, range) =
            (self.nodes[block], flow.insts(block));
        let label = |block: Block| self.nodes[block].label.expect("every block was given a label");
        let mut push = |inst, origin| {
            self.output.push(inst);
            self.origins.push(origin);
        };
        if let Some(around) = flow.analyses().loops.innermost(block)
            && flow.frequency(block) >= MIN_ALIGNED_FREQUENCY
            && std::mem::take(&mut self.unaligned[around])
        {
            push(MInst::Align, range.start);
        }
        push(MInst::Label(label(block)), range.start);
        for index in range.clone() {
            if !matches!(insts[index], MInst::Label(_) | MInst::Jump(_) | MInst::Branch { .. }) {
                push(insts[index], index);
            }
        }
        if let (Some((test, taken)), Some(other)) = (branch, otherwise) {
            // If neither falls through, the likelier way should not need two instructions.
            if Some(taken) == next || (otherwise != next && flow.taken_share(block) < 0.5) {
                (branch, otherwise) = (Some((test.negated(), other)), Some(taken));
            }
        }
        if let Some((test, taken)) = branch {
            push(MInst::Branch { test, target: label(taken) }, range.end - 1);
        }
        if let Some(other) = otherwise.filter(|_| otherwise != next) {
            push(MInst::Jump(label(other)), range.end - 1);
        }
    }
}
