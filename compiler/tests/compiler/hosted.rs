//! What optimized code must get right on a real system, and generated programs never ask of it.

use std::path::Path;
use std::process::Command;

use plumb_compiler::{Compiler, Error, Level, Object, Options, Source, Target};

fn compile(text: &str, level: Level) -> Result<Object, Error> {
    let source = Source::C { path: Path::new("test.c"), text: text.as_bytes() };
    Compiler::new().compile(source, &Options::new(Target::X86_64, level))
}

#[test]
fn the_programs_exit_with_zero_at_every_level() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compiler/hosted");
    for name in ["second_return.c", "inlined_frames.c", "local_memcpy.pir"] {
        for level in ["-O0", "-O1", "-O2"] {
            let mut plumbcc = Command::new(env!("CARGO_BIN_EXE_plumbcc"));
            let status = plumbcc.args(["run", level]).arg(folder.join(name)).status().unwrap();
            assert!(status.success(), "{name} at {level}: {status}");
        }
    }
}

#[test]
fn inlining_does_not_double_with_each_level_of_calls() {
    let mut text = "static int f0(int x) { return x + 1; }\n".to_owned();
    for level in 1..=60 {
        text += &format!("static int f{level}(int x) {{ return f{0}(f{0}(x)); }}\n", level - 1);
    }
    text += "int top(int x) { return f60(x); }\n";
    for level in [Level::O1, Level::O2] {
        assert!(compile(&text, level).unwrap().elf().unwrap().len() < 4096);
    }
}

#[test]
fn stack_arguments_count_toward_the_limit_on_a_frame() {
    let text = "extern struct Big { char bytes[1 << 30]; } big;
                void take(struct Big, struct Big);
                void give(void) { take(big, big); }";
    for &level in Level::ALL {
        let error = compile(text, level).unwrap_err().to_string();
        assert!(error.contains("stack frame of 'give'"), "{error}");
    }
}
