//! What decides whether two failures show the same bug.
//!
//! Failures in different places are different bugs. In one place, they are told apart by the kinds
//! of instruction involved. Those are coarse on purpose: a stray instruction that survives reduction
//! can only join two groups, never split one.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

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

/// One line of IR, without the names of registers and blocks, which passes change.
struct Instruction<'a> {
    result: &'a str,
    /// The opcode comes first.
    words: Vec<&'a str>,
    registers: Vec<&'a str>,
}

impl<'a> Instruction<'a> {
    fn all(text: &'a str) -> impl Iterator<Item = Instruction<'a>> {
        let lines = text.lines().filter_map(|line| line.strip_prefix("  "));
        lines.map(Instruction::new).filter(|instruction| !instruction.words.is_empty())
    }

    fn new(line: &'a str) -> Instruction<'a> {
        let (result, operation) = line.split_once(" = ").unwrap_or(("", line));
        let words = operation.split([' ', ',', ':', '[', ']', '(', ')', '+']);
        let words = words.filter(|word| !word.is_empty());
        let is_block =
            |word: &str| word.strip_prefix('b').is_some_and(|it| it.parse::<u32>().is_ok());
        let unnamed =
            |word: &'a str| if word.starts_with(['%', '$']) || is_block(word) { "_" } else { word };
        let registers = words.clone().filter(|word| word.starts_with('%')).collect();
        Instruction { result, words: words.map(unnamed).collect(), registers }
    }

    fn kind(&self) -> Option<&'a str> {
        match self.words[..] {
            ["cmp" | "branch", test, ..] if test.starts_with('f') => Some("float-compare"),
            ["cmp" | "branch", ..] => Some("compare"),
            _ => Some(self.words[0]).filter(|opcode| !COMMON.contains(opcode)),
        }
    }
}

/// Each instruction with the opcodes that make its operands.
fn with_sources(function: &str) -> Vec<(Instruction<'_>, Vec<&str>)> {
    let opcodes: HashMap<_, _> =
        Instruction::all(function).map(|it| (it.result, it.words[0])).collect();
    let instructions = Instruction::all(function).map(|instruction| {
        let registers = instruction.registers.iter();
        let sources = registers.map(|it| opcodes.get(it).copied().unwrap_or("parameter")).collect();
        (instruction, sources)
    });
    instructions.collect()
}

/// The items of `before` that `after` has no match for, if each is matched once.
fn unmatched<'a, T, K: Eq + Hash>(
    before: &'a [T],
    after: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> Vec<&'a T> {
    let mut left = HashMap::new();
    after.iter().for_each(|item| *left.entry(key(item)).or_insert(0) += 1);
    let is_gone = |&item: &&'a T| {
        let count = left.entry(key(item)).or_insert(0);
        *count -= 1;
        *count < 0
    };
    before.iter().filter(is_gone).collect()
}

/// The kinds of instruction that a pass removed or changed, given the IR on either side of it. One
/// that got another operand counts, unless that was because the old one went away.
pub(super) fn rewritten(before: &str, after: &str) -> Traits {
    let (before, after) = (with_sources(before), with_sources(after));
    let gone = unmatched(&before, &after, |(it, _)| &it.words);
    let opcodes: BTreeSet<_> = gone.iter().map(|(it, _)| it.words[0]).collect();
    let mut rewired = unmatched(&before, &after, |(it, sources)| (&it.words, sources));
    rewired.retain(|(_, sources)| !sources.iter().any(|source| opcodes.contains(source)));
    gone.iter().chain(&rewired).filter_map(|(it, _)| it.kind()).map(String::from).collect()
}

/// The kinds of instruction in IR, with their types where those choose the machine instruction.
pub(super) fn used(text: &str) -> Traits {
    let name = |instruction: Instruction| match instruction.words[..] {
        ["call" | "phi", ..] => None,
        [action @ ("load" | "store"), "volatile", ty, ..]
        | [action @ ("load" | "store" | "sext" | "zext"), ty, ..] => Some(format!("{action} {ty}")),
        _ => instruction.kind().map(String::from),
    };
    Instruction::all(text).filter_map(name).collect()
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

    #[test]
    fn looking_through_an_instruction_is_rewriting() {
        let before = "  %1 = ashr i64 %0, 2\n  %2 = trunc i64 %1 to i32\n";
        let after = "  %1 = ashr i64 %0, 2\n  %3 = trunc i64 %0 to i32\n  %2 = ashr i32 %3, 2\n";
        assert_eq!(rewritten(before, after), ["trunc".to_owned()].into());
    }
}
