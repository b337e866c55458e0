//! The `plumbcc` binary, as a build system uses it.

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// Prints its last argument with the value of `@answer`, and exits with the number of arguments.
const MAIN: &str = r#"pir 1
declare function @printf
declare function @answer
data local readonly @format { "%s %d\n\00" }
function i32 @main(i32 %count, ptr %words) {
  %wide = sext i32 %count to i64
  %size = mul i64 %wide, 8
  %end = ptradd ptr %words, %size
  %last = load ptr [%end-8]
  %value = call i32 @answer()
  call i32 @printf(ptr @format, ..., ptr %last, i32 %value)
  return %count
}
"#;
const ANSWER: &str = "pir 1\nfunction i32 @answer() {\n %r = mul i32 6, 7\n return %r\n}\n";

struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(TempDir::with_prefix("plumb é ").unwrap());
        for (name, text) in [("main.pir", MAIN), ("answer.pir", ANSWER)].iter().chain(files) {
            fs::write(project.0.path().join(name), text).unwrap();
        }
        project
    }

    fn start(&self, program: &str, arguments: &str) -> Output {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap()
    }

    fn plumbcc(&self, arguments: &str) -> Output {
        self.start(env!("CARGO_BIN_EXE_plumbcc"), arguments)
    }

    /// Standard output, then standard error.
    #[track_caller]
    fn succeeds(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.plumbcc(arguments);
        let text = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert!(status.success(), "{arguments}: {text}");
        text
    }

    #[track_caller]
    fn fails(&self, arguments: &str, expected: &str) {
        let output = self.plumbcc(arguments);
        let text = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{arguments}: {text}");
        assert!(text.contains(expected), "{arguments}: {text}");
    }

    #[track_caller]
    fn builds_a_working_program(&self, arguments: &str) {
        assert_eq!(self.succeeds(arguments), "");
        assert_answers(self.start("env", "./a.out one two"));
        fs::remove_file(self.0.path().join("a.out")).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read(self.0.path().join(name)).ok().map(|it| String::from_utf8_lossy(&it).into())
    }
}

#[track_caller]
fn assert_answers(output: Output) {
    assert_eq!((output.status.code(), &*output.stdout), (Some(3), &b"two 42\n"[..]), "{output:?}");
}

#[test]
fn every_kind_of_executable_runs() {
    let project = Project::new(&[]);
    for flags in ["", "-O1 -no-pie", "-O2 -static", "-static-pie", "-pthread -rdynamic -s -lm"] {
        project.builds_a_working_program(&format!("main.pir answer.pir {flags}"));
    }
}

#[test]
fn objects_assembly_and_libraries_link() {
    let project = Project::new(&[]);
    project.succeeds("-c main.pir answer.pir");
    project.builds_a_working_program("main.o answer.o");
    project.succeeds("-S -O2 answer.pir");
    project.builds_a_working_program("main.o answer.s");
    assert!(project.start("ar", "rcs libstatic.a answer.o").status.success());
    project.builds_a_working_program("main.o -L. -l static");
    project.succeeds("-shared -fPIC answer.pir -o libshared.so");
    project.builds_a_working_program("main.o -L . -lshared -Wl,-rpath,$ORIGIN");
    project.succeeds("-r main.o answer.o -o both.o");
    project.builds_a_working_program("both.o");
}

#[test]
fn each_cross_toolchain_is_found() {
    let source = "#if __aarch64__\n#define SET mov w0,\n#else\n#define SET li a0,\n#endif\n\
        .globl main\nmain: SET STATUS\nret\n.section .note.GNU-stack,\"\",@progbits\n";
    let project = Project::new(&[("main.S", source)]);
    for target in ["aarch64", "riscv64"] {
        for mode in ["-pie", "-static"] {
            project.succeeds(&format!("--target={target}-linux-gnu -DSTATUS=9 {mode} main.S"));
            let arguments = format!("-L /usr/{target}-linux-gnu a.out");
            assert_eq!(project.start(&format!("qemu-{target}"), &arguments).status.code(), Some(9));
        }
    }
}

#[test]
fn run_calls_main_in_memory() {
    let project = Project::new(&[("exit.pir", &ANSWER.replace("answer", "main"))]);
    assert_answers(project.plumbcc("run -O2 main.pir answer.pir -lm -- -c two"));
    project.succeeds("-shared answer.pir -o libanswer.so");
    assert_answers(project.plumbcc("run main.pir -L. -lanswer -- @one two"));
    assert_answers(project.plumbcc("run main.pir libanswer.so -- one two"));
    assert_eq!(project.plumbcc("run --interp exit.pir").status.code(), Some(42));
    project.fails("run main.pir", "undefined reference to 'answer'");
    project.fails("run answer.pir", "no 'main'");
    project.fails("run main.pir -labsent", "libabsent.so");
}

