//! Operators (C17 6.5.2 to 6.5.17).

use super::Parser;
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, Logical};
use crate::c::check::Binary;
use crate::c::diagnostics::Warning;
use crate::c::token::{Position, Token, TokenKind};
use crate::c::types::Type;
use crate::c::unit::Checked;

/// What a binary operator or a compound assignment computes.
fn operator(kind: TokenKind) -> Option<Binary> {
    use TokenKind::*;
    Some(match kind {
        Plus | PlusEqual => Binary::Arithmetic(Arithmetic::Add),
        Minus | MinusEqual => Binary::Arithmetic(Arithmetic::Subtract),
        Star | StarEqual => Binary::Arithmetic(Arithmetic::Multiply),
        Slash | SlashEqual => Binary::Arithmetic(Arithmetic::Divide),
        Percent | PercentEqual => Binary::Arithmetic(Arithmetic::Remainder),
        Ampersand | AmpersandEqual => Binary::Arithmetic(Arithmetic::And),
        Pipe | PipeEqual => Binary::Arithmetic(Arithmetic::Or),
        Caret | CaretEqual => Binary::Arithmetic(Arithmetic::Xor),
        ShiftLeft | ShiftLeftEqual => Binary::Arithmetic(Arithmetic::ShiftLeft),
        ShiftRight | ShiftRightEqual => Binary::Arithmetic(Arithmetic::ShiftRight),
        EqualEqual => Binary::Compare(Comparison::Equal),
        BangEqual => Binary::Compare(Comparison::NotEqual),
        Less => Binary::Compare(Comparison::Less),
        LessEqual => Binary::Compare(Comparison::LessOrEqual),
        Greater => Binary::Compare(Comparison::Greater),
        GreaterEqual => Binary::Compare(Comparison::GreaterOrEqual),
        AmpersandAmpersand => Binary::Logical(Logical::And),
        PipePipe => Binary::Logical(Logical::Or),
        _ => return None,
    })
}

fn step_of(kind: TokenKind) -> Arithmetic {
    if kind == TokenKind::PlusPlus { Arithmetic::Add } else { Arithmetic::Subtract }
}

