//! Follows source locations through the passes over machine code, which know nothing of them.
//!
//! The code is remembered with its locations, and matched afterwards with what the passes have made
//! of it: label by label, each instruction with the next old one that is like it.

use std::mem::discriminant;

use super::PReg;
use super::allocate::Allocation;
use super::mir::{CodeLabel, MInst};
use crate::entity::{Entity, Table};
use crate::ir::{Location, VReg};

/// How many instructions in a row may have been deleted.
const REACH: usize = 64;

/// Empty unless the function has locations.
#[derive(Default)]
pub(super) struct Lines {
    selected: Vec<MInst<VReg>>,
    allocated: Vec<MInst<PReg>>,
    /// Beside whichever of those is the later.
    locations: Vec<Option<Location>>,
}

impl Lines {
    pub(super) fn clear(&mut self) {
        self.locations.clear();
    }

    /// The instructions from `start` up to `end` have been selected for `location`.
    #[inline]
    pub(super) fn note(&mut self, start: usize, end: usize, location: Option<Location>) {
        if location.is_some() {
            self.locations.resize(start, None);
            self.locations.resize(end, location);
        }
    }

    pub(super) fn remember_selected(&mut self, insts: &[MInst<VReg>]) {
        if !self.locations.is_empty() {
            insts.clone_into(&mut self.selected);
        }
    }

    /// `insts` is what was allocated. Reloads and moves go with the instruction after them.
    pub(super) fn remember_allocated(&mut self, insts: &[MInst<VReg>], allocation: &Allocation) {
        if self.locations.is_empty() {
            return;
        }
        let has_same_result =
            |new: &MInst<_>, old: &MInst<_>| new.pure_result() == old.pure_result();
        let before = follow(&self.selected, &self.locations, insts, has_same_result);
        self.locations.clear();
        for (end, location) in allocation.ends().zip(before) {
            self.locations.resize(end.max(self.locations.len()), location);
        }
        allocation.insts.clone_into(&mut self.allocated);
    }

    /// `new` is to replace `old`, and `origins` has an index in `old` for each of its instructions.
    pub(super) fn reorder(&mut self, old: &[MInst<PReg>], new: &[MInst<PReg>], origins: &[usize]) {
        if !self.locations.is_empty() {
            let before = self.of(old);
            self.locations = origins.iter().map(|&origin| before[origin]).collect();
            new.clone_into(&mut self.allocated);
        }
    }

    /// The location of each of the final instructions, or nothing.
    pub(super) fn of(&self, insts: &[MInst<PReg>]) -> Vec<Option<Location>> {
        if self.locations.is_empty() {
            return Vec::new();
        }
        follow(&self.allocated, &self.locations, insts, |new, old| new == old)
    }
}

/// `is_same` tells whether an instruction that only computes a result is an old one.
fn follow<R: Copy>(
    old: &[MInst<R>],
    locations: &[Option<Location>],
    new: &[MInst<R>],
    is_same: impl Fn(&MInst<R>, &MInst<R>) -> bool,
) -> Vec<Option<Location>> {
    let mut labels: Table<CodeLabel, Option<usize>> = Table::default();
    for (index, inst) in old.iter().enumerate() {
        if let MInst::Label(label) = *inst {
            labels.grow(label.index() + 1, None);
            labels[label] = Some(index);
        }
    }
    let mut next = 0;
    let locate = |inst: &MInst<R>| {
        let is_alike = |&index: &usize| match inst.pure_result() {
            Some(_) => is_same(inst, &old[index]),
            None => discriminant(inst) == discriminant(&old[index]),
        };
        let found = match *inst {
            MInst::Label(label) => labels.get(label).copied().flatten(),
            _ => (next..old.len()).take(REACH).find(is_alike),
        }?;
        next = found + 1;
        locations.get(found).copied().flatten()
    };
    new.iter().map(locate).collect()
}
