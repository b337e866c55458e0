//! `#define` and `#undef`, and the parsing of a definition into the form that substitution wants.

use super::Preprocessor;
use super::macros::{Form, MacroId, entry_for};
use crate::c::diagnostics::Warning;
use crate::c::lex::Lexer;
use crate::c::names::Name;
use crate::c::token::{Flags, Position, Token, TokenKind};
use crate::entity::List;

impl Preprocessor<'_> {
    pub(super) fn define_directive(&mut self) {
        let Some(name) = self.macro_name() else { return };
        if name.is_name(Name::DEFINED) {
            return self.error(name.position, "'defined' cannot be used as a macro name");
        }
        let start = self.lexer.cursor as u32;
        self.lexer.skip_line(self.sources.text());
        let text = List { start, end: self.lexer.cursor as u32 + 1 };
        let earlier = self.macros.lookup(name.name());
        let id = self.macros.define(name.name(), name.position, Form::Unparsed, text);
        if !self.current_file().is_system {
            self.parse_definition(id);
            if let Some(earlier) = earlier {
                self.check_redefinition(id, earlier);
            }
        }
    }

    pub(super) fn undef_directive(&mut self) {
        if let Some(name) = self.macro_name() {
            self.macros.bind(name.name(), None);
            self.expect_line_end("undef");
        }
    }

    pub(super) fn macro_name(&mut self) -> Option<Token> {
        let token = self.lex();
        if token.kind != TokenKind::Identifier {
            self.expected("a macro name", token);
            return None;
        }
        Some(token)
    }

    /// C17 6.10.3p2: a macro may be defined again only in the same way.
    fn check_redefinition(&mut self, id: MacroId, earlier: MacroId) {
        let (new, old) = (self.macros[id], self.macros[earlier]);
        if matches!(old.form, Form::Builtin(_))
            || self.definition_text(new.text) != self.definition_text(old.text)
        {
            self.warning(
                Warning::MacroRedefined,
                new.position,
                format!("'{}' redefined", self.names.text(new.name)),
            );
            if old.position != Position::NONE {
                self.note(old.position, "the previous definition is here");
            }
        }
    }

    /// What follows a macro's name, with its spacing made uniform: `(a,b) a + b`.
    pub(super) fn definition_text(&mut self, text: List) -> Vec<u8> {
        let tokens = self.tokens_of(text.range());
        let close = tokens.iter().position(|token| token.kind == TokenKind::RightParen);
        let head = close.filter(|_| self.has_parameters(text)).map_or(0, |close| close + 1);
        let mut result: Vec<u8> =
            tokens[..head].iter().flat_map(|&token| self.spelling(token)).copied().collect();
        result.push(b' ');
        result.extend(self.join(&tokens[head..]));
        result
    }

    fn has_parameters(&self, text: List) -> bool {
        self.sources.text()[text.start as usize] == b'('
    }

    /// Gives an unparsed macro its form and body. A malformed one is reported, and then expands to nothing.
    pub(super) fn parse_definition(&mut self, id: MacroId) {
        let text = self.macros[id].text;
        let start = self.macros.bodies.len();
        let lexer = self.line_lexer(text.range());
        let mut parser = DefinitionParser { preprocessor: self, lexer, form: Form::Object };
        let parsed = parser.definition(text);
        let form = parser.form;

        let macros = &mut self.macros;
        for name in macros.parameters.drain(..) {
            macros.parameter_numbers[name.index()] = None;
        }
        if parsed.is_none() {
            macros.bodies.truncate(start);
        }
        for token in &mut macros.bodies[start..] {
            token.position.0 -= text.start;
        }
        macros[id].form = form;
        macros[id].body = List::since(start, &macros.bodies);
    }
}

/// Its methods return `None` after reporting an error.
struct DefinitionParser<'p, 'a> {
    preprocessor: &'p mut Preprocessor<'a>,
    lexer: Lexer,
    form: Form,
}

impl DefinitionParser<'_, '_> {
    fn definition(&mut self, text: List) -> Option<()> {
        if self.preprocessor.has_parameters(text) {
            self.next();
            self.parameters()?;
        }
        self.replacement(None)
    }

    /// The next token, with parameters and `__VA_OPT__` recognized.
    fn next(&mut self) -> Token {
        let Preprocessor { sources, names, macros, .. } = &mut *self.preprocessor;
        let token = self.lexer.next(sources.text(), names);
        if token.kind != TokenKind::Identifier {
            return token;
        }
        match (macros.parameter_numbers.get(token.name().index()), self.form) {
            (Some(&Some(number)), _) => {
                Token { kind: TokenKind::Parameter, payload: number, ..token }
            }
            (_, Form::Function { is_variadic: true, .. }) if token.is_name(Name::VA_OPT) => {
                Token { kind: TokenKind::Optional, ..token }
            }
            _ => token,
        }
    }

