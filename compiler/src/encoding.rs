//! Turns a text file, however an editor saved it, into the one form that the readers of C and IR text expect.
//!
//! That form has no byte-order mark and ends its lines with LF. It is UTF-8 if the file was UTF-8 or UTF-16.
//! Any other bytes, such as Latin-1 in a comment or a string, are kept as they are, which is what gcc does.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

/// The text of a file as the compiler reads it: UTF-16 becomes UTF-8, a byte-order mark is dropped,
/// every line ends in LF, and all other bytes are kept. An ordinary Unix file is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let text = match Encoding::for_bom(bytes) {
        None => Cow::Borrowed(bytes),
        Some((encoding, mark)) if encoding == UTF_8 => Cow::Borrowed(&bytes[mark..]),
        Some((encoding, mark)) => {
            Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into())
        }
    };
    if memchr::memchr(b'\r', &text).is_none() { text } else { Cow::Owned(with_line_feeds(&text)) }
}

/// Replaces each CRLF and each lone CR by LF.
fn with_line_feeds(text: &[u8]) -> Vec<u8> {
    let mut result = Vec::with_capacity(text.len());
    let mut copied = 0;
    for carriage_return in memchr::memchr_iter(b'\r', text) {
        result.extend_from_slice(&text[copied..carriage_return]);
        if text.get(carriage_return + 1) != Some(&b'\n') {
            result.push(b'\n');
        }
        copied = carriage_return + 1;
    }
    result.extend_from_slice(&text[copied..]);
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_becomes_a_line_feed() {
        assert_eq!(*decode(b"a\r\nb\rc\n\r\r\nd\r"), *b"a\nb\nc\n\n\nd\n");
    }

    #[test]
    fn byte_order_marks_choose_the_encoding() {
        let units = || "\u{feff}\u{e9}\r\n\u{1f600}".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little[..], &big[..], "\u{feff}\u{e9}\n\u{1f600}".as_bytes()] {
            assert_eq!(*decode(bytes), *"\u{e9}\n\u{1f600}".as_bytes());
        }
    }

    #[test]
    fn latin_1_is_kept_without_a_copy() {
        assert!(matches!(decode(b"caf\xe9"), Cow::Borrowed(b"caf\xe9")));
    }
}
