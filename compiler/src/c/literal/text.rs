//! Character constants and string literals (C17 6.4.4.4 and 6.4.5).
//!
//! Narrow text keeps the bytes of the source. Wide text reads them as UTF-8, and takes a byte that
//! is not UTF-8 as Latin-1.

use crate::c::types::{DataModel, Integer};

/// The prefix of a literal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    pub(crate) fn of(spelling: &[u8]) -> Self {
        match spelling {
            [b'u', b'8', ..] => Self::Utf8,
            [b'u', ..] => Self::Utf16,
            [b'U', ..] => Self::Utf32,
            [b'L', ..] => Self::Wide,
            _ => Self::Plain,
        }
    }

    /// The element type of a string.
    pub(crate) fn element(self, model: &DataModel) -> Integer {
        match self {
            Self::Plain | Self::Utf8 => Integer::Char,
            Self::Utf16 => Integer::UnsignedShort,
            Self::Utf32 => Integer::UnsignedInt,
            Self::Wide => model.wide_char,
        }
    }
}

enum Escaped {
    /// An octal or hexadecimal escape: one code unit, whatever its value.
    Unit(u64),
    Character(char),
}

/// Appends the code units of a literal to `output`, little-endian and `unit_size` bytes each.
/// Gives the character after a backslash that means nothing, if there is one.
pub(crate) fn decode_text(
    spelling: &[u8],
    unit_size: usize,
    output: &mut Vec<u8>,
) -> Result<Option<u8>, &'static str> {
    let mut unknown = None;
    let opening = spelling.iter().position(|byte| matches!(byte, b'"' | b'\'')).unwrap_or(0);
    let mut rest = spelling.get(opening + 1..spelling.len() - 1).unwrap_or_default();
    loop {
        let plain = rest.iter().position(|&byte| byte == b'\\').unwrap_or(rest.len());
        push_source(&rest[..plain], unit_size, output);
        let Some(escape) = rest.get(plain + 1..) else { return Ok(unknown) };
        let (escaped, length) = decode_escape(escape)?;
        match escaped {
            Some(Escaped::Character(character)) => push_character(character, unit_size, output),
            Some(Escaped::Unit(unit)) if unit >> (8 * unit_size) == 0 => {
                output.extend_from_slice(&unit.to_le_bytes()[..unit_size]);
            }
            Some(Escaped::Unit(_)) => return Err("escape sequence is out of range"),
            // gcc lets brackets and `%` be escaped for the sake of editors and SCCS.
            None => {
                unknown = unknown.or(escape.first().copied().filter(|it| !b"'\"?({[%".contains(it)))
            }
        }
        rest = &escape[length..];
    }
}

fn push_source(text: &[u8], unit_size: usize, output: &mut Vec<u8>) {
    if unit_size == 1 {
        return output.extend_from_slice(text);
    }
    for chunk in text.utf8_chunks() {
        let latin1 = chunk.invalid().iter().map(|&byte| char::from(byte));
        for character in chunk.valid().chars().chain(latin1) {
            push_character(character, unit_size, output);
        }
    }
}

fn push_character(character: char, unit_size: usize, output: &mut Vec<u8>) {
    match unit_size {
        1 => output.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        2 => output
            .extend(character.encode_utf16(&mut [0; 2]).iter().flat_map(|it| it.to_le_bytes())),
        _ => output.extend(u32::from(character).to_le_bytes()),
    }
}

/// The value of at most `limit` leading digits, and how many there are.
fn leading_digits(text: &[u8], radix: u32, limit: usize) -> (u64, usize) {
    let digits = text.iter().take(limit).map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(value, count): (u64, usize), digit| {
        (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
    })
}

/// Decodes what follows a backslash, and says how long it is. Before any other character the
/// backslash means nothing.
fn decode_escape(text: &[u8]) -> Result<(Option<Escaped>, usize), &'static str> {
    let simple = match text.first() {
        Some(b'a') => '\x07',
        Some(b'b') => '\x08',
        Some(b'e' | b'E') => '\x1b',
        Some(b'f') => '\x0c',
        Some(b'n') => '\n',
        Some(b'r') => '\r',
        Some(b't') => '\t',
        Some(b'v') => '\x0b',
        Some(b'\\') => '\\',
        Some(b'0'..=b'7') => {
            let (value, count) = leading_digits(text, 8, 3);
            return Ok((Some(Escaped::Unit(value)), count));
        }
        Some(b'x') => {
            return match leading_digits(&text[1..], 16, usize::MAX) {
                (_, 0) => Err("\\x is not followed by a hexadecimal digit"),
                (value, count) => Ok((Some(Escaped::Unit(value)), 1 + count)),
            };
        }
        Some(&letter @ (b'u' | b'U')) => {
            let wanted = if letter == b'u' { 4 } else { 8 };
            let (value, count) = leading_digits(&text[1..], 16, wanted);
            // C17 6.4.3p2
            let is_allowed = |&it: &char| count == wanted && (it >= '\u{a0}' || "$@`".contains(it));
            let character = char::from_u32(value as u32).filter(is_allowed);
            let character = character.ok_or("invalid universal character name")?;
            return Ok((Some(Escaped::Character(character)), 1 + count));
        }
        _ => return Ok((None, 0)),
    };
    Ok((Some(Escaped::Character(simple)), 1))
}

/// The value and type of a character constant with the code units `units`. As in gcc, several
/// plain characters are the digits of an `int` in base 256.
pub(crate) fn character_value(
    units: &[u8],
    encoding: Encoding,
    model: &DataModel,
) -> Result<(i128, Integer), &'static str> {
    let ty = match encoding {
        Encoding::Utf8 => Integer::UnsignedChar,
        _ => encoding.element(model),
    };
    let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    match (encoding, units) {
        (_, []) => Err("empty character constant"),
        (Encoding::Plain, &[byte]) => Ok((ty.wrap(byte.into(), model), Integer::Int)),
        (Encoding::Plain, _) => Ok(((units.iter().fold(0, append) as i32).into(), Integer::Int)),
        _ if units.len() as u64 > ty.size() => Err("character constant is too long for its type"),
        _ => Ok((ty.wrap(units.iter().rev().fold(0, append).into(), model), ty)),
    }
}
