//! Runs the `plumb` commands that the manual shows, on a smaller scale.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::corpus::HALVES;
use crate::support::Workspace;

const FAULT: &str = "--plant division-as-shift";
/// What the examples name, and what stands for it here.
const STAND_INS: [(&str, &str); 9] = [
    ("--time 8h", ""),
    ("--time 1h", ""),
    ("--count 20000", ""),
    ("--count 500", ""),
    ("--shard 2/8", "--shard 1/1"),
    ("FEATURE,FEATURE", "float,goto"),
    ("3fa9c1d2", "9e86d50b"),
    ("--cc 'gcc -O2'", "--cc ./mycc"),
    ("caller.c callee.c --pair", "bug.c callee.c --pair"),
];

/// The lines of a page's shell examples that call `plumb`, up to any comment or further command.
fn commands(page: &str) -> impl Iterator<Item = &str> {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    // Another test runs GNU Parallel's recipe.
    let lines = blocks.filter(|block| !block.starts_with("parallel")).flat_map(str::lines);
    lines.filter(|it| it.starts_with("plumb ")).map(|it| it.split(['#', '&']).next().unwrap())
}

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    for name in ["bug.c", "programs/one.c", "tests/one.c", "fuzz/artifacts/one.c"] {
        workspace.write(name, HALVES);
    }
    workspace.write("callee.c", "int unused;\n");
    workspace.write("include/empty.h", "");
    workspace.write("interesting.sh", "#!/bin/sh\ngrep -q main bug.c\n");
    workspace.write("mycc", "#!/bin/sh\nsed -i 's|/ 2|>> 1|' \"$1\"\nexec tcc \"$@\"\n");
    for script in ["interesting.sh", "mycc"] {
        fs::set_permissions(workspace.path(script), fs::Permissions::from_mode(0o755)).unwrap();
    }
    for folder in ["plumb-findings", "monday", "tuesday"] {
        workspace.copy_in("tests/formats/1/hunt", folder);
    }
    workspace
}

fn scaled_down(line: &str) -> String {
    let line = STAND_INS.iter().fold(line.to_owned(), |line, (from, to)| line.replace(from, to));
    let flags = match line.split(' ').nth(1).unwrap() {
        "hunt" => "--count 2 --size 10 --no-reduce",
        "corpus" if line.contains("--seed") => "--count 2 --size 10",
        "reduce" if line.contains("9e86d50b") => "--plant select-boundary",
        "reduce" | "bisect" if !line.contains("--cc") && !line.contains("--test") => FAULT,
        _ => "",
    };
    format!("{line} {flags}")
}

#[test]
fn every_command_in_the_manual_works() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let (mut count, mut failures) = (0, Vec::new());
    for page in pages.chain([root.join("README.md")]).filter(|page| page.is_file()) {
        let workspace = workspace();
        for line in commands(&fs::read_to_string(&page).unwrap()) {
            let ran = workspace.run(&scaled_down(line));
            // Each export needs an empty folder.
            _ = fs::remove_dir_all(workspace.path("suite"));
            failures.extend((ran.status > 1).then(|| format!("{line}\n{}", ran.errors)));
            count += 1;
        }
    }
    assert!(count > 40 && failures.is_empty(), "of {count} commands:\n{}", failures.concat());
}
