//! Gets rid of variables, their initializers and their dimensions.

use super::declarations::remove;
use super::initializers::initialized_members;
use super::names::{self, Entity, Kind, Unit, declarator, holder, initializer};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};

/// How many earlier variables of its type a variable is offered to merge with.
const MERGE_PARTNERS: usize = 3;

/// Drops an initializer where that means zero, and otherwise makes it zero.
pub(super) fn initializers(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for node in unit.tree.of_kind("init_declarator") {
        let (Some(name), Some(value)) = (node.child("declarator"), node.child("value")) else {
            continue;
        };
        changes.push(Edit::delete(name.end()..node.end()).into());
        if value.is("initializer_list") {
            changes.push(Change { level: 1, ..value.replace("{0}").into() });
        }
    }
    changes
}

/// A use with the subscripts and members that select part of it.
fn access(name: Node) -> Node {
    let selects = |node: &Node| {
        let parent = node.parent();
        parent.is("parenthesized_expression") && !parent.parent().is_statement()
            || node.field() == "argument"
                && (parent.is("subscript_expression") || parent.is("field_expression"))
    };
    std::iter::successors(Some(name), |node| selects(node).then(|| node.parent()))
        .last()
        .unwrap_or(name)
}

/// Replaces a read by `value`, and a write by what is written.
fn forget(access: Node, value: &str) -> Edit {
    let parent = access.parent();
    match parent.child("right") {
        Some(right) if parent.is("assignment_expression") && right != access => {
            Edit::delete(access.start()..right.start())
        }
        _ if parent.is("update_expression") || parent.is("pointer_expression") => {
            parent.replace(value)
        }
        _ => access.replace(value),
    }
}

/// Replaces a variable by the one value that it is given, or by a constant.
pub(super) fn eliminate(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for variable in unit.of_kind(Kind::Variable) {
        let mut propose = |edits: Vec<Edit>| changes.push(remove(variable).chain(edits).collect());
        let forget_all =
            |value: &str| variable.uses().map(|it| forget(access(it), value)).collect();
        match variable.declared().find_map(initializer) {
            Some(list) if list.is("initializer_list") => {
                let is_scalar =
                    |it: &Node| it.parent().is("initializer_list") && !it.is("initializer_list");
                let scalars = list
                    .descendants()
                    .filter(|it| is_scalar(it) && !matches!(it.text(), "{" | "," | "}"));
                scalars.take(4).for_each(|value| propose(forget_all(&value.operand_text())));
            }
            Some(value) => {
                let cast = format!("(({}){})", type_name(variable), value.operand_text());
                for text in [value.operand_text(), cast] {
                    propose(variable.uses().map(|it| it.replace(&text)).collect());
                }
            }
            None => {}
        }
        let is_write = |it: &Node| it.field() == "left" && it.parent().is("assignment_expression");
        if let [write] = variable.uses().map(access).filter(is_write).collect::<Vec<_>>()[..]
            && let Some(value) = write.parent().child("right")
        {
            let reads = variable.uses().map(access).filter(|it| *it != write);
            let edits = reads.map(|read| read.replace(&value.operand_text()));
            propose(edits.chain([write.parent().replace("0")]).collect());
        }
        ["0", "1"].into_iter().for_each(|value| propose(forget_all(value)));
    }
    changes
}

/// The type without qualifiers, as in a cast.
fn type_name(variable: Entity) -> String {
    let Some(name) = variable.declared().next() else { return String::new() };
    let specifier = holder(name).and_then(|it| it.child("type")).map_or("", Node::text);
    let whole = declarator(name);
    let shape = whole.child("declarator").filter(|_| whole.is("init_declarator")).unwrap_or(whole);
    format!("{specifier} {}", shape.edited([name.delete()]).replace(char::is_whitespace, ""))
}

/// Uses an earlier variable of the same type instead.
pub(super) fn merge(unit: &Unit) -> Vec<Change> {
    let is_object = |it: &Entity| matches!(it.kind(), Kind::Variable | Kind::Parameter);
    let objects: Vec<_> = unit.entities().filter(is_object).map(|it| (it, type_name(it))).collect();
    let function = |it: Entity| Some(it.declared().next()?.enclosing("function_definition")?.index);
    let mut changes = Vec::new();
    for (index, (variable, shape)) in
        objects.iter().enumerate().filter(|it| it.1.0.kind() == Kind::Variable)
    {
        let is_visible = |other: Entity| match function(other) {
            None => other.kind() == Kind::Variable,
            home => home == function(*variable),
        };
        let partners =
            objects[..index].iter().rev().filter(|it| it.1 == *shape && is_visible(it.0));
        for (partner, _) in partners.take(MERGE_PARTNERS) {
            let uses = variable.uses().map(|it| it.replace(partner.name()));
            changes.push(remove(*variable).chain(uses).collect());
        }
    }
    changes
}

