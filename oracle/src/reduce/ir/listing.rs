//! Takes printed IR apart into symbols, blocks, lines and tokens, each of which knows its place.

use std::ops::Range;

use crate::reduce::change::Edit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn replace(self, text: &str) -> Edit {
        Edit::replace(self.start..self.end(), text)
    }

    pub(super) fn is_register(self) -> bool {
        self.text.starts_with('%')
    }

    pub(super) fn is_number(self) -> bool {
        self.text.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
            || self.text.trim_start_matches('-') == "inf"
    }

    pub(super) fn is_value(self) -> bool {
        self.is_number() || self.text.starts_with(['%', '$', '@'])
    }
}

/// A line that is not blank.
pub(super) struct Line<'a> {
    /// With its line ending.
    pub(super) range: Range<usize>,
    pub(super) tokens: Vec<Token<'a>>,
}

impl<'a> Line<'a> {
    /// The text of a token, or nothing beyond the last.
    pub(super) fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    /// The register that it writes.
    pub(super) fn result(&self) -> Option<&'a str> {
        (self.word(1) == "=").then(|| self.word(0))
    }

    /// The tokens from the operation on.
    pub(super) fn instruction(&self) -> &[Token<'a>] {
        self.tokens.get(if self.result().is_some() { 2 } else { 0 }..).unwrap_or_default()
    }

    pub(super) fn operation(&self) -> &'a str {
        self.instruction().first().map_or("", |token| token.text)
    }

    pub(super) fn declares(&self) -> bool {
        matches!(self.word(0), "slot" | "undefined")
    }

    /// The type of the register that it writes.
    pub(super) fn result_type(&self) -> &'a str {
        let words = self.instruction().iter().skip(1).map(|token| token.text);
        let stated = words.clone().find(|word| !matches!(*word, "checked" | "volatile"));
        match self.operation() {
            "cmp" => "i32",
            "vector" => match words.filter(|word| *word != "sse4").collect::<Vec<_>>()[..] {
                ["extract", lane, ..] => lane,
                ["signs" | "crc32", ..] => "i32",
                _ => "v128",
            },
            "alloca" | "stacksave" | "vaarg" => "ptr",
            _ => register_type(
                words.skip_while(|word| *word != "to").nth(1).or(stated).unwrap_or(""),
            ),
        }
    }

    /// The things between commas in the line's `open` bracket.
    pub(super) fn list(&self, open: &str) -> Vec<&[Token<'a>]> {
        let start = self
            .tokens
            .iter()
            .position(|it| it.text == open)
            .map_or(self.tokens.len(), |it| it + 1);
        let inside = self.tokens[start..].split(|it| matches!(it.text, ")" | "]")).next();
        inside.unwrap_or_default().split(|it| it.text == ",").filter(|it| !it.is_empty()).collect()
    }

    pub(super) fn replace(&self, text: &str) -> Edit {
        Edit::replace(self.range.clone(), format!("  {text}\n"))
    }

    pub(super) fn delete(&self) -> Edit {
        Edit::delete(self.range.clone())
    }
}

/// What a register holds when it is given an argument or result of this type.
pub(super) fn register_type(name: &str) -> &str {
    match name {
        "u8" => "i8",
        "u16" => "i16",
        _ => name,
    }
}

/// From the start of the first token to the end of the last.
pub(super) fn span(tokens: &[Token]) -> Range<usize> {
    tokens.first().map_or(0, |first| first.start)..tokens.last().map_or(0, |last| last.end())
}

/// Deletes one element of a list. [`repair`](super::repair) removes the comma that is left over.
pub(super) fn delete_element(element: &[Token]) -> Edit {
    Edit::delete(span(element))
}

/// A function, data object, declaration, aggregate or other line at the top level.
pub(super) struct Item<'a> {
    /// Never empty.
    pub(super) lines: Vec<Line<'a>>,
}

pub(super) struct Block<'i, 'a> {
    pub(super) label: &'a str,
    pub(super) range: Range<usize>,
    /// Without the label. The last is the terminator.
    pub(super) lines: &'i [Line<'a>],
}

impl<'i, 'a> Block<'i, 'a> {
    /// The labels in its terminator.
    pub(super) fn targets(&self) -> impl Iterator<Item = Token<'a>> + use<'i, 'a> {
        let tokens = self.lines.last().map_or(&[][..], |line| &line.tokens);
        tokens.iter().skip(1).copied().filter(|token| is_label(token.text))
    }

    pub(super) fn phis(&self) -> impl Iterator<Item = &'i Line<'a>> + use<'i, 'a> {
        self.lines.iter().filter(|line| line.operation() == "phi")
    }
}

