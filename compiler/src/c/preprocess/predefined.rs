//! The macros that are defined before the first line: the compiler's own, then `-D` and `-U`.
//!
//! The compiler's are C text in `predefined/`. Like the macros of any system header they are parsed only when
//! used, so each costs little more than hashing its name.

use super::Preprocessor;
use crate::Target;
use crate::c::options::{MacroOption, Standard};
use crate::c::source::Origin;
use crate::c::token::TokenKind;

const COMMON: &str = include_str!("predefined/common.h");
const BINARY128: &str = include_str!("predefined/binary128.h");

impl Preprocessor<'_> {
    pub(super) fn predefine_macros(&mut self) {
        self.define_builtins();
        self.run_definitions("<built-in>", &self.predefined_text(), true);
        for option in &self.options.macros {
            // A line ending would start another directive, so, as in gcc, the option stops there.
            let first_line =
                |text: &str| text.split(['\n', '\r']).next().unwrap_or_default().to_owned();
            let directive = match option {
                MacroOption::Define(text) => {
                    let (head, body) = text.split_once('=').unwrap_or((text, "1"));
                    first_line(&format!("#define {head} {body}"))
                }
                MacroOption::Undefine(name) => first_line(&format!("#undef {name}")),
            };
            self.run_definitions("<command-line>", &directive, false);
        }
    }

    fn predefined_text(&self) -> String {
        let target = match self.target {
            Target::X86_64 => [include_str!("predefined/x86_64.h"), ""],
            Target::Aarch64 => [include_str!("predefined/aarch64.h"), BINARY128],
            Target::Riscv64 => [include_str!("predefined/riscv64.h"), BINARY128],
        };
        let standard = match self.options.standard {
            _ if self.is_assembly() => "#define __ASSEMBLER__ 1\n",
            Standard::C89 => "",
            Standard::C99 => "#define __STDC_VERSION__ 199901L\n",
            Standard::C11 => "#define __STDC_VERSION__ 201112L\n",
            Standard::C17 => "#define __STDC_VERSION__ 201710L\n",
            Standard::C23 => "#define __STDC_VERSION__ 202311L\n",
        };
        let inline = match self.options.has_gnu_inline() {
            true => "#define __GNUC_GNU_INLINE__ 1\n",
            false => "#define __GNUC_STDC_INLINE__ 1\n",
        };
        let dialect = if self.options.gnu {
            "#define linux 1\n#define unix 1\n"
        } else {
            "#define __STRICT_ANSI__ 1\n"
        };
        let version =
            concat!("#define __VERSION__ \"9.5.0 Plumb ", env!("CARGO_PKG_VERSION"), "\"\n");
        let sign = if self.model().char_is_signed { "" } else { "#define __CHAR_UNSIGNED__ 1\n" };
        [COMMON, target[0], target[1], sign, standard, inline, dialect, version].concat()
    }

    /// Carries out the `#define` and `#undef` lines of `text`.
    fn run_definitions(&mut self, name: &str, text: &str, is_system: bool) {
        let header = self.headers.add_main_file(name.as_ref());
        self.enter_file(
            Origin { name: name.into(), included_at: None, is_system },
            text.as_bytes(),
            header,
            None,
        );
        // They yield no tokens, so the first one is the end.
        let end = self.pull_raw();
        debug_assert!(end.kind == TokenKind::End);
        self.files.clear();
    }
}
