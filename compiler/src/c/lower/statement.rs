//! Functions and their statements.

use super::Lowering;
use crate::Label;
use crate::c::ast::{Case, CleanupId, ExpressionId, LabelId, Parameter, Statement};
use crate::c::globals::{Global, GlobalId};
use crate::c::types::{Prototype, Type};
use crate::c::unit::Checked;
use crate::entity::List;
use crate::ir::{BinaryOp, Condition, Symbol};

/// A case range of more values than this is tested on its own instead of being listed, as is
/// every case of an `__int128`.
const MAX_LISTED_RANGE: u128 = 128;

impl Lowering<'_, '_, '_> {
    pub(super) fn function(&mut self, id: GlobalId, symbol: Symbol) -> Checked<()> {
        if self.unit.globals[id].linking.is_naked {
            return self.naked_function(id, symbol);
        }
        let (Global { ty, position: at, .. }, body) = (&self.unit.globals[id], self.body);
        let (function, at) = (self.types().as_function(*ty), *at);
        let named = function
            .filter(|it| it.prototype == Prototype::Variadic)
            .map(|_| body.parameters.len());
        let result = function.map_or(Type::VOID, |function| function.result);
        let signature =
            self.signature(body.parameters.iter().map(|it| it.passed_as), named, result, at)?;
        self.output.slots.reset(body.locals.len(), None);
        self.output.labels.reset(body.labels.len(), None);
        self.output.dispatches.clear();
        self.builder.set_inlining(symbol, self.unit.globals[id].inline.request());
        let start = self.unit.is_debugged.then(|| self.locate(at, 0));
        self.begin_function(symbol, signature);
        for (index, &parameter) in body.parameters.iter().enumerate() {
            self.receive(index, parameter)?;
        }
        self.statements(body.code)?;
        start.inspect(|&start| self.describe_function(id, symbol, start));
        self.builder.end_function();
        Ok(())
    }

    /// A parameter stays where it arrives, unless an old-style definition has to narrow it.
    fn receive(&mut self, index: usize, Parameter { local, passed_as }: Parameter) -> Checked<()> {
        let (slot, declared) = (self.builder.parameter(index), self.body.locals[local]);
        if self.types().size(passed_as) == self.types().size(declared.ty) {
            self.output.slots[local] = Some(slot);
            return Ok(());
        }
        self.local_address(local)?;
        let passed = self.scalar(passed_as, declared.position)?;
        self.load_slot(slot, passed);
        self.convert(passed_as, declared.ty, declared.position)?;
        self.builder.store();
        Ok(())
    }

    pub(super) fn label(&mut self, id: LabelId) -> Label {
        *self.output.labels[id].get_or_insert_with(|| self.builder.label())
    }

    pub(super) fn statements(&mut self, list: List) -> Checked<()> {
        let body = self.body;
        body.statements[list.range()].iter().try_for_each(|&statement| self.statement(statement))
    }

    fn statement(&mut self, statement: Statement) -> Checked<()> {
        match statement {
            Statement::Evaluate(id) => self.effect(id)?,
            Statement::Initialize(local, initializers) => self.initialize(local, initializers)?,
            Statement::Locate(at, scope) => _ = self.locate(at, scope),
            Statement::Asm(index) => self.asm(&self.body.asms[index as usize])?,
            Statement::Expire(local) => {
                if let Some(slot) = self.output.slots[local] {
                    self.builder.expire(slot);
                }
            }
            Statement::Label(label) => {
                let label = self.label(label);
                self.builder.bind(label);
            }
            Statement::Jump { target, cleanup } => {
                self.clean_up(cleanup, self.body.labels[target])?;
                let target = self.label(target);
                self.builder.jump(target);
            }
            Statement::ComputedJump { address, cleanup } => self.computed_jump(address, cleanup)?,
            Statement::Branch { condition, when, target } => {
                let target = self.label(target);
                self.branch(condition, when, target)?;
            }
            Statement::Switch { value, cases, default } => self.switch(value, cases, default)?,
            Statement::Return { value: None, cleanup } => {
                self.clean_up(cleanup, None)?;
                self.builder.return_void();
            }
            Statement::Return { value: Some(value), cleanup } => {
                self.value(value)?;
                if cleanup.is_some() && self.is_aggregate(self.ty(value)) {
                    self.detach(value)?;
                }
                self.clean_up(cleanup, None)?;
                self.builder.return_value();
            }
        }
        Ok(())
    }

    fn clean_up(&mut self, from: Option<CleanupId>, to: Option<CleanupId>) -> Checked<()> {
        let body = self.body;
        body.cleanups_left(from, to).filter_map(|it| it.action).try_for_each(|it| self.effect(it))
    }

    fn switch(&mut self, value: ExpressionId, cases: List, default: LabelId) -> Checked<()> {
        let ty = self.scalar(self.ty(value), self.expression(value).position)?;
        let (body, mut listed, mut kept) = (self.body, Vec::with_capacity(cases.len()), None);
        self.value(value)?;
        for &Case { low, high, target } in &body.cases[cases.range()] {
            let (span, target) = (high.wrapping_sub(low), self.label(target));
            if span < MAX_LISTED_RANGE && !ty.is_wide() {
                listed.extend((0..=span).map(|offset| (low.wrapping_add(offset) as i64, target)));
                continue;
            }
            let slot = *kept.get_or_insert_with(|| {
                let slot = self.scalar_slot(ty);
                self.store_slot(slot);
                slot
            });
            self.load_slot(slot, ty);
            self.builder.wide_constant(ty, low);
            self.builder.binary(BinaryOp::Sub);
            self.builder.wide_constant(ty, span);
            self.builder.compare(Condition::ULe);
            self.builder.branch_if(target);
        }
        if let Some(slot) = kept {
            self.load_slot(slot, ty);
        }
        let default = self.label(default);
        if ty.is_wide() {
            self.builder.pop();
            self.builder.jump(default);
        } else {
            self.builder.switch(&listed, default);
        }
        Ok(())
    }
}
