//! Machine instructions that do the work of several plain ones, and that only some targets have.
//!
//! Selection never makes them. A pass builds one and asks [`Target::has`] whether it may stay.

use super::mir::{Address, CodeLabel, Extend, Role, Source};
use crate::ir::{BinaryOp, Condition, Type};
use crate::target::Target;

/// What is done to a register on its way into an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modifier {
    /// A shift or rotation by less than the width.
    Shift(BinaryOp, u8),
    Not,
}

/// The `width` bits from bit `from` up, moved to bit `to` with zeros below. One of the two is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    /// Whether the bits above the field repeat its top one, or else are zeros.
    pub(crate) signed: bool,
    pub(crate) from: u8,
    pub(crate) width: u8,
    pub(crate) to: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Load(Extend),
    Store,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fused<R> {
    Modified {
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: R,
        rhs: R,
        modifier: Modifier,
    },
    /// `lhs` plus or minus an integer product.
    Accumulate {
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: R,
        factors: [R; 2],
    },
    BitField {
        ty: Type,
        dst: R,
        src: R,
        field: Field,
    },

    // The rest write an input or have two results, so they are made only after allocation.
    /// `reg = reg op [address]`.
    WithMemory {
        op: BinaryOp,
        ty: Type,
        reg: R,
        address: Address<R>,
    },
    /// `[address] = [address] op src`.
    Update {
        op: BinaryOp,
        ty: Type,
        src: Source<R>,
        address: Address<R>,
    },
    /// A branch whose test has the integer at `address` on its left.
    BranchOnMemory {
        condition: Condition,
        masked: bool,
        ty: Type,
        address: Address<R>,
        rhs: Source<R>,
        target: CodeLabel,
    },
    /// Two neighbouring values, the first at `address`, which has no index.
    Pair {
        direction: Direction,
        ty: Type,
        regs: [R; 2],
        address: Address<R>,
    },
    /// An access at `base`, to which `step` is added either `first` or afterwards.
    Stepping {
        direction: Direction,
        ty: Type,
        reg: R,
        base: R,
        step: i32,
        first: bool,
    },
}

impl Direction {
    fn role(self) -> Role {
        if self == Direction::Store { Role::Use } else { Role::Def }
    }
}

impl<R: Copy> Fused<R> {
    /// `rename` sees a register that is both read and written once in each role.
    #[inline]
    pub(super) fn map<S>(self, mut rename: impl FnMut(R, Role) -> S) -> Fused<S> {
        use Fused::*;
        use Role::{Def, Use};
        match self {
            Modified { op, ty, dst, lhs, rhs, modifier } => {
                let (lhs, rhs) = (rename(lhs, Use), rename(rhs, Use));
                Modified { op, ty, lhs, rhs, modifier, dst: rename(dst, Def) }
            }
            Accumulate { op, ty, dst, lhs, factors } => {
                let (lhs, factors) = (rename(lhs, Use), factors.map(|reg| rename(reg, Use)));
                Accumulate { op, ty, lhs, factors, dst: rename(dst, Def) }
            }
            BitField { ty, dst, src, field } => {
                BitField { ty, field, src: rename(src, Use), dst: rename(dst, Def) }
            }
            WithMemory { op, ty, reg, address } => {
                rename(reg, Use);
                let address = address.map(|reg| rename(reg, Use));
                WithMemory { op, ty, address, reg: rename(reg, Def) }
            }
            Update { op, ty, src, address } => {
                let src = src.map(|reg| rename(reg, Use));
                Update { op, ty, src, address: address.map(|reg| rename(reg, Use)) }
            }
            BranchOnMemory { condition, masked, ty, address, rhs, target } => {
                let address = address.map(|reg| rename(reg, Use));
                let rhs = rhs.map(|reg| rename(reg, Use));
                BranchOnMemory { condition, masked, ty, address, rhs, target }
            }
            Pair { direction, ty, regs, address } => {
                let address = address.map(|reg| rename(reg, Use));
                Pair { direction, ty, address, regs: regs.map(|reg| rename(reg, direction.role())) }
            }
            Stepping { direction, ty, reg, base, step, first } => {
                rename(base, Use);
                let reg = rename(reg, direction.role());
                Stepping { direction, ty, reg, step, first, base: rename(base, Def) }
            }
        }
    }

    /// This form, if `target` has it.
    pub(crate) fn on(self, target: Target) -> Option<Fused<R>> {
        target.has(&self.map(|_, _| ())).then_some(self)
    }

    pub(super) fn pure_result(&self) -> Option<R> {
        match *self {
            Fused::Modified { dst, .. }
            | Fused::Accumulate { dst, .. }
            | Fused::BitField { dst, .. }
            | Fused::WithMemory { reg: dst, .. } => Some(dst),
            _ => None,
        }
    }
}
