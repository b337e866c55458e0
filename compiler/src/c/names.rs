//! The interner: each distinct identifier of a unit becomes a dense [`Name`].
//!
//! Macros and the parser's bindings live in tables indexed by name, so an identifier is hashed once, by the
//! lexer, and never compared as text again. Keywords and other names that the front end looks for are interned
//! first, in a fixed order, which makes them constants.

use std::ops::Range;

use super::options::Standard;
use super::token::TokenKind;

/// An interned identifier. Names count up from 0 in the order in which they were first seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(pub(crate) u32);

impl Name {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The dialects in which a spelling is a keyword.
#[derive(Clone, Copy)]
enum Since {
    Always,
    C99,
    C23,
    Gnu,
    GnuOrC99,
    GnuOrC23,
}

const KEYWORDS: &[(&str, TokenKind, Since)] = {
    use {Since::*, TokenKind::*};
    &[
        ("auto", Auto, Always),
        ("break", Break, Always),
        ("case", Case, Always),
        ("char", Char, Always),
        ("const", Const, Always),
        ("continue", Continue, Always),
        ("default", Default, Always),
        ("do", Do, Always),
        ("double", Double, Always),
        ("else", Else, Always),
        ("enum", Enum, Always),
        ("extern", Extern, Always),
        ("float", Float, Always),
        ("for", For, Always),
        ("goto", Goto, Always),
        ("if", If, Always),
        ("inline", Inline, GnuOrC99),
        ("int", Int, Always),
        ("long", Long, Always),
        ("register", Register, Always),
        ("restrict", Restrict, C99),
        ("return", Return, Always),
        ("short", Short, Always),
        ("signed", Signed, Always),
        ("sizeof", Sizeof, Always),
        ("static", Static, Always),
        ("struct", Struct, Always),
        ("switch", Switch, Always),
        ("typedef", Typedef, Always),
        ("union", Union, Always),
        ("unsigned", Unsigned, Always),
        ("void", Void, Always),
        ("volatile", Volatile, Always),
        ("while", While, Always),
        ("_Alignas", Alignas, Always),
        ("_Alignof", Alignof, Always),
        ("_Atomic", Atomic, Always),
        ("_Bool", Bool, Always),
        ("_Complex", Complex, Always),
        ("_Generic", Generic, Always),
        ("_Noreturn", Noreturn, Always),
        ("_Static_assert", StaticAssert, Always),
        ("_Thread_local", ThreadLocal, Always),
        ("alignas", Alignas, C23),
        ("alignof", Alignof, C23),
        ("bool", Bool, C23),
        ("false", False, C23),
        ("nullptr", Nullptr, C23),
        ("static_assert", StaticAssert, C23),
        ("thread_local", ThreadLocal, C23),
        ("true", True, C23),
        ("typeof", Typeof, GnuOrC23),
        ("typeof_unqual", TypeofUnqual, C23),
        ("asm", Asm, Gnu),
        ("__alignof", Alignof, Always),
        ("__alignof__", Alignof, Always),
        ("__asm", Asm, Always),
        ("__asm__", Asm, Always),
        ("__attribute", Attribute, Always),
        ("__attribute__", Attribute, Always),
        ("__auto_type", AutoType, Always),
        ("__complex", Complex, Always),
        ("__complex__", Complex, Always),
        ("__const", Const, Always),
        ("__const__", Const, Always),
        ("__extension__", Extension, Always),
        ("__imag", Imag, Always),
        ("__imag__", Imag, Always),
        ("__inline", Inline, Always),
        ("__inline__", Inline, Always),
        ("__int128", Int128, Always),
        ("__label__", Label, Always),
        ("__real", Real, Always),
        ("__real__", Real, Always),
        ("__seg_fs", SegmentFs, Always),
        ("__seg_gs", SegmentGs, Always),
        ("__restrict", Restrict, Always),
        ("__restrict__", Restrict, Always),
        ("__signed", Signed, Always),
        ("__signed__", Signed, Always),
        ("__thread", ThreadLocal, Always),
        ("__typeof", Typeof, Always),
        ("__typeof__", Typeof, Always),
        ("__typeof_unqual__", TypeofUnqual, Always),
        ("__volatile", Volatile, Always),
        ("__volatile__", Volatile, Always),
    ]
};

/// For each of the first names, the kind of token that it makes in one dialect.
pub(crate) type KeywordKinds = [TokenKind; KEYWORDS.len()];

/// The keywords of `standard`, with or without the GNU ones that are not reserved identifiers.
pub(crate) fn keyword_kinds(standard: Standard, gnu: bool) -> KeywordKinds {
    std::array::from_fn(|index| {
        let (_, kind, since) = KEYWORDS[index];
        let is_keyword = match since {
            Since::Always => true,
            Since::C99 => standard >= Standard::C99,
            Since::C23 => standard >= Standard::C23,
            Since::Gnu => gnu,
            Since::GnuOrC99 => gnu || standard >= Standard::C99,
            Since::GnuOrC23 => gnu || standard >= Standard::C23,
        };
        if is_keyword { kind } else { TokenKind::Identifier }
    })
}

/// The name of a spelling in [`KEYWORDS`] or [`WELL_KNOWN`], found while the compiler itself is compiled.
const fn constant_name(text: &str) -> Name {
    let mut index = 0;
    loop {
        let known = if index < KEYWORDS.len() {
            KEYWORDS[index].0
        } else {
            WELL_KNOWN[index - KEYWORDS.len()]
        };
        let (known, text) = (known.as_bytes(), text.as_bytes());
        let mut same = 0;
        while same < known.len() && same < text.len() && known[same] == text[same] {
            same += 1;
        }
        if same == known.len() && same == text.len() {
            return Name(index as u32);
        }
        index += 1;
    }
}

macro_rules! well_known_names {
    (keywords { $($keyword:ident $word:literal,)* } others { $($other:ident $text:literal,)* }) => {
        const WELL_KNOWN: &[&str] = &[$($text),*];

        impl Name {
            $(pub(crate) const $keyword: Name = constant_name($word);)*
            $(pub(crate) const $other: Name = constant_name($text);)*
        }
    };
}

well_known_names! {
    keywords { IF "if", ELSE "else", TRUE "true", FALSE "false", }
    others {
        DEFINE "define", UNDEF "undef", INCLUDE "include", INCLUDE_NEXT "include_next", IFDEF "ifdef",
        IFNDEF "ifndef", ELIF "elif", ELIFDEF "elifdef", ELIFNDEF "elifndef", ENDIF "endif", LINE "line",
        ERROR "error", WARNING "warning", PRAGMA "pragma", IDENT "ident", SCCS "sccs", DEFINED "defined",
        VA_ARGS "__VA_ARGS__", VA_OPT "__VA_OPT__",
        FUNC "__func__", FUNCTION "__FUNCTION__", PRETTY_FUNCTION "__PRETTY_FUNCTION__",
    }
}

/// Room for the keywords, the predefined macros and a small program before the first rehash.
const INITIAL_SLOTS: usize = 2048;

/// The bytes in each word of a [`Key`].
pub(crate) const WORD: usize = size_of::<u64>();

/// The digest of a spelling, built a word at a time so that the lexer can do it while it scans.
///
/// The words are little-endian. The last one is padded with zeros, and is all zeros if the others are full.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    head: u64,
    hash: u64,
}

