//! `asm` with an empty template, which programs use to hide things from the optimizer.

use super::Parser;
use crate::c::ast::{ExpressionId, Statement};
use crate::c::token::{Position, TokenKind};
use crate::c::types::{Qualifiers, Type};
use crate::c::unit::Checked;
use crate::ir::MemoryOrder;

impl Parser<'_> {
    /// `asm qualifiers ( template [: outputs [: inputs [: clobbers]]] ) ;`
    pub(super) fn asm(&mut self) -> Checked<()> {
        let at = self.advance().position;
        while self.eat(TokenKind::Volatile) || self.eat(TokenKind::Inline) {}
        if self.at(TokenKind::Goto) {
            return self.check.unit.unsupported(at, "'asm goto'");
        }
        self.expect(TokenKind::LeftParen)?;
        if !self.plain_string()?.trim().is_empty() {
            return self.check.unit.unsupported(at, "'asm' with instructions");
        }
        let outputs = self.asm_section(Self::asm_operand)?;
        let inputs = self.asm_section(Self::asm_operand)?;
        let clobbers = self.asm_section(Self::plain_string)?;
        self.expect(TokenKind::RightParen)?;
        let reads_memory = clobbers.iter().any(|clobber| clobber == "memory");
        self.pass_operands(outputs, inputs, reads_memory, at)?;
        if reads_memory {
            let fence = self.check.fence(MemoryOrder::Relaxed, at);
            self.statements.push(Statement::Evaluate(fence));
        }
        self.expect(TokenKind::Semicolon)
    }

    /// An input whose constraint is the number of an output is copied there. The other operands are
    /// only evaluated, but if the statement `reads_memory`, what an input points to must be there.
    fn pass_operands(
        &mut self,
        outputs: Vec<(String, ExpressionId)>,
        inputs: Vec<(String, ExpressionId)>,
        reads_memory: bool,
        at: Position,
    ) -> Checked<()> {
        let mut outputs: Vec<_> = outputs.into_iter().map(|(_, output)| Some(output)).collect();
        for (constraint, input) in inputs {
            let tied =
                constraint.parse().ok().and_then(|index: usize| outputs.get_mut(index)?.take());
            let effect = match tied {
                Some(output) => {
                    let (from, to) = (self.check.ty(input), self.check.ty(output));
                    if self.types().is_floating(from) != self.types().is_floating(to) {
                        return self
                            .check
                            .unit
                            .unsupported(at, "tying a floating operand to another sort");
                    }
                    let value = self.check.cast(to, input, at)?;
                    self.check.assign(output, value, at)?
                }
                None if constraint.contains('[') => {
                    return self.check.unit.unsupported(at, "tying operands by name");
                }
                None => {
                    let value = self.check.value(input)?;
                    let ty = self.check.ty(value);
                    if reads_memory && self.types().is_pointer(ty) {
                        let sink = self.check.temporary(ty.qualified(Qualifiers::VOLATILE), at);
                        self.check.store_local(sink, value)
                    } else {
                        self.check.convert(value, Type::VOID)
                    }
                }
            };
            self.statements.push(Statement::Evaluate(effect));
        }
        for output in outputs.into_iter().flatten() {
            let effect = self.check.cast(Type::VOID, output, at)?;
            self.statements.push(Statement::Evaluate(effect));
        }
        Ok(())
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
    fn asm_operand(&mut self) -> Checked<(String, ExpressionId)> {
        if self.eat(TokenKind::LeftBracket) {
            self.identifier()?;
            self.expect(TokenKind::RightBracket)?;
        }
        Ok((self.plain_string()?, self.parenthesized(Self::expression)?))
    }
}
