//! Declarators (C17 6.7.6).
//!
//! A declarator is read into a stack of derivations, the one nearest to the name first. They are
//! then applied to the specified type in the opposite order.

use super::Parser;
use super::specifiers::{Specifiers, qualifier};
use crate::c::ast::{Arithmetic, ExpressionId, Local, LocalId};
use crate::c::check::{Attributes, Storage};
use crate::c::diagnostics::Warning;
use crate::c::names::Name;
use crate::c::options::Standard;
use crate::c::scope::{Binding, Ordinary};
use crate::c::token::{Position, TokenKind};
use crate::c::types::{
    Length, MAX_FUNCTIONS_IN_TYPE, MAX_TYPE_DEPTH, MAX_TYPE_SIZE, Prototype, Qualifiers, Type,
};
use crate::c::unit::Checked;
use crate::entity::List;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    Abstract,
    /// The name is optional, and an array or function stands for a pointer.
    Parameter,
}

#[derive(Clone, Copy)]
pub(super) enum Derivation {
    Pointer(Qualifiers),
    /// The qualifiers, given if there are any or `static`, are for the pointer that a parameter becomes.
    Array(Option<ExpressionId>, Option<Qualifiers>),
    /// `[*]`
    UnspecifiedArray,
    /// With a run of `Parser::parameter_types`.
    Function(List, Prototype),
}

pub(super) struct Declarator {
    pub(super) name: Option<Name>,
    pub(super) position: Position,
    pub(super) ty: Type,
    /// With those of the specifiers.
    pub(super) attributes: Attributes,
    /// Whether it declares a function at file scope with the list in `Parser::parameters`.
    pub(super) can_be_defined: bool,
    has_unspecified_length: bool,
}

/// What a parameter list declared, kept for the function's body.
#[derive(Default)]
pub(super) struct Parameters {
    pub(super) locals: Vec<LocalId>,
    /// The identifier list of an old-style definition.
    pub(super) names: Vec<(Name, Position)>,
    pub(super) ordinary: Vec<Binding<Ordinary>>,
    pub(super) tags: Vec<Binding<Type>>,
    pub(super) sizes: Vec<ExpressionId>,
    /// Where there is a `[*]`.
    pub(super) unspecified_length: Option<Position>,
}

