//! Statements (C17 6.8), which are flattened into labels and jumps as they are read.

use super::Parser;
use crate::c::ast::{ExpressionId, ExpressionKind, Intrinsic, LabelId, Statement};
use crate::c::check::{Attributes, Purpose};
use crate::c::diagnostics::Warning;
use crate::c::options::Standard;
use crate::c::scope::{Binding, Ordinary};
use crate::c::token::{Position, TokenKind};
use crate::c::types::Type;
use crate::c::unit::Checked;
use crate::entity::List;

impl Parser<'_> {
    /// Declarations and statements, up to a closing brace.
    pub(super) fn block_items(&mut self) {
        while !self.at(TokenKind::RightBrace) && !self.at(TokenKind::End) {
            self.recovering(Self::block_item);
        }
    }

    fn block_item(&mut self) -> Checked<()> {
        let mut attributes = Attributes::default();
        while self.eat(TokenKind::Extension) {}
        self.attributes(&mut attributes)?;
        if self.label()? {
            Ok(())
        } else if self.at(TokenKind::Label) {
            self.label_declaration()
        } else if self.starts_declaration(self.token) || self.at_unknown_type() {
            self.locate(self.token.position);
            self.declaration(attributes).map(|_| ())
        } else {
            self.statement()
        }
    }

    /// `__label__ name {, name} ;`
    fn label_declaration(&mut self) -> Checked<()> {
        self.advance();
        loop {
            let (name, at) = self.identifier()?;
            self.declare_block_label(name, at);
            if !self.eat(TokenKind::Comma) {
                return self.expect(TokenKind::Semicolon);
            }
        }
    }

    /// Reads one label, if one comes next.
    fn label(&mut self) -> Checked<bool> {
        let kind = self.token.kind;
        match kind {
            TokenKind::Case | TokenKind::Default => self.case_label()?,
            TokenKind::Identifier if self.peek().kind == TokenKind::Colon => {
                let (name, at) = self.identifier()?;
                self.advance();
                let mut attributes = Attributes::default();
                self.attributes(&mut attributes)?;
                self.define_label(name, at, attributes.maybe_unused)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn statement(&mut self) -> Checked<()> {
        while self.label()? {}
        self.skip_attributes()?;
        if !matches!(self.token.kind, TokenKind::Semicolon | TokenKind::LeftBrace) {
            self.locate(self.token.position);
        }
        self.nested(|this| match this.token.kind {
            TokenKind::LeftBrace => this.scoped(Self::block),
            TokenKind::If => this.scoped(Self::selection),
            TokenKind::Switch => this.scoped(Self::switch),
            TokenKind::While => this.scoped(|this| this.repeated(Self::while_loop)),
            TokenKind::Do => this.scoped(|this| this.repeated(Self::do_loop)),
            TokenKind::For => this.scoped(Self::for_loop),
            TokenKind::Asm => this.asm(),
            _ => this.simple_statement(),
        })
    }

    fn block(&mut self) -> Checked<()> {
        self.expect(TokenKind::LeftBrace)?;
        self.block_items();
        self.expect(TokenKind::RightBrace)
    }

    /// The statements that end in a semicolon and contain no other.
    fn simple_statement(&mut self) -> Checked<()> {
        let at = self.token.position;
        match self.token.kind {
            TokenKind::Semicolon => {}
            TokenKind::Return => self.return_statement()?,
            TokenKind::Break => {
                self.leave(self.flow.context.break_to, "'break' is not inside a loop or switch")?
            }
            TokenKind::Continue => {
                self.leave(self.flow.context.continue_to, "'continue' is not inside a loop")?
            }
            TokenKind::Goto => {
                self.advance();
                if self.at(TokenKind::Star) {
                    self.computed_jump()?;
                } else {
                    let (name, at) = self.identifier()?;
                    self.go_to(name, at);
                }
            }
            _ => {
                let (first, value) = (self.check.body.expressions.len(), self.expression_value()?);
                if !(self.flow.context.yields_value && self.peek().kind == TokenKind::RightBrace) {
                    self.check.warn_of_unused_value(value, first);
                }
                self.statements.push(Statement::Evaluate(value));
                if self.check.never_returns(value) && self.types().is_void(self.check.ty(value)) {
                    let stop = self.check.intrinsic(Intrinsic::Trap, None, Type::VOID, at);
                    self.statements.push(Statement::Evaluate(stop));
                }
            }
        }
        self.expect(TokenKind::Semicolon)
    }

    fn expression_value(&mut self) -> Checked<ExpressionId> {
        let expression = self.expression()?;
        self.check.value(expression)
    }

    fn leave(&mut self, target: Option<LabelId>, problem: &str) -> Checked<()> {
        let at = self.advance().position;
        let Some(target) = target else { return self.fail(at, problem) };
        self.jump(target);
        Ok(())
    }

    /// `return [expression]`
    fn return_statement(&mut self) -> Checked<()> {
        let at = self.advance().position;
        let result = self.check.function_type().map_or(Type::VOID, |function| function.result);
        let mut value =
            if self.at(TokenKind::Semicolon) { None } else { Some(self.expression_value()?) };
        match (value, self.types().is_void(result)) {
            (Some(given), false) => {
                let converted = self.check.convert_for(Purpose::Return, given, result)?;
                self.check.warn_of_local_address(converted);
                value = Some(converted);
            }
            (Some(given), true) => {
                if !self.types().is_void(self.check.ty(given)) {
                    self.check.unit.warn(
                        Warning::ReturnMismatch,
                        at,
                        "a function without a result returns a value",
                    );
                }
                self.statements.push(Statement::Evaluate(given));
                value = None;
            }
            (None, false) => {
                self.check.unit.warn(Warning::ReturnMismatch, at, "'return' lacks a value")
            }
            (None, true) => {}
        }
        self.statements.push(Statement::Return { value, cleanup: self.flow.context.cleanup });
        Ok(())
    }

    fn condition(&mut self) -> Checked<ExpressionId> {
        let is_parenthesized = self.at(TokenKind::LeftParen);
        let expression = self.expression()?;
        if matches!(self.check.kind(expression), ExpressionKind::Assign(..)) && !is_parenthesized {
            let message =
                "an assignment is used as a condition; parentheses would show that it is meant";
            self.check.unit.warn(Warning::Parentheses, self.check.position(expression), message);
        }
        self.check.condition(expression)
    }

    /// `if ( condition ) statement [else statement]`, with a chain of `else if` read in a loop.
    fn selection(&mut self) -> Checked<()> {
        let mut end = None;
        while self.eat(TokenKind::If) {
            let (condition, otherwise) = (self.parenthesized(Self::condition)?, self.new_label());
            self.branch(condition, false, otherwise);
            if self.at(TokenKind::Semicolon) && self.peek().kind != TokenKind::Else {
                self.check.unit.warn(
                    Warning::EmptyBody,
                    self.token.position,
                    "the 'if' has an empty body",
                );
            }
            self.statement()?;
            if !self.eat(TokenKind::Else) {
                self.place(otherwise);
                break;
            }
            let end = *end.get_or_insert_with(|| self.new_label());
            self.jump(end);
            self.place(otherwise);
            if !self.at(TokenKind::If) {
                self.statement()?;
                break;
            }
        }
        if let Some(end) = end {
            self.place(end);
        }
        Ok(())
    }

    /// Reads the body of a loop, and places the target of `continue` after it. Gives the label at
    /// its top, and the target of `break`, which is still to be placed.
    fn loop_body(&mut self) -> Checked<(LabelId, LabelId)> {
        let (top, next, end) = (self.new_label(), self.new_label(), self.new_label());
        let outer = self.flow.context;
        (self.flow.context.break_to, self.flow.context.continue_to) = (Some(end), Some(next));
        self.place(top);
        self.statement()?;
        self.flow.context = outer;
        self.place(next);
        Ok((top, end))
    }

    /// The test goes below the body, so that a round takes one branch.
    fn tested_loop(&mut self, condition: ExpressionId, step: Option<ExpressionId>) -> Checked<()> {
        let test = self.new_label();
        if self.check.unit.evaluator(&self.check.body).defined_truth(condition) != Some(true) {
            self.jump(test);
        }
        let (top, end) = self.loop_body()?;
        if let Some(step) = step {
            self.locate(self.check.position(step));
            self.statements.push(Statement::Evaluate(step));
        }
        self.place(test);
        self.branch(condition, true, top);
        self.place(end);
        Ok(())
    }

    /// `while ( condition ) statement`
    fn while_loop(&mut self) -> Checked<()> {
        self.advance();
        let condition = self.parenthesized(Self::condition)?;
        self.tested_loop(condition, None)
    }

    /// `do statement while ( condition ) ;`
    fn do_loop(&mut self) -> Checked<()> {
        self.advance();
        let (top, end) = self.loop_body()?;
        self.expect(TokenKind::While)?;
        let condition = self.parenthesized(Self::condition)?;
        self.branch(condition, true, top);
        self.place(end);
        self.expect(TokenKind::Semicolon)
    }

    /// `for ( (declaration | [expression] ;) [condition] ; [expression] ) statement`
    fn for_loop(&mut self) -> Checked<()> {
        let at = self.advance().position;
        self.locate(at);
        self.expect(TokenKind::LeftParen)?;
        while self.eat(TokenKind::Extension) {}
        if self.starts_declaration(self.token) || self.at_attribute() {
            self.loop_variables()?;
        } else if !self.eat(TokenKind::Semicolon) {
            let start = self.expression_value()?;
            self.statements.push(Statement::Evaluate(start));
            self.expect(TokenKind::Semicolon)?;
        }
        self.repeated(|this| this.for_rounds(at))
    }

    /// What follows the first semicolon of a `for`.
    fn for_rounds(&mut self, at: Position) -> Checked<()> {
        let condition = if self.at(TokenKind::Semicolon) {
            self.check.integer(1, Type::INT, at)
        } else {
            self.condition()?
        };
        self.expect(TokenKind::Semicolon)?;
        let step =
            if self.at(TokenKind::RightParen) { None } else { Some(self.expression_value()?) };
        self.expect(TokenKind::RightParen)?;
        self.tested_loop(condition, step)
    }

    /// The declaration in a `for` (C17 6.8.5p3).
    fn loop_variables(&mut self) -> Checked<()> {
        let at = self.token.position;
        self.declaration(Attributes::default())?;
        let is_variable = |it: &Binding<_>| match it.meaning {
            Ordinary::Global(id) => self.check.unit.globals[id].is_implicit,
            meaning => !matches!(meaning, Ordinary::Typedef(_) | Ordinary::Enumerator(..)),
        };
        if self.options.standard < Standard::C23
            && !self.check.ordinary.here().iter().all(is_variable)
        {
            self.check.unit.report(at, "a 'for' can only declare automatic variables");
        }
        Ok(())
    }

    /// The block of GNU's `({ items })`, whose value is that of a last expression statement.
    pub(super) fn statement_expression(&mut self, at: Position) -> Checked<ExpressionId> {
        if self.check.function_type().is_none() {
            return self.fail(at, "a statement expression is allowed only inside a function");
        }
        let (first, was_static) = (self.statements.len(), std::mem::take(&mut self.is_static));
        let result = self.scoped(|this| {
            this.enter_region(None);
            let outer = std::mem::replace(&mut this.flow.context.yields_value, true);
            this.block()?;
            this.flow.context.yields_value = outer;
            let Some(&Statement::Evaluate(last)) = this.statements[first..].last() else {
                return Ok(None);
            };
            if this.types().is_void(this.check.ty(last)) {
                return Ok(None);
            }
            let (store, result) = this.check.share(last);
            this.statements.pop();
            this.statements.push(Statement::Evaluate(store));
            Ok(Some(result))
        })?;
        self.is_static = was_static;
        let statements =
            List::append(&mut self.check.body.statements, self.statements.drain(first..));
        let block = self.check.add(ExpressionKind::Statements(statements), Type::VOID, at);
        Ok(result.map_or(block, |result| self.check.sequence(block, result)))
    }
}
