//! Recursive descent over C's grammar, one external declaration at a time.
//!
//! The parser recognizes a construct and hands it to the [`Checker`]. Lists of any length are read
//! in loops onto shared stacks, and whatever recurses goes through [`Parser::nested`].
//!
//! An error abandons the declaration, member or statement at hand. [`Parser::recovering`] then
//! restores the stacks and skips to the next one.

mod asm;
mod attribute;
mod declaration;
mod declarator;
mod expression;
mod flow;
mod function;
mod initializer;
mod pragma;
mod primary;
mod specifiers;
mod statement;
mod switch;
mod tagged;

pub(crate) use attribute::has_attribute;
pub(crate) use primary::has_builtin;

use super::ast::{ExpressionId, Initializer, Statement};
use super::check::Checker;
use super::globals::GlobalId;
use super::names::Name;
use super::options::COptions;
use super::token::{Position, Token, TokenKind};
use super::types::{Type, Types};
use super::unit::{Checked, Reported};

/// How deep statements, operands, declarators, initializers and type definitions may nest in all.
const MAX_NESTING: u32 = 512;

/// How many brackets of each sort have been opened and not closed.
#[derive(Clone, Copy, Default)]
struct Brackets {
    braces: i32,
    parentheses: i32,
}

pub(crate) struct Parser<'a> {
    pub(crate) check: Checker<'a>,
    options: &'a COptions,
    token: Token,
    /// The token after `token`, once it has been looked at.
    lookahead: Option<Token>,
    open: Brackets,
    nesting: u32,
    packing: pragma::Packing,
    flow: flow::Flow,
    /// The parameters of the function that may be about to be defined.
    parameters: declarator::Parameters,
    /// Whether an object of static storage duration is being initialized.
    is_static: bool,

    // Stacks on which the lists that are being read grow.
    statements: Vec<Statement>,
    operands: Vec<ExpressionId>,
    derivations: Vec<declarator::Derivation>,
    parameter_types: Vec<Type>,
    steps: Vec<Initializer>,
    levels: Vec<initializer::Level>,
    /// Assignments to the sizes of the variable length arrays that have just been declared.
    sizes: Vec<ExpressionId>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(check: Checker<'a>, options: &'a COptions) -> Self {
        let mut parser = Self {
            check,
            options,
            token: Token::new(TokenKind::End, Position::NONE),
            lookahead: None,
            open: Brackets::default(),
            nesting: 0,
            packing: pragma::Packing::default(),
            flow: flow::Flow::default(),
            parameters: declarator::Parameters::default(),
            is_static: false,
            statements: Vec::new(),
            operands: Vec::new(),
            derivations: Vec::new(),
            parameter_types: Vec::new(),
            steps: Vec::new(),
            levels: Vec::new(),
            sizes: Vec::new(),
        };
        parser.advance();
        parser
    }

    /// Reads on to the end of the next function definition, whose code is then the checker's body.
    pub(crate) fn next_function(&mut self) -> Option<GlobalId> {
        while !self.at(TokenKind::End) {
            self.check.body.clear();
            self.statements.clear();
            match self.recovering(Self::external_declaration) {
                Some(Some(function)) => return Some(function),
                Some(None) => {}
                None => _ = self.eat(TokenKind::RightBrace),
            }
        }
        self.check.finish_unit();
        None
    }

    fn types(&self) -> &Types {
        self.check.types()
    }

    #[inline]
    fn fetch(&mut self) -> Token {
        loop {
            let token = self.check.unit.source.next();
            if token.kind != TokenKind::Pragma {
                return token;
            }
            self.pragma(token.position);
        }
    }

    /// Steps over the current token, and returns it.
    fn advance(&mut self) -> Token {
        match self.token.kind {
            TokenKind::LeftBrace => self.open.braces += 1,
            TokenKind::RightBrace => self.open.braces -= 1,
            TokenKind::LeftParen => self.open.parentheses += 1,
            TokenKind::RightParen => self.open.parentheses -= 1,
            _ => {}
        }
        let next = self.lookahead.take().unwrap_or_else(|| self.fetch());
        std::mem::replace(&mut self.token, next)
    }

    fn peek(&mut self) -> Token {
        let next = self.lookahead.unwrap_or_else(|| self.fetch());
        *self.lookahead.insert(next)
    }

    #[inline]
    fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    fn eat(&mut self, kind: TokenKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    #[inline]
    fn expect(&mut self, kind: TokenKind) -> Checked<()> {
        if self.eat(kind) { Ok(()) } else { self.missing(kind) }
    }

    #[cold]
    fn missing(&mut self, kind: TokenKind) -> Checked<()> {
        self.expected(&format!("'{}'", kind.text()))
    }

    #[cold]
    fn expected<T>(&mut self, what: &str) -> Checked<T> {
        self.check.unit.source.expected(what, self.token);
        Err(Reported)
    }

    #[cold]
    fn fail<T>(&mut self, at: Position, message: &str) -> Checked<T> {
        self.check.unit.fail(at, message)
    }

    fn identifier(&mut self) -> Checked<(Name, Position)> {
        if !self.at(TokenKind::Identifier) {
            return self.expected("an identifier");
        }
        let token = self.advance();
        Ok((token.name(), token.position))
    }

    /// `( … )`, with `parse` for the inside.
    fn parenthesized<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.expect(TokenKind::LeftParen)?;
        let inside = parse(self)?;
        self.expect(TokenKind::RightParen)?;
        Ok(inside)
    }

    /// Runs a rule that may lead back to itself.
    #[inline]
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    #[cold]
    fn too_deep(&mut self) -> Reported {
        let message = format!("the code is nested more than {MAX_NESTING} levels deep");
        self.check.unit.source.fatal(self.token.position, message);
        Reported
    }

    /// Parses one item of a list of declarations or statements, or skips it after an error.
    fn recovering<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let (open, scopes, mark) = (self.open, self.check.ordinary.depth(), self.flow.mark());
        let heights = self.heights();
        let result = parse(self).ok();
        if result.is_none() {
            while self.check.ordinary.depth() > scopes {
                self.check.close_scope();
            }
            self.flow.unwind(mark);
            self.truncate(heights);
            self.skip_item(open);
        }
        result
    }

    fn heights(&self) -> [u32; 6] {
        let Self { operands, derivations, parameter_types: types, steps, levels, sizes, .. } = self;
        [operands.len(), derivations.len(), types.len(), steps.len(), levels.len(), sizes.len()]
            .map(|height| height as u32)
    }

    fn truncate(&mut self, heights: [u32; 6]) {
        let [operands, derivations, types, steps, levels, sizes] = heights.map(|it| it as usize);
        self.operands.truncate(operands);
        self.derivations.truncate(derivations);
        self.parameter_types.truncate(types);
        self.steps.truncate(steps);
        self.levels.truncate(levels);
        self.sizes.truncate(sizes);
    }

    /// Skips to the end of the item that began with these brackets open.
    fn skip_item(&mut self, start: Brackets) {
        use TokenKind::{Comma, Else, End, RightBrace, RightParen, Semicolon};
        while !(self.at(End) || self.at(RightBrace) && self.open.braces <= start.braces) {
            let skipped = self.advance().kind;
            let may_end = match skipped {
                Semicolon => self.open.parentheses <= start.parentheses,
                RightBrace => !matches!(self.token.kind, Comma | Semicolon | RightParen),
                _ => false,
            };
            if may_end && self.open.braces == start.braces && !self.at(Else) {
                break;
            }
        }
    }
}
