//! Function definitions (C17 6.9.1).

use super::Parser;
use super::declarator::Naming;
use crate::c::ast::{LocalId, Parameter, Statement};
use crate::c::check::{Attributes, Declaration, Storage};
use crate::c::diagnostics::Warning;
use crate::c::globals::GlobalId;
use crate::c::reachable::remove_unreachable;
use crate::c::scope::Ordinary;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{Function, Prototype, Type};
use crate::c::unit::Checked;
use crate::entity::List;

impl Parser<'_> {
    /// `[old-style declarations] { items }`
    pub(super) fn function_definition(&mut self, declaration: Declaration) -> Checked<GlobalId> {
        let Declaration { name, position: at, ty, storage, is_inline, .. } = declaration;
        let function = self.types().as_function(ty).filter(|_| storage != Some(Storage::Typedef));
        let Some(function) = function else { return self.expected("';'") };
        // GNU C lets a prototype govern an old-style definition, though it names narrow types.
        let earlier = self.check.linked(name).map(|id| self.check.unit.globals[id].ty);
        let prototype = earlier.filter(|&it| self.governs(it, function));
        let id = self
            .check
            .declare_linked(Declaration { ty: prototype.unwrap_or(ty), ..declaration })?;
        self.check.begin_definition(id, at)?;
        let inline = &mut self.check.unit.globals[id].inline;
        if is_inline && (inline.is_gnu || self.options.has_gnu_inline()) {
            (inline.is_replaceable, inline.has_plain_declaration) =
                (storage == Some(Storage::Extern), true);
        }
        if !self.types().is_void(function.result) {
            self.check.require_object_type(function.result, at)?;
        }

        self.check.set_function(Some(id));
        self.flow.begin_function();
        self.open_block();
        self.enter_parameters(function, prototype, at)?;
        if function.prototype == Prototype::Absent && prototype.is_none() {
            let passed = self.check.body.parameters.iter().map(|it| it.passed_as);
            let implied =
                self.check.unit.types.function_returning(function.result, passed, Prototype::Fixed);
            self.check.unit.globals[id].implied_prototype = Some(implied);
        }
        self.expect(TokenKind::LeftBrace)?;
        self.block_items();
        let end = self.token.position;
        self.locate(end);
        self.leave_regions(None);
        self.close_names();
        self.check_labels();
        self.finish_body(self.check.unit.text(name) == "main", function.result, end);
        self.expect(TokenKind::RightBrace)?;
        Ok(id)
    }

    /// Whether `earlier` is a prototype for the old-style definition of `function`.
    fn governs(&self, earlier: Type, function: Function) -> bool {
        let types = self.types();
        types.as_function(earlier).is_some_and(|earlier| {
            (earlier.prototype, function.prototype) == (Prototype::Fixed, Prototype::Absent)
                && types.compatible(earlier.result, function.result)
        })
    }

    fn enter_parameters(
        &mut self,
        function: Function,
        prototype: Option<Type>,
        at: Position,
    ) -> Checked<()> {
        self.check.ordinary.restore(&self.parameters.ordinary);
        self.check.tags.restore(&self.parameters.tags);
        self.statements.extend(self.parameters.sizes.drain(..).map(Statement::Evaluate));
        if let Some(at) = self.parameters.unspecified_length {
            return self.fail(at, "the parameters of a definition cannot have '[*]'");
        }
        let is_old_style = function.prototype == Prototype::Absent;
        if is_old_style {
            self.parameters.locals = self.old_style_parameters()?;
        }
        let prototype = prototype.and_then(|ty| self.types().as_function(ty));
        if prototype
            .is_some_and(|it| self.types().parameters(it).len() != self.parameters.locals.len())
        {
            return self.fail(at, "the number of parameters differs from the prototype");
        }
        for (index, &local) in self.parameters.locals.iter().enumerate() {
            let declared = self.check.body.locals[local];
            self.check.require_object_type(declared.ty, declared.position)?;
            let (types, ty) = (self.check.types(), declared.ty.unqualified());
            let promoted = if is_old_style { types.promoted_argument(ty) } else { ty };
            let passed_as = prototype.map_or(promoted, |it| types.parameters(it)[index]);
            if !types.compatible(passed_as, ty) && !types.compatible(passed_as, promoted) {
                return self
                    .check
                    .unit
                    .fail(declared.position, "the parameter differs from the prototype");
            }
            self.check.body.parameters.push(Parameter { local, passed_as });
        }
        Ok(())
    }

    /// The declarations between an identifier list and the body.
    fn old_style_parameters(&mut self) -> Checked<Vec<LocalId>> {
        let (names, first_size) = (self.parameters.names.clone(), self.sizes.len());
        while self.starts_declaration(self.token) {
            let specifiers = self.specifiers(Attributes::default())?;
            loop {
                let declarator = self.declarator(&specifiers, Naming::Parameter)?;
                if !names.iter().any(|&(name, _)| Some(name) == declarator.name) {
                    return self.fail(
                        declarator.position,
                        "this declares no parameter: is a ';' missing before it?",
                    );
                }
                self.declare_parameter(&specifiers, &declarator)?;
                if !self.eat(TokenKind::Comma) {
                    break;
                }
            }
            self.expect(TokenKind::Semicolon)?;
        }
        self.evaluate_sizes(first_size);
        let mut locals = Vec::new();
        for (name, at) in names {
            let local = match self.check.ordinary.find_here(name).map(|binding| binding.meaning) {
                Some(Ordinary::Local(local)) if !locals.contains(&local) => local,
                _ => {
                    let local = self.check.temporary(Type::INT, at);
                    self.check.bind_once(name, Ordinary::Local(local), at)?;
                    local
                }
            };
            locals.push(local);
        }
        Ok(locals)
    }

    /// Moves the statements into the body, and deals with control that reaches the closing brace.
    fn finish_body(&mut self, is_main: bool, result: Type, end: Position) {
        if self.check.unit.source.has_errors() {
            return;
        }
        if is_main && result == Type::INT {
            let value = Some(self.check.integer(0, Type::INT, end));
            self.statements.push(Statement::Return { value, cleanup: None });
        }
        let reaches_end = remove_unreachable(&mut self.statements, &self.check.body);
        if reaches_end && !self.types().is_void(result) {
            self.check.unit.warn(
                Warning::ReturnType,
                end,
                "control reaches the end of a function with a result",
            );
        }
        self.check.body.code =
            List::append(&mut self.check.body.statements, self.statements.drain(..));
        self.check.warn_of_one_sided_locals();
    }
}