    fn fail<T>(&mut self, token: Token, message: &str) -> Option<T> {
        self.preprocessor.error(token.position, message);
        None
    }

    /// `( )`, `( a, b )`, `( a, ... )` or GNU's `( a, rest... )`, after the opening parenthesis.
    fn parameters(&mut self) -> Option<()> {
        let mut token = self.next();
        let mut is_variadic = false;
        let mut more = token.kind != TokenKind::RightParen;
        while more {
            let name = match token.kind {
                TokenKind::Identifier => std::mem::replace(&mut token, self.next()).name(),
                TokenKind::Ellipsis => Name::VA_ARGS,
                TokenKind::Parameter => return self.fail(token, "duplicate macro parameter"),
                _ => return self.fail(token, "expected the name of a macro parameter"),
            };
            let macros = &mut self.preprocessor.macros;
            *entry_for(&mut macros.parameter_numbers, name) = Some(macros.parameters.len() as u32);
            macros.parameters.push(name);
            is_variadic = token.kind == TokenKind::Ellipsis;
            more = token.kind == TokenKind::Comma;
            if is_variadic || more {
                token = self.next();
            }
        }
        if token.kind != TokenKind::RightParen {
            return self.fail(token, "expected ')' to end the macro's parameters");
        }
        self.form = Form::Function {
            parameters: self.preprocessor.macros.parameters.len() as u32,
            is_variadic,
        };
        Some(())
    }

    /// Appends the tokens up to the end of the line or, inside `optional`, up to its closing parenthesis.
    fn replacement(&mut self, optional: Option<Token>) -> Option<()> {
        // Where in the body the last operand starts, and any `##` that follows it.
        let (mut last_operand, mut open_paste) = (None::<usize>, None);
        let mut depth = 0usize;
        loop {
            let mut token = self.next();
            match (token.kind, optional) {
                (TokenKind::Newline, None) => break,
                (TokenKind::Newline, Some(optional)) => {
                    return self.fail(optional, "unterminated __VA_OPT__");
                }
                (TokenKind::RightParen, Some(_)) if depth == 0 => break,
                (TokenKind::RightParen, Some(_)) => depth -= 1,
                (TokenKind::LeftParen, _) => depth += 1,
                (TokenKind::Hash, _) if matches!(self.form, Form::Function { .. }) => {
                    token = self.stringized(token)?
                }
                (TokenKind::HashHash, _) => {
                    let Some(operand) = last_operand else {
                        return self.fail(token, "'##' has no left operand");
                    };
                    let operand = &mut self.preprocessor.macros.bodies[operand];
                    operand.flags = operand.flags.with(Flags::PASTE_AFTER);
                    open_paste = Some(token);
                    continue;
                }
                _ => {}
            }
            if last_operand.is_none() {
                token.flags = token.flags.without(Flags::SPACE_BEFORE);
            }
            (last_operand, open_paste) = (Some(self.preprocessor.macros.bodies.len()), None);
            self.preprocessor.macros.bodies.push(token);
            match (token.kind, optional) {
                (TokenKind::Optional, None) => self.optional(token)?,
                (TokenKind::Optional, Some(_)) => {
                    return self.fail(token, "__VA_OPT__ cannot be nested");
                }
                _ => {}
            }
        }
        open_paste.map_or(Some(()), |paste| self.fail(paste, "'##' has no right operand"))
    }

    /// The operand of `hash`, marked as such.
    fn stringized(&mut self, hash: Token) -> Option<Token> {
        let before = self.lexer;
        let operand = self.next();
        if matches!(operand.kind, TokenKind::Parameter | TokenKind::Optional) {
            return Some(Token {
                flags: hash.flags.only(Flags::SPACING).with(Flags::STRINGIZE),
                ..operand
            });
        }
        if self.preprocessor.is_assembly() {
            self.lexer = before;
            return Some(hash);
        }
        self.fail(hash, "'#' is not followed by a macro parameter")
    }

    /// Appends the contents of the `__VA_OPT__` that was just appended, and makes their number its payload.
    fn optional(&mut self, optional: Token) -> Option<()> {
        let start = self.preprocessor.macros.bodies.len();
        if self.next().kind != TokenKind::LeftParen {
            return self.fail(optional, "__VA_OPT__ must be followed by '('");
        }
        self.replacement(Some(optional))?;
        let bodies = &mut self.preprocessor.macros.bodies;
        bodies[start - 1].payload = (bodies.len() - start) as u32;
        Some(())
    }
}
