//! The operators and built-in functions on GNU's vectors.
//!
//! Each becomes one [`VectorOperation`] on whole vectors. Lanes are never promoted.

use super::Checker;
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, VectorOperation};
use crate::c::token::Position;
use crate::c::types::{Integer, MAX_VECTOR_SIZE, Type, Vector};
use crate::c::unit::Checked;
use crate::entity::List;

impl Checker<'_> {
    /// The type that `vector_size(size)` makes of `element`.
    pub(crate) fn vector_type(&mut self, element: Type, size: u64, at: Position) -> Checked<Type> {
        let Some(lane) = self.types().as_lane(element) else {
            return self.unit.fail_on_type(at, "there is no vector of '{}'", element);
        };
        if size > MAX_VECTOR_SIZE.into() {
            return self
                .unit
                .fail(at, format!("the vector is larger than {MAX_VECTOR_SIZE} bytes"));
        }
        let lanes = (size / self.types().size(lane).unwrap_or(1)) as u32;
        if lanes == 0 || !size.is_power_of_two() {
            let message = "the number of '{}' in a vector must be a power of two";
            return self.unit.fail_on_type(at, message, lane);
        }
        Ok(self.unit.types.vector_of(Vector { lane, lanes }).qualified(element.qualifiers()))
    }

    #[inline]
    pub(super) fn vector_in(&self, id: ExpressionId) -> Option<Vector> {
        self.types().as_vector(self.ty(id))
    }

    fn has_integer_lanes(&self, ty: Type) -> bool {
        self.types().as_vector(ty).is_some_and(|it| self.types().is_integer(it.lane))
    }

    pub(super) fn on_vectors(
        &mut self,
        operation: VectorOperation,
        operands: &[ExpressionId],
        ty: Type,
        at: Position,
    ) -> ExpressionId {
        let operands = List::append(&mut self.body.arguments, operands.iter().copied());
        self.add(ExpressionKind::Vector(operation, operands), ty, at)
    }

    /// Whether a value converts as if by assignment. The result of a comparison must fit lanes of
    /// either sign, so as with clang, integer vectors of one size do.
    pub(super) fn vectors_convert(&self, from: Type, to: Type) -> bool {
        self.types().is_vector(to) && self.types().compatible(from, to)
            || self.has_integer_lanes(from)
                && self.has_integer_lanes(to)
                && self.types().size(from) == self.types().size(to)
    }

    /// Whether a cast keeps the bits of a vector, or makes one of the bits of an integer.
    pub(super) fn casts_as_vector(&self, from: Type, to: Type) -> bool {
        let types = self.types();
        let has_bits = |ty| types.is_vector(ty) || types.is_integer(ty) && !types.is_bool(ty);
        (types.is_vector(from) || types.is_vector(to))
            && has_bits(from)
            && has_bits(to)
            && types.size(from) == types.size(to)
    }

    /// Whether the lanes of two vectors differ in no more than their signedness.
    fn lanes_match(&self, left: Vector, right: Vector) -> bool {
        let types = self.types();
        types.float_format(left.lane) == types.float_format(right.lane)
            && types.lane_size(left) == types.lane_size(right)
    }

    /// `operand` as a value of the vector type `ty`, if it can meet one in an operation.
    fn as_operand(&mut self, operand: ExpressionId, ty: Type) -> Option<ExpressionId> {
        let (types, vector) = (self.types(), self.types().as_vector(ty)?);
        if let Some(own) = self.vector_in(operand) {
            let matches = own.lanes == vector.lanes && self.lanes_match(own, vector);
            return matches.then(|| self.convert(operand, ty));
        }
        let scalar = self.ty(operand);
        let is_real = types.is_arithmetic(scalar) && !types.is_complex(scalar);
        if !is_real || types.is_floating(scalar) && types.is_integer(vector.lane) {
            return None;
        }
        let lane = self.convert(operand, vector.lane);
        Some(self.on_vectors(VectorOperation::Broadcast, &[lane], ty, self.position(operand)))
    }

    /// Whether putting `operand` in a lane plainly loses some of it, which gcc refuses.
    fn is_truncated(&mut self, operand: ExpressionId, vector: Vector) -> bool {
        let (ty, size) = (self.ty(operand), self.types().lane_size(vector));
        if self.types().is_vector(ty) || self.types().size(ty) <= Some(size) {
            return false;
        }
        match self.unit.evaluator(&self.body).integer(operand) {
            Some(value) => {
                self.types().is_integer(vector.lane) && !matches!(value >> (8 * size), -1 | 0)
            }
            None => {
                matches!(self.kind(operand), ExpressionKind::Load(_) | ExpressionKind::Call(..))
                    && self.bit_field_width(operand).is_none()
            }
        }
    }

    /// Both operands as values of the type that `ty` is, which is that of one of them.
    fn vector_operands(
        &mut self,
        [left, right]: [ExpressionId; 2],
        ty: Type,
        is_shift: bool,
        at: Position,
    ) -> Checked<[ExpressionId; 2]> {
        let (Some(vector), Some(first), Some(second)) =
            (self.types().as_vector(ty), self.as_operand(left, ty), self.as_operand(right, ty))
        else {
            return self.invalid_operands(self.ty(left), self.ty(right), at);
        };
        if self.is_truncated(left, vector) || !is_shift && self.is_truncated(right, vector) {
            return self.unit.fail_on_type(at, "the scalar does not fit a lane of '{}'", ty);
        }
        Ok([first, second])
    }

    /// An operation on two values, of which at least one is a vector.
    pub(super) fn vector_arithmetic(
        &mut self,
        operator: Arithmetic,
        [left, right]: [ExpressionId; 2],
        at: Position,
    ) -> Checked<ExpressionId> {
        let ty = self.ty(if self.vector_in(left).is_some() { left } else { right });
        if !operator.takes_floats() && !self.has_integer_lanes(ty) {
            return self.invalid_operands(self.ty(left), self.ty(right), at);
        }
        let operands = self.vector_operands([left, right], ty, operator.is_shift(), at)?;
        Ok(self.on_vectors(VectorOperation::Arithmetic(operator), &operands, ty, at))
    }

    /// Where a signed and an unsigned vector meet, they are compared as unsigned.
    pub(super) fn compare_vectors(
        &mut self,
        comparison: Comparison,
        [left, right]: [ExpressionId; 2],
        at: Position,
    ) -> Checked<ExpressionId> {
        let rank = |id| self.vector_in(id).map(|it| !self.types().is_signed(it.lane));
        let ty = self.ty(if rank(right) > rank(left) { right } else { left });
        let operands = self.vector_operands([left, right], ty, false, at)?;
        let vector = self.require_vector(operands[0])?;
        let lane = Integer::of_size(self.types().lane_size(vector), true);
        let mask = Vector { lane: lane.map_or(Type::INT, Type::integer), ..vector };
        let mask = self.unit.types.vector_of(mask);
        Ok(self.on_vectors(VectorOperation::Compare(comparison), &operands, mask, at))
    }

    pub(super) fn complement_vector(
        &mut self,
        value: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let ones = self.integer(-1, Type::INT, at);
        self.vector_arithmetic(Arithmetic::Xor, [value, ones], at)
    }

    /// `operand[index]`, which is an lvalue if `operand` is one.
    pub(super) fn lane(
        &mut self,
        operand: ExpressionId,
        vector: Vector,
        index: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let index = self.value(index)?;
        if !self.types().is_integer(self.ty(index)) {
            return self.unit.fail_on_type(at, "a subscript cannot be '{}'", self.ty(index));
        }
        let ty = vector.lane.qualified(self.ty(operand).qualifiers());
        let constant = self.unit.evaluator(&self.body).integer(index);
        if let Some(index) = constant.filter(|it| (0..vector.lanes.into()).contains(it)) {
            return Ok(self.part_of(operand, ty, index as u64, at));
        }
        let address = self.address_of_place(operand, at);
        let first = self.pointer_to(ty, address);
        let lane = self.subscript(first, index, at)?;
        if self.is_lvalue(operand) { Ok(lane) } else { self.value(lane) }
    }

    fn require_vector(&mut self, value: ExpressionId) -> Checked<Vector> {
        let (ty, at) = (self.ty(value), self.position(value));
        match self.vector_in(value) {
            Some(vector) => Ok(vector),
            None => self.unit.fail_on_type(at, "expected a vector, not '{}'", ty),
        }
    }

    /// `__builtin_convertvector(operand, ty)`
    pub(crate) fn convert_vector(
        &mut self,
        operand: ExpressionId,
        ty: Type,
        at: Position,
    ) -> Checked<ExpressionId> {
        let value = self.value(operand)?;
        let lanes = self.require_vector(value)?.lanes;
        if self.types().as_vector(ty).is_none_or(|it| it.lanes != lanes) {
            return self.unit.fail_on_type(at, "'{}' is not a vector of as many lanes", ty);
        }
        Ok(self.on_vectors(VectorOperation::Convert, &[value], ty.unqualified(), at))
    }

    /// `__builtin_shuffle(first, [second,] selector)`
    pub(super) fn shuffle(
        &mut self,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let values = arguments.iter().map(|&it| self.value(it)).collect::<Checked<Vec<_>>>()?;
        let (vector, ty) = (self.require_vector(values[0])?, self.ty(values[0]));
        let (second, selector) = (values[values.len() - 2], values[values.len() - 1]);
        if !self.types().compatible(ty, self.ty(second)) {
            return self.invalid_operands(ty, self.ty(second), at);
        }
        let selects = self.require_vector(selector)?.lanes == vector.lanes
            && self.has_integer_lanes(self.ty(selector))
            && self.types().size(self.ty(selector)) == self.types().size(ty);
        if !selects {
            return self.unit.fail_on_type(
                at,
                "expected integer lanes as many and as wide as those of '{}'",
                ty,
            );
        }
        Ok(self.on_vectors(VectorOperation::Shuffle, &values, ty, at))
    }

    /// `__builtin_shufflevector(first, second, indices...)`
    pub(super) fn pick_lanes(
        &mut self,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut operands = vec![self.value(arguments[0])?, self.value(arguments[1])?];
        let (first, second) =
            (self.require_vector(operands[0])?, self.require_vector(operands[1])?);
        if first.lane != second.lane {
            return self.invalid_operands(self.ty(operands[0]), self.ty(operands[1]), at);
        }
        for &argument in &arguments[2..] {
            let (index, at) =
                (self.integer_constant(argument, "the index")?, self.position(argument));
            if !(-1..(first.lanes + second.lanes).into()).contains(&index) {
                return self.unit.fail(at, "the index lies outside both vectors");
            }
            // With -1, any lane will do.
            operands.push(self.integer(index.max(0), Type::INT, at));
        }
        let size = (arguments.len() as u64 - 2) * self.types().lane_size(first);
        let ty = self.vector_type(first.lane, size, at)?;
        Ok(self.on_vectors(VectorOperation::Pick, &operands, ty, at))
    }
}
