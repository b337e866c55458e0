//! Register allocation by live ranges, for O1 and O2.
//!
//! A value has one home for its whole life. Calls and instructions with fixed registers all work by
//! tie and forbid: a tied operand is moved to or from its register right at the instruction, and a
//! value that lives through the instruction is forbidden the registers that it destroys, unless it is
//! cheaper to save the value around calls. The code over virtual registers is left as it is.

mod assign;
mod check;
mod edit;
mod occupancy;
mod ranges;
mod rewrite;
mod sweep;
mod values;

pub(super) use check::check;

use super::flow::Flow;
use super::mir::{Code, MInst, Role};
use super::{PReg, RegClass, RegSet};
use crate::entity::Table;
use crate::extension::Extension;
use crate::ir::{Type, VReg};
use crate::parallel_move::Resolver;
use crate::target::Target;

/// The code with physical registers.
#[derive(Default)]
pub(super) struct Allocation {
    pub(super) insts: Vec<MInst<PReg>>,
    /// Where in `insts` each instruction over virtual registers went. The range is empty for one that
    /// was dropped, and for a move, which comes after the code that carries it out.
    origins: Vec<std::ops::Range<u32>>,
    /// The slots from this number on are the allocator's.
    pub(super) first_spill_slot: u32,
}

impl Allocation {
    /// For each instruction over virtual registers, where its code ends in `insts`.
    pub(super) fn ends(&self) -> impl Iterator<Item = usize> {
        self.origins.iter().map(|range| range.end as usize)
    }
}

/// Where a value can be had when it is not in a register.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Backing {
    #[default]
    None,
    /// In its slot, which is written at each definition.
    Slot,
    /// In its slot, which is written before each call that it lives through.
    SlotAtCalls,
    /// From the instruction with this index.
    Constant(u32),
}

/// A value's home. With both a register and a backing, it is restored after each call.
#[derive(Clone, Copy, Default)]
struct Residence {
    reg: Option<PReg>,
    backing: Backing,
    slot: u32,
}

/// The function being allocated.
pub(super) struct Subject<'a> {
    target: Target,
    code: &'a Code,
    regs: &'a Table<VReg, Type>,
    usable: RegSet,
    /// Whether a call can return twice, which brings values back to life after their ranges.
    is_reentered: bool,
}

impl<'a> Subject<'a> {
    pub(super) fn new(
        target: Target,
        code: &'a Code,
        regs: &'a Table<VReg, Type>,
        frame_pointer: bool,
        is_reentered: bool,
    ) -> Subject<'a> {
        let machine = target.machine();
        let mut usable: RegSet = machine.allocation_order.into_iter().flatten().copied().collect();
        if frame_pointer {
            usable.remove(machine.frame_pointer);
        }
        Subject { target, code, regs, usable, is_reentered }
    }

    fn allocatable(&self, class: RegClass) -> RegSet {
        self.usable & RegSet::class(class)
    }

    /// The one of `regs` that the target likes best.
    fn first_of(&self, class: RegClass, regs: RegSet) -> Option<PReg> {
        let order = self.target.machine().allocation_order[class as usize];
        order.iter().copied().find(|&reg| regs.contains(reg))
    }
}

/// The memory of the allocator.
#[derive(Default)]
pub(super) struct Allocator {
    ranges: ranges::LiveRanges,
    values: values::Values,
    assigner: assign::Assigner,
    homes: Table<VReg, Residence>,
    sweep: sweep::Sweep,
    moves: Resolver<PReg>,
}

impl Allocator {
    /// Chooses a home for each value, and writes no code.
    pub(super) fn assign(&mut self, subject: &Subject, flow: &Flow) {
        let Allocator { ranges, values, assigner, homes, .. } = self;
        ranges.compute(subject.target, subject.code, flow, subject.regs.len());
        values.compute(subject.target, subject.code, flow, ranges, subject.regs.len());
        assigner.run(subject, values, ranges, homes);
    }

    /// The value that `reg` is a part of, if that has been assigned to a slot.
    pub(super) fn spilled_value(&self, reg: VReg) -> Option<VReg> {
        let value = *self.values.leaders.get(reg)?;
        let Residence { reg, backing, .. } = self.homes[value];
        (reg.is_none() && backing == Backing::Slot).then_some(value)
    }

    pub(super) fn is_live_before(&self, value: VReg, inst: usize) -> bool {
        let (at, ranges) = (ranges::position(inst, Role::Use), self.ranges.of(value));
        ranges.get(ranges.partition_point(|range| range.end <= at)).is_some_and(|it| it.start <= at)
    }

    /// Follows [`assign`](Self::assign).
    pub(super) fn rewrite(
        &mut self,
        subject: &Subject,
        extension: Option<&dyn Extension>,
        out: &mut Allocation,
    ) {
        let Allocator { ranges, values, homes, sweep, moves, .. } = self;
        let uses_memory = homes.values().iter().any(|home| home.backing != Backing::None);
        if uses_memory {
            sweep.load(ranges, homes);
            sweep.make_room(subject, values, homes);
            sweep::share_slots(subject, ranges, homes);
        }
        let edited = extension.is_some_and(|it| edit::offer(it, subject, values, ranges, homes));
        if edited {
            sweep.load(ranges, homes);
            sweep.make_room(subject, values, homes);
        }
        let sweep = (uses_memory || edited).then_some(sweep);
        rewrite::Rewriter::new(subject, &values.leaders, homes, sweep, moves, out).run();
    }
}
