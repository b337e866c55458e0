//! Which registers still hold what was last loaded from or stored to a stack slot.
//!
//! Stores are never delayed, so an entry can be forgotten at any time.

use crate::backend::mir::{Address, Base, FramePlace};
use crate::backend::{PReg, RegSet};
use crate::ir::{Slot, Type};

/// Some bytes of a slot, read as one type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Cell {
    slot: Slot,
    offset: i32,
    ty: Type,
}

impl Cell {
    #[inline]
    pub(super) fn at<R>(address: &Address<R>, ty: Type) -> Option<Cell> {
        match *address {
            Address { base: Base::Frame(FramePlace::Slot(slot)), index: None, offset, .. } => {
                Some(Cell { slot, offset, ty })
            }
            _ => None,
        }
    }

    fn overlaps(self, other: Cell) -> bool {
        let end = |cell: Cell| cell.offset + cell.ty.size() as i32;
        self.slot == other.slot && self.offset < end(other) && other.offset < end(self)
    }
}

pub(super) struct SlotCache {
    /// The registers whose entry in `cells` is true.
    valid: RegSet,
    cells: [Cell; PReg::COUNT],
}

impl SlotCache {
    pub(super) fn new() -> SlotCache {
        let unused = Cell { slot: Slot(0), offset: 0, ty: Type::I8 };
        SlotCache { valid: RegSet::EMPTY, cells: [unused; PReg::COUNT] }
    }

    pub(super) fn registers(&self) -> RegSet {
        self.valid
    }

    #[inline]
    pub(super) fn find(&self, cell: Cell) -> Option<PReg> {
        self.valid.iter().find(|reg| self.cells[reg.index()] == cell)
    }

    pub(super) fn remember(&mut self, reg: PReg, cell: Cell) {
        self.valid.insert(reg);
        self.cells[reg.index()] = cell;
    }

    pub(super) fn forget(&mut self, regs: RegSet) {
        self.valid = self.valid - regs;
    }

    pub(super) fn clear(&mut self) {
        self.valid = RegSet::EMPTY;
    }

    /// A pointer may point into any slot: one pass cannot know that no address is taken further down.
    #[inline]
    pub(super) fn overwrite<R>(&mut self, address: &Address<R>, ty: Type) {
        match Cell::at(address, ty) {
            Some(cell) => {
                for reg in self.valid.iter() {
                    if self.cells[reg.index()].overlaps(cell) {
                        self.valid.remove(reg);
                    }
                }
            }
            None if matches!(address.base, Base::Symbol(_)) => {}
            None => self.clear(),
        }
    }
}
