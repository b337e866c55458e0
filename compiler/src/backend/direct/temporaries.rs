//! Where O0 has each temporary, and what each register holds.

use super::cache::SlotCache;
use crate::backend::{PReg, RegSet};
use crate::entity::Table;
use crate::ir::{Slot, VReg};
use crate::parallel_move::Resolver;
use crate::target::Target;

#[derive(Clone, Copy, Default)]
pub(super) struct Temporary {
    pub(super) reg: Option<PReg>,
    /// The register that a later instruction wants it in.
    pub(super) hint: Option<PReg>,
    /// Whether the builder may still use it.
    pub(super) held: bool,
    pub(super) slot: Option<Slot>,
    /// How many times the instructions at hand have yet to read it.
    pub(super) reads: u32,
}

/// Where the temporaries of the current function are.
pub(super) struct Temporaries {
    pub(super) all: Table<VReg, Temporary>,
    /// The registers whose entry in `owners` is true.
    pub(super) owned: RegSet,
    pub(super) owners: [VReg; PReg::COUNT],
    pub(super) order: [Vec<PReg>; 2],
    pub(super) spare_slots: Vec<Slot>,
    pub(super) cache: SlotCache,
    /// The temporary that is being computed, if it is then stored in a home, and that home.
    pub(super) destination: Option<(VReg, PReg)>,
    pub(super) moves: Resolver<PReg>,
}

impl Temporaries {
    pub(super) fn new(target: Target) -> Temporaries {
        let machine = target.machine();
        let usable =
            |reg: &PReg| !machine.callee_saved.contains(*reg) && *reg != machine.frame_pointer;
        Temporaries {
            all: Table::default(),
            owned: RegSet::EMPTY,
            owners: [VReg(0); PReg::COUNT],
            order: machine
                .allocation_order
                .map(|regs| regs.iter().copied().filter(usable).collect()),
            spare_slots: Vec::new(),
            cache: SlotCache::new(),
            destination: None,
            moves: Resolver::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.owned = RegSet::EMPTY;
        self.spare_slots.clear();
        self.cache.clear();
    }

    /// Takes on the registers up to `count` that it does not know yet.
    #[inline]
    pub(super) fn adopt(&mut self, count: usize, held: bool) {
        self.all.grow(count, Temporary { held, ..Temporary::default() });
    }

    /// Keeps a temporary to the end of the function.
    pub(super) fn hold(&mut self, temporary: VReg) {
        self.all[temporary].held = true;
    }

    #[inline]
    pub(super) fn assign(&mut self, temporary: VReg, reg: PReg) {
        self.all[temporary].reg = Some(reg);
        self.owners[reg.index()] = temporary;
        self.owned.insert(reg);
    }

    #[inline]
    pub(super) fn free_if_dead(&mut self, temporary: VReg) {
        let state = &mut self.all[temporary];
        if !state.held && state.reads == 0 {
            state.reg.take().into_iter().for_each(|reg| self.owned.remove(reg));
            self.spare_slots.extend(state.slot.take());
        }
    }

    #[inline]
    pub(super) fn note_read(&mut self, temporary: VReg) {
        self.all[temporary].reads -= 1;
        self.free_if_dead(temporary);
    }

    /// Empties registers whose owners, if any, are in their slots.
    pub(super) fn vacate(&mut self, regs: RegSet) {
        for reg in (self.owned & regs).iter() {
            self.all[self.owners[reg.index()]].reg = None;
        }
        self.owned = self.owned - regs;
        self.cache.forget(regs);
    }
}
