//! Removes edges and blocks.

use super::listing::{self, Block, Item, Line, delete_element, span};
use super::repair::predecessors;
use crate::reduce::change::{Change, Edit};

/// A terminator that returns whatever is simplest.
pub(super) fn plain_return(function: &Item) -> &'static str {
    let result = function.result_type();
    if result == "void" || result.starts_with('#') { "return" } else { "return 0" }
}

/// Level 0 makes a branch go forward, which cannot make a loop endless. Level 1 takes the other way,
/// and the later ones remove cases and try each of those that remain.
pub(super) fn edges(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        let blocks = function.blocks();
        for block in &blocks {
            let Some(terminator) = block.lines.last() else { continue };
            let mut targets: Vec<_> = block.targets().map(|target| target.text).collect();
            if terminator.operation() == "jump" {
                continue;
            }
            targets.sort_by_key(|&label| {
                std::cmp::Reverse(blocks.iter().position(|it| it.label == label))
            });
            for (rank, target) in targets.iter().enumerate() {
                let level = if rank < 2 { rank } else { rank + 1 };
                changes
                    .push(Change { level, ..terminator.replace(&format!("jump {target}")).into() });
            }
            let cases = terminator.list("[").into_iter().map(delete_element);
            changes.extend(cases.map(|edit| Change { level: 2, ..edit.into() }));
        }
    }
    changes
}

/// Returns at the end of a block, or with a value as soon as it has been computed.
pub(super) fn early_returns(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        for block in function.blocks() {
            changes.extend(block.lines.last().map(|it| it.replace(plain_return(&function)).into()));
            for line in
                block.lines.iter().filter(|line| line.result_type() == function.result_type())
            {
                let rest = line.range.end..block.range.end;
                changes.extend(
                    line.result().map(|it| Edit::replace(rest, format!("  return {it}\n")).into()),
                );
            }
        }
    }
    changes
}

/// Makes the phis that name block `from` name block `to` instead.
pub(super) fn rename_in_phis(blocks: &[Block], from: &str, to: &str) -> Vec<Edit> {
    let tokens = blocks.iter().flat_map(Block::phis).flat_map(|phi| &phi.tokens);
    tokens.filter(|token| token.text == from).map(|token| token.replace(to)).collect()
}

/// Appends a block to its only predecessor, or bypasses one that only jumps.
pub(super) fn merge_blocks(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in listing::functions(text) {
        let blocks = function.blocks();
        let predecessors = predecessors(&blocks);
        for block in &blocks {
            let Some(jump) = block.lines.last().filter(|it| it.operation() == "jump") else {
                continue;
            };
            let Some(next) = blocks.iter().find(|it| it.label == jump.word(1)) else { continue };
            let sources =
                |block: &Block| predecessors.get(block.label).map_or(&[][..], Vec::as_slice);
            if sources(next).len() == 1 && next.label != block.label {
                let code: String = next.lines.iter().map(|line| without_phi(text, line)).collect();
                let moved =
                    [Edit::replace(jump.range.clone(), code), Edit::delete(next.range.clone())];
                changes.push(
                    moved
                        .into_iter()
                        .chain(rename_in_phis(&blocks, next.label, block.label))
                        .collect(),
                );
            } else if let ([_], [source, ..]) = (block.lines, sources(block)) {
                let edges =
                    blocks.iter().flat_map(Block::targets).filter(|it| it.text == block.label);
                let mut edits = vec![Edit::delete(block.range.clone())];
                edits.extend(edges.map(|edge| edge.replace(next.label)));
                edits.extend(rename_in_phis(&blocks, block.label, source));
                changes.push(edits.into_iter().collect());
            }
        }
    }
    changes
}

/// The line as it has to be in a block with one predecessor.
fn without_phi(text: &str, line: &Line) -> String {
    match line.list("[").first().and_then(|input| input.get(2..)) {
        Some(value) if line.operation() == "phi" => {
            format!("  {} = copy {} {}\n", line.word(0), line.word(3), &text[span(value)])
        }
        _ => text[line.range.clone()].to_owned(),
    }
}

/// Removes what the parser would assume anyway: a jump to the next block, a label that nothing
/// names, and blank lines.
pub(super) fn implied(text: &str) -> Vec<Change> {
    let mut changes: Vec<Change> = Vec::new();
    for function in listing::functions(text) {
        let blocks = function.blocks();
        for pair in blocks.windows(2) {
            let jump = pair[0]
                .lines
                .last()
                .filter(|it| it.word(0) == "jump" && it.word(1) == pair[1].label);
            changes.extend(jump.map(|line| line.delete().into()));
        }
        let labels = function.body().iter().filter(|line| line.word(1) == ":");
        let unnamed = labels
            .filter(|line| function.operands().filter(|it| it.text == line.word(0)).count() == 1);
        changes.extend(unnamed.map(|line| line.delete().into()));
    }
    changes.extend(
        text.match_indices("\n\n").map(|(start, _)| Edit::delete(start + 1..start + 2).into()),
    );
    changes
}
