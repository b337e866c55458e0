//! Macro replacement (C17 6.10.3): recognizing a use, collecting its arguments, and rescanning.
//!
//! A replacement goes on the pending stack, above a `MacroEnd` marker. The macro is active until the marker is
//! popped, and its name, if met meanwhile, is marked so that it is never replaced. Arguments live on two more stacks
//! that every use leaves as it found them, so nothing is allocated once these have grown.
//!
//! Only the expansion of an argument recurses. Three limits bound the depth, the memory and the time.

use super::Preprocessor;
use super::macros::{Form, MacroId};
use crate::c::token::{Flags, Position, Token, TokenKind};
use crate::entity::List;

/// How deeply macros may be used in the arguments of macros.
const MAX_NESTING: u32 = 1000;

/// How many tokens the expansions in progress may hold at once.
const MAX_LIVE_TOKENS: usize = 1 << 24;

/// How many tokens all the expansions of a unit may copy.
const MAX_WORK: usize = 1 << 26;

/// One argument of a macro that is being expanded. The lists are in [`State::tokens`].
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub(super) written: List,
    /// With its macros replaced, once that was needed.
    expanded: Option<List>,
}

/// The stacks and counters of macro expansion.
#[derive(Default)]
pub(super) struct State {
    pub(super) arguments: Vec<Argument>,
    pub(super) tokens: Vec<Token>,
    /// How many macros are collecting or expanding their arguments.
    pub(super) nesting: u32,
    work: usize,
}

/// One use of a macro.
#[derive(Clone, Copy)]
pub(super) struct Invocation {
    /// Where the macro's name is.
    pub(super) position: Position,
    /// What the positions in the macro's body count from.
    pub(super) base: u32,
    /// The index of the first argument in [`State::arguments`].
    pub(super) first_argument: usize,
    /// The number of the variable parameter.
    pub(super) variadic: Option<u32>,
    /// Whether there was no variable argument, as opposed to an empty one.
    pub(super) variadic_omitted: bool,
}

