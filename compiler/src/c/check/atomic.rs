//! Accesses to atomic objects (C17 6.2.6.1p9, 6.5.16.2p3).
//!
//! An object of 1, 2, 4 or 8 bytes is accessed as the unsigned integer of its size, whatever its
//! type. Any other is left to the generic functions of gcc's libatomic.

use super::Checker;
use super::expansion::Expansion;
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, Intrinsic, Statement};
use crate::c::token::Position;
use crate::c::types::{Integer, POINTER_SIZE, Type};
use crate::c::unit::Checked;
use crate::entity::List;
use crate::ir::{AtomicOp, MemoryOrder};

/// The value of `__ATOMIC_SEQ_CST`, which serves for every call of the library.
const LIBRARY_ORDER: i32 = 5;

/// How an update combines the old value with its operand.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Change {
    By(Arithmetic),
    Nand,
}

/// An atomic object, and the expression that is being built to access it.
pub(super) struct Object<'c, 'a> {
    pub(super) code: Expansion<'c, 'a>,
    /// It can be used any number of times.
    pointer: ExpressionId,
    pub(super) ty: Type,
    /// The unsigned integer type of its size, if instructions can access it.
    bits: Option<Type>,
    pub(super) order: MemoryOrder,
}

impl<'a> Checker<'a> {
    pub(super) fn is_atomic(&self, place: ExpressionId) -> bool {
        self.ty(place).is_atomic() && !matches!(self.kind(place), ExpressionKind::BitField { .. })
    }

    pub(crate) fn fence(&mut self, order: MemoryOrder, at: Position) -> ExpressionId {
        self.intrinsic(Intrinsic::Fence(order), None, Type::VOID, at)
    }

    /// The object of type `ty` at the address that `pointer` has as its value.
    pub(super) fn atomic_object(
        &mut self,
        pointer: ExpressionId,
        ty: Type,
        at: Position,
    ) -> Object<'_, 'a> {
        if self.types().pointee(self.ty(pointer)).is_some_and(Type::is_in_segment) {
            self.unit.report(at, "an atomic operation through a segment is not supported");
        }
        let size = self.types().size(ty).filter(|&size| size <= POINTER_SIZE);
        let bits = size.and_then(|size| Integer::of_size(size, false)).map(Type::integer);
        let pointer = self.pointer_to(bits.unwrap_or(Type::VOID), pointer);
        let mut code = self.expand(at);
        let pointer = code.keep(pointer);
        Object { code, pointer, ty: ty.unqualified(), bits, order: MemoryOrder::Sequential }
    }

    fn atomic_place(&mut self, place: ExpressionId, at: Position) -> Object<'_, 'a> {
        let pointer = self.address_of_place(place, at);
        self.atomic_object(pointer, self.ty(place), at)
    }

    pub(super) fn pointer_to(&mut self, ty: Type, address: ExpressionId) -> ExpressionId {
        let pointer = self.unit.types.pointer_to(ty);
        self.convert(address, pointer)
    }

    pub(super) fn read_atomic(&mut self, place: ExpressionId) -> Checked<ExpressionId> {
        let mut object = self.atomic_place(place, self.position(place));
        let value = object.load()?;
        Ok(object.code.after_prelude(value))
    }

    /// `value` has the type of `target`.
    pub(super) fn assign_atomic(
        &mut self,
        target: ExpressionId,
        value: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut object = self.atomic_place(target, at);
        let value = object.code.keep(value);
        let store = object.store(value)?;
        object.code.first(store);
        Ok(object.code.after_prelude(value))
    }

    pub(super) fn update_atomic(
        &mut self,
        operator: Arithmetic,
        [target, operand]: [ExpressionId; 2],
        yields_old_value: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut object = self.atomic_place(target, at);
        let value = object.update(operator, operand, yields_old_value)?;
        Ok(object.code.after_prelude(value))
    }
}

impl Object<'_, '_> {
    pub(super) fn load(&mut self) -> Checked<ExpressionId> {
        self.read(AtomicOp::Load, "__atomic_load", None)
    }

    pub(super) fn exchange(&mut self, value: ExpressionId) -> Checked<ExpressionId> {
        self.read(AtomicOp::Exchange, "__atomic_exchange", Some(value))
    }

