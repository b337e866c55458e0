//! The source map: holds all the text of a unit, and says what each [`Position`] means.
//!
//! Every file is appended to one buffer, once for each time that it is included, so a position below
//! [`FIRST_EXPANDED`] is an offset that identifies the file, the byte and the chain of `#include`s. The spellings
//! that `#` and `##` make are appended too. Nothing is ever moved, so a literal token can point at its spelling.
//!
//! Each macro expansion takes a fresh range of the positions above that, as long as the macro's definition, so a
//! token from a macro's body knows both where it was written and where the macro was used. An argument keeps its own
//! position. Lines and columns are worked out only when somebody asks.

mod clean;
mod lines;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::names::Name;
use super::token::Position;
use crate::entity::{List, Table, entity};

/// The most text that a unit may have, counting a header each time that it is read.
pub(crate) const MAX_TEXT: usize = 1 << 29;

/// The first position that belongs to a macro expansion.
const FIRST_EXPANDED: u32 = 1 << 30;

/// Follows every piece of text, so that the lexer can read ahead without checking for the end.
const PADDING: [u8; 16] = [0; 16];

entity! {
    /// One inclusion of a file. Files are numbered in the order in which they were entered.
    pub(crate) struct FileId
}

/// How a file came to be read.
pub(crate) struct Origin {
    pub(crate) name: Rc<str>,
    /// The directive that included it.
    pub(crate) included_at: Option<Position>,
    /// Whether it is a system header, about which no warnings are given.
    pub(crate) is_system: bool,
}

struct File {
    origin: Origin,
    /// Starts with a line feed of ours, which makes the first token start a line, and ends with one.
    range: Range<usize>,
    /// Where a backslash and line feed were taken out, as distances from the start.
    splices: Vec<u32>,
    /// Where each physical line starts, as distances from the start.
    line_starts: OnceCell<Vec<u32>>,
    marks: Vec<lines::LineMark>,
}

/// One expansion of a macro.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    pub(crate) name: Name,
    /// The use of the macro's name.
    pub(crate) invocation: Position,
    /// The offset of the definition's first byte, which `first` stands for.
    definition: u32,
    first: u32,
}

/// See the module comment.
pub(crate) struct SourceMap {
    text: Vec<u8>,
    files: Table<FileId, File>,
    expansions: Vec<Expansion>,
    next_expanded: u32,
}

impl SourceMap {
    pub(crate) fn new() -> SourceMap {
        // The first byte keeps offset 0 free for `Position::NONE`.
        SourceMap {
            text: vec![0],
            files: Table::default(),
            expansions: Vec::new(),
            next_expanded: FIRST_EXPANDED,
        }
    }

    #[inline]
    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Adds a file as it was saved, doing translation phases 1 and 2. `None` if the unit would be too large.
    pub(crate) fn add_file(
        &mut self,
        origin: Origin,
        bytes: &[u8],
        trigraphs: bool,
    ) -> Option<FileId> {
        let decoded = crate::encoding::decode(bytes);
        let decoded = if trigraphs { clean::replace_trigraphs(decoded) } else { decoded };
        let start = self.start_text(decoded.len())?;
        self.text.push(b'\n');
        let splices = clean::append_spliced(&mut self.text, start, &decoded);
        let range = start..self.finish_text();
        Some(self.files.push(File {
            origin,
            range,
            splices,
            line_starts: OnceCell::new(),
            marks: Vec::new(),
        }))
    }

    /// Adds one line of text that belongs to no file. The range includes the line feed that ends it.
    pub(crate) fn add_scratch(&mut self, spelling: &[u8]) -> Option<Range<usize>> {
        let start = self.start_text(spelling.len())?;
        self.text.extend_from_slice(spelling);
        Some(start..self.finish_text())
    }

    /// Takes back the last text that [`SourceMap::add_scratch`] added.
    pub(crate) fn remove_scratch(&mut self, range: Range<usize>) {
        self.text.truncate(range.start);
    }

    fn start_text(&mut self, length: usize) -> Option<usize> {
        let start = self.text.len();
        (start + length <= MAX_TEXT).then(|| self.text.reserve(length + 2 * PADDING.len()))?;
        Some(start)
    }

    fn finish_text(&mut self) -> usize {
        if self.text.last() != Some(&b'\n') {
            self.text.push(b'\n');
        }
        self.text.extend_from_slice(&PADDING);
        self.text.len() - PADDING.len()
    }

    pub(crate) fn file_count(&self) -> usize {
        self.files.len()
    }

    pub(crate) fn range(&self, file: FileId) -> Range<usize> {
        self.files[file].range.clone()
    }

    pub(crate) fn origin(&self, file: FileId) -> &Origin {
        &self.files[file].origin
    }

    /// The file in which `position` lies, or in which the outermost macro around it was used.
    pub(crate) fn file_of(&self, position: Position) -> FileId {
        let offset = self.outermost(position).0 as usize;
        FileId(
            self.files.values().partition_point(|file| file.range.start <= offset).saturating_sub(1)
                as u32,
        )
    }

    /// Records a use of the macro whose definition is the text `definition`. A token at some distance into that text
    /// has the position at the same distance from the result. `None` if the positions have run out.
    #[inline]
    pub(crate) fn add_expansion(
        &mut self,
        name: Name,
        invocation: Position,
        definition: List,
    ) -> Option<Position> {
        let first = self.next_expanded;
        self.next_expanded = first.checked_add(definition.end - definition.start)?;
        self.expansions.push(Expansion { name, invocation, definition: definition.start, first });
        Some(Position(first))
    }

    /// If `position` is in a macro's body: the expansion, and where the token was written.
    pub(crate) fn expansion_of(&self, position: Position) -> Option<(Expansion, Position)> {
        if position.0 < FIRST_EXPANDED {
            return None;
        }
        let expansion =
            self.expansions[self.expansions.partition_point(|other| other.first <= position.0) - 1];
        Some((expansion, Position(expansion.definition + (position.0 - expansion.first))))
    }

    /// The place in a file that gave rise to `position`: itself, or the use of the outermost macro.
    pub(crate) fn outermost(&self, mut position: Position) -> Position {
        while let Some((expansion, _)) = self.expansion_of(position) {
            position = expansion.invocation;
        }
        position
    }

    /// Whether `position` lies in a system header, or comes from a macro that one defines.
    pub(crate) fn is_system(&self, position: Position) -> bool {
        self.is_in_system_header(position)
            || self
                .expansion_of(position)
                .is_some_and(|(_, written)| self.is_in_system_header(written))
    }

    /// Whether `first` is read no later than `second`.
    pub(crate) fn precedes(&self, first: Position, second: Position) -> bool {
        let mut pair = [self.outermost(first), self.outermost(second)];
        loop {
            let files = pair.map(|position| self.file_of(position));
            let later = usize::from(files[1] > files[0]);
            match self.origin(files[later]).included_at {
                Some(directive) if files[0] != files[1] => pair[later] = directive,
                _ => return pair[0].0 <= pair[1].0,
            }
        }
    }
}
