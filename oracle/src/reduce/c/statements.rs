//! Deletes statements, and replaces them by their parts.

use super::functions::returns_nothing;
use super::names::{Kind, Unit, declared_name};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};

/// Deletes each statement. Its level is the number of statements around it, apart from blocks.
pub(super) fn delete(unit: &Unit) -> Vec<Change> {
    let mut levels = vec![0; unit.tree.nodes().len()];
    let mut changes = Vec::new();
    for node in unit.tree.nodes().skip(1) {
        let parent = node.parent();
        let nests = parent.is_statement() && !parent.is("compound_statement");
        levels[node.index] = levels[parent.index] + usize::from(nests);
        if !node.is_statement() || parent.is("function_definition") || is_needed(unit, node) {
            continue;
        }
        let edit = match parent.kind() {
            _ if parent.is_sequence() => node.delete(),
            "else_clause" => parent.delete(),
            // Its statements are the next level, and emptying it is the first thing tried there.
            _ if node.is("compound_statement") || node.text() == ";" => continue,
            _ => node.replace(";"),
        };
        changes.push(Change { level: levels[node.index], ..edit.into() });
    }
    changes
}

/// Whether the program is sure to be invalid without the statement.
fn is_needed(unit: &Unit, statement: Node) -> bool {
    let function = statement.parent().parent();
    let is_result = statement.is("return_statement")
        && function.is("function_definition")
        && statement.parent().parts().filter(|it| it.is("return_statement")).count() == 1
        && !returns_nothing(function)
        && declared_name(function).is_some_and(|name| name.text() != "main");
    let label = statement.child("label").filter(|_| statement.is("labeled_statement"));
    let label = label.and_then(|name| unit.entity(name)).filter(|it| it.kind() == Kind::Label);
    is_result || label.is_some_and(|label| label.uses().any(|it| !statement.contains(it)))
}

/// Replaces a branch or loop by what it controls, or by what controls it.
pub(super) fn hoist(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for node in unit.tree.nodes().filter(|node| node.is_statement()) {
        let text = |field| node.child(field).map_or("", Node::text);
        let condition = format!("{};", text("condition"));
        let mut options = Vec::new();
        match node.kind() {
            "if_statement" => {
                let otherwise = node.child("alternative").and_then(|it| it.parts().next());
                let branches = node.child("consequence").into_iter().chain(otherwise);
                options.extend(branches.clone().map(|it| it.text().to_owned()));
                options.extend(branches.map(|it| format!("{{ {condition} {} }}", it.text())));
                options.push(condition);
            }
            "for_statement" | "while_statement" | "do_statement" | "switch_statement" => {
                let body = body_alone(node);
                let start = text("initializer").trim_end_matches(';');
                if !start.is_empty() {
                    options.push(format!("{start};"));
                    options.push(format!("{{ {start}; {body} }}"));
                }
                options.extend([body, condition]);
                let clauses = ["initializer", "update"].into_iter().filter_map(|it| node.child(it));
                changes.extend(
                    clauses
                        .map(|it| it.replace(if it.is("declaration") { ";" } else { "" }).into()),
                );
            }
            "case_statement" => changes.extend(case_label(node).map(Change::from)),
            "expression_statement" => options.extend(as_exit_status(node)),
            _ => {}
        }
        changes.extend(options.iter().map(|option| node.replace(option).into()));
    }
    changes
}

fn case_label(case: Node) -> Option<Edit> {
    Some(Edit::delete(case.start()..case.children().find(|it| it.is(":"))?.end()))
}

/// The body of a loop or switch, without the jumps and labels that belong to it.
fn body_alone(statement: Node) -> String {
    let Some(body) = statement.child("body") else { return ";".to_owned() };
    let owner = |node: Node<'_>, switches: bool, loops: bool| {
        let mut around =
            node.ancestors().filter(|it| it.child("body").is_some() && it.is_statement());
        around
            .find(|it| if it.is("switch_statement") { switches } else { loops })
            .map(|it| it.index)
    };
    let edits = std::iter::once(body).chain(body.descendants()).filter_map(|node| {
        let (owner, edit) = match node.kind() {
            "break_statement" => (owner(node, true, true), node.replace(";")),
            "continue_statement" => (owner(node, false, true), node.replace(";")),
            "case_statement" => (owner(node, true, false), case_label(node)?),
            _ => return None,
        };
        (owner == Some(statement.index)).then_some(edit)
    });
    body.edited(edits)
}

/// In `main`, what a call prints or hashes can be returned instead, which needs no library.
fn as_exit_status(statement: Node) -> Vec<String> {
    let function = statement.enclosing("function_definition").and_then(declared_name);
    let call = statement.parts().next().filter(|_| function.is_some_and(|it| it.text() == "main"));
    let arguments = call.and_then(|call| call.child("arguments")).into_iter().flat_map(Node::parts);
    let values = arguments.filter(|argument| !argument.kind().ends_with("_literal"));
    values.map(|value| format!("return {};", value.text())).collect()
}

/// Removes the braces of a block within a block, or of one with a single statement.
pub(super) fn unwrap_blocks(unit: &Unit) -> Vec<Change> {
    let unwrap = |block: Node| {
        let parent = block.parent();
        let is_controlled = parent.is_statement() || parent.is("else_clause");
        let braces = block.children().filter(|it| it.is("{") || it.is("}")).map(Node::delete);
        match block.parts().take(2).collect::<Vec<_>>()[..] {
            _ if parent.is_sequence() => Some(braces.collect()),
            _ if !is_controlled || parent.is("switch_statement") => None,
            [] => Some(block.replace(";").into()),
            [only] if only.is_statement() => Some(braces.collect()),
            _ => None,
        }
    };
    unit.tree.of_kind("compound_statement").filter_map(unwrap).collect()
}
