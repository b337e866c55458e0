//! Conditional inclusion (C17 6.10.1), and the discovery of include guards.
//!
//! A group that is not taken is skipped here, line by line, without making tokens. So the rest of the preprocessor
//! only ever sees lines that count, and an `#else` that reaches it ends a group that was taken.

use super::Preprocessor;
use crate::c::names::Name;
use crate::c::token::{Position, Token, TokenKind};

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    /// The word `if`, `ifdef` or `ifndef`.
    opening: Token,
    was_taken: bool,
    has_else: bool,
    /// The macro whose definition empties the whole file, if the `#endif` turns out to be the file's last token.
    guard: Option<Name>,
}

impl Preprocessor<'_> {
    pub(super) fn if_directive(&mut self, hash: Position, word: Token) {
        let guard =
            if hash == self.current_file().first_token { self.guard_candidate(word) } else { None };
        let was_taken = self.condition(word);
        self.conditionals.push(Conditional { opening: word, was_taken, has_else: false, guard });
        if !was_taken {
            self.skip_groups();
        }
    }

    /// `#else`, or any kind of `#elif`, at the end of a group that was taken.
    pub(super) fn else_directive(&mut self, word: Token) {
        if self.is_in_conditional(word) {
            self.next_group(word);
            self.skip_groups();
        }
    }

    pub(super) fn endif_directive(&mut self, word: Token) {
        if !self.is_in_conditional(word) {
            return;
        }
        self.expect_line_end("endif");
        if let Some(Conditional { guard: Some(guard), .. }) = self.conditionals.pop() {
            let mut ahead = self.lexer;
            ahead.in_directive = false;
            if ahead.next(self.sources.text(), &mut self.names).kind == TokenKind::End {
                self.headers.set_guard(self.current_file().header, guard);
            }
        }
    }

    /// Reports the conditionals that the current file has left open.
    pub(super) fn close_conditionals(&mut self) {
        for Conditional { opening, .. } in
            self.conditionals.split_off(self.current_file().outer_conditionals)
        {
            self.error(opening.position, format!("#{} has no #endif", self.display(opening)));
        }
    }

    fn is_in_conditional(&mut self, word: Token) -> bool {
        let is_open = self.conditionals.len() > self.current_file().outer_conditionals;
        if !is_open {
            self.error(word.position, format!("#{} without #if", self.display(word)));
        }
        is_open
    }

    /// Reads the condition after `word`, which is some kind of `if` or `elif`. A malformed one is false.
    fn condition(&mut self, word: Token) -> bool {
        let (wanted, directive) = match word.name() {
            Name::IFDEF => (true, "ifdef"),
            Name::IFNDEF => (false, "ifndef"),
            Name::ELIFDEF => (true, "elifdef"),
            Name::ELIFNDEF => (false, "elifndef"),
            _ => return self.evaluate_condition(),
        };
        let Some(name) = self.macro_name() else { return false };
        self.expect_line_end(directive);
        self.macros.lookup(name.name()).is_some() == wanted
    }

    /// Starts the group of an `#else` or `#elif`, and says whether it is taken.
    fn next_group(&mut self, word: Token) -> bool {
        let index = self.conditionals.len() - 1;
        let Conditional { opening, was_taken, has_else, .. } = self.conditionals[index];
        if has_else {
            self.error(word.position, format!("#{} after #else", self.display(word)));
            self.note(opening.position, "the conditional began here");
        }
        let is_else = word.is_name(Name::ELSE);
        if is_else {
            self.expect_line_end("else");
        }
        let is_taken = !was_taken && (is_else || self.condition(word));
        self.conditionals[index] = Conditional {
            opening,
            was_taken: was_taken || is_taken,
            has_else: has_else || is_else,
            guard: None,
        };
        is_taken
    }

    /// Skips to the innermost conditional's first group that is taken, or to its `#endif`.
    fn skip_groups(&mut self) {
        self.finish_directive();
        let mut depth = 0usize;
        while self.lexer.skip_to_directive(self.sources.text()) {
            let word = self.lex();
            match (word.kind == TokenKind::Identifier).then(|| word.name()) {
                Some(Name::IF | Name::IFDEF | Name::IFNDEF) => depth += 1,
                Some(Name::ENDIF) if depth > 0 => depth -= 1,
                Some(Name::ENDIF) => return self.endif_directive(word),
                Some(Name::ELIF | Name::ELIFDEF | Name::ELIFNDEF | Name::ELSE) if depth == 0 => {
                    if self.next_group(word) {
                        return;
                    }
                    self.finish_directive();
                }
                _ => {}
            }
        }
    }

    /// The `X` of `#ifndef X`, `#if !defined X` or `#if !defined(X)`, read ahead.
    fn guard_candidate(&mut self, word: Token) -> Option<Name> {
        use TokenKind::{Bang, Identifier, LeftParen, Newline, RightParen};
        let mut ahead = self.lexer;
        let line: [Token; 6] =
            std::array::from_fn(|_| ahead.next(self.sources.text(), &mut self.names));
        let tests_definition = word.is_name(Name::IF) && line[1].is_name(Name::DEFINED);
        match line.map(|token| token.kind) {
            [Identifier, Newline, ..] if word.is_name(Name::IFNDEF) => Some(line[0].name()),
            [Bang, _, Identifier, Newline, ..] if tests_definition => Some(line[2].name()),
            [Bang, _, LeftParen, Identifier, RightParen, Newline] if tests_definition => {
                Some(line[3].name())
            }
            _ => None,
        }
    }
}
