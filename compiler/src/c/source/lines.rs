//! Turns a position into a file name, a line and the text of that line, following `#line`.

use std::rc::Rc;

use super::{File, SourceMap};
use crate::c::token::Position;

/// From `offset` on, a file goes by another name, numbering or status.
pub(super) struct LineMark {
    offset: u32,
    /// The presumed line number minus the physical one, wrapping.
    line_shift: u32,
    name: Rc<str>,
    is_system: bool,
}

/// Where a position is, as the user thinks of it.
pub(crate) struct Place<'a> {
    pub(crate) name: &'a Rc<str>,
    pub(crate) line: u32,
    pub(crate) is_system: bool,
    /// The physical line, without its ending.
    pub(crate) text: &'a [u8],
    /// How many bytes of `text` come before the position.
    pub(crate) offset: usize,
}

impl File {
    fn line_starts(&self, text: &[u8]) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let line_feeds = memchr::memchr_iter(b'\n', &text[self.range.clone()]);
            let mut starts: Vec<u32> = line_feeds.map(|distance| distance as u32 + 1).collect();
            starts.extend_from_slice(&self.splices);
            // The stable sort merges the two sorted runs in linear time.
            starts.sort();
            starts
        })
    }

    /// The physical line of a position in this file, counted from 1.
    fn physical_line(&self, text: &[u8], position: Position) -> usize {
        let distance = position.0.saturating_sub(self.range.start as u32);
        self.line_starts(text).partition_point(|&start| start <= distance).max(1)
    }

    fn mark_at(&self, position: Position) -> Option<&LineMark> {
        self.marks[..self.marks.partition_point(|mark| mark.offset <= position.0)].last()
    }
}

impl SourceMap {
    /// The place of `position`, or of the use of the outermost macro around it.
    pub(crate) fn place(&self, position: Position) -> Place<'_> {
        let position = self.outermost(position);
        let file = &self.files[self.file_of(position)];
        let physical = file.physical_line(&self.text, position);
        let starts = file.line_starts(&self.text);
        let start = file.range.start + starts[physical - 1] as usize;
        let end = starts.get(physical).map_or(start, |&next| file.range.start + next as usize);
        let text = &self.text[start..end];
        let mark = file.mark_at(position);
        Place {
            name: mark.map_or(&file.origin.name, |mark| &mark.name),
            line: (physical as u32).wrapping_add(mark.map_or(0, |mark| mark.line_shift)),
            is_system: mark.map_or(file.origin.is_system, |mark| mark.is_system),
            text: text.strip_suffix(b"\n").unwrap_or(text),
            offset: (position.0 as usize).saturating_sub(start),
        }
    }

    /// Like `place(position).is_system`, without counting lines.
    pub(crate) fn is_in_system_header(&self, position: Position) -> bool {
        let position = self.outermost(position);
        let file = &self.files[self.file_of(position)];
        file.mark_at(position).map_or(file.origin.is_system, |mark| mark.is_system)
    }

    /// Makes the line after the line feed at `line_end` line `line` of `name`.
    pub(crate) fn mark_line(
        &mut self,
        line_end: Position,
        line: u32,
        name: Rc<str>,
        is_system: bool,
    ) {
        let file = self.file_of(line_end);
        let file = &mut self.files[file];
        let line_shift = line.wrapping_sub(file.physical_line(&self.text, line_end) as u32 + 1);
        file.marks.push(LineMark { offset: line_end.0 + 1, line_shift, name, is_system });
    }
}
