//! Splits live ranges at the edges of innermost loops.
//!
//! The allocator gives a value one home for its whole life. One that a trial leaves in memory gets a
//! second register inside each loop that uses it, which is short and busy, and so likely to do better.
//! The copies on the loop's edges become the loads and stores.

use std::collections::BTreeMap;

use crate::analysis::Loop;
use crate::backend::allocate::Allocator;
use crate::backend::assembler::Labels;
use crate::backend::flow::Flow;
use crate::backend::mir::{Code, MInst, Role};
use crate::entity::{Entity, Table};
use crate::ir::{Block, Type, VReg};
use crate::target::Target;

/// More values than this would crowd one another out of a loop's registers.
const MAX_PER_LOOP: usize = 8;
/// How many times more often than its loop is entered a value must be mentioned there.
const MIN_GAIN: f32 = 3.0;

/// What one loop does with one value.
#[derive(Clone, Copy, Default)]
struct Mentions {
    frequency: f32,
    is_written: bool,
}

#[derive(Clone, Copy)]
struct Split {
    outer: VReg,
    inner: VReg,
    is_written: bool,
}

/// The edges that enter a loop, and those that leave it.
#[derive(Clone, Default)]
struct Border {
    entries: Vec<(Block, Block)>,
    exits: Vec<(Block, Block)>,
}

pub(crate) struct Splitter<'a> {
    pub(crate) target: Target,
    pub(crate) flow: &'a Flow,
    /// After its trial.
    pub(crate) allocator: &'a Allocator,
}

