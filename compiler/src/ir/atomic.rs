//! Atomic operations and their orderings, which are those of C11.

use super::Type;

/// Which other accesses of its thread an atomic operation or fence keeps in order with itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MemoryOrder {
    /// None, as far as the processor is concerned.
    Relaxed,
    /// Those that come after it.
    Acquire,
    /// Those that come before it.
    Release,
    /// Both.
    AcquireRelease,
    /// Both, and all threads agree on one order of such operations.
    Sequential,
}

impl MemoryOrder {
    /// The keywords of IR text, in the order of the variants.
    pub(crate) const KEYWORDS: [(MemoryOrder, &str); 5] = [
        (MemoryOrder::Relaxed, "relaxed"),
        (MemoryOrder::Acquire, "acquire"),
        (MemoryOrder::Release, "release"),
        (MemoryOrder::AcquireRelease, "acq_rel"),
        (MemoryOrder::Sequential, "seq_cst"),
    ];

    pub(crate) const fn name(self) -> &'static str {
        MemoryOrder::KEYWORDS[self as usize].1
    }

    pub(crate) const fn acquires(self) -> bool {
        !matches!(self, MemoryOrder::Relaxed | MemoryOrder::Release)
    }

    pub(crate) const fn releases(self) -> bool {
        !matches!(self, MemoryOrder::Relaxed | MemoryOrder::Acquire)
    }

    /// The weakest order that promises all that either does.
    pub(crate) fn join(self, other: MemoryOrder) -> MemoryOrder {
        match (self.min(other), self.max(other)) {
            (MemoryOrder::Acquire, MemoryOrder::Release) => MemoryOrder::AcquireRelease,
            (_, stronger) => stronger,
        }
    }
}

/// An indivisible access to an aligned integer. Each but a store gives the value that it found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum AtomicOp {
    /// Only reads.
    Load,
    /// Only writes its operand.
    Store,
    /// Writes its operand.
    Exchange,
    /// Writes its second operand if it finds its first. It never fails without that reason.
    CompareExchange,
    /// Adds its operand, and wraps.
    Add,
    /// Writes the bitwise and of what it finds and its operand.
    And,
    /// The same with or.
    Or,
    /// The same with exclusive or.
    Xor,
    /// Writes the complement of what [`AtomicOp::And`] would.
    Nand,
}

impl AtomicOp {
    /// The keywords of IR text, in the order of the variants.
    pub(crate) const KEYWORDS: [(AtomicOp, &str); 9] = [
        (AtomicOp::Load, "load"),
        (AtomicOp::Store, "store"),
        (AtomicOp::Exchange, "exchange"),
        (AtomicOp::CompareExchange, "compare_exchange"),
        (AtomicOp::Add, "add"),
        (AtomicOp::And, "and"),
        (AtomicOp::Or, "or"),
        (AtomicOp::Xor, "xor"),
        (AtomicOp::Nand, "nand"),
    ];

    pub(crate) const fn name(self) -> &'static str {
        AtomicOp::KEYWORDS[self as usize].1
    }

    pub(crate) const fn accepts(self, ty: Type) -> bool {
        matches!(ty, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    /// How many operands it has, with the address, which comes first.
    pub(crate) const fn operand_count(self) -> usize {
        match self {
            AtomicOp::Load => 1,
            AtomicOp::CompareExchange => 3,
            _ => 2,
        }
    }
}

/// What an atomic instruction does, apart from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AtomicAccess {
    pub(crate) op: AtomicOp,
    pub(crate) ty: Type,
    pub(crate) order: MemoryOrder,
}

impl AtomicAccess {
    pub(crate) fn result_type(self) -> Option<Type> {
        (self.op != AtomicOp::Store).then_some(self.ty)
    }
}

/// As in IR text.
impl std::fmt::Display for AtomicAccess {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "atomic {} {} {}", self.op.name(), self.ty.name(), self.order.name())
    }
}