#[test]
fn interpreted_code_and_the_c_library_call_each_other() {
    let stuck = "int main(int count, char **words) { return 1 / (count - 1); }";
    let project = Project::new(&[("a.c", include_str!("hosted/callbacks.c")), ("stuck.c", stuck)]);
    for flags in ["", "--interp", "--interp -O2"] {
        let ran = project.plumbcc(&format!("run {flags} a.c -- word"));
        let printed = String::from_utf8_lossy(&ran.stdout);
        assert_eq!(printed, "-1 1 1.5 word 7\n3 p 2\nescaped\ncaught\ncaught\nend\n", "{ran:?}");
        assert_eq!(ran.status.code(), Some(3));
    }
    let stopped = project.plumbcc("run --interp stuck.c");
    assert!(String::from_utf8_lossy(&stopped.stderr).contains("bad-division"), "{stopped:?}");
}

#[test]
fn c_builds_and_runs_against_the_c_library() {
    let source = "#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
        static char *last;\nstatic void bye(void) { fprintf(stdout, \"%s %g\\n\", last, cbrt(74088)); }\n\
        int main(int count, char **words) { last = words[count - 1]; atexit(bye); return count; }\n";
    let project = Project::new(&[("a.c", source), ("bad.c", "int x = y;\n")]);
    project.builds_a_working_program("-O1 -MD a.c -o a.out -lm");
    assert!(project.read("a.d").unwrap().starts_with("a.out: a.c /usr/include/"));
    project.succeeds("-E a.c -o a.i");
    assert_answers(project.plumbcc("run a.i -- one two"));
    project.fails("-fsyntax-only a.c bad.c", "bad.c:1:9: error:");
}

#[test]
fn preprocessing_follows_the_flags() {
    let project = Project::new(&[
        ("a.c", "A B C __STDC_VERSION__\n"),
        ("first.h", "#define C 3\n"),
        ("flags", "\u{feff}-P '-DA=1 + 1'\r\n@more"),
        ("more", "-Wp,-DB,-UB -include first.h -std=c99"),
        ("again", "@again"),
    ]);
    assert_eq!(project.succeeds("-E @flags a.c").trim(), "1 + 1 B 3 199901L");
    assert!(project.succeeds("-E -dM -fPIC -x c /dev/null").contains("#define __PIC__ 2\n"));
    project.fails("@again", "includes itself");
}

#[test]
fn make_rules_list_the_headers() {
    let source = "#include \"my $file.h\"\n#include <errno.h>\n";
    let project = Project::new(&[("a.c", source), ("b.c", ""), ("my $file.h", "")]);
    assert_eq!(project.succeeds("-MM a.c b.c"), "a.o: a.c my\\ $$file.h\nb.o: b.c\n");
    assert!(project.succeeds("-M a.c").contains("/usr/include/errno.h"));
    project.succeeds("-E -MMD -MP -MT out -MF rules a.c");
    assert_eq!(project.read("rules").unwrap(), "out: a.c my\\ $$file.h\nmy\\ $$file.h:\n");
}

#[test]
fn an_error_leaves_no_output_and_harms_no_input() {
    let project = Project::new(&[("bad.pir", "pir 1\nnonsense\n"), ("bad.o", "stale")]);
    project.fails("-c bad.pir answer.pir", "bad.pir:2:1: error:");
    assert!(project.read("bad.o").is_none() && project.read("answer.o").is_some());
    project.fails("main.pir", "undefined reference to `answer'");
    assert_eq!(project.read("a.out"), None);
    project.fails("-c answer.pir -o ./answer.pir", "would overwrite");
    assert_eq!(project.read("answer.pir").unwrap(), ANSWER);
    project.fails("-c answer.pir -o /dev/full", "No space left");
}

#[test]
fn flags_that_would_change_the_meaning_are_errors() {
    let project = Project::new(&[]);
    for flag in ["-fshort-wchar", "-ftrapv", "-m32", "-fsanitize=address", "--frobnicate"] {
        project.fails(&format!("-c answer.pir {flag}"), flag);
    }
    let harmless = "-g3 -Wall -Wextra -fwrapv -fno-strict-aliasing -m64 -pipe -ffunction-sections";
    assert_eq!(project.succeeds(&format!("-c answer.pir {harmless}")), "");
    assert!(project.succeeds("-c answer.pir -fstack-protector").contains("no effect"));
    project.fails("", "no input files");
    project.fails("answer.pir -o", "must be followed by a value");
    project.fails("absent.c", "cannot read 'absent.c'");
    project.fails("-c main.pir answer.pir -o x.o", "several files");
    project.fails("--target=mips main.pir", "unknown target 'mips'");
    project.fails("-c -O2 --disable-pass=absent main.pir", "absent");
}

#[test]
fn flags_choose_the_dialect() {
    let source = "#include <limits.h>
        enum small { ONE }; struct inner { int a; }; struct outer { struct inner; };
        _Static_assert((char)-1 == CHAR_MAX && sizeof(enum small) == 1, \"\");
        int a??(sizeof((struct outer){}.a)??); char *file = __FILE__;
        extern inline int replaced(void) { return 1; } int replaced(void) { return 2; }\n";
    let project = Project::new(&[("a.c", source), ("b.c", "#include \"made.h\"\n")]);
    let flags =
        ["-funsigned-char", "-fshort-enums", "-fms-extensions", "-trigraphs", "-fgnu89-inline"];
    let all = flags.join(" ");
    assert_eq!(project.succeeds(&format!("--compile a.c --std gnu11 --output=b.o {all}")), "");
    for flag in flags {
        project.fails(&format!("-c a.c {}", all.replace(flag, "")), "error");
    }
    assert!(project.succeeds("-E -P ./a.c -ffile-prefix-map=.=/src").contains("= \"/src/a.c\";"));
    assert_eq!(project.succeeds("-MM -MG b.c"), "b.o: b.c made.h\n");
}

#[test]
fn flags_choose_warnings_by_group_and_by_name() {
    let source = "int *p = 1;\nint f(int a, unsigned b, int c) { int d; if (a < b); { int a = 0; return a; } }\n";
    let project = Project::new(&[("a.c", source)]);
    for (flags, expected) in [
        ("", "int-conversion"),
        ("-w -Wall", ""),
        ("-Wno-int-conversion -Wall -Wshadow", "shadow unused-variable"),
        ("-W -Wall", "int-conversion sign-compare empty-body unused-parameter unused-variable"),
        ("-Wno-unused -Wall -Wextra -Wno-empty-body", "int-conversion sign-compare"),
        ("-Wunused-variable -Wno-unused", "int-conversion unused-variable"),
    ] {
        let text = project.succeeds(&format!("-fsyntax-only a.c {flags}"));
        let given: Vec<_> =
            text.lines().filter_map(|it| it.split_once("[-W")?.1.strip_suffix(']')).collect();
        assert_eq!(given.join(" "), expected, "{flags}");
    }
    project.fails("-fsyntax-only -pedantic-errors a.c", "a.c:1:10: error:");
    project.fails("-fsyntax-only -Werror=unused a.c", "error: 'd' is not used");
}

#[test]
fn a_library_can_have_two_versions_of_a_function() {
    let source = "__attribute__((symver(\"answer@OLD\"))) int before(void) { return 1; }
        __attribute__((symver(\"answer@@NEW\"))) int after(void) { return 42; }";
    let project = Project::new(&[("a.c", source), ("map", "OLD {}; NEW {} OLD;")]);
    project.succeeds("-S -fPIC a.c");
    for input in ["a.c", "a.s"] {
        project.succeeds(&format!("-shared {input} -Wl,--version-script=map -o liba.so"));
        project.builds_a_working_program("main.pir -L. -la -Wl,-rpath,$ORIGIN");
        let symbols = String::from_utf8(project.start("nm", "-D liba.so").stdout).unwrap();
        assert!(symbols.contains("answer@OLD") && symbols.contains("answer@@NEW"), "{symbols}");
    }
}

#[test]
fn questions_are_answered() {
    let project = Project::new(&[]);
    assert_eq!(project.succeeds("-dumpmachine --target riscv64"), "riscv64-linux-gnu\n");
    assert!(project.succeeds("--version").starts_with("plumbcc (Plumb) "));
    let macros = Project::new(&[("a.c", "__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__\n")]);
    assert_eq!(macros.succeeds("-E -P a.c").replace(' ', "."), project.succeeds("-dumpversion"));
    assert!(project.succeeds("-v").contains("Target: "));
    assert!(project.succeeds("-print-file-name=crt1.o").ends_with("/crt1.o\n"));
    assert!(project.succeeds("--list-passes").contains("optional"));
}

#[test]
fn the_compiler_shows_its_work() {
    let project = Project::new(&[]);
    assert!(project.succeeds("-O1 --verify --emit=ir answer.pir").contains("return 42"));
    assert!(project.succeeds("-c -O1 --dump=input answer.pir").contains("function i32 @answer"));
    project.fails("-c -O1 --dump=input,absent answer.pir", "no stage called 'absent'");
    let times = project.succeeds("-c -O1 --time=json answer.pir");
    assert!(times.starts_with(r#"{"version":1,"file":"answer.pir","stages":[{"name":"#), "{times}");
    project.fails("-fdiagnostics-color=always absent.c", "\x1b[1;31merror:");
}

#[test]
fn the_examples_in_the_manual_work() {
    let first_block =
        |page: &'static str| page.split("```").nth(1).unwrap().split_once('\n').unwrap().1;
    let project = Project::new(&[
        ("main.c", "int main(void) { return 0; }\n"),
        ("util.c", "int unused;\n"),
        ("fibonacci.pir", first_block(include_str!("../../../docs/ir.md"))),
    ]);
    for line in first_block(include_str!("../../../docs/plumbcc.md")).lines() {
        project.succeeds(line.strip_prefix("plumbcc ").unwrap().split('#').next().unwrap());
    }
    assert!(project.succeeds("run fibonacci.pir").ends_with("\n55\n89\n"));
}
