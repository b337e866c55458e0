//! `-E`: writes the preprocessor's output as text that reads back as the same tokens at the same lines.

use std::rc::Rc;

use super::Preprocessor;
use super::macros::Form;
use super::spelling::quoted;
use crate::c::lex::{continues_identifier, punctuator};
use crate::c::source::FileId;
use crate::c::token::{Flags, Position, Token, TokenKind};

/// A longer run of empty lines is replaced by a line marker.
const MAX_BLANK_LINES: u32 = 8;

/// The flags of a line marker, which gcc defines.
const ENTERING: &str = " 1";
const RETURNING: &str = " 2";
const SYSTEM_HEADER: &str = " 3";

/// What to write when only preprocessing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Listing {
    /// `-E`: the tokens, with line markers.
    #[default]
    WithLineMarkers,
    /// `-E -P`: the tokens alone.
    Plain,
    /// `-E -dM`: a `#define` for each macro that is defined at the end.
    Macros,
}

impl Preprocessor<'_> {
    /// Reads the whole unit and returns its listing.
    pub(crate) fn print(&mut self, listing: Listing) -> Vec<u8> {
        self.printing = true;
        let Some(main) = self.files.first().map(|file| file.id) else { return Vec::new() };
        let mut printer = Printer::new(self, main, listing == Listing::WithLineMarkers);
        loop {
            let token = self.pull();
            match token.kind {
                TokenKind::End if listing == Listing::Macros => return self.print_macros(),
                TokenKind::End => return printer.finish(self, token),
                _ if listing == Listing::Macros => {}
                _ => printer.token(self, token),
            }
        }
    }

    fn print_macros(&mut self) -> Vec<u8> {
        let mut text = Vec::new();
        for definition in self
            .macros
            .defined()
            .iter()
            .filter(|definition| !matches!(definition.form, Form::Builtin(_)))
        {
            text.extend(format!("#define {}", self.names.text(definition.name)).bytes());
            text.extend(self.definition_text(definition.text));
            text.push(b'\n');
        }
        text
    }
}

struct Printer {
    text: Vec<u8>,
    has_markers: bool,
    /// Where a reader of the text so far believes itself to be.
    file: FileId,
    name: Rc<str>,
    line: u32,
    is_system: bool,
    /// The last file whose entry has been written.
    last_entered: FileId,
    /// The last token on the current line of output.
    previous: Option<Token>,
    is_in_pragma: bool,
}

impl Printer {
    fn new(unit: &Preprocessor, main: FileId, has_markers: bool) -> Printer {
        let mut printer = Printer {
            text: Vec::new(),
            has_markers,
            file: main,
            name: Rc::from(""),
            line: 0,
            is_system: false,
            last_entered: main,
            previous: None,
            is_in_pragma: false,
        };
        printer.marker(unit, Position(unit.sources.range(main).start as u32), "");
        printer
    }

    fn finish(mut self, unit: &Preprocessor, end: Token) -> Vec<u8> {
        self.enter_files_before(unit, end.position);
        self.end_line();
        self.text
    }

    fn token(&mut self, unit: &Preprocessor, token: Token) {
        if token.kind == TokenKind::PragmaEnd {
            self.is_in_pragma = false;
            return self.end_line();
        }
        if token.kind == TokenKind::Pragma {
            self.end_line();
            self.is_in_pragma = true;
        }
        let spelling = unit.spelling(token);
        if self.previous.is_none() || (token.flags.has(Flags::LINE_START) && !self.is_in_pragma) {
            self.start_line(unit, token);
        } else if let Some(previous) = self.previous
            && (token.flags.has(Flags::SPACE_BEFORE)
                || would_merge(previous.kind, unit.spelling(previous), spelling))
        {
            self.text.push(b' ');
        }
        self.text.extend_from_slice(spelling);
        self.previous = Some(token);
    }

    fn end_line(&mut self) {
        if self.previous.take().is_some() {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
    }

    /// Moves to the line and the indentation of `token`.
    fn start_line(&mut self, unit: &Preprocessor, token: Token) {
        self.end_line();
        let place = unit.sources.place(token.position);
        if self.has_markers {
            self.enter_files_before(unit, token.position);
            let gap = place.line.wrapping_sub(self.line);
            if gap <= MAX_BLANK_LINES
                && *place.name == self.name
                && place.is_system == self.is_system
            {
                self.text.extend(std::iter::repeat_n(b'\n', gap as usize));
                self.line = place.line;
            } else {
                self.marker(unit, token.position, "");
            }
        }
        if token.flags.has(Flags::LINE_START) {
            self.text.extend(place.text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')));
        }
    }

    /// Writes the entry of every file that was included before `position`, even of one without tokens: ccache reads
    /// these markers as dependencies.
    fn enter_files_before(&mut self, unit: &Preprocessor, position: Position) {
        let sources = &unit.sources;
        let file = sources.file_of(position);
        for next in (self.last_entered.0 + 1..sources.file_count() as u32).map(FileId) {
            let directive = sources
                .origin(next)
                .included_at
                .expect("the main file is the last without an includer");
            if next > file && sources.precedes(position, directive) {
                break;
            }
            self.return_to(unit, sources.file_of(directive));
            (self.file, self.last_entered) = (next, next);
            self.marker(unit, Position(sources.range(next).start as u32), ENTERING);
        }
        self.return_to(unit, file);
    }

    fn return_to(&mut self, unit: &Preprocessor, file: FileId) {
        while self.file > file
            && let Some(directive) = unit.sources.origin(self.file).included_at
        {
            self.file = unit.sources.file_of(directive);
            self.marker(unit, directive, RETURNING);
        }
    }

    /// Writes the marker that puts the next line of output at the line of `position`.
    fn marker(&mut self, unit: &Preprocessor, position: Position, flag: &str) {
        if !self.has_markers {
            return;
        }
        self.end_line();
        let place = unit.sources.place(position);
        (self.name, self.line, self.is_system) =
            (Rc::clone(place.name), place.line, place.is_system);
        self.text.extend(format!("# {} ", self.line).bytes());
        self.text.extend(quoted(&self.name));
        self.text
            .extend(flag.bytes().chain(if self.is_system { SYSTEM_HEADER } else { "" }.bytes()));
        self.text.push(b'\n');
    }
}

/// Whether two tokens, written with nothing between them, would be read as something else.
fn would_merge(left_kind: TokenKind, left: &[u8], right: &[u8]) -> bool {
    let (last, next) = (left[left.len() - 1], right[0]);
    // A backslash that starts no universal character name is left alone: assembler macros need `a\b` as it is.
    let extends_word = continues_identifier(next) && next != b'\\';
    match left_kind {
        TokenKind::Pragma => true,
        TokenKind::Identifier => {
            extends_word
                || (matches!(next, b'"' | b'\'') && matches!(left, b"L" | b"u" | b"U" | b"u8"))
        }
        TokenKind::Number => {
            extends_word
                || matches!(
                    (last, next),
                    (_, b'.' | b'\'') | (b'e' | b'E' | b'p' | b'P', b'+' | b'-')
                )
        }
        TokenKind::Character | TokenKind::String | TokenKind::Stray => false,
        _ if matches!((left, next), (b".", b'.' | b'0'..=b'9') | (b"/", b'/' | b'*')) => true,
        _ => {
            let mut together = [0; 4];
            together
                .iter_mut()
                .zip(left.iter().chain(right))
                .for_each(|(slot, byte)| *slot = *byte);
            punctuator(&together).is_some_and(|(_, length, _)| length > left.len())
        }
    }
}
