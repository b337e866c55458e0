//! Tokens: twelve bytes each, copied freely and never allocated.
//!
//! An identifier or keyword carries its [`Name`]. A number, character or string carries the place of its
//! spelling, which stays valid for the whole unit; the parser decodes it.

use std::ops::Range;

use super::names::Name;

/// A place in the unit: a byte of a source file, or a token of one macro expansion.
///
/// Only the source map can interpret one. Positions are not ordered: an included file lies after its includer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub(crate) struct Position(pub(crate) u32);

impl Position {
    /// For what has no place in the source, such as an implicit declaration. Also the default.
    pub(crate) const NONE: Position = Position(0);
}

macro_rules! token_kinds {
    (
        classes { $($(#[$doc:meta])* $class:ident $description:literal,)* }
        punctuators { $($punctuator:ident $symbol:literal,)* }
        keywords { $($keyword:ident $word:literal,)* }
    ) => {
        /// What a token is. Digraphs and the GNU spellings of a keyword share the kind of the plain spelling.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum TokenKind {
            $($(#[$doc])* $class,)*
            $($punctuator,)*
            $($keyword,)*
        }

        impl TokenKind {
            /// The usual spelling of a punctuator or keyword; for any other kind, a description.
            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(TokenKind::$class => $description,)*
                    $(TokenKind::$punctuator => $symbol,)*
                    $(TokenKind::$keyword => $word,)*
                }
            }

            pub(crate) fn is_keyword(self) -> bool {
                matches!(self, $(TokenKind::$keyword)|*)
            }
        }
    };
}

token_kinds! {
    classes {
        /// The end of the unit, repeated for ever.
        End "end of input",
        Identifier "identifier",
        /// A preprocessing number: an integer or floating constant, or something malformed.
        Number "number",
        /// A character constant, spelled with its prefix and quotes.
        Character "character constant",
        /// One string literal, spelled with its prefix and quotes. The parser joins neighbours.
        String "string literal",
        /// Opens a pragma. Its tokens follow, then [`TokenKind::PragmaEnd`].
        Pragma "#pragma",
        PragmaEnd "end of pragma",
        /// A byte that starts no token, or an unterminated literal. The parser never sees this kind
        /// or those between it and the punctuators.
        Stray "stray character",
        /// The end of a directive's line.
        Newline "end of line",
        /// A parameter in a macro's body.
        Parameter "macro parameter",
        /// `__VA_OPT__` in a macro's body.
        Optional "__VA_OPT__",
        /// Stands for an empty argument or expansion, and hands its spacing on to the next token.
        Placemarker "placemarker",
        /// Follows the last token of an expansion: the macro may be expanded again.
        MacroEnd "end of macro",
    }
    punctuators {
        LeftBracket "[", RightBracket "]", LeftParen "(", RightParen ")", LeftBrace "{", RightBrace "}",
        Dot ".", Arrow "->", PlusPlus "++", MinusMinus "--", Ampersand "&", Star "*", Plus "+", Minus "-",
        Tilde "~", Bang "!", Slash "/", Percent "%", ShiftLeft "<<", ShiftRight ">>",
        Less "<", Greater ">", LessEqual "<=", GreaterEqual ">=", EqualEqual "==", BangEqual "!=",
        Caret "^", Pipe "|", AmpersandAmpersand "&&", PipePipe "||", Question "?", Colon ":", Semicolon ";",
        Ellipsis "...", Equal "=", StarEqual "*=", SlashEqual "/=", PercentEqual "%=", PlusEqual "+=",
        MinusEqual "-=", ShiftLeftEqual "<<=", ShiftRightEqual ">>=", AmpersandEqual "&=", CaretEqual "^=",
        PipeEqual "|=", Comma ",", Hash "#", HashHash "##",
    }
    keywords {
        Auto "auto", Break "break", Case "case", Char "char", Const "const", Continue "continue",
        Default "default", Do "do", Double "double", Else "else", Enum "enum", Extern "extern", Float "float",
        For "for", Goto "goto", If "if", Inline "inline", Int "int", Long "long", Register "register",
        Restrict "restrict", Return "return", Short "short", Signed "signed", Sizeof "sizeof", Static "static",
        Struct "struct", Switch "switch", Typedef "typedef", Union "union", Unsigned "unsigned", Void "void",
        Volatile "volatile", While "while",
        Alignas "_Alignas", Alignof "_Alignof", Atomic "_Atomic", Bool "_Bool", Complex "_Complex",
        Generic "_Generic", Noreturn "_Noreturn", StaticAssert "_Static_assert", ThreadLocal "_Thread_local",
        SegmentFs "__seg_fs", SegmentGs "__seg_gs",
        True "true", False "false", Nullptr "nullptr", Typeof "typeof", TypeofUnqual "typeof_unqual",
        Asm "asm", Attribute "__attribute__", AutoType "__auto_type", Extension "__extension__",
        Int128 "__int128", Label "__label__", Real "__real__", Imag "__imag__",
    }
}

impl TokenKind {
    /// How tightly a binary operator binds, from 1 for `||` to 10 for `*`. Assignments and the comma have none.
    pub(crate) fn binary_precedence(self) -> Option<u8> {
        use TokenKind::*;
        Some(match self {
            Star | Slash | Percent => 10,
            Plus | Minus => 9,
            ShiftLeft | ShiftRight => 8,
            Less | Greater | LessEqual | GreaterEqual => 7,
            EqualEqual | BangEqual => 6,
            Ampersand => 5,
            Caret => 4,
            Pipe => 3,
            AmpersandAmpersand => 2,
            PipePipe => 1,
            _ => return None,
        })
    }
}

/// What the preprocessor knows about a token beyond its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub(crate) struct Flags(u8);

impl Flags {
    pub(crate) const NONE: Flags = Flags(0);
    /// White space or a comment comes before the token.
    pub(crate) const SPACE_BEFORE: Flags = Flags(1);
    /// The token is the first of its line.
    pub(crate) const LINE_START: Flags = Flags(2);
    pub(crate) const SPACING: Flags = Flags::SPACE_BEFORE.with(Flags::LINE_START);
    /// The name was met inside its own macro's expansion and is never replaced (C17 6.10.3.4p2).
    pub(crate) const NO_EXPAND: Flags = Flags(4);
    /// The punctuator was spelled as a digraph.
    pub(crate) const DIGRAPH: Flags = Flags(8);
    /// In a macro's body: `##` follows.
    pub(crate) const PASTE_AFTER: Flags = Flags(16);
    /// In a macro's body: `#` comes before.
    pub(crate) const STRINGIZE: Flags = Flags(32);
    /// A word of a pragma: it is neither a macro nor a keyword.
    pub(crate) const VERBATIM: Flags = Flags(64);

    /// Whether any of the flags in `other` is set.
    pub(crate) fn has(self, other: Flags) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) const fn with(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }

    pub(crate) fn without(self, other: Flags) -> Flags {
        Flags(self.0 & !other.0)
    }

    pub(crate) fn only(self, other: Flags) -> Flags {
        Flags(self.0 & other.0)
    }
}

/// One token. See the module comment for what `payload` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) flags: Flags,
    /// The length of a literal's spelling, saturated.
    pub(crate) length: u16,
    pub(crate) payload: u32,
    pub(crate) position: Position,
}

const _: () = assert!(size_of::<Token>() == 12);

impl Token {
    /// A token that has neither a name nor a spelling of its own.
    pub(crate) const fn new(kind: TokenKind, position: Position) -> Token {
        Token { kind, flags: Flags::NONE, length: 0, payload: 0, position }
    }

    /// A token whose spelling is the bytes `spelling` of the source map's text.
    pub(crate) fn spelled(kind: TokenKind, spelling: Range<usize>, position: Position) -> Token {
        let length = u16::try_from(spelling.len()).unwrap_or(u16::MAX);
        Token { kind, flags: Flags::NONE, length, payload: spelling.start as u32, position }
    }

    /// Whether a directive has no more tokens.
    pub(crate) fn ends_line(self) -> bool {
        matches!(self.kind, TokenKind::Newline | TokenKind::End)
    }

    /// The name of an identifier or keyword, as it was spelled.
    pub(crate) fn name(self) -> Name {
        debug_assert!(self.kind == TokenKind::Identifier || self.kind.is_keyword());
        Name(self.payload)
    }

    /// Whether this is the identifier `name`.
    pub(crate) fn is_name(self, name: Name) -> bool {
        self.kind == TokenKind::Identifier && self.payload == name.0
    }
}
