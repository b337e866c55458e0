//! The programs in `tests/programs`, which check themselves, and what the checked interpreter sees.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use plumb_compiler::Target;
use plumb_compiler::interpret::{Ending, Engine, FaultKind};
use tempfile::TempDir;

use super::{checked, interpret};

fn programs() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "c")).collect();
    assert!(!programs.is_empty());
    programs
}

#[test]
fn programs_pass_in_both_interpreters_for_every_target() {
    for path in programs() {
        let text = fs::read_to_string(&path).unwrap();
        for &target in Target::ALL {
            for engine in [Engine::Checked, Engine::Tap] {
                let ending = interpret(&path, &text, target, engine);
                assert_eq!(
                    ending,
                    Ending::Exit(0),
                    "{} for {target:?} in {engine:?}",
                    path.display()
                );
            }
        }
    }
}

fn passes_natively(compiler: &str, level: &str, path: &Path) {
    let folder = TempDir::new().unwrap();
    let program = folder.path().join("program");
    let flags = ["-w", "-D__plumb_exit=exit", level, "-o"];
    let built = Command::new(compiler)
        .args(flags)
        .arg(&program)
        .arg(path)
        .arg("-latomic")
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let status = Command::new(program).status().unwrap();
    assert_eq!(status.code(), Some(0), "{compiler} {level} {}", path.display());
}

/// gcc shows that the expectations are those of C, and not only of this compiler.
#[test]
fn programs_pass_natively_as_they_do_with_gcc() {
    for path in programs() {
        passes_natively("gcc", "-O0", &path);
        for level in ["-O0", "-O1", "-O2"] {
            passes_natively(env!("CARGO_BIN_EXE_plumbcc"), level, &path);
        }
    }
}

#[test]
fn type_generic_functions_follow_their_arguments() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("generic.c");
    let text = "#define _GNU_SOURCE
        #include <tgmath.h>
        #define IS(expression, type) _Generic(expression, type: 1, default: 0)
        int main(void) {
            return !(IS(sqrt(1), double) && IS(sqrt(1.f), float) && IS(pow(1.f, 2), double)
                && IS(fma(1, 2.f, 3.L), long double) && IS(exp(I), _Complex float)
                && IS(cos((_Float128)1), _Float128) && IS(fabs(1.L * I), long double) && IS(creal(1), double) && IS(ldexp(1.f, 1), float));
        }";
    fs::write(&path, text).unwrap();
    for compiler in ["gcc", env!("CARGO_BIN_EXE_plumbcc")] {
        passes_natively(compiler, "-O0", &path);
    }
}

#[test]
fn undefined_behaviour_survives_to_the_checked_interpreter() {
    for (body, kind) in [
        ("return 2147483647 + 1;", FaultKind::SignedOverflow),
        ("if (2147483647 + 1) return 1;", FaultKind::SignedOverflow),
        ("int x = -2147483647 - 1; return -x;", FaultKind::SignedOverflow),
        ("long x = 9223372036854775807; x++;", FaultKind::SignedOverflow),
        ("return 1 << (1L << 32);", FaultKind::BadShift),
        ("return 1 / 0;", FaultKind::BadDivision),
        ("return 1e10;", FaultKind::FloatConversion),
        ("__int128 x = (unsigned __int128)-1 >> 1; x++;", FaultKind::SignedOverflow),
        ("__int128 x = (unsigned __int128)1 << 127; x = -x;", FaultKind::SignedOverflow),
        ("__int128 x = (__int128)1 << 64; x *= x;", FaultKind::SignedOverflow),
        ("__int128 x = (__int128)1 << 64; x *= x / 2;", FaultKind::SignedOverflow),
        ("__int128 x = 2; x <<= 126;", FaultKind::SignedOverflow),
        ("__int128 x = -1; x <<= 1;", FaultKind::BadShift),
        ("__int128 x = 1; x >>= 128;", FaultKind::BadShift),
        ("__int128 x = 1; return 1 << (x << 64);", FaultKind::BadShift),
        ("__int128 x = 0; return 1 % x;", FaultKind::BadDivision),
        ("return 1e10L;", FaultKind::FloatConversion),
        ("return (unsigned __int128)-1.0L;", FaultKind::FloatConversion),
        ("long double x; return x + 1 > 0;", FaultKind::Uninitialized),
        ("long double x = 0; return __builtin_signbit(x / x);", FaultKind::NanDependent),
        ("int *p; { int x = 1; p = &x; } return *p;", FaultKind::Dangling),
        ("int *p, n = 1; { int x[n]; p = x; *p = 1; } return *p;", FaultKind::Dangling),
        ("for (int i = 0;; i++) { int x; if (i) return x; x = 1; }", FaultKind::Uninitialized),
        ("char *s = \"a\"; *s = 0;", FaultKind::ReadOnly),
    ] {
        let ending = checked(&format!("int main(void) {{ {body} }}"));
        assert!(matches!(&ending, Ending::Fault(fault) if fault.kind == kind), "{body}: {ending}");
    }
}
