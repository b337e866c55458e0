//! Labels, jumps, and the scopes that jumps leave or must not enter.

use super::Parser;
use super::switch::Switch;
use crate::c::ast::{Cleanup, CleanupId, ExpressionId, LabelId, Statement};
use crate::c::diagnostics::Warning;
use crate::c::names::Name;
use crate::c::scope::{Namespace, Ordinary};
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::Checked;

/// What depends on the statements around the current one.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub(super) cleanup: Option<CleanupId>,
    pub(super) break_to: Option<LabelId>,
    pub(super) continue_to: Option<LabelId>,
    /// Whether it is inside a statement expression.
    pub(super) yields_value: bool,
    /// One of the scopes that a debugger is told of.
    scope: u32,
}

struct NamedLabel {
    name: Name,
    label: LabelId,
    /// The definition, or else the first mention.
    position: Position,
    is_defined: bool,
    is_used: bool,
    /// The value of `&&name`, once that has been asked for.
    address: Option<usize>,
}

#[derive(Default)]
pub(super) struct Flow {
    pub(super) context: Context,
    pub(super) switches: Vec<Switch>,
    labels: Vec<NamedLabel>,
    /// Indices into `labels`, for the labels whose scope is the function.
    names: Namespace<usize>,
    /// The same for those that `__label__` has declared in an open block, innermost last.
    pub(super) block_labels: Vec<(Name, usize)>,
    gotos: Vec<(Option<CleanupId>, LabelId, Position)>,
}

impl Flow {
    pub(super) fn begin_function(&mut self) {
        self.context = Context::default();
        self.labels.clear();
        self.names.close();
        self.block_labels.clear();
        self.gotos.clear();
    }

    pub(super) fn mark(&self) -> (Context, usize) {
        (self.context, self.switches.len())
    }

    pub(super) fn unwind(&mut self, (context, switches): (Context, usize)) {
        self.context = context;
        self.switches.truncate(switches);
    }
}

