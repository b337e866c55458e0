//! `plumb bisect`, and the blame and evidence that `plumb check` gives.

use plumb_oracle::Finding;
use serde_json::json;

use crate::support::Workspace;

/// A program that prints what `body` makes of `%x`, a negative `i32` that no pass can know.
pub fn program(body: &str) -> String {
    format!(
        "pir 1
data @input {{ i32 -7 }}
function noinline i32 @bystander(i32 %a) {{
  %b = add i32 %a, 1
  return %b
}}
function noinline i32 @victim(i32 %x) {{
  {body}
  return %result
}}
function i32 @main() {{
  %a = load volatile i32 [@input]
  %b = call i32 @bystander(i32 %a)
  %c = call i32 @victim(i32 %b)
  return %c
}}
"
    )
}

/// What `division-as-shift` gets wrong.
pub const DIVISION: &str = "%result = sdiv i32 %x, 4";
/// What `x86-short-extension` gets wrong.
pub const EXTENSION: &str = "%short = trunc i32 %x to i16
  %long = sext i16 %short to i64
  %high = lshr i64 %long, 60
  %result = trunc i64 %high to i32";

#[test]
fn bisection_names_the_run_and_shows_the_ir_around_it() {
    let workspace = Workspace::new();
    workspace.write("bug.pir", &program(DIVISION));
    let ran = workspace.run("plumb bisect bug.pir --plant division-as-shift");
    assert_eq!(ran.status, 1, "{}", ran.errors);
    let (head, ir) = ran.output.split_once("; before algebra").expect(&ran.output);
    assert!(
        head.contains("blame: algebra, on victim in bug.pir, the last run that --pass-limit="),
        "{head}"
    );
    let (before, after) = ir.split_once("; after algebra").unwrap();
    assert!(before.contains("@victim") && before.contains("sdiv"), "{before}");
    assert!(after.contains("ashr") && !after.contains("sdiv"), "{after}");
    assert_eq!(workspace.run("plumb bisect bug.pir").status, 0);
}

#[test]
fn bisection_finds_the_file_of_a_linked_program() {
    let workspace = Workspace::new();
    workspace.write("a.c", "int quarter(int);\nint main(void) { return quarter(-6); }");
    workspace.write("b.c", "int quarter(int x) { return x / 4; }");
    let ran = workspace.run("plumb bisect a.c b.c --plant division-as-shift");
    assert!(
        ran.output.contains("blame: algebra, on quarter in b.c"),
        "{}{}",
        ran.output,
        ran.errors
    );
}

#[test]
fn a_finding_keeps_the_ir_and_the_disassembly() {
    let workspace = Workspace::new();
    workspace.write("bug.pir", &program(DIVISION));
    let summary = workspace.run("plumb check bug.pir --plant division-as-shift --json").summary(1);
    assert_eq!(summary["findings"][0]["pass_run"]["function"], "victim");
    let (folder, finding) = Finding::load_all(&workspace.path("plumb-findings")).unwrap().remove(0);
    let files = finding.unwrap().files;
    for (name, word) in
        [(files.before, "sdiv"), (files.after, "ashr"), (files.disassembly, "<victim>:")]
    {
        assert!(std::fs::read_to_string(folder.join(name.unwrap())).unwrap().contains(word));
    }
}

#[test]
fn a_wrong_encoder_is_blamed_on_its_target_and_confirmed_without_unicorn() {
    let workspace = Workspace::new();
    workspace.write("bug.pir", &program(EXTENSION));
    let summary =
        workspace.run("plumb check bug.pir --plant x86-short-extension --json").summary(1);
    let found = ["blame", "pass_run", "confirmed"].map(|field| &summary["findings"][0][field]);
    assert_eq!(json!(found), json!(["back-end (x86_64)", null, true]));
}

#[test]
fn a_pass_that_breaks_memory_is_blamed_before_any_later_one() {
    // The copy grows to 16 bytes. No outcome changes until the division goes wrong too.
    let body = "%from = alloca 16
  %to = alloca 15
  memset %from, 1, 16
  memcpy %to, %from, 15
  %byte = load volatile i8 [%to+14]
  %other = sdiv i32 %x, 4
  %wide = zext i8 %byte to i32
  %result = add i32 %wide, %other";
    let workspace = Workspace::new();
    workspace.write("bug.pir", &program(body));
    let ran = workspace.run("plumb bisect bug.pir --plant odd-sized-copy,division-as-shift");
    assert!(ran.output.contains("blame: simplify, on victim"), "{}{}", ran.output, ran.errors);
}
