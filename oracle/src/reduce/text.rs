//! Changes that need no grammar, for numbers and for text that does not parse.

use super::change::{Change, Edit};
use super::document::SEPARATOR;

/// Deletes each line.
pub(super) fn lines(text: &str) -> Vec<Change> {
    let mut start = 0;
    let deletions = text.split_inclusive('\n').filter_map(|line| {
        start += line.len();
        let is_content = !line.trim().is_empty() && line.trim() != SEPARATOR;
        is_content.then(|| Edit::delete(start - line.len()..start).into())
    });
    deletions.collect()
}

/// Empties each pair of brackets, the outer ones first.
pub(super) fn brackets(text: &str) -> Vec<Change> {
    let mut open = Vec::new();
    let mut changes = Vec::new();
    for (offset, byte) in text.bytes().enumerate() {
        if b"([{".contains(&byte) {
            open.push(offset + 1);
        } else if b")]}".contains(&byte)
            && let Some(start) = open.pop().filter(|&start| start < offset)
        {
            changes.push(Change { level: open.len(), ..Edit::delete(start..offset).into() });
        }
    }
    changes
}

/// Plainer spellings and smaller values of a number without a suffix, the boldest first.
pub(super) fn smaller_numbers(number: &str) -> Vec<String> {
    let (sign, digits) = number.split_at(usize::from(number.starts_with('-')));
    let value = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16).ok(),
        None => digits.parse().ok(),
    };
    let mut numbers = vec!["0".to_owned(), "1".to_owned(), "2".to_owned()];
    match value {
        Some(value) => {
            let low_bits = [0xff, 0xffff, 0xffff_ffff].map(|mask| value & mask);
            let values =
                [1, value % 10].into_iter().chain(low_bits).chain([value / 1000, value / 10]);
            // A number with as many digits is no easier to read.
            let shorter = values.map(|it| it.to_string()).filter(|it| it.len() < digits.len());
            numbers.extend(shorter.map(|digits| format!("{sign}{digits}")));
            numbers.push(digits.to_owned());
        }
        None => numbers.extend(["-1", "0.5", "1e9"].map(String::from)),
    }
    numbers
}
