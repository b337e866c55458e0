//! From tokens to text and back.

use std::borrow::Cow;
use std::ops::Range;

use super::Preprocessor;
use crate::c::lex::{Lexer, punctuator_spelling};
use crate::c::names::Names;
use crate::c::source::MAX_TEXT;
use crate::c::token::{Flags, Position, Token, TokenKind};

impl Preprocessor<'_> {
    /// How `token` was written: a literal with its prefix and quotes. Any token of the unit may be asked about.
    #[inline]
    pub(crate) fn spelling(&self, token: Token) -> &[u8] {
        match token.kind {
            TokenKind::Number | TokenKind::Character | TokenKind::String | TokenKind::Stray => {
                let start = token.payload as usize;
                let end = if token.length < u16::MAX {
                    start + usize::from(token.length)
                } else {
                    self.token_end(start)
                };
                &self.sources.text()[start..end]
            }
            kind if kind == TokenKind::Identifier || kind.is_keyword() => {
                self.names.text(token.name()).as_bytes()
            }
            _ => punctuator_spelling(token).as_bytes(),
        }
    }

    /// Finds again the end of a literal that is too long for its token to record.
    #[cold]
    fn token_end(&self, start: usize) -> usize {
        let text = self.sources.text();
        let mut lexer = Lexer::new(start..text.len(), self.dialect);
        lexer.next(text, &mut Names::new());
        lexer.cursor
    }

    /// The spelling, for a message.
    pub(super) fn display(&self, token: Token) -> Cow<'_, str> {
        String::from_utf8_lossy(self.spelling(token))
    }

    /// The spellings of `tokens`, with one space wherever there was any between them.
    pub(super) fn join(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for &token in tokens {
            if token.flags.has(Flags::SPACE_BEFORE) && !text.is_empty() {
                text.push(b' ');
            }
            text.extend_from_slice(self.spelling(token));
        }
        text
    }

    /// The contents of a string literal, with `\"` and `\\` undone (C17 6.10.9).
    pub(super) fn destringize(&self, literal: Token) -> Vec<u8> {
        let spelling = self.spelling(literal);
        let open = spelling.iter().position(|&byte| byte == b'"').unwrap_or(0);
        let mut bytes = spelling[open + 1..spelling.len() - 1].iter().copied().peekable();
        let mut text = Vec::new();
        while let Some(byte) = bytes.next() {
            text.push(
                bytes.next_if(|next| byte == b'\\' && matches!(next, b'"' | b'\\')).unwrap_or(byte),
            );
        }
        text
    }

    /// Stores one line of made-up text in the source map.
    pub(super) fn add_scratch(&mut self, text: &[u8], position: Position) -> Option<Range<usize>> {
        let range = self.sources.add_scratch(text);
        if range.is_none() {
            self.reject_size(position);
        }
        range
    }

    pub(super) fn reject_size(&mut self, position: Position) {
        self.fatal(
            position,
            format!("the unit's text exceeds the limit of {} MiB", MAX_TEXT >> 20),
        );
    }

    /// A number or string that the preprocessor made up.
    pub(super) fn literal(
        &mut self,
        kind: TokenKind,
        spelling: &[u8],
        position: Position,
    ) -> Token {
        match self.add_scratch(spelling, position) {
            Some(range) => Token::spelled(kind, range.start..range.end - 1, position),
            None => Token::new(TokenKind::Placemarker, position),
        }
    }

    /// A lexer for one line of stored text, which ends with its line feed.
    pub(super) fn line_lexer(&self, line: Range<usize>) -> Lexer {
        let mut lexer = Lexer::new(line, self.dialect);
        lexer.in_directive = true;
        lexer
    }

    /// The tokens of one line of stored text.
    pub(super) fn tokens_of(&mut self, line: Range<usize>) -> Vec<Token> {
        let mut lexer = self.line_lexer(line);
        let tokens = std::iter::repeat_with(|| lexer.next(self.sources.text(), &mut self.names));
        tokens.take_while(|token| !token.ends_line()).collect()
    }
}

/// Appends `text` as it must be written between double quotes.
pub(super) fn append_escaped(buffer: &mut Vec<u8>, text: &[u8]) {
    for &byte in text {
        match byte {
            b'"' | b'\\' => buffer.extend([b'\\', byte]),
            b'\n' => buffer.extend(br"\n"),
            b'\r' => buffer.extend(br"\r"),
            _ => buffer.push(byte),
        }
    }
}

/// `text` as a string literal.
pub(super) fn quoted(text: &str) -> Vec<u8> {
    let mut literal = vec![b'"'];
    append_escaped(&mut literal, text.as_bytes());
    literal.push(b'"');
    literal
}
