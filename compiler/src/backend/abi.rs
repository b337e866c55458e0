//! What a target's ABI classifier says about a signature. Both sides of a call, at every level, are
//! generated from this one answer.

use super::frame::STACK_ALIGN;
use super::{PReg, RegClass};
use crate::ir::Type;

/// Where a part is at the moment of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Reg(PReg),
    /// An eight-byte cell at this offset from the stack pointer.
    Stack(u32),
}

/// A scalar, or some bytes of an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    /// Where the bytes are in the aggregate.
    pub(crate) offset: u32,
    /// From 1 to 8; exactly 4, 8 or 16 in a floating-point register.
    pub(crate) size: u32,
    /// A float may go in an integer register, and two `f32`s in one floating-point register.
    pub(crate) place: Place,
}

impl Part {
    /// The type of a register that can hold the part on its way.
    pub(crate) fn carrier(self) -> Type {
        match (self.place, self.size) {
            (Place::Reg(reg), 4) if reg.class() == RegClass::Float => Type::F32,
            (Place::Reg(reg), 16) if reg.class() == RegClass::Float => Type::F128,
            (Place::Reg(reg), _) if reg.class() == RegClass::Float => Type::F64,
            _ => Type::I64,
        }
    }
}

/// How one argument or result travels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Passing {
    /// In pieces: one for a scalar, none for nothing.
    Parts(Vec<Part>),
    /// All bytes of an aggregate, at this offset from the stack pointer.
    Stack(u32),
    /// The address of a copy that the caller makes, or of where the result goes.
    Reference(Place),
    /// Only for a result: this many `f80`s on the x87's stack, the first on top.
    X87(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CallLayout {
    pub(crate) params: Vec<Passing>,
    pub(crate) result: Passing,
    /// Where the callee also returns the address of a result that is passed by reference.
    pub(crate) returned_reference: Option<PReg>,
    /// The end of the last argument on the stack, a multiple of 8.
    pub(crate) stack_size: u32,
    /// What the stack pointer must be a multiple of, at least 16.
    pub(crate) stack_align: u32,
    /// How many argument registers of each class are used up.
    pub(crate) used: [u32; 2],
    /// Where the caller says how many floating-point registers it used.
    pub(crate) float_count: Option<PReg>,
}

impl Default for CallLayout {
    fn default() -> CallLayout {
        CallLayout {
            params: Vec::new(),
            result: Passing::Parts(Vec::new()),
            returned_reference: None,
            stack_size: 0,
            stack_align: STACK_ALIGN,
            used: [0, 0],
            float_count: None,
        }
    }
}

impl CallLayout {
    /// Takes whole cells for the next stack argument, and returns its offset. A sum too large for
    /// any frame stays too large.
    pub(crate) fn take_stack(&mut self, size: u32, align: u32) -> u32 {
        let offset = self.stack_size.next_multiple_of(align);
        self.stack_size = offset.saturating_add(size.next_multiple_of(8)).min(1 << 31);
        self.stack_align = self.stack_align.max(align);
        offset
    }
}

/// The shape of a target's `va_list`.
pub(crate) enum VaList {
    /// One pointer. The callee saves the integer argument registers right below its stack
    /// arguments, where its frame header has room for all of them.
    Pointer,
    /// A pointer to the stack arguments, and a cursor into saved registers for each class.
    Banks {
        /// The offset of that pointer in the list.
        stack: i32,
        banks: [VaBank; 2],
        /// Whether cursors count up to zero from below a bank's end, rather than up from zero at the
        /// start of the first bank.
        from_end: bool,
        /// Whether an argument that misses the registers uses them up all the same, and one that is
        /// naturally aligned to 16 starts at an even register.
        aapcs_rules: bool,
    },
}

pub(crate) struct VaBank {
    /// The offset in the list of the `i32` cursor.
    pub(crate) cursor: i32,
    /// The offset in the list of the pointer that the cursor is added to.
    pub(crate) base: i32,
    /// The distance between two saved registers.
    pub(crate) stride: u32,
}
