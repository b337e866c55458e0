//! The choice of statements, and the simple ones.

use super::Builder;
use super::place::{Access, CALLER, TEMPORARY};
use crate::generate::c::expression::{Binary, ExpressionId};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Action, Block};
use crate::generate::c::types::Type;

/// Statements at this depth of blocks have no blocks of their own.
const DEEPEST_BLOCK: u32 = 6;

impl Builder<'_, '_> {
    /// Up to `most` statements: at least one, and more while the function's budget lasts.
    pub(super) fn statements(&mut self, most: u32) {
        for position in 0..self.between(1, most) {
            if position == 0 || self.context.budget > 0 {
                self.statement();
            }
        }
    }

    pub(super) fn statement(&mut self) {
        self.context.budget = self.context.budget.saturating_sub(1);
        self.charge(1);
        let may_nest = self.context.budget > 0 && self.depth < DEEPEST_BLOCK;
        let is_compound = may_nest && self.choices.percent(60 - 6 * self.depth);
        if is_compound && self.compound_statement().is_some() {
            return;
        }
        if self.simple_statement().is_none() && self.arithmetic_assignment().is_none() {
            self.observation();
        }
    }

    fn simple_statement(&mut self) -> Option<()> {
        self.apply(&[
            (40, None, Self::arithmetic_assignment),
            (8, None, |this| {
                let ty = this.object_type(20);
                this.local(ty);
                Some(())
            }),
            (3, None, |this| {
                this.observation();
                Some(())
            }),
            (12, None, Self::call_statement),
            (7, Some(Feature::BitFields), |this| {
                this.begin();
                let assignment = this.assignment(&|_, ty| matches!(ty, Type::BitField(..)))?;
                this.evaluate(assignment)
            }),
            (8, Some(Feature::StructCopies), |this| this.copy(|ty| matches!(ty, Type::Record(_)))),
            (5, Some(Feature::Pointers), |this| this.copy(|ty| matches!(ty, Type::Pointer(_)))),
            (1, Some(Feature::FunctionPointers), |this| {
                this.copy(|ty| matches!(ty, Type::FunctionPointer(_)))
            }),
            (2, Some(Feature::PointerArithmetic), Self::pointer_step),
            (3, Some(Feature::PointerCasts), Self::partial_overwrite),
            (4, Some(Feature::MemoryFunctions), Self::block_operation),
            (5, Some(Feature::Idioms), Self::store_and_reload),
            (3, Some(Feature::Unions), Self::union_reload),
            (5, Some(Feature::Break), |this| this.leave_if(this.context.may_break, Action::Break)),
            (5, Some(Feature::Continue), |this| {
                this.leave_if(this.context.may_continue, Action::Continue)
            }),
            (4, Some(Feature::Goto), Self::conditional_goto),
            (2, Some(Feature::EarlyReturns), Self::early_return),
        ])
    }

    fn compound_statement(&mut self) -> Option<()> {
        self.apply(&[
            (22, None, Self::branch),
            (28, None, Self::repetition_statement),
            (8, Some(Feature::Switch), Self::switch),
            (4, Some(Feature::Goto), Self::forward_region),
            (3, Some(Feature::ComputedGoto), Self::threaded_code),
            (3, Some(Feature::IrreducibleLoops), Self::irreducible_loop),
            (3, Some(Feature::NullPointers), Self::nullable_pointer),
            (4, Some(Feature::Idioms), Self::reused_truth),
            (4, Some(Feature::Idioms), Self::rotating_variables),
            (3, Some(Feature::Idioms), Self::late_initialization),
            (2, Some(Feature::RegisterPressure), Self::register_pressure),
            (3, Some(Feature::Cleanup), Self::guarded_block),
            (1, Some(Feature::LongJumps), Self::long_jump),
            (1, Some(Feature::DeadCode), Self::dead_code),
        ])
    }

    /// Emits an expression statement. The result suits a rule.
    pub(super) fn evaluate(&mut self, expression: ExpressionId) -> Option<()> {
        self.emit(Action::Evaluate(expression));
        Some(())
    }

    pub(super) fn arithmetic_assignment(&mut self) -> Option<()> {
        self.begin();
        let assignment = self.assignment(&|_, ty| ty.is_arithmetic())?;
        self.evaluate(assignment)
    }

    fn observation(&mut self) {
        self.begin();
        let value = self.integer();
        self.observe_value(value);
    }

    fn copy(&mut self, wanted: fn(Type) -> bool) -> Option<()> {
        self.begin();
        let place = self.place(Access::Store, &|_, ty| wanted(ty))?;
        let assignment = self.store(place);
        self.evaluate(assignment)
    }

    fn pointer_step(&mut self) -> Option<()> {
        self.begin();
        let place = self.place(Access::Modify, &|_, ty| matches!(ty, Type::Pointer(_)))?;
        let operator = self.choices.pick(&[Binary::Add, Binary::Subtract]);
        let step = self.writing(place, |this| match this.choices.percent(50) {
            true => this.nodes.step(operator, place.node, this.choices.percent(50)),
            false => {
                let count = this.index(3);
                this.nodes.update(operator, place.node, count)
            }
        });
        self.evaluate(step)
    }

    fn call_statement(&mut self) -> Option<()> {
        self.begin();
        let call = self.call(&|_, _| true, self.depth)?;
        self.keep_result(call);
        Some(())
    }

    /// Emits `call`, whose pointers last as long as this block, and makes its result count.
    pub(super) fn keep_result(&mut self, call: ExpressionId) {
        match self.nodes[call].ty {
            Type::Void => self.emit(Action::Evaluate(call)),
            ty => {
                let id = self.declare('v', ty, call);
                self.bind_freely(id);
            }
        }
    }

    /// A block that may not run, so that a call in it does not count as certain.
    pub(super) fn arm(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        let outer = std::mem::replace(&mut self.context.is_certain, false);
        let block = self.nested(fill);
        self.context.is_certain = outer;
        block
    }

    pub(super) fn emit_if(&mut self, condition: ExpressionId, then: Block) {
        self.emit(Action::If { condition, then, otherwise: Vec::new() });
    }

    fn branch(&mut self) -> Option<()> {
        let condition = self.steered(true);
        let then = self.arm(|this| this.statements(3));
        let otherwise = match self.choices.below(8) {
            0..=3 => Vec::new(),
            4 if self.context.budget > 0 && self.depth < DEEPEST_BLOCK => self.arm(|this| {
                this.branch();
            }),
            _ => self.arm(|this| this.statements(2)),
        };
        self.emit(Action::If { condition, then, otherwise });
        Some(())
    }

    /// A jump that is not taken at first, so that the code after it runs.
    pub(super) fn leave_if(&mut self, is_possible: bool, jump: Action) -> Option<()> {
        let condition = is_possible.then(|| self.steered(false))?;
        self.emit_if(condition, vec![jump.into()]);
        Some(())
    }

    fn early_return(&mut self) -> Option<()> {
        let value = self.context.may_return.then(|| self.returned_value())?;
        self.leave_if(true, Action::Return(value))
    }

    pub(super) fn returned_value(&mut self) -> Option<ExpressionId> {
        self.begin();
        let ty = self.context.result;
        let lifetime = if self.unit.types.has_pointer(ty) { CALLER } else { TEMPORARY };
        let value = (ty != Type::Void).then(|| self.value(ty, lifetime))?;
        Some(match self.context.total {
            Some(total) if self.nodes[value].ty.integer().is_some() => {
                let total = self.name(total);
                self.nodes.binary(Binary::Xor, value, total)
            }
            _ => value,
        })
    }
}
