//! Constant expressions (C17 6.6), evaluated on demand over the checked tree.
//!
//! Like gcc, this accepts more than the standard demands: whatever can be computed without running
//! the program. An operation that C leaves undefined wraps and is noted, so that code in a function
//! is never folded past it.

mod contents;
pub(crate) mod float;
mod integer;
mod vector;

use std::cmp::Ordering;

pub(crate) use contents::Contents;
use rustc_apfloat::Float;
use rustc_apfloat::ieee::Quad;

use super::ast::{
    Arithmetic, Body, Comparison, Expression, ExpressionId, ExpressionKind, Intrinsic, Logical,
    MAX_EXPRESSION_DEPTH,
};
use super::globals::{Global, GlobalId, Origin};
use super::types::{POINTER_SIZE, Type, TypeKind, Types};
use crate::entity::Table;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    /// An integer in the range of its type, or a pointer made from one.
    Integer(i128),
    Float(Quad),
    /// A number of bytes from the start of a global, as a pointer or an integer as wide as one.
    Address(GlobalId, i64),
}

impl Value {
    fn of_truth(truth: bool) -> Self {
        Self::Integer(truth.into())
    }

    fn offset_by(self, bytes: i64) -> Option<Self> {
        match self {
            Self::Integer(base) => {
                Some(Self::Integer((base as u64).wrapping_add_signed(bytes).into()))
            }
            Self::Address(global, offset) => {
                Some(Self::Address(global, offset.wrapping_add(bytes)))
            }
            Self::Float(_) => None,
        }
    }

    /// The number of bytes from `other` to `self`.
    fn distance_from(self, other: Self) -> Option<i64> {
        match (self, other) {
            (Self::Integer(end), Self::Integer(start)) => Some(end.wrapping_sub(start) as i64),
            (Self::Address(global, end), Self::Address(same, start)) if global == same => {
                Some(end.wrapping_sub(start))
            }
            _ => None,
        }
    }
}

