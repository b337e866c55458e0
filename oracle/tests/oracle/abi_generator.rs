//! The ABI generator, judged by other compilers.

use std::process::Command;

use plumb_compiler::Target;
use plumb_oracle::generate::{Generator, Program, Settings};

use crate::support::Workspace;

fn program(seed: u64) -> Program {
    Generator::from_name("abi").unwrap().generate(seed, &Settings::default())
}

/// Whether `program` succeeds, and what it prints, when these compilers build its two sides.
fn run(program: &Program, caller: &str, callee: &str) -> (bool, String) {
    let workspace = Workspace::new();
    program.files.iter().for_each(|file| workspace.write(&file.name, &file.text));
    let build = format!("{callee} -w -c callee.c && {caller} -w caller.c callee.o -o pair");
    let built = Command::new("sh").args(["-c", &build]).current_dir(workspace.path("")).output();
    assert!(built.as_ref().unwrap().status.success(), "{built:?}");
    let ran = Command::new(workspace.path("pair")).output().unwrap();
    (ran.status.success(), String::from_utf8_lossy(&ran.stdout).into_owned())
}

#[test]
fn gcc_and_clang_agree() {
    for program in (0..8).map(program) {
        let expected = program.expected_output(Target::X86_64).unwrap().to_owned();
        assert_eq!(run(&program, "gcc", "clang"), (true, expected));
    }
}

#[test]
fn a_different_layout_is_reported_by_field() {
    let mut runs = (0..20).map(|seed| run(&program(seed), "gcc", "gcc -fpack-struct=2"));
    let names_a_field = |line: &str| line.contains(": wrong a") && line.contains(".m");
    assert!(runs.any(|(succeeded, output)| !succeeded && output.lines().any(names_a_field)));
}

#[test]
fn programs_use_every_feature() {
    let programs: Vec<Program> = (0..100).map(program).collect();
    for feature in Generator::from_name("abi").unwrap().features() {
        assert!(programs.iter().any(|program| program.features.contains(feature)), "{feature}");
    }
}
