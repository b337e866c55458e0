//! How the preprocessor and the parser report problems.

use super::Preprocessor;
use crate::c::diagnostics::{Context, Diagnostic, Reporter, Severity, Warning};
use crate::c::token::{Position, Token, TokenKind};

impl Preprocessor<'_> {
    #[cold]
    pub(crate) fn error(&mut self, position: Position, message: impl Into<String>) {
        self.report(Severity::Error, None, position, message.into());
    }

    /// Dropped if the warning is switched off at `position`, or if that lies in a system header.
    #[cold]
    pub(crate) fn warning(
        &mut self,
        warning: Warning,
        position: Position,
        message: impl Into<String>,
    ) {
        let (reporter, context) = self.reporter();
        if let Some(severity) = reporter.severity(context, warning, position) {
            self.report(severity, Some(warning), position, message.into());
        }
    }

    /// Whether it is worth looking for what `warning` is about.
    pub(crate) fn may_warn(&self, warning: Warning) -> bool {
        self.reporter.is_enabled(warning)
    }

    /// Belongs to the error or warning before it, and is dropped with it.
    #[cold]
    pub(crate) fn note(&mut self, position: Position, message: impl Into<String>) {
        let (reporter, context) = self.reporter();
        reporter.note(context, position, message.into());
    }

    /// An error after which nothing more is read or reported.
    #[cold]
    pub(crate) fn fatal(&mut self, position: Position, message: impl Into<String>) {
        self.error(position, message);
        self.reporter.stop();
        self.lexer.skip_to_end();
    }

    pub(super) fn report(
        &mut self,
        severity: Severity,
        warning: Option<Warning>,
        position: Position,
        message: String,
    ) {
        let (reporter, context) = self.reporter();
        reporter.report(context, severity, warning, position, message);
        if self.has_stopped() {
            self.lexer.skip_to_end();
        }
    }

    fn reporter(&mut self) -> (&mut Reporter, Context<'_>) {
        (&mut self.reporter, Context { sources: &self.sources, names: &self.names })
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.reporter.has_errors()
    }

    /// Whether a fatal error, or too many others, cut the input short.
    pub(crate) fn has_stopped(&self) -> bool {
        self.reporter.has_stopped()
    }

    pub(crate) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.reporter.take()
    }

    /// The file and the line that `position` is said to be in.
    pub(crate) fn file_and_line(&self, position: Position) -> (&str, u32) {
        let place = self.sources.place(position);
        (place.name, place.line)
    }

    /// Reports "expected `what`" about the token that came instead.
    #[cold]
    pub(crate) fn expected(&mut self, what: &str, found: Token) {
        let message = match found.kind {
            TokenKind::Newline | TokenKind::End => {
                format!("expected {what} before the {}", found.kind.text())
            }
            _ => format!("expected {what}, found '{}'", self.display(found)),
        };
        self.error(found.position, message);
    }

    #[cold]
    pub(super) fn reject_stray(&mut self, token: Token) {
        let spelling = self.spelling(token);
        let message = match (
            spelling.iter().find(|byte| matches!(byte, b'"' | b'\'')),
            str::from_utf8(spelling),
        ) {
            (Some(&quote), _) => format!("missing terminating {} character", char::from(quote)),
            (None, Ok(text)) if spelling[0].is_ascii_graphic() => {
                format!("stray '{text}' in program")
            }
            (None, Ok(text)) if spelling.len() > 1 => {
                format!(
                    "stray '{text}' (U+{:04X}) in program",
                    text.chars().next().map_or(0, u32::from)
                )
            }
            _ if spelling == [0] => {
                return self.fatal(
                    token.position,
                    "null byte in program: a binary file, or UTF-16 without a byte-order mark",
                );
            }
            _ => format!("stray byte 0x{:02x} in program", spelling[0]),
        };
        self.error(token.position, message);
    }
}
