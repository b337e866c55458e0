//! Our code and gcc's in one program, calling each other, natively or under qemu-user.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use plumb_compiler::Target;
use tempfile::TempDir;

/// Each level, and each way from the compiler to a running program, as flags for us and for gcc.
const BUILDS: [(&str, &str); 5] = [
    ("-O0 -c -o ours.o", "-pie ours.o"),
    ("-O1 -c -o ours.o", "-static ours.o"),
    ("-O2 -c -o ours.o", "-no-pie ours.o"),
    ("-O2 -fPIC -c -o ours.o", "-pie ours.o"),
    ("-O1 -S -o ours.s", "-pie ours.s"),
];

/// A folder in which programs for one target are built and run.
pub struct Bench {
    folder: TempDir,
    target: &'static str,
}

impl Bench {
    pub fn new(target: Target, files: &[(&str, &str)]) -> Bench {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Bench { folder, target: target.name() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    #[track_caller]
    pub fn run(&self, program: &str, arguments: &str) -> String {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.folder);
        let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}"));
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{program} {arguments}: {}\n{text:.3000}", output.status);
        text
    }

    #[track_caller]
    pub fn plumbcc(&self, arguments: &str) -> String {
        self.run(
            env!("CARGO_BIN_EXE_plumbcc"),
            &format!("--target={} --verify {arguments}", self.target),
        )
    }

    #[track_caller]
    fn gcc(&self, arguments: &str) -> String {
        self.run(&format!("{}-linux-gnu-gcc", self.target), arguments)
    }

    /// Runs `program`. A variable, which it ignores, tells a failure's reader how it was built.
    #[track_caller]
    pub fn start(&self, build: &str) -> String {
        let (name, build) = (self.target, build.replace(' ', "_"));
        match name == std::env::consts::ARCH {
            true => self.run("env", &format!("BUILD={build} ./program")),
            false => self.run(
                &format!("qemu-{name}"),
                &format!("-E BUILD={build} -L /usr/{name}-linux-gnu program"),
            ),
        }
    }
}

fn works_with_gcc(target: Target) {
    let bench = Bench::new(target, &[("both.c", include_str!("targets/both_sides.c"))]);
    bench.gcc("-w -Wno-psabi -fPIE -DGCC_SIDE -c both.c -o theirs.o");
    for (ours, link) in BUILDS {
        bench.plumbcc(&format!("{ours} both.c"));
        assert_eq!(bench.gcc(&format!("{link} theirs.o -o program")), "");
        assert_eq!(bench.start(ours), "0 failures\n", "{ours}");
    }
}

#[test]
fn far_references_reach_their_labels_across_an_asm_statement() {
    let far = include_str!("targets/far.pir");
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("far.pir", far), ("near.pir", &far.replace("far ", ""))]);
        for (ours, link) in BUILDS {
            bench.plumbcc(&format!("{ours} far.pir"));
            bench.gcc(&format!("{link} -o program"));
            assert_eq!(bench.start(ours), "30\n", "{ours}");
        }
        let [far, near] = ["far", "near"].map(|name| bench.plumbcc(&format!("-S {name}.pir -o -")));
        // In the text for x86-64, the assembler chooses the forms.
        assert!(far.lines().count() > near.lines().count() || target == Target::X86_64);
    }
}

#[test]
fn jumps_atomics_and_linkage_work_on_every_target() {
    let programs = [
        ("check.h", include_str!("../programs/check.h")),
        ("labels.c", include_str!("../programs/labels.c")),
        ("atomics.c", include_str!("../programs/atomics.c")),
        ("linkage.c", include_str!("../programs/linkage.c")),
        ("frames.c", include_str!("targets/frames.c")),
    ];
    for &target in Target::ALL {
        let bench = Bench::new(target, &programs);
        for (name, _) in &programs[1..] {
            for (ours, link) in BUILDS {
                let build = format!("{ours} -D__plumb_exit=exit {name}");
                bench.plumbcc(&build);
                assert_eq!(bench.gcc(&format!("{link} -o program")), "");
                bench.start(&build);
            }
        }
    }
}

#[test]
fn fused_instructions_and_sibling_calls_keep_their_meaning() {
    let files = [
        ("check.h", include_str!("../programs/check.h")),
        ("fused.c", include_str!("targets/fused.c")),
    ];
    for &target in Target::ALL {
        let bench = Bench::new(target, &files);
        // No stack holds the second depth, unless the calls are jumps.
        for build in ["-O1 -DDEPTH=10", "-O2 -DDEPTH=4000000"] {
            bench.plumbcc(&format!("{build} -D__plumb_exit=exit fused.c -o program -lm"));
            assert_eq!(bench.start(build), "");
        }
    }
}

