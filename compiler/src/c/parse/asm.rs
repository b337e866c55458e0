//! The syntax of gcc's `asm`, at file scope and as a statement.

use super::Parser;
use crate::c::ast::{Comparison, ExpressionKind, Statement};
use crate::c::check::{WrittenAsm, WrittenOperand};
use crate::c::names::Name;
use crate::c::token::TokenKind;
use crate::c::types::Type;
use crate::c::unit::Checked;

impl Parser<'_> {
    /// `asm ( text ) ;`
    pub(super) fn file_scope_asm(&mut self) -> Checked<()> {
        self.advance();
        self.eat(TokenKind::Volatile);
        let text = self.parenthesized(Self::plain_string)?;
        self.check.unit.assembly.push(text);
        self.expect(TokenKind::Semicolon)
    }

    /// `asm qualifiers ( template [: outputs [: inputs [: clobbers [: labels]]]] ) ;`
    #[inline(never)]
    pub(super) fn asm(&mut self) -> Checked<()> {
        let position = self.advance().position;
        let mut is_goto = false;
        while matches!(self.token.kind, TokenKind::Volatile | TokenKind::Inline | TokenKind::Goto) {
            is_goto |= self.advance().kind == TokenKind::Goto;
        }
        self.expect(TokenKind::LeftParen)?;
        let template = self.plain_string()?;
        let is_basic = self.at(TokenKind::RightParen);
        let outputs = self.asm_section(Self::asm_operand)?;
        let inputs = self.asm_section(Self::asm_operand)?;
        let clobbers = self.asm_section(Self::plain_string)?;
        let labels = if is_goto { self.asm_section(Self::identifier)? } else { Vec::new() };
        self.expect(TokenKind::RightParen)?;
        let written = WrittenAsm { template, is_basic, outputs, inputs, clobbers, position };
        let names: Vec<Name> = labels.iter().map(|label| label.0).collect();
        if let Some(taken) = self.check.asm(written, &names, &mut self.statements)? {
            for (number, (name, at)) in (1..).zip(labels) {
                let (taken, next) = (self.check.load_local(taken, at), self.new_label());
                let number = self.check.integer(number, Type::INT, at);
                let test = ExpressionKind::Compare(Comparison::Equal, taken, number);
                let condition = self.check.add(test, Type::INT, at);
                self.statements.push(Statement::Branch { condition, when: false, target: next });
                self.go_to(name, at);
                self.place(next);
            }
        }
        self.expect(TokenKind::Semicolon)
    }

    /// `[: [item {, item}]]`
    fn asm_section<T>(&mut self, item: fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        if self.eat(TokenKind::Colon)
            && !self.at(TokenKind::Colon)
            && !self.at(TokenKind::RightParen)
        {
            items.push(item(self)?);
            while self.eat(TokenKind::Comma) {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    /// `[[ name ]] constraint ( expression )`
    fn asm_operand(&mut self) -> Checked<WrittenOperand> {
        let mut name = None;
        if self.eat(TokenKind::LeftBracket) {
            name = Some(self.identifier()?.0);
            self.expect(TokenKind::RightBracket)?;
        }
        let position = self.token.position;
        let constraint = self.plain_string()?;
        let expression = self.parenthesized(Self::expression)?;
        Ok(WrittenOperand { name, constraint, expression, position })
    }
}
