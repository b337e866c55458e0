//! Constants, constant expressions and initializers.

use super::Builder;
use super::place::Lifetime;
use super::scope::Usage;
use crate::generate::c::evaluate;
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Relation, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Initializer, ListStyle, Name};
use crate::generate::c::types::{Integer, Type};

/// An initializer lists no more elements of a long array.
const MOST_ENTRIES: u32 = 13;

impl Builder<'_, '_> {
    /// A literal with a value of type `integer`.
    pub(super) fn literal(&mut self, integer: Integer) -> ExpressionId {
        let bits = self.choices.boundary_bits(integer.width());
        self.nodes.integer(bits, integer)
    }

    pub(super) fn integer_constant(&mut self) -> ExpressionId {
        self.apply(&[
            (30, None, |this| {
                let integer = this.sized_integer(30);
                Some(this.literal(integer))
            }),
            (1, Some(Feature::Strings), |this| {
                let character = this.choices.pick(b"aZ09_~#");
                Some(this.nodes.add(Kind::Character(character), Type::INT))
            }),
            (3, Some(Feature::Enums), Self::enumerator),
            (2, Some(Feature::Sizeof), Self::layout_constant),
        ])
        .unwrap_or_else(|| self.literal(Integer::Int))
    }

    pub(super) fn enumerator(&mut self) -> Option<ExpressionId> {
        let count = self.unit.enumerators.len();
        let index = self.choices.below(count) as u32;
        (count > 0).then(|| self.nodes.add(Kind::Enumerator(index), Type::INT))
    }

    fn layout_constant(&mut self) -> Option<ExpressionId> {
        let record = self.sometimes(60, |palette| &palette.records);
        let ty = record.unwrap_or_else(|| self.arithmetic_type());
        let kind = match ty {
            _ if !self.unit.types.has_true_layout(ty) => return None,
            Type::Record(record) if self.choices.percent(50) => {
                let field = self.between(0, self.unit.types.part_count(ty) - 1);
                Kind::OffsetOf { record, field }
            }
            _ => Kind::SizeOfType(ty),
        };
        Some(self.nodes.add(kind, Type::SIZE))
    }

    /// An integer constant expression that promotes like `integer`.
    pub(super) fn constant_of(&mut self, integer: Integer) -> ExpressionId {
        if !self.chance(Feature::ConstantExpressions, 20) {
            return self.literal(integer);
        }
        let expression = self.constant_expression(2);
        self.nodes.coerce(expression, Type::Integer(integer))
    }

    /// Repairs the constant expression `id` now, and gives its value.
    pub(super) fn constant_value(&mut self, id: ExpressionId) -> u64 {
        evaluate::constant(&self.unit, &mut self.nodes, id)
    }

    pub(super) fn constant_expression(&mut self, levels: u32) -> ExpressionId {
        if levels == 0 {
            return self.integer_constant();
        }
        let left = self.constant_expression(levels - 1);
        let right = self.integer_constant();
        match self.choices.below(10) {
            0 => {
                let ty = Type::Integer(self.sized_integer(60));
                self.nodes.cast(left, ty)
            }
            1 => self.nodes.unary(self.choices.pick(&[Unary::Negate, Unary::Complement]), left),
            2 => self.nodes.compare(self.choices.pick(&Relation::ALL), left, right),
            3 if self.chance(Feature::Logical, 100) => {
                self.nodes.logical(self.choices.percent(50), left, right)
            }
            4 if self.chance(Feature::Conditional, 100) => {
                let otherwise = self.integer_constant();
                self.nodes.conditional(left, right, otherwise)
            }
            _ => {
                let operator = self.binary_operator();
                let right = if operator.is_shift() { self.int_between(0, 31) } else { right };
                self.nodes.binary(operator, left, right)
            }
        }
    }

    /// Mostly a small multiple of 1/8, with which arithmetic stays exact.
    pub(super) fn floating_constant(&mut self, ty: Type) -> ExpressionId {
        let magnitude = match self.choices.below(8) {
            0 => self.choices.pick(&[0.0, 1.0, 2.0, 0.5]),
            1 => (1u128 << self.choices.pick(&[24, 31, 32, 53, 63])) as f64,
            2 if self.chance(Feature::FloatRounding, 100) => f64::from(self.between(1, 999)) / 10.0,
            _ => f64::from(self.between(1, 400)) / 8.0,
        };
        self.nodes.floating(if self.choices.percent(25) { -magnitude } else { magnitude }, ty)
    }

