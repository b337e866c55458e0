//! Random types.

use super::Builder;
use super::scope::Usage;
use crate::generate::c::feature::Feature;
use crate::generate::c::program::Enumerator;
use crate::generate::c::types::{Field, Integer, Type};

/// A record has no larger member, which keeps initializers and the checksum code short.
const MOST_SCALARS_IN_MEMBER: u32 = 6;

/// The derived types that a program draws from. They are few, so that variables share them.
#[derive(Default)]
pub(super) struct Palette {
    pub(super) enumerations: u16,
    pub(super) records: Vec<Type>,
    /// For each there is an exposed global to point to.
    pub(super) pointers: Vec<Type>,
    /// For each, all the functions of that type are complete.
    pub(super) callbacks: Vec<Type>,
}

impl Builder<'_, '_> {
    pub(super) fn wide_integer(&mut self) -> Integer {
        use Integer::*;
        self.choices.pick(&[
            Int,
            Int,
            Unsigned,
            Unsigned,
            Long,
            UnsignedLong,
            LongLong,
            UnsignedLongLong,
        ])
    }

    /// A type of explicit or natural signedness, narrow `percent` times in a hundred.
    pub(super) fn sized_integer(&mut self, percent: u32) -> Integer {
        if self.chance(Feature::NarrowIntegers, percent) {
            self.choices.pick(Integer::PAIRS[..2].as_flattened())
        } else {
            self.wide_integer()
        }
    }

    pub(super) fn integer_type(&mut self) -> Type {
        if self.chance(Feature::Bool, 4) {
            Type::Integer(Integer::Bool)
        } else if self.chance(Feature::PlainChar, 4) {
            Type::Integer(Integer::Char)
        } else if self.palette.enumerations > 0 && self.choices.percent(5) {
            Type::Enum(self.choices.below(self.palette.enumerations.into()) as u16)
        } else {
            Type::Integer(self.sized_integer(35))
        }
    }

    pub(super) fn floating_type(&mut self) -> Type {
        if self.chance(Feature::LongDouble, 20) {
            return Type::LongDouble;
        }
        self.choices.pick(&[Type::Double, Type::Float])
    }

    pub(super) fn arithmetic_type(&mut self) -> Type {
        if self.chance(Feature::Float, 16) { self.floating_type() } else { self.integer_type() }
    }

    /// One of the types that `list` selects, `percent` times in a hundred.
    pub(super) fn sometimes(
        &mut self,
        percent: u32,
        list: fn(&Palette) -> &[Type],
    ) -> Option<Type> {
        let types = list(&self.palette);
        (!types.is_empty() && self.choices.percent(percent)).then(|| self.choices.pick(types))
    }

    fn scalar_type(&mut self) -> Type {
        self.sometimes(16, |palette| &palette.pointers)
            .or_else(|| self.sometimes(5, |palette| &palette.callbacks))
            .unwrap_or_else(|| self.arithmetic_type())
    }

    /// The type of a parameter or result.
    pub(super) fn passed_type(&mut self) -> Type {
        if !self.palette.records.is_empty() && self.chance(Feature::StructArguments, 20) {
            self.choices.pick(&self.palette.records)
        } else {
            self.scalar_type()
        }
    }

    /// The type of a variable, an aggregate about `percent` times in a hundred.
    pub(super) fn object_type(&mut self, percent: u32) -> Type {
        let record = self.sometimes(percent / 2, |palette| &palette.records);
        let element = record.unwrap_or_else(|| self.scalar_type());
        if self.chance(Feature::Arrays, percent * 2 / 3) {
            self.array_type(element)
        } else {
            element
        }
    }

    pub(super) fn array_type(&mut self, element: Type) -> Type {
        let is_number = element.is_arithmetic();
        let (mut ty, mut longest) = (element, if is_number { 9 } else { 3 });
        for percent in [25, 6] {
            if is_number && self.chance(Feature::NestedArrays, percent) {
                let length = self.between(2, 3);
                (ty, longest) = (self.unit.types.array_of(ty, length), 3);
            }
        }
        let length = self.between(2, longest);
        self.unit.types.array_of(ty, length)
    }

    /// Fills the palette, and defines the globals that it promises.
    pub(super) fn define_types(&mut self) {
        while self.palette.enumerations < 2 && self.chance(Feature::Enums, 45) {
            self.enumeration();
        }
        for percent in [90, 50, 25] {
            if self.chance(Feature::Pointers, percent) {
                self.pointer_type();
            }
            if self.chance(Feature::Structs, percent) {
                self.structure();
            }
        }
        if self.allows(Feature::Structs) && self.chance(Feature::Float, 25) {
            self.used.insert(Feature::Structs);
            self.mixed_pair();
        }
        if self.chance(Feature::Unions, 55) {
            self.union();
        }
        if self.chance(Feature::Pointers, 50) {
            self.pointer_type();
        }
    }

