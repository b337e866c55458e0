//! What the ladder concludes about programs that the compiler gets right.

use std::path::Path;

use plumb_compiler::Target;
use plumb_oracle::{Case, CaseFile, Examiner, Kind, Ladder, Rung, Session, Subject, Verdict};

use crate::support::{Workspace, case, failure, verdict};

#[test]
fn a_reused_engine_runs_the_new_program() {
    // The programs differ in one constant, so old code would fit, and give the wrong status.
    let workspace = Workspace::new();
    let subjects = (0..100).map(|status| {
        let name = format!("{status}.pir");
        workspace.write(&name, &format!("pir 1\nfunction i32 @main() {{\n return {status}\n}}\n"));
        Subject::Files(vec![workspace.path(name)], Case::default())
    });
    let summary =
        Session::new(Ladder::default(), workspace.path("out")).run(subjects, |_, _, _| {}).unwrap();
    assert_eq!((summary.compared, summary.groups.len()), (100, 0));
    let emulator = &serde_json::from_str::<serde_json::Value>(&summary.json()).unwrap()["emulator"];
    assert_eq!(emulator["unconfirmed"], 0, "a fresh engine had to put things right");
    assert!(emulator["identical"].as_u64().unwrap() >= 300, "O1 and O2 make the same bytes");
}

#[test]
fn every_orderly_ending_is_compared() {
    let mut examiner = Examiner::new();
    for (body, ending) in [
        ("return 259;", "exit status 3"),
        ("exit(argc + (argv[1] != 0) + (argv[0][0] == 0));", "exit status 1"),
        ("abort();", "aborted"),
        ("__builtin_trap();", "trapped"),
    ] {
        let text = format!("#include <stdlib.h>\nint main(int argc, char **argv) {{ {body} }}");
        let examination = examiner.examine(&case("end.c", &text), &Ladder::default()).unwrap();
        assert_eq!(examination.verdict, Verdict::Agreed, "{body}");
        assert_eq!(examination.rungs.len(), 6 * Target::ALL.len());
        assert!(
            examination.rungs.iter().all(|rung| rung.ending.as_deref() == Some(ending)),
            "{body}"
        );
    }
}

#[test]
fn every_rung_has_long_jumps_constructors_and_thread_locals() {
    let text = include_str!("../programs/runtime.c");
    let examination =
        Examiner::new().examine(&case("runtime.c", text), &Ladder::default()).unwrap();
    assert_eq!(examination.verdict, Verdict::Agreed);
    assert_eq!(examination.rungs.len(), 6 * Target::ALL.len());
    assert!(examination.rungs.iter().all(|it| it.ending.as_deref() == Some("exit status 42")));
}

#[test]
fn programs_without_a_defined_outcome_are_skipped_with_the_reason() {
    let mut ladder = Ladder::default();
    ladder.fuel = 100_000;
    for (body, reason) in [
        ("int big = 0x7fffffff; return big + 1;", "signed-overflow"),
        ("int unset; return unset;", "uninitialized"),
        ("for (;;) {}", "out-of-fuel"),
        ("return 1 +;", "does-not-compile"),
        ("return getchar();", "does-not-link"),
        ("printf(\"%p\", main);", "library-lacks"),
    ] {
        let text = format!("#include <stdio.h>\nint main(void) {{ {body} }}");
        let verdict = verdict(&case("skip.c", &text), &ladder);
        assert!(matches!(&verdict, Verdict::Skipped(skip) if skip.reason == reason), "{verdict:?}");
    }
}

#[test]
fn ir_whose_va_list_is_too_small_for_one_target_is_no_finding() {
    let text = "pir 1
function i64 @first(i32 %count, ...) {
  slot $list size 32
  slot $copy size 32
  vastart $list
  memcpy $copy, $list, 24
  %address = vaarg i64 $copy
  %value = load i64 [%address]
  return %value
}
function i32 @main() {
  %value = call i64 @first(i32 1, ..., i64 7)
  %status = trunc i64 %value to i32
  return %status
}";
    let [short, whole] = [text, &text.replace("24", "32")]
        .map(|text| Examiner::new().examine(&case("list.pir", text), &Ladder::default()).unwrap());
    assert_eq!((short.verdict, whole.verdict), (Verdict::Agreed, Verdict::Agreed));
    assert_eq!(short.rungs.len() * 3, whole.rungs.len() * 2, "only AArch64 is left out");
}

#[test]
fn an_error_in_a_program_known_to_be_valid_is_a_finding() {
    let mut case = case("valid.c", "int main(void) { return 1 +; }");
    case.valid = true;
    assert_eq!(failure(verdict(&case, &Ladder::default())).signature.kind, Kind::RejectsValid);
}

#[test]
fn each_target_is_held_to_its_own_prediction() {
    let mut case =
        case("char.c", "#include <stdio.h>\nint main(void) { printf(\"%d\", (char)-1); }");
    let outputs = [(Target::X86_64, "-1"), (Target::Aarch64, "255"), (Target::Riscv64, "255")];
    case.expected = outputs.map(|(target, output)| (target, output.to_owned())).to_vec();
    assert_eq!(verdict(&case, &Ladder::default()), Verdict::Agreed);
    case.expected[2].1 = "-1".to_owned();
    let failure = failure(verdict(&case, &Ladder::default()));
    assert_eq!(failure.signature.rung, Rung::Raw(Target::Riscv64));
    assert_eq!(failure.signature.rung.layer(), Some("front-end"));
}

#[test]
fn files_are_linked_together_and_may_replace_the_library() {
    let caller =
        "int toupper(int); static int own = 1; int main(void) { own = toupper(own); return own; }";
    let callee = "static int own = 10; int toupper(int value) { return value + own++; }";
    let mut case = Case::new(vec![CaseFile::new("a.c", caller), CaseFile::new("b.c", callee)]);
    for pair in [false, true] {
        case.pair = pair;
        let examination = Examiner::new().examine(&case, &Ladder::default()).unwrap();
        assert_eq!(examination.verdict, Verdict::Agreed);
        assert_eq!(examination.rungs[0].ending.as_deref(), Some("exit status 11"));
    }
}

#[test]
fn the_guest_library_prints_what_glibc_prints_on_every_rung() {
    let mut with_gcc = Ladder::default();
    with_gcc
        .outside
        .push(plumb_oracle::OutsideCompiler::probe("gcc -w", None, Default::default()).unwrap());
    for name in ["library.c", "printf.c", "wide.c"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(name);
        let case = Case::new(vec![CaseFile::read(&path).unwrap()]);
        assert_eq!(verdict(&case, &Ladder::default()), Verdict::Agreed, "{name}");
        assert_eq!(verdict(&case, &with_gcc), Verdict::Agreed, "{name}");
    }
}