/// Turns the first assignment to a variable into its initializer.
pub(super) fn absorb_assignments(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for variable in unit.of_kind(Kind::Variable) {
        let (Some(name), Some(first)) = (variable.declared().last(), variable.uses().next()) else {
            continue;
        };
        let (assignment, statement) = (first.parent(), first.parent().parent());
        let is_write = assignment.is("assignment_expression") && first.field() == "left";
        let Some(value) = assignment.child("right").filter(|_| is_write) else { continue };
        let whole = declarator(name);
        let shape =
            whole.child("declarator").filter(|_| whole.is("init_declarator")).unwrap_or(whole);
        let initialized = format!("{} = {}", shape.text(), value.text());
        if statement.is("expression_statement") || assignment.field() == "initializer" {
            changes.push(Change::from_iter([whole.replace(&initialized), assignment.delete()]));
            let specifiers = &unit.tree.text[whole.parent().start()..whole.start()];
            let moved = assignment.replace(&format!("{specifiers} {initialized}"));
            changes.push(remove(variable).chain([moved]).collect());
        }
    }
    changes
}

/// Removes one dimension of an array with its subscripts, or one level of a pointer with its `*`s.
pub(super) fn dimensions(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    let is_object =
        |it: &Entity| matches!(it.kind(), Kind::Variable | Kind::Member | Kind::Parameter);
    let members = initialized_members(unit);
    for object in unit.entities().filter(is_object) {
        let mut values: Vec<_> = object.declared().filter_map(initializer).collect();
        for &(_, node) in members.iter().filter(|(member, _)| member.index == object.index) {
            let is_designator = node.is("field_identifier");
            values.extend(if is_designator {
                node.parent().parent().child("value")
            } else {
                Some(node)
            });
        }
        let Some(name) = object.declared().next() else { continue };
        for depth in 0..names::dimensions(name).count() {
            let subscripts: Vec<_> = object.uses().filter_map(|it| subscript(it, depth)).collect();
            let constants =
                subscripts.iter().filter_map(|it| it.child("index")?.text().parse().ok());
            let mut kept: Vec<usize> = constants.take(1).chain([0]).collect();
            kept.dedup();
            changes.extend(
                kept.into_iter().map(|kept| flatten(object, &values, depth, &subscripts, kept)),
            );
        }
        changes.extend(dereference(object));
    }
    changes
}

/// A use of a variable, or the whole expression that ends in a use of a member.
fn designation(name: Node) -> Node {
    if name.is("field_identifier") { name.parent() } else { name }
}

fn subscript(name: Node, depth: usize) -> Option<Node> {
    (0..=depth).try_fold(designation(name), |node, _| {
        Some(node.parent()).filter(|it| it.is("subscript_expression") && node.field() == "argument")
    })
}

/// Keeps only the element with index `kept` of the dimension at `depth`.
fn flatten(
    array: Entity,
    initializers: &[Node],
    depth: usize,
    subscripts: &[Node],
    kept: usize,
) -> Change {
    let brackets = |node: Node| Some(Edit::delete(node.parts().next()?.end()..node.end()));
    let declarators = array.declared().filter_map(|name| names::dimensions(name).nth(depth));
    let mut lists = initializers.to_vec();
    for _ in 0..depth {
        lists = lists.into_iter().flat_map(Node::parts).collect();
    }
    lists.retain(|list| list.is("initializer_list"));
    let elements = lists.into_iter().filter_map(|list| {
        Some(list.replace(list.parts().nth(kept).or(list.parts().next())?.text()))
    });
    declarators.chain(subscripts.iter().copied()).filter_map(brackets).chain(elements).collect()
}

/// Makes a pointer hold what it pointed to.
fn dereference(pointer: Entity) -> Option<Change> {
    let operator = |node: Node, sign: &str| {
        node.child("operator")
            .filter(|it| node.is("pointer_expression") && it.is(sign))
            .map(Node::delete)
    };
    let mut edits = Vec::new();
    for name in pointer.declared() {
        let star = name
            .ancestors()
            .find(|it| !it.is("array_declarator"))
            .filter(|it| it.is("pointer_declarator"))?;
        edits.push(star.children().next()?.delete());
        edits.extend(initializer(name).and_then(|value| operator(value, "&")));
    }
    for name in pointer.uses() {
        let parent = access(designation(name)).parent();
        edits.extend(operator(parent, "*"));
        edits.extend(parent.child("right").and_then(|value| operator(value, "&")));
        edits.extend(name.next_sibling().filter(|it| it.is("->")).map(|arrow| arrow.replace(".")));
    }
    if let Some((function, position)) = pointer.position() {
        let passed =
            function.uses().filter_map(|it| it.parent().child("arguments")?.parts().nth(position));
        edits.extend(passed.filter_map(|argument| operator(argument, "&")));
    }
    Some(edits.into_iter().collect())
}
