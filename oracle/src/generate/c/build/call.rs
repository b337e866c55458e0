//! Calls: direct, through pointers, recursive and variadic.

use super::Builder;
use super::effects::Effects;
use super::place::{Lifetime, TEMPORARY, Wanted};
use crate::generate::c::expression::{Binary, ExpressionId, Kind};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::FunctionId;
use crate::generate::c::types::Type;

/// The most statements that one call site may run in one call of the caller.
const DEAREST_CALL: u32 = 260;
/// The first argument of a recursive function is at most this.
pub(super) const DEEPEST_RECURSION: u32 = 3;
/// The last named argument of a variadic function says how many groups follow: at most this.
pub(super) const MOST_GROUPS: u32 = 5;

/// What a function expects of its arguments beyond their types.
#[derive(Clone, Debug)]
pub(super) enum Convention {
    Plain,
    Recursive,
    /// The types in each group of unnamed arguments.
    Variadic(Vec<Type>),
}

/// A complete function.
#[derive(Clone, Debug)]
pub(super) struct Callee {
    pub(super) id: FunctionId,
    pub(super) signature: u16,
    pub(super) convention: Convention,
    pub(super) effects: Effects,
    /// About how many statements a call runs.
    pub(super) cost: u32,
    /// Whether there is a call that is all but sure to run.
    pub(super) is_reached: bool,
}

impl Builder<'_, '_> {
    /// A call with a wanted result, whose pointers last for `lifetime`.
    pub(super) fn call(&mut self, wanted: Wanted<'_>, lifetime: Lifetime) -> Option<ExpressionId> {
        let types = &self.unit.types;
        let mut open: Vec<usize> = (0..self.callees.len()).collect();
        open.retain(|&index| {
            let callee = &self.callees[index];
            wanted(types, types.signature(callee.signature).result)
                && callee.cost.saturating_mul(self.context.repeats) <= DEAREST_CALL
                && (callee.cost < 4 || !self.context.is_overspent())
                && self.permits_call(callee.effects)
        });
        let fresh = open.iter().find(|&&index| !self.callees[index].is_reached);
        let any = open.get(self.choices.below(open.len()));
        let &index = fresh.filter(|_| self.choices.percent(60)).or(any)?;
        Some(self.call_of(index, lifetime))
    }

    pub(super) fn call_of(&mut self, index: usize, lifetime: Lifetime) -> ExpressionId {
        let callee = self.callees[index].clone();
        let pointer = Type::FunctionPointer(callee.signature);
        self.charge(callee.cost);
        let target = if self.palette.callbacks.contains(&pointer) && self.choices.percent(70) {
            self.within(1, |this| this.value(pointer, TEMPORARY))
        } else {
            self.callees[index].is_reached |= self.context.is_certain;
            self.nodes.add(Kind::Function(callee.id), pointer)
        };
        let depth = matches!(callee.convention, Convention::Recursive).then(|| {
            let value = self.within(0, Self::integer);
            let least = self.nodes.with_int(Binary::Or, value, self.choices.pick(&[1, 2]));
            self.nodes.with_int(Binary::And, least, DEEPEST_RECURSION.into())
        });
        let call = self.with_arguments(target, &callee, depth, lifetime);
        // The arguments are evaluated before the call, so they may conflict with it.
        self.perform(callee.effects);
        call
    }

    /// Calls `target`, which is like `callee`. The first argument may be given.
    pub(super) fn with_arguments(
        &mut self,
        target: ExpressionId,
        callee: &Callee,
        first: Option<ExpressionId>,
        lifetime: Lifetime,
    ) -> ExpressionId {
        let signature = self.unit.types.signature(callee.signature).clone();
        // A function may return a pointer that it was given.
        let lifetime =
            if self.unit.types.has_pointer(signature.result) { lifetime } else { TEMPORARY };
        let room = u32::from(signature.parameters.len() < 6);
        let mut arguments = Vec::from_iter(first);
        let end = signature.parameters.len() - usize::from(signature.is_variadic);
        for &ty in &signature.parameters[arguments.len()..end] {
            arguments.push(match ty.is_arithmetic() && self.choices.percent(12) {
                true => self.static_value(ty),
                false => self.within(room, |this| this.value(ty, lifetime)),
            });
        }
        if let Convention::Variadic(group) = &callee.convention {
            let count = self.between(1, MOST_GROUPS);
            arguments.push(self.nodes.int(count.into()));
            for &ty in group.iter().cycle().take(group.len() * count as usize) {
                arguments.push(self.within(0, |this| this.unnamed_argument(ty, lifetime)));
            }
        }
        let arguments = self.nodes.add_arguments(&arguments);
        self.nodes.add(Kind::Call(target, arguments), signature.result)
    }

    /// A value that the default argument promotions turn into a `ty`.
    fn unnamed_argument(&mut self, ty: Type, lifetime: Lifetime) -> ExpressionId {
        let value = self.value(ty, lifetime);
        let is_promoted = ty == Type::Double && self.nodes[value].ty == Type::Float;
        if is_promoted { value } else { self.nodes.coerce(value, ty) }
    }

    /// One of the functions of this type.
    pub(super) fn function_name(&mut self, signature: u16) -> ExpressionId {
        self.used.insert(Feature::FunctionPointers);
        let family = self.callees.iter().filter(|callee| callee.signature == signature);
        let id = self.choices.pick(&family.map(|callee| callee.id).collect::<Vec<_>>());
        self.nodes.add(Kind::Function(id), Type::FunctionPointer(signature))
    }
}
