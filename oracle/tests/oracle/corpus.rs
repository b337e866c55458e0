//! `plumb corpus`, and the replay of the repository's own corpus.

use std::fs;
use std::path::Path;
use std::process::Command;

use plumb_oracle::{Corpus, Ladder, Replayed, Session, Standing};

use crate::support::Workspace;

/// With `division-as-shift` it prints -4.
pub const HALVES: &str = r#"#include <stdio.h>
volatile int input = -7;
int main(void) {
    printf("%d <b>&\n", input / 2);
    return 3;
}
"#;

fn read(workspace: &Workspace, name: &str) -> String {
    fs::read_to_string(workspace.path(name)).unwrap()
}

/// The standing of the only entry, in a replay that must exit with `status`.
#[track_caller]
fn standing(workspace: &Workspace, flags: &str, status: i32) -> String {
    let replay = workspace.run(&format!("plumb corpus replay --json {flags}")).summary(status);
    replay["entries"][0]["standing"].as_str().unwrap().to_owned()
}

#[test]
fn the_corpus_of_the_repository_is_as_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    let session = Session::new(Ladder::default(), &folder);
    let replay = Corpus::open(&folder).unwrap().replay(&session).unwrap();
    assert!(replay.damaged.is_empty(), "{:?}", replay.damaged);
    assert!(replay.count(Standing::Fixed) > 0, "{replay}");
    assert_eq!(replay.count(Standing::Regressed), 0, "{replay}");
    assert!(!replay.entries.iter().any(Replayed::is_newly_fixed), "{replay}");
}

#[test]
fn an_entry_goes_from_open_to_fixed_to_regressed() {
    let workspace = Workspace::new();
    let fault = "--plant division-as-shift";
    workspace.write("halves.c", HALVES);
    let added = workspace.run(&format!("plumb corpus add halves.c --note 'rounds down' {fault}"));
    assert_eq!(added.output, "open   corpus/halves.c  rounds down\n", "{}", added.errors);
    let entry = read(&workspace, "corpus/halves.c");
    assert!(entry.contains("// expect: exit status 3 \"-3 <b>&\\n\"\n\n"), "{entry}");
    assert!(entry.ends_with(HALVES));

    assert_eq!(standing(&workspace, fault, 0), "open");
    assert_eq!(standing(&workspace, &format!("{fault} --targets riscv64"), 0), "open");
    assert_eq!(standing(&workspace, "--levels O0 --update", 2), "skipped");
    assert_eq!(standing(&workspace, "", 0), "fixed");
    assert_eq!(read(&workspace, "corpus/halves.c"), entry);
    assert_eq!(standing(&workspace, "--update", 0), "fixed");
    assert_eq!(read(&workspace, "corpus/halves.c"), entry.replace("status: open", "status: fixed"));
    assert_eq!(standing(&workspace, fault, 1), "regressed");
    assert_eq!(standing(&workspace, "--cc gcc", 0), "fixed");
}

#[test]
fn rungs_that_agree_on_the_wrong_outcome_are_noticed() {
    let workspace = Workspace::new();
    workspace.write("halves.c", HALVES);
    assert_eq!(workspace.run("plumb corpus add halves.c").status, 0);
    let entry = read(&workspace, "corpus/halves.c");
    for (from, to) in
        [("-7", "-9"), ("return 3", "return 4"), ("/ 2", "/ 0"), ("int main", "main?")]
    {
        workspace.write("corpus/halves.c", &entry.replace(from, to));
        assert_eq!(standing(&workspace, "--targets x86_64", 1), "regressed", "{to}");
    }
    let added = workspace.run("plumb corpus add halves.c --corpus other --expect-status 5");
    assert_eq!(added.output, "open   other/halves.c  wrong-code in interp-raw\n");
}

