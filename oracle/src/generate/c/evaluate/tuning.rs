//! Adjustments that make a program interesting rather than valid.
//!
//! Random conditions are nearly always decided one way, random `case` labels are never hit, and
//! random masks and quotients decay to zero. The builder leaves such choices open, and they are
//! made here, once, when the real values are at hand.

use super::Machine;
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Role, Unary};
use crate::generate::c::program::{Label, Switch};

/// Provisional constants move only in the first runs, or they would keep the program from settling.
const LAST_TUNING_RUN: u32 = 1;

impl Machine<'_> {
    /// Replaces the `Steered` node `id` by its condition or the negation, whichever gives `wanted`.
    pub(super) fn steer(
        &mut self,
        id: ExpressionId,
        condition: ExpressionId,
        wanted: bool,
    ) -> bool {
        let chosen = if self.is_true(condition) == wanted {
            condition
        } else {
            match self.expressions[condition].kind {
                Kind::Compare(relation, left, right)
                    if self.expressions[left]
                        .ty
                        .common(self.expressions[right].ty)
                        .integer()
                        .is_some() =>
                {
                    self.expressions.compare(relation.inverse(), left, right)
                }
                Kind::Unary(Unary::Not, operand) => operand,
                _ => self.expressions.unary(Unary::Not, condition),
            }
        };
        self.expressions[id] = self.expressions[chosen];
        self.has_changed = true;
        wanted
    }

    /// Shows `value` to the constant `id` that it is about to be compared with.
    #[inline]
    pub(super) fn observe(&mut self, id: ExpressionId, value: u64) {
        let node = &mut self.expressions[id];
        let Kind::Provisional { bits, changes } = node.kind else { return };
        let neighbour = node.ty.promoted_integer().wrap(value.wrapping_add(1));
        if self.run > LAST_TUNING_RUN || bits == neighbour {
            return;
        }
        node.kind = match changes {
            0 | 1 => Kind::Constant(value),
            _ => Kind::Provisional { bits: neighbour, changes: changes - 1 },
        };
        self.has_changed = true;
    }

    /// The case for `value`. If there is none, a case that nothing has chosen yet may become it.
    pub(super) fn select_case(&mut self, switch: &Switch, value: u64) -> Option<Label> {
        let mut spare = None;
        for &(constant, label) in &switch.cases {
            if self.value(constant) == value {
                if let Kind::Provisional { .. } = self.expressions[constant].kind {
                    self.expressions[constant].kind = Kind::Constant(value);
                }
                return Some(label);
            }
            if let Kind::Provisional { .. } = self.expressions[constant].kind {
                spare = spare.or(Some((constant, label)));
            }
        }
        // One more run than for comparisons: the first one's values rarely survive its repairs.
        let (constant, label) = spare.filter(|_| self.run <= LAST_TUNING_RUN + 1)?;
        self.expressions[constant].kind = Kind::Constant(value);
        self.has_changed = true;
        Some(label)
    }

    /// Judges the first `result` of the `Lively` node `id`. True if it replaced the operator.
    pub(super) fn enliven(&mut self, id: ExpressionId, result: u64) -> bool {
        self.expressions[id].role = Role::Plain;
        let Kind::Binary(_, left, right) = self.expressions[id].kind else { return false };
        let is_dull = result == 0 || result == self.expressions[id].ty.promoted_integer().wrap(!0);
        if is_dull {
            let replacement = self.expressions.binary(Binary::Xor, left, right);
            self.replace(id, replacement);
        }
        is_dull
    }
}
