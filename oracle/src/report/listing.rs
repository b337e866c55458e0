//! Source text and differences, cut to a size that a browser can show.

use serde::Serialize;
use similar::{Algorithm, ChangeTag, TextDiff};

use crate::case::CaseFile;

const MAX_LINES: usize = 3000;
const MAX_LINE_LENGTH: usize = 1000;
/// Enough to show the whole of a reduced function.
const CONTEXT_LINES: usize = 12;

#[derive(Debug, Serialize)]
pub(super) struct Listing {
    name: String,
    language: &'static str,
    lines: Vec<String>,
    /// How many more the file has.
    omitted: usize,
}

impl Listing {
    pub(super) fn of(file: &CaseFile) -> Listing {
        let text = String::from_utf8_lossy(&file.text);
        Listing {
            name: file.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            language: if file.path.extension().is_some_and(|it| it == "c") { "c" } else { "text" },
            lines: text.lines().take(MAX_LINES).map(shortened).collect(),
            omitted: text.lines().count().saturating_sub(MAX_LINES),
        }
    }
}

pub(super) fn shortened(line: &str) -> String {
    match line.char_indices().nth(MAX_LINE_LENGTH) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    }
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(super) struct DiffLine {
    /// `kept`, `removed`, `added` or `gap`.
    change: &'static str,
    text: String,
}

/// It is empty if the texts are the same.
pub(super) fn diff(before: &CaseFile, after: &CaseFile) -> Vec<DiffLine> {
    let [before, after] = [before, after].map(|file| String::from_utf8_lossy(&file.text));
    let diff = TextDiff::configure().algorithm(Algorithm::Patience).diff_lines(&*before, &*after);
    let gap = || DiffLine { change: "gap", text: "⋯".to_owned() };
    let mut lines = Vec::new();
    for hunk in diff.grouped_ops(CONTEXT_LINES) {
        lines.extend(hunk.first().filter(|first| first.old_range().start > 0).map(|_| gap()));
        lines.extend(hunk.iter().flat_map(|operation| diff.iter_changes(operation)).map(|line| {
            let change = match line.tag() {
                ChangeTag::Equal => "kept",
                ChangeTag::Delete => "removed",
                ChangeTag::Insert => "added",
            };
            DiffLine { change, text: shortened(line.value().trim_end()) }
        }));
    }
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES.., [gap()]);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diff_keeps_only_the_surroundings_of_a_change() {
        let before: String = (0..100).map(|number| format!("line {number}\n")).collect();
        let after = before.replace("line 50\n", "other\n");
        let lines = diff(&CaseFile::new("a", before), &CaseFile::new("b", after));
        let marked = lines.iter().filter(|line| line.change != "kept");
        let marked: Vec<_> = marked.map(|line| (line.change, line.text.as_str())).collect();
        assert_eq!(marked, [("gap", "⋯"), ("removed", "line 50"), ("added", "other")]);
        assert_eq!(lines.len(), 3 + 2 * CONTEXT_LINES);
    }

    #[test]
    fn a_huge_file_is_cut_and_says_so() {
        let text = "é".repeat(5000) + &"\n".repeat(MAX_LINES + 7);
        let listing = Listing::of(&CaseFile::new("a.c", text));
        assert_eq!((listing.lines[0].chars().count(), listing.omitted), (MAX_LINE_LENGTH + 1, 7));
    }
}
