//! Our code and gcc's in one program, calling each other, natively or under qemu-user.

use std::fs;
use std::process::Command;

use plumb_compiler::Target;

/// Each level, and each way from the compiler to a running program, as flags for us and for gcc.
const BUILDS: [(&str, &str); 5] = [
    ("-O0 -c -o ours.o", "-pie ours.o"),
    ("-O1 -c -o ours.o", "-static ours.o"),
    ("-O2 -c -o ours.o", "-no-pie ours.o"),
    ("-O2 -fPIC -c -o ours.o", "-pie ours.o"),
    ("-O1 -S -o ours.s", "-pie ours.s"),
];

fn works_with_gcc(target: Target) {
    let (directory, name) = (tempfile::tempdir().unwrap(), target.name());
    fs::write(directory.path().join("both.c"), include_str!("targets/both_sides.c")).unwrap();
    let run = |program: &str, arguments: &str, context: &str| {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&directory);
        let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}"));
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{context}: {program}: {}\n{text:.3000}", output.status);
        text
    };
    let gcc = format!("{name}-linux-gnu-gcc");
    run(&gcc, "-w -Wno-psabi -fPIE -DGCC_SIDE -c both.c -o theirs.o", "gcc's side");
    for (ours, link) in BUILDS {
        run(env!("CARGO_BIN_EXE_plumbcc"), &format!("--target={name} {ours} both.c"), ours);
        assert_eq!(run(&gcc, &format!("{link} theirs.o -o program"), ours), "");
        let output = match name == std::env::consts::ARCH {
            true => run("env", "./program", ours),
            false => {
                run(&format!("qemu-{name}"), &format!("-L /usr/{name}-linux-gnu program"), ours)
            }
        };
        assert_eq!(output, "0 failures\n", "{ours}");
    }
}

#[test]
fn x86_64_works_with_gcc() {
    works_with_gcc(Target::X86_64);
}

#[test]
fn aarch64_works_with_gcc() {
    works_with_gcc(Target::Aarch64);
}

#[test]
fn riscv64_works_with_gcc() {
    works_with_gcc(Target::Riscv64);
}
