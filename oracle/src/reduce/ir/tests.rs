//! The passes that reshape control flow leave IR that the compiler accepts.

use super::*;
use crate::reduce::change::{Change, apply};

const PROGRAM: &str = "pir 1
function i32 @pick(i32 %a, i8 %spare, i32 %b) {
entry:
  %b = add i32 %b, 1
  branch slt i32 %a, %b, low, high
low:
  return %a
high:
  %c = phi i32 [entry: %b]
  return %c
}
function i32 @main() {
entry:
  jump head
head:
  %i = phi i32 [entry: 0, hop: %next, tail: 5]
  %next = call i32 @pick(i32 %i, i8 2, i32 3)
  switch i32 %next, done [1: hop, 2: tail, 3: done]
hop:
  jump head
tail:
  branch eq i32 %i, 0, head, done
done:
  %r = phi i32 [head: %next, tail: %i]
  return %r
}
";

/// Each change alone, as the compiler prints the result.
fn candidates(propose: fn(&str) -> Vec<Change>) -> Vec<String> {
    let text = printed(PROGRAM).unwrap();
    let changes = propose(&text);
    let repaired = changes.chunks(1).map(|change| repair::repair(&apply(&text, change)));
    repaired.map(|it| printed(&it).unwrap_or_else(|| panic!("invalid:\n{it}"))).collect()
}

#[test]
fn phis_follow_the_edges() {
    assert_eq!(candidates(control::edges).len(), 11);
    assert_eq!(candidates(control::merge_blocks).len(), 1);
    assert!(candidates(control::early_returns).iter().any(|it| !it.contains("switch")));
    assert_eq!(candidates(values::results).len(), 4);
}

#[test]
fn calls_follow_their_callee() {
    let [inlined] = &candidates(symbols::inline)[..] else { panic!("there is one call") };
    assert!(!inlined.contains("@pick") && inlined.contains("branch slt"), "{inlined}");
    let source = printed("pir 1\nfunction i8 @f() {\n %a = neg i8 2\n return %a\n}").unwrap();
    let hoisted = repair::repair(&apply(&source, &symbols::results_to_parameters(&source)));
    assert!(printed(&hoisted).unwrap().contains("@f(i8 %0) {"), "{hoisted}");
    let [narrowed] = &candidates(symbols::unused_parameters)[..] else { panic!("one is spare") };
    assert!(!narrowed.contains("i8"), "{narrowed}");
}