#[test]
fn a_damaged_entry_is_named_and_the_others_are_read() {
    let workspace = Workspace::new();
    workspace.write("halves.c", HALVES);
    workspace.write("corpus/a.c", "// plumb-corpus: 9\n\nint main(void) {}\n");
    workspace.write("corpus/b.pir", "");
    assert_eq!(workspace.run("plumb corpus add halves.c").status, 0);
    let listed = workspace.run("plumb corpus list");
    listed.assert_refused("corpus/a.c: line 1: it has version 9");
    listed.assert_refused("corpus/b.pir");
    assert_eq!(listed.output, "fixed  corpus/halves.c  halves.c\n");
    assert_eq!(standing(&workspace, "", 2), "fixed");
}

#[test]
fn add_refuses_what_it_cannot_keep_and_overwrites_nothing() {
    let workspace = Workspace::new();
    workspace.write("a.c", "int main(void) { return 1; }");
    workspace.write("b.c", "int main(void) { int x; return x; }");
    workspace.write("other/a.c", "int main(void) { return 2; }");
    workspace.run("plumb corpus add b.c a.c").assert_refused("no outcome (uninitialized)");
    let entry = read(&workspace, "corpus/a.c");
    workspace.run("plumb corpus add other/a.c").assert_refused("holds another program");
    workspace.run("plumb corpus add other/a.c --name ../a").assert_refused("is not a name");
    assert_eq!(
        workspace.run("plumb corpus add a.c --name again").output,
        "fixed  corpus/a.c  a.c\n"
    );
    assert_eq!(workspace.run("plumb corpus add corpus/a.c").output, "fixed  corpus/a.c  a.c\n");
    assert_eq!(read(&workspace, "corpus/a.c"), entry);
    workspace.run("plumb corpus replay nothing").assert_refused("no entry");
    workspace.run("plumb corpus list --corpus missing").assert_refused("cannot read the corpus");
}

#[test]
fn entries_stand_alone_and_export_as_a_suite_that_checks_itself() {
    let workspace = Workspace::new();
    workspace.write("include/h.h", "#define SIGNED ((char)-1 < 0)\n");
    workspace.write("flags.c", "#include \"h.h\"\nint main(void) { return SIGNED + BASE; }\n");
    workspace.write("line.c", "\u{feff}int main(void) {\n return __LINE__;\n}\n");
    workspace.write("caller.c", "int f(void);\nint main(void) { return f(); }\n");
    workspace.write("callee.c", "int f(void) { return 9; }\n");
    workspace.write("ir.pir", "pir 1\nfunction i32 @main() {\nentry:\n  return 4\n}\n");
    for arguments in ["flags.c -Iinclude -DBASE=6", "line.c ir.pir", "--pair caller.c callee.c"] {
        let added = workspace.run(&format!("plumb corpus add {arguments}"));
        assert_eq!(added.status, 0, "{}", added.errors);
    }
    fs::remove_dir_all(workspace.path("include")).unwrap();
    assert!(read(&workspace, "corpus/flags.c").contains("expect aarch64 riscv64: exit status 6"));
    assert_eq!(workspace.run("plumb corpus replay --json").summary(0)["fixed"], 4);

    assert_eq!(workspace.run("plumb corpus export --out kept").status, 0);
    workspace.run("plumb corpus export --out kept").assert_refused("not empty");
    assert_eq!(workspace.run("plumb corpus export --out made --count 2 --size 10").status, 0);
    let run = |suite: &str, flags: &str| {
        let mut command = Command::new("sh");
        let result =
            command.arg(workspace.path(suite).join("run")).env("CC", flags).output().unwrap();
        (result.status.code().unwrap(), String::from_utf8(result.stdout).unwrap())
    };
    let passed = "1..4\nok 1 - caller\nok 2 - flags\nok 3 - ir # SKIP needs plumbcc\nok 4 - line\n";
    assert_eq!(run("kept", "gcc"), (0, passed.to_owned()));
    assert_eq!(run("made", "gcc -w").0, 0);
    let (status, output) = run("kept", "gcc -Dreturn=return!");
    assert!(status == 1 && output.contains("not ok 4 - line"), "{output}");
}
