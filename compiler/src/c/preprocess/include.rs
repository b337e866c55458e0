//! `#include`, `#include_next`, `__has_include` and `-include` (C17 6.10.2).

use std::io;
use std::path::{Path, PathBuf};

use super::Preprocessor;
use super::headers::{Found, Search};
use crate::c::names::Name;
use crate::c::source::Origin;
use crate::c::token::{Position, Token, TokenKind};

/// How many files may be open at once. This is gcc's limit too.
const MAX_INCLUDE_DEPTH: usize = 200;

/// How many times a unit may enter a file. Headers that include themselves twice get there at a small depth.
const MAX_INCLUSIONS: usize = 1 << 19;

/// The operand of an `#include`.
struct HeaderName {
    path: PathBuf,
    is_angled: bool,
    position: Position,
}

impl Preprocessor<'_> {
    pub(super) fn include_directive(&mut self, word: Token) {
        let name = self.header_name();
        if name.is_some() {
            self.expect_line_end("include");
        }
        self.finish_directive();
        if let Some(name) = name {
            let search = self.search_for(&name, word.is_name(Name::INCLUDE_NEXT));
            self.include(&name.path, search, name.position, word.position);
        }
    }

    /// The inside of `__has_include(…)` or, if `next`, of `__has_include_next(…)`.
    pub(super) fn has_include(&mut self, next: bool) -> Option<bool> {
        let name = self.header_name()?;
        let search = self.search_for(&name, next);
        Some(!matches!(self.headers.find(&name.path, search), Ok(None)))
    }

    /// Enters the next `-include` file that has anything to add.
    pub(super) fn enter_forced_include(&mut self) {
        while let ([main], [path, rest @ ..]) = (&self.files[..], self.forced_includes) {
            self.forced_includes = rest;
            let start = Position(self.sources.range(main.id).start as u32);
            self.include(path, Search::Quoted(None), Position::NONE, start);
        }
    }

    /// `"name"` or `<name>`, written out or made by macros.
    fn header_name(&mut self) -> Option<HeaderName> {
        let mut position = self.peek_byte(self.lexer).1;
        let written = if self.pending.is_empty() {
            self.lexer.header_name(self.sources.text())
        } else {
            None
        };
        let spelling = match written {
            Some(spelling) => spelling.to_vec(),
            None => {
                let first = self.pull();
                position = first.position;
                self.computed_header_name(first)?
            }
        };
        if spelling.len() == 2 {
            self.error(position, "the header's name is empty");
            return None;
        }
        Some(HeaderName {
            path: path_from(&spelling[1..spelling.len() - 1]),
            is_angled: spelling[0] == b'<',
            position,
        })
    }

    fn computed_header_name(&mut self, first: Token) -> Option<Vec<u8>> {
        if first.kind == TokenKind::String && self.spelling(first)[0] == b'"' {
            return Some(self.spelling(first).to_vec());
        }
        let (mut tokens, mut token) = (Vec::new(), first);
        while first.kind == TokenKind::Less && !token.ends_line() {
            tokens.push(token);
            if token.kind == TokenKind::Greater {
                return Some(self.join(&tokens));
            }
            token = self.pull();
        }
        self.pending.push(token);
        self.expected(if tokens.is_empty() { "\"FILE\" or <FILE>" } else { "'>'" }, token);
        None
    }

    fn search_for(&self, name: &HeaderName, next: bool) -> Search {
        let file = self.current_file();
        match file.next_folder {
            Some(folder) if next => Search::From(folder),
            _ if name.is_angled => Search::Angled,
            _ => Search::Quoted(Some(file.header)),
        }
    }

    /// A missing header is fatal: what follows would be a flood of errors about all that it should have declared.
    fn include(
        &mut self,
        name: &Path,
        search: Search,
        name_position: Position,
        directive: Position,
    ) {
        let problem = match self.headers.find(name, search) {
            Ok(None) if self.options.skip_missing_headers => {
                return self.headers.record_missing(name);
            }
            Ok(None) => "No such file or directory".to_owned(),
            Ok(Some(_)) if self.files.len() >= MAX_INCLUDE_DEPTH => {
                format!("#include is nested more than {MAX_INCLUDE_DEPTH} deep")
            }
            Ok(Some(_)) if self.sources.file_count() >= MAX_INCLUSIONS => {
                format!("the unit includes files more than {MAX_INCLUSIONS} times")
            }
            Ok(Some(found)) => match self.enter_header(found, directive) {
                Ok(()) => return,
                Err(error) => error.to_string(),
            },
            Err(error) => error.to_string(),
        };
        self.fatal(name_position, format!("{}: {problem}", name.display()));
    }

    fn enter_header(&mut self, found: Found, directive: Position) -> io::Result<()> {
        let header = found.header;
        let is_system = found.in_system_folder || self.current_file().is_system;
        self.headers.record_inclusion(header, is_system);
        let is_guarded =
            self.headers.guard(header).is_some_and(|guard| self.macros.lookup(guard).is_some());
        if !is_guarded && !self.headers.is_once(header) {
            let contents = self.headers.take_contents(header)?;
            let name = self.headers.path(header).to_string_lossy().into();
            let origin = Origin { name, included_at: Some(directive), is_system };
            self.enter_file(origin, &contents, header, Some(found.next_folder));
            self.headers.keep_contents(header, contents);
        }
        Ok(())
    }
}

/// The path that a header name spells. On Unix it need not be UTF-8.
fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
