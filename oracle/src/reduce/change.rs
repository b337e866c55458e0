//! Proposed changes to a text, and the order in which one text is simpler than another.

use std::cmp::Reverse;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) range: Range<usize>,
    pub(super) text: String,
}

impl Edit {
    pub(super) fn replace(range: Range<usize>, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }

    pub(super) fn delete(range: Range<usize>) -> Edit {
        Edit::replace(range, "")
    }

    pub(super) fn insert(offset: usize, text: impl Into<String>) -> Edit {
        Edit::replace(offset..offset, text)
    }
}

/// Edits that only make sense together.
#[derive(Clone, Debug, Default)]
pub(super) struct Change {
    pub(super) edits: Vec<Edit>,
    /// How deeply it is nested. A level is tried only once those above it have been.
    pub(super) level: usize,
}

impl Change {
    /// Where in the text it is about.
    pub(super) fn anchor(&self) -> usize {
        self.edits.first().map_or(0, |edit| edit.range.start)
    }
}

impl From<Edit> for Change {
    fn from(edit: Edit) -> Change {
        Change { edits: vec![edit], level: 0 }
    }
}

impl FromIterator<Edit> for Change {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Change {
        Change { edits: edits.into_iter().collect(), level: 0 }
    }
}

/// Of edits that overlap, the one that starts first, or else is longest, is made.
pub(super) fn apply(text: &str, changes: &[Change]) -> String {
    let mut edits: Vec<_> = changes.iter().flat_map(|change| &change.edits).collect();
    edits.sort_by_key(|Edit { range, .. }| (range.start, !range.is_empty(), Reverse(range.end)));
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        if edit.range.start >= copied {
            result += &text[copied..edit.range.start];
            result += &edit.text;
            copied = edit.range.end;
        }
    }
    result + &text[copied..]
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// How complicated a text is. No sequence of ever lower costs is endless, so every search ends.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    tokens: usize,
    length: usize,
    /// The last resort, by which `0` is simpler than `1`, and that is simpler than a name.
    visible: Vec<u8>,
}

impl Cost {
    pub(super) fn of(text: &str) -> Cost {
        let (mut tokens, mut in_word) = (0, false);
        let mut visible = Vec::with_capacity(text.len());
        for byte in text.bytes() {
            let continues = in_word;
            in_word = is_word_byte(byte);
            if !byte.is_ascii_whitespace() {
                tokens += usize::from(!(continues && in_word));
                visible.push(byte);
            }
        }
        Cost { tokens, length: visible.len(), visible }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_inside_another_is_dropped() {
        let edits = [Edit::replace(2..3, "x"), Edit::delete(1..4), Edit::insert(1, "+")];
        assert_eq!(apply("abcdef", &edits.map(Change::from)), "a+ef");
    }

    #[test]
    fn fewer_tokens_beat_fewer_letters() {
        let costs = ["0", "1", "a", "10", "long_name", "- 1"].map(Cost::of);
        assert!(costs.is_sorted_by(|a, b| a < b));
    }
}
