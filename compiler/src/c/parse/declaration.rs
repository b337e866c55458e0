//! Declarations at file scope and in blocks (C17 6.7 and 6.9).

use super::Parser;
use super::declarator::{Declarator, Naming};
use super::specifiers::Specifiers;
use crate::c::ast::{Arithmetic, Initializer, Intrinsic, LocalId, Statement, Stored};
use crate::c::check::{Attributes, Declaration, Storage};
use crate::c::diagnostics::Warning;
use crate::c::globals::{Definition, GlobalId};
use crate::c::scope::Ordinary;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{DataModel, Type, TypeKind};
use crate::c::unit::Checked;
use crate::entity::List;

impl Parser<'_> {
    /// Gives the function, if it is a function definition.
    pub(super) fn external_declaration(&mut self) -> Checked<Option<GlobalId>> {
        self.check.set_function(None);
        self.is_static = false;
        while self.eat(TokenKind::Extension) {}
        match self.token.kind {
            TokenKind::Semicolon => self.expect(TokenKind::Semicolon).map(|()| None),
            TokenKind::Asm => self.file_scope_asm().map(|()| None),
            _ => self.declaration(Attributes::default()),
        }
    }

    /// `specifiers [declarator [= initializer] {, declarator [= initializer]}] ;`, or a function
    /// definition, which is then given. `attributes` came before it.
    pub(super) fn declaration(&mut self, attributes: Attributes) -> Checked<Option<GlobalId>> {
        if self.at(TokenKind::StaticAssert) {
            return self.static_assertion().map(|()| None);
        }
        let first_size = self.sizes.len();
        let specifiers = self.specifiers(attributes)?;
        if self.at(TokenKind::Semicolon) {
            self.warn_of_empty_declaration(specifiers.ty);
        }
        let mut is_first = true;
        while !(is_first && self.at(TokenKind::Semicolon)) {
            let declarator = self.declarator(&specifiers, Naming::Named)?;
            self.evaluate_sizes(first_size);
            let has_body = self.at(TokenKind::LeftBrace) || self.starts_declaration(self.token);
            let can_be_defined = declarator.can_be_defined && is_first;
            let declaration = self.complete_declarator(&specifiers, declarator)?;
            if has_body && can_be_defined {
                return self.function_definition(declaration).map(Some);
            } else if has_body
                && self.types().is_function(declaration.ty)
                && !self.check.at_file_scope()
            {
                return self.check.unit.unsupported(declaration.position, "a nested function");
            }
            if let Some(&(_, at)) = self.parameters.names.first().filter(|_| can_be_defined) {
                self.warn_of_identifier_list(at);
            }
            if specifiers.is_inferred {
                self.inferred_declaration(declaration)?;
            } else {
                self.declare(declaration)?;
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
            is_first = false;
        }
        self.evaluate_sizes(first_size);
        self.expect(TokenKind::Semicolon).map(|()| None)
    }

    /// A declaration without declarators must declare a tag or enumerators (C17 6.7p2).
    fn warn_of_empty_declaration(&mut self, ty: Type) {
        let declares = match self.types().kind(ty) {
            TypeKind::Record(id) => self.types().record(id).tag.is_some(),
            kind => matches!(kind, TypeKind::Enum(_)),
        };
        if !declares {
            let at = self.token.position;
            self.check.unit.warn(Warning::MissingDeclarations, at, "nothing is declared");
        }
    }

    pub(super) fn evaluate_sizes(&mut self, first: usize) {
        self.statements.extend(self.sizes.drain(first..).map(Statement::Evaluate));
    }

    /// `[asm ( name )] [attributes]`
    fn complete_declarator(
        &mut self,
        specifiers: &Specifiers,
        declarator: Declarator,
    ) -> Checked<Declaration> {
        let Declarator { name, position, ty, mut attributes, .. } = declarator;
        let Some(name) = name else { return self.expected("a name to declare") };
        let mut assembler_name = None;
        if self.eat(TokenKind::Asm) {
            assembler_name = Some(self.parenthesized(Self::plain_string)?.into());
            self.attributes(&mut attributes)?;
        }
        let Specifiers { storage, is_inline, is_thread_local, .. } = *specifiers;
        let (is_function, at_file_scope) =
            (self.types().is_function(ty), self.check.at_file_scope());
        let is_object =
            !is_function && !matches!(storage, Some(Storage::Typedef | Storage::Register));
        self.check_alignment(specifiers, ty, is_object, position)?;
        let is_main = is_inline && self.check.unit.text(name) == "main";
        if !is_function || is_main || storage == Some(Storage::Typedef) {
            self.warn_of_function_specifiers(specifiers, position);
        }
        let problem = match storage {
            Some(Storage::Register) if at_file_scope && assembler_name.is_some() => {
                Some("'{}' is a global register variable, which is not supported")
            }
            Some(Storage::Auto | Storage::Register) if at_file_scope || is_function => {
                Some("'{}' cannot be 'auto' or 'register'")
            }
            Some(Storage::Static) if is_function && !at_file_scope => {
                Some("the function '{}' cannot be declared 'static' in a block")
            }
            Some(Storage::Static | Storage::Extern) if is_thread_local && !is_function => None,
            _ if is_thread_local && (is_function || !at_file_scope || storage.is_some()) => {
                Some("'{}' cannot be thread-local")
            }
            _ => None,
        };
        if let Some(problem) = problem {
            return self.check.unit.fail_about(position, problem, name);
        }
        attributes.linking.is_thread_local = is_thread_local;
        Ok(Declaration { name, position, ty, storage, is_inline, attributes, assembler_name })
    }

    /// Declares one name, and reads its initializer.
    fn declare(&mut self, declaration: Declaration) -> Checked<()> {
        let Declaration { name, position, ty, storage, .. } = declaration;
        let at_file_scope = self.check.at_file_scope();
        if self.types().is_variably_modified(ty) {
            self.enter_region(None);
        }
        let is_extern = storage == Some(Storage::Extern);
        if storage == Some(Storage::Typedef) {
            self.check.declare_typedef(&declaration)?;
        } else if self.types().is_function(ty)
            || is_extern && !(at_file_scope && self.at(TokenKind::Equal))
        {
            self.check.declare_linked(declaration)?;
        } else if at_file_scope {
            let global = self.check.declare_linked(declaration)?;
            return self.define_static(global, position);
        } else if self.types().variable_size(ty).is_some() {
            self.variable_length_array(&declaration)?;
        } else if storage == Some(Storage::Static) {
            let global = self.check.declare_block_static(declaration)?;
            return self.define_static(global, position);
        } else {
            return self.automatic(&declaration);
        }
        if self.at(TokenKind::Equal) {
            return self.check.unit.fail_about(position, "'{}' cannot be initialized", name);
        }
        Ok(())
    }

    fn define_static(&mut self, id: GlobalId, at: Position) -> Checked<()> {
        let global = &mut self.check.unit.globals[id];
        let ty = global.ty;
        if self.token.kind != TokenKind::Equal {
            if matches!(global.definition, Definition::None) && !global.linking.is_weak_reference {
                global.definition = Definition::Tentative;
            }
            return if self.check.at_file_scope() {
                Ok(())
            } else {
                self.check.require_object_type(ty, at)
            };
        }
        self.advance();
        self.check.begin_definition(id, at)?;
        let (ty, initializers) = self.initializer(ty, true)?;
        self.check.unit.globals[id].ty = ty;
        self.check.initialize_global(id, initializers)
    }

    fn automatic(&mut self, declaration: &Declaration) -> Checked<()> {
        let local = self.check.declare_local(declaration)?;
        if self.eat(TokenKind::Equal) {
            let (ty, initializers) = self.initializer(declaration.ty, false)?;
            self.check.body.locals[local].ty = ty;
            self.statements.push(Statement::Initialize(local, initializers));
        } else {
            self.check.require_object_type(declaration.ty, declaration.position)?;
        }
        self.arrange_cleanup(local, declaration)
    }

    /// `__auto_type name = value`
    fn inferred_declaration(&mut self, mut declaration: Declaration) -> Checked<()> {
        let is_automatic =
            matches!(declaration.storage, None | Some(Storage::Auto | Storage::Register));
        if !self.types().is_integer(declaration.ty) || !is_automatic || self.check.at_file_scope() {
            return self.fail(
                declaration.position,
                "'__auto_type' needs the plain name of an automatic variable",
            );
        }
        self.expect(TokenKind::Equal)?;
        let value = self.assignment()?;
        let value = self.check.value(value)?;
        declaration.ty = self.check.ty(value).qualified(declaration.ty.qualifiers());
        self.check.require_object_type(declaration.ty, declaration.position)?;
        let local = self.check.declare_local(&declaration)?;
        let step = Initializer { offset: 0, stored: Stored::Value(value) };
        let steps = List::append(&mut self.check.body.initializers, [step]);
        self.statements.push(Statement::Initialize(local, steps));
        self.arrange_cleanup(local, &declaration)
    }

    /// Carries out a `cleanup` attribute.
    fn arrange_cleanup(&mut self, local: LocalId, declaration: &Declaration) -> Checked<()> {
        if let Some(function) = declaration.attributes.cleanup {
            let at = declaration.position;
            let (function, variable) =
                (self.check.global(function, at), self.check.local(local, at));
            let address = self.check.address_of(variable, at)?;
            let call = self.check.call(function, &mut [address], at)?;
            self.enter_region(Some(call));
        }
        Ok(())
    }

    /// Takes memory from the stack until the end of the scope.
    fn variable_length_array(&mut self, declaration: &Declaration) -> Checked<()> {
        let Declaration { name, position: at, ty, storage, attributes, .. } = *declaration;
        if storage == Some(Storage::Static) {
            return self.check.unit.fail_about(
                at,
                "the static array '{}' needs a constant length",
                name,
            );
        }
        if attributes.cleanup.is_some() {
            return self.check.unit.unsupported(at, "'cleanup' on a variable length array");
        }
        let check = &mut self.check;
        let saved = check.intrinsic(Intrinsic::SaveStack, None, Type::VOID_POINTER, at);
        let (save, mark) = check.share(saved);
        let alignment = check.types().alignment(ty).max(attributes.alignment.unwrap_or(1));
        let slack = if alignment > DataModel::LARGEST_ALIGNMENT { alignment } else { 0 };
        let (size, extra) =
            (check.size_of_type(ty, at)?, check.integer(slack.into(), Type::SIZE, at));
        let size = check.arithmetic(Arithmetic::Add, size, extra, at)?;
        let mut memory =
            check.intrinsic(Intrinsic::AllocateStack, Some(size), Type::VOID_POINTER, at);
        if slack > 0 {
            let (address, mask) = (check.convert(memory, Type::SIZE), check.negate(extra, at)?);
            let beyond = check.arithmetic(Arithmetic::Add, address, extra, at)?;
            memory = check.arithmetic(Arithmetic::And, beyond, mask, at)?;
        }
        let pointer_type = check.unit.types.pointer_to(ty);
        let (pointer, memory) =
            (check.temporary(pointer_type, at), check.convert(memory, pointer_type));
        self.statements.extend([save, check.store_local(pointer, memory)].map(Statement::Evaluate));
        check.bind_once(name, Ordinary::Allocated(pointer), at)?;
        let restore = check.intrinsic(Intrinsic::RestoreStack, Some(mark), Type::VOID, at);
        self.enter_region(Some(restore));
        Ok(())
    }

    /// `_Static_assert ( constant [, message] ) ;`
    pub(super) fn static_assertion(&mut self) -> Checked<()> {
        let at = self.advance().position;
        self.expect(TokenKind::LeftParen)?;
        let holds = self.integer_constant("the asserted condition")? != 0;
        let message = if self.eat(TokenKind::Comma) {
            format!(": {}", self.plain_string()?)
        } else {
            String::new()
        };
        self.expect(TokenKind::RightParen)?;
        if !holds {
            self.check.unit.report(at, format!("static assertion failed{message}"));
        }
        self.expect(TokenKind::Semicolon)
    }
}
