//! Builds a macro's replacement from its body and arguments: `#`, `##` and `__VA_OPT__` (C17 6.10.3.1 to 6.10.3.3).
//!
//! The tokens are appended to the pending stack in reading order; the caller reverses them. Every item of the body
//! yields at least one token, a placemarker if nothing else, so `##` always has two operands.

use super::Preprocessor;
use super::expand::Invocation;
use super::spelling::append_escaped;
use crate::c::diagnostics::Warning;
use crate::c::token::{Flags, Position, Token, TokenKind};
use crate::entity::List;

impl Preprocessor<'_> {
    /// Appends the replacement of `body`, which is a macro's whole body or the contents of a `__VA_OPT__`.
    pub(super) fn substitute(&mut self, body: List, invocation: &Invocation) {
        let mut index = body.start as usize;
        let mut is_right_operand = false;
        while index < body.end as usize {
            let mut item = self.macros.bodies[index];
            index += 1;
            item.position.0 += invocation.base;
            let is_left_operand = item.flags.has(Flags::PASTE_AFTER);
            item.flags = item.flags.without(Flags::PASTE_AFTER);
            let start = self.pending.len();
            match item.kind {
                TokenKind::Parameter => {
                    let as_written =
                        is_left_operand || is_right_operand || item.flags.has(Flags::STRINGIZE);
                    if is_right_operand && self.is_comma_before_variadic(index - 1, invocation) {
                        is_right_operand = false;
                        if invocation.variadic_omitted {
                            self.pending[start - 1].kind = TokenKind::Placemarker;
                        }
                    }
                    self.append_argument(item.payload, as_written, invocation);
                    self.finish_item(start, item);
                }
                TokenKind::Optional => {
                    let contents = List { start: index as u32, end: index as u32 + item.payload };
                    index = contents.end as usize;
                    self.append_optional(contents, invocation);
                    self.finish_item(start, item);
                }
                _ => self.pending.push(item),
            }
            if is_right_operand {
                self.paste(start, item.position);
            }
            is_right_operand = is_left_operand;
        }
    }

    /// GNU's `, ## __VA_ARGS__` pastes nothing: it drops the comma if there is no variable argument.
    fn is_comma_before_variadic(&self, index: usize, invocation: &Invocation) -> bool {
        let (comma, parameter) = (self.macros.bodies[index - 1], self.macros.bodies[index]);
        comma.kind == TokenKind::Comma
            && comma.flags.has(Flags::PASTE_AFTER)
            && invocation.variadic == Some(parameter.payload)
            && !parameter.flags.has(Flags::STRINGIZE)
    }

    #[inline]
    fn append_argument(&mut self, parameter: u32, as_written: bool, invocation: &Invocation) {
        let index = invocation.first_argument + parameter as usize;
        let tokens = match as_written {
            true => self.expansion.arguments[index].written,
            false => self.expanded_argument(index, invocation.position),
        };
        if self.charge(tokens.len(), invocation.position) {
            self.pending.extend_from_slice(&self.expansion.tokens[tokens.range()]);
        }
    }

    fn append_optional(&mut self, contents: List, invocation: &Invocation) {
        let variadic = invocation.variadic.expect("only a variadic macro has __VA_OPT__");
        if self
            .expanded_argument(invocation.first_argument + variadic as usize, invocation.position)
            .len()
            > 0
        {
            self.substitute(contents, invocation);
        }
    }

    /// Applies the `#` and the spacing of `item` to the tokens from `start` on, which replace it.
    #[inline]
    fn finish_item(&mut self, start: usize, item: Token) {
        if item.flags.has(Flags::STRINGIZE) {
            self.stringize(start, item.position);
        }
        self.give_spacing(start, item);
    }

    /// Makes the tokens from `start` on, or a placemarker if there are none, spaced like the token that they replace.
    #[inline]
    pub(super) fn give_spacing(&mut self, start: usize, replaced: Token) {
        if self.pending.len() == start {
            self.pending.push(Token::new(TokenKind::Placemarker, replaced.position));
        }
        let first = &mut self.pending[start];
        first.flags = first.flags.without(Flags::SPACING).with(replaced.flags.only(Flags::SPACING));
    }

    /// Replaces the tokens from `start` on by a string literal that spells them.
    fn stringize(&mut self, start: usize, position: Position) {
        let mut text = std::mem::take(&mut self.spelling_buffer);
        text.clear();
        text.push(b'"');
        let mut spaced = false;
        for index in start..self.pending.len() {
            let token = self.pending[index];
            spaced |= token.flags.has(Flags::SPACE_BEFORE);
            if matches!(
                token.kind,
                TokenKind::Placemarker | TokenKind::Pragma | TokenKind::PragmaEnd
            ) {
                continue;
            }
            if !self.charge_text(self.spelling(token).len(), position) {
                break;
            }
            if std::mem::take(&mut spaced) && text.len() > 1 {
                text.push(b' ');
            }
            // A stray backslash is kept as it is: `S(\n)` is a common way to write "\n".
            match self.spelling(token) {
                b"\\" => text.push(b'\\'),
                spelling => append_escaped(&mut text, spelling),
            }
        }
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
            self.warning(
                Warning::InvalidToken,
                position,
                "'#' would make an invalid string: its last '\\' is dropped",
            );
        }
        text.push(b'"');
        self.pending.truncate(start);
        let literal = self.literal(TokenKind::String, &text, position);
        self.pending.push(literal);
        self.spelling_buffer = text;
    }

    /// Counts made-up text against the limits, as the tokens that would take the same memory.
    fn charge_text(&mut self, bytes: usize, position: Position) -> bool {
        self.charge(bytes / size_of::<Token>(), position)
    }

    /// Joins the token at `index` to the one before it.
    fn paste(&mut self, index: usize, position: Position) {
        let (left, right) = (self.pending[index - 1], self.pending[index]);
        let joined = match (left.kind, right.kind) {
            (_, TokenKind::Placemarker) => Some(left),
            (TokenKind::Placemarker, _) => Some(right),
            _ => self.joined(left, right, position),
        };
        if let Some(joined) = joined {
            self.pending.remove(index);
            let flags = joined.flags.without(Flags::SPACING).with(left.flags.only(Flags::SPACING));
            self.pending[index - 1] = Token { flags, ..joined };
        } else if self.is_assembly() {
            self.pending[index].flags = right.flags.without(Flags::SPACING);
        } else if !self.has_stopped() {
            let (left, right) = (self.display(left), self.display(right));
            self.error(
                position,
                format!("pasting '{left}' and '{right}' does not give a valid token"),
            );
        }
    }

    /// The one token that is spelled like `left` and `right` together, if there is one.
    fn joined(&mut self, left: Token, right: Token, position: Position) -> Option<Token> {
        self.charge_text(self.spelling(left).len() + self.spelling(right).len(), position)
            .then_some(())?;
        let mut text = std::mem::take(&mut self.spelling_buffer);
        text.clear();
        text.extend_from_slice(self.spelling(left));
        text.extend_from_slice(self.spelling(right));
        let range = self.add_scratch(&text, position);
        self.spelling_buffer = text;

        let range = range?;
        let mut lexer = self.line_lexer(range.clone());
        let token = lexer.next(self.sources.text(), &mut self.names);
        let is_whole = lexer.cursor + 1 == range.end
            && !matches!(token.kind, TokenKind::Newline | TokenKind::Stray);
        if !matches!(token.kind, TokenKind::Number | TokenKind::Character | TokenKind::String) {
            self.sources.remove_scratch(range);
        }
        is_whole.then_some(Token { position, ..token })
    }
}
