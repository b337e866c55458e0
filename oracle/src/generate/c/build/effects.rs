//! Keeps results independent of the order of evaluation.
//!
//! Each variable has a bit, and variables may share one, which only forbids more. While a full
//! expression is being made, no operand may write what an unordered one accesses, or the reverse.

use std::ops::BitOrAssign;

use super::Builder;

/// A set of variables.
pub(super) type Locations = u128;

/// All volatile objects. Reading one counts as a write, so that their accesses have one order.
pub(super) const VOLATILE: Locations = 1;
pub(super) const CHECKSUM: Locations = 2;
/// The variables that pointers may point to.
pub(super) const EXPOSED: Locations = 0xffff_fffc;
/// The other variables with static storage.
pub(super) const STATIC: Locations = 0xffff_ffff << 32;
/// The other automatic variables, which no callee can reach.
pub(super) const PRIVATE: Locations = !0 << 64;

/// The bit in `class` for the variable with this number.
pub(super) fn location(class: Locations, number: u32) -> Locations {
    1 << (class.trailing_zeros() + number % class.count_ones())
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effects {
    pub(super) reads: Locations,
    pub(super) writes: Locations,
}

impl Effects {
    pub(super) fn reading(reads: Locations) -> Effects {
        Effects { reads, writes: reads & VOLATILE }
    }

    pub(super) fn writing(writes: Locations) -> Effects {
        Effects { reads: 0, writes }
    }

    /// What a caller can notice.
    pub(super) fn shared(self) -> Effects {
        Effects { reads: self.reads & !PRIVATE, writes: self.writes & !PRIVATE }
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Effects) {
        self.reads |= other.reads;
        self.writes |= other.writes;
    }
}

/// The state of the full expression being made.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sequence {
    /// What is unordered with the operand being made.
    unordered: Effects,
    /// The targets of the assignments that it is part of.
    pub(super) pending: Locations,
}

impl Sequence {
    /// The variables that the expression has used so far.
    pub(super) fn mentioned(self) -> Locations {
        let reads = self.unordered.reads | self.pending;
        // An access through a pointer says nothing about any one variable.
        if reads & EXPOSED == EXPOSED { reads & !EXPOSED } else { reads }
    }
}

impl Builder<'_, '_> {
    /// A call is complete before its value is assigned, so it may write a pending target.
    pub(super) fn permits_call(&self, effects: Effects) -> bool {
        let others = self.sequence.unordered;
        effects.writes & (others.reads | others.writes) == 0
            && effects.reads & others.writes == 0
            && !(self.context.is_pure && effects.shared().writes != 0)
    }

    pub(super) fn permits(&self, effects: Effects) -> bool {
        self.permits_call(effects) && effects.writes & self.sequence.pending == 0
    }

    pub(super) fn perform(&mut self, effects: Effects) {
        self.sequence.unordered |= effects;
        self.touched |= effects;
    }

    /// Makes two operands with a sequence point between them, or of which only one is evaluated.
    pub(super) fn ordered<A, B>(
        &mut self,
        first: impl FnOnce(&mut Self) -> A,
        second: impl FnOnce(&mut Self) -> B,
    ) -> (A, B) {
        let before = self.sequence.unordered;
        let first = first(self);
        let after_first = std::mem::replace(&mut self.sequence.unordered, before);
        let was_certain = std::mem::replace(&mut self.context.is_certain, false);
        let second = second(self);
        self.context.is_certain = was_certain;
        self.sequence.unordered |= after_first;
        (first, second)
    }

    /// What `make` gives, and the effects of that alone.
    pub(super) fn watched<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> (T, Effects) {
        let outer = std::mem::take(&mut self.touched);
        let result = make(self);
        let own = self.touched;
        self.touched |= outer;
        (result, own)
    }
}
