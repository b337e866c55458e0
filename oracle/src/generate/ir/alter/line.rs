//! An instruction as a row of words, of which any can be replaced.

use std::ops::Range;

use crate::generate::ir::value::{F32, F64, I8, I16, I32, I64, Type};

/// What these do depends on more than the checked interpreter knows, or they are no instructions.
const FIXED: [&str; 6] = ["asm", "slot", "undefined", "volatile", "alloca", "vaarg"];

#[derive(Clone)]
pub(super) struct Line {
    /// Without its indentation.
    pub(super) text: String,
    words: Vec<Range<usize>>,
    /// The position of the word after the result, if there is one.
    start: usize,
}

impl Line {
    /// Labels, and the first and last lines of a function, are not indented.
    pub(super) fn parse(text: &str) -> Option<Line> {
        let text = text.strip_prefix("  ")?.to_owned();
        let (mut words, mut previous) = (Vec::<Range<usize>>::new(), ' ');
        for (at, letter) in text.char_indices().filter(|it| !" =,:[]()".contains(it.1)) {
            // A sign starts an offset, unless it is in the exponent of a float.
            let is_offset = "+-".contains(letter) && !(previous == 'e' && letter == '-');
            match words.last_mut().filter(|word| word.end == at && !is_offset) {
                Some(word) => word.end += letter.len_utf8(),
                None => words.push(at..at + letter.len_utf8()),
            }
            previous = letter;
        }
        let start = usize::from(text.starts_with('%'));
        Some(Line { text, words, start })
    }

    pub(super) fn word(&self, index: usize) -> &str {
        self.words.get(index).map_or("", |word| &self.text[word.clone()])
    }

    /// The positions of the words after the result of which `is_wanted` holds.
    pub(super) fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (self.start..self.words.len()).filter(|&index| is_wanted(self.word(index))).collect()
    }

    pub(super) fn operation(&self) -> &str {
        self.word(self.start)
    }

    pub(super) fn result(&self) -> Option<&str> {
        (self.start > 0).then(|| self.word(0))
    }

    /// The registers that it reads.
    pub(super) fn registers(&self) -> impl Iterator<Item = &str> {
        self.find(|word| word.starts_with('%')).into_iter().map(|index| self.word(index))
    }

    /// The checksum is left alone, so that the other lines still count.
    pub(super) fn may_change(&self) -> bool {
        !self.text.contains("%sum") && self.find(|word| FIXED.contains(&word)).is_empty()
    }

    /// Whether it may be followed and preceded by any other instruction.
    pub(super) fn is_ordinary(&self) -> bool {
        !["phi", "jump", "branch", "switch", "return", "trap"].contains(&self.operation())
    }

    pub(super) fn is_offset(&self, index: usize) -> bool {
        index > 0 && self.words[index - 1].end == self.words[index].start
    }

    /// The type of a number at this position.
    pub(super) fn type_at(&self, index: usize) -> Type {
        let named = (self.start..index).rev().find_map(|index| named_type(self.word(index)));
        match named {
            _ if self.is_offset(index) => I32,
            Some(ty @ (Type::Integer(_) | Type::Float(_))) => ty,
            _ => I64,
        }
    }

    /// The type, and what stands between the brackets, of a load or a store.
    pub(super) fn access(&self) -> Option<(Type, &str)> {
        let ty = named_type(self.word(self.start + 1))?;
        let place = self.text.split_once('[')?.1.split_once(']')?.0;
        ["load", "store"].contains(&self.operation()).then_some((ty, place))
    }

    /// The positions of the labels that a branch or a jump goes to.
    pub(super) fn targets(&self) -> Range<usize> {
        let count = match self.operation() {
            "branch" => 2,
            "jump" => 1,
            _ => 0,
        };
        self.words.len() - count..self.words.len()
    }

    /// Its text with some words replaced, which must be in order.
    pub(super) fn with(&self, replacements: &[(usize, &str)]) -> String {
        let mut text = self.text.clone();
        for &(index, word) in replacements.iter().rev() {
            text.replace_range(self.words[index].clone(), word);
        }
        text
    }
}

fn named_type(word: &str) -> Option<Type> {
    Some(match word {
        "i8" | "u8" => I8,
        "i16" | "u16" => I16,
        "i32" => I32,
        "i64" => I64,
        "f32" => F32,
        "f64" => F64,
        "ptr" => Type::Pointer,
        "v128" => Type::Vector,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_words_and_exponents_are_not() {
        let line = Line::parse("  store f64 [%v1-257], 1e-40").unwrap();
        let words: Vec<_> = line.find(|_| true).into_iter().map(|it| line.word(it)).collect();
        assert_eq!(words, ["store", "f64", "%v1", "-257", "1e-40"]);
        assert_eq!((line.type_at(3), line.type_at(4)), (I32, F64));
        assert_eq!(line.access(), Some((F64, "%v1-257")));
        assert_eq!(line.with(&[(2, "%p"), (3, "+8")]), "store f64 [%p+8], 1e-40");
    }
}