    /// An operation that gives the old value, by `op` or else by the library's `function`.
    fn read(
        &mut self,
        op: AtomicOp,
        function: &str,
        new: Option<ExpressionId>,
    ) -> Checked<ExpressionId> {
        if let Some(bits) = self.bits {
            let operand = new.map(|value| self.reinterpret(value, bits)).transpose()?;
            let old = self.instruction(op, operand.as_slice(), bits);
            return self.reinterpret(old, self.ty);
        }
        let old = self.variable(None);
        let places: Vec<_> =
            new.map(|value| self.variable(Some(value))).into_iter().chain([old]).collect();
        let call = self.library(function, &places, 1)?;
        self.code.check.comma(call, old)
    }

    pub(super) fn store(&mut self, value: ExpressionId) -> Checked<ExpressionId> {
        let Some(bits) = self.bits else {
            let new = self.variable(Some(value));
            return self.library("__atomic_store", &[new], 1);
        };
        let value = self.reinterpret(value, bits)?;
        Ok(self.instruction(AtomicOp::Store, &[value], Type::VOID))
    }

    /// Stores `desired` if the object has the bytes of the place `expected`, and else copies its
    /// bytes there. The result says which. All of it is computed each time that it is evaluated.
    pub(super) fn compare_exchange(
        &mut self,
        expected: ExpressionId,
        desired: ExpressionId,
    ) -> Checked<ExpressionId> {
        let (Some(bits), at) = (self.bits, self.code.at) else {
            let local = self.code.check.temporary(self.ty, self.code.at);
            let new = self.code.check.local(local, self.code.at);
            let fill = self.code.check.store_local(local, desired);
            let call = self.library("__atomic_compare_exchange", &[expected, new], 2)?;
            return Ok(self.code.check.sequence(fill, call));
        };
        let (expected, desired) = (self.view(expected, bits)?, self.reinterpret(desired, bits)?);
        let wanted = self.code.check.value(expected)?;
        let (read, wanted) = self.code.check.share(wanted);
        let found = self.instruction(AtomicOp::CompareExchange, &[read, desired], bits);
        let check = &mut *self.code.check;
        let (attempt, found) = check.share(found);
        let same = check.compare(Comparison::Equal, found, wanted, at)?;
        let (yes, no) = (check.integer(1, Type::BOOL, at), check.integer(0, Type::BOOL, at));
        let report = check.assign(expected, found, at)?;
        let otherwise = check.sequence(report, no);
        let outcome = ExpressionKind::Conditional { condition: same, then: yes, otherwise };
        let outcome = check.add(outcome, Type::BOOL, at);
        Ok(check.sequence(attempt, outcome))
    }

    /// What `object operator= operand` means for an atomic object.
    pub(super) fn update(
        &mut self,
        operator: Arithmetic,
        operand: ExpressionId,
        yields_old_value: bool,
    ) -> Checked<ExpressionId> {
        use Arithmetic::{Add, And, Or, Subtract, Xor};
        let (check, at) = (&mut *self.code.check, self.code.at);
        let types = check.types();
        let wraps = types.is_integer(self.ty) && !types.is_bool(self.ty);
        let by_integer = types.is_integer(check.ty(operand));
        if by_integer && wraps && matches!(operator, Add | Subtract | And | Or | Xor) {
            return self.fetch(Change::By(operator), operand, yields_old_value);
        }
        if by_integer && types.is_pointer(self.ty) && matches!(operator, Add | Subtract) {
            let null = check.integer(0, self.ty, at);
            let bytes = check.arithmetic(Add, null, operand, at)?;
            return self.fetch(Change::By(operator), bytes, yields_old_value);
        }
        let promoted = check.promote(operand)?;
        let (operand, ty) = (self.code.keep(promoted), self.ty);
        self.retry(yields_old_value, |code, old| {
            let new = code.compute(old, operator, operand)?;
            code.check.convert_for(super::Purpose::Assignment, new, ty)
        })
    }

