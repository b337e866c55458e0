//! What a release stored must open in every later one. The samples in `tests/formats` never change.

use std::fs;

use plumb_compiler::Target;
use plumb_oracle::{Case, CaseFile, Examiner, Ladder, Summary, Verdict};

use crate::support::Workspace;

const FINDING: &str = "9e86d50b";
const FAULTS: &str = "--targets riscv64 --levels O2 --plant unsigned-division,select-boundary";

fn version_1() -> Workspace {
    let workspace = Workspace::new();
    workspace.copy_in("tests/formats/1", "");
    workspace
}

#[test]
fn ir_text_still_means_the_same() {
    let workspace = version_1();
    let mut case = Case::new(vec![CaseFile::read(&workspace.path("program.pir")).unwrap()]);
    let output = fs::read_to_string(workspace.path("program.expected")).unwrap();
    case.expected = vec![(Target::X86_64, output)];
    let examination = Examiner::new().examine(&case, &Ladder::default()).unwrap();
    assert_eq!(examination.verdict, Verdict::Agreed);
}

#[test]
fn a_finding_is_still_reported_and_run() {
    let workspace = version_1();
    let summary = Summary::load(&workspace.path("hunt")).unwrap();
    assert!(summary.damaged.is_empty() && summary.groups.len() == 1);
    let page = workspace.run("plumb report hunt -o -").output;
    assert!(page.contains(FINDING) && page.contains("33529469"), "{page}");
    let command = format!("plumb check hunt/{FINDING} --levels O0 --json");
    assert_eq!(workspace.run(&command).summary(0)["compared"], 1);
}

#[test]
fn a_hunt_still_resumes() {
    let flags = format!("--generator c --size 10 {FAULTS} --no-corpus --no-reduce --json");
    let resumed = version_1().run(&format!("plumb hunt --out hunt --resume --count 9 {flags}"));
    let summary = resumed.summary(1);
    assert_eq!((&summary["programs"], &summary["seed"]), (&9.into(), &4.into()));
    assert!(summary["findings"].as_array().unwrap().iter().any(|it| it["id"] == FINDING));
}

#[test]
fn a_corpus_entry_still_replays() {
    let replay = version_1().run("plumb corpus replay --json").summary(0);
    assert_eq!(replay["entries"][0]["standing"], "fixed");
}
