//! Warnings about variables that are unused, hidden, only written, or only read.

use crate::c::ast::{Body, ExpressionId, ExpressionKind, Local, LocalId, Statement, Stored};
use crate::c::check::Checker;
use crate::c::diagnostics::Warning;
use crate::c::names::Name;
use crate::c::scope::Ordinary;
use crate::c::token::Position;
use crate::c::types::Type;
use crate::entity::Table;

/// How a function mentions a variable.
#[derive(Clone, Copy, Default)]
struct Mentions {
    all: u32,
    /// As the operand of a load or of a compound assignment.
    reading: u32,
    /// As the target of an assignment that is a statement.
    writing: u32,
    is_initialized: bool,
    /// The first read that is evaluated.
    first_read: Option<Position>,
}

/// Calls `visit` with each operand whose value is used.
fn used_operands(body: &Body, id: ExpressionId, mut visit: impl FnMut(ExpressionId)) {
    use ExpressionKind::*;
    match body.expressions[id].kind {
        Dereference(only)
        | Load(only)
        | Address(only)
        | Negate(only)
        | Complement(only)
        | Not(only)
        | Member { record: only, .. }
        | BitField { record: only, .. }
        | Logical(_, only, _)
        | Conditional { condition: only, .. }
        | Comma(_, only) => visit(only),
        Convert(only) if body.expressions[id].ty != Type::VOID => visit(only),
        Arithmetic(_, left, right) | Compare(_, left, right) | Assign(left, right) => {
            [left, right].into_iter().for_each(visit);
        }
        Update(update) => [update.target, update.operand].into_iter().for_each(visit),
        Call(_, arguments) => body.arguments[arguments.range()].iter().copied().for_each(visit),
        _ => {}
    }
}

fn mentions(body: &Body) -> Table<LocalId, Mentions> {
    let mut mentions = Table::filled(body.locals.len(), Mentions::default());
    let mut is_used = Table::filled(body.expressions.len(), false);
    let local = |id| match body.expressions[id].kind {
        ExpressionKind::Local(local) => Some(local),
        _ => None,
    };
    for &statement in &body.statements {
        match statement {
            Statement::Initialize(variable, steps) => {
                mentions[variable].is_initialized = true;
                for step in &body.initializers[steps.range()] {
                    if let Stored::Value(value) = step.stored {
                        is_used[value] = true;
                    }
                }
            }
            Statement::Evaluate(value)
            | Statement::Branch { condition: value, .. }
            | Statement::Switch { value, .. }
            | Statement::Return { value: Some(value), .. } => is_used[value] = true,
            _ => {}
        }
        if let Statement::Evaluate(value) = statement
            && let ExpressionKind::Assign(target, _) = body.expressions[value].kind
            && let Some(variable) = local(target)
        {
            mentions[variable].writing += 1;
        }
    }
    // An operand is always older than its operator.
    for (id, expression) in body.expressions.iter().rev() {
        let read = match expression.kind {
            ExpressionKind::Load(place) => local(place),
            ExpressionKind::Update(update) => local(update.target),
            _ => None,
        };
        local(id).into_iter().for_each(|variable| mentions[variable].all += 1);
        read.into_iter().for_each(|variable| mentions[variable].reading += 1);
        if is_used[id] {
            read.into_iter().for_each(|it| mentions[it].first_read = Some(expression.position));
            used_operands(body, id, |operand| is_used[operand] = true);
        }
    }
    mentions
}

impl Checker<'_> {
    /// At the end of a block, warns of its variables that were never mentioned.
    pub(crate) fn warn_of_unused_locals(&mut self) {
        for binding in self.ordinary.here() {
            let Ordinary::Local(local) = binding.meaning else { continue };
            let is_parameter = || self.body.parameters.iter().any(|it| it.local == local);
            if self.body.locals[local].is_unused {
                let warning =
                    if is_parameter() { Warning::UnusedParameter } else { Warning::UnusedVariable };
                self.unit.warn_about(warning, binding.position, "'{}' is not used", binding.name);
            }
        }
    }

    /// `name` is about to be declared as a variable in a block.
    pub(in crate::c::check) fn warn_of_shadow(&mut self, name: Name, at: Position) {
        let hides = match self.ordinary.find(name) {
            Some(Ordinary::Local(_) | Ordinary::Allocated(_)) => true,
            Some(Ordinary::Global(id)) => !self.types().is_function(self.unit.globals[id].ty),
            _ => false,
        };
        if hides {
            self.unit.warn_about(Warning::Shadow, at, "'{}' hides another variable", name);
        }
    }

    /// At the end of a function, warns of the scalars that it never reads or never writes.
    pub(crate) fn warn_of_one_sided_locals(&mut self) {
        let wanted = [Warning::Uninitialized, Warning::UnusedButSet];
        if !wanted.into_iter().any(|it| self.unit.source.may_warn(it)) || !self.body.asms.is_empty()
        {
            return;
        }
        for (id, mentions) in mentions(&self.body).iter() {
            let Local { name: Some(name), ty, position, .. } = self.body.locals[id] else {
                continue;
            };
            if !self.types().is_scalar(ty) || ty.is_volatile() || mentions.all == 0 {
                continue;
            }
            if mentions.all == mentions.writing {
                let message = "'{}' is set but not used";
                self.unit.warn_about(Warning::UnusedButSet, position, message, name);
            } else if let Some(at) = mentions.first_read
                && mentions.all == mentions.reading
                && !mentions.is_initialized
            {
                self.unit.warn_about(Warning::Uninitialized, at, "'{}' is never initialized", name);
            }
        }
    }
}