impl Key {
    /// The golden ratio as a 64-bit fraction: an odd number with no pattern in its bits.
    const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;

    #[inline]
    pub(crate) fn new(first_word: u64) -> Key {
        Key { head: first_word, hash: 0 }.then(first_word)
    }

    #[inline]
    pub(crate) fn then(self, word: u64) -> Key {
        let product = u128::from(self.hash ^ word) * Key::MULTIPLIER;
        Key { head: self.head, hash: product as u64 ^ (product >> 64) as u64 }
    }

    fn of(text: &[u8]) -> Key {
        let word = |index: usize| {
            text[index * WORD..]
                .iter()
                .take(WORD)
                .rev()
                .fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        (1..=text.len() / WORD).fold(Key::new(word(0)), |key, index| key.then(word(index)))
    }
}

/// A name shorter than a word is recognized from its slot alone.
#[derive(Clone, Copy, Default)]
struct Slot {
    head: u64,
    hash: u32,
    /// The name's index plus one; 0 marks an empty slot.
    entry: u32,
}

/// The table of a unit's names: open addressing, at most half full.
pub(crate) struct Names {
    slots: Vec<Slot>,
    /// Name `i` is spelled `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<u32>,
    text: String,
}

impl Names {
    pub(crate) fn new() -> Names {
        let mut names = Names {
            slots: vec![Slot::default(); INITIAL_SLOTS],
            bounds: vec![0],
            text: String::new(),
        };
        for text in KEYWORDS.iter().map(|keyword| keyword.0).chain(WELL_KNOWN.iter().copied()) {
            names.intern(text);
        }
        names
    }