    fn enumeration(&mut self) {
        let enumeration = self.palette.enumerations;
        let mut value = 0;
        for position in 0..self.between(2, 5) {
            let definition = if position == 0 {
                Some(self.nodes.int(-1 - self.choices.below(40) as i64))
            } else if value == i32::MAX as u64 || self.choices.percent(40) {
                Some(self.constant_of(Integer::Int))
            } else {
                None
            };
            value = definition.map_or(value.wrapping_add(1), |id| self.constant_value(id));
            self.unit.enumerators.push(Enumerator { enumeration, definition, value });
        }
        self.palette.enumerations += 1;
    }

    fn pointer_type(&mut self) {
        let mut pointee = self
            .sometimes(45, |palette| &palette.records)
            .or_else(|| self.sometimes(25, |palette| &palette.pointers))
            .unwrap_or_else(|| self.arithmetic_type());
        let has_arrays = self.chance(Feature::Arrays, 80);
        if has_arrays && pointee.is_arithmetic() && self.chance(Feature::NestedArrays, 10) {
            pointee = self.unit.types.array_of(pointee, 2);
        }
        let length = self.between(2, if pointee.is_arithmetic() { 8 } else { 3 });
        let ty = if has_arrays { self.unit.types.array_of(pointee, length) } else { pointee };
        let id = self.global(ty);
        self.bind(id, Usage::Exposed);
        self.palette.pointers.push(self.unit.types.pointer_to(pointee));
    }

    fn structure(&mut self) {
        let pack = self.chance(Feature::Packed, 35).then(|| self.choices.pick(&[1, 1, 1, 2, 4]));
        let bit_fields = self.choices.pick(&[0, 0, 50, 85]);
        let fields =
            (0..self.between(1, 5)).map(|_| match self.chance(Feature::BitFields, bit_fields) {
                true => self.bit_field(),
                false => Field { ty: self.member_type(), gap: None },
            });
        let fields = fields.collect();
        self.palette.records.push(self.unit.types.add_record(false, pack, fields));
    }

    /// A struct that the calling conventions split between integer and floating-point registers.
    fn mixed_pair(&mut self) {
        let mut fields = [self.arithmetic_type(), self.floating_type()];
        fields.rotate_left(self.choices.below(2));
        let fields = fields.map(|ty| Field { ty, gap: None }).to_vec();
        self.palette.records.push(self.unit.types.add_record(false, None, fields));
    }

    fn member_type(&mut self) -> Type {
        // Arrays of bytes give odd sizes without packing.
        if self.allows(Feature::Arrays) && self.chance(Feature::NarrowIntegers, 10) {
            self.used.insert(Feature::Arrays);
            let length = self.choices.pick(&[3, 5, 7, 9, 11, 13]);
            return self.unit.types.array_of(Type::Integer(Integer::UnsignedChar), length);
        }
        let ty = self.object_type(25);
        if self.scalar_count(ty) > MOST_SCALARS_IN_MEMBER { self.arithmetic_type() } else { ty }
    }

    fn scalar_count(&self, ty: Type) -> u32 {
        let types = &self.unit.types;
        let parts =
            (0..types.part_count(ty)).map(|index| self.scalar_count(types.part(ty, index).1));
        parts.sum::<u32>().max(1)
    }

    fn bit_field(&mut self) -> Field {
        let base = if self.chance(Feature::WideBitFields, 30) {
            self.sized_integer(40)
        } else if self.chance(Feature::Bool, 8) {
            Integer::Bool
        } else {
            self.choices.pick(&[Integer::Unsigned, Integer::Int])
        };
        let width =
            if self.choices.percent(10) { base.width() } else { self.between(1, base.width()) };
        let gap = self.choices.percent(12).then(|| self.choices.pick(&[0, 0, 1, 3, 7, 13]));
        Field { ty: Type::BitField(base, width as u8), gap }
    }

    /// All members have one size and no padding, so a store leaves no byte unspecified.
    fn union(&mut self) {
        let first = self.wide_integer();
        let mut members = vec![Type::Integer(first)];
        for _ in 0..self.between(1, 3) {
            let part = self.sized_integer(60);
            members.push(if self.chance(Feature::Float, 25) {
                if first.size() == 4 { Type::Float } else { Type::Double }
            } else if part.size() < first.size() && self.chance(Feature::Arrays, 100) {
                self.unit.types.array_of(Type::Integer(part), first.size() / part.size())
            } else {
                Type::Integer(first.with_sign(!first.is_signed()))
            });
        }
        let fields = members.into_iter().map(|ty| Field { ty, gap: None }).collect();
        self.palette.records.push(self.unit.types.add_record(true, None, fields));
    }
}
