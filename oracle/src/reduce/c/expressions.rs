//! Replaces expressions by constants and by their own operands.

use super::names::{Kind, Unit, holder};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};
use crate::reduce::text::smaller_numbers;

/// An expression nested more deeply is left until those around it have been simplified. This keeps
/// the size of all the proposals linear in that of the program.
const MAX_DEPTH: usize = 48;

fn is_expression(node: Node) -> bool {
    match node.kind() {
        "identifier" => holder(node).is_none() && node.field() != "name",
        "concatenated_string" | "true" | "false" | "null" => true,
        kind => kind.ends_with("_expression") || kind.ends_with("_literal"),
    }
}

/// The nodes of the code proper. A struct is changed in all its copies at once, by other passes.
fn code(unit: &Unit) -> impl Iterator<Item = Node<'_>> {
    let mut depths: Vec<usize> = Vec::new();
    unit.tree.nodes().filter(move |node| {
        let outer = depths.get(node.parent().index).copied().unwrap_or(0);
        let is_barred = node.is("field_declaration_list") || node.is("attribute_specifier");
        depths.push(if is_barred { MAX_DEPTH } else { outer + usize::from(is_expression(*node)) });
        depths[node.index] < MAX_DEPTH
    })
}

fn without_parentheses(mut node: Node) -> Node {
    while let Some(inner) = node.parts().next().filter(|_| node.is("parenthesized_expression")) {
        node = inner;
    }
    node
}

fn operands(node: Node) -> impl Iterator<Item = Node> {
    let parts = node.child("arguments").unwrap_or(node).parts();
    parts.filter(|part| is_expression(*part)).map(without_parentheses)
}

/// Whether only an object can stand where `node` does, and no constant.
pub(super) fn needs_object(mut node: Node) -> bool {
    while node.parent().is("parenthesized_expression") {
        node = node.parent();
    }
    match node.parent().kind() {
        "assignment_expression" => node.field() == "left",
        "subscript_expression" | "field_expression" => node.field() == "argument",
        "update_expression" | "pointer_expression" => true,
        _ => false,
    }
}

pub(super) fn simplify(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for node in code(unit).filter(|node| is_expression(*node) && node.field() != "function") {
        let parent = node.parent();
        let mut options = Vec::new();
        if node.is("parenthesized_expression") {
            // Those of an `if`, `while` or `switch` are part of the statement.
            if node.field() != "condition" || !parent.is_statement() || parent.is("for_statement") {
                options.extend(node.parts().map(|inner| inner.text().to_owned()));
            }
        } else {
            let is_size = node.field() == "size";
            if !needs_object(node) && !parent.is("expression_statement") && !is_size {
                options.extend(["0", "1"].map(String::from));
            }
            let is_alone = !is_expression(parent) || parent.is("parenthesized_expression");
            let text = |it: Node| if is_alone { it.text().to_owned() } else { it.operand_text() };
            let is_useful = |it: &Node| !it.is("string_literal") && !matches!(it.text(), "0" | "1");
            let deeper = operands(node).flat_map(operands);
            options.extend(operands(node).chain(deeper).filter(is_useful).map(text));
            options.extend(plain_assignment(node));
        }
        changes.extend(options.iter().map(|option| node.replace(option).into()));
    }
    changes
}

/// `a = b` for `a += b`.
fn plain_assignment(node: Node) -> Option<String> {
    node.child("operator").filter(|it| node.is("assignment_expression") && !it.is("="))?;
    Some(format!("{} = {}", node.child("left")?.text(), node.child("right")?.text()))
}

/// Removes elements of initializers, and arguments for which there is no parameter.
pub(super) fn elements(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for list in code(unit) {
        let fixed = match list.kind() {
            "initializer_list" => usize::from(list.parts().count() == 1),
            "argument_list" => {
                let callee = list.parent().child("function").and_then(|name| unit.entity(name));
                let callee = callee.filter(|callee| callee.kind() == Kind::Function);
                let parameters = callee.and_then(|callee| callee.parameter_lists().next());
                parameters
                    .map_or(1, |it| it.parts().filter(|it| it.is("parameter_declaration")).count())
            }
            _ => continue,
        };
        let level = list.ancestors().filter(|it| it.is("initializer_list")).count();
        let deletions = list.parts().skip(fixed).map(Node::delete_element);
        changes.extend(deletions.map(|edit| Change { level, ..edit.into() }));
    }
    changes
}

/// Shortens numbers and strings.
pub(super) fn literals(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for node in code(unit) {
        let text = node.text();
        if node.is("number_literal") {
            let (digits, suffix) = text.split_at(text.trim_end_matches(['u', 'U', 'l', 'L']).len());
            let mut options = vec![digits.to_owned()];
            options.extend(suffix.get(1..).map(|rest| format!("{digits}{rest}")));
            options
                .extend(smaller_numbers(digits).iter().map(|digits| format!("{digits}{suffix}")));
            options.retain(|option| node.field() != "size" || !option.starts_with('0'));
            changes.extend(options.iter().map(|option| node.replace(option).into()));
        } else if node.is("string_content") {
            // Whole words keep the conversions of a format intact.
            changes.push(Edit::delete(node.range()).into());
            let mut start = node.start();
            for word in text.split_inclusive([' ', '=', ':', ',']) {
                changes.push(Edit::delete(start..start + word.len()).into());
                start += word.len();
            }
        }
    }
    changes
}
