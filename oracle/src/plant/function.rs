//! A function in IR text, cut into words so that a fault can match and replace lines.

use std::collections::HashMap;

/// One line. Commas only separate words.
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// The register before `=`, or nothing.
    pub(super) result: &'a str,
    pub(super) words: Vec<&'a str>,
}

impl Line<'_> {
    /// The line with the first `old` replaced.
    pub(super) fn with(&self, old: &str, new: &str) -> Option<String> {
        Some(self.text.replacen(old, new, 1))
    }

    /// A register name that the function does not have.
    pub(super) fn spare(&self) -> String {
        format!("%planted.{}", self.number)
    }

    fn is_label(&self) -> bool {
        self.text.ends_with(':')
    }
}

pub(super) struct Function<'a> {
    lines: Vec<Line<'a>>,
    /// The line that writes each register, unless several do.
    definitions: HashMap<&'a str, Option<usize>>,
}

impl<'a> Function<'a> {
    pub(super) fn new(text: &'a str) -> Function<'a> {
        let mut definitions = HashMap::new();
        let lines = text.lines().enumerate().map(|(number, text)| {
            let (result, rest) = text.trim().split_once(" = ").unwrap_or(("", text));
            definitions.entry(result).and_modify(|line| *line = None).or_insert(Some(number));
            let words = rest.split([' ', ',']).filter(|word| !word.is_empty()).collect();
            Line { number, text, result, words }
        });
        Function { lines: lines.collect(), definitions }
    }

    /// The text with `rule` applied to every line, if it applied to any.
    pub(super) fn rewrite(&self, rule: fn(&Function, &Line) -> Option<String>) -> Option<String> {
        let edits: Vec<Option<String>> = self.lines.iter().map(|line| rule(self, line)).collect();
        edits.iter().any(Option::is_some).then(|| {
            let lines = self.lines.iter().zip(&edits);
            lines.flat_map(|(line, edit)| [edit.as_deref().unwrap_or(line.text), "\n"]).collect()
        })
    }

    /// The words of the one instruction that writes `register`, or none.
    pub(super) fn definition(&self, register: &str) -> &[&'a str] {
        match self.definitions.get(register) {
            Some(&Some(number)) => &self.lines[number].words,
            _ => &[],
        }
    }

    pub(super) fn reads(&self, register: &str) -> bool {
        let mut words = self.lines.iter().flat_map(|line| &line.words);
        words.any(|word| word.split(['[', ']', '(', ')', '+', '-']).any(|part| part == register))
    }

    /// The lines of the same block before `line`, nearest first.
    pub(super) fn above(&self, line: &Line) -> impl Iterator<Item = &Line<'a>> {
        self.lines[..line.number].iter().rev().take_while(|line| !line.is_label())
    }

    /// The lines of the same block after `line`.
    pub(super) fn below(&self, line: &Line) -> impl Iterator<Item = &Line<'a>> {
        self.lines[line.number + 1..].iter().take_while(|line| !line.is_label())
    }
}

/// The width of an integer type.
pub(super) fn bits(ty: &str) -> Option<u32> {
    ty.strip_prefix('i')?.parse().ok()
}

pub(super) fn constant(word: &str) -> Option<i64> {
    word.parse().ok()
}
