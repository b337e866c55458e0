//! Loads and stores that may be `volatile`, or through a segment of x86-64.
//!
//! An aggregate of either kind is accessed in ascending order, in units as wide as its alignment allows.

use super::Lowering;
use crate::c::types::{Qualifiers, Type};
use crate::ir::{self, BinaryOp, Conversion, ProcessorOp};

/// A copy of more units than this is a loop.
const MAX_UNROLLED_UNITS: u64 = 8;

/// How an object is reached. No access through a segment is removed or reordered either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Plain,
    Volatile,
    Fs,
    Gs,
}

impl Access {
    pub(super) fn to(ty: Type) -> Access {
        match ty.qualifiers() {
            it if it.contains(Qualifiers::FS) => Access::Fs,
            it if it.contains(Qualifiers::GS) => Access::Gs,
            _ if ty.is_volatile() => Access::Volatile,
            _ => Access::Plain,
        }
    }
}

impl Lowering<'_, '_, '_> {
    /// `[address] -> [value]`
    #[inline]
    pub(super) fn load_as(&mut self, ty: ir::Type, access: Access) {
        match access {
            Access::Plain => self.builder.load(ty),
            Access::Volatile => self.builder.load_volatile(ty),
            _ => self.load_from_segment(ty, access),
        }
    }

    /// `[address, value] -> []`
    #[inline]
    pub(super) fn store_as(&mut self, ty: ir::Type, access: Access) {
        match access {
            Access::Plain => self.builder.store(),
            Access::Volatile => self.builder.store_volatile(),
            _ => self.store_in_segment(ty, access),
        }
    }

    #[cold]
    fn load_from_segment(&mut self, ty: ir::Type, segment: Access) {
        if ty.is_wide() {
            let copy = self.scalar_slot(ty);
            self.builder.slot_address(copy);
            self.builder.swap();
            self.copy_units(ty.size().into(), ir::Type::I64, [Access::Plain, segment]);
            return self.load_slot(copy, ty);
        }
        let op = if segment == Access::Fs { ProcessorOp::LoadFs } else { ProcessorOp::LoadGs };
        self.builder.processor(op, ty.as_integer());
        if !ty.is_integer() {
            self.builder.convert(Conversion::Bitcast, ty);
        }
    }

    #[cold]
    fn store_in_segment(&mut self, ty: ir::Type, segment: Access) {
        if ty.is_wide() {
            let copy = self.scalar_slot(ty);
            self.store_slot(copy);
            self.builder.slot_address(copy);
            return self.copy_units(ty.size().into(), ir::Type::I64, [segment, Access::Plain]);
        }
        if !ty.is_integer() {
            self.builder.convert(Conversion::Bitcast, ty.as_integer());
        }
        let op = if segment == Access::Fs { ProcessorOp::StoreFs } else { ProcessorOp::StoreGs };
        self.builder.processor(op, ty.as_integer());
    }

    /// `[to, from] -> []`, for an aggregate.
    pub(super) fn copy_as(&mut self, ty: Type, accesses: [Access; 2]) {
        if accesses == [Access::Plain; 2] {
            return self.copy_object(ty);
        }
        let size = self.types().size(ty).unwrap_or(0);
        let common = size | u64::from(self.types().alignment(ty)) | 8;
        self.copy_units(size, ir::Type::widest_within(1 << common.trailing_zeros()), accesses);
    }

    fn copy_units(&mut self, size: u64, unit: ir::Type, accesses: [Access; 2]) {
        if size <= MAX_UNROLLED_UNITS * u64::from(unit.size()) {
            for offset in (0..size as i64).step_by(unit.size() as usize) {
                self.copy_unit(unit, accesses, |this| this.builder.constant(ir::Type::I64, offset));
            }
        } else {
            let (offset, top) = self.begin_loop();
            self.copy_unit(unit, accesses, |this| this.load_slot(offset, ir::Type::I64));
            self.repeat_below(offset, unit.size().into(), size, top);
        }
        self.builder.pop();
        self.builder.pop();
    }

    /// `[to, from] -> [to, from]`
    fn copy_unit(
        &mut self,
        unit: ir::Type,
        [to, from]: [Access; 2],
        push_offset: impl Fn(&mut Self),
    ) {
        for _ in 0..2 {
            self.builder.pick(1);
            push_offset(self);
            self.builder.binary(BinaryOp::PtrAdd);
        }
        self.load_as(unit, from);
        self.store_as(unit, to);
    }
}
