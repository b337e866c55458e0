//! Finds out which extensions of C an outside compiler has.

use super::{Input, OutsideCompiler, TRIVIAL_PROGRAM, temporary_folder};
use crate::case::{Case, CaseFile};
use crate::error::Error;

/// The generators' features that a compiler of standard C may lack, each with a declaration.
const EXTENSIONS: [(&str, &str); 9] = [
    ("int128", "__int128 wide; __uint128_t bits;"),
    ("complex", "_Complex double root = 1.0i;"),
    ("vectors", "int __attribute__((vector_size(16))) v; int f(void) { return (v + 1)[0]; }"),
    ("variable-arrays", "int f(int n) { int a[n][n]; return sizeof a; }"),
    ("alloca", "#include <alloca.h>\nint f(int n) { return !alloca(n); }"),
    ("short-conditional", "int f(int n) { return n ?: 1; }"),
    ("statement-expressions", "int f(int n) { return ({ n; }); }"),
    ("builtins", "int f(int n) { return __builtin_add_overflow(n, __builtin_clrsb(n), &n); }"),
    ("case-ranges", "void f(int n) { switch (n) { case 1 ... 2:; } }"),
];

/// A compiler may ignore an attribute that it does not know, so this one has to be seen at work.
const CLEANUP: &str = "int puts(const char *);
void f(int *p) { puts(\"ok\"); }
int main(void) { { __attribute__((cleanup(f))) int a = 0; } return 0; }
";

impl OutsideCompiler {
    /// The names of the generators' features that need an extension which it does not have.
    ///
    /// # Errors
    ///
    /// The compiler cannot be started, or its files cannot be written.
    pub fn missing_extensions(&self) -> Result<Vec<&'static str>, Error> {
        let (folder, case, mut missing) = (temporary_folder()?, Case::default(), Vec::new());
        for (feature, declaration) in EXTENSIONS {
            let file = CaseFile::new("extension.c", format!("{declaration}\n{TRIVIAL_PROGRAM}"));
            let built = self.build(&case, &[Input::Source(&file)], folder.path())?;
            missing.extend(built.is_err().then_some(feature));
        }
        let ran = self.execute(&case, &[Input::Source(&CaseFile::new("extension.c", CLEANUP))])?;
        let cleans_up = ran.is_ok_and(|outcome| !outcome.output.is_empty());
        missing.extend((!cleans_up).then_some("cleanup"));
        Ok(missing)
    }
}
