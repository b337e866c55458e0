//! What decides whether two failures show the same bug.
//!
//! Failures in different places are different bugs. In one place, they are told apart by the kinds
//! of instruction involved. Those are coarse on purpose: a stray instruction that survives reduction
//! can only join two groups, never split one.

use std::collections::{BTreeSet, HashMap};

use plumb_compiler::Target;
use serde::{Deserialize, Serialize};

/// The place of wrong machine code on more than one target, when no pass is at fault.
pub(super) const MACHINE_CODE: &str = "machine-code";

/// Nearly every program has these, and nearly every pass rewrites them.
const COMMON: [&str; 6] = ["copy", "jump", "return", "slot", "undefined", "expire"];

/// Kinds of instruction.
pub(crate) type Traits = BTreeSet<String>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cause {
    /// A pass, a target, a layer, or where a compiler panicked. It depends on nothing but the
    /// program, so all shards agree on it.
    pub(crate) place: String,
    /// The bug involves one of these. Empty if nothing is known.
    pub(crate) traits: Traits,
}

impl Cause {
    pub(super) fn at(place: String) -> Cause {
        Cause { place, traits: Traits::new() }
    }

    pub(crate) fn without_traits(&self) -> Cause {
        Cause::at(self.place.clone())
    }

    pub(crate) fn is_in_machine_code(&self) -> bool {
        self.place == MACHINE_CODE || Target::from_name(&self.place).is_some()
    }

    /// Whether one bug can be behind both.
    pub(crate) fn fits(&self, other: &Cause) -> bool {
        let is_vague = self.traits.is_empty() || other.traits.is_empty();
        self.place == other.place && (is_vague || !self.traits.is_disjoint(&other.traits))
    }
}

/// The kinds of instruction that a pass removed or changed, given the IR on either side of it.
pub(super) fn rewritten<'a>(before: &'a str, after: &'a str) -> Traits {
    let mut left = HashMap::new();
    instructions(after).for_each(|words| *left.entry(words).or_insert(0) += 1);
    let is_gone = |words: &Vec<&'a str>| {
        let count = left.get_mut(words).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_none()
    };
    instructions(before).filter(is_gone).map(|words| kind(&words).to_owned()).collect()
}

/// The kinds of instruction in IR, with their types where those choose the machine instruction.
pub(super) fn used(text: &str) -> Traits {
    let name = |words: Vec<&str>| match words[..] {
        ["call" | "phi", ..] => None,
        [action @ ("load" | "store"), "volatile", ty, ..]
        | [action @ ("load" | "store" | "sext" | "zext"), ty, ..] => Some(format!("{action} {ty}")),
        _ => Some(kind(&words).to_owned()),
    };
    instructions(text).filter_map(name).collect()
}

fn kind<'a>(words: &[&'a str]) -> &'a str {
    match *words {
        ["cmp" | "branch", test, ..] if test.starts_with('f') => "float-compare",
        ["cmp" | "branch", ..] => "compare",
        _ => words[0],
    }
}

/// The words of each instruction, without the names of registers and blocks, which passes change.
fn instructions<'a>(text: &'a str) -> impl Iterator<Item = Vec<&'a str>> {
    let is_block = |word: &str| word.strip_prefix('b').is_some_and(|it| it.parse::<u32>().is_ok());
    let unnamed =
        move |word: &'a str| if word.starts_with('%') || is_block(word) { "_" } else { word };
    let lines = text.lines().filter_map(|line| line.strip_prefix("  "));
    let words = lines.map(move |line| {
        let operation = line.split_once(" = ").map_or(line, |(_, operation)| operation);
        let words = operation.split([' ', ',', ':', '[', ']', '(', ')', '+']);
        words.filter(|word| !word.is_empty()).map(unnamed).collect::<Vec<_>>()
    });
    words.filter(|words| words.first().is_some_and(|first| !COMMON.contains(first)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renaming_is_not_rewriting() {
        let before =
            "b0:\n  %1 = sdiv i32 %0, 4\n  %2 = add i32 %1, 1\n  branch eq i32 %2, 0, b1, b2\n";
        let after =
            "b0:\n  %7 = ashr i32 %0, 2\n  %8 = add i32 %7, 1\n  branch eq i32 %8, 0, b3, b4\n";
        assert_eq!(rewritten(before, after), ["sdiv".to_owned()].into());
    }
}
