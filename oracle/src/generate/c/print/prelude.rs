//! The headers, macros and helpers that come before a program.

use crate::generate::c::checksum::{self, FloatDigest};
use crate::generate::c::formula::Vector;

/// Each jumps to the label that `i` picks, with gcc's extension.
const COMPUTED_GOTOS: [(&str, &str); 2] = [
    ("JUMP", "void *to[] = {&&a, &&b, &&c, &&d}; goto *to[i];"),
    ("JUMP_BY", "static int by[] = {0, &&b - &&a, &&c - &&a, &&d - &&a}; goto *(&&a + by[i]);"),
];
/// The program stays standard C for a compiler without the extension.
const PLAIN_GOTO: &str =
    "int to = i; if (to == 0) goto a; if (to == 1) goto b; if (to == 2) goto c; goto d;";

/// Another file might change it, so the compiler cannot know it.
const ZERO: &str = "int zero;\n";

const CLEANUP: &str = "\
static void leave(unsigned long *value) {
    mix(*value);
}
";

/// What the printed code needs before it.
#[derive(Default)]
pub(super) struct Needs {
    pub(super) alloca: bool,
    pub(super) setjmp: bool,
    pub(super) stdarg: bool,
    pub(super) stddef: bool,
    pub(super) string: bool,
    pub(super) mix_real: bool,
    pub(super) cleanup: bool,
    pub(super) vector: bool,
    pub(super) zero: bool,
    /// The absolute form, and the relative one.
    pub(super) computed_goto: [bool; 2],
}

impl Needs {
    pub(super) fn prelude(&self, digest: FloatDigest) -> String {
        let headers = [
            ("alloca", self.alloca),
            ("setjmp", self.setjmp),
            ("stdarg", self.stdarg),
            ("stddef", self.stddef),
            ("stdio", true),
            ("string", self.string || (self.mix_real && matches!(digest, FloatDigest::Bits))),
        ];
        let mut text = String::new();
        for (header, _) in headers.iter().filter(|(_, is_needed)| *is_needed) {
            text.extend(["#include <", header, ".h>\n"]);
        }
        text.push('\n');
        let definitions = [
            (checksum::DEFINITION, true),
            (digest.definition(), self.mix_real),
            (CLEANUP, self.cleanup),
            (ZERO, self.zero),
            (Vector::DEFINITION, self.vector),
        ];
        for (definition, _) in definitions.iter().filter(|(_, is_needed)| *is_needed) {
            text.extend([definition, "\n"]);
        }
        for ((name, body), is_needed) in COMPUTED_GOTOS.into_iter().zip(self.computed_goto) {
            if is_needed {
                let head = format!("#define {name}(i, a, b, c, d)");
                text += &format!("#ifdef __GNUC__\n{head} __extension__({{ {body} }})\n");
                text += &format!("#else\n{head} do {{ {PLAIN_GOTO} }} while (0)\n#endif\n\n");
            }
        }
        text
    }
}