impl Parser<'_> {
    pub(super) fn declarator(
        &mut self,
        specifiers: &Specifiers,
        naming: Naming,
    ) -> Checked<Declarator> {
        let (first, first_parameter) = (self.derivations.len(), self.parameter_types.len());
        let mut declarator = Declarator {
            name: None,
            position: self.token.position,
            ty: specifiers.ty,
            attributes: specifiers.attributes,
            can_be_defined: false,
            has_unspecified_length: false,
        };
        self.derive(&mut declarator, naming, first)?;
        let (mut ty, at) = (declarator.ty, declarator.position);
        if let Some(size) = declarator.attributes.vector_size.take() {
            ty = self.in_mode(ty, declarator.attributes.mode.take(), at)?;
            ty = self.check.vector_type(ty, size, at)?;
        }
        for index in (first..self.derivations.len()).rev() {
            let is_parameter = naming == Naming::Parameter && index == first;
            declarator.has_unspecified_length |=
                matches!(self.derivations[index], Derivation::UnspecifiedArray);
            if declarator.has_unspecified_length && naming != Naming::Parameter {
                return self.fail(at, "only a parameter can be declared with '[*]'");
            }
            ty = self.apply(self.derivations[index], ty, is_parameter, at)?;
            if self.types().depth(ty) > MAX_TYPE_DEPTH {
                return self.check.unit.type_too_deep(at);
            }
            if self.types().function_count(ty) > MAX_FUNCTIONS_IN_TYPE {
                return self.check.unit.fail(
                    at,
                    format!("the type has more than {MAX_FUNCTIONS_IN_TYPE} function types in it"),
                );
            }
        }
        self.derivations.truncate(first);
        self.parameter_types.truncate(first_parameter);
        if naming == Naming::Parameter {
            ty = self.check.unit.types.adjusted_parameter(ty);
        }
        declarator.ty = self.in_mode(ty, declarator.attributes.mode.take(), at)?;
        Ok(declarator)
    }

    /// `{ * qualifiers } [ name | ( declarator ) ] { [ length ] | ( parameters ) }`
    fn derive(&mut self, declarator: &mut Declarator, naming: Naming, first: usize) -> Checked<()> {
        self.attributes(&mut declarator.attributes)?;
        let start = self.derivations.len();
        while self.eat(TokenKind::Star) {
            let qualifiers = self.qualifiers(&mut declarator.attributes)?;
            self.derivations.push(Derivation::Pointer(qualifiers));
        }
        let pointers = self.derivations.len() - start;
        if naming != Naming::Abstract && self.at(TokenKind::Identifier) {
            let name = self.advance();
            (declarator.name, declarator.position) = (Some(name.name()), name.position);
        } else if self.at(TokenKind::LeftParen)
            && (naming == Naming::Named || !self.opens_parameters())
        {
            self.parenthesized(|this| {
                this.nested(|this| this.derive(declarator, naming, first + pointers))
            })?;
        } else if naming == Naming::Named {
            return self.expected("a name to declare");
        }
        loop {
            self.attributes(&mut declarator.attributes)?;
            let derivation = if self.eat(TokenKind::LeftBracket) {
                self.array_suffix()?
            } else if self.at(TokenKind::LeftParen) {
                let is_nearest = self.derivations.len() == first + pointers;
                let keep = is_nearest && naming == Naming::Named && self.check.at_file_scope();
                declarator.can_be_defined |= keep;
                self.parenthesized(|this| this.nested(|this| this.parameter_list(keep)))?
            } else {
                break;
            };
            self.derivations.push(derivation);
        }
        // The pointers bind less tightly than all that followed them.
        self.derivations[start..start + pointers].reverse();
        self.derivations[start..].rotate_left(pointers);
        Ok(())
    }

    /// Whether the current parenthesis opens a parameter list rather than an inner declarator.
    fn opens_parameters(&mut self) -> bool {
        let next = self.peek();
        matches!(next.kind, TokenKind::RightParen | TokenKind::Ellipsis)
            || next.kind != TokenKind::Attribute && self.starts_declaration(next)
    }

    fn qualifiers(&mut self, attributes: &mut Attributes) -> Checked<Qualifiers> {
        let mut all = Qualifiers::NONE;
        loop {
            self.attributes(attributes)?;
            let Some(one) = qualifier(self.token.kind) else { return Ok(all) };
            all = all.union(one);
            self.advance();
        }
    }

    /// `[static] qualifiers [static] [length | *] ]`
    fn array_suffix(&mut self) -> Checked<Derivation> {
        let is_static = self.eat(TokenKind::Static);
        let qualifiers = self.qualifiers(&mut Attributes::default())?;
        let is_static = is_static || self.eat(TokenKind::Static);
        let qualifiers = (is_static || qualifiers != Qualifiers::NONE).then_some(qualifiers);
        let derivation = if self.at(TokenKind::RightBracket) && !is_static {
            Derivation::Array(None, qualifiers)
        } else if self.at(TokenKind::Star) && self.peek().kind == TokenKind::RightBracket {
            self.advance();
            Derivation::UnspecifiedArray
        } else {
            let length = self.assignment()?;
            Derivation::Array(Some(self.check.value(length)?), qualifiers)
        };
        self.expect(TokenKind::RightBracket)?;
        Ok(derivation)
    }

    /// The inside of a function declarator. `keep` asks for it to be saved in `parameters`.
    fn parameter_list(&mut self, keep: bool) -> Checked<Derivation> {
        let (first, first_size) = (self.parameter_types.len(), self.sizes.len());
        if keep {
            self.parameters.locals.clear();
            self.parameters.names.clear();
            self.parameters.unspecified_length = None;
        }
        self.check.open_scope();
        let has_names = self.at(TokenKind::Identifier)
            && !self.starts_type(self.token)
            && !self.at_unknown_type();
        let prototype = if has_names {
            self.identifier_list(keep)?
        } else if !self.at(TokenKind::RightParen) {
            self.parameter_declarations(keep)?
        } else if self.options.standard >= Standard::C23 {
            Prototype::Fixed
        } else {
            Prototype::Absent
        };
        if keep {
            self.check.ordinary.here().clone_into(&mut self.parameters.ordinary);
            self.check.tags.here().clone_into(&mut self.parameters.tags);
            self.sizes[first_size..].clone_into(&mut self.parameters.sizes);
        }
        for tag in self.check.tags.here() {
            let message = "the tag '{}' is declared in a parameter list, and unknown outside it";
            self.check.unit.warn_about(Warning::Visibility, tag.position, message, tag.name);
        }
        self.sizes.truncate(first_size);
        self.check.close_scope();
        Ok(Derivation::Function(List::since(first, &self.parameter_types), prototype))
    }

    fn identifier_list(&mut self, keep: bool) -> Checked<Prototype> {
        if !keep {
            self.warn_of_identifier_list(self.token.position);
        }
        loop {
            let name = self.identifier()?;
            self.parameters.names.extend(keep.then_some(name));
            if !self.eat(TokenKind::Comma) {
                return Ok(Prototype::Absent);
            }
        }
    }

    /// Only a definition can have one (C17 6.7.6.3p3).
    pub(super) fn warn_of_identifier_list(&mut self, at: Position) {
        let message = "the parameters have names but no types, and this is not a definition";
        self.check.unit.warn(Warning::ImplicitInt, at, message);
    }

    fn parameter_declarations(&mut self, keep: bool) -> Checked<Prototype> {
        let first = self.parameter_types.len();
        if self.at(TokenKind::Ellipsis) && self.options.standard < Standard::C23 {
            return self.fail(self.token.position, "before C23, '...' must follow a parameter");
        }
        while !self.eat(TokenKind::Ellipsis) {
            if !self.starts_declaration(self.token)
                && !self.at_attribute()
                && !self.at_unknown_type()
            {
                return self.expected("the type of a parameter");
            }
            let specifiers = self.specifiers(Attributes::default())?;
            let declarator = self.declarator(&specifiers, Naming::Parameter)?;
            let is_alone = self.parameter_types.len() == first && self.at(TokenKind::RightParen);
            if declarator.ty == Type::VOID
                && declarator.name.is_none()
                && is_alone
                && specifiers.storage.is_none()
            {
                return Ok(Prototype::Fixed);
            }
            let local = self.declare_parameter(&specifiers, &declarator)?;
            self.parameter_types.push(declarator.ty);
            if keep {
                self.parameters.locals.push(local);
                let star = declarator.has_unspecified_length.then_some(declarator.position);
                self.parameters.unspecified_length = self.parameters.unspecified_length.or(star);
            }
            if !self.eat(TokenKind::Comma) {
                return Ok(Prototype::Fixed);
            }
        }
        Ok(Prototype::Variadic)
    }

    pub(super) fn declare_parameter(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Checked<LocalId> {
        let Declarator { name, position, ty, .. } = *declarator;
        if self.types().is_void(ty) {
            return self.fail(position, "a parameter cannot have the type 'void'");
        } else if ty.is_in_segment() {
            return self.fail(position, "a parameter cannot be in a segment");
        }
        self.check_alignment(specifiers, ty, false, position)?;
        let is_register = specifiers.storage == Some(Storage::Register);
        self.warn_of_function_specifiers(specifiers, position);
        if specifiers.storage.is_some() && !is_register || specifiers.is_thread_local {
            return self.fail(position, "the only storage class for a parameter is 'register'");
        }
        let is_unused = !declarator.attributes.maybe_unused;
        let local = self.check.body.locals.push(Local {
            is_register,
            is_unused,
            ..Local::new(ty, position)
        });
        if let Some(name) = name {
            self.check.bind_once(name, Ordinary::Local(local), position)?;
        }
        Ok(local)
    }

    fn apply(
        &mut self,
        derivation: Derivation,
        ty: Type,
        is_parameter: bool,
        at: Position,
    ) -> Checked<Type> {
        let unit = &mut self.check.unit;
        match derivation {
            Derivation::Pointer(qualifiers)
                if qualifiers.contains(Qualifiers::RESTRICT) && unit.types.is_function(ty) =>
            {
                unit.fail(at, "a pointer to a function cannot be 'restrict'")
            }
            Derivation::Pointer(qualifiers) => Ok(unit.types.pointer_to(ty).qualified(qualifiers)),
            Derivation::Function(..) if unit.types.is_array(ty) || unit.types.is_function(ty) => {
                unit.fail_on_type(at, "a function cannot return '{}'", ty)
            }
            Derivation::Function(parameters, prototype) => {
                let parameters = self.parameter_types[parameters.range()].iter().copied();
                Ok(unit.types.function_returning(ty, parameters, prototype))
            }
            _ if !unit.types.is_complete(ty) => unit.fail_on_type(
                at,
                "an array cannot have elements of the incomplete type '{}'",
                ty,
            ),
            Derivation::Array(length, qualifiers) if is_parameter => {
                self.array_of(ty, length, at)?;
                Ok(self.check.unit.types.pointer_to(ty).qualified(qualifiers.unwrap_or_default()))
            }
            Derivation::Array(length, None) => self.array_of(ty, length, at),
            Derivation::Array(..) => {
                unit.fail(at, "only a parameter can have 'static' or qualifiers in '[]'")
            }
            Derivation::UnspecifiedArray => {
                let size = self.check.temporary(Type::SIZE, at);
                Ok(self.check.unit.types.array_of(ty, Length::Variable(size)))
            }
        }
    }

    fn array_of(
        &mut self,
        element: Type,
        length: Option<ExpressionId>,
        at: Position,
    ) -> Checked<Type> {
        let check = &mut self.check;
        let Some(length) = length else {
            return Ok(check.unit.types.array_of(element, Length::Unknown));
        };
        if !check.types().is_integer(check.ty(length)) {
            return check.unit.fail(at, "the length of an array must be an integer");
        }
        let length = match (
            check.unit.evaluator(&check.body).integer(length),
            check.types().size(element),
        ) {
            (Some(..0), _) => return check.unit.fail(at, "the length of the array is negative"),
            (Some(count), Some(size)) if count > (MAX_TYPE_SIZE / size.max(1)).into() => {
                return check.unit.fail(at, "the array is too large");
            }
            (Some(count), Some(_)) => Length::Known(count as u64),
            _ if check.at_file_scope() => {
                return check
                    .unit
                    .fail(at, "the length of an array at file scope must be a constant");
            }
            _ => {
                let (count, each) =
                    (check.convert(length, Type::SIZE), check.size_of_type(element, at)?);
                let bytes = check.arithmetic(Arithmetic::Multiply, count, each, at)?;
                let size = check.temporary(Type::SIZE, at);
                self.sizes.push(check.store_local(size, bytes));
                Length::Variable(size)
            }
        };
        Ok(check.unit.types.array_of(element, length))
    }
}
