//! The expression of an `#if` (C17 6.10.1), in which every value is a signed or unsigned 64-bit integer.

use super::Preprocessor;
use crate::c::diagnostics::Warning;
use crate::c::literal::{Encoding, Number, character_value, decode_number, decode_text};
use crate::c::names::Name;
use crate::c::options::Standard;
use crate::c::token::{Token, TokenKind};

/// How deeply parentheses, unary operators and `?:` may nest.
const MAX_DEPTH: u32 = 1000;

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl Value {
    fn truth(is_true: bool) -> Value {
        Value { bits: is_true.into(), is_unsigned: false }
    }

    fn is_true(self) -> bool {
        self.bits != 0
    }

    /// The number that it stands for.
    fn number(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }
}

impl Preprocessor<'_> {
    /// Evaluates the rest of the line. A malformed expression is reported, and is false.
    pub(super) fn evaluate_condition(&mut self) -> bool {
        let token = self.pull();
        let mut evaluator = Evaluator { preprocessor: self, token, depth: 0 };
        let Some(value) = evaluator.expression(true) else { return false };
        let last = evaluator.token;
        if !last.ends_line() {
            self.expected("an operator", last);
        }
        last.ends_line() && value.is_true()
    }
}

/// Its methods return `None` after reporting an error. `is_live` is false in an operand that is not evaluated.
struct Evaluator<'p, 'a> {
    preprocessor: &'p mut Preprocessor<'a>,
    /// The next token. The one after it is unread, so that the operand of `defined` is not replaced.
    token: Token,
    depth: u32,
}

impl Evaluator<'_, '_> {
    fn advance(&mut self) -> Token {
        std::mem::replace(&mut self.token, self.preprocessor.pull())
    }

    fn expected<T>(&mut self, what: &str, found: Token) -> Option<T> {
        self.preprocessor.expected(what, found);
        None
    }

