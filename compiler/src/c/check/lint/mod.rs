//! Warnings about valid code that is probably a mistake.
//!
//! Builds use `-Werror` with the flags that they have tried on gcc, so each of these is given only
//! where gcc gives it too. The ones that cost time first ask whether they are wanted.

mod format;
mod variables;

pub(crate) use format::Format;

use super::Checker;
use crate::c::ast::{Comparison, ExpressionId, ExpressionKind};
use crate::c::diagnostics::Warning;
use crate::c::token::Position;
use crate::c::types::{POINTER_SIZE, Type, TypeKind};

impl Checker<'_> {
    /// `value` is a statement, and its nodes are those from number `first` on.
    pub(crate) fn warn_of_unused_value(&mut self, value: ExpressionId, first: usize) {
        use ExpressionKind::*;
        let at = self.position(value);
        match self.kind(value) {
            Call(callee, _)
                if self.named_function(callee).is_some_and(|it| it.advice.needs_result_used) =>
            {
                self.unit.warn(Warning::UnusedResult, at, "the result of the call is ignored");
            }
            Load(_) | Address(_) | Negate(_) | Not(_) | Arithmetic(..) | Compare(..) => {
                let has_effect = self.body.expressions.values()[first..].iter().any(|node| {
                    node.ty.is_volatile()
                        || self.types().is_void(node.ty)
                        || matches!(
                            node.kind,
                            Assign(..)
                                | Update(_)
                                | Call(..)
                                | Intrinsic(..)
                                | Atomic(..)
                                | Processor(..)
                        )
                });
                if !has_effect {
                    self.unit.warn(Warning::UnusedValue, at, "the statement has no effect");
                }
            }
            _ => {}
        }
    }

    /// `value` is converted without a cast to the integer type `to`.
    pub(super) fn warn_of_overflow(&mut self, value: ExpressionId, to: Type) {
        let types = self.types();
        let Some(size) = types.size(to).filter(|&it| Some(it) < types.size(self.ty(value))) else {
            return;
        };
        if types.is_integer(to)
            && !types.is_bool(to)
            && let Some(constant) = self.unit.evaluator(&self.body).integer(value)
            && !(-1..=1).contains(&(constant >> (8 * size - 1)))
        {
            let message = format!("{constant} does not fit in '{}'", self.unit.describe(to));
            self.unit.warn(Warning::Overflow, self.position(value), message);
        }
    }

    /// `value` is cast to the type `to`.
    pub(super) fn warn_of_cast(&mut self, value: ExpressionId, to: Type, at: Position) {
        let (from, types) = (self.ty(value), self.types());
        let is_narrow = |ty| {
            matches!(types.kind(ty), TypeKind::Integer(it) if it.size() < POINTER_SIZE)
                && !types.is_bool(ty)
        };
        let warning = match (types.is_pointer(from), types.is_pointer(to)) {
            (true, false) if is_narrow(to) => Warning::PointerToIntCast,
            (false, true) if is_narrow(from) && !self.is_constant_integer(value) => {
                Warning::IntToPointerCast
            }
            _ => return,
        };
        self.unit.warn(warning, at, "cast between a pointer and an integer of another size");
    }

    fn is_constant_integer(&mut self, value: ExpressionId) -> bool {
        self.unit.evaluator(&self.body).integer(value).is_some()
    }

    /// The operands of a comparison in the type `common`, before they are converted.
    pub(super) fn warn_of_comparison(
        &mut self,
        comparison: Comparison,
        [left, right]: [ExpressionId; 2],
        common: Type,
        at: Position,
    ) {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        for (one, other) in [(left, right), (right, left)] {
            match self.kind(one) {
                ExpressionKind::Address(place)
                    if self.as_string(place).is_some() && !self.is_constant_integer(other) =>
                {
                    let message = "a string literal is compared by its address";
                    return self.unit.warn(Warning::Address, at, message);
                }
                ExpressionKind::Load(place)
                    if self.types().is_signed(self.ty(one))
                        && !self.types().is_signed(common)
                        && self.types().is_integer(common)
                        && self.unit.source.may_warn(Warning::SignCompare)
                        && !self.ty(place).is_const()
                        && !matches!(self.kind(other), ExpressionKind::Convert(_))
                        && !(is_equality && self.is_constant_integer(other)) =>
                {
                    let message = "a signed integer is compared as an unsigned one";
                    return self.unit.warn(Warning::SignCompare, at, message);
                }
                _ => {}
            }
        }
    }

    /// `value` is returned.
    pub(crate) fn warn_of_local_address(&mut self, mut value: ExpressionId) {
        while let ExpressionKind::Convert(operand) = self.kind(value) {
            if !self.types().is_pointer(self.ty(value)) {
                return;
            }
            value = operand;
        }
        if let ExpressionKind::Address(place) = self.kind(value)
            && let ExpressionKind::Local(_) = self.outermost(place)
        {
            let message = "the address of a local variable is returned";
            self.unit.warn(Warning::ReturnLocalAddress, self.position(value), message);
        }
    }
}
