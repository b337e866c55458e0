//! The lowest layer: the stack of open files, and the stream of tokens before macros are replaced.

use std::path::Path;

use super::Preprocessor;
use super::headers::HeaderId;
use super::macros::MacroId;
use crate::c::lex::Lexer;
use crate::c::options::{SourceKind, Standard};
use crate::c::source::{FileId, Origin};
use crate::c::token::{Flags, Position, Token, TokenKind};

/// A file that is being read.
pub(super) struct OpenFile {
    pub(super) id: FileId,
    pub(super) header: HeaderId,
    /// The search folder in which `#include_next` starts, if the file was found by a search.
    pub(super) next_folder: Option<usize>,
    /// An `#ifndef` here may be an include guard.
    pub(super) first_token: Position,
    /// How many conditionals were open in the including files.
    pub(super) outer_conditionals: usize,
    pub(super) is_system: bool,
    /// Where reading goes on after this file.
    includer: Lexer,
}

impl Preprocessor<'_> {
    /// The next token that is not part of a directive. Inside a directive, its next token.
    #[inline(always)]
    pub(super) fn next_raw(&mut self) -> Token {
        match self.pending.pop() {
            Some(token) if matches!(token.kind, TokenKind::Placemarker | TokenKind::MacroEnd) => {
                self.pending.push(token);
                self.next_raw_slowly(None)
            }
            Some(token) => token,
            None => match self.lex() {
                token if matches!(token.kind, TokenKind::Hash | TokenKind::End) => {
                    self.next_raw_slowly(Some(token))
                }
                token => token,
            },
        }
    }

    /// Passes markers, directives and ends of files. `lexed` is a token just taken from the file.
    #[inline(never)]
    fn next_raw_slowly(&mut self, mut lexed: Option<Token>) -> Token {
        loop {
            let spacing = self.pop_markers();
            let token = match self.pending.pop() {
                Some(token) => token,
                None => match lexed.take().unwrap_or_else(|| self.lex()) {
                    hash if hash.kind == TokenKind::Hash && hash.flags.has(Flags::LINE_START) => {
                        self.directive(hash);
                        continue;
                    }
                    end if end.kind == TokenKind::End && self.leave_file() => continue,
                    token => token,
                },
            };
            return Token { flags: token.flags.with(spacing), ..token };
        }
    }

    /// Takes the markers off the top of the pending stack, and returns the spacing that they carried.
    #[inline]
    pub(super) fn pop_markers(&mut self) -> Flags {
        let mut spacing = Flags::NONE;
        while let Some(marker) = self
            .pending
            .pop_if(|top| matches!(top.kind, TokenKind::Placemarker | TokenKind::MacroEnd))
        {
            match marker.kind {
                TokenKind::MacroEnd => self.macros[MacroId(marker.payload)].is_active = false,
                _ => spacing = spacing.with(marker.flags.only(Flags::SPACING)),
            }
        }
        spacing
    }

    /// The next token of the current file.
    #[inline(always)]
    pub(super) fn lex(&mut self) -> Token {
        self.lexer.next(self.sources.text(), &mut self.names)
    }

    /// The first byte of the file's next token, and where it is.
    pub(super) fn peek_byte(&self, mut lexer: Lexer) -> (u8, Position) {
        lexer.skip_blanks(self.sources.text());
        (self.sources.text()[lexer.cursor], Position(lexer.cursor as u32))
    }

    pub(super) fn current_file(&self) -> &OpenFile {
        self.files.last().expect("a directive is read from an open file")
    }

    pub(super) fn enter_main_file(&mut self, path: &Path, source: &[u8]) {
        let origin =
            Origin { name: path.to_string_lossy().into(), included_at: None, is_system: false };
        let header = self.headers.add_main_file(path);
        self.enter_file(origin, source, header, None);
        self.enter_forced_include();
    }

    /// Reads `bytes` next, and then the rest of the current file.
    pub(super) fn enter_file(
        &mut self,
        origin: Origin,
        bytes: &[u8],
        header: HeaderId,
        next_folder: Option<usize>,
    ) {
        if self.has_stopped() {
            return;
        }
        let Origin { included_at, is_system, .. } = origin;
        let options = self.options;
        let trigraphs = (options.trigraphs || !options.gnu && options.standard < Standard::C23)
            && options.source_kind == SourceKind::C;
        let Some(id) = self.sources.add_file(origin, bytes, trigraphs) else {
            return self.reject_size(included_at.unwrap_or(Position::NONE));
        };
        let includer =
            std::mem::replace(&mut self.lexer, Lexer::new(self.sources.range(id), self.dialect));
        let first_token = self.peek_byte(self.lexer).1;
        let outer_conditionals = self.conditionals.len();
        self.files.push(OpenFile {
            id,
            header,
            next_folder,
            first_token,
            outer_conditionals,
            is_system,
            includer,
        });
    }

    /// Handles the end of the current file. False if that is the end of the unit.
    fn leave_file(&mut self) -> bool {
        self.check_last_comment();
        if self.has_stopped() {
            return false;
        }
        self.close_conditionals();
        if self.files.len() == 1 || self.has_stopped() {
            return false;
        }
        self.lexer = self.files.pop().expect("more than one file is open").includer;
        if self.files.len() == 1 {
            self.enter_forced_include();
        }
        true
    }

    fn check_last_comment(&mut self) {
        if let Some(position) = self.lexer.unterminated_comment.take() {
            self.error(position, "unterminated comment");
        }
    }
}
