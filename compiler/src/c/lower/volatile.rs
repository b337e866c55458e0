//! Copies to and from `volatile` structures, unions, complex numbers and vectors.
//!
//! The object is accessed in ascending order, in units as wide as its alignment allows.

use super::Lowering;
use crate::c::types::Type;
use crate::ir::{self, BinaryOp};

/// A copy of more units than this is a loop.
const MAX_UNROLLED_UNITS: u64 = 8;

/// Which object of a copy is the volatile one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Source,
    Destination,
}

impl Lowering<'_, '_, '_> {
    /// `[to, from] -> []`
    pub(super) fn copy_volatile(&mut self, ty: Type, side: Side) {
        let size = self.types().size(ty).unwrap_or(0);
        let common = size | u64::from(self.types().alignment(ty)) | 8;
        let unit = ir::Type::widest_within(1 << common.trailing_zeros());
        if size <= MAX_UNROLLED_UNITS * u64::from(unit.size()) {
            for offset in (0..size as i64).step_by(unit.size() as usize) {
                self.copy_unit(unit, side, |this| this.builder.constant(ir::Type::I64, offset));
            }
        } else {
            let (offset, top) = self.begin_loop();
            self.copy_unit(unit, side, |this| this.load_slot(offset, ir::Type::I64));
            self.repeat_below(offset, unit.size().into(), size, top);
        }
        self.builder.pop();
        self.builder.pop();
    }

    /// `[to, from] -> [to, from]`
    fn copy_unit(&mut self, unit: ir::Type, side: Side, push_offset: impl Fn(&mut Self)) {
        for _ in 0..2 {
            self.builder.pick(1);
            push_offset(self);
            self.builder.binary(BinaryOp::PtrAdd);
        }
        self.load_as(unit, side == Side::Source);
        self.store_as(side == Side::Destination);
    }
}
