//! `plumb hunt`, `gen` and `check`, as a script would call them.

use plumb_oracle::generate::Generator;
use plumb_oracle::{Plan, Subject};
use serde_json::{Value, json};

use crate::support::Workspace;

const HUNT: &str = "plumb hunt --seed 7 --count 6 --size 20 --levels O0 --targets riscv64 --json";

fn totals(summary: &Value) -> [u64; 3] {
    ["programs", "compared", "lines"].map(|field| summary[field].as_u64().unwrap())
}

#[test]
fn a_hunt_runs_every_rung() {
    let workspace = Workspace::new();
    let whole = workspace.run("plumb hunt --seed 7 --count 3 --size 20 --json").summary(0);
    assert_eq!((&whole["version"], &whole["findings"]), (&json!(1), &json!([])));
    let runs = whole["runs"].as_object().unwrap();
    assert!(runs.len() == 12 && runs.values().all(|count| count == 3), "{runs:?}");
    assert!(whole["exercised"]["operations"]["add i32"].as_u64().unwrap() > 0);
    let passes = &whole["exercised"]["passes"];
    assert!(passes["promote"]["programs"] == 3 && passes["promote"]["changes"].as_u64() > Some(3));
    let saved = plumb_oracle::Summary::load(&workspace.path("plumb-findings")).unwrap();
    assert_eq!(serde_json::from_str::<Value>(&saved.json()).unwrap(), whole);
}

#[test]
fn a_hunt_has_the_same_programs_for_any_jobs_and_shards() {
    let workspace = Workspace::new();
    let whole = workspace.run(&format!("{HUNT} --jobs 1")).summary(0);
    let parallel = workspace.run(&format!("{HUNT} --jobs 3")).summary(0);
    assert_eq!((totals(&parallel), &parallel["exercised"]), (totals(&whole), &whole["exercised"]));

    let [first, second] =
        [1, 2].map(|shard| totals(&workspace.run(&format!("{HUNT} --shard {shard}/2")).summary(0)));
    assert_eq!([0, 1, 2].map(|index| first[index] + second[index]), totals(&whole));
}

#[test]
fn every_shard_gets_every_generator_and_most_of_the_cheap_one() {
    for shards in [1, 2, 3, 8, 16] {
        let mut plan = Plan::new(Generator::ALL.to_vec(), 1);
        plan.shard = (shards, shards);
        let is_from = |name: &str, subject: &Subject| matches!(subject, Subject::Generated(generator, ..) if generator.name() == name);
        let count = |name| plan.subjects().take(800).filter(|it| is_from(name, it)).count();
        assert!((90..110).contains(&count("c")) && (580..620).contains(&count("ir")), "{shards}");
    }
}

#[test]
fn a_disabled_feature_is_reported_as_never_used() {
    let workspace = Workspace::new();
    let features = workspace.run("plumb gen --generator c --list-features").output;
    let feature = features.lines().next().unwrap();
    let summary = workspace.run(&format!("{HUNT} --generator c --disable {feature}")).summary(0);
    let never = summary["exercised"]["never"]["features"].as_array().unwrap();
    assert!(never.contains(&json!(format!("c/{feature}"))), "{never:?}");
}

#[test]
fn generated_programs_can_be_checked_from_files() {
    let workspace = Workspace::new();
    workspace.write("programs/one.c", &workspace.run("plumb gen --generator c --seed 1").output);
    workspace
        .write("programs/deep/two.pir", &workspace.run("plumb gen --generator ir --seed 1").output);
    workspace.write("programs/notes.txt", "not a program");
    let summary =
        workspace.run("plumb check programs --targets aarch64 --levels O0 --json").summary(0);
    assert_eq!(summary["runs"], json!({"interp-raw": 2, "aarch64-O0": 2}));
    assert!(!workspace.run("plumb gen --generator ir --seed 1 --expected").output.is_empty());
}

#[test]
fn check_takes_folders_and_macros() {
    let workspace = Workspace::new();
    workspace.write("headers/zero.h", "#define ZERO (ONE - 1)\n");
    workspace.write("main.c", "#include <zero.h>\nint main(void) { return ZERO; }\n");
    assert_eq!(
        workspace.run("plumb check main.c -Iheaders -DONE=1 --json").summary(0)["compared"],
        1
    );
    let without = workspace.run("plumb check main.c --json");
    assert_eq!(without.summary(2)["skipped"], json!({"does-not-compile": 1}));
    assert!(without.errors.contains("zero.h"));
}

#[test]
fn a_saved_finding_is_never_overwritten_and_damage_is_named() {
    let workspace = Workspace::new();
    workspace.write("fake.sh", "sed -i s/42/43/ \"$1\"; exec gcc \"$@\"");
    let originals = ["42", "40 + 42"].map(|value| {
        let text = format!("int main(void) {{ return {value}; }}");
        workspace.write("main.c", &text);
        let summary = workspace
            .run("plumb check main.c main.c --cc 'sh fake.sh' --out out --json")
            .summary(1);
        assert_eq!(summary["findings"][0]["count"], 2);
        (workspace.path(summary["findings"][0]["original"].as_str().unwrap()), text)
    });
    for (path, text) in &originals {
        assert_eq!(&std::fs::read_to_string(path).unwrap(), text);
        let finding = plumb_oracle::Finding::load(path.parent().unwrap()).unwrap();
        assert_eq!((finding.count, finding.rungs.len()), (2, 2));
    }
    std::fs::write(originals[0].0.with_file_name("finding.json"), "{\"version\": 99}").unwrap();
    let replay = workspace.run("plumb check out --cc gcc --json");
    assert_eq!(replay.summary(0)["skipped"], json!({"unreadable": 1}));
    assert!(replay.errors.contains("finding.json: it has version 99"), "{}", replay.errors);
}

#[test]
fn bad_usage_exits_with_2_and_names_the_cause() {
    let workspace = Workspace::new();
    workspace.write("file", "");
    for (line, message) in [
        ("hunt --generator rust", "unknown generator `rust`"),
        ("hunt --shard 0/2", "I from 1 to N"),
        ("hunt --time soon", "such as 30s"),
        ("hunt --targets mips", "x86_64, aarch64, riscv64"),
        ("hunt --disable telepathy", "unknown feature `telepathy`"),
        ("hunt --count 0", "not one program was compared"),
        ("hunt --out file/below", "cannot save findings in file/below"),
        ("check missing.c", "cannot read missing.c"),
        ("check file", "not a .c or .pir file"),
        ("check .", "no .c or .pir files"),
    ] {
        workspace.run(&format!("plumb {line}")).assert_refused(message);
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let workspace = Workspace::new();
    workspace.write("plumb.bash", &workspace.run("plumb completions bash").output);
    let script = r#"source plumb.bash; COMP_WORDS=(plumb hunt --res); COMP_CWORD=2
        _plumb plumb --res hunt; echo "${COMPREPLY[@]}""#;
    let mut bash = std::process::Command::new("bash");
    let completed = bash.args(["-c", script]).current_dir(workspace.path("")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&completed.stdout), "--resume\n");
}
