//! Nothing that the compiler, Unicorn, the user or the disk does loses a hunt's work.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use plumb_oracle::{Finding, Summary};
use serde_json::{Value, json};

use crate::blame::program;
use crate::groups::HUNT;
use crate::support::{Ran, Workspace, results};

/// The `fatal-` faults strike at the remainder or at the large constant.
const FATAL: &str = "%wide = sext i32 %x to i64
  %rest = srem i64 1000, %wide
  %product = mul i64 %rest, 5000000011
  %result = trunc i64 %product to i32";

/// Checks a program that sets off `fault` between two that do not.
fn assert_survives(fault: &str, expected: [&str; 3]) {
    let workspace = Workspace::new();
    workspace.write("good.pir", &program("%result = add i32 %x, 1"));
    workspace.write("bad.pir", &program(FATAL));
    let flags = format!("--plant {fault} --jobs 1 --json");
    let summary =
        workspace.run(&format!("plumb check good.pir bad.pir good.pir {flags}")).summary(1);
    assert_eq!(summary["runs"]["riscv64-O2"], 2);
    let [finding] = &summary["findings"].as_array().unwrap()[..] else { panic!("{summary}") };
    assert_eq!(json!(["kind", "symptom", "blame"].map(|field| &finding[field])), json!(expected));
    if !finding["pass_run"].is_null() {
        let before = format!("plumb-findings/{}/before.txt", finding["id"].as_str().unwrap());
        assert!(workspace.read(&before.into()).contains("srem i64"));
    }
}

#[test]
fn an_abort_is_a_finding() {
    assert_survives("fatal-abort", ["crash", "compiler: abort", "gvn"]);
}

#[test]
fn a_stack_overflow_is_a_finding() {
    assert_survives("fatal-recursion", ["crash", "compiler: stack-overflow", "ssa"]);
}

#[test]
fn an_endless_loop_is_a_finding() {
    assert_survives("fatal-loop --time-limit 1s", ["hang", "compiler: timed-out", "sccp"]);
}

#[test]
fn a_runaway_allocation_is_a_finding() {
    assert_survives(
        "fatal-allocation --memory-limit 200",
        ["crash", "compiler: too-much-memory", "dce"],
    );
}

#[test]
fn a_crash_inside_unicorn_is_a_finding() {
    assert_survives("fatal-emulator", ["crash", "emulator: abort", "emulator"]);
}

#[test]
fn a_hunt_reduces_a_program_that_kills_the_compiler() {
    let workspace = Workspace::new();
    let hunt = "plumb hunt --seed 1 --count 60 --size 20 --generator ir --targets x86_64 --json";
    let summary = workspace.run(&format!("{hunt} --plant fatal-abort")).summary(1);
    assert_eq!(summary["programs"], 60);
    let reduced = workspace.read(&summary["findings"][0]["reduced"]);
    assert!(reduced.contains("srem i64") && reduced.lines().count() <= 15, "{reduced}");
}

/// Starts an endless hunt in a process group of its own, and waits until it has saved a finding.
fn hunt_until_found(workspace: &Workspace) -> Child {
    let mut command = workspace.command(&format!("{HUNT} --time 10m --jobs 2 --out out"));
    let mut hunt =
        command.process_group(0).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !Summary::load(&workspace.path("out")).is_ok_and(|summary| !summary.groups.is_empty()) {
        assert_eq!(hunt.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    hunt
}

fn assert_resumes(workspace: &Workspace) {
    let saved = Summary::load(&workspace.path("out")).unwrap();
    assert_eq!(saved.damaged, []);
    let count = saved.programs + 20;
    let hunt = |flags: &str| workspace.run(&format!("{HUNT} --count {count} {flags}"));
    let resumed = hunt("--out out --resume");
    assert!(resumed.errors.contains(&format!("resuming after {} programs", saved.programs)));
    assert_eq!(results(&resumed.summary(1)), results(&hunt("--out whole").summary(1)));
    assert_eq!(Finding::load_all(&workspace.path("out")).unwrap().len(), 1);
}

#[test]
fn control_c_ends_with_a_summary() {
    let workspace = Workspace::new();
    let hunt = hunt_until_found(&workspace);
    let group = format!("kill -s INT -- -{}", hunt.id());
    assert!(Command::new("bash").args(["-c", &group]).status().unwrap().success());
    let summary = Ran::from(hunt.wait_with_output().unwrap()).summary(1);
    assert_eq!(summary["findings"].as_array().unwrap().len(), 1);
    assert_eq!(summary["programs"], Summary::load(&workspace.path("out")).unwrap().programs);
    assert_resumes(&workspace);
}

#[test]
fn a_killed_hunt_resumes_to_the_same_totals() {
    let workspace = Workspace::new();
    let mut hunt = hunt_until_found(&workspace);
    hunt.kill().unwrap();
    hunt.wait().unwrap();
    assert_resumes(&workspace);
    let other = workspace.run(&format!("{HUNT} --out out --resume --shard 1/2"));
    other.assert_refused("it needs the flags of `plumb hunt --generator");
}

#[test]
fn a_write_that_fails_half_way_loses_nothing() {
    let workspace = Workspace::new();
    let before = workspace.run(&format!("{HUNT} --count 30 --out out")).summary(1);
    // Beyond a limit on the size of files, a write stops short just as it does on a full disk.
    let line = HUNT.replacen("plumb", env!("CARGO_BIN_EXE_plumb"), 1);
    let script = format!("trap '' XFSZ; ulimit -f 4; exec {line} --count 60 --out out --resume");
    let full = Command::new("bash").args(["-c", &script]).current_dir(workspace.path("")).output();
    Ran::from(full.unwrap()).assert_refused("File too large");
    let kept = Summary::load(&workspace.path("out")).unwrap().json();
    assert_eq!(results(&serde_json::from_str::<Value>(&kept).unwrap()), results(&before));
    assert_resumes(&workspace);
}

#[test]
fn a_damaged_finding_is_named_and_the_hunt_resumes() {
    let workspace = Workspace::new();
    let hunt = format!("{HUNT} --count 30 --out out");
    let before = workspace.run(&hunt).summary(1);
    let damaged = format!("out/{}/finding.json", before["findings"][0]["id"].as_str().unwrap());
    workspace.write(&damaged, "{\"version\": 1, \"id\"");
    let resumed = workspace.run(&format!("{hunt} --resume"));
    assert!(resumed.errors.contains(&format!("cannot read {damaged}")), "{}", resumed.errors);
    assert_eq!(results(&resumed.summary(1)), results(&before));
    let all = Finding::load_all(&workspace.path("out")).unwrap();
    assert_eq!(all.iter().map(|(_, finding)| finding.is_ok()).collect::<Vec<_>>(), [false, true]);
}
