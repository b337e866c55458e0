//! What a caller can tell the C front end: the dialect, macros, where headers are, and which warnings to give.

use std::borrow::Cow;
use std::path::PathBuf;

use super::diagnostics::Warnings;
use crate::ir::Visibility;

/// An edition of ISO C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Default)]
#[non_exhaustive]
pub enum Standard {
    /// ISO C90, also known as ANSI C.
    C89,
    /// ISO C99.
    C99,
    /// ISO C11.
    C11,
    /// ISO C17.
    #[default]
    C17,
    /// ISO C23, as far as it is implemented.
    C23,
}

/// What the preprocessor is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum SourceKind {
    /// C as people write it: a `.c` file.
    #[default]
    C,
    /// The output of a preprocessor, a `.i` file: no macro is defined in advance and no include is forced.
    Preprocessed,
    /// Assembly with directives, a `.S` file: what is not valid for C's preprocessor is left to the assembler.
    Assembly,
}

/// A change to the macros, made before the first line of the source is read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroOption {
    /// `-D`: `NAME`, which is defined as 1, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    Define(String),
    /// `-U`: a name.
    Undefine(String),
}

/// A header that the caller holds in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub(crate) name: Cow<'static, str>,
    pub(crate) text: Cow<'static, str>,
}

impl Header {
    /// The header that `#include <name>` finds.
    pub fn new(name: impl Into<Cow<'static, str>>, text: impl Into<Cow<'static, str>>) -> Header {
        Header { name: name.into(), text: text.into() }
    }
}

/// The options of the C front end.
///
/// `#include <…>` searches `include_folders`, `system_folders`, `headers`, the compiler's own freestanding
/// headers, the standard folders and `late_folders`, in that order. `#include "…"` first searches beside the
/// including file and in `quote_folders`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct COptions {
    /// `-std=`.
    pub standard: Standard,
    /// Whether the dialect is `gnuNN` rather than `cNN`.
    pub gnu: bool,
    /// Whether a call of `abs`, `fabs`, `alloca` and their like may be replaced by what the C library
    /// would do. `-fno-builtin` and `-ffreestanding` switch it off.
    pub builtins: bool,
    /// `-fgnu89-inline`: whether `inline` means what it does in GNU C89, whatever the standard.
    pub gnu_inline: bool,
    /// `-fsigned-char` or `-funsigned-char`. With neither, the target decides.
    pub char_is_signed: Option<bool>,
    /// `-fshort-enums`: whether an enumeration is only as large as its values need.
    pub short_enums: bool,
    /// `-fms-extensions`: whether a structure or union with a name can be an anonymous member.
    pub ms_extensions: bool,
    /// `-trigraphs`: whether they are replaced even in a dialect that has none.
    pub trigraphs: bool,
    /// `-fmacro-prefix-map=`: how a path starts, and how it is to start in `__FILE__`. The last that
    /// fits applies.
    pub path_prefixes: Vec<(String, String)>,
    /// `-MG`: whether a header that cannot be found is only listed as included.
    pub skip_missing_headers: bool,
    /// `-fcommon`: whether several units may have a tentative definition of one variable.
    pub common: bool,
    /// `-fvisibility=`: that of the definitions that state none.
    pub visibility: Visibility,
    /// What kind of text the source is.
    pub source_kind: SourceKind,
    /// `-D` and `-U`, in order.
    pub macros: Vec<MacroOption>,
    /// `-include`: files read before the source.
    pub forced_includes: Vec<PathBuf>,
    /// `-iquote`.
    pub quote_folders: Vec<PathBuf>,
    /// `-I`.
    pub include_folders: Vec<PathBuf>,
    /// `-isystem`.
    pub system_folders: Vec<PathBuf>,
    /// `-idirafter`.
    pub late_folders: Vec<PathBuf>,
    /// System headers held in memory.
    pub headers: Vec<Header>,
    /// Whether to search the compiler's own freestanding headers, such as `<stddef.h>`.
    pub freestanding_headers: bool,
    /// Whether to search the folders in which the target's C library is installed.
    pub standard_folders: bool,
    /// `--sysroot`: the root of the standard folders.
    pub sysroot: Option<PathBuf>,
    /// The moment of `__DATE__` and `__TIME__`, in seconds since 1970 UTC. The library never reads a clock.
    pub timestamp: u64,
    /// `-W…` and `-w`.
    pub warnings: Warnings,
}

impl COptions {
    pub(crate) fn has_gnu_inline(&self) -> bool {
        self.gnu_inline || self.standard == Standard::C89
    }
}

impl Default for COptions {
    fn default() -> COptions {
        COptions {
            standard: Standard::default(),
            gnu: true,
            builtins: true,
            gnu_inline: false,
            char_is_signed: None,
            short_enums: false,
            ms_extensions: false,
            trigraphs: false,
            path_prefixes: Vec::new(),
            skip_missing_headers: false,
            common: false,
            visibility: Visibility::Default,
            source_kind: SourceKind::default(),
            macros: Vec::new(),
            forced_includes: Vec::new(),
            quote_folders: Vec::new(),
            include_folders: Vec::new(),
            system_folders: Vec::new(),
            late_folders: Vec::new(),
            headers: Vec::new(),
            freestanding_headers: true,
            standard_folders: true,
            sysroot: None,
            timestamp: 0,
            warnings: Warnings::default(),
        }
    }
}
