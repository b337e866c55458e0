//! Finds the ends of numbers, character constants and strings. Their values are the parser's business.

use super::Lexer;
use crate::c::token::{Token, TokenKind};

impl Lexer {
    /// C17 6.4.8: a digit or `.digit`, then letters, digits, dots, and signs after an exponent letter.
    #[inline]
    pub(super) fn number(&mut self, text: &[u8]) -> Token {
        let mut end = self.cursor + 1;
        loop {
            while IN_NUMBER[usize::from(text[end])] {
                end += 1;
            }
            end += match text[end] {
                b'+' | b'-' if matches!(text[end - 1], b'e' | b'E' | b'p' | b'P') => 1,
                b'\'' if self.dialect.digit_separators && text[end + 1].is_ascii_alphanumeric() => {
                    1
                }
                b'$' | b'\\' | 0x80.. => match self.identifier_character(text, end) {
                    Some((_, length)) => length,
                    None => break,
                },
                _ => break,
            };
        }
        self.take(TokenKind::Number, end)
    }

    /// The literal that starts at the cursor and opens at `quote`. An unclosed one is a stray token to the line's end.
    pub(super) fn quoted(&mut self, text: &[u8], quote: usize) -> Token {
        let delimiter = text[quote];
        let mut end = quote + 1;
        while text[end] != delimiter {
            match text[end] {
                b'\n' => return self.take(TokenKind::Stray, end),
                b'\\' if text[end + 1] != b'\n' => end += 2,
                _ => end += 1,
            }
        }
        self.take(if delimiter == b'"' { TokenKind::String } else { TokenKind::Character }, end + 1)
    }
}

/// The bytes that always continue a number.
const IN_NUMBER: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
        byte += 1;
    }
    table
};
