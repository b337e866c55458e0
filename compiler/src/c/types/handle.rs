//! The word that names a type, and the qualifiers in it.

use super::{Float, Integer};

/// A set of type qualifiers.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub(crate) struct Qualifiers(pub(super) u8);

impl Qualifiers {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const CONST: Self = Self(1);
    pub(crate) const VOLATILE: Self = Self(2);
    pub(crate) const RESTRICT: Self = Self(4);
    pub(crate) const ATOMIC: Self = Self(8);
    /// No keyword: the scalars of a big-endian record have it.
    pub(crate) const REVERSED: Self = Self(16);
    /// `__seg_fs` and `__seg_gs`: an address is an offset from the base of that segment of x86-64.
    pub(crate) const FS: Self = Self(32);
    pub(crate) const GS: Self = Self(64);
    const BITS: u32 = 7;

    pub(crate) fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A possibly qualified C type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Type(u32);

impl Type {
    pub(crate) const VOID: Self = Self::at(0);
    pub(crate) const BOOL: Self = Self::integer(Integer::Bool);
    pub(crate) const CHAR: Self = Self::integer(Integer::Char);
    pub(crate) const INT: Self = Self::integer(Integer::Int);
    pub(crate) const UNSIGNED: Self = Self::integer(Integer::UnsignedInt);
    pub(crate) const LONG: Self = Self::integer(Integer::Long);
    pub(crate) const UNSIGNED_LONG: Self = Self::integer(Integer::UnsignedLong);
    pub(crate) const FLOAT: Self = Self::float(Float::Single);
    pub(crate) const DOUBLE: Self = Self::float(Float::Double);
    pub(crate) const LONG_DOUBLE: Self = Self::float(Float::LongDouble);
    pub(crate) const VOID_POINTER: Self = Self::at(1 + 2 * Self::REAL_TYPES);
    /// `size_t`
    pub(crate) const SIZE: Self = Self::UNSIGNED_LONG;
    /// `ptrdiff_t`
    pub(crate) const DIFFERENCE: Self = Self::LONG;

    pub(super) const REAL_TYPES: usize = Integer::ALL.len() + Float::ALL.len();

    pub(super) const fn at(index: usize) -> Self {
        Self((index as u32) << Qualifiers::BITS)
    }

    pub(crate) const fn integer(integer: Integer) -> Self {
        Self::at(1 + integer as usize)
    }

    pub(crate) const fn float(float: Float) -> Self {
        Self::at(1 + Integer::ALL.len() + float as usize)
    }

    /// `part` comes from [`Self::integer`] or [`Self::float`].
    pub(crate) fn complex(part: Self) -> Self {
        debug_assert!((1..=Self::REAL_TYPES).contains(&part.index()));
        Self::at(Self::REAL_TYPES + part.index())
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> Qualifiers::BITS) as usize
    }

    pub(crate) fn qualifiers(self) -> Qualifiers {
        Qualifiers((self.0 & ((1 << Qualifiers::BITS) - 1)) as u8)
    }

    pub(crate) fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self(self.0 | u32::from(qualifiers.0))
    }

    pub(crate) fn unqualified(self) -> Self {
        Self::at(self.index())
    }

    pub(crate) fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub(crate) fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub(crate) fn is_reversed(self) -> bool {
        self.qualifiers().contains(Qualifiers::REVERSED)
    }

    /// Without [`Qualifiers::REVERSED`].
    pub(crate) fn in_own_order(self) -> Self {
        Self(self.0 & !u32::from(Qualifiers::REVERSED.0))
    }

    /// [`Qualifiers::FS`], [`Qualifiers::GS`] or neither.
    pub(crate) fn segment(self) -> Qualifiers {
        Qualifiers(self.qualifiers().0 & (Qualifiers::FS.0 | Qualifiers::GS.0))
    }

    pub(crate) fn is_in_segment(self) -> bool {
        self.segment() != Qualifiers::NONE
    }

    pub(crate) fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }
}
