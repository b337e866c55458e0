//! Function calls (C17 6.5.2.2).

use super::{Checker, Purpose};
use crate::c::ast::{ExpressionId, ExpressionKind};
use crate::c::diagnostics::Warning;
use crate::c::globals::{Global, Origin};
use crate::c::token::Position;
use crate::c::types::{Function, Prototype, Type};
use crate::c::unit::Checked;
use crate::entity::List;

impl Checker<'_> {
    /// Checks a call. `arguments` is scratch space afterwards.
    pub(crate) fn call(
        &mut self,
        callee: ExpressionId,
        arguments: &mut [ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let callee = self.callee(callee)?;
        self.body.returns_twice |=
            self.named_function(callee).is_some_and(|it| self.unit.returns_twice(it));
        let types = self.types();
        let Some(function) = types.pointee(self.ty(callee)).and_then(|it| types.as_function(it))
        else {
            return self.unit.fail_on_type(at, "cannot call a value of type '{}'", self.ty(callee));
        };
        let result = function.result;
        if !types.is_void(result) && !types.is_complete(result) {
            return self.unit.fail_on_type(at, "the call returns the incomplete type '{}'", result);
        }
        let wanted = types.parameters(function).len();
        if arguments.len() < wanted || function.prototype == Prototype::Fixed {
            self.require_count(arguments, wanted, at)?;
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            *argument = self.argument(function, index, *argument)?;
        }
        if function.prototype == Prototype::Variadic && self.unit.source.may_warn(Warning::Format) {
            self.warn_of_format(callee, arguments);
        }
        let arguments = List::append(&mut self.body.arguments, arguments.iter().copied());
        Ok(self.add(ExpressionKind::Call(callee, arguments), result, at))
    }

    /// The function that `pointer` is the plain address of.
    pub(super) fn named_function(&self, pointer: ExpressionId) -> Option<&Global> {
        let ExpressionKind::Address(place) = self.kind(pointer) else { return None };
        let ExpressionKind::Global(global) = self.kind(place) else { return None };
        Some(&self.unit.globals[global])
    }

    /// Whether `id` is a call of a `_Noreturn` function.
    pub(crate) fn never_returns(&self, id: ExpressionId) -> bool {
        let id = if let ExpressionKind::Convert(operand) = self.kind(id) { operand } else { id };
        matches!(self.kind(id), ExpressionKind::Call(callee, _)
            if self.named_function(callee).is_some_and(|function| function.never_returns))
    }

    pub(super) fn require_count(
        &mut self,
        arguments: &[ExpressionId],
        wanted: usize,
        at: Position,
    ) -> Checked<()> {
        let given = arguments.len();
        if given == wanted {
            return Ok(());
        }
        let amount = if given < wanted { "few" } else { "many" };
        self.unit.fail(at, format!("too {amount} arguments: expected {wanted}, got {given}"))
    }

    /// The pointer to call. Old programs declare `int printf();`, which must still be called as
    /// variadic: on RV64 that decides where a `double` goes.
    fn callee(&mut self, callee: ExpressionId) -> Checked<ExpressionId> {
        let (kind, declared) = (self.kind(callee), self.types().as_function(self.ty(callee)));
        let pointer = self.value(callee)?;
        if let (ExpressionKind::Global(global), Some(declared)) = (kind, declared)
            && declared.prototype == Prototype::Absent
            && let Origin::External(name) = self.unit.globals[global].origin
            && let Some(ty) = self.library_type(name)
            && let Some(library) = self.types().as_function(ty)
            && (library.prototype, library.result) == (Prototype::Variadic, declared.result)
        {
            let ty = self.unit.types.pointer_to(ty);
            return Ok(self.convert(pointer, ty));
        }
        Ok(pointer)
    }

    fn argument(
        &mut self,
        function: Function,
        index: usize,
        argument: ExpressionId,
    ) -> Checked<ExpressionId> {
        let value = self.value(argument)?;
        let (given, at) = (self.ty(value), self.position(value));
        if self.types().is_void(given) {
            return self.unit.fail(at, "an argument has the type 'void'");
        }
        let Some(&parameter) = self.types().parameters(function).get(index) else {
            let promoted = self.types().promoted_argument(self.promoted_type(value));
            return Ok(self.convert(value, promoted));
        };
        let purpose = Purpose::Argument(index + 1);
        match self.transparent_member(parameter, value) {
            Some(member) => {
                let value = self.convert_for(purpose, value, member)?;
                self.union_of(parameter, value)
            }
            None => self.convert_for(purpose, value, parameter),
        }
    }

    /// If `parameter` is a transparent union, the member that takes the place of the argument.
    fn transparent_member(&self, parameter: Type, value: ExpressionId) -> Option<Type> {
        let (types, given) = (self.types(), self.ty(value));
        if !types.as_record(parameter)?.is_transparent || types.compatible(parameter, given) {
            return None;
        }
        let fits = |ty: Type| match (types.pointee(ty), types.pointee(given)) {
            (Some(wanted), Some(given)) => types.compatible_unqualified(wanted, given),
            _ => types.compatible_unqualified(ty, given),
        };
        self.union_member(parameter, |member| fits(member.ty))
            .or_else(|| self.union_member(parameter, |_| true))
    }
}
