//! Physical registers and sets of them.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use crate::ir::Type;

/// A bank of registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RegClass {
    Integer,
    Float,
}

impl RegClass {
    pub(crate) const ALL: [RegClass; 2] = [RegClass::Integer, RegClass::Float];

    pub(crate) const fn of(ty: Type) -> RegClass {
        if ty.is_float() || matches!(ty, Type::V128) { RegClass::Float } else { RegClass::Integer }
    }

    /// The type of the 8 bytes that hold any narrow value, and that a callee preserves.
    pub(crate) const fn whole(self) -> Type {
        match self {
            RegClass::Integer => Type::I64,
            RegClass::Float => Type::F64,
        }
    }
}

/// A physical register: its class, and its number in the target's encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PReg(u8);

impl PReg {
    const PER_CLASS: u8 = 32;
    pub(crate) const COUNT: usize = 2 * PReg::PER_CLASS as usize;

    pub(crate) const fn integer(number: u8) -> PReg {
        PReg(number)
    }

    pub(crate) const fn float(number: u8) -> PReg {
        PReg(PReg::PER_CLASS + number)
    }

    /// The registers of one class that have these numbers.
    pub(crate) const fn list<const N: usize>(class: RegClass, numbers: [u8; N]) -> [PReg; N] {
        let (mut regs, mut index) = ([PReg(0); N], 0);
        while index < N {
            regs[index] = PReg(class as u8 * PReg::PER_CLASS + numbers[index]);
            index += 1;
        }
        regs
    }

    pub(crate) const fn number(self) -> u8 {
        self.0 % PReg::PER_CLASS
    }

    pub(crate) const fn class(self) -> RegClass {
        if self.0 < PReg::PER_CLASS { RegClass::Integer } else { RegClass::Float }
    }

    /// A position in a table of [`PReg::COUNT`] entries.
    pub(crate) const fn index(self) -> usize {
        self.0 as usize % PReg::COUNT
    }
}

/// A set of physical registers. It iterates in ascending order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RegSet(u64);

impl RegSet {
    pub(crate) const EMPTY: RegSet = RegSet(0);
    pub(crate) const ALL: RegSet = RegSet(u64::MAX);

    /// Bit `n` of each mask stands for register number `n`.
    pub(crate) const fn from_masks(integer: u32, float: u32) -> RegSet {
        RegSet(integer as u64 | (float as u64) << PReg::PER_CLASS)
    }

    pub(crate) const fn of(regs: &[PReg]) -> RegSet {
        let (mut bits, mut index) = (0, 0);
        while index < regs.len() {
            bits |= 1 << regs[index].0;
            index += 1;
        }
        RegSet(bits)
    }

    pub(crate) const fn class(class: RegClass) -> RegSet {
        match class {
            RegClass::Integer => RegSet::from_masks(u32::MAX, 0),
            RegClass::Float => RegSet::from_masks(0, u32::MAX),
        }
    }

    pub(crate) const fn contains(self, reg: PReg) -> bool {
        self.0 >> reg.0 & 1 != 0
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) const fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub(crate) fn insert(&mut self, reg: PReg) {
        self.0 |= 1 << reg.0;
    }

    pub(crate) fn remove(&mut self, reg: PReg) {
        self.0 &= !(1 << reg.0);
    }

    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = PReg> {
        Members(self)
    }
}

struct Members(RegSet);

impl Iterator for Members {
    type Item = PReg;

    fn next(&mut self) -> Option<PReg> {
        let lowest = (!self.0.is_empty()).then(|| PReg(self.0.0.trailing_zeros() as u8));
        lowest.inspect(|&reg| self.0.remove(reg))
    }
}

impl DoubleEndedIterator for Members {
    fn next_back(&mut self) -> Option<PReg> {
        let highest = self.0.0.checked_ilog2().map(|index| PReg(index as u8));
        highest.inspect(|&reg| self.0.remove(reg))
    }
}

impl FromIterator<PReg> for RegSet {
    fn from_iter<I: IntoIterator<Item = PReg>>(regs: I) -> RegSet {
        RegSet(regs.into_iter().fold(0, |bits, reg| bits | 1 << reg.0))
    }
}

impl BitOr for RegSet {
    type Output = RegSet;

    fn bitor(self, other: RegSet) -> RegSet {
        RegSet(self.0 | other.0)
    }
}

impl BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: RegSet) {
        self.0 |= other.0;
    }
}

impl BitAnd for RegSet {
    type Output = RegSet;

    fn bitand(self, other: RegSet) -> RegSet {
        RegSet(self.0 & other.0)
    }
}

impl Sub for RegSet {
    type Output = RegSet;

    fn sub(self, other: RegSet) -> RegSet {
        RegSet(self.0 & !other.0)
    }
}
