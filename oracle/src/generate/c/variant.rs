//! Equivalence modulo inputs: changes to the code that a program never reaches.
//!
//! The compiler cannot tell that the code is dead, so it analyses and allocates the live code
//! differently, yet the output must stay the same. What is added need only compile. It is made
//! from statements that come earlier in an enclosing block, whose names are all in scope.

use super::expression::{Binary, ExpressionId, Expressions, Kind};
use super::program::{Action, Block, Loop, LoopForm, Statement, Tree};
use crate::generate::Choices;

/// Changes the statements that no run from `first_clean_run` on has reached.
pub(super) fn vary(tree: &mut Tree, first_clean_run: u32, choices: &mut Choices<'_>) {
    let expressions = &mut tree.expressions;
    let mut mutator = Mutator { expressions, choices, first_clean_run, donors: Vec::new() };
    for function in &mut tree.unit.functions {
        mutator.block(&mut function.body);
    }
}

struct Mutator<'a, 'b> {
    expressions: &'a mut Expressions,
    choices: &'a mut Choices<'b>,
    first_clean_run: u32,
    /// The expression statements that could be repeated here.
    donors: Vec<ExpressionId>,
}

impl Mutator<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        let outer_donors = self.donors.len();
        for mut statement in std::mem::take(block) {
            statement.blocks().for_each(|inner| self.block(inner));
            if let Action::Evaluate(expression) = statement.action {
                self.donors.push(expression);
            }
            if statement.last_run.get() >= self.first_clean_run {
                block.push(statement);
                continue;
            }
            // Inserting in front is safe: whatever reached the new code would reach `statement`.
            while !self.donors.is_empty() && self.choices.percent(50) {
                block.push(self.invented().into());
            }
            block.extend(self.changed(statement));
        }
        self.donors.truncate(outer_donors);
    }

    fn changed(&mut self, mut statement: Statement) -> Option<Statement> {
        use Action::*;
        match &mut statement.action {
            Evaluate(_) | Mix(_) | Break | Continue | Goto(_) | If { .. } | Switch(_)
                if self.choices.percent(30) =>
            {
                return None;
            }
            Evaluate(expression) | Mix(expression) => *expression = self.mutated(*expression),
            If { then, otherwise, .. } if self.choices.percent(50) => {
                std::mem::swap(then, otherwise);
            }
            _ => {}
        }
        Some(statement)
    }

    /// A donor, alone or under the control of another's value.
    fn invented(&mut self) -> Action {
        let [donor, condition] = [(); 2].map(|()| self.choices.pick(&self.donors));
        let action = Action::Evaluate(self.mutated(donor));
        if !self.expressions[condition].ty.is_arithmetic() {
            return action;
        }
        match self.choices.below(4) {
            0 | 1 => action,
            2 => Action::If { condition, then: vec![action.into()], otherwise: Vec::new() },
            _ => Action::Loop(Loop::new(LoopForm::For, Some(condition), vec![action.into()])),
        }
    }

    /// A copy with other operators. Nodes are shared with live code, so none is overwritten.
    fn mutated(&mut self, id: ExpressionId) -> ExpressionId {
        let node = self.expressions[id];
        let operator = self.choices.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]);
        let kind = match node.kind {
            _ if !node.ty.is_arithmetic() => return id,
            Kind::Assign(target, value) => Kind::Assign(target, self.mutated(value)),
            Kind::Update(_, target, value) => Kind::Update(operator, target, self.mutated(value)),
            Kind::Binary(old, left, right) if !old.is_shift() => {
                Kind::Binary(operator, self.mutated(left), right)
            }
            Kind::Compare(relation, left, right) => Kind::Compare(relation.inverse(), left, right),
            Kind::Cast(operand) => Kind::Cast(self.mutated(operand)),
            _ => return id,
        };
        self.expressions.add(kind, node.ty)
    }
}
