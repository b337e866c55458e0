//! Makes IR consistent again after edges, instructions or elements of lists have been removed.

use std::collections::{HashMap, HashSet};

use super::listing::{self, Block, Item, Line, span};
use crate::reduce::change::{Change, Edit, apply};

pub(super) fn repair(text: &str) -> String {
    let mut text = text.to_owned();
    for step in [commas, control_flow, registers] {
        let items = listing::items(&text);
        let edits = items.iter().flat_map(|item| step(&text, item));
        text = apply(&text, &[edits.collect::<Change>()]);
    }
    text
}

/// Removes each comma that no longer stands between two elements.
fn commas(_: &str, item: &Item) -> Vec<Edit> {
    let mut edits = Vec::new();
    for Line { tokens, .. } in &item.lines {
        for (index, comma) in tokens.iter().enumerate().filter(|(_, token)| token.text == ",") {
            let before = tokens[..index].iter().rfind(|token| token.text != ",");
            let is_first = before.is_none_or(|token| matches!(token.text, "(" | "["));
            if is_first
                || tokens.get(index + 1).is_some_and(|it| matches!(it.text, "," | ")" | "]"))
            {
                edits.push(comma.replace(""));
            }
        }
    }
    edits
}

/// The blocks that can be reached, each with those of them that lead to it.
pub(super) fn predecessors<'a>(blocks: &[Block<'_, 'a>]) -> HashMap<&'a str, Vec<&'a str>> {
    let by_label: HashMap<_, _> = blocks.iter().map(|block| (block.label, block)).collect();
    let mut pending: Vec<_> = blocks.first().into_iter().collect();
    let mut found: HashMap<_, _> = pending.iter().map(|entry| (entry.label, Vec::new())).collect();
    while let Some(block) = pending.pop() {
        for target in block.targets() {
            let sources = found.entry(target.text).or_insert_with(|| {
                pending.extend(by_label.get(target.text));
                Vec::new()
            });
            if !sources.contains(&block.label) {
                sources.push(block.label);
            }
        }
    }
    found
}

/// Removes the blocks that cannot be reached, and gives each phi an input for each predecessor.
fn control_flow(text: &str, item: &Item) -> Vec<Edit> {
    let blocks = item.blocks();
    let predecessors = predecessors(&blocks);
    let mut edits = Vec::new();
    for block in &blocks {
        let Some(sources) = predecessors.get(block.label) else {
            edits.push(Edit::delete(block.range.clone()));
            continue;
        };
        for phi in block.phis() {
            let inputs = phi.list("[");
            let input = |source: &str| inputs.iter().find(|input| input[0].text == source);
            if inputs.len() != sources.len() || sources.iter().any(|it| input(it).is_none()) {
                let spell = |source: &&str| {
                    input(source)
                        .map_or(format!("{source}: 0"), |input| text[span(input)].to_owned())
                };
                let list = sources.iter().map(spell).collect::<Vec<_>>().join(", ");
                edits.push(phi.replace(&format!("{} = phi {} [{list}]", phi.word(0), phi.word(3))));
            }
        }
    }
    edits
}

/// Reads zero from a register that is no longer written, and drops declarations that are not used.
fn registers(_: &str, item: &Item) -> Vec<Edit> {
    let declarations = item.body().iter().filter(|line| line.declares());
    let declared = declarations.clone().chain([item.header()]).flat_map(|line| &line.tokens);
    let written = item.body().iter().filter_map(Line::result);
    let known: HashSet<_> = declared.map(|token| token.text).chain(written).collect();
    let used: HashSet<_> = item.operands().map(|token| token.text).collect();
    let unknown =
        item.operands().filter(|token| token.is_register() && !known.contains(token.text));
    let is_used = |line: &Line| {
        line.tokens.iter().any(|it| it.text.starts_with(['%', '$']) && used.contains(it.text))
    };
    let idle = declarations.filter(|line| !is_used(line)).map(Line::delete);
    unknown.map(|token| token.replace("0")).chain(idle).collect()
}
