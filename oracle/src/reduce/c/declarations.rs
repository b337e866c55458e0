//! Removes declarations and directives.

use super::names::{Entity, Kind, Unit, declarator, declared_name, holder};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};
use crate::reduce::document::SEPARATOR;

/// The most tokens in a row that are deleted from text that does not parse.
const LONGEST_RUN: usize = 4;

/// Deletes the declaration of `name`, and nothing else that is declared with it.
pub(super) fn undeclare(name: Node) -> Option<Edit> {
    let Some(holder) = holder(name) else {
        let parent = name.parent();
        return match parent.kind() {
            "enumerator" if parent.parent().parts().count() > 1 => Some(parent.delete_element()),
            "labeled_statement" => Some(Edit::delete(name.start()..name.next_sibling()?.end())),
            // A struct or enumeration, unless it is also the type of something.
            _ => parent.next_sibling().filter(|next| next.is(";")).map(|_| parent.delete()),
        };
    };
    Some(match holder.children().filter(|it| it.field() == "declarator").count() {
        1 if holder.parent().is("for_statement") => holder.replace(";"),
        1 => holder.delete(),
        _ => declarator(name).delete_element(),
    })
}

pub(super) fn remove(entity: Entity) -> impl Iterator<Item = Edit> {
    entity.declared().filter_map(undeclare)
}

/// Removes what nothing else refers to.
pub(super) fn unused(unit: &Unit) -> Vec<Change> {
    let is_unused = |entity: &Entity| {
        let homes: Vec<_> =
            entity.declared().map(|name| holder(name).unwrap_or(name.parent())).collect();
        let is_outside = |used: Node| !homes.iter().any(|home| home.contains(used));
        match entity.kind() {
            Kind::Parameter | Kind::Member => false,
            _ if entity.declared().any(|name| heads_unused_list(unit, name)) => false,
            Kind::Label => entity.uses().next().is_none(),
            Kind::Tag if declares_used_constants(unit, &homes) => false,
            _ => entity.name() != "main" && !entity.uses().any(is_outside),
        }
    };
    let mut changes: Vec<Change> =
        unit.entities().filter(is_unused).map(|it| remove(it).collect()).collect();
    // The `;` of a struct that has gone.
    let strays = unit.tree.node(0).children().filter(|item| item.is("expression_statement"));
    changes.extend(strays.filter(|item| item.text() == ";").map(|item| item.delete().into()));
    changes
}

/// Whether `name` is the first of several in a declaration that are all unused. It has to wait for
/// the others to go, or only the type would be left.
fn heads_unused_list(unit: &Unit, name: Node) -> bool {
    let Some(holder) = holder(name).filter(|it| declared_name(*it) == Some(name)) else {
        return false;
    };
    let others = holder.children().filter(|it| it.field() == "declarator").skip(1);
    let mut others = others.filter_map(|it| unit.entity(declared_name(it)?)).peekable();
    others.peek().is_some() && others.all(|other| other.uses().next().is_none())
}

fn declares_used_constants(unit: &Unit, specifiers: &[Node]) -> bool {
    let mut inside =
        specifiers.iter().flat_map(|it| it.descendants()).filter_map(|it| unit.entity(it));
    inside.any(|entity| entity.kind() == Kind::Enumerator && entity.uses().next().is_some())
}

/// Removes one directive, prototype or copy of something that is in several files.
pub(super) fn items(unit: &Unit) -> Vec<Change> {
    let mut changes: Vec<Change> = Vec::new();
    for entity in
        unit.entities().filter(|it| it.declared().count() > 1 && it.kind() != Kind::Member)
    {
        changes.extend(entity.declared().filter_map(undeclare).map(Change::from));
        // A prototype that is needed can make way for the definition.
        if let (Some(definition), Some(first)) = (entity.definition(), entity.holders().first())
            && definition != *first
            && !unit.tree.text[first.end()..definition.start()].contains(SEPARATOR)
        {
            changes
                .push(Change::from_iter([first.replace(definition.text()), definition.delete()]));
            let uses = entity.uses().filter_map(|it| it.enclosing("function_definition"));
            if let Some(caller) =
                uses.min_by_key(|it| it.start()).filter(|it| it.start() < definition.start())
            {
                let moved = Edit::insert(caller.start(), definition.text());
                changes.push(Change::from_iter([first.delete(), moved, definition.delete()]));
            }
        }
    }
    for node in unit.tree.nodes().skip(1) {
        let is_item = node.parent().index == 0 || node.parent().is_conditional_group();
        let declares_nothing = node.is("declaration") && declared_name(node).is_none();
        let is_directive = node.kind().starts_with("preproc_") && node.field().is_empty();
        let is_forward =
            is_item && node.kind().ends_with("_specifier") && node.child("body").is_none();
        let is_other = is_item && node.is("expression_statement") || node.is("ERROR");
        if (is_directive || declares_nothing || is_forward || is_other)
            && node.text().trim() != SEPARATOR
        {
            changes.push(Edit::replace(node.range(), "\n").into());
        }
        if node.is_conditional_group() {
            changes.extend(keep_branch(node));
        }
    }
    changes
}

/// Replaces a whole `#if` by the lines of this branch of it.
fn keep_branch(branch: Node) -> Option<Change> {
    let mut chain = std::iter::once(branch).chain(branch.ancestors());
    let whole = chain.find(|node| node.field() != "alternative")?;
    let mut lines = branch.parts().filter(|part| part.field().is_empty());
    let first = lines.next()?;
    let last = lines.last().unwrap_or(first);
    let around = [whole.start()..first.start(), last.end()..whole.end()];
    Some(around.into_iter().map(|range| Edit::replace(range, "\n")).collect())
}

/// Deletes a few tokens in a row, in the items of the file that have a syntax error.
pub(super) fn unparsed_tokens(unit: &Unit) -> Vec<Change> {
    let is_broken = |item: &Node| item.is("ERROR") || item.descendants().any(|it| it.is("ERROR"));
    let items = unit.tree.node(0).children().filter(is_broken);
    let tokens: Vec<_> = items.flat_map(Node::descendants).filter(|it| it.is_leaf()).collect();
    let runs = (1..=LONGEST_RUN).rev().flat_map(|length| tokens.windows(length));
    runs.map(|run| Edit::replace(run[0].start()..run[run.len() - 1].end(), " ").into()).collect()
}
