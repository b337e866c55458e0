//! What a declaration does to the scopes and the globals: linkage (C17 6.2.2), redeclaration
//! (6.7p3), and definitions (6.9).

use super::Checker;
use crate::c::ast::{Local, LocalId};
use crate::c::diagnostics::Warning;
use crate::c::globals::{Advice, Definition, Global, GlobalId, Linking, Origin};
use crate::c::names::Name;
use crate::c::scope::Ordinary;
use crate::c::token::Position;
use crate::c::types::{Length, Mode, Type};
use crate::c::unit::{Checked, MAX_OBJECT_SIZE};
use crate::entity::List;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Storage {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

/// What attributes and `_Alignas` say about a declaration.
#[derive(Clone, Copy, Default, Debug)]
pub(crate) struct Attributes {
    pub(crate) alignment: Option<u32>,
    pub(crate) mode: Option<Mode>,
    pub(crate) vector_size: Option<u64>,
    pub(crate) cleanup: Option<GlobalId>,
    pub(crate) packed: bool,
    pub(crate) transparent_union: bool,
    pub(crate) used: bool,
    pub(crate) maybe_unused: bool,
    pub(crate) no_return: bool,
    pub(crate) returns_twice: bool,
    pub(crate) gnu_inline: bool,
    pub(crate) always_inline: bool,
    pub(crate) no_inline: bool,
    pub(crate) linking: Linking,
    /// The symbol that this is another name for.
    pub(crate) alias: Option<Name>,
    /// A versioned name, `NAME@VERSION`, for the same symbol.
    pub(crate) version: Option<Name>,
    /// From `scalar_storage_order`.
    pub(crate) is_big_endian: bool,
    pub(crate) advice: Advice,
}

/// One declarator with all that applies to it.
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) position: Position,
    pub(crate) ty: Type,
    pub(crate) storage: Option<Storage>,
    pub(crate) is_inline: bool,
    pub(crate) attributes: Attributes,
    pub(crate) assembler_name: Option<Box<str>>,
}

