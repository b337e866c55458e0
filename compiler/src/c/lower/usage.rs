//! Finds the variables of a function that O0 may keep in registers, and guesses how busy they are.

use super::Lowering;
use super::abi::scalar_type;
use crate::backend::{Usage, Variable, VariablePlace};
use crate::c::ast::{ExpressionId, ExpressionKind, LocalId};
use crate::entity::{Entity, Table};
use crate::ir::{Signature, Symbol};

/// A loop is taken to run eight times, and deeper ones than this to be no hotter.
const MAX_LOOP_DEPTH: u32 = 6;

/// Memory that is kept from one function to the next.
#[derive(Default)]
pub(super) struct Survey {
    /// `None` for a local that has to be in memory.
    uses: Table<LocalId, Option<u32>>,
    usage: Usage,
    /// The local of each of `usage.variables`.
    locals: Vec<LocalId>,
}

impl Lowering<'_, '_, '_> {
    /// A debugger, `longjmp` and the operands of `asm` all expect variables in memory.
    pub(super) fn begin_function(&mut self, symbol: Symbol, signature: Signature) {
        let body = self.body;
        if !self.builder.emits_directly()
            || self.unit.is_debugged
            || body.returns_twice
            || !body.asms.is_empty()
        {
            return self.builder.begin_function(symbol, signature);
        }
        self.count_uses();
        self.list_variables();
        let Survey { usage, locals, .. } = &mut self.output.survey;
        self.builder.begin_function_with(symbol, signature, usage);
        for (variable, &local) in usage.variables.iter().zip(&*locals) {
            if let VariablePlace::Slot(slot) = variable.place {
                self.output.slots[local] = Some(slot);
            }
        }
    }

    fn count_uses(&mut self) {
        use ExpressionKind::*;
        let (body, Survey { uses, usage, .. }) = (self.body, &mut self.output.survey);
        uses.reset(body.locals.len(), Some(0));
        usage.calls = 0;
        let local = |id: ExpressionId| match body.expressions[id].kind {
            Local(local) => Some(local),
            _ => None,
        };
        let (mut edges, mut weight) = (body.loop_depths.iter().peekable(), 1);
        for (id, expression) in body.expressions.iter() {
            while let Some((_, depth)) = edges.next_if(|(start, _)| *start as usize <= id.index()) {
                weight = 8_u32.pow(MAX_LOOP_DEPTH.min(*depth));
            }
            let (place, accesses) = match expression.kind {
                Load(place) | Assign(place, _) => (local(place), Some(weight)),
                Update(update) => (local(update.target), Some(2 * weight)),
                Address(place) | Member { record: place, .. } | BitField { record: place, .. } => {
                    (local(place), None)
                }
                CompoundLiteral(local, _) => (Some(local), None),
                Call(..) => {
                    usage.calls = usage.calls.saturating_add(weight);
                    continue;
                }
                _ => continue,
            };
            if let Some(place) = place {
                uses[place] = uses[place].zip(accesses).map(|(sum, more)| sum.saturating_add(more));
            }
        }
    }

    fn list_variables(&mut self) {
        let (body, types) = (self.body, &self.unit.types);
        let Survey { uses, usage, locals } = &mut self.output.survey;
        usage.variables.clear();
        locals.clear();
        let parameters = body.parameters.iter().enumerate();
        let passed = parameters.map(|(index, it)| (it.local, Some((index, it.passed_as))));
        for (local, parameter) in passed.chain(body.locals.keys().map(|local| (local, None))) {
            let declared = body.locals[local];
            let (Some(count @ 1..), Some(ty)) =
                (uses[local].take(), scalar_type(types, declared.ty))
            else {
                continue;
            };
            let it = declared.ty;
            if ty.is_wide() || it.is_volatile() || it.is_atomic() || it.is_reversed() {
                continue;
            }
            let place = match parameter {
                Some((index, passed_as)) if types.size(passed_as) == types.size(declared.ty) => {
                    VariablePlace::Parameter(index)
                }
                _ => VariablePlace::New,
            };
            let scope = declared.scope.0..declared.scope.1;
            usage.variables.push(Variable { ty, place, uses: count.saturating_add(1), scope });
            locals.push(local);
        }
    }
}
