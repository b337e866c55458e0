//! The words of the command line, with `@file` replaced by the words in the file.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::console::Failure;
use crate::files;

/// More response files than this can only come from one that names itself.
const MAX_RESPONSE_FILES: usize = 2000;

pub(super) struct Arguments {
    words: VecDeque<OsString>,
    response_files: usize,
}

impl Arguments {
    pub(super) fn new(words: impl Iterator<Item = OsString>) -> Arguments {
        Arguments { words: words.collect(), response_files: 0 }
    }

    pub(super) fn next(&mut self) -> Result<Option<OsString>, Failure> {
        while let Some(word) = self.words.pop_front() {
            let Some(path) = word.as_bytes().strip_prefix(b"@") else { return Ok(Some(word)) };
            let path = OsStr::from_bytes(path);
            self.response_files += 1;
            if self.response_files > MAX_RESPONSE_FILES {
                let path = path.display();
                return Err(Failure::new(format!("the response file '{path}' includes itself")));
            }
            let text = files::read(path.as_ref())?;
            self.insert(split_words(&plumb_compiler::decode_text(&text)));
        }
        Ok(None)
    }

    /// Makes `words` come next.
    pub(super) fn insert(&mut self, words: Vec<OsString>) {
        words.into_iter().rev().for_each(|word| self.words.push_front(word));
    }

    /// The remaining words as they were typed.
    pub(super) fn take_rest(&mut self) -> Vec<OsString> {
        self.words.drain(..).collect()
    }
}

/// Splits at white space, except inside quotes or after a backslash.
fn split_words(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.get_or_insert_default().extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => {
                quote = Some(byte);
                word.get_or_insert_default();
            }
            _ if byte.is_ascii_whitespace() && quote.is_none() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_backslashes_keep_a_word_together() {
        let words = split_words(br#" -c  "a b.c" -DX='"y z"' c\ d '' -o"#);
        assert_eq!(words, ["-c", "a b.c", "-DX=\"y z\"", "c d", "", "-o"]);
    }
}
