//! The instructions of x86-64 that have an effect, and that no portable operation names.

use std::fmt;

use super::Type;

/// No access to memory is moved across any of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ProcessorOp {
    /// On other targets these two are full fences.
    LoadFence,
    StoreFence,
    /// On other targets these two do nothing.
    Pause,
    Flush,
    /// A store that bypasses the caches, or elsewhere an ordinary one. A `v128` must be aligned.
    Stream,
    /// Accesses at an offset from the base of a segment. No other target or interpreter has them.
    LoadFs,
    LoadGs,
    StoreFs,
    StoreGs,
}

impl ProcessorOp {
    pub(crate) const KEYWORDS: [(ProcessorOp, &str); 9] = [
        (ProcessorOp::LoadFence, "lfence"),
        (ProcessorOp::StoreFence, "sfence"),
        (ProcessorOp::Pause, "pause"),
        (ProcessorOp::Flush, "flush"),
        (ProcessorOp::Stream, "stream"),
        (ProcessorOp::LoadFs, "load_fs"),
        (ProcessorOp::LoadGs, "load_gs"),
        (ProcessorOp::StoreFs, "store_fs"),
        (ProcessorOp::StoreGs, "store_gs"),
    ];

    /// None, an address, or an address and a value.
    pub(crate) const fn operand_count(self) -> usize {
        match self {
            Self::LoadFence | Self::StoreFence | Self::Pause => 0,
            Self::Flush | Self::LoadFs | Self::LoadGs => 1,
            Self::Stream | Self::StoreFs | Self::StoreGs => 2,
        }
    }

    pub(crate) const fn has_result(self) -> bool {
        matches!(self, Self::LoadFs | Self::LoadGs)
    }

    pub(crate) const fn is_typed(self) -> bool {
        self.has_result() || self.operand_count() == 2
    }

    pub(crate) const fn uses_segment(self) -> bool {
        self.is_typed() && !matches!(self, Self::Stream)
    }

    /// One that moves no value has the type `i8`.
    pub(crate) const fn accepts(self, ty: Type) -> bool {
        match self {
            Self::Stream => matches!(ty, Type::I32 | Type::I64 | Type::V128),
            _ if self.is_typed() => ty.is_integer() && !ty.is_wide(),
            _ => matches!(ty, Type::I8),
        }
    }

    /// As in IR text, up to the operands.
    pub(crate) fn write(self, ty: Type, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "x86 {}", Self::KEYWORDS[self as usize].1)?;
        if self.is_typed() { write!(out, " {}", ty.name()) } else { Ok(()) }
    }
}
