//! Structures, unions and enumerations (C17 6.7.2.1 to 6.7.2.3).

use super::Parser;
use super::declarator::Naming;
use super::specifiers::Specifiers;
use crate::c::check::Attributes;
use crate::c::diagnostics::Warning;
use crate::c::names::Name;
use crate::c::options::Standard;
use crate::c::scope::Ordinary;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{
    DeclaredMember, Integer, LayoutError, LayoutOptions, Mode, Qualifiers, RecordId, RecordKind,
    Type, TypeKind,
};
use crate::c::unit::Checked;

/// The members of a record that is being defined, and where each is declared.
#[derive(Default)]
struct Members {
    declared: Vec<DeclaredMember>,
    positions: Vec<Position>,
}

impl Parser<'_> {
    /// `keyword [attributes] [tag]`: the type that it refers to or declares.
    fn tag(&mut self, attributes: &mut Attributes) -> Checked<Type> {
        let kind = match self.advance().kind {
            TokenKind::Struct => Some(RecordKind::Struct),
            TokenKind::Union => Some(RecordKind::Union),
            _ => None,
        };
        self.attributes(attributes)?;
        let at = self.token.position;
        let is_anonymous =
            self.at(TokenKind::LeftBrace) || kind.is_none() && self.at(TokenKind::Colon);
        let tag = if is_anonymous { None } else { Some(self.identifier()?.0) };
        if let Some(tag) = tag {
            let earlier = match self.token.kind {
                TokenKind::LeftBrace | TokenKind::Semicolon => {
                    self.check.tags.find_here(tag).map(|binding| binding.meaning)
                }
                _ => self.check.tags.find(tag),
            };
            match earlier {
                Some(ty) if self.types().as_record(ty).map(|it| it.kind) == kind => return Ok(ty),
                Some(ty) => return self.check.unit.fail_on_type(at, "the tag belongs to '{}'", ty),
                None => {}
            }
        }
        let types = &mut self.check.unit.types;
        let ty = match kind {
            Some(kind) => types.new_record(kind, tag).1,
            None => types.new_enum(tag),
        };
        if let Some(tag) = tag {
            self.check.tags.bind(tag, ty, at);
        }
        Ok(ty)
    }

    /// `(struct | union) [tag] [{ members }]`
    pub(super) fn record(&mut self) -> Checked<Type> {
        let (at, mut attributes) = (self.token.position, Attributes::default());
        let ty = self.tag(&mut attributes)?;
        let (TokenKind::LeftBrace, TypeKind::Record(id)) = (self.token.kind, self.types().kind(ty))
        else {
            return Ok(ty);
        };
        if std::mem::replace(&mut self.check.unit.types.record_mut(id).is_defined, true) {
            return self.check.unit.fail_on_type(at, "redefinition of '{}'", ty);
        }
        self.advance();
        let mut members = Members::default();
        while !self.at(TokenKind::RightBrace) && !self.at(TokenKind::End) {
            self.recovering(|this| this.member_declaration(&mut members));
        }
        let maximum_member_alignment = self.packing.limit;
        self.expect(TokenKind::RightBrace)?;
        self.attributes(&mut attributes)?;
        let Attributes { packed, alignment, .. } = attributes;
        if attributes.is_big_endian {
            self.reverse_members(&mut members)?;
        }
        self.complete_record(
            id,
            &members,
            LayoutOptions { packed, alignment, maximum_member_alignment },
            at,
        )?;
        if attributes.transparent_union {
            self.check.unit.types.make_transparent(ty);
        }
        Ok(ty)
    }

    /// Carries out `scalar_storage_order`, which leaves pointers, vectors and inner records alone.
    fn reverse_members(&mut self, members: &mut Members) -> Checked<()> {
        for (member, &at) in members.declared.iter_mut().zip(&members.positions) {
            let (types, scalar) = (self.types(), self.types().innermost_element(member.ty));
            if !types.is_arithmetic(scalar)
                || types.size(scalar) == Some(1) && member.width.is_none()
            {
                continue;
            }
            if types.is_complex(scalar) || types.size(scalar) > Some(8) || scalar.is_atomic() {
                return self.check.unit.fail_on_type(
                    at,
                    "a big-endian '{}' is not supported",
                    scalar,
                );
            }
            member.ty = member.ty.qualified(Qualifiers::REVERSED);
        }
        Ok(())
    }

    fn complete_record(
        &mut self,
        id: RecordId,
        members: &Members,
        options: LayoutOptions,
        at: Position,
    ) -> Checked<()> {
        let count = members.declared.len();
        let is_struct = self.types().record(id).kind == RecordKind::Struct;
        for (index, (member, &at)) in members.declared.iter().zip(&members.positions).enumerate() {
            let is_named = |it: &DeclaredMember| it.name.is_some() || it.width.is_none();
            if self.types().is_flexible(member.ty)
                && !(is_struct
                    && index + 1 == count
                    && members.declared[..index].iter().any(is_named))
            {
                let message = "a flexible array must be the last of several members of a structure";
                self.check.unit.report(at, message);
            }
        }
        match self.check.unit.types.lay_out(id, &members.declared, options) {
            Ok(()) => Ok(()),
            Err(LayoutError::TooLarge) => self.fail(at, "the type is too large"),
            Err(LayoutError::TooDeep) => self.check.unit.type_too_deep(at),
            Err(LayoutError::Duplicate(index, name)) => {
                self.check.unit.fail_about(members.positions[index], "duplicate member '{}'", name)
            }
        }
    }

    /// `specifiers [member {, member}] ;`
    fn member_declaration(&mut self, members: &mut Members) -> Checked<()> {
        while self.eat(TokenKind::Extension) {}
        match self.token.kind {
            TokenKind::Semicolon => return self.expect(TokenKind::Semicolon),
            TokenKind::StaticAssert => return self.static_assertion(),
            _ => {}
        }
        let is_typedef_name = self.at(TokenKind::Identifier);
        let specifiers = self.type_specifiers()?;
        let can_be_anonymous = self.types().as_record(specifiers.ty).is_some_and(|record| {
            self.options.ms_extensions || record.tag.is_none() && !is_typedef_name
        });
        if self.at(TokenKind::Semicolon) && !can_be_anonymous {
            self.check.unit.warn(
                Warning::MissingDeclarations,
                self.token.position,
                "no member is declared",
            );
            return self.expect(TokenKind::Semicolon);
        }
        loop {
            let (member, at) = self.member(&specifiers)?;
            members.declared.push(member);
            members.positions.push(at);
            if !self.eat(TokenKind::Comma) {
                break;
            }
            if self.at(TokenKind::Semicolon) {
                return self.expected("a member");
            }
        }
        // gcc lets the last semicolon be left out.
        if self.at(TokenKind::RightBrace) { Ok(()) } else { self.expect(TokenKind::Semicolon) }
    }

    /// `[declarator] [: width]`
    fn member(&mut self, specifiers: &Specifiers) -> Checked<(DeclaredMember, Position)> {
        let is_unnamed = self.at(TokenKind::Colon) || self.at(TokenKind::Semicolon);
        let declarator =
            self.declarator(specifiers, if is_unnamed { Naming::Abstract } else { Naming::Named })?;
        let (name, ty, at) = (declarator.name, declarator.ty, declarator.position);
        let mut attributes = declarator.attributes;
        if self.types().is_variably_modified(ty) {
            return self.check.unit.unsupported(at, "a member of variable size");
        }
        if !self.types().is_complete(ty) && !self.types().is_flexible(ty) {
            return self.check.unit.fail_on_type(
                at,
                "a member cannot have the incomplete type '{}'",
                ty,
            );
        }
        let width = if self.eat(TokenKind::Colon) {
            Some(self.bit_field_width(name, ty, at)?)
        } else {
            None
        };
        self.attributes(&mut attributes)?;
        self.check_alignment(specifiers, ty, width.is_none(), at)?;
        let Attributes { packed, alignment, .. } = attributes;
        Ok((DeclaredMember { name, ty, width, packed, alignment }, at))
    }

    fn bit_field_width(&mut self, name: Option<Name>, ty: Type, at: Position) -> Checked<u8> {
        let width = self.integer_constant("the width of a bit-field")?;
        let Some(integer) = self.types().as_integer(ty).filter(|_| !ty.is_atomic()) else {
            return self.check.unit.fail_on_type(at, "a bit-field cannot have the type '{}'", ty);
        };
        match width {
            ..0 => self.fail(at, "the width of the bit-field is negative"),
            0 if name.is_some() => self.fail(at, "a bit-field of width 0 cannot have a name"),
            _ if width > integer.width().into() => {
                self.fail(at, "the bit-field is wider than its type")
            }
            _ => Ok(width as u8),
        }
    }

    /// `enum [tag] [: type] [{ enumerators }]`
    pub(super) fn enumeration(&mut self) -> Checked<Type> {
        let (at, mut attributes) = (self.token.position, Attributes::default());
        let ty = self.tag(&mut attributes)?;
        let TypeKind::Enum(id) = self.types().kind(ty) else { return Ok(ty) };
        let fixed = self.underlying_type()?;
        if self.at(TokenKind::LeftBrace) && !self.check.unit.types.define_enum(id) {
            return self.check.unit.fail_on_type(at, "redefinition of '{}'", ty);
        }
        if fixed.is_some()
            && self.types().as_integer(ty).is_some_and(|earlier| Some(earlier) != fixed)
        {
            return self.check.unit.fail_on_type(at, "'{}' had another underlying type", ty);
        }
        if let Some(fixed) = fixed {
            self.check.unit.types.complete_enum(id, fixed);
        }
        if !self.eat(TokenKind::LeftBrace) {
            return Ok(ty);
        }
        let enumerators = self.enumerators(fixed)?;
        self.attributes(&mut attributes)?;
        let model = self.types().model;
        let holds_all =
            |it: &Integer| enumerators.iter().all(|(_, value)| it.can_represent(*value, &model));
        let is_signed = enumerators.iter().any(|&(_, value)| value < 0);
        let least_size = attributes
            .mode
            .and_then(Mode::integer_size)
            .unwrap_or(if attributes.packed || self.options.short_enums { 1 } else { 4 });
        let sizes = [1, 2, 4, 8].into_iter().filter(|&size| size >= least_size.into());
        let smallest = sizes.filter_map(|size| Integer::of_size(size, is_signed)).find(holds_all);
        let Some(underlying) = fixed.or(smallest).filter(holds_all) else {
            return self.fail(at, "the values of the enumeration do not fit its type");
        };
        self.check.unit.types.complete_enum(id, underlying);
        for &(name, value) in &enumerators {
            if fixed.is_some() || !Integer::Int.can_represent(value, &model) {
                self.check.ordinary.update(name, Ordinary::Enumerator(value as u64, ty));
            }
        }
        self.check.unit.types.set_enumerators(id, enumerators);
        Ok(ty)
    }

    /// C23's `: type`
    fn underlying_type(&mut self) -> Checked<Option<Integer>> {
        if !self.at(TokenKind::Colon) {
            return Ok(None);
        }
        let next = self.peek();
        if !self.starts_type(next) {
            return Ok(None);
        }
        self.advance();
        let ty = self.type_specifiers()?.ty;
        match self.types().kind(ty) {
            TypeKind::Integer(integer) if integer.size() <= 8 => Ok(Some(integer)),
            _ => self.check.unit.fail_on_type(
                next.position,
                "an enumeration cannot be based on '{}'",
                ty,
            ),
        }
    }

    /// `name [= constant] {, name [= constant]} [,] }`
    fn enumerators(&mut self, fixed: Option<Integer>) -> Checked<Vec<(Name, i128)>> {
        let mut enumerators = Vec::new();
        let (mut value, model) = (0, self.types().model);
        loop {
            let (name, at) = self.identifier()?;
            self.skip_attributes()?;
            if self.eat(TokenKind::Equal) {
                value = self.integer_constant("the value of an enumerator")?;
            } else if value == 1 << 31 && fixed.is_none() && self.options.standard < Standard::C23 {
                return self.check.unit.fail_about(at, "the value of '{}' overflows", name);
            }
            let candidates =
                [Integer::Int, Integer::UnsignedInt, Integer::Long, Integer::UnsignedLong];
            let Some(ty) =
                fixed.into_iter().chain(candidates).find(|it| it.can_represent(value, &model))
            else {
                return self.check.unit.fail_about(at, "the value of '{}' is too large", name);
            };
            self.check.bind_once(
                name,
                Ordinary::Enumerator(value as u64, Type::integer(ty)),
                at,
            )?;
            enumerators.push((name, value));
            value += 1;
            if !self.eat(TokenKind::Comma) || self.at(TokenKind::RightBrace) {
                self.expect(TokenKind::RightBrace)?;
                return Ok(enumerators);
            }
        }
    }
}
