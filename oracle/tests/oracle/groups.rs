//! One bug gives one group and two give two, whatever the jobs and shards.

use plumb_oracle::{Case, Fault, Ladder, Session, Subject, Summary};
use serde_json::Value;

use crate::blame::{DIVISION, EXTENSION, program};
use crate::support::{Workspace, case, results};

/// What `narrow-shift` gets wrong. Like `division-as-shift`, it is a fault of `algebra`.
const SHIFT: &str = "%wide = sext i32 %x to i64
  %large = mul i64 %wide, 5000000011
  %shifted = ashr i64 %large, 30
  %result = trunc i64 %shifted to i32";
/// What `x86-parity` gets wrong.
const NAN: &str = "%nan = bitcast i32 %x to f32
  %result = cmp feq f32 %nan, 1.0";

pub const HUNT: &str = "plumb hunt --seed 1 --size 20 --generator ir,c --targets x86_64 --levels O0 \
    --plant x86-short-extension --no-reduce --json";

/// Examines and reduces a program for each of `bodies`.
fn examine(faults: &[&str], bodies: &[&str], known: Vec<Case>) -> (Summary, Workspace) {
    let (workspace, mut ladder) = (Workspace::new(), Ladder::default());
    ladder.plant(&faults.iter().map(|name| Fault::from_name(name).unwrap()).collect::<Vec<_>>());
    let mut session = Session::new(ladder, workspace.path("out"));
    (session.reduce, session.known) = (true, known);
    let subjects = bodies.iter().enumerate().map(|(index, body)| {
        let name = format!("{index}.pir");
        workspace.write(&name, &program(body));
        Subject::Files(vec![workspace.path(name)], Case::default())
    });
    (session.run(subjects, |_, _, _| {}).unwrap(), workspace)
}

fn blames(summary: &Summary) -> Vec<(&str, u64)> {
    let groups = summary.groups.iter();
    groups.map(|group| (group.finding.blame.as_deref().unwrap(), group.finding.count)).collect()
}

#[test]
fn a_rare_bug_is_not_buried_under_a_common_one_of_the_same_pass() {
    let bodies = [DIVISION, DIVISION, DIVISION, DIVISION, DIVISION, SHIFT, DIVISION];
    let (summary, workspace) = examine(&["division-as-shift", "narrow-shift"], &bodies, Vec::new());
    assert_eq!(blames(&summary), [("algebra", 6), ("algebra", 1)]);
    assert_eq!(workspace.path("out/.samples").read_dir().unwrap().count(), 2);
    for group in &summary.groups {
        let reduced = std::fs::read_to_string(group.reduced.as_ref().unwrap()).unwrap();
        assert!(!reduced.contains("bystander"), "{reduced}");
    }
}

#[test]
fn two_bugs_of_one_target_are_told_apart_by_their_reduced_programs() {
    let (summary, _) =
        examine(&["x86-short-extension", "x86-parity"], &[EXTENSION, NAN], Vec::new());
    assert_eq!(blames(&summary), [("back-end (x86_64)", 1); 2]);
}

#[test]
fn a_known_bug_does_not_hide_another_of_its_pass() {
    let known = vec![case("open.pir", &program(DIVISION))];
    let (summary, _) = examine(&["division-as-shift", "narrow-shift"], &[SHIFT, DIVISION], known);
    let known: Vec<_> = summary.groups.iter().map(|group| group.finding.known).collect();
    assert_eq!(known, [false, true]);
}

#[test]
fn groups_do_not_depend_on_jobs_or_shards() {
    let workspace = Workspace::new();
    let hunt = |flags: &str| workspace.run(&format!("{HUNT} --count 60 {flags}")).summary(1);
    let whole = hunt("--jobs 1 --out whole");
    let [group] = &whole["findings"].as_array().unwrap()[..] else { panic!("{whole}") };
    assert!(group["count"].as_u64().unwrap() > 4 && group["reduced"].is_null(), "{group}");
    assert_eq!(results(&hunt("--jobs 3 --out parallel")), results(&whole));

    let mut session = Session::new(Ladder::default(), workspace.path("merged"));
    for shard in [2, 1] {
        workspace.run(&format!("{HUNT} --count 60 --shard {shard}/2 --out {shard}"));
        session.earlier.push(workspace.path(shard.to_string()));
    }
    let merged = session.run(std::iter::empty(), |_, _, _| {}).unwrap();
    assert_eq!(results(&serde_json::from_str::<Value>(&merged.json()).unwrap()), results(&whole));
}
