//! The layout of a stack frame, which is the same on every target:
//!
//! ```text
//! stack arguments of this function
//! ---- the frame's top: the stack pointer before the call, a multiple of 16
//! header: return address, frame pointer and saved registers, as the target likes them
//! slots
//! stack arguments of callees, unless there is a frame pointer
//! ---- the stack pointer
//! ```
//!
//! With a frame pointer, slots are addressed from it and can be placed while code is being emitted.
//! Without one, they are addressed from the stack pointer and must all be placed first.

use super::mir::{Address, Base, FramePlace};
use super::{PReg, RegSet};
use crate::entity::{Entity, Table};
use crate::ir::{Slot, SlotData};
use crate::target::Target;

pub(crate) const STACK_ALIGN: u32 = 16;
/// Every displacement within a frame must fit in an `i32`.
const MAX_FRAME_SIZE: u64 = (1 << 31) - (1 << 19);

/// What a target needs to know to write a prologue and an epilogue.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    /// If so, the stack pointer may be anywhere below the header when the function returns.
    pub(crate) frame_pointer: bool,
    pub(crate) calls: bool,
    pub(crate) variadic: bool,
    /// The callee-saved registers that the code writes, but for a frame pointer in use as such.
    pub(crate) saved: RegSet,
    /// From the top to the stack pointer: the header's size if the function needs no more, else a
    /// multiple of 16. With a frame pointer, an epilogue is written before this is known.
    pub(crate) size: u32,
}

#[derive(Default)]
pub(crate) struct FrameLayout {
    pub(crate) frame: Frame,
    header: u32,
    /// How far below the top each slot starts, or zero if it has no place yet.
    pub(super) depths: Table<Slot, u32>,
    depth: u64,
}

impl FrameLayout {
    pub(crate) fn begin(&mut self, target: Target, frame: Frame) {
        self.frame = frame;
        self.header = target.header_size(&frame);
        self.depth = self.header.into();
        self.depths.clear();
    }

    /// Gives `slot` a place unless it has one. An over-aligned slot gets room to be aligned in.
    #[inline]
    pub(crate) fn place(&mut self, slot: Slot, data: SlotData) {
        self.depths.grow(slot.index() + 1, 0);
        if self.depths[slot] == 0 {
            let slack = data.align.saturating_sub(STACK_ALIGN);
            let end = self.depth + u64::from(data.size.max(1)) + u64::from(slack);
            self.depth = end.next_multiple_of(data.align.min(STACK_ALIGN).into());
            self.depths[slot] = self.depth.min(MAX_FRAME_SIZE) as u32;
        }
    }

    /// Fixes the size, given the most bytes of stack arguments in one call. False if it is too large.
    pub(crate) fn finish(&mut self, outgoing: u32) -> bool {
        let reserved = if self.frame.frame_pointer { 0 } else { outgoing };
        let mut size = self.depth + u64::from(reserved);
        if self.frame.calls || self.frame.frame_pointer || size > self.header.into() {
            size = size.next_multiple_of(STACK_ALIGN.into());
        }
        self.frame.size = size.min(MAX_FRAME_SIZE) as u32;
        size + u64::from(outgoing - reserved) <= MAX_FRAME_SIZE
    }

    /// Replaces a place in the frame by a register and an offset.
    #[inline]
    pub(crate) fn resolve(&self, target: Target, address: &mut Address<PReg>) {
        let Base::Frame(place) = address.base else { return };
        let machine = target.machine();
        let (top_reg, top_offset) = match self.frame.frame_pointer {
            true => (machine.frame_pointer, target.frame_pointer_depth(&self.frame) as i32),
            false => (machine.stack_pointer, self.frame.size as i32),
        };
        let (reg, offset) = match place {
            FramePlace::Slot(slot) => (top_reg, top_offset - self.depths[slot] as i32),
            FramePlace::Incoming => (top_reg, top_offset),
            FramePlace::Outgoing => (machine.stack_pointer, 0),
        };
        address.base = Base::Reg(reg);
        address.offset = address.offset.wrapping_add(offset);
    }
}
