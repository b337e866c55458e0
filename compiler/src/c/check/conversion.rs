//! Implicit conversions and casts (C17 6.3, 6.5.4 and 6.5.16.1).

use std::fmt;

use super::Checker;
use crate::c::ast::{ExpressionId, ExpressionKind, Initializer, Stored, VectorOperation};
use crate::c::diagnostics::Warning;
use crate::c::token::Position;
use crate::c::types::{Integer, Member, POINTER_SIZE, Qualifiers, Type, TypeKind};
use crate::c::unit::Checked;
use crate::entity::List;

/// Why a value is converted as if by assignment.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Assignment,
    Initialization,
    /// Counted from 1.
    Argument(usize),
    Return,
}

impl fmt::Display for Purpose {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assignment => formatter.write_str("assignment"),
            Self::Initialization => formatter.write_str("initialization"),
            Self::Argument(number) => write!(formatter, "argument {number}"),
            Self::Return => formatter.write_str("return"),
        }
    }
}

impl Checker<'_> {
    /// Reads an object, or takes the address of an array or function (C17 6.3.2.1).
    #[inline]
    pub(crate) fn value(&mut self, id: ExpressionId) -> Checked<ExpressionId> {
        if self.body.expressions[id].kind.is_place() { self.read(id) } else { Ok(id) }
    }

    fn read(&mut self, place: ExpressionId) -> Checked<ExpressionId> {
        let (ty, at) = (self.ty(place), self.position(place));
        let target = match self.types().kind(ty) {
            TypeKind::Array(..) if matches!(self.kind(place), ExpressionKind::Local(it) if self.body.locals[it].is_register) =>
            {
                return self.address_of(place, at);
            }
            TypeKind::Array(element, _) => element.qualified(ty.qualifiers()),
            TypeKind::Function(_) => ty,
            TypeKind::Record(_) | TypeKind::Enum(_) if !self.types().is_complete(ty) => {
                return self.unit.fail_on_type(at, "invalid use of the incomplete type '{}'", ty);
            }
            _ if self.is_atomic(place) => return self.read_atomic(place),
            _ => return Ok(self.add(ExpressionKind::Load(place), ty.unqualified(), at)),
        };
        Ok(self.decay(place, target))
    }

    /// The address of an array or function, as a pointer to `target`.
    pub(super) fn decay(&mut self, place: ExpressionId, target: Type) -> ExpressionId {
        let pointer = self.unit.types.pointer_to(target);
        self.add(ExpressionKind::Address(place), pointer, self.position(place))
    }

    /// A value that is tested against zero.
    pub(crate) fn condition(&mut self, id: ExpressionId) -> Checked<ExpressionId> {
        let value = self.value(id)?;
        if !self.types().is_scalar(self.ty(value)) {
            let message = "a condition needs a scalar, not '{}'";
            return self.unit.fail_on_type(self.position(id), message, self.ty(value));
        }
        Ok(if self.types().is_complex(self.ty(value)) {
            self.convert(value, Type::BOOL)
        } else {
            value
        })
    }

    /// Converts a value to a type that it is known to be convertible to.
    #[inline]
    pub(crate) fn convert(&mut self, value: ExpressionId, ty: Type) -> ExpressionId {
        let ty = ty.unqualified();
        if self.ty(value) == ty { value } else { self.add_conversion(value, ty) }
    }

    fn add_conversion(&mut self, value: ExpressionId, ty: Type) -> ExpressionId {
        let at = self.position(value);
        if let ExpressionKind::Integer(bits) = self.kind(value)
            && self.types().is_integer(self.ty(value))
        {
            let target = match self.types().is_pointer(ty) {
                true => Some(Integer::UnsignedLong),
                false => self.types().as_integer(ty).filter(|it| it.size() <= POINTER_SIZE),
            };
            if let Some(target) = target {
                let bits = if target == Integer::Bool { (bits != 0).into() } else { bits };
                return self.integer(target.wrap(bits.into(), &self.types().model), ty, at);
            }
        }
        let types = self.types();
        if types.is_complex(ty) || types.is_complex(self.ty(value)) && !types.is_void(ty) {
            return self.convert_complex(value, ty);
        }
        if types.is_vector(ty) || types.is_vector(self.ty(value)) && !types.is_void(ty) {
            return self.on_vectors(VectorOperation::Reinterpret, &[value], ty, at);
        }
        self.add(ExpressionKind::Convert(value), ty, at)
    }

    /// The width of the bit-field that an expression designates or takes its type from.
    pub(super) fn bit_field_width(&self, mut id: ExpressionId) -> Option<u8> {
        loop {
            id = match self.kind(id) {
                ExpressionKind::BitField { field, .. } => return Some(field.width),
                ExpressionKind::Reduce(_, width) => return Some(width),
                ExpressionKind::Load(inner)
                | ExpressionKind::Assign(inner, _)
                | ExpressionKind::Comma(_, inner) => inner,
                ExpressionKind::Update(update) => update.target,
                _ => return None,
            };
        }
    }

    /// The type of an expression after the integer promotions. A bit-field is promoted by its width
    /// rather than its declared type (C17 6.3.1.1p2).
    #[inline]
    pub(super) fn promoted_type(&self, id: ExpressionId) -> Type {
        let ty = self.ty(id);
        match self.bit_field_width(id) {
            Some(..32) => Type::INT,
            Some(32) if self.types().is_signed(ty) => Type::INT,
            Some(32) => Type::UNSIGNED,
            Some(..=64) if self.types().size(ty) > Some(8) => {
                if self.types().is_signed(ty) {
                    Type::LONG
                } else {
                    Type::UNSIGNED_LONG
                }
            }
            _ => self.types().promoted(ty),
        }
    }

    /// The value of an expression after the integer promotions.
    pub(crate) fn promote(&mut self, id: ExpressionId) -> Checked<ExpressionId> {
        let value = self.value(id)?;
        Ok(self.reduce(value, self.precision(value)))
    }

    pub(super) fn is_null_pointer_constant(&mut self, value: ExpressionId) -> bool {
        let integer = match (self.kind(value), self.ty(value)) {
            (ExpressionKind::Integer(bits), Type::VOID_POINTER) => return bits == 0,
            (ExpressionKind::Convert(operand), Type::VOID_POINTER) => operand,
            _ => value,
        };
        self.types().is_integer(self.ty(integer))
            && self.unit.evaluator(&self.body).integer(integer) == Some(0)
    }

    /// The value of an expression, converted as if by assignment to an object of type `to`.
    pub(crate) fn convert_for(
        &mut self,
        purpose: Purpose,
        id: ExpressionId,
        to: Type,
    ) -> Checked<ExpressionId> {
        let value = self.value(id)?;
        let (from, to, types) = (self.ty(value), to.unqualified(), self.types());
        if from == to || (types.is_record(to) && types.compatible(from, to)) {
            return Ok(value);
        }
        let complaint = match (types.pointee(from), types.pointee(to)) {
            (Some(source), Some(target)) if source.segment() != target.segment() => {
                if self.is_null_pointer_constant(value) {
                    return Ok(self.convert(value, to));
                }
                let message = self.conversion_message(purpose, from, to, "changes the segment");
                return self.unit.fail(self.position(value), message);
            }
            (Some(from), Some(to)) => self.pointer_complaint(from, to),
            (None, None) if types.is_arithmetic(from) && types.is_arithmetic(to) => {
                self.warn_of_overflow(value, to);
                None
            }
            (None, None) if self.vectors_convert(from, to) => None,
            (Some(_), None) if types.is_bool(to) => None,
            (Some(_), None) if types.is_integer(to) => {
                Some((Warning::IntConversion, "makes an integer from a pointer without a cast"))
            }
            (None, Some(_)) if types.is_integer(from) => (!self.is_null_pointer_constant(value))
                .then_some((
                    Warning::IntConversion,
                    "makes a pointer from an integer without a cast",
                )),
            _ => {
                let message = self.conversion_message(purpose, from, to, "has incompatible types");
                return self.unit.fail(self.position(value), message);
            }
        };
        if let Some((warning, problem)) = complaint {
            let message = self.conversion_message(purpose, from, to, problem);
            self.unit.warn(warning, self.position(value), message);
        }
        Ok(self.add_conversion(value, to))
    }

    #[cold]
    fn conversion_message(&self, purpose: Purpose, from: Type, to: Type, problem: &str) -> String {
        let (from, to) = (self.unit.describe(from), self.unit.describe(to));
        format!("{purpose} {problem}: '{from}' to '{to}'")
    }

    /// What is wrong with using a pointer to `from` as a pointer to `to`.
    fn pointer_complaint(&self, from: Type, to: Type) -> Option<(Warning, &'static str)> {
        let types = self.types();
        // These two make another type, rather than only restrict the use of one.
        let representation = |ty: Type| (ty.is_atomic(), ty.is_reversed());
        let agree = representation(from) == representation(to);
        if types.is_void(from)
            || types.is_void(to)
            || agree && types.compatible_unqualified(from, to)
        {
            let restricting = [Qualifiers::CONST, Qualifiers::VOLATILE, Qualifiers::RESTRICT];
            let is_lost = |it| from.qualifiers().contains(it) && !to.qualifiers().contains(it);
            let discards = restricting.into_iter().any(is_lost);
            return discards.then_some((Warning::DiscardedQualifiers, "discards a qualifier"));
        }
        let unsigned = |ty| types.as_integer(ty).map(Integer::to_unsigned);
        Some(match unsigned(from) {
            Some(from) if agree && Some(from) == unsigned(to) => {
                (Warning::PointerSign, "changes the signedness of what is pointed to")
            }
            _ => (Warning::IncompatiblePointerTypes, "has incompatible pointer types"),
        })
    }

    pub(crate) fn cast(
        &mut self,
        to: Type,
        id: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let value = self.value(id)?;
        let (from, to, types) = (self.ty(value), to.unqualified(), self.types());
        let is_fractional = |ty| types.is_floating(ty) || types.is_complex(ty);
        let mixes_pointer_and_float = (types.is_pointer(from) && is_fractional(to))
            || (is_fractional(from) && types.is_pointer(to));
        if types.is_void(to)
            || (types.is_scalar(from) && types.is_scalar(to) && !mixes_pointer_and_float)
            || self.casts_as_vector(from, to)
        {
            self.warn_of_cast(value, to, at);
            // Even between equal types: the result of a cast is not promoted as a bit-field.
            return Ok(self.add_conversion(value, to));
        }
        if types.is_record(to) && types.compatible(from, to) {
            return Ok(value);
        }
        match self.union_member(to, |member| types.compatible_unqualified(member.ty, from)) {
            Some(_) => self.union_of(to, value),
            None => {
                let (from, to) = (self.unit.describe(from), self.unit.describe(to));
                self.unit.fail(at, format!("cannot cast '{from}' to '{to}'"))
            }
        }
    }

    /// The first ordinary member of `ty` that passes `test`, if `ty` is a union.
    pub(super) fn union_member(&self, ty: Type, test: impl Fn(&Member) -> bool) -> Option<Type> {
        let record = self.types().as_record(ty).filter(|_| self.types().is_union(ty))?;
        let mut members = record.members.iter().filter(|member| member.bit_field.is_none());
        members.find(|member| test(member)).map(|member| member.ty)
    }

    /// A value of the union type `ty` that holds `value`, which has the type of one of its members.
    pub(super) fn union_of(&mut self, ty: Type, value: ExpressionId) -> Checked<ExpressionId> {
        let initializer = Initializer { offset: 0, stored: Stored::Value(value) };
        let initializers = List::append(&mut self.body.initializers, [initializer]);
        let is_static = self.function.is_none();
        let literal = self.compound_literal(ty, initializers, is_static, self.position(value))?;
        self.value(literal)
    }
}
