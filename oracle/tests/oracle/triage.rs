//! `plumb triage`, and the recipes that spread a hunt over shards.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::corpus::HALVES;
use crate::support::Workspace;

/// Each fault shows in about a quarter of the programs, so the tests do not depend on the seed.
const HUNT: &str = "--seed 5 --generator ir --targets x86_64 --levels O2";
const FAULTS: &str = "--plant lost-copy,x86-short-extension";

/// All of a summary that does not depend on the clock or the folder.
fn essence(summary: &Value) -> Value {
    let finding = |it: &Value| {
        json!(["id", "kind", "blame", "configs", "count", "origin"].map(|key| &it[key])).to_string()
    };
    let mut findings: Vec<_> =
        summary["findings"].as_array().unwrap().iter().map(finding).collect();
    findings.sort();
    let totals = ["seed", "programs", "compared", "skipped", "lines", "runs", "exercised"];
    json!([totals.map(|key| &summary[key]), findings])
}

fn shell(workspace: &Workspace, script: &str) -> Output {
    let binaries = Path::new(env!("CARGO_BIN_EXE_plumb")).parent().unwrap();
    Command::new("bash")
        .args(["-c", script])
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .env("BIN", binaries)
        .env("PARALLEL_HOME", workspace.path(""))
        .env("ROOT", Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))
        .current_dir(workspace.path(""))
        .output()
        .unwrap()
}

fn stored(workspace: &Workspace, name: &str) -> Value {
    serde_json::from_slice(&fs::read(workspace.path(name)).unwrap()).unwrap()
}

#[test]
fn shards_of_gnu_parallel_merge_into_the_whole_hunt() {
    let workspace = Workspace::new();
    let flags = format!("--count 40 {HUNT} {FAULTS} --no-reduce");
    let whole = workspace.run(&format!("plumb hunt {flags} --out whole --json")).summary(1);
    assert!(whole["findings"].as_array().unwrap().len() > 1, "{whole}");

    let manual = include_str!("../../../docs/nightly.md");
    let recipe = manual.split("```sh\n").find(|block| block.starts_with("parallel plumb")).unwrap();
    let recipe = recipe.split("```").next().unwrap().replace("--seed 7 --count 20000", &flags);
    let ran = shell(&workspace, &recipe.replace("--out merged", "--out merged --no-reduce"));
    assert!(workspace.path("merged/report.html").exists(), "{ran:?}");
    assert_eq!(essence(&stored(&workspace, "merged/summary.json")), essence(&whole));

    // Neither a path nor a hunt counts twice, and a result can be merged again.
    let again = "plumb triage shards shards/1 copy --out again --no-reduce --json";
    shell(&workspace, "cp -r shards/2 copy");
    assert_eq!(essence(&workspace.run(again).summary(1)), essence(&whole));
    let twice = workspace.run("plumb triage again --out twice --no-reduce --json").summary(1);
    assert_eq!(essence(&twice), essence(&whole));
}

#[test]
fn the_nightly_script_merges_its_shards_and_reports() {
    let workspace = Workspace::new();
    workspace.write("halves.c", HALVES);
    assert_eq!(workspace.run("plumb corpus add halves.c").status, 0);
    let nightly = |flags: &str| {
        let ran = shell(&workspace, &format!("\"$ROOT\"/ci/nightly --corpus corpus {flags}"));
        (ran.status.code().unwrap(), String::from_utf8_lossy(&ran.stderr).into_owned())
    };
    let hunt =
        "--fuzz 0 --no-projects --seed 9 --count 4 -- --generator ir --size 10 --targets x86_64";
    for flags in ["--out whole", "--out 1 --shard 1/2", "--out 2 --shard 2/2"] {
        let (status, errors) = nightly(&format!("{flags} {hunt}"));
        assert_eq!(status, 0, "{errors}");
    }
    workspace.write("corpus/halves.c", &stored_text(&workspace).replace("-7", "-9"));
    assert_eq!(nightly("--merge 1 2 --out merged").0, 1);
    let [whole, merged] = ["whole", "merged"].map(|it| format!("{it}/result/summary.json"));
    assert_eq!(essence(&stored(&workspace, &merged)), essence(&stored(&workspace, &whole)));
    let summary = fs::read_to_string(workspace.path("merged/result/summary.md")).unwrap();
    assert!(summary.starts_with("# Plumb: No findings, 1 regression\n"), "{summary}");
    for flags in ["--out whole", "--time soon", "--merge", "--merge corpus", "--fuzz 99", "--seed"]
    {
        assert_eq!(nightly(flags).0, 2, "{flags}");
    }
}

fn stored_text(workspace: &Workspace) -> String {
    fs::read_to_string(workspace.path("corpus/halves.c")).unwrap()
}

