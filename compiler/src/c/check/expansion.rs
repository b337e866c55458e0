//! Building the expressions that built-in functions and compound operations stand for.

use super::{Binary, Checker};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, Intrinsic, Logical};
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::Checked;

/// Builds an expression whose operands are used more than once.
pub(super) struct Expansion<'c, 'a> {
    pub(super) check: &'c mut Checker<'a>,
    pub(super) at: Position,
    /// Stores the shared values into their temporaries.
    prelude: Option<ExpressionId>,
}

impl Expansion<'_, '_> {
    /// An expression for `value` that can be used any number of times.
    pub(super) fn keep(&mut self, value: ExpressionId) -> ExpressionId {
        let (first, again) = self.check.share(value);
        if first != again {
            self.first(first);
        }
        again
    }

    /// The same for an lvalue.
    pub(super) fn keep_place(&mut self, place: ExpressionId) -> Checked<ExpressionId> {
        let mut kind = self.check.kind(place);
        match &mut kind {
            ExpressionKind::Local(_) | ExpressionKind::Global(_) => Ok(place),
            ExpressionKind::Member { record, .. } | ExpressionKind::BitField { record, .. } => {
                *record = self.keep_place(*record)?;
                Ok(self.check.add(kind, self.check.ty(place), self.at))
            }
            _ => {
                let address = self.check.address_of_place(place, self.at);
                let address = self.keep(address);
                self.check.dereference(address, self.at)
            }
        }
    }

    pub(super) fn first(&mut self, effect: ExpressionId) {
        self.prelude = Some(self.prelude.map_or(effect, |it| self.check.sequence(it, effect)));
    }

    pub(super) fn finish(self, result: ExpressionId, ty: Type) -> Checked<ExpressionId> {
        let result = self.check.convert(result, ty);
        Ok(self.after_prelude(result))
    }

    pub(super) fn after_prelude(self, result: ExpressionId) -> ExpressionId {
        self.prelude.map_or(result, |prelude| self.check.sequence(prelude, result))
    }

    pub(super) fn int(&mut self, value: i32) -> ExpressionId {
        self.check.integer(value.into(), Type::INT, self.at)
    }

    pub(super) fn compute(
        &mut self,
        left: ExpressionId,
        operator: Arithmetic,
        right: ExpressionId,
    ) -> Checked<ExpressionId> {
        self.check.arithmetic(operator, left, right, self.at)
    }

    pub(super) fn compute_int(
        &mut self,
        left: ExpressionId,
        operator: Arithmetic,
        right: i32,
    ) -> Checked<ExpressionId> {
        let right = self.int(right);
        self.compute(left, operator, right)
    }

    pub(super) fn compare(
        &mut self,
        left: ExpressionId,
        comparison: Comparison,
        right: ExpressionId,
    ) -> Checked<ExpressionId> {
        self.check.compare(comparison, left, right, self.at)
    }

    pub(super) fn compare_int(
        &mut self,
        left: ExpressionId,
        comparison: Comparison,
        right: i32,
    ) -> Checked<ExpressionId> {
        let right = self.int(right);
        self.compare(left, comparison, right)
    }

    pub(super) fn join(
        &mut self,
        left: ExpressionId,
        operator: Logical,
        right: ExpressionId,
    ) -> Checked<ExpressionId> {
        self.check.binary(Binary::Logical(operator), left, right, self.at)
    }

    pub(super) fn choose(
        &mut self,
        test: ExpressionId,
        then: ExpressionId,
        otherwise: ExpressionId,
    ) -> Checked<ExpressionId> {
        self.check.conditional(test, Some(then), otherwise, self.at)
    }

    pub(super) fn apply(&mut self, intrinsic: Intrinsic, operand: ExpressionId) -> ExpressionId {
        self.check.intrinsic(intrinsic, Some(operand), self.check.ty(operand), self.at)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn expand(&mut self, at: Position) -> Expansion<'_, 'a> {
        Expansion { check: self, at, prelude: None }
    }
}
