//! Initializers (C17 6.7.9), which become a flat list of stores at offsets.
//!
//! Each pair of braces keeps a cursor: the path from its own object down to the subobject that the
//! next value is for, as a run of `Parser::levels`. A designator sets the path, and elided braces
//! lengthen it.

use std::collections::BTreeMap;

use super::Parser;
use crate::c::ast::{Arithmetic, ExpressionId, Initializer, Stored};
use crate::c::check::Purpose;
use crate::c::diagnostics::Warning;
use crate::c::globals::GlobalId;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{BitField, Length, RecordKind, Type, TypeKind};
use crate::c::unit::{Checked, MAX_OBJECT_SIZE};
use crate::entity::List;

/// How many stores the range designators of one initializer may stand for.
const MAX_STEPS: u64 = 1 << 24;

#[derive(Clone, Copy)]
struct Object {
    ty: Type,
    offset: u64,
    field: Option<BitField>,
}

/// An array or record, and which of its elements or members is next.
#[derive(Clone, Copy)]
pub(super) struct Level {
    object: Object,
    index: u64,
}

/// `[low ... high]`: the value that is stored at `high` is repeated `count` times below it.
struct Repetition {
    count: u64,
    stride: u64,
}

/// What has been initialized so far.
#[derive(Default)]
struct Progress {
    /// No byte from here on has been written.
    end: u64,
    /// The member in use of each union, by the union's offset and record.
    unions: BTreeMap<(u64, usize), u64>,
}