    fn expect(&mut self, kind: TokenKind) -> Option<Token> {
        if self.token.kind == kind {
            Some(self.advance())
        } else {
            self.expected(&format!("'{}'", kind.text()), self.token)
        }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Option<Value>) -> Option<Value> {
        if self.depth == MAX_DEPTH {
            self.preprocessor.error(
                self.token.position,
                format!("the expression is nested more than {MAX_DEPTH} deep"),
            );
            return None;
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// expression = conditional ("," conditional)*
    fn expression(&mut self, is_live: bool) -> Option<Value> {
        loop {
            let value = self.conditional(is_live)?;
            if self.token.kind != TokenKind::Comma {
                return Some(value);
            }
            self.advance();
        }
    }

    /// conditional = binary ("?" expression ":" conditional)?
    fn conditional(&mut self, is_live: bool) -> Option<Value> {
        let condition = self.binary(1, is_live)?;
        if self.token.kind != TokenKind::Question {
            return Some(condition);
        }
        self.advance();
        let yes = self.nested(|this| this.expression(is_live && condition.is_true()))?;
        self.expect(TokenKind::Colon)?;
        let no = self.nested(|this| this.conditional(is_live && !condition.is_true()))?;
        let bits = if condition.is_true() { yes.bits } else { no.bits };
        Some(Value { bits, is_unsigned: yes.is_unsigned || no.is_unsigned })
    }

    /// binary = unary (operator unary)*, with the operators that bind at least as tightly as `weakest`.
    fn binary(&mut self, weakest: u8, is_live: bool) -> Option<Value> {
        let mut left = self.unary(is_live)?;
        while let Some(precedence) =
            self.token.kind.binary_precedence().filter(|&precedence| precedence >= weakest)
        {
            let operator = self.advance();
            let is_decided = match operator.kind {
                TokenKind::AmpersandAmpersand => !left.is_true(),
                TokenKind::PipePipe => left.is_true(),
                _ => false,
            };
            let right = self.nested(|this| this.binary(precedence + 1, is_live && !is_decided))?;
            if is_live
                && !right.is_true()
                && matches!(operator.kind, TokenKind::Slash | TokenKind::Percent)
            {
                self.preprocessor.error(operator.position, "division by zero in #if");
                return None;
            }
            left = apply(operator.kind, left, right);
        }
        Some(left)
    }

    /// unary = ("+" | "-" | "~" | "!") unary | "(" expression ")" | primary
    fn unary(&mut self, is_live: bool) -> Option<Value> {
        let operation: fn(Value) -> Value = match self.token.kind {
            TokenKind::Plus => |value| value,
            TokenKind::Minus => |value| Value { bits: value.bits.wrapping_neg(), ..value },
            TokenKind::Tilde => |value| Value { bits: !value.bits, ..value },
            TokenKind::Bang => |value| Value::truth(!value.is_true()),
            TokenKind::LeftParen => {
                self.advance();
                let value = self.nested(|this| this.expression(is_live))?;
                return self.expect(TokenKind::RightParen).map(|_| value);
            }
            _ => {
                let value = self.primary(is_live)?;
                self.advance();
                return Some(value);
            }
        };
        self.advance();
        self.nested(|this| this.unary(is_live)).map(operation)
    }

    /// The value of the current token.
    #[inline(never)]
    fn primary(&mut self, is_live: bool) -> Option<Value> {
        let (token, preprocessor) = (self.token, &mut *self.preprocessor);
        match token.kind {
            TokenKind::Number | TokenKind::Character => {
                let value = literal_value(preprocessor, token);
                value.map_err(|problem| preprocessor.error(token.position, problem)).ok()
            }
            TokenKind::Identifier if token.is_name(Name::DEFINED) => self.defined(),
            TokenKind::Identifier => {
                let is_keyword = preprocessor.options.standard >= Standard::C23
                    && matches!(token.name(), Name::TRUE | Name::FALSE);
                if is_live && !is_keyword {
                    let message = format!(
                        "'{}' is not defined, and counts as 0",
                        preprocessor.display(token)
                    );
                    preprocessor.warning(Warning::Undef, token.position, message);
                }
                Some(Value::truth(is_keyword && token.is_name(Name::TRUE)))
            }
            _ => self.expected("a value", token),
        }
    }

    /// The operand of `defined`: `NAME` or `( NAME )`.
    fn defined(&mut self) -> Option<Value> {
        let has_parentheses = self.preprocessor.eat_open_parenthesis();
        let name = self.preprocessor.pull_raw();
        if name.kind != TokenKind::Identifier {
            return self.expected("a macro name after 'defined'", name);
        }
        if has_parentheses {
            self.preprocessor.expect(TokenKind::RightParen, "')'")?;
        }
        Some(Value::truth(self.preprocessor.macros.lookup(name.name()).is_some()))
    }
}

fn literal_value(preprocessor: &Preprocessor, token: Token) -> Result<Value, String> {
    let (spelling, model) = (preprocessor.spelling(token), preprocessor.model());
    if token.kind == TokenKind::Character {
        let (encoding, mut units) = (Encoding::of(spelling), Vec::new());
        decode_text(spelling, encoding.element(&model).size() as usize, &mut units)?;
        let (value, ty) = character_value(&units, encoding, &model)?;
        return Ok(Value { bits: value as u64, is_unsigned: !ty.is_signed(&model) });
    }
    let Number::Integer(bits, _) = decode_number(spelling, &model)? else {
        return Err("floating constant in #if".into());
    };
    // Here even `int` has 64 bits, so only the suffix or the highest bit makes a constant unsigned.
    let has_suffix = spelling.iter().any(|byte| byte.eq_ignore_ascii_case(&b'u'));
    Ok(Value { bits, is_unsigned: has_suffix || bits > i64::MAX as u64 })
}

/// Overflow wraps, and a division by zero, which cannot be live, gives 0.
#[inline(never)]
fn apply(operator: TokenKind, left: Value, right: Value) -> Value {
    use TokenKind::*;
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let [first, second] = [left, right].map(|value| Value { is_unsigned, ..value }.number());
    let number = match operator {
        Star => first.wrapping_mul(second),
        Slash => first.checked_div(second).unwrap_or(0),
        Percent => first.checked_rem(second).unwrap_or(0),
        Plus => first + second,
        Minus => first - second,
        Ampersand => first & second,
        Caret => first ^ second,
        Pipe => first | second,
        ShiftLeft => return shift_left(left, right.number()),
        ShiftRight => return shift_left(left, -right.number()),
        Less => return Value::truth(first < second),
        Greater => return Value::truth(first > second),
        LessEqual => return Value::truth(first <= second),
        GreaterEqual => return Value::truth(first >= second),
        EqualEqual => return Value::truth(first == second),
        BangEqual => return Value::truth(first != second),
        AmpersandAmpersand => return Value::truth(left.is_true() && right.is_true()),
        PipePipe => return Value::truth(left.is_true() || right.is_true()),
        _ => unreachable!("{operator:?} has no precedence"),
    };
    Value { bits: number as u64, is_unsigned }
}

/// As in gcc, a negative count shifts the other way, and a large one shifts every bit out.
fn shift_left(value: Value, count: i128) -> Value {
    let distance = count.unsigned_abs().min(u64::BITS.into());
    let number = if count < 0 { value.number() >> distance } else { value.number() << distance };
    Value { bits: number as u64, ..value }
}
