//! The preprocessor: translation phases 1 to 4, run on demand as the parser pulls tokens.
//!
//! ```text
//! Preprocessor::new(options: &'a COptions, target: Target, features: Features, path: &Path, source: &[u8])
//! next() -> Token                   macros expanded, keywords recognized; `End` for ever at the end
//! spelling(token) -> &[u8]          of any token that it ever returned; literals with prefix and quotes
//! names() -> &Names, names_mut()    `text(name) -> &str`, `intern(&str)`, `len()`
//! error(position, message)          message: impl Into<String>; after too many errors, `next` returns `End`
//! warning(Warning, position, message)   dropped if it is switched off or lies in a system header
//! note(position, message)           belongs to the error or warning before it, and is dropped with it
//! has_errors() -> bool
//! has_stopped() -> bool             a fatal error cut the input short; later reports are dropped
//! file_and_line(position) -> (&str, u32)
//! take_diagnostics() -> Vec<Diagnostic>
//! ```
//!
//! The pragmas that change what the parser does (`pack`, `weak`, `redefine_extname`, `scalar_storage_order`,
//! `GCC visibility`), whether from `#pragma` or `_Pragma`, arrive between any two tokens as `Pragma`, the
//! pragma's own tokens, and `PragmaEnd`. Their words are all identifiers, even `default`.

/// The parser's answers to `__has_attribute`, `__has_c_attribute` and `__has_builtin`.
#[derive(Clone, Copy)]
pub(crate) struct Features {
    /// Takes the attribute's name without any surrounding `__`.
    pub(crate) has_attribute: fn(&str) -> bool,
    pub(crate) has_builtin: fn(&str) -> bool,
}
