//! The lexer: cuts the source map's text into preprocessing tokens (C17 6.4).
//!
//! It relies on the form in which the source map stores text: lines are already spliced, and each file ends with a
//! line feed and padding. So every loop ends at a line feed, and reading a word ahead is always in bounds.
//! A lexer is a few plain fields, and a copy of one looks ahead. It reports nothing itself: what is not a token
//! comes back as `Stray`, which is an error only if it reaches the parser.

mod identifier;
mod literal;
mod punctuator;
#[cfg(test)]
mod tests;

use std::ops::Range;

use memchr::{memchr, memchr2};

pub(crate) use identifier::continues_identifier;
pub(crate) use punctuator::{punctuator, punctuator_spelling};

use super::names::Names;
use super::token::{Flags, Position, Token, TokenKind};

/// The ways in which dialects cut tokens differently.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// `$` is a letter. It is not in assembly, where it marks an immediate operand.
    pub(crate) dollars: bool,
    /// `1'000` is one number, as in C23.
    pub(crate) digit_separators: bool,
}

/// A place in one file, and how to read on from there.
#[derive(Clone, Copy)]
pub(crate) struct Lexer {
    /// The offset of the next byte to read.
    pub(crate) cursor: usize,
    /// The offset just past the file's last line feed.
    end: usize,
    /// While set, the lexer stops before a line feed and returns `Newline` for ever.
    pub(crate) in_directive: bool,
    /// Where a comment began that ran to the end of the file.
    pub(crate) unterminated_comment: Option<Position>,
    dialect: Dialect,
}

impl Lexer {
    pub(crate) fn new(range: Range<usize>, dialect: Dialect) -> Lexer {
        Lexer {
            cursor: range.start,
            end: range.end,
            in_directive: false,
            unterminated_comment: None,
            dialect,
        }
    }

    /// Gives up the rest of the file.
    pub(crate) fn skip_to_end(&mut self) {
        self.cursor = self.end;
    }

    #[inline]
    pub(crate) fn next(&mut self, text: &[u8], names: &mut Names) -> Token {
        let flags = self.skip_blanks(text);
        let start = self.cursor;
        let mut token = match text[start] {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.identifier(text, names),
            b'0'..=b'9' => self.number(text),
            b'.' if text[start + 1].is_ascii_digit() => self.number(text),
            b'"' | b'\'' => self.quoted(text, start),
            b'\n' => Token::new(TokenKind::Newline, Position(start as u32)),
            _ => match punctuator(&text[start..]) {
                Some((kind, length, flags)) => {
                    self.cursor += length;
                    Token { flags, ..Token::new(kind, Position(start as u32)) }
                }
                None if start >= self.end => Token::new(TokenKind::End, Position(start as u32 - 1)),
                None => self.unusual_identifier(text, names),
            },
        };
        token.flags = token.flags.with(flags);
        token
    }

    /// Moves to the first byte of the next token, and returns the flags that the space before it earns it.
    #[inline]
    pub(crate) fn skip_blanks(&mut self, text: &[u8]) -> Flags {
        let mut flags = Flags::NONE;
        let mut cursor = self.cursor;
        loop {
            let byte = text[cursor];
            if byte == b' ' {
                cursor += 1;
            } else if byte > b' ' && byte != b'/' {
                break;
            } else if byte == b'\n' && !self.in_directive {
                flags = Flags::LINE_START;
                cursor += 1;
            } else if matches!(byte, b'\t' | b'\x0b' | b'\x0c') {
                cursor += 1;
            } else if byte == b'/' && matches!(text[cursor + 1], b'*' | b'/') {
                cursor = self.comment_end(text, cursor);
            } else {
                break;
            }
        }
        let spaced = cursor != self.cursor;
        self.cursor = cursor;
        if spaced { flags.with(Flags::SPACE_BEFORE) } else { flags }
    }

    /// The offset past the comment at `start`. A line comment leaves its line feed unread.
    #[inline(never)]
    fn comment_end(&mut self, text: &[u8], start: usize) -> usize {
        if text[start + 1] == b'/' {
            return line_end(text, start);
        }
        let mut cursor = start + "/**".len();
        while let Some(distance) = memchr(b'/', &text[cursor..self.end]) {
            cursor += distance + 1;
            if text[cursor - 2] == b'*' {
                return cursor;
            }
        }
        self.unterminated_comment = Some(Position(start as u32));
        self.end - 1
    }

    /// Moves to the line feed that ends the current line, without making tokens.
    pub(crate) fn skip_line(&mut self, text: &[u8]) {
        let Some(distance) = memchr2(b'\n', b'/', &text[self.cursor..self.end]) else { return };
        // Only a comment can hide a line feed, and only a literal can hide a comment.
        if text[self.cursor + distance] == b'\n' {
            self.cursor += distance;
            return;
        }
        loop {
            let cursor = self.cursor;
            match text[cursor] {
                b'\n' => return,
                b'/' if matches!(text[cursor + 1], b'*' | b'/') => {
                    self.cursor = self.comment_end(text, cursor)
                }
                b'"' | b'\'' => _ = self.quoted(text, cursor),
                b'0'..=b'9'
                    if self.dialect.digit_separators && !continues_identifier(text[cursor - 1]) =>
                {
                    self.number(text);
                }
                _ => self.cursor += 1,
            }
        }
    }

    /// Skips the rest of the line and every line up to the `#` of the next directive. False if there is none.
    pub(crate) fn skip_to_directive(&mut self, text: &[u8]) -> bool {
        self.in_directive = false;
        while self.cursor < self.end {
            self.skip_line(text);
            self.skip_blanks(text);
            let start = self.cursor;
            if matches!(text[start], b'#' | b'%')
                && let Some((TokenKind::Hash, length, _)) = punctuator(&text[start..])
            {
                self.cursor += length;
                self.in_directive = true;
                return true;
            }
        }
        false
    }

    /// Reads `"name"` or `<name>` if one comes next, with its delimiters. Neither has escapes or comments.
    pub(crate) fn header_name<'t>(&mut self, text: &'t [u8]) -> Option<&'t [u8]> {
        let mut ahead = *self;
        ahead.skip_blanks(text);
        let start = ahead.cursor;
        let close = match text[start] {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let last = start + 1 + memchr2(close, b'\n', &text[start + 1..])?;
        (text[last] == close).then(|| {
            self.cursor = last + 1;
            &text[start..=last]
        })
    }

    /// The token spelled from the cursor to `end`, which becomes the cursor.
    #[inline]
    fn take(&mut self, kind: TokenKind, end: usize) -> Token {
        let start = std::mem::replace(&mut self.cursor, end);
        Token::spelled(kind, start..end, Position(start as u32))
    }
}

/// The offset of the first line feed at or after `offset`.
fn line_end(text: &[u8], offset: usize) -> usize {
    offset + memchr(b'\n', &text[offset..]).expect("every file ends with a line feed")
}
