//! The values of expressions.
//!
//! Operands are evaluated from left to right; the builder makes sure that the order is immaterial.
//! After a repair the node is simply evaluated again.

use std::cmp::Ordering;

use super::Machine;
use super::arithmetic::{self, Fault};
use super::memory::Pointer;
use crate::generate::c::expression::{
    Arguments, Binary, ExpressionId, Kind, Library, Relation, Role, Unary,
};
use crate::generate::c::program::FunctionId;
use crate::generate::c::types::Type;

impl Machine<'_> {
    pub(super) fn value(&mut self, id: ExpressionId) -> u64 {
        loop {
            match self.attempt(id) {
                Ok(value) => return value,
                Err(fault) => self.repair_operation(id, fault),
            }
        }
    }

    /// The value of `id` as if assigned to an object of type `ty`.
    pub(super) fn converted(&mut self, id: ExpressionId, ty: Type) -> u64 {
        loop {
            let value = self.value(id);
            match self.rules.convert(value, self.expressions[id].ty, ty) {
                Ok(converted) => return converted,
                Err(fault) => self.repair_conversion(id, value, ty, fault),
            }
        }
    }

    pub(super) fn is_true(&mut self, id: ExpressionId) -> bool {
        arithmetic::is_true(self.value(id), self.expressions[id].ty)
    }

    pub(super) fn number(&mut self, id: ExpressionId) -> i128 {
        let value = self.value(id);
        self.expressions[id].ty.promoted_integer().number(value)
    }

    #[inline]
    fn attempt(&mut self, id: ExpressionId) -> Result<u64, Fault> {
        let (ty, types) = (self.expressions[id].ty, &self.unit.types);
        Ok(match self.expressions[id].kind {
            Kind::Constant(bits) | Kind::Provisional { bits, .. } => bits,
            Kind::Steered { condition, wanted } => self.steer(id, condition, wanted).into(),
            Kind::Character(character) => character.into(),
            Kind::Enumerator(index) => self.unit.enumerators[index as usize].value,
            Kind::SizeOf(operand) => types.size(self.expressions[operand].ty).into(),
            Kind::SizeOfType(operand) => types.size(operand).into(),
            Kind::OffsetOf { record, field } => types.record(record).offsets[field as usize].into(),
            Kind::Function(function) => function.0.into(),
            Kind::Variable(variable) => self.load(self.variable_address(variable), ty),
            Kind::Literal(_) | Kind::Member(..) | Kind::Element(..) | Kind::Dereference(_) => {
                let address = self.address(id);
                self.load(address, ty)
            }
            Kind::AddressOf(place) => self.address_of(place).bits(),
            Kind::Decay(array) => self.whole_object(array).bits(),
            Kind::Offset(..) => self.displaced(id).bits(),
            Kind::Distance(left, right) => self.distance(left, right)?,
            Kind::Cast(operand) => self.converted(operand, ty),
            Kind::Unary(operator, operand) => self.unary(operator, operand, ty)?,
            Kind::Binary(operator, left, right) => self.binary(id, operator, left, right)?,
            Kind::Compare(relation, left, right) => self.compare(relation, left, right)?.into(),
            Kind::Logical { is_and, left, right } => {
                self.visit_if_constant(right, self.expressions[right].ty);
                (if self.is_true(left) == is_and { self.is_true(right) } else { !is_and }).into()
            }
            Kind::Conditional(condition, then, otherwise) => {
                self.visit_if_constant(then, ty);
                self.visit_if_constant(otherwise, ty);
                let arm = if self.is_true(condition) { then } else { otherwise };
                self.converted(arm, ty)
            }
            Kind::Comma(left, right) => {
                self.value(left);
                self.value(right)
            }
            Kind::Assign(target, value) => self.assign(target, value, ty)?,
            Kind::Update(operator, target, value) => {
                self.update(id, operator, target, Some(value))?.1
            }
            Kind::Step { operator, target, is_prefix } => {
                let (old, new) = self.update(id, operator, target, None)?;
                if is_prefix { new } else { old }
            }
            Kind::Call(callee, arguments) => self.call(callee, arguments),
            Kind::Library(function, arguments) => self.library(function, arguments),
            Kind::Formula(formula, operands) => formula.apply(std::array::from_fn(|index| {
                let operand = self.expressions.arguments(operands).get(index).copied();
                operand.map_or(0, |operand| self.number(operand))
            })),
            Kind::Generic(arguments) => self.value(self.expressions.selected_arm(arguments)),
            // Widening keeps a value from zero.
            Kind::OrElse(left, right) => match self.converted(left, ty) {
                0 => self.converted(right, ty),
                value => value,
            },
            Kind::NextArgument => {
                self.frame.next_argument += 1;
                self.arguments[self.frame.next_argument - 1]
            }
        })
    }

    fn visit_if_constant(&mut self, arm: ExpressionId, ty: Type) {
        if self.is_in_constant {
            self.converted(arm, ty);
        }
    }

    fn unary(&mut self, operator: Unary, operand: ExpressionId, ty: Type) -> Result<u64, Fault> {
        if operator == Unary::Not {
            return Ok((!self.is_true(operand)).into());
        }
        let value = self.value(operand);
        match operator {
            Unary::Complement => Ok(ty.promoted_integer().wrap(!value)),
            Unary::Negate if ty.is_floating() => Ok((-f64::from_bits(value)).to_bits()),
            Unary::Negate => self.rules.binary(Binary::Subtract, 0, value, ty),
            Unary::Plus | Unary::Not => Ok(value),
        }
    }

    fn right_operand(&mut self, operator: Binary, right: ExpressionId, ty: Type) -> u64 {
        if operator.is_shift() { self.value(right) } else { self.converted(right, ty) }
    }

    fn binary(
        &mut self,
        id: ExpressionId,
        operator: Binary,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Result<u64, Fault> {
        let ty = self.expressions[id].ty;
        let first = self.converted(left, ty);
        let second = self.right_operand(operator, right, ty);
        match self.expressions[id].role {
            Role::Plain => self.rules.binary(operator, first, second, ty),
            Role::Lively => {
                let result = self.rules.binary(operator, first, second, ty)?;
                Ok(if self.enliven(id, result) { self.value(id) } else { result })
            }
            // Only a division by zero has this role.
            Role::OnlyCompared => Ok((f64::from_bits(first) / f64::from_bits(second)).to_bits()),
        }
    }

    fn compare(
        &mut self,
        relation: Relation,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Result<bool, Fault> {
        let ty = self.expressions[left].ty.common(self.expressions[right].ty);
        let order = if ty.is_arithmetic() {
            let first = self.converted(left, ty);
            self.observe(right, first);
            arithmetic::order(first, self.converted(right, ty), ty)
        } else {
            let (first, second) = (self.pointer(left), self.pointer(right));
            let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
            if !is_equality && !first.shares_array_with(second) {
                return Err(Fault::Range);
            }
            Some(first.address.cmp(&second.address))
        };
        Ok(arithmetic::holds(relation, order))
    }

    fn distance(&mut self, left: ExpressionId, right: ExpressionId) -> Result<u64, Fault> {
        let (first, second) = (self.pointer(left), self.pointer(right));
        if !first.shares_array_with(second) {
            return Err(Fault::Range);
        }
        let bytes = i64::from(first.address) - i64::from(second.address);
        Ok((bytes / i64::from(self.stride(self.expressions[left].ty))) as u64)
    }

    fn assign(
        &mut self,
        target: ExpressionId,
        value: ExpressionId,
        ty: Type,
    ) -> Result<u64, Fault> {
        let address = self.address(target);
        let stored = self.converted(value, ty);
        // C17 6.5.16.1p3: a value copied from an overlapping object needs an exact overlap.
        let (source, source_type) = self.last_load;
        let types = &self.unit.types;
        if ty.is_arithmetic()
            && source_type.is_arithmetic()
            && (source, source_type) != (address, ty)
            && source < address + types.size(ty)
            && address < source + types.size(source_type)
            && self.may_copy_object(value)
        {
            return Err(Fault::Range);
        }
        self.store(address, ty, stored);
        Ok(stored)
    }

    fn may_copy_object(&self, id: ExpressionId) -> bool {
        use Kind::*;
        matches!(
            self.expressions[id].kind,
            Variable(_)
                | Member(..)
                | Element(..)
                | Dereference(_)
                | Conditional(..)
                | Comma(..)
                | Generic(_)
                | OrElse(..)
        )
    }

    /// `target operator= value`, where no value means 1. Gives the old and the new contents.
    fn update(
        &mut self,
        id: ExpressionId,
        operator: Binary,
        target: ExpressionId,
        value: Option<ExpressionId>,
    ) -> Result<(u64, u64), Fault> {
        let ty = self.expressions[target].ty;
        let address = self.address(target);
        let old = self.load(address, ty);
        let new = if ty.is_arithmetic() {
            let value_type = value.map_or(Type::INT, |value| self.expressions[value].ty);
            let common = operator.result(ty, value_type);
            let right = match value {
                Some(value) => self.right_operand(operator, value, common),
                None => self.rules.convert(1, Type::INT, common)?,
            };
            let left = self.rules.convert(old, ty, common)?;
            self.rules.convert(self.rules.binary(operator, left, right, common)?, common, ty)?
        } else {
            let count = value.map_or(1, |value| self.number(value));
            self.moved(id, Pointer::from_bits(old), ty, operator, count).ok_or(Fault::Range)?.bits()
        };
        self.store(address, ty, new);
        Ok((old, new))
    }

    fn call(&mut self, callee: ExpressionId, arguments: Arguments) -> u64 {
        let function = FunctionId(self.value(callee) as u32);
        let signature = self.unit.types.signature(self.unit.function(function).signature);
        let first = self.arguments.len();
        for position in 0..arguments.count as usize {
            let argument = self.expressions.arguments(arguments)[position];
            let declared = signature.parameters.get(position).copied();
            let ty = declared.unwrap_or(match self.expressions[argument].ty {
                Type::Float => Type::Double,
                other => other.promoted(),
            });
            let value = self.converted(argument, ty);
            let value = self.detached(value, ty);
            self.arguments.push(value);
        }
        self.invoke(function, first)
    }

    /// Copies a record to a temporary that lasts until the end of the statement.
    pub(super) fn detached(&mut self, value: u64, ty: Type) -> u64 {
        if !ty.is_aggregate() {
            return value;
        }
        let address = self.memory.allocate(self.unit.types.size(ty));
        self.store(address, ty, value);
        address.into()
    }

    /// The builder keeps every length within its objects.
    fn library(&mut self, function: Library, arguments: Arguments) -> u64 {
        let mut values = [0; 3];
        for (position, value) in values.iter_mut().enumerate().take(arguments.count as usize) {
            *value = self.value(self.expressions.arguments(arguments)[position]);
        }
        let [first, second] = [0, 1].map(|position| Pointer::from_bits(values[position]).address);
        let length = values[2] as u32;
        let block = |address| &self.memory.bytes_from(address)[..length as usize];
        let text = |address| self.memory.bytes_from(address).iter().take_while(|&&byte| byte != 0);
        let sign = |order: Ordering| order as i64 as u64;
        match function {
            Library::Memcmp => return sign(block(first).cmp(block(second))),
            Library::Strcmp => return sign(text(first).cmp(text(second))),
            Library::Strlen => return text(first).count() as u64,
            Library::Memcpy | Library::Memmove => self.memory.copy(first, second, length),
            Library::Memset => self.memory.slice(first, length).fill(values[1] as u8),
        }
        values[0]
    }
}