impl Splitter<'_> {
    pub(crate) fn run(
        &self,
        code: &mut Code,
        regs: &mut Table<VReg, Type>,
        labels: &mut Labels,
    ) -> bool {
        let mentions = self.mentions(code);
        if mentions.is_empty() {
            return false;
        }
        let borders = self.borders(code);
        let mut splits = Table::filled(borders.len(), Vec::new());
        for ((around, outer), Mentions { frequency, is_written }) in mentions {
            let Some(Border { entries, exits }) = &borders[around] else { continue };
            let entered: f32 = entries.iter().map(|edge| self.flow.frequency(edge.0)).sum();
            let crosses = entries.iter().chain(exits).any(|edge| self.is_live(outer, edge.1));
            if crosses && frequency >= MIN_GAIN * entered && splits[around].len() < MAX_PER_LOOP {
                let inner = regs.push(regs[outer]);
                splits[around].push(Split { outer, inner, is_written });
                code.kept_apart.extend([(outer, inner), (inner, outer)]);
            }
        }
        if code.kept_apart.is_empty() {
            return false;
        }
        code.kept_apart.sort_unstable();
        self.rename(code, &splits);
        self.add_copies(code, labels, self.copies(&borders, &splits, regs));
        true
    }

    fn innermost(&self, block: Block) -> Option<Loop> {
        let loops = &self.flow.analyses().loops;
        loops.innermost(block).filter(|&it| loops.last_inside(it) == it)
    }

    fn is_live(&self, value: VReg, block: Block) -> bool {
        self.allocator.is_live_before(value, self.flow.insts(block).start)
    }

    fn mentions(&self, code: &Code) -> BTreeMap<(Loop, VReg), Mentions> {
        let mut all: BTreeMap<_, Mentions> = BTreeMap::new();
        for (index, inst) in code.insts.iter().enumerate() {
            let block = self.flow.block_of(index);
            let Some(around) = self.innermost(block) else { continue };
            inst.visit(self.target, &code.ties, |reg, role, _| {
                if let Some(value) = self.allocator.spilled_value(reg) {
                    let mentions = all.entry((around, value)).or_default();
                    mentions.frequency += self.flow.frequency(block);
                    mentions.is_written |= role == Role::Def;
                }
            });
        }
        all
    }

    /// `None` for a loop with an edge that can take no code.
    fn borders(&self, code: &Code) -> Table<Loop, Option<Border>> {
        let analyses = self.flow.analyses();
        let mut borders = Table::filled(analyses.loops.all.len(), Some(Border::default()));
        for &from in analyses.cfg.order() {
            let is_table =
                matches!(code.insts[self.flow.insts(from).end - 1], MInst::JumpTable { .. });
            for &to in analyses.cfg.successors(from) {
                let [left, entered] = [from, to].map(|block| self.innermost(block));
                for (around, is_exit) in [(left, true), (entered, false)] {
                    let Some(around) = around.filter(|_| left != entered) else { continue };
                    match &mut borders[around] {
                        border if is_table => *border = None,
                        Some(border) if is_exit => border.exits.push((from, to)),
                        Some(border) => border.entries.push((from, to)),
                        None => {}
                    }
                }
            }
        }
        borders
    }

    /// Names each spilled value by one register, and by another inside a loop where it is split.
    fn rename(&self, code: &mut Code, splits: &Table<Loop, Vec<Split>>) {
        for (index, inst) in code.insts.iter_mut().enumerate() {
            let here = self.innermost(self.flow.block_of(index)).map_or(&[][..], |it| &splits[it]);
            let name = |reg| {
                let Some(value) = self.allocator.spilled_value(reg) else { return reg };
                here.iter().find(|split| split.outer == value).map_or(value, |split| split.inner)
            };
            let (inputs, outputs) = inst.tie_lists();
            for tie in inputs.range().chain(outputs.range()) {
                code.ties[tie].reg = name(code.ties[tie].reg);
            }
            *inst = inst.map(self.target, |reg, _, _| name(reg));
        }
    }

    /// An edge from one loop into another has the copies out of the first before those into the second.
    fn copies(
        &self,
        borders: &Table<Loop, Option<Border>>,
        splits: &Table<Loop, Vec<Split>>,
        regs: &Table<VReg, Type>,
    ) -> BTreeMap<(Block, Block), Vec<MInst<VReg>>> {
        let mut copies: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for is_exit in [true, false] {
            for (around, border) in borders.iter() {
                let edges =
                    border.iter().flat_map(|it| if is_exit { &it.exits } else { &it.entries });
                for &edge in edges {
                    for &Split { outer, inner, is_written } in &splits[around] {
                        let (dst, src) = if is_exit { (outer, inner) } else { (inner, outer) };
                        if (is_written || !is_exit) && self.is_live(outer, edge.1) {
                            // The whole register, since a value's parts may differ in width.
                            let ty = regs[outer].spilled();
                            copies.entry(edge).or_default().push(MInst::Move { ty, dst, src });
                        }
                    }
                }
            }
        }
        copies
    }

    /// The copies of a branch that is taken get a block of their own, at the end.
    fn add_copies(
        &self,
        code: &mut Code,
        labels: &mut Labels,
        copies: BTreeMap<(Block, Block), Vec<MInst<VReg>>>,
    ) {
        let (old, mut detours) = (std::mem::take(&mut code.insts), Vec::new());
        for block in (0..self.flow.block_count()).map(Block::new) {
            let on_edge = |to| copies.get(&(block, to)).map_or(&[][..], Vec::as_slice);
            let (&last, others) =
                old[self.flow.insts(block)].split_last().expect("no block is empty");
            code.insts.extend(others);
            match last {
                MInst::Jump(target) => {
                    code.insts.extend(on_edge(self.flow.labelled(target)).iter().chain([&last]));
                }
                MInst::Branch { test, target }
                    if !on_edge(self.flow.labelled(target)).is_empty() =>
                {
                    let detour = labels.fresh();
                    code.insts.push(MInst::Branch { test, target: detour });
                    detours.push(MInst::Label(detour));
                    detours.extend(on_edge(self.flow.labelled(target)));
                    detours.push(MInst::Jump(target));
                }
                _ => code.insts.push(last),
            }
            if last.falls_through() {
                code.insts.extend(on_edge(Block(block.0 + 1)));
            }
        }
        code.insts.append(&mut detours);
    }
}