impl Parser<'_> {
    /// Reads the initializer of an object. Gives its type, now complete, and the stores.
    pub(super) fn initializer(&mut self, mut ty: Type, is_static: bool) -> Checked<(Type, List)> {
        let (at, first) = (self.token.position, self.steps.len());
        if self.types().variable_size(ty).is_some() {
            return self.fail(at, "a variable length array cannot be initialized");
        }
        if !self.types().is_flexible(ty) {
            self.check.require_object_type(ty, at)?;
        }
        let (object, mut progress) = (Object { ty, offset: 0, field: None }, Progress::default());
        let was_static = std::mem::replace(&mut self.is_static, is_static);
        let length = match self.at(TokenKind::LeftBrace) {
            true => self.braces(object, &mut progress),
            false => self.assignment().and_then(|value| self.store(object, value, &mut progress)),
        };
        self.is_static = was_static;
        let length = length?;
        if let Some(element) = self.types().element(ty).filter(|_| self.types().is_flexible(ty)) {
            ty = self.check.unit.types.array_of(element, Length::Known(length));
            self.check.require_object_type(ty, at)?;
        }
        if !is_static && Some(progress.end) > self.types().size(ty) {
            return self
                .fail(at, "only a static object can have its flexible array member initialized");
        }
        Ok((ty, List::append(&mut self.check.body.initializers, self.steps.drain(first..))))
    }

    /// `{ [item {, item} [,]] }`. Gives the number of elements that it reaches.
    fn braces(&mut self, object: Object, progress: &mut Progress) -> Checked<u64> {
        self.advance();
        self.clear(object, progress);
        let base = self.levels.len();
        self.levels.push(Level { object, index: 0 });
        let mut length = 0;
        while !self.at(TokenKind::RightBrace) {
            length = length.max(self.nested(|this| this.item(base, progress))?);
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.levels.truncate(base);
        self.expect(TokenKind::RightBrace)?;
        Ok(length)
    }

    /// `[designators =] initializer`, for the cursor that starts at level `base`.
    fn item(&mut self, base: usize, progress: &mut Progress) -> Checked<u64> {
        let at = self.token.position;
        let repetitions = self.designators(base, progress)?;
        let mut next = self.current(progress, at)?;
        while next.is_none() && self.levels.len() > base + 1 {
            self.levels.pop();
            self.step_cursor();
            next = self.current(progress, at)?;
        }
        if let Some(last) = next.filter(|_| !repetitions.is_empty() && progress.end > 0) {
            // Earlier items may lie anywhere in the range, so the element that is repeated counts as written.
            progress.end = progress.end.max(last.offset + 1);
        }
        let first = self.steps.len();
        if self.at(TokenKind::LeftBrace) {
            match next {
                Some(object) => _ = self.braces(object, progress)?,
                None => return self.excess_braces(at),
            }
        } else {
            let value = self.assignment()?;
            let Level { object: whole, index } = self.levels[base];
            if index == 0
                && self.levels.len() == base + 1
                && self.string_for(whole.ty, value).is_some()
            {
                self.levels[base].index = u64::MAX;
                return self.store(whole, value, progress);
            }
            while let Some(object) = next.filter(|it| !self.takes_whole(it.ty, value)) {
                self.levels.push(Level { object, index: 0 });
                next = self.current(progress, at)?;
            }
            let Some(object) = next else { return Ok(self.excess(at)) };
            self.store(object, value, progress)?;
        }
        for repetition in repetitions.iter().rev() {
            self.repeat(first, repetition, at)?;
        }
        let length = self.levels[base].index + 1;
        self.step_cursor();
        Ok(length)
    }

    #[cold]
    fn excess(&mut self, at: Position) -> u64 {
        self.check.unit.warn(
            Warning::ExcessInitializers,
            at,
            "the initializer has too many elements",
        );
        0
    }

    #[cold]
    fn excess_braces(&mut self, at: Position) -> Checked<u64> {
        let outside = self.open.braces;
        self.advance();
        while self.open.braces > outside && self.advance().kind != TokenKind::End {}
        Ok(self.excess(at))
    }

    fn top(&mut self) -> &mut Level {
        let last = self.levels.len() - 1;
        &mut self.levels[last]
    }

    fn step_cursor(&mut self) {
        let Level { object, index } = *self.top();
        self.top().index = if self.types().is_union(object.ty) { u64::MAX } else { index + 1 };
    }

    /// The subobject at the cursor, unless the innermost level has no more.
    fn current(&mut self, progress: &mut Progress, at: Position) -> Checked<Option<Object>> {
        let Level { object, index } = *self.top();
        let types = self.types();
        match types.kind(object.ty) {
            _ if index == u64::MAX => Ok(None),
            TypeKind::Array(_, Length::Known(length)) if index >= length => Ok(None),
            TypeKind::Array(ty, _) => {
                let size = types.size(ty).unwrap_or(0);
                if (index + 1).saturating_mul(size).saturating_add(object.offset) > MAX_OBJECT_SIZE
                {
                    return self.check.unit.too_large(at);
                }
                let ty = ty.qualified(object.ty.qualifiers());
                Ok(Some(Object { ty, offset: object.offset + index * size, field: None }))
            }
            TypeKind::Vector(vector) => Ok((index < vector.lanes.into()).then(|| {
                let offset = object.offset + index * types.lane_size(vector);
                Object { ty: vector.lane, offset, field: None }
            })),
            TypeKind::Record(id) => {
                let record = types.record(id);
                let mut members =
                    (index..).zip(record.members.get(index as usize..).unwrap_or_default());
                let Some((index, &member)) = members.find(|(_, it)| !it.is_padding()) else {
                    return Ok(None);
                };
                if record.kind == RecordKind::Union
                    && progress
                        .unions
                        .insert((object.offset, id.index()), index)
                        .is_some_and(|it| it != index)
                {
                    self.clear(object, progress);
                }
                self.top().index = index;
                Ok(Some(Object {
                    ty: member.ty,
                    offset: object.offset + member.offset,
                    field: member.bit_field,
                }))
            }
            _ => Ok((index == 0).then_some(object)),
        }
    }

    /// `{ . name | [ index [... index] ] } =`, or GNU's older `name :` and `[ index ]` alone.
    fn designators(&mut self, base: usize, progress: &mut Progress) -> Checked<Vec<Repetition>> {
        let mut repetitions = Vec::new();
        let is_old_form = self.at(TokenKind::Identifier) && self.peek().kind == TokenKind::Colon;
        let at_designator =
            |this: &Self| this.at(TokenKind::Dot) || this.at(TokenKind::LeftBracket);
        if !is_old_form && !at_designator(self) {
            return Ok(repetitions);
        }
        self.levels.truncate(base + 1);
        loop {
            let at = self.token.position;
            let is_index = self.eat(TokenKind::LeftBracket);
            if is_index {
                repetitions.extend(self.index_designator(at)?);
            } else {
                self.eat(TokenKind::Dot);
                self.member_designator(progress)?;
            }
            if !at_designator(self) {
                if !is_index || self.at(TokenKind::Equal) {
                    self.expect(if is_old_form { TokenKind::Colon } else { TokenKind::Equal })?;
                }
                return Ok(repetitions);
            }
            self.descend(progress, at)?;
        }
    }

    fn descend(&mut self, progress: &mut Progress, at: Position) -> Checked<()> {
        let inner = self.current(progress, at)?;
        self.levels.extend(inner.map(|object| Level { object, index: 0 }));
        Ok(())
    }

    fn member_designator(&mut self, progress: &mut Progress) -> Checked<()> {
        let (name, at) = self.identifier()?;
        let mut ty = self.top().object.ty;
        self.check.find_member(ty, name, at)?;
        while let Some(record) = self.types().as_record(ty)
            && let Some(index) = record.find(name)
        {
            let member = record.members[index];
            self.top().index = index as u64;
            if member.name.is_some() {
                break;
            }
            ty = member.ty;
            self.descend(progress, at)?;
        }
        Ok(())
    }

    fn index_designator(&mut self, at: Position) -> Checked<Option<Repetition>> {
        let (low, high) = self.constant_range("the index in a designator")?;
        self.expect(TokenKind::RightBracket)?;
        let ty = self.top().object.ty;
        let (element, length) = match self.types().kind(ty) {
            TypeKind::Array(element, Length::Known(length)) => (element, length),
            TypeKind::Array(element, _) => (element, MAX_OBJECT_SIZE),
            _ => {
                return self.check.unit.fail_on_type(
                    at,
                    "an index cannot designate a part of '{}'",
                    ty,
                );
            }
        };
        if low < 0 || low > high || high >= length.into() {
            return self.fail(at, "the designator lies outside the array");
        }
        self.top().index = high as u64;
        let stride = self.types().size(element).unwrap_or(0);
        Ok((low < high).then_some(Repetition { count: (high - low) as u64, stride }))
    }

    /// Copies the steps from `first` on to the other elements of a range.
    fn repeat(&mut self, first: usize, repetition: &Repetition, at: Position) -> Checked<()> {
        let mut again = self.steps[first..].to_vec();
        if repetition.count.saturating_mul(again.len().max(1) as u64)
            > MAX_STEPS.saturating_sub(first as u64)
        {
            return self
                .check
                .unit
                .fail(at, format!("ranges initialize more than {MAX_STEPS} values"));
        }
        for (original, copy) in self.steps[first..].iter_mut().zip(&mut again) {
            if let (
                Stored::Value(once) | Stored::Bits(once, _),
                Stored::Value(later) | Stored::Bits(later, _),
            ) = (&mut original.stored, &mut copy.stored)
                && !self.is_static
            {
                (*once, *later) = self.check.share(*once);
            }
        }
        for distance in (1..=repetition.count).rev().map(|it| it * repetition.stride) {
            self.steps.extend(
                again.iter().map(|step| Initializer { offset: step.offset - distance, ..*step }),
            );
        }
        Ok(())
    }

    /// The string literal that `value` is, if it can initialize an array of type `ty`.
    fn string_for(&self, ty: Type, value: ExpressionId) -> Option<GlobalId> {
        let (types, string) = (self.types(), self.check.as_string(value)?);
        let unit = |array| types.as_integer(types.element(array)?).map(|it| it.to_unsigned());
        (unit(ty) == unit(self.check.ty(value))).then_some(string)
    }

    /// Whether `value` initializes all of an object of type `ty`, rather than its first scalar.
    fn takes_whole(&self, ty: Type, value: ExpressionId) -> bool {
        match self.types().kind(ty) {
            TypeKind::Array(..) => self.string_for(ty, value).is_some(),
            TypeKind::Record(_) => self.types().compatible_unqualified(ty, self.check.ty(value)),
            TypeKind::Vector(_) => self.types().is_vector(self.check.ty(value)),
            _ => true,
        }
    }

    /// Undoes what earlier items have stored in an array or record.
    fn clear(&mut self, object: Object, progress: &Progress) {
        if object.offset < progress.end && object.field.is_none() {
            let size = self.types().size(object.ty).unwrap_or(0);
            self.steps.push(Initializer { offset: object.offset, stored: Stored::Zeros(size) });
        }
    }

    fn store_reversed_bits(
        &mut self,
        offset: u64,
        field: BitField,
        value: ExpressionId,
    ) -> Checked<()> {
        let at = self.check.position(value);
        let (mut next, again) = self.check.share(value);
        for piece in field.reversed_pieces() {
            let position = self.check.integer(piece.position.into(), Type::INT, at);
            let whole =
                self.check.convert(std::mem::replace(&mut next, again), Type::UNSIGNED_LONG);
            let bits = self.check.arithmetic(Arithmetic::ShiftRight, whole, position, at)?;
            let (offset, stored) =
                (offset + u64::from(piece.offset), Stored::Bits(bits, piece.field));
            self.steps.push(Initializer { offset, stored });
        }
        Ok(())
    }

    /// Initializes all of `object`. For a string, gives the number of elements.
    fn store(
        &mut self,
        object: Object,
        value: ExpressionId,
        progress: &mut Progress,
    ) -> Checked<u64> {
        let (at, mut length) = (self.check.position(value), 1);
        let stored = if let Some(string) = self.string_for(object.ty, value) {
            if object.ty.is_reversed() {
                return self.check.unit.unsupported(at, "a string in a big-endian array");
            }
            let (types, given) = (self.types(), self.check.ty(value));
            let (size, unit) = (types.size(given).unwrap_or(0), u64::from(types.alignment(given)));
            let room = types.size(object.ty).unwrap_or(size);
            if size > room + unit {
                self.check.unit.warn(
                    Warning::ExcessInitializers,
                    at,
                    "the string is longer than the array",
                );
            }
            self.clear(object, progress);
            length = size / unit;
            Stored::String(string, size.min(room))
        } else if self.types().is_array(object.ty) {
            return self.check.unit.fail_on_type(
                at,
                "'{}' needs braces or a string of its element type",
                object.ty,
            );
        } else {
            let value = self.check.convert_for(Purpose::Initialization, value, object.ty)?;
            match (object.field, object.ty.is_reversed()) {
                (None, false) => Stored::Value(value),
                (None, true) => Stored::Value(self.check.reversed_bytes(value)),
                (Some(field), false) => Stored::Bits(value, field),
                (Some(field), true) => {
                    progress.end = progress.end.max(object.offset + u64::from(field.bytes));
                    return self.store_reversed_bits(object.offset, field, value).map(|()| length);
                }
            }
        };
        progress.end =
            progress.end.max(object.offset + stored.size(&self.check.body, self.types()));
        self.steps.push(Initializer { offset: object.offset, stored });
        Ok(length)
    }
}
