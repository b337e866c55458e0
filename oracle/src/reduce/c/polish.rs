//! Changes that make the program easier to work on or to read, rather than smaller.

use std::collections::{HashMap, HashSet};

use super::names::{Entity, Kind, Unit, holder};
use super::tree::Node;
use crate::reduce::change::{Change, Edit, is_word_byte};

/// Declarations are joined only while they fit on a line.
const JOINED_LENGTH: usize = 72;

fn is_declaration(node: Node) -> bool {
    matches!(node.kind(), "declaration" | "field_declaration" | "type_definition")
        && !node.parent().is("for_statement")
}

/// All that comes before the first declarator.
fn specifiers<'a>(unit: &'a Unit, declaration: Node) -> Option<&'a str> {
    Some(&unit.tree.text[declaration.start()..declaration.child("declarator")?.start()])
}

/// Turns `int (f)(void)` into `int f(void)`. This goes by tokens, since the parser can take the
/// first form for a macro that stands for a type.
pub(super) fn bare_function_names(unit: &Unit) -> Vec<Change> {
    let mut depth = 0;
    let tokens = unit.tree.nodes().filter(|node| node.is_leaf()).filter(|token| {
        depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        depth == 0
    });
    let tokens: Vec<_> = tokens.collect();
    let is_word = |token: Node| token.text().bytes().all(is_word_byte);
    let bare = |run: &[Node]| match *run {
        [before, open, name, close, list] if open.is("(") && close.is(")") && list.is("(") => {
            let is_declared = is_word(name) && (is_word(before) || before.is("*"));
            is_declared.then(|| Change::from_iter([open.delete(), close.delete()]))
        }
        _ => None,
    };
    tokens.windows(5).filter_map(bare).collect()
}

/// Gives each name, and each struct with a tag, a declaration of its own.
pub(super) fn split_declarations(unit: &Unit) -> Vec<Change> {
    let split = |declaration: Node| {
        let specifier = declaration.child("type")?;
        if let Some(body) = specifier.child("body") {
            specifier.child("name").filter(|_| !declaration.is("field_declaration"))?;
            declaration.child("declarator")?;
            let definition = Edit::insert(declaration.start(), format!("{};\n", specifier.text()));
            return Some(Change::from_iter([
                definition,
                Edit::delete(body.start()..specifier.end()),
            ]));
        }
        let start = format!("; {}", specifiers(unit, declaration)?);
        let commas = declaration.children().filter(|it| it.is(","));
        Some(Change { level: 1, ..commas.map(|comma| comma.replace(&start)).collect() })
    };
    unit.tree.nodes().filter(|node| is_declaration(*node)).filter_map(split).collect()
}

/// Joins neighbouring declarations of variables or members with the same specifiers.
pub(super) fn join_declarations(unit: &Unit) -> Vec<Change> {
    let start = |node: Node| {
        let is_plain = is_declaration(node)
            && node.child("type")?.child("body").is_none()
            && !node.descendants().any(|it| it.is("function_declarator"));
        Some(specifiers(unit, node).filter(|_| is_plain)?.split_whitespace().collect::<Vec<_>>())
    };
    let length =
        |node: Node| node.text().split_whitespace().map(|word| word.len() + 1).sum::<usize>();
    let mut changes = Vec::new();
    let mut line = 0;
    for node in unit.tree.nodes().filter(|node| is_declaration(*node)) {
        line += length(node);
        let next = node.next_sibling().filter(|next| line + length(*next) <= JOINED_LENGTH);
        match next.filter(|next| start(node).is_some() && start(node) == start(*next)) {
            Some(next) => changes.extend(
                (node.children().last().zip(next.child("declarator")))
                    .map(|(end, name)| Edit::replace(end.start()..name.start(), ", ").into()),
            ),
            None => line = 0,
        }
    }
    changes
}

/// Gives a short name, unlike any other, to everything that the program defines.
pub(super) fn rename(unit: &Unit) -> Vec<Change> {
    let is_foreign =
        |node: &Node| node.is_leaf() && unit.entity(*node).is_none_or(|it| !is_own(it));
    let taken: HashSet<_> = unit.tree.nodes().filter(is_foreign).map(Node::text).collect();
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let mut changes = Vec::new();
    for entity in unit.entities().filter(|it| is_own(*it)) {
        let prefix = match entity.kind() {
            Kind::Variable | Kind::Parameter => "",
            Kind::Function => "fn",
            Kind::Typedef => "T",
            Kind::Enumerator => "E",
            Kind::Tag => "S",
            Kind::Member => "m",
            Kind::Label => "label",
        };
        let count = counts.entry(prefix).or_default();
        let mut names = std::iter::repeat_with(|| {
            *count += 1;
            match prefix {
                "" if *count <= 26 => char::from(b'a' + *count as u8 - 1).to_string(),
                "" => format!("v{count}"),
                _ => format!("{prefix}{count}"),
            }
        });
        if let Some(name) = names.find(|it| !taken.contains(&**it)).filter(|it| it != entity.name())
        {
            changes
                .push(entity.declared().chain(entity.uses()).map(|it| it.replace(&name)).collect());
        }
    }
    // The parameters of a prototype need no names.
    let is_idle =
        |it: &Entity| it.declared().all(|name| name.enclosing("function_definition").is_none());
    let idle = unit.of_kind(Kind::Parameter).filter(is_idle);
    changes.extend(idle.map(|it| it.declared().map(Node::delete).collect()));
    changes
}

/// Whether the name is the program's to choose.
fn is_own(entity: Entity) -> bool {
    let is_extern = |name: Node| {
        holder(name).is_some_and(|it| it.children().any(|word| word.text() == "extern"))
    };
    match entity.kind() {
        Kind::Function => entity.name() != "main" && entity.definition().is_some(),
        Kind::Parameter => {
            entity.declared().any(|it| it.enclosing("function_definition").is_some())
        }
        Kind::Tag => entity.declared().any(|name| name.field() == "name"),
        _ => entity.declared().any(|name| !is_extern(name)),
    }
}
