//! `--cc` and `--runner`, with real compilers and with scripts that misbehave.

use crate::support::Workspace;

const ANSWER: &str =
    "int printf(const char *, ...);\nint main(void) { printf(\"%d\\n\", 6 * 7); }\n";

/// A workspace with `answer.c`, and `fake.sh`: gcc, after running `mischief` if given that file.
fn with_fake(mischief: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("answer.c", ANSWER);
    workspace.write(
        "fake.sh",
        &format!("if grep -q printf \"$1\"; then {mischief}; fi\nexec gcc \"$@\"\n"),
    );
    workspace
}

#[test]
fn each_misdeed_of_a_compiler_is_named_and_can_be_reproduced() {
    for (mischief, kind, symptom) in [
        ("sed -i 's/6 \\*/5 */' \"$1\"", "wrong-code", "wrong-result"),
        ("sed -i 's/{/{ *(volatile int *)8 = 0;/' \"$1\"", "crash", "signal"),
        ("sed -i 's/{/{ for (;;) printf(\"%999d\", 0);/' \"$1\"", "hang", "too-much-output"),
        ("echo 'x.c:1:2: error: no such luck' >&2; exit 1", "rejects-valid", "no such luck"),
        ("exit 0", "rejects-valid", "no-executable"),
        ("kill -SEGV $$", "crash", "compiler killed by signal 11"),
    ] {
        let workspace = with_fake(mischief);
        let summary = workspace.run("plumb check answer.c --cc 'sh fake.sh' --json").summary(1);
        let finding = &summary["findings"][0];
        assert_eq!([&finding["kind"], &finding["symptom"]], [kind, symptom], "{finding}");
        let again = workspace.run(&format!("{} --json", finding["reproduce"].as_str().unwrap()));
        assert_eq!(again.summary(1)["findings"][0]["id"], finding["id"]);
    }
}

#[test]
fn a_command_that_cannot_build_or_run_a_trivial_program_is_refused_once() {
    let workspace = Workspace::new();
    for (flags, message) in [
        ("--cc no-such-compiler", "cannot start no-such-compiler"),
        ("--cc false", "cannot build a trivial program"),
        ("--cc true", "cannot build a trivial program"),
        ("--cc ''", "is empty"),
        ("--cc gcc --runner false", "does not run"),
        ("--cc aarch64-linux-gnu-gcc --runner qemu-riscv64", "does not run"),
        ("--cc gcc --generator ir", "does not write C"),
    ] {
        workspace.run(&format!("plumb hunt --count 3 {flags}")).assert_refused(message);
    }
}

#[test]
fn a_disagreement_between_the_sides_of_a_pair_is_an_abi_finding() {
    let workspace = Workspace::new();
    let shared = "struct s { char a; long b; }; long get(struct s *);";
    workspace.write(
        "a.c",
        &format!("{shared} int main(void) {{ struct s s[2] = {{1, 2}}; return get(s); }}"),
    );
    workspace.write("b.c", &format!("{shared} long get(struct s *s) {{ return s->b; }}"));
    let summary = workspace
        .run("plumb check --pair a.c b.c --cc 'gcc -fpack-struct' --levels O1 --json")
        .summary(1);
    let finding = &summary["findings"][0];
    assert_eq!(finding["kind"], "abi");
    assert_eq!(
        finding["configs"].as_array().unwrap().len(),
        2,
        "both ways round, but not gcc alone"
    );
    assert_eq!(workspace.run(finding["reproduce"].as_str().unwrap()).status, 1);
}

#[test]
fn abi_pairs_agree_with_gcc_on_every_target() {
    for target in ["x86_64", "aarch64", "riscv64"] {
        let flags = format!("--cc '{target}-linux-gnu-gcc -static' --runner qemu-{target}");
        let line =
            format!("plumb hunt --generator abi --seed 1 --count 2 --levels O1 --json {flags}");
        let summary = Workspace::new().run(&line).summary(0);
        let compiler = format!("cc:{target}-linux-gnu-gcc -static");
        assert_eq!(summary["runs"][format!("{compiler} calls {target}-O1")], 2);
        assert_eq!(summary["runs"][format!("{target}-O1 calls {compiler}")], 2);
    }
}

#[test]
fn an_extension_that_is_accepted_and_ignored_is_left_out() {
    let workspace = Workspace::new();
    let leaves_out = |cc: &str| {
        let hunt = format!("plumb hunt --generator c --seed 1 --count 1 --size 10 --cc '{cc}'");
        workspace.run(&hunt).errors.contains("leaving out `cleanup`")
    };
    assert!(leaves_out("gcc -Dcleanup(f)=unused") && !leaves_out("gcc"));
}
