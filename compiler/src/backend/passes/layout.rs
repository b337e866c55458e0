//! Straightens the jumps of allocated code. Moves that went away leave empty blocks behind, so this
//! finds work even after the IR's own clean-up.

use crate::backend::PReg;
use crate::backend::assembler::Labels;
use crate::backend::mir::{CodeLabel, MInst};
use crate::entity::{Entity, Table};

/// The longest loop test that is copied to the bottom of its loop.
const MAX_COPIED_TEST: usize = 6;
/// A longer chain of jumps, or a cycle of them, is only shortened.
const MAX_THREADED_JUMPS: usize = 8;
/// The most instructions, up to a jump through a table, that are copied to the jumps that lead there.
const MAX_COPIED_DISPATCH: usize = 12;

/// The memory of the pass.
#[derive(Default)]
pub(crate) struct Layout {
    /// The index of the first instruction after each label that is not a label.
    places: Table<CodeLabel, u32>,
    used: Table<CodeLabel, bool>,
    /// Labels to be put after the instructions with these indices.
    added: Vec<Option<CodeLabel>>,
    output: Vec<MInst<PReg>>,
}

impl Layout {
    pub(crate) fn run(
        &mut self,
        insts: &mut Vec<MInst<PReg>>,
        tables: &mut [CodeLabel],
        labels: &mut Labels,
    ) -> bool {
        self.locate(insts);
        let mut changed = self.thread(insts, tables);
        changed |= self.prune(insts, tables);
        self.locate(insts);
        changed | self.straighten(insts, labels)
    }

    /// Gives each case of an interpreter its own copy of the jump to the next one. That saves a
    /// jump, and lets the processor predict each copy on its own.
    pub(crate) fn copy_dispatches(
        &mut self,
        insts: &mut Vec<MInst<PReg>>,
        tables: &[CodeLabel],
    ) -> bool {
        if tables.is_empty() {
            return false;
        }
        self.locate(insts);
        self.output.clear();
        for inst in insts.iter() {
            let dispatch = match *inst {
                MInst::Jump(target) => dispatch_at(&insts[self.places[target] as usize..]),
                _ => None,
            };
            match dispatch {
                Some(code) => self
                    .output
                    .extend(code.iter().filter(|inst| !is_label(inst) && **inst != MInst::Align)),
                None => self.output.push(*inst),
            }
        }
        std::mem::swap(insts, &mut self.output);
        *insts != self.output
    }

    /// Deletes the labels that nothing refers to, and the code that then cannot be reached.
    pub(crate) fn prune<R: Copy>(
        &mut self,
        insts: &mut Vec<MInst<R>>,
        tables: &[CodeLabel],
    ) -> bool {
        self.used.clear();
        for inst in insts.iter() {
            inst.visit_targets(tables, |label| {
                self.used.grow(label.index() + 1, false);
                self.used[label] = true;
            });
        }
        let (before, mut reached) = (insts.len(), true);
        insts.retain(|inst| {
            let keep = match *inst {
                MInst::Label(label) => self.used.get(label) == Some(&true),
                MInst::Align => return true,
                _ => reached,
            };
            if keep {
                reached = inst.falls_through();
            }
            keep
        });
        insts.len() < before
    }

    fn locate(&mut self, insts: &[MInst<PReg>]) {
        let mut place = insts.len();
        for (index, inst) in insts.iter().enumerate().rev() {
            match *inst {
                MInst::Label(label) => {
                    self.places.grow(label.index() + 1, 0);
                    self.places[label] = place as u32;
                }
                _ => place = index,
            }
        }
    }

    /// Sends whatever goes to a jump straight to that jump's target.
    fn thread(&self, insts: &mut [MInst<PReg>], tables: &mut [CodeLabel]) -> bool {
        let mut changed = false;
        let mut destination = |insts: &[MInst<PReg>], mut label: CodeLabel| {
            for _ in 0..MAX_THREADED_JUMPS {
                let MInst::Jump(next) = insts[self.places[label] as usize] else { break };
                changed |= next != label;
                label = next;
            }
            label
        };
        for index in 0..insts.len() {
            match insts[index] {
                MInst::Jump(label) => insts[index] = MInst::Jump(destination(insts, label)),
                MInst::Branch { test, target } => {
                    insts[index] = MInst::Branch { test, target: destination(insts, target) };
                }
                MInst::JumpTable { targets, .. } => {
                    for entry in &mut tables[targets.range()] {
                        *entry = destination(insts, *entry);
                    }
                }
                _ => {}
            }
        }
        changed
    }

    /// Lets control fall through wherever it can.
    fn straighten(&mut self, insts: &mut Vec<MInst<PReg>>, labels: &mut Labels) -> bool {
        self.output.clear();
        self.added.clear();
        self.added.resize(insts.len(), None);
        let mut changed = false;
        // Backwards, so that a loop's end has asked for a label before its top is written.
        let mut next = insts.len();
        let mut rest = insts.iter().enumerate().rev().peekable();
        while let Some((index, &inst)) = rest.next() {
            self.output.extend(self.added[index].map(MInst::Label));
            let follows = |label: CodeLabel| self.places[label] as usize == next;
            let straightened = match (rest.peek(), inst) {
                (_, MInst::Label(_)) => {
                    self.output.push(inst);
                    continue;
                }
                (_, MInst::Jump(target) | MInst::Branch { target, .. }) if follows(target) => true,
                (Some(&(before, &MInst::Branch { test, target: skip })), MInst::Jump(target))
                    if follows(skip) && self.added[before].is_none() =>
                {
                    self.output.push(MInst::Branch { test: test.negated(), target });
                    rest.next();
                    true
                }
                (_, MInst::Jump(top)) => self.rotate(insts, index, top, next, labels),
                _ => false,
            };
            if !straightened {
                self.output.push(inst);
            }
            changed |= straightened;
            next = rest.peek().map_or(0, |&(index, _)| index + 1);
        }
        insts.clear();
        insts.extend(self.output.iter().rev());
        changed
    }

    /// Replaces the jump at `index`, back to a test that leaves the loop for `next`, by that test.
    fn rotate(
        &mut self,
        insts: &[MInst<PReg>],
        index: usize,
        top: CodeLabel,
        next: usize,
        labels: &mut Labels,
    ) -> bool {
        let start = self.places[top] as usize;
        let head = insts.get(start..index).unwrap_or_default().iter().take(MAX_COPIED_TEST);
        let plain = head.take_while(|inst| !inst.ends_block() && !is_label(inst));
        let end = start + plain.count();
        match insts[end] {
            MInst::Branch { test, target }
                if end < index && self.places[target] as usize == next =>
            {
                let body = *self.added[end].get_or_insert_with(|| labels.fresh());
                self.output.push(MInst::Branch { test: test.negated(), target: body });
                self.output.extend(insts[start..end].iter().rev());
                true
            }
            _ => false,
        }
    }
}

fn is_label(inst: &MInst<PReg>) -> bool {
    matches!(inst, MInst::Label(_))
}

/// The start of `code`, if it soon comes to a jump through a table.
fn dispatch_at(code: &[MInst<PReg>]) -> Option<&[MInst<PReg>]> {
    let end = code.iter().take(MAX_COPIED_DISPATCH).position(|inst| !inst.falls_through())?;
    matches!(code[end], MInst::JumpTable { .. }).then(|| &code[..=end])
}
