//! Empties and inlines functions, and removes their parameters and results.

use super::declarations::remove;
use super::names::{Entity, Kind, Unit, declared_name};
use super::tree::Node;
use crate::reduce::change::{Change, Edit};

/// Whether the result of a definition is not a pointer, but just its type specifier.
fn returns_specifier(definition: Node) -> bool {
    definition.child("declarator").is_some_and(|it| it.is("function_declarator"))
}

pub(super) fn returns_nothing(definition: Node) -> bool {
    returns_specifier(definition) && definition.child("type").is_some_and(|it| it.text() == "void")
}

/// Each function but `main` that is defined, with its definition and body.
fn defined(unit: &Unit) -> impl Iterator<Item = (Entity<'_>, Node<'_>, Node<'_>)> {
    unit.of_kind(Kind::Function).filter(|it| it.name() != "main").filter_map(|function| {
        let definition = function.definition()?;
        Some((function, definition, definition.child("body")?))
    })
}

/// The direct calls of a function.
fn calls(function: Entity) -> impl Iterator<Item = Node> {
    function.uses().filter(|name| name.field() == "function").map(Node::parent)
}

fn arguments(call: Node) -> impl Iterator<Item = Node> {
    call.child("arguments").into_iter().flat_map(Node::parts)
}

pub(super) fn empty_bodies(unit: &Unit) -> Vec<Change> {
    let empty = |(function, definition, body): (Entity, Node, Node)| {
        let result = match definition.child("type") {
            _ if returns_nothing(definition) => String::new(),
            Some(specifier) if function.tag().is_some() && returns_specifier(definition) => {
                format!("return ({}){{0}};", specifier.text())
            }
            _ => "return 0;".to_owned(),
        };
        body.replace(&format!("{{ {result} }}")).into()
    };
    defined(unit).map(empty).collect()
}

/// Removes a parameter that is not used, or a `...`, with the arguments for it.
pub(super) fn unused_parameters(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for function in unit.of_kind(Kind::Function) {
        let Some(definition) = function.definition() else { continue };
        let own = function.parameter_lists().find(|list| definition.contains(*list));
        for (position, parameter) in own.into_iter().flat_map(Node::parts).enumerate() {
            let entity = declared_name(parameter).and_then(|name| unit.entity(name));
            if parameter.text() == "void" || entity.is_some_and(|it| it.uses().next().is_some()) {
                continue;
            }
            let count = if parameter.is("variadic_parameter") { usize::MAX } else { 1 };
            let formal = function.parameter_lists().filter_map(|list| list.parts().nth(position));
            let actual =
                calls(function).flat_map(|call| arguments(call).skip(position).take(count));
            let all = std::iter::once(parameter).chain(formal).chain(actual);
            changes.push(all.map(Node::delete_element).collect());
        }
    }
    changes
}

/// Makes a function `void` if no call uses its result.
pub(super) fn unused_results(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for (function, definition, body) in defined(unit) {
        if returns_nothing(definition)
            || !calls(function).all(|it| it.parent().is("expression_statement"))
        {
            continue;
        }
        let mut edits = Vec::new();
        for name in function.declared() {
            let holder = super::names::holder(name).and_then(|it| it.child("type"));
            edits.extend(holder.map(|it| Edit::replace(it.start()..name.start(), "void ")));
        }
        for statement in body.descendants().filter(|it| it.is("return_statement")) {
            let value = statement.parts().next().filter(|it| !it.is_leaf()).map_or("", Node::text);
            edits.push(match body.parts().last() == Some(statement) {
                true => statement.replace(&format!("{value};")),
                false => statement.replace("return;"),
            });
        }
        changes.push(edits.into_iter().collect());
    }
    changes
}

pub(super) fn inline(unit: &Unit) -> Vec<Change> {
    let mut changes = Vec::new();
    for (function, definition, body) in defined(unit) {
        let list = function.parameter_lists().find(|list| definition.contains(*list));
        let parameters = list.into_iter().flat_map(Node::parts).filter(|it| it.text() != "void");
        let callee = Callee { unit, body, parameters: parameters.collect() };
        let sites: Vec<_> = calls(function).collect();
        if sites.len() != function.uses().count() || sites.iter().any(|it| definition.contains(*it))
        {
            continue;
        }
        let substituted: Option<Vec<_>> =
            sites.iter().map(|&call| callee.substitute(call)).collect();
        let spliced = if let [call] = sites[..] { callee.splice(call) } else { None };
        for edits in substituted.into_iter().chain(spliced) {
            changes.push(remove(function).chain(edits).collect());
        }
    }
    changes
}

struct Callee<'a> {
    unit: &'a Unit,
    body: Node<'a>,
    parameters: Vec<Node<'a>>,
}

impl Callee<'_> {
    /// For a body of one expression: that expression, with the arguments for the parameters.
    fn substitute(&self, call: Node) -> Option<Edit> {
        let [statement] = self.body.parts().collect::<Vec<_>>()[..] else { return None };
        let is_simple = statement.is("return_statement") || statement.is("expression_statement");
        let value = statement.parts().next().filter(|_| is_simple)?;
        let mut edits = Vec::new();
        for (&parameter, argument) in self.parameters.iter().zip(arguments(call)) {
            let uses = self.unit.entity(declared_name(parameter)?)?.uses();
            edits.extend(
                uses.filter(|it| value.contains(*it))
                    .map(|it| it.replace(&argument.operand_text())),
            );
        }
        let text = value.edited(edits);
        Some(call.replace(&if call.parent().is_statement() { text } else { format!("({text})") }))
    }

    /// Puts the body before the statement with the call, and its last result in place of the call.
    fn splice(&self, call: Node) -> Option<Vec<Edit>> {
        let is_site = |node: &Node| {
            node.is_statement() || node.is("declaration") && !node.parent().is("for_statement")
        };
        let site = call.ancestors().find(is_site)?;
        let mut code = String::new();
        for (parameter, argument) in self.parameters.iter().zip(arguments(call)) {
            code += &format!("{} = {};\n", parameter.text(), argument.text());
        }
        let last = self.body.parts().last().filter(|it| it.is("return_statement"));
        let early =
            self.body.descendants().filter(|it| it.is("return_statement") && Some(*it) != last);
        let braces = self.body.children().filter(|it| it.is("{") || it.is("}"));
        code += &self
            .body
            .edited(braces.chain(last).map(Node::delete).chain(early.map(|it| it.replace(";"))));
        let result =
            last.and_then(|it| it.parts().next()).map(Node::operand_text).unwrap_or_default();
        let mut edits = vec![Edit::insert(site.start(), code), call.replace(&result)];
        if !site.parent().is_sequence() {
            edits.insert(0, Edit::insert(site.start(), "{"));
            edits.push(Edit::insert(site.end(), "}"));
        }
        Some(edits)
    }
}