    /// How many names there are so far: the size that a table indexed by name needs.
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(crate) fn text(&self, name: Name) -> &str {
        &self.text[self.range(name)]
    }

    fn range(&self, name: Name) -> Range<usize> {
        self.bounds[name.index()] as usize..self.bounds[name.index() + 1] as usize
    }

    pub(crate) fn intern(&mut self, text: &str) -> Name {
        self.intern_with_key(text.as_bytes(), Key::of(text.as_bytes()))
    }

    /// `text` is UTF-8 without NUL, and `key` is its digest.
    #[inline]
    pub(crate) fn intern_with_key(&mut self, text: &[u8], key: Key) -> Name {
        let mask = self.slots.len() - 1;
        let mut index = key.hash as usize & mask;
        loop {
            let slot = self.slots[index];
            let Some(name) = slot.entry.checked_sub(1).map(Name) else {
                return self.insert(index, text, key);
            };
            if slot.head == key.head
                && (text.len() < WORD
                    || slot.hash == key.hash as u32
                        && self.text.as_bytes()[self.range(name)] == *text)
            {
                return name;
            }
            index = (index + 1) & mask;
        }
    }

    #[inline(never)]
    fn insert(&mut self, index: usize, text: &[u8], key: Key) -> Name {
        self.text.push_str(str::from_utf8(text).expect("the lexer admits only UTF-8 into a name"));
        self.bounds.push(self.text.len() as u32);
        self.slots[index] =
            Slot { head: key.head, hash: key.hash as u32, entry: self.len() as u32 };
        if self.len() * 2 > self.slots.len() {
            self.grow();
        }
        Name(self.len() as u32 - 1)
    }

    fn grow(&mut self) {
        let mut slots = vec![Slot::default(); self.slots.len() * 4];
        let mask = slots.len() - 1;
        for slot in self.slots.iter().filter(|slot| slot.entry != 0) {
            let mut index = slot.hash as usize & mask;
            while slots[index].entry != 0 {
                index = (index + 1) & mask;
            }
            slots[index] = *slot;
        }
        self.slots = slots;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_name_their_spellings() {
        let mut names = Names::new();
        assert_eq!(names.len(), KEYWORDS.len() + WELL_KNOWN.len(), "a spelling is listed twice");
        assert_eq!(names.intern("else"), Name::ELSE);
        assert_eq!(names.text(Name::VA_OPT), "__VA_OPT__");
    }

    #[test]
    fn names_stay_distinct_and_stable_as_the_table_grows() {
        let mut names = Names::new();
        let first = names.len();
        let spelling = |number: usize| format!("{}{number}", "x".repeat(1 + number % 20));
        for _ in 0..2 {
            for number in 0..10_000 {
                let name = names.intern(&spelling(number));
                assert_eq!((name.index(), names.text(name)), (first + number, &*spelling(number)));
            }
        }
    }
}
