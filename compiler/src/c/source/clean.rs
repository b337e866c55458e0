//! Translation phases 1 and 2, done for a whole file at once so that the lexer never meets their leftovers.

use std::borrow::Cow;

/// C17 5.2.1.1.
pub(super) fn replace_trigraphs(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let mut result = Vec::new();
    let mut copied = 0;
    for start in memchr::memchr_iter(b'?', &text) {
        if let [_, b'?', third, ..] = &text[start..]
            && let Some(index) = b"=(/)'<!>-".iter().position(|byte| byte == third)
        {
            result.extend_from_slice(&text[copied..start]);
            result.push(b"#[\\]^{|}~"[index]);
            copied = start + 3;
        }
    }
    if copied == 0 {
        return text;
    }
    result.extend_from_slice(&text[copied..]);
    Cow::Owned(result)
}

/// Appends `text` without the backslashes that end lines, and returns how far from `base` each one was.
///
/// As in gcc, blanks after such a backslash do not stop it from joining the lines.
pub(super) fn append_spliced(buffer: &mut Vec<u8>, base: usize, text: &[u8]) -> Vec<u32> {
    let mut splices = Vec::new();
    let mut copied = 0;
    for backslash in memchr::memchr_iter(b'\\', text) {
        let rest = &text[backslash + 1..];
        let blanks =
            rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\x0b' | b'\x0c')).count();
        if rest.get(blanks) == Some(&b'\n') {
            buffer.extend_from_slice(&text[copied..backslash]);
            splices.push((buffer.len() - base) as u32);
            copied = backslash + blanks + 2;
        }
    }
    buffer.extend_from_slice(&text[copied..]);
    splices
}
