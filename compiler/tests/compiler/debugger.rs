//! Debug information and unwind tables, as gdb reads them. qemu-user runs the program for it.

use std::process::{Command, Stdio};
use std::time::Duration;

use plumb_compiler::Target;

use crate::targets::Bench;

const PROGRAM: &str = include_str!("targets/debugged.c");

/// What gdb prints for `commands`, which are separated by semicolons.
fn debug(bench: &Bench, target: Target, commands: &str) -> String {
    let socket = bench.path("socket");
    let mut emulator = Command::new(format!("qemu-{}", target.name()));
    emulator.arg("-g").arg(&socket).arg(bench.path("program")).stderr(Stdio::null());
    let mut emulator = emulator.spawn().unwrap();
    while !socket.exists() {
        assert!(emulator.try_wait().unwrap().is_none(), "qemu has ended");
        std::thread::sleep(Duration::from_millis(5));
    }
    let script = format!("target remote socket\n{}\nkill\n", commands.replace("; ", "\n"));
    std::fs::write(bench.path("script"), script).unwrap();
    let printed = bench.run("gdb-multiarch", "-nx -batch -x script program");
    emulator.wait().unwrap();
    _ = std::fs::remove_file(socket);
    printed
}

#[track_caller]
fn assert_in_order(printed: &str, wanted: &[&str]) {
    wanted.iter().fold(printed, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its turn in:\n{printed}")).1
    });
}

/// Straight to an object, and through the assembler.
fn builds(bench: &Bench, flags: &str, mut check: impl FnMut()) {
    for (goal, file) in [("-c", "a.o"), ("-S", "a.s")] {
        bench.plumbcc(&format!("{flags} {goal} a.c -o {file}"));
        assert_eq!(bench.plumbcc(&format!("-static {file} -o program")), "");
        check();
    }
}

#[test]
fn variables_can_be_printed_and_lines_stepped_at_o0() {
    let commands = "break a.c:28; continue; print i; print inner; next; next; next; print i; \
        delete; until 30; print i; print square; step; print total; break 14; continue; \
        print room[0]; up; info locals";
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("a.c", PROGRAM)]);
        builds(&bench, "-g -O0", || {
            let wanted = [
                "main () at a.c:28",
                "$1 = 0\n$2 = 8\n26\t",
                "27\t",
                "28\t",
                "$3 = 1\n",
                "$4 = 70\n",
                "\"square\", sides = {11, 13}, colour = GREEN, filled = 1, next = 0x0}",
                "outer (count=11, share=1.5) at a.c:19",
                "$6 = 40\n",
                "middle (count=11) at a.c:14",
                "$7 = 1 ",
                "outer (count=11, share=1.5) at a.c:20",
                "kept = 40",
            ];
            assert_in_order(&debug(&bench, target, commands), &wanted);
        });
    }
}

#[test]
fn optimized_frames_have_lines_and_can_be_unwound_from_every_instruction() {
    // Each instruction from the start of `outer` to the return to `main`.
    let every_step = "break *outer; continue; while !$_caller_is(\"main\", 0); \
        if !$_any_caller_is(\"main\", 3); echo LOST\\n; end; stepi; end";
    for &target in Target::ALL {
        let bench = Bench::new(target, &[("a.c", PROGRAM)]);
        builds(&bench, "-g -O2", || {
            let printed = debug(&bench, target, "break a.c:7; continue; backtrace; next");
            let wanted = [
                "#0", "leaf", "a.c:7", "middle", "a.c:14", "outer", "a.c:20", "main", "a.c:30",
                "8\t",
            ];
            assert_in_order(&printed, &wanted);
        });
        for level in ["-O0", "-O2"] {
            bench.plumbcc(&format!("{level} -static a.c -o program"));
            let printed = debug(&bench, target, every_step);
            assert!(!printed.contains("LOST") && printed.contains("in leaf"), "{printed}");
        }
    }
}

#[test]
fn debug_information_leaves_optimized_code_as_it_is() {
    let bench = Bench::new(Target::X86_64, &[("a.c", include_str!("targets/both_sides.c"))]);
    for level in ["-O1", "-O2"] {
        let [plain, described] = ["-g0", "-g"].map(|flag| {
            bench.plumbcc(&format!("{level} {flag} -c a.c -o a.o"));
            bench.run("x86_64-linux-gnu-objdump", "-dr a.o")
        });
        assert!(plain == described, "{level}");
    }
}