impl Checker<'_> {
    #[cold]
    pub(crate) fn clash<T>(
        &mut self,
        message: &str,
        name: Name,
        at: Position,
        earlier: Position,
    ) -> Checked<T> {
        let failure = self.unit.fail_about(at, message, name);
        self.unit.source.note(earlier, "the earlier declaration is here");
        failure
    }

    /// Binds a name that can be declared only once in a scope.
    pub(crate) fn bind_once(&mut self, name: Name, meaning: Ordinary, at: Position) -> Checked<()> {
        match self.ordinary.find_here(name) {
            Some(earlier) if !matches!(earlier.meaning, Ordinary::Undeclared) => {
                self.clash("redeclaration of '{}'", name, at, earlier.position)
            }
            _ => {
                self.ordinary.bind(name, meaning, at);
                Ok(())
            }
        }
    }

    pub(crate) fn declare_typedef(&mut self, declaration: &Declaration) -> Checked<()> {
        let Declaration { name, position, mut ty, attributes, .. } = *declaration;
        if attributes.is_big_endian {
            return self.unit.unsupported(position, "'scalar_storage_order' on a 'typedef'");
        }
        if let Some(alignment) = attributes.alignment {
            ty = self.unit.types.with_alignment(ty, alignment);
        }
        if attributes.transparent_union {
            self.unit.types.make_transparent(ty);
        }
        if let Some(earlier) = self.ordinary.find_here(name)
            && let Ordinary::Typedef(earlier_type) = earlier.meaning
        {
            let types = self.types();
            let is_same = types.compatible(earlier_type, ty)
                && types.length(earlier_type) == types.length(ty);
            if !is_same || types.is_variably_modified(ty) {
                return self.clash("conflicting types for '{}'", name, position, earlier.position);
            }
            return Ok(());
        }
        self.bind_once(name, Ordinary::Typedef(ty), position)
    }

    pub(crate) fn declare_local(&mut self, declaration: &Declaration) -> Checked<LocalId> {
        let Declaration { name, position, ty, storage, attributes, .. } = *declaration;
        if ty.is_in_segment() {
            return self.unit.fail(position, "an automatic variable cannot be in a segment");
        }
        let is_register = storage == Some(Storage::Register);
        let is_unused = !attributes.maybe_unused && attributes.cleanup.is_none();
        self.warn_of_shadow(name, position);
        let local = self.body.locals.push(Local {
            name: is_unused.then_some(name),
            alignment: attributes.alignment,
            is_register,
            is_unused,
            ..Local::new(ty, position)
        });
        let named = declaration.assembler_name.clone().filter(|_| is_register);
        self.body.named_registers.extend(named.map(|register| (local, register)));
        self.bind_once(name, Ordinary::Local(local), position)?;
        Ok(local)
    }

    /// Declares a `static` variable in a block.
    pub(crate) fn declare_block_static(&mut self, declaration: Declaration) -> Checked<GlobalId> {
        let Declaration { name, position, ty, .. } = declaration;
        if !self.types().innermost_element(ty).is_const() {
            self.note_static_in_inline(name, position);
        }
        let id = self.unit.globals.push(Global::new(Origin::Block(name), ty, position));
        self.bind_once(name, Ordinary::Global(id), position)?;
        self.apply_linking(id, &declaration)?;
        self.apply_attributes(id, declaration);
        Ok(id)
    }

    /// The function at hand defines or mentions something `static`, which an inline definition must
    /// not (C17 6.7.4p3). Whether it is one is known only at the end of the unit.
    pub(super) fn note_static_in_inline(&mut self, name: Name, at: Position) {
        let function = self.function.filter(|&it| {
            let function = &self.unit.globals[it];
            function.is_inline_only() && !function.inline.is_replaceable
        });
        self.statics_in_inline.extend(function.map(|function| (function, name, at)));
    }

    /// The global with linkage that an earlier declaration of `name` introduced.
    pub(crate) fn linked(&self, name: Name) -> Option<GlobalId> {
        self.linked.find(name)
    }

    /// Declares a function, an `extern` variable or a variable at file scope.
    pub(crate) fn declare_linked(&mut self, declaration: Declaration) -> Checked<GlobalId> {
        let Declaration { name, position, ty, storage, .. } = declaration;
        if self.types().is_variably_modified(ty) {
            return self.unit.fail_about(
                position,
                "'{}' has linkage and a variably modified type",
                name,
            );
        }
        let id = match self.linked.find(name) {
            Some(id) => {
                self.redeclare(id, &declaration)?;
                id
            }
            None => {
                let is_static = storage == Some(Storage::Static);
                let origin =
                    if is_static { Origin::Internal(name) } else { Origin::External(name) };
                let id = self.unit.globals.push(Global::new(origin, ty, position));
                self.linked.bind(name, id, position);
                id
            }
        };
        let here = self.ordinary.find_here(name).map(|binding| binding.meaning);
        if !matches!(here, Some(Ordinary::Global(same)) if same == id) {
            self.bind_once(name, Ordinary::Global(id), position)?;
        }
        self.apply_linking(id, &declaration)?;
        self.apply_attributes(id, declaration);
        Ok(id)
    }

    fn redeclare(&mut self, id: GlobalId, declaration: &Declaration) -> Checked<()> {
        let Declaration { name, position, ty, storage, .. } = *declaration;
        let Global { origin, ty: earlier_type, position: earlier, is_implicit, .. } =
            self.unit.globals[id];
        let function = self.types().as_function(ty);
        let is_thread_local = self.unit.globals[id].linking.is_thread_local;
        let problem = match (origin, storage) {
            (Origin::External(_), Some(Storage::Static))
                if !self.unit.globals[id].inline.is_replaceable =>
            {
                Some("static declaration of '{}' follows a non-static one")
            }
            (Origin::Internal(_), None) if function.is_none() => {
                Some("non-static declaration of '{}' follows a static one")
            }
            (Origin::Internal(_), _)
                if matches!(self.ordinary.find(name), Some(Ordinary::Local(_)))
                    && function.is_none() =>
            {
                Some("'{}' is static, but a local variable hides that from this declaration")
            }
            _ if is_thread_local != declaration.attributes.linking.is_thread_local => {
                Some("only one of the declarations of '{}' is thread-local")
            }
            _ => None,
        };
        if let Some(problem) = problem {
            return self.clash(problem, name, position, earlier);
        }
        let agrees = |other| self.types().compatible(other, ty);
        let merged =
            if agrees(earlier_type) && self.unit.globals[id].implied_prototype.is_none_or(agrees) {
                self.unit.types.composite(earlier_type, ty)
            } else if is_implicit && function.is_some_and(|it| self.types().is_void(it.result)) {
                // Old programs call a procedure before its definition and ignore the supposed `int`.
                let message = format!("conflicting types for '{}'", self.unit.text(name));
                self.unit.warn(Warning::ImplicitFunctionDeclaration, position, message);
                ty
            } else {
                return self.clash("conflicting types for '{}'", name, position, earlier);
            };
        let global = &mut self.unit.globals[id];
        (global.ty, global.is_implicit) = (merged, false);
        if storage == Some(Storage::Static) {
            global.origin = Origin::Internal(name);
        }
        Ok(())
    }

    fn apply_attributes(&mut self, id: GlobalId, declaration: Declaration) {
        let (attributes, at_file_scope) = (declaration.attributes, self.at_file_scope());
        let global = &mut self.unit.globals[id];
        global.alignment = global.alignment.max(attributes.alignment);
        global.is_kept |= attributes.used;
        global.is_unused &= !(attributes.used || attributes.maybe_unused || declaration.is_inline);
        global.never_returns |= attributes.no_return;
        global.returns_twice |= attributes.returns_twice;
        global.advice.merge(attributes.advice);
        global.assembler_name = global.assembler_name.take().or(declaration.assembler_name);
        let inline = &mut global.inline;
        inline.is_declared |= declaration.is_inline;
        inline.is_gnu |= attributes.gnu_inline;
        inline.is_always |= attributes.always_inline;
        inline.is_never |= attributes.no_inline;
        inline.has_plain_declaration |= at_file_scope
            && (!declaration.is_inline || declaration.storage == Some(Storage::Extern));
    }

    /// Fails if `id` has been defined. Otherwise its definition is at `at` from now on.
    pub(crate) fn begin_definition(&mut self, id: GlobalId, at: Position) -> Checked<()> {
        let global = &mut self.unit.globals[id];
        let is_open = matches!(global.definition, Definition::None | Definition::Tentative)
            || std::mem::take(&mut global.inline.is_replaceable);
        let is_open = is_open && !global.linking.is_weak_reference;
        let earlier = std::mem::replace(&mut global.position, at);
        match global.name() {
            Some(name) if !is_open => self.clash("redefinition of '{}'", name, at, earlier),
            _ => Ok(()),
        }
    }

    /// Fails unless an object of type `ty` can be created.
    pub(crate) fn require_object_type(&mut self, ty: Type, at: Position) -> Checked<()> {
        match self.types().size(ty) {
            Some(..=MAX_OBJECT_SIZE) => Ok(()),
            Some(_) => self.unit.too_large(at),
            None => {
                self.unit.fail_on_type(at, "an object cannot have the incomplete type '{}'", ty)
            }
        }
    }

    /// Defines a static object whose type has been completed by its initializers.
    pub(crate) fn initialize_global(&mut self, id: GlobalId, initializers: List) -> Checked<()> {
        let initializers = &self.body.initializers[initializers.range()];
        match self.unit.evaluator(&self.body).static_contents(initializers) {
            Ok(contents) => {
                self.unit.globals[id].definition = Definition::Data(contents);
                Ok(())
            }
            Err(culprit) => {
                self.unit.fail(self.position(culprit), "the initializer is not a constant")
            }
        }
    }

    /// Checks what is known only at the end of the unit.
    pub(crate) fn finish_unit(&mut self) {
        self.complete_tentative_definitions();
        self.finish_linking();
        for (function, name, at) in std::mem::take(&mut self.statics_in_inline) {
            if self.unit.globals[function].is_inline_only() {
                let message = "'{}' is static, but this inline function is not";
                self.unit.warn_about(Warning::StaticInInline, at, message, name);
            }
        }
        for id in self.unit.globals.keys() {
            let global = &self.unit.globals[id];
            if let Some(name) = global.name().filter(|_| global.is_unused && !global.ty.is_const())
            {
                let is_function = self.types().is_function(global.ty);
                let warning =
                    if is_function { Warning::UnusedFunction } else { Warning::UnusedVariable };
                self.unit.warn(
                    warning,
                    global.position,
                    format!("'{}' is not used", self.unit.text(name)),
                );
            }
        }
    }

    /// Gives the tentative definitions their final types.
    fn complete_tentative_definitions(&mut self) {
        for id in self.unit.globals.keys() {
            let Global { definition: Definition::Tentative, mut ty, position, .. } =
                self.unit.globals[id]
            else {
                continue;
            };
            if let Some(element) = self.types().element(ty).filter(|_| self.types().is_flexible(ty))
            {
                ty = self.unit.types.array_of(element, Length::Known(1));
                self.unit.globals[id].ty = ty;
            }
            // The error is all that matters: each object is judged on its own.
            self.require_object_type(ty, position).ok();
        }
    }
}