    /// The bytes of a string, none of them zero.
    pub(super) fn text(&mut self, length: u32) -> Vec<u8> {
        let byte = |_| match self.chance(Feature::PlainChar, 10) {
            true => self.between(0x80, 0xff) as u8,
            false => self.choices.pick(b"aabbcdeXYZ019 \n\t\\\"?%"),
        };
        (0..length).map(byte).collect()
    }

    /// With a `lifetime` for its pointers it may compute; without one it is constant.
    pub(super) fn initializer(&mut self, ty: Type, lifetime: Option<Lifetime>) -> Initializer {
        let is_copy = matches!(ty, Type::Record(_))
            && lifetime.is_some()
            && self.room > 0
            && self.chance(Feature::StructCopies, 30);
        match lifetime {
            _ if ty.is_aggregate() && !is_copy => self.braced(ty, lifetime),
            Some(lifetime) => Initializer::Value(self.value(ty, lifetime)),
            None => Initializer::Value(self.static_value(ty)),
        }
    }

    pub(super) fn braced(&mut self, ty: Type, lifetime: Option<Lifetime>) -> Initializer {
        let types = &self.unit.types;
        let count = types.part_count(ty);
        let is_union = matches!(ty, Type::Record(index) if types.record(index).is_union);
        // A pointer that is left out would be null.
        let is_complete = types.has_pointer(ty);
        let is_bytes = types.target(ty).integer().is_some_and(|element| element.width() == 8);
        if is_bytes && self.chance(Feature::Strings, 50) {
            let length = self.between(1, count.min(MOST_ENTRIES));
            return Initializer::Text(self.text(length));
        }
        let is_designated = self.chance(Feature::Designators, 30);
        let most = if is_union { 1 } else { count.min(MOST_ENTRIES) };
        let listed =
            if !is_complete && self.choices.percent(25) { self.between(1, most) } else { most };
        let first = if is_designated { self.between(0, count - 1) } else { 0 };
        let entries = (first..first + listed).map(|index| {
            let part = self.unit.types.part(ty, index % count).1;
            let lifetime = lifetime.filter(|_| !part.is_arithmetic() || self.choices.percent(50));
            let room = self.room.saturating_sub(2).min(1);
            let mut entry = self.within(room, |this| this.initializer(part, lifetime));
            if !is_designated {
                self.perhaps_elide(&mut entry, part);
            }
            (index % count, entry)
        });
        let style = if is_designated { ListStyle::Designated } else { ListStyle::Braced };
        Initializer::List { entries: entries.collect(), style }
    }

    fn perhaps_elide(&mut self, initializer: &mut Initializer, ty: Type) {
        let types = &self.unit.types;
        if let Initializer::List { entries, style: style @ ListStyle::Braced } = initializer
            && entries.len() == types.part_count(ty) as usize
            && entries.iter().all(|entry| !types.part(ty, entry.0).1.is_aggregate())
            && self.chance(Feature::BraceElision, 25)
        {
            *style = ListStyle::Elided;
        }
    }

    /// A constant of the scalar type `ty`.
    pub(super) fn static_value(&mut self, ty: Type) -> ExpressionId {
        match (ty.integer(), ty) {
            (Some(integer), _) => self.constant_of(integer),
            (_, Type::Pointer(_)) => self.address_constant(self.unit.types.target(ty)),
            (_, Type::FunctionPointer(signature)) => self.function_name(signature),
            _ => self.floating_constant(ty),
        }
    }

    /// The address of something at file scope, where the palette promises an object.
    fn address_constant(&mut self, pointee: Type) -> ExpressionId {
        let types = &self.unit.types;
        let mut objects = self.scope.clone();
        objects.retain(|binding| {
            let is_array = matches!(binding.ty, Type::Array(..));
            binding.usage == Usage::Exposed
                && matches!(self.unit.variable(binding.id).name, Name::Numbered('g', _))
                && (binding.ty == pointee || is_array && types.target(binding.ty) == pointee)
        });
        let object = self.choices.pick(&objects);
        let name = self.name(object.id);
        if object.ty == pointee {
            return self.address_of(name);
        }
        let index = self.int_between(0, self.unit.types.part_count(object.ty) - 1);
        if self.chance(Feature::PointerArithmetic, 40) {
            let first = self.decay(name);
            return self.nodes.offset(Binary::Add, first, index);
        }
        let element = self.element(name, index);
        self.address_of(element)
    }
}
