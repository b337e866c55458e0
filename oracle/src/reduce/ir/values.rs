//! Removes instructions, and simplifies their operands.

use std::collections::HashMap;

use super::listing::{self, Item, Line, Token, span};
use crate::reduce::change::{Change, Edit};
use crate::reduce::text::smaller_numbers;

/// Deletes each instruction that `wanted` chooses, apart from terminators.
fn delete(text: &str, wanted: impl Fn(&Line) -> bool) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        for block in function.blocks() {
            let lines =
                block.lines.iter().rev().skip(1).filter(|line| !line.declares() && wanted(line));
            changes.extend(lines.map(|line| line.delete().into()));
        }
    }
    changes
}

fn has_effect(line: &Line) -> bool {
    line.result().is_none() || line.operation() == "call"
}

/// Deletes stores and calls, after which all that computed their operands is unused.
pub(super) fn effects(text: &str) -> Vec<Change> {
    delete(text, has_effect)
}

/// Deletes the other instructions, whose results are then read as zero.
pub(super) fn results(text: &str) -> Vec<Change> {
    delete(text, |line| !has_effect(line))
}

/// Deletes, all together, the instructions that no effect or branch depends on.
pub(super) fn dead(function: &Item) -> Vec<Change> {
    let is_root = |line: &&Line| has_effect(line);
    let mut writes: HashMap<_, Vec<_>> = HashMap::new();
    for line in function.body().iter().filter(|line| !is_root(line)) {
        writes.entry(line.word(0)).or_default().push(line);
    }
    let mut pending: Vec<_> = function.body().iter().filter(is_root).collect();
    while let Some(line) = pending.pop() {
        pending.extend(line.instruction().iter().filter_map(|it| writes.remove(it.text)).flatten());
    }
    let unused =
        function.body().iter().filter(|line| !is_root(line) && writes.contains_key(line.word(0)));
    unused.map(|line| line.delete().into()).collect()
}

/// The values among `tokens`, each with its offset if it has one.
fn values<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let is_sign = |token: &Token| matches!(token.text, "+" | "-");
    tokens
        .chunk_by(move |left, right| is_sign(left) || is_sign(right))
        .filter(|run| run[0].is_value())
}

/// Replaces an instruction by one of its operands, by 1, or a load by what was last stored there.
pub(super) fn forward(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        let mut reads: HashMap<_, Vec<_>> = HashMap::new();
        function.operands().for_each(|token| reads.entry(token.text).or_default().push(token));
        let mut stored = HashMap::new();
        for line in function.body() {
            let operands: Vec<_> =
                values(line.instruction()).map(|value| &text[span(value)]).collect();
            if let ("store", [address, value]) = (line.operation(), &operands[..]) {
                stored.insert(*address, *value);
            }
            let Some(result) = line.result() else { continue };
            let mut options = match (line.operation(), &operands[..]) {
                ("load", [address]) => stored.get(address).copied().into_iter().collect(),
                _ => operands,
            };
            options.retain(|option| *option != result && *option != "1");
            for option in options.into_iter().chain(["1", "-1"]) {
                let uses = reads.get(result).into_iter().flatten().map(|it| it.replace(option));
                changes.push([line.delete()].into_iter().chain(uses).collect());
                // This one is for a register that is also written elsewhere.
                if function.body().iter().filter(|it| it.result() == Some(result)).count() > 1 {
                    changes.push(
                        line.replace(&format!("{result} = copy {} {option}", line.result_type()))
                            .into(),
                    );
                }
            }
        }
    }
    changes
}

/// Replaces an operand by a small constant, and drops the offset of an address.
pub(super) fn operands(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        for value in function
            .body()
            .iter()
            .filter(|it| !it.declares())
            .flat_map(|it| values(it.instruction()))
        {
            let options = match value {
                [number] if number.is_number() => smaller_numbers(number.text),
                [register] if register.is_register() => vec!["0".into(), "1".into()],
                [base, ..] => vec![base.text.into(), "0".into()],
                [] => Vec::new(),
            };
            changes.extend(
                options.into_iter().map(|option| Edit::replace(span(value), option).into()),
            );
        }
    }
    changes
}

/// Removes the words that an instruction or symbol can do without, and results that nothing reads.
pub(super) fn attributes(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for item in listing::items(text) {
        let tokens = item.lines.iter().flat_map(|line| &line.tokens);
        let optional =
            tokens.filter(|it| matches!(it.text, "checked" | "volatile" | "local" | "readonly"));
        changes.extend(optional.map(|token| token.replace("").into()));
        for call in item.body().iter().filter(|line| line.operation() == "call") {
            if call.result().is_some_and(|result| item.operands().all(|it| it.text != result)) {
                changes.push(Edit::delete(span(&call.tokens[..2])).into());
            }
        }
    }
    changes
}
