//! The preprocessor: translation phases 1 to 4, run on demand as the parser pulls tokens.
//!
//! Tokens pass through three layers. `next_raw` ([`input`]) takes them from the pending stack or the current file
//! and carries out directives. `next_expanded` ([`expand`]) replaces macros by pushing their tokens on that stack.
//! [`Preprocessor::next`] recognizes keywords. A token that is none of these things is only lexed and looked up in
//! two tables indexed by its name.
//!
//! The pragmas that change what the parser does (`pack`, `weak`, `redefine_extname`, `scalar_storage_order`,
//! `GCC visibility`), whether from `#pragma` or `_Pragma`, arrive between any two tokens as `Pragma`, the
//! pragma's own tokens, and `PragmaEnd`. Their words are all identifiers, even `default`.
//!
//! The preprocessor also owns the unit's names, source map and diagnostics, and lends them to the parser.
//! After a fatal error, or too many others, the input ends early and later reports are dropped.

mod builtin;
mod conditional;
mod define;
mod directive;
mod expand;
mod expression;
mod headers;
mod include;
mod input;
mod macros;
mod pragma;
mod predefined;
mod print;
mod report;
mod spelling;
mod substitute;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use headers::IncludedFile;
pub use print::Listing;

use super::diagnostics::Reporter;
use super::lex::{Dialect, Lexer};
use super::names::{KeywordKinds, Names, keyword_kinds};
use super::options::{COptions, SourceKind, Standard};
use super::source::SourceMap;
use super::token::{Flags, Token, TokenKind};
use super::types::DataModel;
use crate::Target;

/// The parser's answers to `__has_attribute`, `__has_c_attribute` and `__has_builtin`.
#[derive(Clone, Copy)]
pub(crate) struct Features {
    /// Takes the attribute's name without any surrounding `__`.
    pub(crate) has_attribute: fn(&str) -> bool,
    pub(crate) has_builtin: fn(&str) -> bool,
}

/// The preprocessor of one translation unit.
pub(crate) struct Preprocessor<'a> {
    options: &'a COptions,
    target: Target,
    features: Features,
    dialect: Dialect,
    keywords: KeywordKinds,

    names: Names,
    sources: SourceMap,
    reporter: Reporter,
    macros: macros::Macros,
    headers: headers::Headers<'a>,

    /// Reads the innermost open file.
    lexer: Lexer,
    /// The open files, innermost last.
    files: Vec<input::OpenFile>,
    /// The `-include` files that are still to be read.
    forced_includes: &'a [PathBuf],
    /// The open `#if` groups of all open files, innermost last.
    conditionals: Vec<conditional::Conditional>,
    /// Tokens to be read before any more of the file, the next one last. It is empty whenever a directive starts.
    pending: Vec<Token>,
    expansion: expand::State,
    /// The next value of `__COUNTER__`.
    counter: u32,
    /// Whether the tokens are to be printed, so that every pragma is passed on.
    printing: bool,
    /// Where the spelling of a new token is put together.
    spelling_buffer: Vec<u8>,
}

impl<'a> Preprocessor<'a> {
    /// Starts on `source`, the bytes of the file at `path`. The file itself is not read.
    pub(crate) fn new(
        options: &'a COptions,
        target: Target,
        features: Features,
        path: &Path,
        source: &[u8],
    ) -> Self {
        let dialect = Dialect {
            dollars: options.source_kind != SourceKind::Assembly,
            digit_separators: options.standard >= Standard::C23,
        };
        let mut preprocessor = Preprocessor {
            options,
            target,
            features,
            dialect,
            keywords: keyword_kinds(options.standard, options.gnu),
            names: Names::new(),
            sources: SourceMap::new(),
            reporter: Reporter::new(options.warnings.clone()),
            macros: macros::Macros::default(),
            headers: headers::Headers::new(options, target),
            lexer: Lexer::new(0..0, dialect),
            files: Vec::new(),
            forced_includes: &[],
            conditionals: Vec::new(),
            pending: Vec::new(),
            expansion: expand::State::default(),
            counter: 0,
            printing: false,
            spelling_buffer: Vec::new(),
        };
        if options.source_kind != SourceKind::Preprocessed {
            preprocessor.predefine_macros();
            preprocessor.forced_includes = &options.forced_includes;
        }
        preprocessor.enter_main_file(path, source);
        preprocessor
    }

    /// The next token for the parser. At the end of the unit it is `End`, again and again.
    pub(crate) fn next(&mut self) -> Token {
        loop {
            let mut token = self.next_expanded();
            match token.kind {
                TokenKind::Identifier if !token.flags.has(Flags::VERBATIM) => {
                    token.kind = self
                        .keywords
                        .get(token.name().index())
                        .copied()
                        .unwrap_or(TokenKind::Identifier);
                    return token;
                }
                TokenKind::Stray => self.reject_stray(token),
                _ => return token,
            }
        }
    }

    /// That of the target, as the options change it.
    pub(crate) fn model(&self) -> DataModel {
        let model = DataModel::of(self.target);
        DataModel {
            char_is_signed: self.options.char_is_signed.unwrap_or(model.char_is_signed),
            ..model
        }
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn names_mut(&mut self) -> &mut Names {
        &mut self.names
    }

    /// The headers on disk that the unit has included so far, each once, in order.
    pub(crate) fn included_files(&self) -> Vec<IncludedFile> {
        self.headers.included_files()
    }

    fn is_assembly(&self) -> bool {
        self.options.source_kind == SourceKind::Assembly
    }
}