#[test]
fn findings_are_run_with_their_own_flags_unless_others_are_given() {
    let workspace = Workspace::new();
    workspace.write("halves.c", HALVES);
    workspace.run("plumb check halves.c --plant division-as-shift --out in/checked");
    let hunt = format!("plumb hunt --count 20 {HUNT} {FAULTS} --no-reduce --out in/hunt --json");
    let groups = workspace.run(&hunt).summary(1)["findings"].as_array().unwrap().len();
    workspace.write("in/broken/finding.json", "{");

    let ran = workspace.run("plumb triage in --out own --no-reduce --json");
    let own = ran.summary(1);
    assert_eq!(own["findings"].as_array().unwrap().len(), groups + 1, "{own}");
    assert!(ran.errors.contains("in/broken/finding.json"), "{}", ran.errors);

    let fixed = workspace.run("plumb triage in/hunt in/checked --out fixed --levels O2 --json");
    let fixed = fixed.summary(0);
    assert_eq!(fixed["findings"], json!([]));
    assert!(fixed["passing"].as_array().unwrap().len() > groups, "{fixed}");

    workspace.run("plumb triage in/checked --out in/hunt").assert_refused("it holds a hunt");
    workspace.run("plumb triage own --out own").assert_refused("also the folder for the result");
    fs::create_dir(workspace.path("empty")).unwrap();
    workspace.run("plumb triage empty --out x").assert_refused("there are no hunts");
}

#[test]
fn a_saved_command_is_not_run() {
    let workspace = Workspace::new();
    workspace.write("halves.c", HALVES);
    workspace.write(
        "cc.sh",
        &format!(
            "touch {}\nexec gcc -Dvolatile=unsigned \"$@\"\n",
            workspace.path("ran").display()
        ),
    );
    let cc = format!("--cc 'sh {}'", workspace.path("cc.sh").display());
    assert_eq!(workspace.run(&format!("plumb check halves.c {cc} --out in")).status, 1);
    fs::remove_file(workspace.path("ran")).unwrap();
    let result = workspace.run("plumb triage in --out a --json").summary(1);
    assert!(result["unexplained"][0]["detail"].as_str().unwrap().contains("not run again"));
    assert!(!workspace.path("ran").exists());
    let result =
        workspace.run(&format!("plumb triage in --out b --no-reduce --json {cc}")).summary(1);
    assert_eq!(result["findings"][0]["kind"], "wrong-code");
}

#[test]
fn fuzz_artifacts_are_decoded_reduced_and_then_known() {
    let workspace = Workspace::new();
    workspace.write("fuzz/c_front_end/crash-1", HALVES);
    workspace.write("fuzz/c_front_end/crash-2", "int main(");
    workspace.write("fuzz/c_differential/timeout-3", "");
    workspace.write("fuzz/parallel_moves/crash-4", "abc");
    workspace.write("fuzz/crash-5", "");
    workspace.write("fuzz/notes.txt", "");
    let flags = "--plant division-as-shift --targets x86_64 --json";
    let result = workspace.run(&format!("plumb triage fuzz --out first {flags}")).summary(1);
    let [finding] = &result["findings"].as_array().unwrap()[..] else { panic!("{result}") };
    assert_eq!(finding["origin"]["files"], json!(["fuzz/c_front_end/crash-1"]));
    assert_eq!((&finding["blame"], finding["reduced"].is_string()), (&json!("algebra"), true));
    assert_eq!(result["passing"].as_array().unwrap().len(), 4, "{result}");

    let added = workspace.run("plumb corpus add first --plant division-as-shift");
    assert!(added.output.starts_with("open   corpus/algebra-wrong-code-"), "{}", added.errors);
    let entry = fs::read_to_string(workspace.path(added.output.split_whitespace().nth(1).unwrap()));
    let reduced = fs::read_to_string(workspace.path(finding["reduced"].as_str().unwrap()));
    assert!(entry.unwrap().ends_with(&reduced.unwrap()));
    let result = workspace.run(&format!("plumb triage fuzz --out second {flags}")).summary(0);
    assert_eq!(result["findings"][0]["known"], true);
}

#[test]
fn an_open_entry_keeps_its_bug_from_failing_a_hunt_but_not_another_bug() {
    let workspace = Workspace::new();
    let hunt = |flags: &str| {
        workspace.run(&format!("plumb hunt --count 40 {HUNT} --no-reduce --json {flags}"))
    };
    let fault = "--plant lost-copy";
    hunt(&format!("{fault} --out first")).summary(1);
    assert_eq!(workspace.run(&format!("plumb corpus add first {fault}")).status, 0);
    assert_eq!(hunt(&format!("{fault} --out second")).summary(0)["findings"][0]["known"], true);
    hunt(&format!("{FAULTS} --out third")).summary(1);
    hunt(&format!("{fault} --out fourth --no-corpus")).summary(1);
}