impl Parser<'_> {
    /// `assignment {, assignment}`
    pub(super) fn expression(&mut self) -> Checked<ExpressionId> {
        let mut left = self.assignment()?;
        while self.eat(TokenKind::Comma) {
            let right = self.assignment()?;
            left = self.check.comma(left, right)?;
        }
        Ok(left)
    }

    /// `conditional [assignment-operator assignment]`
    pub(super) fn assignment(&mut self) -> Checked<ExpressionId> {
        let target = self.conditional()?;
        let operator = match operator(self.token.kind) {
            Some(Binary::Arithmetic(operator)) => Some(operator),
            _ if self.at(TokenKind::Equal) => None,
            _ => return Ok(target),
        };
        let at = self.advance().position;
        let value = self.nested(Self::assignment)?;
        match operator {
            Some(operator) => self.check.update(operator, target, value, at),
            None => self.check.assign(target, value, at),
        }
    }

    /// An integer constant expression. `what` names its role for the error.
    pub(super) fn integer_constant(&mut self, what: &str) -> Checked<i128> {
        let expression = self.conditional()?;
        self.check.integer_constant(expression, what)
    }

    /// `{binary ? [expression] :} binary`
    fn conditional(&mut self) -> Checked<ExpressionId> {
        let first = self.binary(None)?;
        if self.at(TokenKind::Question) { self.choices(first) } else { Ok(first) }
    }

    #[inline(never)]
    fn choices(&mut self, mut last: ExpressionId) -> Checked<ExpressionId> {
        let mut choices = Vec::new();
        while self.at(TokenKind::Question) {
            let at = self.advance().position;
            let then =
                if self.at(TokenKind::Colon) { None } else { Some(self.nested(Self::expression)?) };
            self.expect(TokenKind::Colon)?;
            choices.push((last, then, at));
            last = self.binary(None)?;
        }
        choices.into_iter().try_rfold(last, |otherwise, (condition, then, at)| {
            self.check.conditional(condition, then, otherwise, at)
        })
    }

    /// Operands joined by the operators that bind more tightly than `outer`, which is to their left.
    fn binary(&mut self, outer: Option<TokenKind>) -> Checked<ExpressionId> {
        let (mut left, mut previous) = (self.unary()?, None);
        let least = outer.and_then(TokenKind::binary_precedence);
        while self.token.kind.binary_precedence() > least
            && let Some(operator) = operator(self.token.kind)
        {
            let token = self.advance();
            self.warn_of_precedence(Some(token.kind), previous.replace(token));
            let right = self.nested(|this| this.binary(Some(token.kind)))?;
            left = self.check.binary(operator, left, right, token.position)?;
        }
        self.warn_of_precedence(outer, previous);
        Ok(left)
    }

    /// An operand of `outer` has the operator `inner` at its top, and no parentheses.
    #[inline]
    fn warn_of_precedence(&mut self, outer: Option<TokenKind>, inner: Option<Token>) {
        use TokenKind::*;
        let (Some(outer), Some(inner)) = (outer, inner) else { return };
        let is_comparison = matches!(operator(inner.kind), Some(Binary::Compare(_)));
        let surprises = match outer {
            PipePipe => inner.kind == AmpersandAmpersand,
            Ampersand | Pipe | Caret => is_comparison,
            ShiftLeft | ShiftRight => matches!(inner.kind, Plus | Minus),
            _ => false,
        };
        if surprises {
            let (inner_text, outer) = (inner.kind.text(), outer.text());
            let message = format!(
                "'{inner_text}' binds more tightly than '{outer}'; parentheses would show that"
            );
            self.check.unit.warn(Warning::Parentheses, inner.position, message);
        }
    }

    /// A cast expression.
    fn unary(&mut self) -> Checked<ExpressionId> {
        use TokenKind::*;
        let kind = self.token.kind;
        self.nested(|this| match kind {
            Ampersand | Star | Plus | Minus | Tilde | Bang | PlusPlus | MinusMinus | Real
            | Imag | Extension => this.prefix(),
            Sizeof | Alignof => this.size_or_alignment(),
            AmpersandAmpersand => this.label_address(),
            LeftParen if this.opens_type_name() => this.cast(),
            _ => {
                let operand = this.primary()?;
                this.postfix(operand)
            }
        })
    }

    fn opens_type_name(&mut self) -> bool {
        let next = self.peek();
        self.starts_type(next)
    }

    #[inline(never)]
    fn prefix(&mut self) -> Checked<ExpressionId> {
        let Token { kind, position: at, .. } = self.advance();
        let operand = self.unary()?;
        match kind {
            TokenKind::Ampersand => self.check.address_of(operand, at),
            TokenKind::Star => self.check.dereference(operand, at),
            TokenKind::Plus => self.check.plus(operand, at),
            TokenKind::Minus => self.check.negate(operand, at),
            TokenKind::Tilde => self.check.complement(operand, at),
            TokenKind::Bang => self.check.not(operand, at),
            TokenKind::PlusPlus | TokenKind::MinusMinus => {
                self.check.step(step_of(kind), operand, false, at)
            }
            TokenKind::Real | TokenKind::Imag => {
                self.check.complex_part(operand, kind == TokenKind::Imag, at)
            }
            _ => Ok(operand),
        }
    }

    /// `( type-name ) unary`, or a compound literal.
    #[inline(never)]
    fn cast(&mut self) -> Checked<ExpressionId> {
        let (at, first_size) = (self.token.position, self.sizes.len());
        let ty = self.parenthesized(Self::type_name)?;
        if self.at(TokenKind::LeftBrace) {
            return self.compound_literal(ty, first_size, at);
        }
        let operand = self.unary()?;
        let value = self.check.cast(ty, operand, at)?;
        self.after_sizes(first_size, value)
    }

    /// `{ initializers }` and any postfix operators, after a type name.
    fn compound_literal(
        &mut self,
        ty: Type,
        first_size: usize,
        at: Position,
    ) -> Checked<ExpressionId> {
        let is_static = self.is_static || self.check.at_file_scope();
        let (ty, initializers) = self.initializer(ty, is_static)?;
        let mut literal = self.check.compound_literal(ty, initializers, is_static, at)?;
        if self.sizes.len() > first_size {
            let address = self.check.address_of_place(literal, at);
            let address = self.after_sizes(first_size, address)?;
            literal = self.check.dereference(address, at)?;
        }
        self.postfix(literal)
    }

    /// `value`, preceded by the lengths of the variable length arrays in the type name just read.
    pub(super) fn after_sizes(
        &mut self,
        first: usize,
        value: ExpressionId,
    ) -> Checked<ExpressionId> {
        self.sizes.drain(first..).try_rfold(value, |value, size| self.check.comma(size, value))
    }

    /// `(sizeof | _Alignof) (unary | ( type-name ))`
    #[inline(never)]
    fn size_or_alignment(&mut self) -> Checked<ExpressionId> {
        let Token { kind, position: at, .. } = self.advance();
        let first_size = self.sizes.len();
        let operand = if self.at(TokenKind::LeftParen) && self.opens_type_name() {
            let ty = self.parenthesized(Self::type_name)?;
            if !self.at(TokenKind::LeftBrace) {
                return self.measure_type(kind, ty, first_size, at);
            }
            self.compound_literal(ty, first_size, at)?
        } else {
            self.unary()?
        };
        if kind == TokenKind::Sizeof {
            return self.check.size_of(operand, at);
        }
        let alignment = self.check.alignment_of(operand, at)?;
        Ok(self.check.integer(alignment.into(), Type::SIZE, at))
    }

    fn measure_type(
        &mut self,
        keyword: TokenKind,
        ty: Type,
        first_size: usize,
        at: Position,
    ) -> Checked<ExpressionId> {
        if keyword == TokenKind::Alignof || self.types().variable_size(ty).is_none() {
            self.sizes.truncate(first_size);
        }
        if keyword == TokenKind::Sizeof {
            let size = self.check.size_of_type(ty, at)?;
            return self.after_sizes(first_size, size);
        }
        let alignment = self.check.alignment_of_type(ty, at)?;
        Ok(self.check.integer(alignment.into(), Type::SIZE, at))
    }

    /// `{ [ expression ] | ( arguments ) | . name | -> name | ++ | -- }`
    pub(super) fn postfix(&mut self, mut operand: ExpressionId) -> Checked<ExpressionId> {
        loop {
            let Token { kind, position: at, .. } = self.token;
            operand = match kind {
                TokenKind::LeftBracket => {
                    self.advance();
                    let index = self.expression()?;
                    self.expect(TokenKind::RightBracket)?;
                    self.check.subscript(operand, index, at)?
                }
                TokenKind::LeftParen => {
                    let first = self.arguments()?;
                    let at = self.check.position(operand);
                    let call = self.check.call(operand, &mut self.operands[first..], at);
                    self.operands.truncate(first);
                    call?
                }
                TokenKind::Dot | TokenKind::Arrow => {
                    self.advance();
                    let (name, _) = self.identifier()?;
                    let record = if kind == TokenKind::Arrow {
                        self.check.dereference(operand, at)?
                    } else {
                        operand
                    };
                    self.check.member(record, name, at)?
                }
                TokenKind::PlusPlus | TokenKind::MinusMinus => {
                    self.advance();
                    self.check.step(step_of(kind), operand, true, at)?
                }
                _ => return Ok(operand),
            };
        }
    }

    /// `( [assignment {, assignment}] )`: pushes them on `operands`, and says where they start.
    pub(super) fn arguments(&mut self) -> Checked<usize> {
        let first = self.operands.len();
        self.expect(TokenKind::LeftParen)?;
        let mut has_more = !self.at(TokenKind::RightParen);
        while has_more {
            let argument = self.assignment()?;
            self.operands.push(argument);
            has_more = self.eat(TokenKind::Comma);
        }
        self.expect(TokenKind::RightParen)?;
        Ok(first)
    }
}
