//! Simplifies types. What is declared more than once is changed everywhere at once.

use std::collections::HashMap;

use super::declarations::remove;
use super::initializers::initialized_members;
use super::names::{Entity, Kind, Unit, declarator, holder};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};

/// Removes a member that is not used, with the elements that initialize it.
pub(super) fn unused_members(unit: &Unit) -> Vec<Change> {
    let elements = elements_by_member(unit);
    let is_unused = |it: &Entity| it.uses().all(|name| name.parent().is("field_designator"));
    let removal = |member: Entity| {
        let designated = member.uses().map(|name| name.parent().parent());
        let placed = elements.get(&member.index).into_iter().flatten().copied();
        remove(member).chain(placed.chain(designated).map(Node::delete_element)).collect()
    };
    let is_alone =
        |it: &Entity| it.holders().iter().any(|holder| holder.parent().parts().count() == 1);
    let members = unit.of_kind(Kind::Member).filter(|it| is_unused(it) && !is_alone(it));
    let mut changes: Vec<Change> = members.map(removal).collect();
    let is_nameless =
        |field: &Node| field.child("declarator").is_none_or(|it| it.text().is_empty());
    changes.extend(with_copies(unit.tree.of_kind("field_declaration").filter(is_nameless)));
    changes
}

/// Deletes each part of a struct together with the same part of the struct's copies.
fn with_copies<'a>(parts: impl Iterator<Item = Node<'a>>) -> Vec<Change> {
    let mut changes: Vec<Change> = Vec::new();
    let mut known = HashMap::new();
    for part in parts {
        let specifier =
            part.ancestors().find(|it| it.is("struct_specifier") || it.is("union_specifier"));
        let key = specifier.map_or(("", part.index), |it| {
            (it.child("name").unwrap_or(it).text(), part.index - it.index)
        });
        let index = *known.entry(key).or_insert(changes.len());
        changes.resize_with(changes.len().max(index + 1), Change::default);
        changes[index].edits.push(part.delete());
    }
    changes
}

/// The elements without a designator that initialize each member.
fn elements_by_member(unit: &Unit) -> HashMap<usize, Vec<Node<'_>>> {
    let mut elements: HashMap<_, Vec<_>> = HashMap::new();
    for (member, node) in initialized_members(unit) {
        if node.parent().is("initializer_list") {
            elements.entry(member.index).or_default().push(node);
        }
    }
    elements
}

/// Removes qualifiers, storage classes, attributes and the widths of bit-fields.
pub(super) fn qualifiers(unit: &Unit) -> Vec<Change> {
    let is_extra = |node: &Node| match node.kind() {
        "storage_class_specifier" => node.text() != "extern",
        kind => matches!(
            kind,
            "type_qualifier" | "attribute_specifier" | "attribute_declaration" | "bitfield_clause"
        ),
    };
    let mut changes = Vec::new();
    // Those of a prototype and its definition have to go together.
    for entity in unit.entities().filter(|it| it.holders().len() > 1) {
        let holders = entity.holders();
        let heads = holders.iter().flat_map(|holder| {
            let end = holder.child("body").map_or(holder.end(), Node::start);
            holder.descendants().take_while(move |node| node.start() < end)
        });
        let extras: Vec<_> = heads.filter(is_extra).collect();
        for word in ["static", "const", "volatile"] {
            changes
                .push(extras.iter().filter(|it| it.text() == word).map(|it| it.delete()).collect());
        }
    }
    let singles = with_copies(unit.tree.nodes().filter(is_extra));
    changes.extend(singles.into_iter().map(|change| Change { level: 1, ..change }));
    changes
}

/// Makes each type `int`, or failing that, `long` or `char`.
pub(super) fn to_int(unit: &Unit) -> Vec<Change> {
    let declared = unit.entities().filter(|it| it.kind() != Kind::Parameter || is_defined(*it));
    let casts = unit.tree.of_kind("type_descriptor").map(|descriptor| vec![descriptor]);
    let mut changes = Vec::new();
    for holders in declared.map(Entity::holders).chain(casts) {
        let specifiers: Vec<_> = holders.iter().filter_map(|holder| holder.child("type")).collect();
        let is_plain =
            |it: &Node| matches!(it.text(), "int" | "void") || it.child("body").is_some();
        if specifiers.iter().any(is_plain) {
            continue;
        }
        for (level, name) in ["int", "long", "char", "short", "unsigned"].into_iter().enumerate() {
            changes
                .push(Change { level, ..specifiers.iter().map(|it| it.replace(name)).collect() });
        }
    }
    changes
}

fn is_defined(parameter: Entity) -> bool {
    parameter.declared().any(|name| name.enclosing("function_definition").is_some())
}

/// Replaces a typedef by its type, a struct of one member by that member, and an enumerator by its
/// value.
pub(super) fn dissolve(unit: &Unit) -> Vec<Change> {
    let dissolve = |entity: Entity| {
        let name = entity.declared().next()?;
        let edits: Vec<_> = match entity.kind() {
            Kind::Typedef => {
                let specifier = holder(name)?.child("type")?;
                let stars = declarator(name).edited([name.delete()]);
                let text = format!("{} {stars}", specifier.text());
                entity.uses().map(|it| it.replace(&text)).collect()
            }
            Kind::Enumerator => {
                let (own, list) = (name.parent(), name.parent().parent());
                let position = list.parts().position(|it| it == own)?.to_string();
                let value = own.child("value").map_or(position, Node::operand_text);
                entity.uses().map(|it| it.replace(&value)).collect()
            }
            Kind::Tag => unwrap_struct(unit, entity)?,
            _ => return None,
        };
        Some(remove(entity).chain(edits).collect())
    };
    unit.entities().filter_map(dissolve).collect()
}

fn unwrap_struct(unit: &Unit, tag: Entity) -> Option<Vec<Edit>> {
    let [member] = unit.members(tag)[..] else { return None };
    let name = member.declared().next()?;
    let stars = "*".repeat(declarator(name).text().matches('*').count());
    let inner = format!("{} {stars}", holder(name)?.child("type")?.text());
    let typed = tag.declared().filter(|it| it.parent().field() == "type").chain(tag.uses());
    let mut edits: Vec<_> = typed.map(|it| it.parent().replace(&inner)).collect();
    for access in member.uses().map(Node::parent) {
        edits.push(match access.child("operator") {
            Some(operator) => Edit::replace(
                operator.start()..access.end(),
                if operator.is("->") { "[0]" } else { "" },
            ),
            None => Edit::delete(access.start()..access.parent().child("value")?.start()),
        });
    }
    let elements = elements_by_member(unit).remove(&member.index).unwrap_or_default();
    edits.extend(
        elements
            .iter()
            .filter(|it| !it.parent().parent().is("compound_literal_expression"))
            .flat_map(|element| {
                let list = element.parent();
                [list.start()..element.start(), element.end()..list.end()].map(Edit::delete)
            }),
    );
    Some(edits)
}
