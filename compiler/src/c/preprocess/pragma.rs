//! `#pragma` and `_Pragma`: carried out here, passed on to the parser, or ignored (C17 6.10.6, 6.10.9).

use std::rc::Rc;

use super::Preprocessor;
use crate::c::diagnostics::{Severity, Warning};
use crate::c::token::{Flags, Position, Token, TokenKind};

impl Preprocessor<'_> {
    pub(super) fn pragma_directive(&mut self, hash: Token) {
        let tokens = self.rest_of_line();
        self.finish_directive();
        self.pragma(hash.position, tokens);
    }

    pub(super) fn pragma_operator(&mut self, operator: Token) {
        let position = operator.position;
        if let Some(literal) =
            self.operand(operator, |this| this.expect(TokenKind::String, "a string literal"))
            && let Some(line) = self.add_scratch(&self.destringize(literal), position)
        {
            let tokens =
                self.tokens_of(line).into_iter().map(|token| Token { position, ..token }).collect();
            self.pragma(position, tokens);
        }
    }

    fn pragma(&mut self, position: Position, mut tokens: Vec<Token>) {
        let word = |index: usize| {
            tokens.get(index).map(|&token| self.display(token).into_owned()).unwrap_or_default()
        };
        let (first, second) = (word(0), word(1));
        let mut is_for_parser = false;
        match (first.as_str(), second.as_str()) {
            ("once", _) => return self.headers.set_once(self.current_file().header),
            ("push_macro" | "pop_macro", _) => {
                return self.macro_stack_pragma(&tokens, first == "push_macro");
            }
            ("GCC", "system_header") => return self.system_header_pragma(position),
            ("GCC", "error") => return self.error(position, self.message_in(&tokens)),
            ("GCC", "warning") => {
                return self.warning(Warning::Cpp, position, self.message_in(&tokens));
            }
            ("GCC", "diagnostic") => self.diagnostic_pragma(position, &tokens[2..]),
            ("message", _) if !self.printing => {
                let expanded = self.expand_tokens(&tokens[1..], position);
                self.report(
                    Severity::Note,
                    None,
                    position,
                    format!("#pragma message: {}", self.message_in(&expanded)),
                );
            }
            ("pack" | "redefine_extname", _) => {
                let operands = tokens.split_off(1);
                tokens.extend(self.expand_tokens(&operands, position));
                is_for_parser = true;
            }
            ("weak" | "scalar_storage_order", _) | ("GCC", "visibility") => is_for_parser = true,
            // The standard's pragmas permit what is never done here, and gcc's others only tune its optimizer.
            ("STDC" | "GCC" | "message" | "", _) => {}
            _ => self.warning(
                Warning::UnknownPragmas,
                position,
                format!("ignoring '#pragma {first}'"),
            ),
        }
        if is_for_parser || self.printing {
            let verbatim =
                |token: &Token| Token { flags: token.flags.with(Flags::VERBATIM), ..*token };
            self.pending.push(Token::new(TokenKind::PragmaEnd, position));
            self.pending.extend(tokens.iter().rev().map(verbatim));
            self.pending.push(Token::new(TokenKind::Pragma, position));
        }
    }

    /// The contents of all the strings among `tokens`.
    fn message_in(&self, tokens: &[Token]) -> String {
        let strings = tokens.iter().filter(|token| token.kind == TokenKind::String);
        String::from_utf8_lossy(
            &strings.flat_map(|&string| self.destringize(string)).collect::<Vec<u8>>(),
        )
        .into_owned()
    }

    /// `push_macro("NAME")` or `pop_macro("NAME")`.
    fn macro_stack_pragma(&mut self, tokens: &[Token], is_push: bool) {
        let kinds = tokens[1..].iter().map(|token| token.kind);
        let name = self.message_in(tokens);
        if !kinds.eq([TokenKind::LeftParen, TokenKind::String, TokenKind::RightParen])
            || name.contains('\0')
        {
            return self.error(
                tokens[0].position,
                format!("expected (\"NAME\") after '{}'", self.display(tokens[0])),
            );
        }
        let name = self.names.intern(&name);
        if is_push { self.macros.push(name) } else { self.macros.pop(name) }
    }

    fn system_header_pragma(&mut self, position: Position) {
        if self.files.len() == 1 {
            return self.warning(
                Warning::Pragmas,
                position,
                "'#pragma GCC system_header' is ignored outside a header",
            );
        }
        let name = Rc::clone(self.sources.place(position).name);
        self.mark_next_line(None, name, true);
    }

    /// `push`, `pop`, or `ignored`, `warning` or `error` and a flag. A warning that only gcc has is passed over.
    fn diagnostic_pragma(&mut self, position: Position, operands: &[Token]) {
        let flag = self.message_in(operands);
        let action = operands.first().map_or(&[][..], |&action| self.spelling(action));
        let prefixes: &[&str] = match action {
            b"push" => return self.reporter.push_settings(),
            b"pop" => return self.reporter.pop_settings(position),
            b"ignored" => &["no-"],
            b"warning" => &["", "no-error="],
            b"error" => &["error="],
            _ => &[],
        };
        let Some(name) = flag.strip_prefix("-W").filter(|_| !prefixes.is_empty()) else {
            return self.warning(
                Warning::Pragmas,
                position,
                "ignoring a malformed '#pragma GCC diagnostic'",
            );
        };
        self.reporter.change_settings(position, |settings| {
            for prefix in prefixes {
                settings.apply(&format!("{prefix}{name}"));
            }
        });
    }

    /// `tokens` with their macros replaced.
    fn expand_tokens(&mut self, tokens: &[Token], position: Position) -> Vec<Token> {
        self.pending.push(Token::new(TokenKind::End, position));
        self.pending.extend(tokens.iter().rev());
        // They are treated like a macro's argument, so that a `_Pragma` among them does nothing.
        self.expansion.nesting += 1;
        let expanded = std::iter::repeat_with(|| self.pull())
            .take_while(|token| token.kind != TokenKind::End)
            .collect();
        self.expansion.nesting -= 1;
        expanded
    }
}