#[test]
fn inline_assembly_works_as_with_gcc() {
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("asm.c", include_str!("targets/asm.c"))]);
        bench.gcc("-O1 -w asm.c -o program");
        assert_eq!(bench.start("gcc"), "");
        bench.plumbcc("-O0 --emit=ir asm.c -o asm.pir");
        for build in ["-O0 asm.c", "-O1 asm.c", "-O2 asm.c", "-O0 asm.pir", "-O2 asm.pir"] {
            bench.plumbcc(&format!("{build} -o program"));
            assert_eq!(bench.start(build), "", "{build} for {target:?}");
        }
    }
}

#[test]
fn threads_share_atomics_and_not_thread_locals_across_libraries() {
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("threads.c", include_str!("targets/threads.c"))]);
        bench.gcc("-O2 -fPIE -fcommon -DPART=2 -c threads.c -o theirs.o");
        for (ours, library) in [("-O0", "-O2 -c"), ("-O2", "-O0 -S")] {
            let file = if library.ends_with('S') { "library.s" } else { "library.o" };
            bench.plumbcc(&format!(
                "{library} -fPIC -fvisibility=hidden -DPART=3 threads.c -o {file}"
            ));
            bench.plumbcc(&format!("-shared {file} -o library.so"));
            bench.plumbcc(&format!(
                "{ours} -fcommon -DPART=1 threads.c theirs.o -rdynamic -latomic -o program"
            ));
            assert_eq!(bench.start(ours), "done\n");
        }
    }
}

#[test]
fn threads_and_linkage_work_from_memory() {
    let target = Target::ALL.iter().find(|it| it.name() == std::env::consts::ARCH).unwrap();
    let part = |number| format!("#define PART {number}\n#include \"threads.c\"\n");
    let files =
        [("threads.c", include_str!("targets/threads.c")), ("1.c", &part(1)), ("2.c", &part(2))];
    let bench = Bench::new(*target, &files);
    bench.plumbcc("-O1 -shared -fPIC -fvisibility=hidden -DPART=3 threads.c -o library.so");
    let libatomic = bench.gcc("-print-file-name=libatomic.so");
    for engine in ["", "--interp"] {
        let arguments = format!("run {engine} -O2 -fcommon 1.c 2.c {libatomic}");
        assert_eq!(bench.run(env!("CARGO_BIN_EXE_plumbcc"), &arguments), "done\n");
    }
}

#[test]
fn a_program_for_a_recent_gcc_prints_the_same() {
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("a.c", include_str!("hosted/as_gcc.c"))]);
        bench.gcc("a.c -o program -lm");
        let expected = bench.start("gcc");
        assert_eq!(bench.plumbcc("-O1 -Wall a.c -o program -lm"), "");
        assert_eq!(bench.start("-O1"), expected);
    }
}

#[test]
fn intrinsics_give_what_the_processor_does() {
    let files = [("a.c", include_str!("targets/intrinsics.c"))];
    let (native, instructions) = (Bench::new(Target::X86_64, &files), "-msse4.2 -maes -mpclmul");
    native.gcc(&format!("-w {instructions} a.c -o program"));
    let expected = native.start("gcc");
    let compare = |printed: String, build: &str| {
        assert_eq!(printed.lines().count(), expected.lines().count(), "{build}");
        printed
            .lines()
            .zip(expected.lines())
            .for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{build}"));
    };
    compare(native.run(env!("CARGO_BIN_EXE_plumbcc"), "run --interp a.c"), "the interpreter");
    for (target, flags) in [
        (Target::X86_64, instructions),
        (Target::X86_64, "-O2"),
        (Target::Aarch64, "-O1"),
        (Target::Riscv64, "-O0"),
    ] {
        let bench = Bench::new(target, &files);
        bench.plumbcc(&format!("{flags} a.c -o program"));
        compare(bench.start(flags), &format!("{target:?} {flags}"));
    }
}

#[test]
fn segments_are_reached_as_with_gcc() {
    let files = [
        ("check.h", include_str!("../programs/check.h")),
        ("a.c", include_str!("targets/segments.c")),
    ];
    let bench = Bench::new(Target::X86_64, &files);
    bench.gcc("-O1 -w -D__plumb_exit=exit a.c -o program");
    assert_eq!(bench.start("gcc"), "");
    for level in ["-O0", "-O1", "-O2"] {
        bench.plumbcc(&format!("{level} -D__plumb_exit=exit a.c -o program"));
        assert_eq!(bench.start(level), "");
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
