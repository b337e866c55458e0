//! Reads the words, numbers, names and strings of IR text.
//!
//! Every method skips the blanks and comment before its token, but never a line end. The grammar
//! does not nest, so nothing in the parser recurses.

use std::borrow::Cow;

use super::is_name_byte;
use crate::ir::Type;

/// What is wrong with the text, and at which byte.
pub(super) struct Mistake {
    pub(super) offset: usize,
    pub(super) message: String,
}

pub(super) type Parsed<T> = Result<T, Mistake>;

/// A token and the offset of its first byte.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

pub(super) fn mistake<T>(offset: usize, message: impl Into<String>) -> Parsed<T> {
    Err(Mistake { offset, message: message.into() })
}

pub(super) struct Cursor<'a> {
    text: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Cursor { text, position: 0 }
    }

    /// Where the next token starts.
    pub(super) fn offset(&mut self) -> usize {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
        if self.text.get(self.position) == Some(&b';') {
            self.take_while(|byte| byte != b'\n');
        }
        self.position
    }

    /// The first byte of the next token.
    pub(super) fn peek(&mut self) -> Option<u8> {
        self.text.get(self.offset()).copied()
    }

    pub(super) fn expected<T>(&mut self, what: &str) -> Parsed<T> {
        mistake(self.offset(), format!("expected {what}"))
    }

    pub(super) fn accept(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == Some(punctuation);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, punctuation: u8) -> Parsed<()> {
        if self.accept(punctuation) {
            return Ok(());
        }
        self.expected(&format!("'{}'", char::from(punctuation)))
    }

    /// Steps over the next item's comma, or over `close`, and says whether there is an item.
    pub(super) fn next_item(&mut self, first: &mut bool, close: u8) -> Parsed<bool> {
        if self.accept(close) {
            return Ok(false);
        }
        if std::mem::take(first) || self.accept(b',') {
            return Ok(true);
        }
        self.expected(&format!("',' or '{}'", char::from(close)))
    }

    pub(super) fn end_line(&mut self) -> Parsed<()> {
        if self.peek().is_none() || self.accept(b'\n') {
            return Ok(());
        }
        self.expected("the end of the line")
    }

    /// Steps over line ends, and says whether there is more text.
    pub(super) fn skip_blank_lines(&mut self) -> bool {
        while self.accept(b'\n') {}
        self.peek().is_some()
    }

    /// A run of name bytes. `what` says what it should be.
    pub(super) fn word(&mut self, what: &str) -> Parsed<Word<'a>> {
        let offset = self.offset();
        match ascii(self.take_while(is_name_byte)) {
            "" => self.expected(what),
            text => Ok(Word { text, offset }),
        }
    }

    pub(super) fn accept_keyword(&mut self, keyword: &str) -> bool {
        let start = self.offset();
        let found = self.take_while(is_name_byte) == keyword.as_bytes();
        if !found {
            self.position = start;
        }
        found
    }

    /// The meaning of the next word, if it is one of `keywords`.
    pub(super) fn accept_any<T: Copy>(&mut self, keywords: &[(T, &str)]) -> Option<T> {
        keywords.iter().find(|(_, keyword)| self.accept_keyword(keyword)).map(|it| it.0)
    }

    pub(super) fn expect_keyword(&mut self, keyword: &str) -> Parsed<()> {
        if self.accept_keyword(keyword) { Ok(()) } else { self.expected(&format!("'{keyword}'")) }
    }

    /// A name that starts with `sigil`, which is part of the word.
    pub(super) fn name(&mut self, sigil: u8, what: &str) -> Parsed<Word<'a>> {
        let offset = self.offset();
        if !self.accept(sigil) || self.take_while(is_name_byte).is_empty() {
            return mistake(offset, format!("expected {what}"));
        }
        Ok(Word { text: ascii(&self.text[offset..self.position]), offset })
    }

    /// `@name` or `@"name"`.
    pub(super) fn symbol_name(&mut self) -> Parsed<Cow<'a, str>> {
        let offset = self.offset();
        if !self.text[offset..].starts_with(b"@\"") {
            return Ok(Cow::Borrowed(&self.name(b'@', "a symbol")?.text[1..]));
        }
        self.position += 1;
        match String::from_utf8(self.string()?) {
            Ok(name) if !name.is_empty() && !name.contains('\0') => Ok(Cow::Owned(name)),
            _ => mistake(offset, "a symbol name must be UTF-8, not empty and without a NUL"),
        }
    }

    pub(super) fn string(&mut self) -> Parsed<Vec<u8>> {
        let start = self.offset();
        self.expect(b'"')?;
        let mut bytes = Vec::new();
        loop {
            bytes.extend(self.take_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n')));
            let (byte, length) = match self.text[self.position..] {
                [b'"', ..] => break,
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte @ (b'"' | b'\\'), ..] => (byte, 2),
                [b'\\', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    (hex_digit(high) << 4 | hex_digit(low), 3)
                }
                [b'\\', ..] => {
                    let message = r#"expected n, t, ", \ or two hexadecimal digits after '\'"#;
                    return mistake(self.position, message);
                }
                _ => return mistake(start, "the string does not end on its line"),
            };
            bytes.push(byte);
            self.position += length;
        }
        self.position += 1;
        Ok(bytes)
    }

    pub(super) fn accept_type(&mut self) -> Option<Type> {
        Type::ALL.into_iter().chain([Type::V128]).find(|ty| self.accept_keyword(ty.name()))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.accept_type().map_or_else(|| self.expected("a type"), Ok)
    }

    /// A type that may be wide.
    pub(super) fn any_type(&mut self) -> Parsed<Type> {
        let wide = Type::WIDE.into_iter().find(|ty| self.accept_keyword(ty.name()));
        wide.map_or_else(|| self.ty(), Ok)
    }

    /// A decimal or hexadecimal integer that `T` can hold.
    pub(super) fn integer<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let Word { text, offset } = self.number();
        let Some(value) = integer(text) else { return mistake(offset, "expected an integer") };
        T::try_from(value).or_else(|_| mistake(offset, format!("{text} is out of range")))
    }

    /// `+bytes`, `-bytes` or nothing.
    pub(super) fn displacement<T: TryFrom<i128> + Default>(&mut self) -> Parsed<T> {
        let offset = self.offset();
        let sign = match self.peek() {
            Some(b'+') => 1,
            Some(b'-') => -1,
            _ => return Ok(T::default()),
        };
        self.position += 1;
        let bytes = sign * i128::from(self.integer::<u64>()?);
        T::try_from(bytes).or_else(|_| mistake(offset, "the offset is out of range"))
    }

    /// A constant of type `ty`, normalized. A float in hexadecimal is its bit pattern.
    pub(super) fn immediate(&mut self, ty: Type) -> Parsed<i64> {
        let Word { text, offset } = self.number();
        let bits = match ty {
            Type::F32 if !text.starts_with("0x") => {
                text.parse::<f32>().ok().map(|value| value.to_bits().into())
            }
            Type::F64 if !text.starts_with("0x") => {
                text.parse::<f64>().ok().map(|value| value.to_bits().into())
            }
            _ => integer(text),
        };
        match bits {
            Some(bits) if (-1 << (ty.bits() - 1)..1 << ty.bits()).contains(&bits) => {
                Ok(ty.normalize(bits as i64))
            }
            Some(_) => mistake(offset, format!("{text} does not fit in {}", ty.name())),
            None => mistake(offset, format!("expected a value of type {}", ty.name())),
        }
    }

    /// Whatever may be a number: name bytes, with a sign in front and after a decimal exponent's `e`.
    fn number(&mut self) -> Word<'a> {
        let offset = self.offset();
        self.accept(b'-');
        let digits = self.take_while(is_name_byte);
        if matches!(digits.last(), Some(b'e' | b'E'))
            && !digits.starts_with(b"0x")
            && matches!(self.text.get(self.position), Some(b'+' | b'-'))
        {
            self.position += 1;
            self.take_while(is_name_byte);
        }
        Word { text: ascii(&self.text[offset..self.position]), offset }
    }

    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.position..];
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }
}

fn ascii(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

fn hex_digit(byte: u8) -> u8 {
    char::from(byte).to_digit(16).unwrap_or_default() as u8
}

/// Saturates, so that a number of any length is reported as out of range.
fn integer(text: &str) -> Option<i128> {
    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, digits) = magnitude.strip_prefix("0x").map_or((10, magnitude), |rest| (16, rest));
    let value = digits.chars().try_fold(0_i128, |value, digit| {
        Some(value.saturating_mul(radix.into()).saturating_add(digit.to_digit(radix)?.into()))
    });
    value.filter(|_| !digits.is_empty()).map(|value| sign * value)
}
