//! The pragmas that the preprocessor passes on.

use super::Parser;
use crate::c::diagnostics::Warning;
use crate::c::literal::{Number, decode_number};
use crate::c::names::Name;
use crate::c::token::{Position, Token, TokenKind};
use crate::ir::Visibility;

/// The state of `#pragma pack`.
#[derive(Default)]
pub(super) struct Packing {
    /// No member is aligned to more than this.
    pub(super) limit: Option<u32>,
    /// Each may have a label to be popped by.
    pushed: Vec<(Option<Name>, Option<u32>)>,
}

impl Parser<'_> {
    #[cold]
    pub(super) fn pragma(&mut self, at: Position) {
        let unit = &mut self.check.unit;
        let tokens: Vec<Token> = std::iter::repeat_with(|| unit.source.next())
            .take_while(|token| !matches!(token.kind, TokenKind::PragmaEnd | TokenKind::End))
            .collect();
        let Some((first, operands)) = tokens.split_first() else { return };
        let name = unit.text(first.name()).to_owned();
        let understood = match name.as_str() {
            "pack" => self.pack(operands),
            "weak" => self.weak(operands, at),
            "GCC" => self.visibility(operands),
            _ => return unit.report(at, format!("'#pragma {name}' is not supported")),
        };
        if understood.is_none() {
            self.check.unit.warn(
                Warning::Pragmas,
                at,
                format!("ignoring a malformed '#pragma {name}'"),
            );
        }
    }

    /// `name [= target]`
    fn weak(&mut self, operands: &[Token], at: Position) -> Option<()> {
        let name = |token: &Token| (token.kind == TokenKind::Identifier).then(|| token.name());
        let target = match operands {
            [_] => None,
            [_, equal, target] if equal.kind == TokenKind::Equal => Some(name(target)?),
            _ => return None,
        };
        self.check.weaken(name(&operands[0])?, target, at);
        Some(())
    }

    /// `visibility push ( name )` or `visibility pop`
    fn visibility(&mut self, operands: &[Token]) -> Option<()> {
        let (unit, stack) = (&self.check.unit, &mut self.check.pragmas.visibilities);
        let is_word =
            |token: &Token| token.kind == TokenKind::Identifier || token.kind.is_keyword();
        let word = |token: &Token| is_word(token).then(|| unit.text(token.name()));
        match operands {
            [_, action] if word(action)? == "pop" => _ = stack.pop()?,
            [_, action, _, name, _] if word(action)? == "push" => {
                stack.push(Visibility::named(word(name)?)?)
            }
            _ => return None,
        }
        Some(())
    }

    /// `( )`, `( N )`, `( push [, label] [, N] )` or `( pop [, label] )`
    fn pack(&mut self, operands: &[Token]) -> Option<()> {
        let [open, inside @ .., close] = operands else { return None };
        if (open.kind, close.kind) != (TokenKind::LeftParen, TokenKind::RightParen) {
            return None;
        }
        let (mut action, mut label, mut limit) = (None, None, None);
        for &token in inside {
            match token.kind {
                TokenKind::Comma => {}
                TokenKind::Identifier if action.is_none() => action = Some(token.name()),
                TokenKind::Identifier => label = Some(token.name()),
                TokenKind::Number => limit = Some(self.pack_limit(token)?),
                _ => return None,
            }
        }
        let packing = &mut self.packing;
        packing.limit = match action.map(|name| self.check.unit.text(name)) {
            None => limit.flatten(),
            Some("push") => {
                packing.pushed.push((label, packing.limit));
                limit.unwrap_or(packing.limit)
            }
            Some("pop") => {
                let index =
                    packing.pushed.iter().rposition(|it| label.is_none() || it.0 == label)?;
                packing.pushed.drain(index..).next()?.1
            }
            Some(_) => return None,
        };
        Some(())
    }

    fn pack_limit(&self, token: Token) -> Option<Option<u32>> {
        match decode_number(self.check.unit.source.spelling(token), &self.types().model) {
            Ok(Number::Integer(0, _)) => Some(None),
            Ok(Number::Integer(limit @ (1 | 2 | 4 | 8 | 16), _)) => Some(Some(limit as u32)),
            _ => None,
        }
    }
}
