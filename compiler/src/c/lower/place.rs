//! The addresses of objects, and reading and writing them.

use super::Lowering;
use super::access::Access;
use crate::c::ast::{Expression, ExpressionId, ExpressionKind, Local, LocalId, Update};
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::{Checked, MAX_OBJECT_SIZE};
use crate::entity::List;
use crate::ir::{self, AtomicOp, Conversion, MemoryOrder, Slot, UnaryOp};

impl Lowering<'_, '_, '_> {
    pub(super) fn temporary(&mut self, ty: Type, at: Position) -> Checked<Slot> {
        self.new_slot(Local::new(ty, at))
    }

    fn new_slot(&mut self, local: Local) -> Checked<Slot> {
        let alignment = self.types().alignment(local.ty).max(local.alignment.unwrap_or(1));
        match self.types().size(local.ty).unwrap_or(0) {
            size @ ..=MAX_OBJECT_SIZE => Ok(self.builder.slot(size, alignment)),
            _ => self.unit.too_large(local.position),
        }
    }

    pub(super) fn scalar_slot(&mut self, ty: ir::Type) -> Slot {
        self.builder.slot(ty.size().into(), ty.size())
    }

    /// `[] -> [value]`
    pub(super) fn load_slot(&mut self, slot: Slot, ty: ir::Type) {
        self.builder.slot_address(slot);
        self.builder.load(ty);
    }

    /// `[value] -> []`
    pub(super) fn store_slot(&mut self, slot: Slot) {
        self.builder.slot_address(slot);
        self.builder.swap();
        self.builder.store();
    }

    /// `[to, from] -> []`
    pub(super) fn copy(&mut self, size: u64) {
        self.builder.constant(ir::Type::I64, size as i64);
        self.builder.copy_memory();
    }

    /// `[address] -> [address of a copy]`, for the aggregate `value` when its object may change.
    pub(super) fn detach(&mut self, value: ExpressionId) -> Checked<()> {
        let Expression { ty, position, .. } = self.expression(value);
        let slot = self.temporary(ty, position)?;
        self.builder.slot_address(slot);
        self.builder.swap();
        self.copy(self.types().size(ty).unwrap_or(0));
        self.builder.slot_address(slot);
        Ok(())
    }

    #[inline]
    pub(super) fn local_address(&mut self, local: LocalId) -> Checked<()> {
        let slot = match self.output.slots[local] {
            Some(slot) => slot,
            None => self.new_slot(self.body.locals[local])?,
        };
        self.output.slots[local] = Some(slot);
        self.builder.slot_address(slot);
        Ok(())
    }

    /// `[] -> [address]` of a place or an aggregate value. For a bit-field, that of its bytes.
    pub(super) fn address(&mut self, id: ExpressionId) -> Checked<()> {
        match self.expression(id).kind {
            ExpressionKind::Local(local) => self.local_address(local)?,
            ExpressionKind::Global(global) => {
                let symbol = self.symbol(global);
                self.builder.symbol_address(symbol);
            }
            ExpressionKind::Dereference(pointer) => self.value(pointer)?,
            ExpressionKind::Member { record, offset, .. }
            | ExpressionKind::BitField { record, offset, .. } => {
                self.address(record)?;
                self.builder.offset(offset as i64);
            }
            ExpressionKind::CompoundLiteral(local, initializers) => {
                self.initialize(local, initializers)?;
                self.local_address(local)?;
            }
            _ => self.value(id)?,
        }
        Ok(())
    }

    /// After `setjmp` returns again, only memory holds what it held: registers and spill slots have
    /// been reused. So in a function that calls it, every variable is treated as volatile.
    fn access(&self, place: Expression) -> Access {
        let whole = match place.kind {
            ExpressionKind::Member { record, .. } | ExpressionKind::BitField { record, .. } => {
                self.expression(record)
            }
            _ => place,
        };
        match self.body.returns_twice && matches!(whole.kind, ExpressionKind::Local(_)) {
            true => Access::Volatile,
            false => Access::to(place.ty),
        }
    }

    /// `[address] -> [value]`
    pub(super) fn load(&mut self, place: Expression) -> Checked<()> {
        let access = self.access(place);
        if !self.is_aggregate(place.ty) {
            let ty = self.scalar(place.ty, place.position)?;
            match place.kind {
                ExpressionKind::BitField { field, .. } => {
                    self.load_bits(field, ty, place.ty, access)
                }
                _ if place.ty.is_reversed() => {
                    self.load_as(ty.as_integer(), access);
                    self.builder.unary(UnaryOp::Bswap);
                    if ty.is_float() {
                        self.builder.convert(Conversion::Bitcast, ty);
                    }
                }
                _ => self.load_as(ty, access),
            }
        } else if Access::to(place.ty) != Access::Plain {
            let copy = self.temporary(place.ty, place.position)?;
            self.builder.slot_address(copy);
            self.builder.swap();
            self.copy_as(place.ty, [Access::Plain, Access::to(place.ty)]);
            self.builder.slot_address(copy);
        } else if self.register_lanes(place.ty).is_some() {
            // An inlined call copies blocks, which `promote` moves whole only if it has seen them so.
            self.builder.load(ir::Type::V128);
            self.keep_vector();
        }
        Ok(())
    }

    /// `[address, value] -> []`
    fn store(&mut self, place: Expression) -> Checked<()> {
        let access = self.access(place);
        match place.kind {
            _ if self.is_aggregate(place.ty) => {
                self.copy_as(place.ty, [Access::to(place.ty), Access::Plain])
            }
            ExpressionKind::BitField { field, .. } => {
                let ty = self.scalar(place.ty, place.position)?;
                self.store_bits(field, ty, place.ty, access);
            }
            _ if place.ty.is_reversed() => {
                let ty = self.scalar(place.ty, place.position)?;
                if ty.is_float() {
                    self.builder.convert(Conversion::Bitcast, ty.as_integer());
                }
                self.builder.unary(UnaryOp::Bswap);
                self.store_as(ty.as_integer(), access);
            }
            _ => {
                let ty = self.scalar(place.ty, place.position)?;
                self.store_as(ty, access);
            }
        }
        Ok(())
    }

    /// `[address, value] -> [value as the place now holds it]`, or `[]` unless that is wanted.
    fn store_and_yield(&mut self, place: Expression, is_wanted: bool) -> Checked<()> {
        if !is_wanted {
            return self.store(place);
        }
        self.builder.swap();
        if self.is_aggregate(place.ty) && !place.ty.is_in_segment() {
            self.builder.dup();
            self.builder.roll(2);
        } else {
            self.builder.pick(1);
        }
        self.store(place)?;
        if let ExpressionKind::BitField { field, .. } = place.kind {
            let ty = self.scalar(place.ty, place.position)?;
            self.extract(ty, 0, field.width.into(), self.types().is_signed(place.ty));
        }
        Ok(())
    }

    /// The value comes first, so that no address has to be kept across a call in it.
    pub(super) fn assign(
        &mut self,
        target: ExpressionId,
        value: ExpressionId,
        is_wanted: bool,
    ) -> Checked<()> {
        self.value(value)?;
        self.address(target)?;
        self.builder.swap();
        self.store_and_yield(self.expression(target), is_wanted)
    }

    #[inline(never)]
    pub(super) fn update(&mut self, update: Update, is_wanted: bool, at: Position) -> Checked<()> {
        let Update { target, operand, computation, operator, yields_old_value } = update;
        let (place, keeps_old) = (self.expression(target), is_wanted && yields_old_value);
        self.value(operand)?;
        self.address(target)?;
        self.builder.dup();
        self.load(place)?;
        if keeps_old {
            // [operand, address, old] -> [old, operand, address, old]
            self.builder.roll(2);
            self.builder.roll(2);
            self.builder.pick(2);
        }
        self.convert(place.ty, computation, at)?;
        self.builder.roll(2);
        self.arithmetic(operator, computation, self.ty(operand), at)?;
        self.convert(computation, place.ty, at)?;
        self.store_and_yield(place, is_wanted && !keeps_old)
    }

    #[inline(never)]
    pub(super) fn atomic(
        &mut self,
        op: AtomicOp,
        order: MemoryOrder,
        operands: List,
        at: Position,
    ) -> Checked<()> {
        let operands = &self.body.arguments[operands.range()];
        operands.iter().try_for_each(|&operand| self.value(operand))?;
        let bits = self.types().pointee(self.ty(operands[0])).unwrap_or(Type::VOID);
        let ty = self.scalar(bits, at)?;
        self.builder.atomic(op, ty, order);
        Ok(())
    }
}
