//! Gives the busiest scalar variables of a function a register for their whole scope.
//!
//! One pass cannot find them, so the front end, which has read the function, says which they are.
//! Such a variable is still a slot to the builder. Its loads and stores become moves, or nothing.

use std::ops::Range;

use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::{Entity, Table};
use crate::ir::{Body, Slot, Type, VReg};
use crate::target::Target;

/// The registers of each class that are left to temporaries. They include all that return a result.
const KEPT_FOR_TEMPORARIES: [usize; 2] = [5, 8];
/// What saving and restoring a callee-saved register costs, in uses.
const PROLOGUE_COST: u32 = 6;
/// No target has more registers to give, even with sharing, to be worth a longer search.
const MAX_CANDIDATES: usize = 96;

/// A scalar whose slot is only ever loaded or stored, as a whole and by name.
#[derive(Clone)]
pub(crate) struct Variable {
    pub(crate) ty: Type,
    pub(crate) place: VariablePlace,
    /// An estimate of how often one call of the function accesses it.
    pub(crate) uses: u32,
    /// Variables whose ranges do not meet are never alive together.
    pub(crate) scope: Range<u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum VariablePlace {
    Parameter(usize),
    /// The builder makes its slot.
    New,
    Slot(Slot),
}

/// What a front end knows of a function before it describes it.
#[derive(Default)]
pub(crate) struct Usage {
    pub(crate) variables: Vec<Variable>,
    /// An estimate of how many calls one call of the function makes.
    pub(crate) calls: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Home {
    pub(super) reg: PReg,
    pub(super) ty: Type,
}

pub(super) struct Homes {
    of_slot: Table<Slot, Option<Home>>,
    /// The registers that are some variable's home.
    pub(super) taken: RegSet,
    /// The caller-saved ones among those, each with the slot where it waits during a call.
    pub(super) shelters: Vec<(PReg, Slot)>,
    /// For each class, what may become a home: the caller-saved registers, then the others.
    offers: [[Vec<PReg>; 2]; 2],
    ranked: Vec<usize>,
    tenants: Vec<(PReg, Range<u32>)>,
}

impl Homes {
    pub(super) fn new(target: Target) -> Homes {
        let machine = target.machine();
        let offers = RegClass::ALL.map(|class| {
            let order = machine.allocation_order[class as usize].iter().copied();
            let (preserved, mut destroyed): (Vec<_>, Vec<_>) = order
                .filter(|&reg| reg != machine.frame_pointer)
                .partition(|&reg| machine.callee_saved.contains(reg));
            destroyed.drain(..KEPT_FOR_TEMPORARIES[class as usize]);
            destroyed.retain(|&reg| !machine.atomic.clobbers.contains(reg));
            destroyed.reverse();
            [destroyed, preserved]
        });
        Homes {
            of_slot: Table::default(),
            taken: RegSet::EMPTY,
            shelters: Vec::new(),
            offers,
            ranked: Vec::new(),
            tenants: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn of(&self, slot: Slot) -> Option<Home> {
        self.of_slot.get(slot).copied().flatten()
    }

    /// Starts a function. The busiest variables choose first.
    pub(super) fn choose(&mut self, target: Target, usage: &Usage, body: &mut Body<VReg>) {
        self.of_slot.clear();
        self.shelters.clear();
        self.tenants.clear();
        self.taken = RegSet::EMPTY;
        self.ranked.clear();
        self.ranked.extend(0..usage.variables.len());
        self.ranked.sort_by_key(|&index| std::cmp::Reverse(usage.variables[index].uses));
        for rank in 0..self.ranked.len().min(MAX_CANDIDATES) {
            let variable = &usage.variables[self.ranked[rank]];
            let (VariablePlace::Slot(slot), Some(reg)) =
                (variable.place, self.best_for(variable, usage.calls))
            else {
                continue;
            };
            if !self.taken.contains(reg) && !target.machine().callee_saved.contains(reg) {
                self.shelters.push((reg, body.slots.push(Type::I64.spill_slot())));
            }
            self.taken.insert(reg);
            self.tenants.push((reg, variable.scope.clone()));
            self.of_slot.grow(slot.index() + 1, None);
            self.of_slot[slot] = Some(Home { reg, ty: variable.ty });
        }
    }

    /// A home that is already paid for, else the cheapest new one that the variable's uses pay for.
    fn best_for(&self, variable: &Variable, calls: u32) -> Option<PReg> {
        let meets = |other: &Range<u32>| {
            other.start < variable.scope.end && variable.scope.start < other.end
        };
        let occupied: RegSet =
            self.tenants.iter().filter(|(_, scope)| meets(scope)).map(|&(reg, _)| reg).collect();
        let class = RegClass::of(variable.ty);
        ((self.taken & RegSet::class(class)) - occupied).iter().next().or_else(|| {
            let costs = [calls.saturating_mul(3), PROLOGUE_COST];
            let offers = self.offers[class as usize].iter().zip(costs);
            let new = offers.filter_map(|(regs, cost)| {
                Some((cost, *regs.iter().find(|&&reg| !self.taken.contains(reg))?))
            });
            new.filter(|&(cost, _)| cost < variable.uses).min().map(|(_, reg)| reg)
        })
    }
}