pub(crate) struct Evaluator<'a> {
    types: &'a Types,
    globals: &'a Table<GlobalId, Global>,
    body: &'a Body,
    /// The operators whose left operand is being evaluated.
    spine: &'a mut Vec<ExpressionId>,
    depth: u32,
    /// Whether constant objects can be read, as gcc allows in initializers.
    reads_objects: bool,
    met_undefined: bool,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(
        types: &'a Types,
        globals: &'a Table<GlobalId, Global>,
        body: &'a Body,
        spine: &'a mut Vec<ExpressionId>,
    ) -> Self {
        Self { types, globals, body, spine, depth: 0, reads_objects: false, met_undefined: false }
    }

    /// The value of an expression, if it is constant and its every operation is defined.
    pub(crate) fn defined_value(mut self, id: ExpressionId) -> Option<Value> {
        self.value(id).filter(|_| !self.met_undefined)
    }

    /// The truth of a condition, if it is constant and its every operation is defined.
    pub(crate) fn defined_truth(mut self, id: ExpressionId) -> Option<bool> {
        let value = self.value(id).filter(|_| !self.met_undefined)?;
        self.truth(value)
    }

    pub(crate) fn integer(mut self, id: ExpressionId) -> Option<i128> {
        match self.value(id)? {
            Value::Integer(value) => Some(value),
            _ => None,
        }
    }

    fn value(&mut self, id: ExpressionId) -> Option<Value> {
        let base = self.spine.len();
        let value = self.deeper(1, |this| this.chain(id, base));
        self.spine.truncate(base);
        value
    }

    #[inline]
    fn deeper<T>(&mut self, levels: u32, walk: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= MAX_EXPRESSION_DEPTH {
            return None;
        }
        self.depth += levels;
        let result = walk(self);
        self.depth -= levels;
        result
    }

    /// Descends to the operand that is evaluated first, then applies the operators on the way up.
    fn chain(&mut self, mut id: ExpressionId, base: usize) -> Option<Value> {
        let mut value = loop {
            let first = match self.body.expressions[id].kind {
                ExpressionKind::Integer(bits) => break self.wrap(bits.into(), self.ty(id))?,
                ExpressionKind::Float(float) => break Value::Float(self.body.floats[float]),
                ExpressionKind::Address(place) => break self.address(place)?,
                ExpressionKind::Load(place) if self.reads_objects => break self.read(place)?,
                ExpressionKind::Vector(..) if self.reads_objects => {
                    break self.bits_of_vector(id)?;
                }
                ExpressionKind::Conditional { condition, then, otherwise } => {
                    let condition = self.value(condition)?;
                    id = if self.truth(condition)? { then } else { otherwise };
                    continue;
                }
                ExpressionKind::Convert(first)
                | ExpressionKind::Negate(first)
                | ExpressionKind::Complement(first)
                | ExpressionKind::Not(first)
                | ExpressionKind::Arithmetic(_, first, _)
                | ExpressionKind::PointerDifference(first, _)
                | ExpressionKind::Compare(_, first, _)
                | ExpressionKind::Logical(_, first, _)
                | ExpressionKind::OrElse(first, _)
                | ExpressionKind::Intrinsic(_, Some(first)) => first,
                _ => return None,
            };
            self.spine.push(id);
            id = first;
        };
        while self.spine.len() > base {
            let operator = self.spine.pop()?;
            value = self.apply(self.body.expressions[operator], value)?;
        }
        Some(value)
    }

    fn apply(&mut self, expression: Expression, first: Value) -> Option<Value> {
        let ty = expression.ty;
        match (expression.kind, first) {
            (ExpressionKind::Convert(operand), _) => self.convert(first, self.ty(operand), ty),
            (ExpressionKind::Negate(_), _) => self.negate(first, ty),
            (ExpressionKind::Complement(_), Value::Integer(value)) => self.wrap(!value, ty),
            (ExpressionKind::Not(_), _) => Some(Value::of_truth(!self.truth(first)?)),
            (ExpressionKind::Arithmetic(operator, _, right), _) => {
                let right = self.value(right)?;
                self.arithmetic(operator, first, right, ty)
            }
            (ExpressionKind::PointerDifference(left, right), _) => {
                let bytes = first.distance_from(self.value(right)?)?;
                Some(Value::Integer(bytes.checked_div(self.stride(self.ty(left))?)?.into()))
            }
            (ExpressionKind::Compare(comparison, left, right), _) => {
                let right = self.value(right)?;
                self.compare(comparison, first, right, self.ty(left)).map(Value::of_truth)
            }
            (ExpressionKind::Logical(operator, _, right), _) => {
                let is_decided = self.truth(first)? == (operator == Logical::Or);
                let last = if is_decided { first } else { self.value(right)? };
                Some(Value::of_truth(self.truth(last)?))
            }
            (ExpressionKind::OrElse(..), _) if self.truth(first)? => Some(first),
            (ExpressionKind::OrElse(_, otherwise), _) => self.value(otherwise),
            (ExpressionKind::Intrinsic(intrinsic, Some(operand)), _) => {
                self.intrinsic(intrinsic, first, self.ty(operand), ty)
            }
            _ => None,
        }
    }

    fn negate(&mut self, value: Value, ty: Type) -> Option<Value> {
        match value {
            Value::Float(value) => Some(Value::Float(-value)),
            _ => self.arithmetic(Arithmetic::Subtract, Value::Integer(0), value, ty),
        }
    }

    /// A weak symbol may have the address 0.
    fn truth(&self, value: Value) -> Option<bool> {
        match value {
            Value::Integer(value) => Some(value != 0),
            Value::Float(value) => Some(!value.is_zero()),
            Value::Address(global, _) => (!self.globals[global].linking.is_weak).then_some(true),
        }
    }

    fn ty(&self, id: ExpressionId) -> Type {
        self.body.expressions[id].ty
    }

    /// `value` as an integer or pointer of type `ty`.
    fn wrap(&self, value: i128, ty: Type) -> Option<Value> {
        Some(Value::Integer(match self.types.as_integer(ty) {
            Some(integer) => integer.wrap(value, &self.types.model),
            None if self.types.is_pointer(ty) => (value as u64).into(),
            None => return None,
        }))
    }

    fn stride(&self, pointer: Type) -> Option<i64> {
        self.types.stride(self.types.pointee(pointer)?).map(|size| size as i64)
    }

    fn convert(&mut self, value: Value, from: Type, to: Type) -> Option<Value> {
        if self.types.is_bool(to) {
            return Some(Value::of_truth(self.truth(value)?));
        }
        match (value, self.types.float_format(to)) {
            (Value::Integer(value), None) => self.wrap(value, to),
            (Value::Integer(value), Some(format)) => {
                Some(Value::Float(float::from_integer(value, self.types.is_signed(from), format)))
            }
            (Value::Float(_), format) if format == self.types.float_format(from) => Some(value),
            (Value::Float(value), Some(format)) => Some(Value::Float(float::round(value, format))),
            (Value::Float(value), None) => {
                let width = self.types.as_integer(to)?.width();
                let (value, defined) = float::to_integer(value, width, self.types.is_signed(to));
                self.met_undefined |= !defined;
                Some(Value::Integer(value))
            }
            (Value::Address(..), _) => {
                let holds = !self.types.is_floating(to) && self.types.size(to)? == POINTER_SIZE;
                holds.then_some(value)
            }
        }
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: Value,
        right: Value,
        ty: Type,
    ) -> Option<Value> {
        let is_pointer = self.types.is_pointer(ty);
        match (operator, left, right) {
            (_, Value::Float(left), Value::Float(right)) => {
                let format = self.types.float_format(ty)?;
                float::arithmetic(operator, left, right, format).map(Value::Float)
            }
            (_, Value::Integer(left), Value::Integer(right)) if !is_pointer => {
                let (ty, model) = (self.types.as_integer(ty)?, &self.types.model);
                let (value, defined) = integer::arithmetic(operator, left, right, ty, model)?;
                self.met_undefined |= !defined;
                Some(Value::Integer(value))
            }
            (Arithmetic::Add | Arithmetic::Subtract, _, Value::Integer(count)) => {
                let bytes =
                    (count as i64).wrapping_mul(if is_pointer { self.stride(ty)? } else { 1 });
                left.offset_by(if operator == Arithmetic::Add {
                    bytes
                } else {
                    bytes.wrapping_neg()
                })
            }
            (Arithmetic::Add, Value::Integer(bytes), _) if !is_pointer => {
                right.offset_by(bytes as i64)
            }
            (Arithmetic::Subtract, ..) => self.wrap(left.distance_from(right)?.into(), ty),
            _ => None,
        }
    }

    fn compare(&self, comparison: Comparison, left: Value, right: Value, ty: Type) -> Option<bool> {
        let order = match (left, right) {
            (Value::Integer(left), Value::Integer(right)) if self.types.is_signed(ty) => {
                Some(left.cmp(&right))
            }
            (Value::Integer(left), Value::Integer(right)) => {
                Some((left as u128).cmp(&(right as u128)))
            }
            (Value::Float(left), Value::Float(right)) => left.partial_cmp(&right),
            (Value::Address(_, 0..), Value::Integer(0)) if self.truth(left)? => {
                Some(Ordering::Greater)
            }
            (Value::Integer(0), Value::Address(_, 0..)) if self.truth(right)? => {
                Some(Ordering::Less)
            }
            _ => Some(left.distance_from(right)?.cmp(&0)),
        };
        Some(match comparison {
            Comparison::Equal => order == Some(Ordering::Equal),
            Comparison::NotEqual => order != Some(Ordering::Equal),
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        })
    }

    fn intrinsic(&self, intrinsic: Intrinsic, value: Value, from: Type, to: Type) -> Option<Value> {
        match (intrinsic, value) {
            (Intrinsic::Reinterpret, Value::Float(value)) => {
                self.wrap(float::to_bits(value, self.types.float_format(from)?) as i128, to)
            }
            (Intrinsic::Reinterpret, Value::Integer(bits)) => {
                Some(Value::Float(float::from_bits(bits as u128, self.types.float_format(to)?)))
            }
            (_, Value::Integer(value)) => {
                let width = self.types.as_integer(from)?.width();
                self.wrap(integer::bits(intrinsic, value as u64, width)?.into(), to)
            }
            _ => None,
        }
    }

    fn address(&mut self, place: ExpressionId) -> Option<Value> {
        let (record, offset) = match self.body.expressions[place].kind {
            ExpressionKind::Member { record, offset, .. } => (record, offset),
            _ => (place, 0),
        };
        let base = match self.body.expressions[record].kind {
            ExpressionKind::Global(global) if !self.globals[global].linking.is_thread_local => {
                Value::Address(global, 0)
            }
            ExpressionKind::Dereference(pointer) => self.value(pointer)?,
            _ => return None,
        };
        base.offset_by(offset as i64)
    }

    /// The initial contents of the unchanging object that holds `place`, and the offset into them.
    fn constant_object(&mut self, place: ExpressionId) -> Option<(&'a Contents, u64)> {
        let Value::Address(global, offset) = self.address(place)? else { return None };
        let (global, offset) = (&self.globals[global], u64::try_from(offset).ok()?);
        let is_literal = matches!(global.origin, Origin::String | Origin::CompoundLiteral);
        let is_inside = offset + self.types.size(self.ty(place))? <= self.types.size(global.ty)?;
        let is_fixed = (is_literal || global.ty.is_const())
            && !self.ty(place).is_volatile()
            && !self.ty(place).is_in_segment()
            && !self.ty(place).is_reversed();
        Some((global.contents().filter(|_| is_fixed && is_inside)?, offset))
    }

    fn read(&mut self, place: ExpressionId) -> Option<Value> {
        let (contents, offset) = self.constant_object(place)?;
        self.scalar_at(contents, offset, self.ty(place))
    }

    fn scalar_at(&mut self, contents: &Contents, offset: u64, ty: Type) -> Option<Value> {
        match (contents.read(offset, self.types.size(ty)?)?, self.types.kind(ty)) {
            (Value::Integer(bits), TypeKind::Float(float)) => {
                Some(Value::Float(float::from_bits(bits as u128, float.format(&self.types.model))))
            }
            (value, _) => self.convert(value, ty, ty),
        }
    }
}