impl Parser<'_> {
    pub(super) fn new_label(&mut self) -> LabelId {
        self.check.body.labels.push(None)
    }

    pub(super) fn place(&mut self, label: LabelId) {
        self.check.body.labels[label] = self.flow.context.cleanup;
        self.statements.push(Statement::Label(label));
    }

    pub(super) fn jump(&mut self, target: LabelId) {
        self.statements.push(Statement::Jump { target, cleanup: self.flow.context.cleanup });
    }

    /// Jumps if the truth of `condition` equals `when`.
    pub(super) fn branch(&mut self, condition: ExpressionId, when: bool, target: LabelId) {
        self.locate(self.check.position(condition));
        match self.check.unit.evaluator(&self.check.body).defined_truth(condition) {
            Some(truth) if truth == when => self.jump(target),
            Some(_) => {}
            None => self.statements.push(Statement::Branch { condition, when, target }),
        }
    }

    /// Starts a region that lasts to the end of the scope, and that `action` is run on leaving.
    pub(super) fn enter_region(&mut self, action: Option<ExpressionId>) {
        let outer = self.flow.context.cleanup;
        self.flow.context.cleanup = Some(self.check.body.cleanups.push(Cleanup { outer, action }));
    }

    pub(super) fn leave_regions(&mut self, outer: Option<CleanupId>) {
        let inner = std::mem::replace(&mut self.flow.context.cleanup, outer);
        let actions = self.check.body.cleanups_left(inner, outer).filter_map(|it| it.action);
        self.statements.extend(actions.map(Statement::Evaluate));
    }

    /// Runs `parse` in a block scope of its own.
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (outer, block_labels) = (self.flow.context.cleanup, self.flow.block_labels.len());
        let (outer_scope, first_local) = (self.open_block(), self.check.body.locals.len());
        let result = parse(self)?;
        self.close_block(outer, block_labels, first_local);
        self.flow.context.scope = outer_scope;
        Ok(result)
    }

    /// Runs `parse` on the parts of a loop that are repeated.
    pub(super) fn repeated(&mut self, parse: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        let body = &mut self.check.body;
        let outer = body.loop_depths.last().map_or(0, |&(_, depth)| depth);
        body.loop_depths.push((body.expressions.len() as u32, outer + 1));
        let result = parse(self);
        let body = &mut self.check.body;
        body.loop_depths.push((body.expressions.len() as u32, outer));
        result
    }

    /// Gives the debugger's scope around it.
    pub(super) fn open_block(&mut self) -> u32 {
        self.check.open_scope();
        let (scopes, outer) = (&mut self.check.body.scopes, self.flow.context.scope);
        if self.check.unit.is_debugged {
            self.flow.context.scope = scopes.len() as u32;
            scopes.push(outer);
        }
        outer
    }

    /// Ends the scope of the names of a block or a function.
    pub(super) fn close_names(&mut self) {
        if self.check.unit.is_debugged {
            let scope = self.flow.context.scope;
            self.check
                .body
                .variables
                .extend(self.check.ordinary.here().iter().map(|&it| (it, scope)));
        }
        self.check.warn_of_unused_locals();
        self.check.close_scope();
    }

    /// Tells a debugger where the statements that follow are written.
    #[inline]
    pub(super) fn locate(&mut self, at: Position) {
        if self.check.unit.is_debugged {
            self.statements.push(Statement::Locate(at, self.flow.context.scope));
        }
    }

    fn close_block(&mut self, outer: Option<CleanupId>, block_labels: usize, first_local: usize) {
        self.leave_regions(outer);
        let scope = (first_local as u32, self.check.body.locals.len() as u32);
        for binding in self.check.ordinary.here() {
            if let Ordinary::Local(local) = binding.meaning {
                self.check.body.locals[local].scope = scope;
                self.statements.push(Statement::Expire(local));
            }
        }
        self.flow.block_labels.truncate(block_labels);
        self.close_names();
    }

    fn add_named_label(&mut self, name: Name, position: Position) -> usize {
        let label = self.new_label();
        self.flow.labels.push(NamedLabel {
            name,
            label,
            position,
            is_defined: false,
            is_used: false,
            address: None,
        });
        self.flow.labels.len() - 1
    }

    pub(super) fn declare_block_label(&mut self, name: Name, at: Position) {
        let index = self.add_named_label(name, at);
        self.flow.block_labels.push((name, index));
    }

    fn named_label(&mut self, name: Name, at: Position) -> &mut NamedLabel {
        let in_block = self.flow.block_labels.iter().rfind(|it| it.0 == name).map(|it| it.1);
        let index = in_block.or(self.flow.names.find(name)).unwrap_or_else(|| {
            let index = self.add_named_label(name, at);
            self.flow.names.bind(name, index, at);
            index
        });
        &mut self.flow.labels[index]
    }

    pub(super) fn define_label(
        &mut self,
        name: Name,
        at: Position,
        may_be_unused: bool,
    ) -> Checked<()> {
        let named = self.named_label(name, at);
        let (label, earlier) = (named.label, std::mem::replace(&mut named.position, at));
        named.is_used |= may_be_unused;
        if std::mem::replace(&mut named.is_defined, true) {
            return self.check.clash("duplicate label '{}'", name, at, earlier);
        }
        self.place(label);
        Ok(())
    }

    pub(super) fn go_to(&mut self, name: Name, at: Position) {
        let named = self.named_label(name, at);
        named.is_used = true;
        let target = named.label;
        self.flow.gotos.push((self.flow.context.cleanup, target, at));
        self.jump(target);
    }

    /// `&& name`
    #[inline(never)]
    pub(super) fn label_address(&mut self) -> Checked<ExpressionId> {
        let (at, (name, name_at)) = (self.advance().position, self.identifier()?);
        if self.check.function_type().is_none() {
            return self.fail(at, "the address of a label can be taken only inside a function");
        }
        let next = self.check.body.taken_labels.len() + 1;
        let named = self.named_label(name, name_at);
        named.is_used = true;
        let (label, address) = (named.label, *named.address.get_or_insert(next));
        self.check.body.taken_labels.extend((address == next).then_some(label));
        Ok(self.check.integer(address as i128, Type::VOID_POINTER, at))
    }

    /// The `* expression` of a computed `goto`.
    pub(super) fn computed_jump(&mut self) -> Checked<()> {
        let at = self.advance().position;
        let address = self.expression()?;
        let address = self.check.value(address)?;
        let ty = self.check.ty(address);
        if !self.types().is_pointer(ty) {
            return self.check.unit.fail_on_type(at, "'goto *' needs a pointer, not '{}'", ty);
        }
        let address = self.check.convert(address, Type::SIZE);
        let cleanup = self.flow.context.cleanup;
        self.statements.push(Statement::ComputedJump { address, cleanup });
        Ok(())
    }

    pub(super) fn check_jump(&mut self, from: Option<CleanupId>, target: LabelId, at: Position) {
        if !self.check.body.can_jump(from, self.check.body.labels[target]) {
            let message =
                "jump into a statement expression, or past a variable length array or a 'cleanup'";
            self.check.unit.report(at, message);
        }
    }

    /// At the end of a function, checks what only then is known.
    pub(super) fn check_labels(&mut self) {
        let unit = &mut self.check.unit;
        for label in self.flow.labels.iter().filter(|it| it.is_used != it.is_defined) {
            let name = unit.text(label.name);
            if label.is_used {
                unit.report(label.position, format!("the label '{name}' is not defined"));
            } else {
                unit.warn(
                    Warning::UnusedLabel,
                    label.position,
                    format!("the label '{name}' is not used"),
                );
            }
        }
        while let Some((from, target, at)) = self.flow.gotos.pop() {
            self.check_jump(from, target, at);
        }
    }
}
