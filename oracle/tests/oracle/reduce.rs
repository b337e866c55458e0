//! The reducer: what it leaves of C and IR, and how `plumb reduce` treats the user's files.

use std::fs;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::os::unix::fs::PermissionsExt;
use std::sync::Arc;

use plumb_compiler::interpret::{self, Ending, Engine, Settings, Unit};
use plumb_compiler::{Extension, Level, Module, Target};
use plumb_oracle::{Case, CaseFile, Ladder, Progress, Reducer};

use crate::support::{Workspace, case, failure, verdict};

fn text(file: &CaseFile) -> &str {
    str::from_utf8(&file.text).unwrap()
}

const LOOP: &str = "pir 1
data @table { i32 -64, 5, 6, 7 }
data @idle { i64 1, 2 }
function local i32 @shift(i32 %value, i64 %spare, i32 %count) {
  branch eq i32 %count, 0, same, other
same:
  return %value
other:
  %result = ashr i32 %value, %count
  return %result
}
function i32 @main() {
  slot $sum size 4
entry:
  store i32 [$sum], 0
  jump head
head:
  %index = phi i32 [entry: 0, tail: %next]
  switch i32 %index, work [1: tail, 7: done]
work:
  %first = load i32 [@table]
  %part = call i32 @shift(i32 %first, i64 9, i32 %index)
  %old = load i32 [$sum]
  %new = add i32 %old, %part
  store i32 [$sum], %new
  store i64 [@idle+8], 3
  jump tail
tail:
  %next = add i32 %index, 1
  branch slt i32 %next, 4, head, done
done:
  %total = load i32 [$sum]
  return %total
}
";

fn exit_status(text: &str) -> Option<i32> {
    let unit = Unit::new(Module::parse("a.pir", text.as_bytes()).ok()?).ok()?;
    let mut settings = Settings::new(Target::X86_64);
    settings.fuel = 10_000;
    match interpret::run(Engine::Checked, &[&unit], &settings).ok()?.ending {
        Ending::Exit(status) => Some(status),
        _ => None,
    }
}

/// Whether a compiler that mixes up the two right shifts would get the program wrong.
fn depends_on_the_shift(files: &[CaseFile]) -> bool {
    let text = text(&files[0]);
    let statuses = exit_status(text).zip(exit_status(&text.replace("ashr", "lshr")));
    statuses.is_some_and(|(right, wrong)| right != wrong)
}

#[test]
fn ir_comes_down_to_the_guilty_instruction_on_any_number_of_threads() {
    for jobs in [1, 2, 7] {
        let mut reducer = Reducer::new();
        reducer.jobs = NonZeroUsize::new(jobs).unwrap();
        let reduction = reducer.reduce(&case("a.pir", LOOP), depends_on_the_shift).unwrap();
        let expected = "pir 1\nfunction i32 @main() {\n  %0 = ashr i32 -1, 1\n  return %0\n}\n";
        assert_eq!(text(&reduction.case.files[0]), expected);
    }
}

