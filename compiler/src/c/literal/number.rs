//! Integer and floating constants (C17 6.4.4.1 and 6.4.4.2).

use rustc_apfloat::ieee::Quad;

use crate::c::constant::float;
use crate::c::types::{DataModel, Float, Integer};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(u64, Integer),
    Float(Quad, Float),
}

/// The same as [`decode_number`], and whether there is GNU's suffix `i` for an imaginary number.
pub(crate) fn decode_constant(
    spelling: &[u8],
    model: &DataModel,
) -> Result<(Number, bool), String> {
    decode_number(spelling, model).map(|number| (number, false)).or_else(|problem| {
        let mut real = spelling.to_vec();
        let unit = real.iter().position(|letter| b"iIjJ".contains(letter));
        let is_in_suffix = |&at: &usize| {
            at + 1 == real.len()
                || b"uUlLfFqQ".contains(&real[at + 1]) && decode_number(&real[..at], model).is_ok()
        };
        let number = unit.filter(is_in_suffix).and_then(|at| {
            real.remove(at);
            decode_number(&real, model).ok()
        });
        number.map(|number| (number, true)).ok_or(problem)
    })
}

/// The value and type of a preprocessing number, or what is wrong with it.
pub(crate) fn decode_number(spelling: &[u8], model: &DataModel) -> Result<Number, String> {
    let (radix, digits) = match spelling {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let length = digit_run(digits, radix);
    match (radix, digits.get(length).map(u8::to_ascii_lowercase)) {
        (8 | 10, Some(b'.' | b'e')) | (16, Some(b'.' | b'p')) => {
            decode_float(spelling, radix == 16, model)
        }
        _ if length == 0 => Err(invalid_suffix(spelling.get(1..).unwrap_or_default(), "integer")),
        _ => decode_integer(&digits[..length], radix, &digits[length..], model),
    }
}

/// The length of the leading digits and separators. Decimal digits count whatever the radix.
fn digit_run(text: &[u8], radix: u32) -> usize {
    let is_digit = |&byte: &u8| byte == b'\'' || char::from(byte).is_digit(radix.max(10));
    text.iter().take_while(|byte| is_digit(byte)).count()
}

fn invalid_suffix(suffix: &[u8], class: &str) -> String {
    format!("invalid suffix '{}' on {class} constant", String::from_utf8_lossy(suffix))
}

fn decode_integer(
    digits: &[u8],
    radix: u32,
    suffix: &[u8],
    model: &DataModel,
) -> Result<Number, String> {
    let mut value = 0u64;
    for digit in digits.iter().filter(|&&byte| byte != b'\'').map(|&byte| char::from(byte)) {
        let Some(digit) = digit.to_digit(radix) else {
            let base = if radix == 8 { "octal" } else { "binary" };
            return Err(format!("invalid digit '{digit}' in {base} constant"));
        };
        value = value
            .checked_mul(radix.into())
            .and_then(|value| value.checked_add(digit.into()))
            .ok_or("integer constant is too large for any integer type")?;
    }
    let (is_unsigned, length) = match suffix {
        [b'u' | b'U', length @ ..] | [length @ .., b'u' | b'U'] => (true, length),
        _ => (false, suffix),
    };
    let candidates: &[Integer] = match length {
        b"" => &[Integer::Int, Integer::Long],
        b"l" | b"L" => &[Integer::Long],
        b"ll" | b"LL" => &[Integer::LongLong],
        _ => return Err(invalid_suffix(suffix, "integer")),
    };
    let mut ty = Integer::Int;
    for &signed in candidates {
        if !is_unsigned && signed.can_represent(value.into(), model) {
            return Ok(Number::Integer(value, signed));
        }
        ty = signed.to_unsigned();
        if (is_unsigned || radix != 10) && ty.can_represent(value.into(), model) {
            break;
        }
    }
    // A decimal constant that fits no signed type is unsigned too, as in C90.
    Ok(Number::Integer(value, ty))
}

fn decode_float(spelling: &[u8], is_hex: bool, model: &DataModel) -> Result<Number, String> {
    let (start, radix, exponent_letter) = if is_hex { (2, 16, b'p') } else { (0, 10, b'e') };
    let mut end = start + digit_run(&spelling[start..], radix);
    if spelling.get(end) == Some(&b'.') {
        end += 1 + digit_run(&spelling[end + 1..], radix);
    }
    if spelling.get(end).map(u8::to_ascii_lowercase) == Some(exponent_letter) {
        end += 1 + usize::from(matches!(spelling.get(end + 1), Some(b'+' | b'-')));
        match digit_run(&spelling[end..], 10) {
            0 => return Err("exponent has no digits".into()),
            length => end += length,
        }
    } else if is_hex {
        return Err("hexadecimal floating constant has no exponent".into());
    }
    let suffix = &spelling[end..];
    let ty = match suffix {
        b"" => Float::Double,
        b"f" | b"F" => Float::Single,
        b"l" | b"L" => Float::LongDouble,
        b"f32" | b"F32" => Float::Interchange32,
        b"f64" | b"F64" => Float::Interchange64,
        b"f32x" | b"F32x" => Float::Extended32,
        b"f64x" | b"F64x" => Float::Extended64,
        b"f128" | b"F128" | b"q" | b"Q" => Float::Interchange128,
        _ => return Err(invalid_suffix(suffix, "floating")),
    };
    let text: String =
        spelling[..end].iter().filter(|&&byte| byte != b'\'').map(|&it| char::from(it)).collect();
    let value = float::parse(&text, ty.format(model)).ok_or("invalid floating constant")?;
    Ok(Number::Float(value, ty))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Target;
    use crate::c::types::FloatFormat;

    fn decode(spelling: &str) -> Result<Number, String> {
        decode_number(spelling.as_bytes(), &DataModel::of(Target::X86_64))
    }

    #[test]
    fn an_integer_has_the_first_type_that_holds_it() {
        for (spelling, value, ty) in [
            ("2147483647", 0x7fff_ffff, Integer::Int),
            ("2147483648", 1 << 31, Integer::Long),
            ("0x80000000", 1 << 31, Integer::UnsignedInt),
            ("020000000000", 1 << 31, Integer::UnsignedInt),
            ("0x100000000", 1 << 32, Integer::Long),
            ("4294967296u", 1 << 32, Integer::UnsignedLong),
            ("0xFFFFFFFFFFFFFFFFLL", u64::MAX, Integer::UnsignedLongLong),
            ("0b101lu", 5, Integer::UnsignedLong),
            ("0", 0, Integer::Int),
        ] {
            assert_eq!(decode(spelling), Ok(Number::Integer(value, ty)), "{spelling}");
        }
    }

    #[test]
    fn a_float_is_rounded_once_to_its_own_format() {
        for (spelling, format, bits) in [
            // Rounding through double would give 1.
            ("1.00000005960464477539062500001f", FloatFormat::Binary32, 0x3f80_0001),
            ("0x1.8p-1074", FloatFormat::Binary64, 2),
            ("09.5", FloatFormat::Binary64, 9.5f64.to_bits().into()),
            (".1L", FloatFormat::X87, 0x3ffb_cccc_cccc_cccc_cccd),
        ] {
            let Ok(Number::Float(value, _)) = decode(spelling) else { panic!("{spelling}") };
            assert_eq!(float::to_bits(value, format), bits, "{spelling}");
        }
    }

    #[test]
    fn malformed_numbers_are_refused() {
        let spellings = ["08", "0x", "0b2", "1lL", "1uu", "1e+", "0x1.0", "1.2.3", "0x.p1", "1f"];
        for spelling in spellings.into_iter().chain(["18446744073709551616"]) {
            assert!(decode(spelling).is_err(), "{spelling}");
        }
    }
}
