//! The unary, binary, conditional and assignment operators (C17 6.5.3 to 6.5.17).

use super::wide_field::Precision;
use super::{Checker, Purpose};
use crate::c::ast::{
    Arithmetic, Comparison, ExpressionId, ExpressionKind, Logical, Update, VectorOperation,
};
use crate::c::diagnostics::Warning;
use crate::c::token::Position;
use crate::c::types::{Type, TypeKind};
use crate::c::unit::Checked;

/// A binary operator as it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binary {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Logical(Logical),
}

impl Checker<'_> {
    /// The promoted operand of unary `+` or `-`.
    pub(crate) fn plus(&mut self, operand: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let value = self.promote(operand)?;
        if !self.types().is_arithmetic(self.ty(value)) && self.vector_in(value).is_none() {
            return self.invalid_operand(value, at);
        }
        Ok(value)
    }

    pub(crate) fn negate(&mut self, operand: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let value = self.plus(operand, at)?;
        let ty = self.ty(value);
        match self.types().kind(ty) {
            TypeKind::Complex(part) => self.negate_complex(value, part, false, at),
            TypeKind::Vector(_) => Ok(self.on_vectors(VectorOperation::Negate, &[value], ty, at)),
            _ => Ok(self.compute(ExpressionKind::Negate(value), self.precision(value), at)),
        }
    }

    pub(crate) fn complement(
        &mut self,
        operand: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let value = self.plus(operand, at)?;
        match self.types().kind(self.ty(value)) {
            TypeKind::Complex(part) => self.negate_complex(value, part, true, at),
            TypeKind::Vector(vector) if self.types().is_integer(vector.lane) => {
                self.complement_vector(value, at)
            }
            TypeKind::Integer(_) => {
                Ok(self.compute(ExpressionKind::Complement(value), self.precision(value), at))
            }
            _ => self.invalid_operand(value, at),
        }
    }

    #[inline]
    fn compute(
        &mut self,
        kind: ExpressionKind,
        precision: Precision,
        at: Position,
    ) -> ExpressionId {
        let result = self.add(kind, precision.ty, at);
        self.reduce(result, precision)
    }

    pub(crate) fn not(&mut self, operand: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let value = self.condition(operand)?;
        Ok(self.add(ExpressionKind::Not(value), Type::INT, at))
    }

    pub(crate) fn binary(
        &mut self,
        operator: Binary,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        match operator {
            Binary::Arithmetic(operator) => self.arithmetic(operator, left, right, at),
            Binary::Compare(comparison) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let result = self.compare(comparison, left, right, at)?;
                if let ExpressionKind::Compare(_, converted, _) = self.kind(result) {
                    self.warn_of_comparison(comparison, [left, right], self.ty(converted), at);
                }
                Ok(result)
            }
            Binary::Logical(operator) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Ok(self.add(ExpressionKind::Logical(operator, left, right), Type::INT, at))
            }
        }
    }

    #[cold]
    pub(super) fn invalid_operands<T>(
        &mut self,
        left: Type,
        right: Type,
        at: Position,
    ) -> Checked<T> {
        let (left, right) = (self.unit.describe(left), self.unit.describe(right));
        self.unit.fail(at, format!("invalid operands of types '{left}' and '{right}'"))
    }

    #[cold]
    pub(super) fn invalid_operand<T>(&mut self, value: ExpressionId, at: Position) -> Checked<T> {
        self.unit.fail_on_type(at, "invalid operand of type '{}'", self.ty(value))
    }

    /// The type in which an operation is done, and its right operand converted for it.
    fn computation(
        &mut self,
        operator: Arithmetic,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<(Precision, ExpressionId)> {
        let (left_type, right_type) = (self.ty(left).unqualified(), self.ty(right));
        match self.common_precision(left, right) {
            Some(common) if operator.is_shift() && self.types().is_integer(common.ty) => {
                let shifted = self.precision(left);
                self.warn_of_operand(operator, shifted.ty, right, at);
                Ok((shifted, right))
            }
            Some(common) if operator.takes_floats() && self.types().is_complex(common.ty) => {
                Ok((common, right))
            }
            Some(common) if operator.takes_floats() || self.types().is_integer(common.ty) => {
                self.warn_of_operand(operator, common.ty, right, at);
                Ok((common, self.reduce(right, common)))
            }
            None if matches!(operator, Arithmetic::Add | Arithmetic::Subtract)
                && self.types().is_pointer(left_type)
                && self.types().is_integer(right_type) =>
            {
                self.require_stride(left_type, at)?;
                Ok((left_type.into(), self.convert(right, Type::DIFFERENCE)))
            }
            _ => self.invalid_operands(left_type, right_type, at),
        }
    }

    /// Warns of a literal divisor or shift count for which an operation in `ty` is undefined.
    fn warn_of_operand(
        &mut self,
        operator: Arithmetic,
        ty: Type,
        right: ExpressionId,
        at: Position,
    ) {
        let (ExpressionKind::Integer(value), Some(ty)) =
            (self.kind(right), self.types().as_integer(ty))
        else {
            return;
        };
        if operator.is_shift() && value >= ty.width().into() {
            self.unit.warn(
                Warning::ShiftCount,
                at,
                "the shift count is not below the width of the type",
            );
        } else if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) && value == 0 {
            self.unit.warn(Warning::DivisionByZero, at, "division by zero");
        }
    }

    fn require_stride(&mut self, pointer: Type, at: Position) -> Checked<()> {
        let types = self.types();
        match types.pointee(pointer) {
            Some(target) if types.stride(target).is_none() && !types.is_complete(target) => self
                .unit
                .fail_on_type(at, "arithmetic on a pointer to the incomplete type '{}'", target),
            _ => Ok(()),
        }
    }

    pub(crate) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let (mut left, mut right) = (self.value(left)?, self.value(right)?);
        if let Some(target) = self.types().pointee(self.ty(right)) {
            let other = self.types().pointee(self.ty(left));
            if operator == Arithmetic::Subtract
                && other.is_some_and(|other| self.types().compatible_unqualified(other, target))
            {
                self.require_stride(self.ty(left), at)?;
                let kind = ExpressionKind::PointerDifference(left, right);
                return Ok(self.add(kind, Type::DIFFERENCE, at));
            }
            if operator == Arithmetic::Add {
                (left, right) = (right, left);
            }
        }
        if self.vector_in(left).or(self.vector_in(right)).is_some() {
            return self.vector_arithmetic(operator, [left, right], at);
        }
        let (precision, right) = self.computation(operator, left, right, at)?;
        if let TypeKind::Complex(part) = self.types().kind(precision.ty) {
            return self.complex_arithmetic(operator, [left, right], part, at);
        }
        let left = self.reduce(left, precision);
        Ok(self.compute(ExpressionKind::Arithmetic(operator, left, right), precision, at))
    }

    pub(crate) fn compare(
        &mut self,
        comparison: Comparison,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let common = match self.common_precision(left, right) {
            Some(common) if is_equality || !self.types().is_complex(common.ty) => common,
            None if self.vector_in(left).or(self.vector_in(right)).is_some() => {
                return self.compare_vectors(comparison, [left, right], at);
            }
            _ => self.common_pointer(left, right, at)?.into(),
        };
        let (left, right) = (self.reduce(left, common), self.reduce(right, common));
        if self.types().is_complex(common.ty) {
            return self.compare_complex(comparison, [left, right], at);
        }
        Ok(self.add(ExpressionKind::Compare(comparison, left, right), Type::INT, at))
    }

    /// The type in which a pointer meets another value in a comparison or `?:` (C17 6.5.15p6).
    fn common_pointer(
        &mut self,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<Type> {
        let (left_type, right_type) = (self.ty(left), self.ty(right));
        for (pointer, other) in [(left_type, right), (right_type, left)] {
            if self.types().is_pointer(pointer)
                && (left_type == right_type || self.is_null_pointer_constant(other))
            {
                return Ok(pointer);
            }
        }
        let types = &mut self.unit.types;
        let (common, warning) = match (types.pointee(left_type), types.pointee(right_type)) {
            (Some(left), Some(right)) => {
                let qualifiers = left.qualifiers().union(right.qualifiers());
                let agree = types.compatible_unqualified(left, right);
                let target = match agree {
                    true => types.composite(left.unqualified(), right.unqualified()),
                    false => Type::VOID,
                };
                let common = types.pointer_to(target.qualified(qualifiers));
                if agree || types.is_void(left) || types.is_void(right) {
                    return Ok(common);
                }
                (common, Warning::DistinctPointerTypes)
            }
            (Some(_), None) if types.is_integer(right_type) => (left_type, Warning::IntConversion),
            (None, Some(_)) if types.is_integer(left_type) => (right_type, Warning::IntConversion),
            _ => return self.invalid_operands(left_type, right_type, at),
        };
        let (left, right) = (self.unit.describe(left_type), self.unit.describe(right_type));
        self.unit.warn(warning, at, format!("mismatched operands of types '{left}' and '{right}'"));
        Ok(common)
    }

    /// `condition ? then : otherwise`, or GNU's `condition ?: otherwise`.
    pub(crate) fn conditional(
        &mut self,
        condition: ExpressionId,
        then: Option<ExpressionId>,
        otherwise: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        if then.is_none()
            && (self.types().is_complex(self.ty(condition))
                || self.types().is_complex(self.ty(otherwise)))
        {
            let value = self.value(condition)?;
            let (first, again) = self.share(value);
            return self.conditional(first, Some(again), otherwise, at);
        }
        let condition = self.condition(condition)?;
        let (first, second) = (self.value(then.unwrap_or(condition))?, self.value(otherwise)?);
        let (first_type, second_type, types) = (self.ty(first), self.ty(second), self.types());
        let common = match self.common_precision(first, second) {
            Some(common) => common,
            None if then.is_some() && (types.is_void(first_type) || types.is_void(second_type)) => {
                Type::VOID.into()
            }
            None if self.vectors_convert(second_type, first_type) => first_type.into(),
            None if types.is_record(first_type) && types.compatible(first_type, second_type) => {
                let kind =
                    ExpressionKind::Conditional { condition, then: first, otherwise: second };
                return Ok(self.add(kind, first_type, at));
            }
            None => self.common_pointer(first, second, at)?.into(),
        };
        let (first, otherwise) = (self.reduce(first, common), self.reduce(second, common));
        let kind = match then {
            Some(_) => ExpressionKind::Conditional { condition, then: first, otherwise },
            None => ExpressionKind::OrElse(first, otherwise),
        };
        Ok(self.compute(kind, common, at))
    }

    pub(crate) fn assign(
        &mut self,
        target: ExpressionId,
        value: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        self.require_modifiable(target, at)?;
        let ty = self.ty(target).unqualified();
        let value = self.convert_for(Purpose::Assignment, value, ty)?;
        if self.is_atomic(target) {
            return self.assign_atomic(target, value, at);
        }
        Ok(self.add(ExpressionKind::Assign(target, value), ty, at))
    }

    /// `target operator= operand`.
    pub(crate) fn update(
        &mut self,
        operator: Arithmetic,
        target: ExpressionId,
        operand: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        self.add_update(operator, target, operand, false, at)
    }

    /// `++` or `--`, as `operator` says.
    pub(crate) fn step(
        &mut self,
        operator: Arithmetic,
        target: ExpressionId,
        is_postfix: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        let one = self.integer(1, Type::INT, at);
        self.add_update(operator, target, one, is_postfix, at)
    }

    fn add_update(
        &mut self,
        operator: Arithmetic,
        target: ExpressionId,
        operand: ExpressionId,
        yields_old_value: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        self.require_modifiable(target, at)?;
        let operand = self.value(operand)?;
        if self.is_atomic(target) {
            return self.update_atomic(operator, [target, operand], yields_old_value, at);
        }
        let is_aggregate = |id| self.types().is_aggregate(self.ty(id));
        if is_aggregate(target)
            || is_aggregate(operand)
            || self.types().is_pointer(self.ty(operand))
        {
            return self.update_in_steps(operator, [target, operand], yields_old_value, at);
        }
        let (precision, converted) = self.computation(operator, target, operand, at)?;
        if precision.width.is_some() && !yields_old_value {
            return self.update_in_steps(operator, [target, operand], false, at);
        }
        let update = Update {
            target,
            operand: converted,
            computation: precision.ty,
            operator,
            yields_old_value,
        };
        Ok(self.add(ExpressionKind::Update(update), self.ty(target).unqualified(), at))
    }

    /// An update that does not compute in a real type, as an operation and an assignment.
    fn update_in_steps(
        &mut self,
        operator: Arithmetic,
        [target, operand]: [ExpressionId; 2],
        yields_old_value: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        let (precision, mut code) = (self.precision(operand), self.expand(at));
        let mut operand = code.keep(operand);
        if code.check.types().is_integer(precision.ty) {
            // The copy of a bit-field has lost its width.
            operand = code.check.cast(precision.ty, operand, at)?;
            operand = code.check.reduce(operand, precision);
        }
        let target = code.keep_place(target)?;
        let old = code.check.value(target)?;
        let old = if yields_old_value { code.keep(old) } else { old };
        let new = code.compute(old, operator, operand)?;
        let assignment = code.check.assign(target, new, at)?;
        let result =
            if yields_old_value { code.check.sequence(assignment, old) } else { assignment };
        Ok(code.after_prelude(result))
    }

    fn require_modifiable(&mut self, target: ExpressionId, at: Position) -> Checked<()> {
        let (ty, types) = (self.ty(target), self.types());
        let problem = if !self.is_lvalue(target) {
            return self.unit.fail(at, "the operand to be modified is not an lvalue");
        } else if types.is_array(ty) || !types.is_complete(ty) {
            "cannot modify an expression of type '{}'"
        } else if ty.is_const() {
            "cannot modify a read-only object of type '{}'"
        } else if types.as_record(ty).is_some_and(|record| record.has_const_member) {
            "cannot modify an object of type '{}', which has a read-only member"
        } else {
            return Ok(());
        };
        self.unit.fail_on_type(at, problem, ty)
    }

    pub(crate) fn comma(
        &mut self,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Checked<ExpressionId> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        Ok(self.sequence(left, right))
    }
}
