//! Expressions that designate objects, and the operators that ask about them.

use super::Checker;
use crate::c::ast::{Arithmetic, ExpressionId, ExpressionKind};
use crate::c::diagnostics::Warning;
use crate::c::globals::{Global, GlobalId, Origin};
use crate::c::names::Name;
use crate::c::scope::Ordinary;
use crate::c::token::Position;
use crate::c::types::{Member, Qualifiers, Type};
use crate::c::unit::{Checked, Reported};
use crate::entity::List;

impl Checker<'_> {
    /// An identifier that is used as an expression.
    pub(crate) fn identifier(&mut self, name: Name, at: Position) -> Checked<ExpressionId> {
        match self.ordinary.find(name) {
            Some(Ordinary::Local(local)) => {
                self.body.locals[local].is_unused = false;
                Ok(self.local(local, at))
            }
            Some(Ordinary::Global(global)) => {
                self.warn_of_mention(global, name, at);
                Ok(self.global(global, at))
            }
            Some(Ordinary::Enumerator(bits, ty)) => Ok(self.integer(bits.into(), ty, at)),
            Some(Ordinary::Allocated(pointer)) => {
                let pointer = self.load_local(pointer, at);
                self.dereference(pointer, at)
            }
            Some(Ordinary::Typedef(_)) => {
                self.unit.fail_about(at, "expected an expression, but '{}' is a type", name)
            }
            Some(Ordinary::Undeclared) => Err(Reported),
            None if matches!(name, Name::FUNC | Name::FUNCTION | Name::PRETTY_FUNCTION) => {
                Ok(self.function_name(at))
            }
            None => {
                self.ordinary.bind(name, Ordinary::Undeclared, at);
                self.unit.fail_about(at, "'{}' is not declared", name)
            }
        }
    }

    fn warn_of_mention(&mut self, id: GlobalId, name: Name, at: Position) {
        let is_deprecated = |id| self.unit.globals[id].advice.is_deprecated;
        if is_deprecated(id) && !self.function.is_some_and(is_deprecated) {
            self.unit.warn_about(Warning::Deprecated, at, "'{}' is deprecated", name);
        }
        if let Origin::Internal(_) = self.unit.globals[id].origin {
            self.note_static_in_inline(name, at);
        }
    }

    /// `__func__` or one of its GNU synonyms. Every mention in a function is the same object.
    pub(super) fn function_name(&mut self, at: Position) -> ExpressionId {
        let string = self.function_name.unwrap_or_else(|| {
            let name = self.function.and_then(|function| self.unit.globals[function].name());
            let text = name.map_or("", |name| self.unit.text(name)).to_owned();
            self.string(text.into_bytes(), Type::CHAR.qualified(Qualifiers::CONST), at)
        });
        self.function_name = Some(string);
        self.global(string, at)
    }

    /// The string literal that an expression is, if it is one.
    pub(crate) fn as_string(&self, id: ExpressionId) -> Option<GlobalId> {
        match self.kind(id) {
            ExpressionKind::Global(global)
                if self.unit.globals[global].origin == Origin::String =>
            {
                Some(global)
            }
            _ => None,
        }
    }

    /// What a chain of member selections starts from.
    pub(super) fn outermost(&self, mut id: ExpressionId) -> ExpressionKind {
        while let ExpressionKind::Member { record, .. } | ExpressionKind::BitField { record, .. } =
            self.kind(id)
        {
            id = record;
        }
        self.kind(id)
    }

    pub(super) fn is_lvalue(&self, id: ExpressionId) -> bool {
        self.outermost(id).is_place()
    }

    pub(crate) fn address_of(
        &mut self,
        place: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        match (self.kind(place), self.outermost(place)) {
            (_, outermost) if !outermost.is_place() => {
                self.unit.fail(at, "the operand of '&' is not an lvalue")
            }
            (ExpressionKind::BitField { .. }, _) => {
                self.unit.fail(at, "cannot take the address of a bit-field")
            }
            (_, ExpressionKind::Local(local)) if self.body.locals[local].is_register => {
                self.unit.fail(at, "cannot take the address of a register variable")
            }
            _ if self.ty(place).is_reversed() && !self.types().is_array(self.ty(place)) => {
                self.unit.fail(at, "cannot take the address of a big-endian member")
            }
            _ => Ok(self.address_of_place(place, at)),
        }
    }

    pub(crate) fn address_of_place(&mut self, place: ExpressionId, at: Position) -> ExpressionId {
        let pointer = self.unit.types.pointer_to(self.ty(place));
        self.add(ExpressionKind::Address(place), pointer, at)
    }

    pub(crate) fn dereference(
        &mut self,
        pointer: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let pointer = self.value(pointer)?;
        match self.types().pointee(self.ty(pointer)) {
            Some(target) => Ok(self.add(ExpressionKind::Dereference(pointer), target, at)),
            None => self.unit.fail_on_type(
                at,
                "cannot dereference a value of type '{}'",
                self.ty(pointer),
            ),
        }
    }

    /// Unlike any other operator, a subscript takes a `register` array, as in gcc.
    fn subscripted(&mut self, array: ExpressionId) -> Checked<ExpressionId> {
        match self.types().element(self.ty(array)) {
            Some(element) => Ok(self.decay(array, element)),
            None => self.value(array),
        }
    }

    pub(crate) fn subscript(
        &mut self,
        array: ExpressionId,
        index: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        if let Some(vector) = self.vector_in(array) {
            return self.lane(array, vector, index, at);
        }
        let (array, index) = (self.subscripted(array)?, self.value(index)?);
        let types = self.types();
        let target = types.pointee(self.ty(array)).or(types.pointee(self.ty(index)));
        if target.is_none_or(|target| types.is_function(target)) {
            return self.unit.fail_on_type(
                at,
                "cannot subscript a value of type '{}'",
                self.ty(array),
            );
        }
        let pointer = self.arithmetic(Arithmetic::Add, array, index, at)?;
        self.dereference(pointer, at)
    }

    pub(crate) fn find_member(&mut self, ty: Type, name: Name, at: Position) -> Checked<Member> {
        if let Some(member) = self.types().member(ty, name) {
            return Ok(member);
        }
        let reason = match self.types().as_record(ty) {
            None => ": it is not a structure or union",
            Some(record) if record.size.is_none() => ": it is incomplete",
            Some(_) => "",
        };
        let (ty, name) = (self.unit.describe(ty), self.unit.text(name));
        self.unit.fail(at, format!("'{ty}' has no member named '{name}'{reason}"))
    }

    /// The same place as `offset` bytes into `record`, but not in terms of a member.
    fn flattened(&self, record: ExpressionId, offset: u64) -> (ExpressionId, u64) {
        match self.kind(record) {
            ExpressionKind::Member { record, offset: outer, .. } => (record, outer + offset),
            _ => (record, offset),
        }
    }

    /// Part number `index` of a complex number or vector, whose parts have the type `part`.
    pub(super) fn part_of(
        &mut self,
        whole: ExpressionId,
        part: Type,
        index: u64,
        at: Position,
    ) -> ExpressionId {
        let size = self.types().size(part).unwrap_or(1);
        let (record, offset) = self.flattened(whole, index * size);
        let kind = ExpressionKind::Member { record, offset, alignment_log2: size.ilog2() as u8 };
        self.add(kind, part.qualified(self.ty(whole).qualifiers()), at)
    }

    /// `record.name`
    pub(crate) fn member(
        &mut self,
        record: ExpressionId,
        name: Name,
        at: Position,
    ) -> Checked<ExpressionId> {
        let member = self.find_member(self.ty(record), name, at)?;
        let (record, offset) = self.flattened(record, member.offset);
        let alignment_log2 = member.alignment.ilog2() as u8;
        let kind = match member.bit_field {
            Some(field) => ExpressionKind::BitField { record, offset, field },
            None => ExpressionKind::Member { record, offset, alignment_log2 },
        };
        Ok(self.add(kind, member.ty, at))
    }

    pub(crate) fn compound_literal(
        &mut self,
        ty: Type,
        initializers: List,
        is_static: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        if is_static {
            let global = self.unit.globals.push(Global::new(Origin::CompoundLiteral, ty, at));
            self.initialize_global(global, initializers)?;
            return Ok(self.global(global, at));
        }
        let local = self.temporary(ty, at);
        Ok(self.add(ExpressionKind::CompoundLiteral(local, initializers), ty, at))
    }

    pub(crate) fn size_of_type(&mut self, ty: Type, at: Position) -> Checked<ExpressionId> {
        match (self.types().stride(ty), self.types().variable_size(ty)) {
            (Some(size), _) => Ok(self.integer(size.into(), Type::SIZE, at)),
            (_, Some(size)) => Ok(self.load_local(size, at)),
            _ => self.unit.fail_on_type(at, "the incomplete type '{}' has no size", ty),
        }
    }

    /// The operand is evaluated only if it is a variable length array.
    pub(crate) fn size_of(&mut self, operand: ExpressionId, at: Position) -> Checked<ExpressionId> {
        if let ExpressionKind::BitField { .. } = self.kind(operand) {
            return self.unit.fail(at, "cannot take the size of a bit-field");
        }
        let size = self.size_of_type(self.ty(operand), at)?;
        match self.types().variable_size(self.ty(operand)) {
            Some(_) => self.comma(operand, size),
            None => Ok(size),
        }
    }

    pub(crate) fn alignment_of_type(&mut self, ty: Type, at: Position) -> Checked<u32> {
        let element = self.types().innermost_element(ty);
        match self.types().stride(element) {
            Some(_) => Ok(self.types().alignment(ty)),
            None => self.unit.fail_on_type(at, "the incomplete type '{}' has no alignment", ty),
        }
    }

    /// GNU's `__alignof__ expression`, which sees what the declaration of the object says.
    pub(crate) fn alignment_of(&mut self, operand: ExpressionId, at: Position) -> Checked<u32> {
        let requested = match self.kind(operand) {
            ExpressionKind::BitField { .. } => {
                return self.unit.fail(at, "cannot take the alignment of a bit-field");
            }
            ExpressionKind::Member { alignment_log2, .. } => return Ok(1 << alignment_log2),
            ExpressionKind::Local(local) => self.body.locals[local].alignment,
            ExpressionKind::Global(global) => self.unit.globals[global].alignment,
            _ => None,
        };
        Ok(self.alignment_of_type(self.ty(operand), at)?.max(requested.unwrap_or(1)))
    }
}
