//! Conditions as jumps, and the operators whose value depends on the path taken.

use super::Lowering;
use crate::Label;
use crate::c::ast::{Expression, ExpressionId, ExpressionKind, Logical};
use crate::c::unit::Checked;
use crate::ir::{self, BinaryOp, Condition, Slot};

impl Lowering<'_, '_, '_> {
    /// Jumps to `target` if the truth of `condition` equals `when`.
    pub(super) fn branch(
        &mut self,
        condition: ExpressionId,
        when: bool,
        target: Label,
    ) -> Checked<()> {
        self.nested(condition, |this| match this.expression(condition).kind {
            ExpressionKind::Not(operand) => this.branch(operand, !when, target),
            ExpressionKind::Convert(operand) if this.keeps_truth(operand, condition) => {
                this.branch(operand, when, target)
            }
            ExpressionKind::Logical(operator, ..) => {
                this.branch_on_chain(condition, operator, when, target)
            }
            ExpressionKind::Comma(first, second) => {
                this.effect(first)?;
                this.branch(second, when, target)
            }
            _ => {
                this.value(condition)?;
                if when {
                    this.builder.branch_if(target)
                } else {
                    this.builder.branch_unless(target)
                }
                Ok(())
            }
        })
    }

    /// Starts a loop that has no source text. Gives its counter, an `i64` from 0, and its top.
    pub(super) fn begin_loop(&mut self) -> (Slot, Label) {
        let (counter, top) = (self.scalar_slot(ir::Type::I64), self.builder.label());
        self.builder.constant(ir::Type::I64, 0);
        self.store_slot(counter);
        self.builder.bind(top);
        (counter, top)
    }

    /// Adds `step` to the counter of such a loop, and goes back while it is below `end`.
    pub(super) fn repeat_below(&mut self, counter: Slot, step: i64, end: u64, top: Label) {
        self.load_slot(counter, ir::Type::I64);
        self.with_constant(BinaryOp::Add, ir::Type::I64, step);
        self.builder.dup();
        self.store_slot(counter);
        self.builder.constant(ir::Type::I64, end as i64);
        self.builder.compare(Condition::ULt);
        self.builder.branch_if(top);
    }

    /// Whether the conversion of `operand` to the type of `result` is zero just when `operand` is.
    fn keeps_truth(&self, operand: ExpressionId, result: ExpressionId) -> bool {
        let (from, to, types) = (self.ty(operand), self.ty(result), self.types());
        types.is_bool(to)
            || types.is_integer(from) && types.is_integer(to) && types.size(from) <= types.size(to)
    }

    /// `a && b && c` or `a || b || c`
    fn branch_on_chain(
        &mut self,
        mut id: ExpressionId,
        operator: Logical,
        when: bool,
        target: Label,
    ) -> Checked<()> {
        let (base, deciding) = (self.output.spine.len(), operator == Logical::Or);
        while let ExpressionKind::Logical(same, left, right) = self.expression(id).kind
            && same == operator
        {
            self.output.spine.push(right);
            id = left;
        }
        let skip = (when != deciding).then(|| self.builder.label());
        while let Some(next) = self.pop_spine(base) {
            self.branch(id, deciding, skip.unwrap_or(target))?;
            id = next;
        }
        self.branch(id, when, target)?;
        if let Some(skip) = skip {
            self.builder.bind(skip);
        }
        Ok(())
    }

    /// `[] -> [0 or 1]`
    pub(super) fn truth(&mut self, id: ExpressionId) -> Checked<()> {
        let (slot, end) = (self.scalar_slot(ir::Type::I32), self.builder.label());
        self.builder.constant(ir::Type::I32, 0);
        self.store_slot(slot);
        self.branch(id, false, end)?;
        self.builder.constant(ir::Type::I32, 1);
        self.store_slot(slot);
        self.builder.bind(end);
        self.load_slot(slot, ir::Type::I32);
        Ok(())
    }

    /// `a ? b : c ? d : e`, or the same with `?:`.
    #[inline(never)]
    pub(super) fn choice(&mut self, mut id: ExpressionId, is_wanted: bool) -> Checked<()> {
        let Expression { ty, position, .. } = self.expression(id);
        // Where the paths meet, and the slot for the result, once there is more than one path.
        let mut join: Option<(Label, Option<Slot>)> = None;
        let entry = if is_wanted && !self.types().is_void(ty) {
            Some(self.entry_type(ty, position)?)
        } else {
            None
        };
        loop {
            let (condition, then, otherwise) = match self.expression(id).kind {
                ExpressionKind::Conditional { condition, then, otherwise } => {
                    (condition, Some(then), otherwise)
                }
                ExpressionKind::OrElse(first, otherwise) => (first, None, otherwise),
                _ => break,
            };
            if let Some(truth) = self.unit.evaluator(self.body).defined_truth(condition) {
                id = if truth { then.unwrap_or(condition) } else { otherwise };
                continue;
            }
            let (end, slot) = *join.get_or_insert_with(|| {
                (self.builder.label(), entry.map(|it| self.scalar_slot(it)))
            });
            self.alternative(condition, then, slot, end)?;
            id = otherwise;
        }
        match join {
            None if entry.is_some() => self.value(id),
            None => self.effect(id),
            Some((end, slot)) => {
                self.deliver(id, slot)?;
                self.builder.bind(end);
                if let (Some(slot), Some(entry)) = (slot, entry) {
                    self.load_slot(slot, entry);
                }
                Ok(())
            }
        }
    }

    /// If `condition` holds, delivers `then` or else the condition itself, and goes to `end`.
    fn alternative(
        &mut self,
        condition: ExpressionId,
        then: Option<ExpressionId>,
        slot: Option<Slot>,
        end: Label,
    ) -> Checked<()> {
        match (then, slot) {
            (Some(then), _) => {
                let next = self.builder.label();
                self.branch(condition, false, next)?;
                self.deliver(then, slot)?;
                self.builder.jump(end);
                self.builder.bind(next);
            }
            (None, Some(slot)) => {
                self.value(condition)?;
                self.builder.dup();
                self.store_slot(slot);
                self.builder.branch_if(end);
            }
            (None, None) => self.branch(condition, true, end)?,
        }
        Ok(())
    }

    fn deliver(&mut self, id: ExpressionId, slot: Option<Slot>) -> Checked<()> {
        let Some(slot) = slot else { return self.effect(id) };
        self.value(id)?;
        self.store_slot(slot);
        Ok(())
    }
}
