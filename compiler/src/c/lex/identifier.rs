//! Identifiers. The common, ASCII kind is measured and hashed eight bytes at a time, with no branch per byte.

use std::ops::RangeInclusive;

use super::Lexer;
use crate::c::names::{Key, Name, Names, WORD};
use crate::c::token::{Position, Token, TokenKind};

/// One in each byte of a word.
const ONES: u64 = u64::MAX / 0xff;
const HIGH_BITS: u64 = ONES * 0x80;

/// Whether `byte`, straight after an identifier, could become a part of it.
pub(crate) fn continues_identifier(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'\\' | 0x80..)
}

/// The high bit of each byte of `word` that lies in `first..=last`. No byte of `word` has its high bit set.
#[inline]
fn bytes_between(word: u64, first: u8, last: u8) -> u64 {
    (word + ONES * u64::from(0x80 - first)) & !(word + ONES * u64::from(0x7f - last))
}

/// The letters, digits and underscores among the eight bytes at `offset`, up to the first other byte, and how many.
#[inline]
fn leading_word(text: &[u8], offset: usize) -> (u64, usize) {
    let word = u64::from_le_bytes(*text[offset..].first_chunk().expect("files are padded"));
    let ascii = word & !HIGH_BITS;
    let members = bytes_between(ascii | (ONES * 0x20), b'a', b'z')
        | bytes_between(ascii, b'0', b'9')
        | bytes_between(ascii, b'_', b'_');
    let others = (!members | word) & HIGH_BITS;
    let below_first_other = ((others & others.wrapping_neg()) >> 7).wrapping_sub(1);
    (word & below_first_other, others.trailing_zeros() as usize / 8)
}

impl Lexer {
    /// An identifier that starts with an ASCII letter or underscore, or a literal with a prefix.
    #[inline]
    pub(super) fn identifier(&mut self, text: &[u8], names: &mut Names) -> Token {
        let start = self.cursor;
        let (mut word, mut length) = leading_word(text, start);
        let mut key = Key::new(word);
        let mut end = start + length;
        while length == WORD {
            (word, length) = leading_word(text, end);
            key = key.then(word);
            end += length;
        }
        let spelling = &text[start..end];
        match text[end] {
            b'"' | b'\'' if matches!(spelling, b"L" | b"u" | b"U" | b"u8") => {
                self.quoted(text, end)
            }
            b'$' | b'\\' | 0x80.. => self.unusual_identifier(text, names),
            _ => self.take_name(names.intern_with_key(spelling, key), end),
        }
    }

    /// An identifier with `$`, UTF-8 or universal character names in it; failing that, one stray character.
    #[cold]
    pub(super) fn unusual_identifier(&mut self, text: &[u8], names: &mut Names) -> Token {
        let mut spelling = String::new();
        let mut end = self.cursor;
        while let Some((character, length)) = self.identifier_character(text, end) {
            spelling.push(character);
            end += length;
        }
        if spelling.is_empty() {
            return self
                .take(TokenKind::Stray, end + utf8_character(text, end).map_or(1, char::len_utf8));
        }
        self.take_name(names.intern(&spelling), end)
    }

    #[inline]
    fn take_name(&mut self, name: Name, end: usize) -> Token {
        let start = std::mem::replace(&mut self.cursor, end);
        Token { payload: name.0, ..Token::new(TokenKind::Identifier, Position(start as u32)) }
    }

    /// The character at `offset` and the length of its spelling, if an identifier may contain it.
    pub(super) fn identifier_character(&self, text: &[u8], offset: usize) -> Option<(char, usize)> {
        let (character, length) = match text[offset] {
            b'$' => return self.dialect.dollars.then_some(('$', 1)),
            b'\\' => universal_character(&text[offset..])?,
            0x80.. => {
                utf8_character(text, offset).map(|character| (character, character.len_utf8()))?
            }
            byte => return continues_identifier(byte).then_some((char::from(byte), 1)),
        };
        is_extended_letter(character).then_some((character, length))
    }
}

fn utf8_character(text: &[u8], offset: usize) -> Option<char> {
    text[offset..offset + size_of::<char>()].utf8_chunks().next()?.valid().chars().next()
}

/// `\uXXXX` or `\UXXXXXXXX`, and its length.
fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let length = match text[1] {
        b'u' => 6,
        b'U' => 10,
        _ => return None,
    };
    let code = text[2..length]
        .iter()
        .try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))?;
    Some((char::from_u32(code)?, length))
}

/// C17 annex D.1, for the basic multilingual plane.
#[rustfmt::skip]
const EXTENDED_LETTERS: &[RangeInclusive<u32>] = &[
    0xa8..=0xa8, 0xaa..=0xaa, 0xad..=0xad, 0xaf..=0xaf, 0xb2..=0xb5, 0xb7..=0xba, 0xbc..=0xbe, 0xc0..=0xd6,
    0xd8..=0xf6, 0xf8..=0x167f, 0x1681..=0x180d, 0x180f..=0x1fff, 0x200b..=0x200d, 0x202a..=0x202e, 0x203f..=0x2040,
    0x2054..=0x2054, 0x2060..=0x218f, 0x2460..=0x24ff, 0x2776..=0x2793, 0x2c00..=0x2dff, 0x2e80..=0x2fff,
    0x3004..=0x3007, 0x3021..=0x302f, 0x3031..=0xd7ff, 0xf900..=0xfd3d, 0xfd40..=0xfdcf, 0xfdf0..=0xfe44,
    0xfe47..=0xfffd,
];

fn is_extended_letter(character: char) -> bool {
    match u32::from(character) {
        code @ 0x1_0000..=0xe_ffff => code & 0xffff <= 0xfffd,
        code => EXTENDED_LETTERS.iter().any(|range| range.contains(&code)),
    }
}
