//! Makes the part of a source line around a caret fit for a terminal.

use super::Location;

/// The bytes of a source line that are shown on either side of the caret.
const EXCERPT_REACH: usize = 160;

const TAB_STOP: usize = 8;

impl Location {
    /// The place `offset` bytes into `text`, which is line `line` of `file`.
    pub(crate) fn new(file: &str, line: u32, text: &[u8], offset: usize) -> Location {
        let (before, after) = text.split_at(offset.min(text.len()));
        let hidden = before.len().saturating_sub(EXCERPT_REACH);
        let mut excerpt = String::new();
        let caret = append_for_display(&mut excerpt, 0, &before[hidden..]);
        append_for_display(&mut excerpt, caret, &after[..after.len().min(EXCERPT_REACH)]);
        let column = (hidden + caret + 1) as u32;
        Location { file: file.to_owned(), line, column, excerpt, caret, included_from: Vec::new() }
    }
}

/// Appends source text, with its tabs expanded, to a line that is `width` characters wide. Returns the new width.
fn append_for_display(line: &mut String, mut width: usize, text: &[u8]) -> usize {
    for character in String::from_utf8_lossy(text).chars() {
        let count = if character == '\t' { TAB_STOP - width % TAB_STOP } else { 1 };
        line.extend(std::iter::repeat_n(printable(character), count));
        width += count;
    }
    width
}

pub(super) fn printable(character: char) -> char {
    match character {
        '\t' | '\x0b' | '\x0c' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
