//! A walk down the code that knows which value is in which register, and two steps that follow
//! assignment: freeing registers for the operands that are in memory, and sharing spill slots.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ranges::{LiveRanges, Range, position};
use super::values::Values;
use super::{Backing, Residence, Subject};
use crate::backend::mir::Role;
use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::Table;
use crate::ir::VReg;

pub(super) struct Sweep {
    /// The ranges of the values that have registers, in order.
    ranges: Vec<(Range, VReg)>,
    next: usize,
    /// The latest value in each register, and where its range ends.
    owners: [(VReg, u32); PReg::COUNT],
    /// A superset of the registers in use.
    active: RegSet,
}

impl Default for Sweep {
    fn default() -> Sweep {
        Sweep {
            ranges: Vec::new(),
            next: 0,
            owners: [(VReg(0), 0); PReg::COUNT],
            active: RegSet::EMPTY,
        }
    }
}

impl Sweep {
    pub(super) fn load(&mut self, ranges: &LiveRanges, homes: &Table<VReg, Residence>) {
        self.ranges.clear();
        for (value, _) in homes.iter().filter(|(_, home)| home.reg.is_some()) {
            self.ranges.extend(ranges.of(value).iter().map(|&range| (range, value)));
        }
        self.ranges.sort_unstable_by_key(|&(range, value)| (range.start, value));
        self.rewind();
    }

    pub(super) fn rewind(&mut self) {
        (self.next, self.active) = (0, RegSet::EMPTY);
    }

    /// Moves down to a position, and returns the registers that are in use there.
    pub(super) fn advance(&mut self, to: u32, homes: &Table<VReg, Residence>) -> RegSet {
        while let Some(&(range, value)) = self.ranges.get(self.next).filter(|it| it.0.start <= to) {
            self.next += 1;
            if let Some(reg) = homes[value].reg {
                self.owners[reg.index()] = (value, range.end);
                self.active.insert(reg);
            }
        }
        self.active = self.lasting(to);
        self.active
    }

    /// The registers whose present value is still live at a position.
    pub(super) fn lasting(&self, to: u32) -> RegSet {
        self.active.iter().filter(|reg| self.owners[reg.index()].1 > to).collect()
    }

    pub(super) fn owner(&self, reg: PReg) -> VReg {
        self.owners[reg.index()].0
    }

    /// Spills more values until every instruction has a free register for each operand in memory.
    ///
    /// This needs no second round: where such a value is an operand itself, the register that it
    /// gives up is there for it.
    pub(super) fn make_room(
        &mut self,
        subject: &Subject,
        values: &Values,
        homes: &mut Table<VReg, Residence>,
    ) {
        let mut operands = Vec::new();
        for (index, inst) in subject.code.insts.iter().enumerate() {
            for role in [Role::Use, Role::Def] {
                operands.clear();
                inst.visit(subject.target, &subject.code.ties, |reg, its_role, fixed| {
                    let value = values.leaders[reg];
                    if (its_role, fixed) == (role, None) && !operands.contains(&value) {
                        operands.push(value);
                    }
                });
                if operands.iter().all(|&value| homes[value].reg.is_some()) {
                    continue;
                }
                self.advance(position(index, role), homes);
                for class in RegClass::ALL {
                    let usable = subject.allocatable(class) - inst.clobbers(subject.target);
                    let needs = |&&value: &&VReg| {
                        homes[value].reg.is_none() && RegClass::of(subject.regs[value]) == class
                    };
                    let needed = operands.iter().filter(needs).count() as u32;
                    for _ in (usable - self.active).len()..needed {
                        self.evict(usable, &operands, values, homes);
                    }
                }
            }
        }
        self.rewind();
    }

    fn evict(
        &mut self,
        usable: RegSet,
        keep: &[VReg],
        values: &Values,
        homes: &mut Table<VReg, Residence>,
    ) {
        let cost = |reg: &PReg| values.facts[self.owner(*reg)].spill_cost();
        let candidates =
            (usable & self.active).iter().filter(|&reg| !keep.contains(&self.owner(reg)));
        let reg = candidates.min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let reg = reg.expect("no instruction needs every register");
        let victim = self.owner(reg);
        homes[victim] =
            Residence { reg: None, backing: values.facts[victim].backing(false), slot: 0 };
        self.active.remove(reg);
    }
}

/// Numbers the spill slots, giving one to values of one size whose lives do not meet.
pub(super) fn share_slots(
    subject: &Subject,
    ranges: &LiveRanges,
    homes: &mut Table<VReg, Residence>,
) {
    let mut lives: Vec<(Range, VReg)> = (homes.iter())
        .filter(|(_, home)| matches!(home.backing, Backing::Slot | Backing::SlotAtCalls))
        .filter_map(|(value, _)| Some((ranges.hull(value)?, value)))
        .collect();
    lives.sort_unstable();
    let (mut by_width, mut count) = ([BinaryHeap::new(), BinaryHeap::new()], 0);
    for (life, value) in lives {
        let busy_until = &mut by_width[usize::from(subject.regs[value].is_quad())];
        let mut slot = count;
        if let Some(&Reverse((end, free))) = busy_until.peek()
            && end <= life.start
            && !subject.is_reentered
        {
            busy_until.pop();
            slot = free;
        }
        count = count.max(slot + 1);
        homes[value].slot = slot;
        busy_until.push(Reverse((life.end, slot)));
    }
}
