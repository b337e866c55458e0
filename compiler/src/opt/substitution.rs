//! Replaces SSA values by others throughout a function.

use crate::entity::Table;
use crate::ir::{Body, Operand, Value};

pub(super) struct Substitution {
    replacements: Table<Value, Option<Operand<Value>>>,
    any: bool,
}

impl Substitution {
    pub(super) fn new(body: &Body<Value>) -> Substitution {
        Substitution { replacements: Table::filled(body.regs.len(), None), any: false }
    }

    /// The definition of `new` must dominate that of `old`.
    pub(super) fn replace(&mut self, old: Value, new: Operand<Value>) {
        self.replacements[old] = Some(new);
        self.any = true;
    }

    #[inline]
    pub(super) fn resolve(&self, mut operand: Operand<Value>) -> Operand<Value> {
        while let Some(new) = operand.reg().and_then(|reg| *self.replacements.get(reg)?) {
            operand = new;
        }
        operand
    }

    /// Returns whether anything was replaced.
    pub(super) fn apply(self, body: &mut Body<Value>) -> bool {
        if self.any {
            body.visit_all_operands_mut(|operand| *operand = self.resolve(*operand));
        }
        self.any
    }
}
