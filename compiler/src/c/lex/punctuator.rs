//! Punctuators, by longest match (C17 6.4.6).

use crate::c::token::{Flags, Token, TokenKind};

/// The punctuator that starts `text`, which has at least four bytes: its kind, its length, and the digraph flag.
#[inline(always)]
pub(crate) fn punctuator(text: &[u8]) -> Option<(TokenKind, usize, Flags)> {
    use TokenKind::*;
    let digraph = |kind, length| Some((kind, length, Flags::DIGRAPH));
    let (kind, length) = match text.first_chunk::<4>()? {
        [b'(', ..] => (LeftParen, 1),
        [b')', ..] => (RightParen, 1),
        [b'[', ..] => (LeftBracket, 1),
        [b']', ..] => (RightBracket, 1),
        [b'{', ..] => (LeftBrace, 1),
        [b'}', ..] => (RightBrace, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b'?', ..] => (Question, 1),
        [b'~', ..] => (Tilde, 1),
        [b'.', b'.', b'.', _] => (Ellipsis, 3),
        [b'.', ..] => (Dot, 1),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'-', b'-', ..] => (MinusMinus, 2),
        [b'-', b'=', ..] => (MinusEqual, 2),
        [b'-', ..] => (Minus, 1),
        [b'+', b'+', ..] => (PlusPlus, 2),
        [b'+', b'=', ..] => (PlusEqual, 2),
        [b'+', ..] => (Plus, 1),
        [b'*', b'=', ..] => (StarEqual, 2),
        [b'*', ..] => (Star, 1),
        [b'/', b'=', ..] => (SlashEqual, 2),
        [b'/', ..] => (Slash, 1),
        [b'%', b':', b'%', b':'] => return digraph(HashHash, 4),
        [b'%', b':', ..] => return digraph(Hash, 2),
        [b'%', b'>', ..] => return digraph(RightBrace, 2),
        [b'%', b'=', ..] => (PercentEqual, 2),
        [b'%', ..] => (Percent, 1),
        [b'&', b'&', ..] => (AmpersandAmpersand, 2),
        [b'&', b'=', ..] => (AmpersandEqual, 2),
        [b'&', ..] => (Ampersand, 1),
        [b'|', b'|', ..] => (PipePipe, 2),
        [b'|', b'=', ..] => (PipeEqual, 2),
        [b'|', ..] => (Pipe, 1),
        [b'^', b'=', ..] => (CaretEqual, 2),
        [b'^', ..] => (Caret, 1),
        [b'!', b'=', ..] => (BangEqual, 2),
        [b'!', ..] => (Bang, 1),
        [b'=', b'=', ..] => (EqualEqual, 2),
        [b'=', ..] => (Equal, 1),
        [b'<', b'<', b'=', _] => (ShiftLeftEqual, 3),
        [b'<', b'<', ..] => (ShiftLeft, 2),
        [b'<', b'=', ..] => (LessEqual, 2),
        [b'<', b':', ..] => return digraph(LeftBracket, 2),
        [b'<', b'%', ..] => return digraph(LeftBrace, 2),
        [b'<', ..] => (Less, 1),
        [b'>', b'>', b'=', _] => (ShiftRightEqual, 3),
        [b'>', b'>', ..] => (ShiftRight, 2),
        [b'>', b'=', ..] => (GreaterEqual, 2),
        [b'>', ..] => (Greater, 1),
        [b':', b'>', ..] => return digraph(RightBracket, 2),
        [b':', ..] => (Colon, 1),
        [b'#', b'#', ..] => (HashHash, 2),
        [b'#', ..] => (Hash, 1),
        _ => return None,
    };
    Some((kind, length, Flags::NONE))
}

/// How a punctuator was written. `#` and `-E` must give a digraph back as it was.
pub(crate) fn punctuator_spelling(token: Token) -> &'static str {
    match (token.kind, token.flags.has(Flags::DIGRAPH)) {
        (TokenKind::LeftBracket, true) => "<:",
        (TokenKind::RightBracket, true) => ":>",
        (TokenKind::LeftBrace, true) => "<%",
        (TokenKind::RightBrace, true) => "%>",
        (TokenKind::Hash, true) => "%:",
        (TokenKind::HashHash, true) => "%:%:",
        (kind, _) => kind.text(),
    }
}