/// The printer's labels are `b` and a number, to which inlining may add.
pub(super) fn is_label(word: &str) -> bool {
    word.strip_prefix('b').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

impl<'a> Item<'a> {
    pub(super) fn header(&self) -> &Line<'a> {
        &self.lines[0]
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.header().range.start..self.lines[self.lines.len() - 1].range.end
    }

    /// The symbol or aggregate that it defines or declares.
    pub(super) fn name(&self) -> Option<&'a str> {
        let sigil = if self.header().word(0) == "aggregate" { '#' } else { '@' };
        self.header().tokens.iter().map(|token| token.text).find(|text| text.starts_with(sigil))
    }

    /// The type before a function's name.
    pub(super) fn result_type(&self) -> &'a str {
        let words = self.header().tokens.iter().map(|token| token.text);
        register_type(words.take_while(|word| !word.starts_with('@')).last().unwrap_or(""))
    }

    /// The lines between the braces.
    pub(super) fn body(&self) -> &[Line<'a>] {
        self.lines.get(1..self.lines.len() - 1).unwrap_or_default()
    }

    pub(super) fn blocks(&self) -> Vec<Block<'_, 'a>> {
        let runs = self.body().chunk_by(|_, next| next.word(1) != ":");
        let labelled = runs.filter(|run| run[0].word(1) == ":");
        labelled
            .map(|run| Block {
                label: run[0].word(0),
                range: run[0].range.start..run[run.len() - 1].range.end,
                lines: &run[1..],
            })
            .collect()
    }

    /// Every token that instructions read.
    pub(super) fn operands(&self) -> impl Iterator<Item = Token<'a>> {
        self.body().iter().filter(|line| !line.declares()).flat_map(Line::instruction).copied()
    }
}

pub(super) fn items(text: &str) -> Vec<Item<'_>> {
    let mut items: Vec<Item> = Vec::new();
    let (mut start, mut is_open) = (0, false);
    for line in text.split_inclusive('\n') {
        let line = Line { range: start..start + line.len(), tokens: tokens(line, start) };
        start = line.range.end;
        let Some(last) = line.tokens.last() else { continue };
        let was_open = is_open;
        is_open = last.text == "{" || was_open && line.word(0) != "}";
        match items.last_mut() {
            Some(item) if was_open => item.lines.push(line),
            _ => items.push(Item { lines: vec![line] }),
        }
    }
    items
}

pub(super) fn functions(text: &str) -> Vec<Item<'_>> {
    items(text).into_iter().filter(|item| item.header().word(0) == "function").collect()
}

fn tokens(line: &str, offset: usize) -> Vec<Token<'_>> {
    let bytes = line.as_bytes();
    let is_name = |byte: u8| crate::reduce::change::is_word_byte(byte) || byte == b'.';
    let mut tokens = Vec::new();
    let mut end = 0;
    while let Some(&first) = bytes.get(end) {
        let start = end;
        end += 1;
        // After a name, a minus sign starts an offset rather than a negative number.
        let is_sign =
            first == b'-' && !bytes[..start].last().is_some_and(|&it| is_name(it) || it == b'"');
        if first == b'"' || first == b'@' && bytes.get(end) == Some(&b'"') {
            end += usize::from(first == b'@');
            while let Some(&byte) = bytes.get(end).filter(|&&byte| byte != b'"') {
                end += 1 + usize::from(byte == b'\\');
            }
            end = bytes.len().min(end + 1);
        } else if is_name(first) || is_sign || b"%$@#".contains(&first) {
            let is_exponent =
                |end: usize| bytes[end - 1] == b'e' && line[start..end - 1].parse::<f64>().is_ok();
            while bytes
                .get(end)
                .is_some_and(|&byte| is_name(byte) || byte == b'-' && is_exponent(end))
            {
                end += 1;
            }
        }
        if !first.is_ascii_whitespace() {
            tokens.push(Token { text: &line[start..end], start: offset + start });
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_belong_to_constants_and_not_to_offsets() {
        let found = tokens(r#"store f64 [@"a\" b"-4], -1e-7 %e-8"#, 0);
        let found: Vec<_> = found.iter().map(|token| token.text).collect();
        let expected =
            ["store", "f64", "[", r#"@"a\" b""#, "-", "4", "]", ",", "-1e-7", "%e", "-", "8"];
        assert_eq!(found, expected);
    }
}
