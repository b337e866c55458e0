//! Recognizes directives, and carries out the small ones: `#line`, line markers, `#error` and `#warning`.
//!
//! While a directive is read, the lexer stops at the end of the line, so no handler can run past it.

use std::rc::Rc;

use super::Preprocessor;
use crate::c::diagnostics::Warning;
use crate::c::names::Name;
use crate::c::token::{Position, Token, TokenKind};

/// The flag of a line marker that says that a system header follows.
const SYSTEM_HEADER_FLAG: &[u8] = b"3";

impl Preprocessor<'_> {
    /// Carries out the directive that `hash` starts.
    pub(super) fn directive(&mut self, hash: Token) {
        let after_hash = self.lexer;
        self.lexer.in_directive = true;
        let word = self.lex();
        match (word.kind == TokenKind::Identifier).then(|| word.name()) {
            Some(Name::DEFINE) => self.define_directive(),
            Some(Name::UNDEF) => self.undef_directive(),
            Some(Name::IF | Name::IFDEF | Name::IFNDEF) => self.if_directive(hash.position, word),
            Some(Name::ELIF | Name::ELIFDEF | Name::ELIFNDEF | Name::ELSE) => {
                self.else_directive(word)
            }
            Some(Name::ENDIF) => self.endif_directive(word),
            Some(Name::INCLUDE | Name::INCLUDE_NEXT) => return self.include_directive(word),
            Some(Name::PRAGMA) => return self.pragma_directive(hash),
            Some(Name::LINE) => _ = self.line_directive(false),
            Some(Name::ERROR | Name::WARNING) => self.message_directive(word),
            // These only leave a note in the object file.
            Some(Name::IDENT | Name::SCCS) => {}
            // In assembly, `#` also starts a comment.
            _ if self.is_assembly() && !self.has_stopped() => {
                self.lexer = after_hash;
                return self.pending.push(hash);
            }
            _ if word.ends_line() => {}
            _ if word.kind == TokenKind::Number => {
                self.pending.push(word);
                self.line_directive(true);
            }
            _ => self.error(
                word.position,
                format!("invalid preprocessing directive '#{}'", self.display(word)),
            ),
        }
        self.finish_directive();
    }

    /// Drops whatever is left of the directive, so that the next token comes from the next line.
    pub(super) fn finish_directive(&mut self) {
        while !self.pending.is_empty() {
            self.pop_markers();
            self.pending.pop();
        }
        self.lexer.skip_line(self.sources.text());
        self.lexer.in_directive = false;
    }

    pub(super) fn expect_line_end(&mut self, directive: &str) {
        let token = self.pull_raw();
        if !token.ends_line() {
            self.warning(
                Warning::ExtraTokens,
                token.position,
                format!("extra tokens at the end of #{directive}"),
            );
        }
    }

    /// The directive's remaining tokens, as they are written.
    pub(super) fn rest_of_line(&mut self) -> Vec<Token> {
        std::iter::repeat_with(|| self.pull_raw()).take_while(|token| !token.ends_line()).collect()
    }

    fn message_directive(&mut self, word: Token) {
        let mut line = vec![word];
        line.extend(self.rest_of_line());
        let message = format!("#{}", String::from_utf8_lossy(&self.join(&line)));
        match word.name() {
            Name::ERROR => self.error(word.position, message),
            _ => self.warning(Warning::Cpp, word.position, message),
        }
    }

    /// `#line NUMBER "FILE"`, or the marker `# NUMBER "FILE" FLAGS` of preprocessed text. The file is optional.
    fn line_directive(&mut self, is_marker: bool) -> Option<()> {
        let number = self.expect(TokenKind::Number, "a line number")?;
        let Some(line) =
            self.display(number).parse::<u32>().ok().filter(|&line| line <= i32::MAX as u32)
        else {
            self.expected("a decimal line number no greater than 2147483647", number);
            return None;
        };
        let place = self.sources.place(number.position);
        let (mut name, mut is_system) = (Rc::clone(place.name), place.is_system);
        let file = self.pull();
        if file.kind == TokenKind::String && self.spelling(file)[0] == b'"' {
            name = String::from_utf8_lossy(&self.destringize(file)).into();
            if is_marker {
                is_system = self
                    .rest_of_line()
                    .iter()
                    .any(|&flag| self.spelling(flag) == SYSTEM_HEADER_FLAG);
            }
            self.expect_line_end("line");
        } else if !file.ends_line() {
            self.expected("a file name in double quotes", file);
            return None;
        }
        self.mark_next_line(Some(line), name, is_system);
        Some(())
    }

    /// Changes how the lines after the current one are named and, if `line` is given, numbered.
    pub(super) fn mark_next_line(&mut self, line: Option<u32>, name: Rc<str>, is_system: bool) {
        if self.has_stopped() {
            return;
        }
        let mut lexer = self.lexer;
        lexer.skip_line(self.sources.text());
        let line_end = Position(lexer.cursor as u32);
        let line = line.unwrap_or_else(|| self.sources.place(line_end).line.wrapping_add(1));
        self.sources.mark_line(line_end, line, name, is_system);
        if let Some(file) = self.files.last_mut() {
            file.is_system = is_system;
        }
    }
}