impl Preprocessor<'_> {
    /// The next token that is not the name of a macro to be replaced.
    #[inline(always)]
    pub(super) fn next_expanded(&mut self) -> Token {
        loop {
            let token = self.next_raw();
            let Some(id) = self.macro_named_by(token) else { return token };
            if let Some(token) = self.expand(token, id) {
                return token;
            }
        }
    }

    /// `next_expanded` as a call, for the places where a copy of the lexer would be wasted.
    #[inline(never)]
    pub(super) fn pull(&mut self) -> Token {
        self.next_expanded()
    }

    /// `next_raw` as a call.
    #[inline(never)]
    pub(super) fn pull_raw(&mut self) -> Token {
        self.next_raw()
    }

    #[inline(always)]
    fn macro_named_by(&self, token: Token) -> Option<MacroId> {
        if token.kind != TokenKind::Identifier
            || token.flags.has(Flags::NO_EXPAND.with(Flags::VERBATIM))
        {
            return None;
        }
        self.macros.lookup(token.name())
    }

    /// Makes the replacement of `name` pending, or gives the name back if it is not to be replaced here.
    #[inline(never)]
    fn expand(&mut self, name: Token, id: MacroId) -> Option<Token> {
        if self.expansion.nesting == MAX_NESTING {
            self.fatal(
                name.position,
                format!("macro arguments are nested more than {MAX_NESTING} deep"),
            );
        }
        if self.macros[id].is_active || self.has_stopped() {
            return Some(Token { flags: name.flags.with(Flags::NO_EXPAND), ..name });
        }
        self.expansion.nesting += 1;
        let replaced = self.replace(name, id);
        self.expansion.nesting -= 1;
        (!replaced).then_some(name)
    }

    fn replace(&mut self, name: Token, id: MacroId) -> bool {
        if let Form::Unparsed = self.macros[id].form {
            self.parse_definition(id);
        }
        let (first_argument, first_token) =
            (self.expansion.arguments.len(), self.expansion.tokens.len());
        let mut invocation = Invocation {
            position: name.position,
            base: 0,
            first_argument,
            variadic: None,
            variadic_omitted: false,
        };
        let mut is_valid = true;
        match self.macros[id].form {
            Form::Builtin(builtin) => return self.replace_builtin(builtin, name),
            Form::Unparsed | Form::Object => {}
            Form::Function { parameters, is_variadic } => {
                if !self.eat_open_parenthesis() {
                    return false;
                }
                invocation.variadic = is_variadic.then(|| parameters - 1);
                is_valid = self.collect_arguments(&invocation, id)
                    && self.match_arguments(&mut invocation, id, parameters as usize);
            }
        }
        if is_valid {
            self.push_replacement(name, id, invocation);
        }
        self.expansion.arguments.truncate(first_argument);
        self.expansion.tokens.truncate(first_token);
        // Giving back the name of a misused macro would only make the parser report it again.
        true
    }

    fn push_replacement(&mut self, name: Token, id: MacroId, mut invocation: Invocation) {
        let definition = self.macros[id];
        let Some(base) =
            self.sources.add_expansion(definition.name, name.position, definition.text)
        else {
            return self.fatal(name.position, "the unit's macro expansions are too large");
        };
        invocation.base = base.0;
        // The record of the expansion takes about as much memory as two tokens.
        if !self.charge(definition.body.len() + 2, name.position) {
            return;
        }
        self.pending
            .push(Token { payload: id.0, ..Token::new(TokenKind::MacroEnd, name.position) });
        let start = self.pending.len();
        self.substitute(definition.body, &invocation);
        self.give_spacing(start, name);
        self.pending[start..].reverse();
        self.macros[id].is_active = true;
    }

    /// Counts the copying of `count` tokens against the limits. False, after a fatal error, if one is exceeded.
    #[inline]
    pub(super) fn charge(&mut self, count: usize, position: Position) -> bool {
        self.expansion.work += count;
        if self.pending.len() + self.expansion.tokens.len() + count > MAX_LIVE_TOKENS {
            self.fatal(
                position,
                format!("a macro expansion exceeds the limit of {MAX_LIVE_TOKENS} tokens"),
            );
        } else if self.expansion.work > MAX_WORK {
            self.fatal(
                position,
                format!("the unit's macro expansions exceed the limit of {MAX_WORK} tokens"),
            );
        }
        !self.has_stopped()
    }

    /// Takes a `(` if one comes next. As in gcc, the search ends at a directive or at the end of a file.
    pub(super) fn eat_open_parenthesis(&mut self) -> bool {
        let spacing = self.pop_markers();
        let found = if self.pending.is_empty() {
            let (byte, position) = self.peek_byte(self.lexer);
            if byte == b'(' {
                self.lexer.cursor = position.0 as usize + 1;
            }
            byte == b'('
        } else {
            self.pending.pop_if(|next| next.kind == TokenKind::LeftParen).is_some()
        };
        if !found && spacing != Flags::NONE {
            self.pending.push(Token {
                flags: spacing,
                ..Token::new(TokenKind::Placemarker, Position::NONE)
            });
        }
        found
    }

    /// Reads the arguments and the closing parenthesis. There is always at least one, which may be empty.
    fn collect_arguments(&mut self, invocation: &Invocation, id: MacroId) -> bool {
        let first_token = self.expansion.tokens.len();
        let mut start = first_token;
        let mut depth = 0usize;
        loop {
            let mut token = self.next_raw();
            let state = &mut self.expansion;
            match token.kind {
                TokenKind::Identifier
                    if self
                        .macros
                        .lookup(token.name())
                        .is_some_and(|id| self.macros[id].is_active) =>
                {
                    token.flags = token.flags.with(Flags::NO_EXPAND);
                }
                TokenKind::LeftParen | TokenKind::Pragma => depth += 1,
                TokenKind::RightParen | TokenKind::PragmaEnd if depth > 0 => depth -= 1,
                TokenKind::Comma
                    if depth > 0
                        || invocation.variadic
                            == Some((state.arguments.len() - invocation.first_argument) as u32) => {
                }
                TokenKind::Comma | TokenKind::RightParen => {
                    state.arguments.push(Argument {
                        written: List::since(start, &state.tokens),
                        expanded: None,
                    });
                    start = state.tokens.len();
                    if token.kind == TokenKind::RightParen {
                        state.work += start - first_token;
                        return true;
                    }
                    continue;
                }
                TokenKind::End | TokenKind::Newline => {
                    self.pending.push(token);
                    let name = self.names.text(self.macros[id].name);
                    self.error(
                        invocation.position,
                        format!("the arguments of macro '{name}' have no closing ')'"),
                    );
                    return false;
                }
                _ => {}
            }
            token.flags = token.flags.without(Flags::LINE_START);
            state.tokens.push(token);
            if state.tokens.len() > MAX_LIVE_TOKENS && !self.charge(0, invocation.position) {
                return false;
            }
        }
    }

    /// Leaves exactly one argument for each parameter, or reports why not.
    fn match_arguments(
        &mut self,
        invocation: &mut Invocation,
        id: MacroId,
        parameters: usize,
    ) -> bool {
        let arguments = &mut self.expansion.arguments;
        let given = arguments.len() - invocation.first_argument;
        let is_bare = given == 1 && arguments[invocation.first_argument].written.len() == 0;
        let required = parameters - usize::from(invocation.variadic.is_some());
        if given == parameters || (is_bare && parameters == 0) {
            invocation.variadic_omitted = is_bare && self.options.gnu;
            return true;
        }
        if given == required {
            arguments.push(Argument { written: List::default(), expanded: None });
            invocation.variadic_omitted = true;
            return true;
        }
        let definition = self.macros[id];
        let name = self.names.text(definition.name);
        let at_least = if invocation.variadic.is_some() { "at least " } else { "" };
        let plural = if required == 1 { "" } else { "s" };
        let message = format!(
            "macro '{name}' takes {at_least}{required} argument{plural}, but is given {given}"
        );
        self.error(invocation.position, message);
        self.note(definition.position, "the macro is defined here");
        false
    }

    /// The argument at `index`, with its macros replaced as if it were the rest of the file (C17 6.10.3.1).
    pub(super) fn expanded_argument(&mut self, index: usize, position: Position) -> List {
        let Argument { written, expanded } = self.expansion.arguments[index];
        if let Some(expanded) = expanded {
            return expanded;
        }
        let tokens = &self.expansion.tokens[written.range()];
        let mut expanded = written;
        if tokens.iter().any(|&token| self.macro_named_by(token).is_some()) {
            self.pending.push(Token::new(TokenKind::End, position));
            self.pending.extend(tokens.iter().rev());
            let start = self.expansion.tokens.len();
            loop {
                match self.pull() {
                    end if end.kind == TokenKind::End => break,
                    token => self.expansion.tokens.push(token),
                }
            }
            expanded = List::since(start, &self.expansion.tokens);
        }
        self.expansion.arguments[index].expanded = Some(expanded);
        expanded
    }
}