#[test]
fn a_stop_gives_the_best_result_so_far() {
    let watcher = |progress: Progress| match text(&progress.files[0]).contains("@idle") {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    let mut reducer = Reducer::new();
    reducer.watcher = Some(&watcher);
    let reduction = reducer.reduce(&case("a.pir", LOOP), depends_on_the_shift).unwrap();
    assert!(!reduction.finished && depends_on_the_shift(&reduction.case.files));
    let result = text(&reduction.case.files[0]);
    assert!(!result.contains("@idle") && result.contains("phi"), "{result}");
}

#[test]
fn text_that_does_not_parse_is_reduced_and_keeps_its_encoding() {
    let source = b"int a; ) \r\n char *s = \"caf\xe9\" ]] while (b) { c; } \r\n @ int d[3];";
    let has_accent = |files: &[CaseFile]| files[0].text.contains(&0xe9);
    let case = Case::new(vec![CaseFile::new("a.c", source)]);
    let result = Reducer::new().reduce(&case, has_accent).unwrap().case.files.remove(0).text;
    assert!(result.len() < 20 && result.contains(&0xe9), "{}", result.escape_ascii());
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    let source =
        format!("int main(void) {{ return {}77{}; }}", "-(".repeat(20_000), ")".repeat(20_000));
    let watcher = |progress: Progress| match progress.tests {
        ..20 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let mut reducer = Reducer::new();
    reducer.watcher = Some(&watcher);
    let reduction = reducer.reduce(&case("a.c", &source), |files| text(&files[0]).contains("77"));
    assert!(reduction.unwrap().case.files[0].text.len() < source.len() * 2);
}

/// Turns x86's `movsx` of a byte into `movzx`.
struct LostSign;

impl Extension for LostSign {
    fn edit_code(&self, _: Target, _: Level, code: &mut [u8], starts: &[u32]) {
        for &start in starts {
            if let [0x0f, opcode @ 0xbe, ..] | [0x40..=0x4f, 0x0f, opcode @ 0xbe, ..] =
                &mut code[start as usize..]
            {
                *opcode = 0xb6;
            }
        }
    }
}

#[test]
fn a_miscompiled_pair_stays_one_with_the_same_failure() {
    let shared =
        "struct S { double spare; signed char used[2]; };\nlong f(int, struct S, float);\n";
    let caller = "#include <stdio.h>\nint main(void) {\n struct S s = {1.5, {3, -4}};\n\
        for (int i = 0; i < 2; i++) printf(\"%ld\\n\", f(i, s, 2));\n return 0;\n}\n";
    let callee =
        "long f(int i, struct S s, float x) {\n if (x > 9) return 1;\n return s.used[i];\n}\n";
    let files = [("a.c", caller), ("b.c", callee)];
    let mut case =
        Case::new(files.map(|(name, text)| CaseFile::new(name, [shared, text].concat())).into());
    case.pair = true;
    let mut ladder = Ladder::default();
    ladder.targets = vec![Target::X86_64];
    ladder.extension = Some(Arc::new(LostSign));
    let signature = failure(verdict(&case, &ladder)).signature;
    let reduction = Reducer::new().reduce_failure(&case, &ladder, &signature).unwrap();
    assert_eq!(failure(verdict(&reduction.case, &ladder)).signature, signature);
    let result: String = reduction.case.files.iter().map(text).collect();
    assert!(reduction.case.lines() <= 10 && !result.contains("double"), "{result}");
    assert_eq!(reduction.caveats, [""; 0]);
}

fn with_script(script: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("test.sh", &format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(workspace.path("test.sh"), PermissionsExt::from_mode(0o755)).unwrap();
    workspace
}

#[test]
fn a_script_decides_and_headers_are_taken_in() {
    let workspace =
        with_script("tcc -Werror -c bug.c && grep -q 12345 bug.c || grep -q SECRET bug.c");
    workspace
        .write("own.h", "#define SECRET 12345\ntypedef long big;\nbig spare(big x) { return x; }");
    let source = "#include <stdio.h>\n#include \"own.h\"\nint main(void) { big x = SECRET; puts(\"\"); return x; }";
    workspace.write("bug.c", source);
    let ran = workspace.run("plumb reduce bug.c --test ./test.sh -o small.c");
    assert_eq!(ran.status, 0, "{}", ran.errors);
    let result = fs::read_to_string(workspace.path("small.c")).unwrap();
    assert_eq!(result, "int main(void) {\n  int a = 12345;\n}\n");
    assert_eq!(fs::read_to_string(workspace.path("bug.c")).unwrap(), source);
}

#[test]
fn an_interrupt_saves_the_best_result() {
    let workspace = with_script(
        "grep -q keep a.c || exit 1\ngrep -q spare a.c || ! mkdir $0.once || kill -INT $PPID",
    );
    workspace
        .write("a.c", "int spare;\nint main(void) { int keep = 1; if (keep) return keep + 2; }\n");
    let ran = workspace.run("plumb reduce a.c --test ./test.sh -o small.c --jobs 1");
    assert!(ran.errors.starts_with("interrupted"), "{}", ran.errors);
    let result = fs::read_to_string(workspace.path("small.c")).unwrap();
    assert!(result.contains("keep + 2") && !result.contains("spare"), "{result}");
}

#[test]
fn bad_usage_is_refused_before_anything_is_written() {
    let workspace = with_script("echo no such luck >&2; exit 3");
    workspace.write("a.c", "int a;\n");
    std::os::unix::fs::symlink("a.c", workspace.path("link.c")).unwrap();
    for output in ["a.c", "link.c", ".", "test.sh"] {
        let ran = workspace.run(&format!("plumb reduce a.c --test ./test.sh -o {output}"));
        ran.assert_refused("never overwritten");
    }
    workspace.run("plumb reduce a.c --test ./test.sh -o b.c").assert_refused("no such luck");
    workspace.run("plumb reduce a.c --test ./absent -o b.c").assert_refused("cannot start");
    workspace.run("plumb reduce absent.c -o b.c").assert_refused("cannot read");
    workspace.write("good.c", "int main(void) { return 0; }");
    workspace.run("plumb reduce good.c --targets x86_64 -o b.c").assert_refused("does not fail");
    assert!(!workspace.path("b.c").exists());
}
