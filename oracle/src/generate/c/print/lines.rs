//! Indented lines of C, folded to a normal width.

const WIDTH: usize = 100;
const INDENT: usize = 4;
/// A fold leaves at least this much on its line.
const SHORTEST_PIECE: usize = 30;

#[derive(Default)]
pub(crate) struct Lines {
    pub(crate) text: String,
    pub(crate) depth: usize,
}

impl Lines {
    /// Adds a line. It may be folded at any space outside a string literal.
    pub(crate) fn line(&mut self, mut line: &str) {
        let mut indent = self.depth * INDENT;
        loop {
            let room = WIDTH.saturating_sub(indent).max(2 * SHORTEST_PIECE);
            let fold = if line.len() > room { fold_point(&line.as_bytes()[..room]) } else { None };
            self.text.extend(std::iter::repeat_n(' ', indent));
            self.text.push_str(&line[..fold.unwrap_or(line.len())]);
            self.text.push('\n');
            let Some(fold) = fold else { return };
            line = &line[fold + 1..];
            indent = (self.depth + 2) * INDENT;
        }
    }

    pub(crate) fn blank(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }
}

/// The last of the least nested spaces that follow an operator or a comma.
fn fold_point(line: &[u8]) -> Option<usize> {
    let (mut nesting, mut in_string) = (0i32, false);
    let mut best: Option<(i32, usize)> = None;
    for (position, &byte) in line.iter().enumerate() {
        match byte {
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'[' | b'{' => nesting += 1,
            b')' | b']' | b'}' => nesting -= 1,
            b' ' if position >= SHORTEST_PIECE
                && b",;+-*/%&|^<>=?:".contains(&line[position - 1])
                && best.is_none_or(|(least, _)| nesting <= least) =>
            {
                best = Some((nesting, position));
            }
            _ => {}
        }
    }
    best.map(|(_, position)| position)
}
