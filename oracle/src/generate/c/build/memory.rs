//! Strings, `<string.h>`, and objects seen as bytes.

use super::Builder;
use super::place::{Access, Place, Wanted};
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Library, Relation};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Action, Initializer, Name, Storage};
use crate::generate::c::types::{Integer, Type, Types};

impl Builder<'_, '_> {
    fn library(&mut self, function: Library, arguments: &[ExpressionId]) -> ExpressionId {
        let ty = match function {
            Library::Strlen => Type::SIZE,
            Library::Memcmp | Library::Strcmp => Type::INT,
            _ => Type::Void,
        };
        let arguments = self.nodes.add_arguments(arguments);
        self.nodes.add(Kind::Library(function, arguments), ty)
    }

    /// An element of a string literal, at an index that need not be constant.
    fn character_in_literal(&mut self) -> ExpressionId {
        let length = self.between(1, 9);
        let text = Initializer::Text(self.text(length));
        let ty = self.unit.types.array_of(Type::Integer(Integer::Char), length + 1);
        let id = self.add_variable(Name::Anonymous, ty, Storage::Static, text);
        let literal = self.name(id);
        let index = self.index(length + 1);
        self.element(literal, index)
    }

    pub(super) fn string_query(&mut self) -> Option<ExpressionId> {
        let character = self.character_in_literal();
        if !self.chance(Feature::MemoryFunctions, 50) {
            return Some(character);
        }
        let first = self.address_of(character);
        if self.choices.percent(50) {
            return Some(self.library(Library::Strlen, &[first]));
        }
        let character = self.character_in_literal();
        let second = self.address_of(character);
        let order = self.library(Library::Strcmp, &[first, second]);
        Some(self.nodes.compare_int(self.choices.pick(&Relation::ALL), order, 0))
    }

    /// `((unsigned char *)&place)[index]`, or the same with `signed char`.
    fn byte_of(&mut self, place: Place) -> Place {
        let ty = Type::Integer(self.choices.pick(&Integer::PAIRS[0]));
        let address = self.address_of(place.node);
        let bytes = self.nodes.cast(address, self.unit.types.pointer_to(ty));
        let index = self.writing(place, |this| this.index(this.unit.types.size(place.ty)));
        Place { node: self.element(bytes, index), ty, ..place }
    }

    /// A place whose bytes may be accessed one by one.
    fn bytes(&mut self, wanted: Wanted<'_>) -> Option<Place> {
        self.chance(Feature::NarrowIntegers, 100).then(|| self.place(Access::Bytes, wanted))?
    }

    pub(super) fn byte_read(&mut self) -> Option<ExpressionId> {
        let place = self.bytes(&Types::is_plain_data)?;
        Some(self.byte_of(place).node)
    }

    /// A store, then a store or load of part of the same object, then a load of the whole.
    pub(super) fn partial_overwrite(&mut self) -> Option<()> {
        self.begin();
        self.room = 0;
        let place = self.bytes(&|types, ty| !ty.is_aggregate() && types.is_plain_data(ty))?;
        self.room = 1;
        let whole = self.store(place);
        self.emit(Action::Evaluate(whole));
        self.room = 0;
        let byte = self.byte_of(place);
        if self.choices.percent(50) {
            self.observe_value(byte.node);
        } else {
            let value = self.literal(Integer::UnsignedChar);
            let part = self.nodes.assign(byte.node, value);
            self.emit(Action::Evaluate(part));
            self.observe_place(place.node);
        }
        Some(())
    }

    /// A call of `memset`, `memcpy`, `memmove` or `memcmp`.
    pub(super) fn block_operation(&mut self) -> Option<()> {
        self.begin();
        let wants_record = self.choices.percent(25);
        let target = self.place(Access::Bytes, &|types, ty| match wants_record {
            true => matches!(ty, Type::Record(_)) && !types.has_pointer(ty),
            false => types.is_plain_data(ty),
        })?;
        let call = self.writing(target, |this| this.block_call(target))?;
        if self.nodes[call].ty == Type::Void {
            self.emit(Action::Evaluate(call));
        } else {
            let order = self.nodes.compare_int(self.choices.pick(&Relation::ALL), call, 0);
            self.observe_value(order);
        }
        Some(())
    }

    fn block_call(&mut self, target: Place) -> Option<ExpressionId> {
        let is_plain = self.unit.types.is_plain_data(target.ty);
        let first = self.address_of(target.node);
        let mut size = self.unit.types.size(target.ty);
        let (function, second) = if self.choices.percent(25) {
            let fill = if is_plain { self.within(1, Self::operand) } else { self.nodes.int(0) };
            (Library::Memset, self.nodes.coerce(fill, Type::INT))
        } else if is_plain
            && size > 4
            && self.allows(Feature::PointerCasts)
            && self.chance(Feature::NarrowIntegers, 20)
        {
            return self.overlapping_move(target);
        } else {
            let wanted = |types: &Types, ty| {
                if is_plain { types.is_plain_data(ty) } else { ty == target.ty }
            };
            let source = self.place(Access::Bytes, &wanted)?;
            size = size.min(self.unit.types.size(source.ty));
            let copy = if source.location & target.location == 0 {
                Library::Memcpy
            } else {
                Library::Memmove
            };
            let function =
                if is_plain && self.choices.percent(20) { Library::Memcmp } else { copy };
            (function, self.address_of(source.node))
        };
        let length = if is_plain {
            self.length_up_to(size)
        } else {
            self.nodes.add(Kind::SizeOfType(target.ty), Type::SIZE)
        };
        Some(self.library(function, &[first, second, length]))
    }

    fn length_up_to(&mut self, size: u32) -> ExpressionId {
        match self.choices.below(5) {
            0 => self.int_between(1, size),
            1 => {
                let length = self.within(0, Self::integer);
                self.nodes.with_int(Binary::And, length, (1 << size.ilog2()) - 1)
            }
            _ => self.nodes.int(size.into()),
        }
    }

    /// Moves the bytes of a variable up or down within it.
    fn overlapping_move(&mut self, target: Place) -> Option<ExpressionId> {
        let Kind::Variable(_) = self.nodes[target.node].kind else { return None };
        let bytes = self.unit.types.pointer_to(Type::Integer(Integer::UnsignedChar));
        let (address, distance) = (self.address_of(target.node), self.between(1, 3));
        let (start, offset) = (self.nodes.cast(address, bytes), self.nodes.int(distance.into()));
        let ends = [start, self.nodes.offset(Binary::Add, start, offset)];
        let length = self.length_up_to(self.unit.types.size(target.ty) - distance);
        let first = self.choices.below(2);
        Some(self.library(Library::Memmove, &[ends[first], ends[1 - first], length]))
    }
}