    /// Changes an integer or pointer as an unsigned integer.
    pub(super) fn fetch(
        &mut self,
        mut change: Change,
        operand: ExpressionId,
        yields_old_value: bool,
    ) -> Checked<ExpressionId> {
        let (ty, at) = (self.ty, self.code.at);
        let unsigned = self.bits.unwrap_or(Type::integer(Integer::UnsignedInt128));
        let mut operand = self.code.check.convert(operand, unsigned);
        if change == Change::By(Arithmetic::Subtract) {
            (change, operand) = (Change::By(Arithmetic::Add), self.code.check.negate(operand, at)?);
        }
        let operand = self.code.check.convert(operand, unsigned);
        let operand = self.code.keep(operand);
        let changed = |code: &mut Expansion, old| {
            let old = code.check.convert(old, unsigned);
            let new = match change {
                Change::By(operator) => code.compute(old, operator, operand)?,
                Change::Nand => {
                    let both = code.compute(old, Arithmetic::And, operand)?;
                    code.check.complement(both, at)?
                }
            };
            Ok(code.check.convert(new, ty))
        };
        let op = match change {
            _ if self.bits.is_none() => return self.retry(yields_old_value, changed),
            Change::Nand => AtomicOp::Nand,
            Change::By(Arithmetic::And) => AtomicOp::And,
            Change::By(Arithmetic::Or) => AtomicOp::Or,
            Change::By(Arithmetic::Xor) => AtomicOp::Xor,
            Change::By(_) => AtomicOp::Add,
        };
        let old = self.instruction(op, &[operand], unsigned);
        if yields_old_value {
            Ok(self.code.check.convert(old, ty))
        } else {
            changed(&mut self.code, old)
        }
    }

    /// Offers the `changed` value until no other thread has come between the load and the store.
    fn retry(
        &mut self,
        yields_old_value: bool,
        changed: impl FnOnce(&mut Expansion, ExpressionId) -> Checked<ExpressionId>,
    ) -> Checked<ExpressionId> {
        let first = self.load()?;
        let expected = self.variable(Some(first));
        let old = self.code.check.value(expected)?;
        let new = changed(&mut self.code, old)?;
        let (compute, new) = self.code.check.share(new);
        let condition = self.compare_exchange(expected, compute)?;
        let body = &mut self.code.check.body;
        let target = body.labels.push(None);
        let code = [Statement::Label(target), Statement::Branch { condition, when: false, target }];
        let code = ExpressionKind::Statements(List::append(&mut body.statements, code));
        let code = self.code.check.add(code, Type::VOID, self.code.at);
        Ok(self.code.check.sequence(code, if yields_old_value { old } else { new }))
    }

    fn instruction(
        &mut self,
        op: AtomicOp,
        operands: &[ExpressionId],
        result: Type,
    ) -> ExpressionId {
        let operands = std::iter::once(self.pointer).chain(operands.iter().copied());
        let operands = List::append(&mut self.code.check.body.arguments, operands);
        self.code.check.add(ExpressionKind::Atomic(op, self.order, operands), result, self.code.at)
    }

    /// Calls a function of libatomic with the addresses of `places`.
    fn library(
        &mut self,
        function: &str,
        places: &[ExpressionId],
        orders: usize,
    ) -> Checked<ExpressionId> {
        let (order, at) = (self.code.int(LIBRARY_ORDER), self.code.at);
        let check = &mut *self.code.check;
        let mut arguments = vec![check.size_of_type(self.ty, at)?, self.pointer];
        arguments.extend(places.iter().map(|&place| check.address_of_place(place, at)));
        arguments.extend(std::iter::repeat_n(order, orders));
        check.call_library(function, &mut arguments, at)
    }

    /// A new place of the object's type, which is given `value` before all that follows.
    pub(super) fn variable(&mut self, value: Option<ExpressionId>) -> ExpressionId {
        let local = self.code.check.temporary(self.ty, self.code.at);
        if let Some(value) = value {
            let store = self.code.check.store_local(local, value);
            self.code.first(store);
        }
        self.code.check.local(local, self.code.at)
    }

    /// The bytes of `place` as a place of type `ty`.
    fn view(&mut self, place: ExpressionId, ty: Type) -> Checked<ExpressionId> {
        let address = self.code.check.address_of_place(place, self.code.at);
        let pointer = self.code.check.pointer_to(ty, address);
        self.code.check.dereference(pointer, self.code.at)
    }

    /// The bytes of `value` as a value of type `ty`, which has the same size.
    fn reinterpret(&mut self, value: ExpressionId, ty: Type) -> Checked<ExpressionId> {
        let (check, at) = (&mut *self.code.check, self.code.at);
        let (from, types) = (check.ty(value), check.types());
        if [from, ty].iter().all(|&it| types.is_integer(it) || types.is_pointer(it)) {
            return Ok(check.convert(value, ty));
        }
        let local = check.temporary(from, at);
        let (store, place) = (check.store_local(local, value), check.local(local, at));
        let place = self.view(place, ty)?;
        self.code.check.comma(store, place)
    }
}
