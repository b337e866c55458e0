//! Binds each name to what it names, so that a pass can change a declaration with all its uses.
//!
//! Things at file scope that share a name are one entity, even in different files, and so are the
//! members of the same name in structs with the same tag.

use std::collections::HashMap;

use super::initializers::initialized_members;
use super::tree::{Node, Tree};

/// A longer chain of typedefs is taken for a cycle.
const MAX_TYPEDEF_CHAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Variable,
    Function,
    Parameter,
    Typedef,
    Enumerator,
    Tag,
    Member,
    Label,
}

struct Data {
    kind: Kind,
    /// The names in its declarations. For a struct without a tag, its keyword.
    declared: Vec<usize>,
    uses: Vec<usize>,
}

pub(super) struct Unit {
    pub(super) tree: Tree,
    entities: Vec<Data>,
    /// The entity that each node names.
    named: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    unit: &'a Unit,
    pub(super) index: usize,
}

impl<'a> Entity<'a> {
    pub(super) fn kind(self) -> Kind {
        self.unit.entities[self.index].kind
    }

    pub(super) fn name(self) -> &'a str {
        self.declared().chain(self.uses()).next().map_or("", Node::text)
    }

    pub(super) fn declared(self) -> impl Iterator<Item = Node<'a>> {
        self.unit.entities[self.index].declared.iter().map(move |&node| self.unit.tree.node(node))
    }

    pub(super) fn uses(self) -> impl Iterator<Item = Node<'a>> {
        self.unit.entities[self.index].uses.iter().map(move |&node| self.unit.tree.node(node))
    }

    /// The declarations and definitions. A parameter has one in each prototype too.
    pub(super) fn holders(self) -> Vec<Node<'a>> {
        let own: Vec<_> = self.declared().filter_map(holder).collect();
        let Some((function, position)) = self.position() else { return own };
        function.parameter_lists().filter_map(|list| list.parts().nth(position)).collect()
    }

    /// For a parameter: its function, and how many come before it.
    pub(super) fn position(self) -> Option<(Entity<'a>, usize)> {
        let own = holder(self.declared().next()?).filter(|_| self.kind() == Kind::Parameter)?;
        let function = self.unit.entity(declared_name(own.parent().parent())?)?;
        Some((function, own.parent().parts().position(|it| it == own)?))
    }

    pub(super) fn parameter_lists(self) -> impl Iterator<Item = Node<'a>> {
        self.declared()
            .filter_map(|name| name.enclosing("function_declarator")?.child("parameters"))
    }

    pub(super) fn definition(self) -> Option<Node<'a>> {
        self.declared().filter_map(holder).find(|holder| holder.is("function_definition"))
    }

    /// The struct or union that it is, holds, points to or returns.
    pub(super) fn tag(self) -> Option<Entity<'a>> {
        self.unit.tag_of(holder(self.declared().next()?)?.child("type")?)
    }
}

/// The whole declarator around a declared name, with its initializer.
pub(super) fn declarator(name: Node) -> Node {
    let is_inner = |node: &Node| {
        node.parent().kind().ends_with("_declarator")
            && (node.field() == "declarator" || node.parent().child("declarator").is_none())
    };
    std::iter::successors(Some(name), |node| is_inner(node).then(|| node.parent()))
        .last()
        .unwrap_or(name)
}

/// The declaration or definition, if `name` is what it declares.
pub(super) fn holder(name: Node) -> Option<Node> {
    Some(declarator(name)).filter(|it| it.field() == "declarator").map(Node::parent)
}

/// The name inside a declarator, or the first that a declaration declares.
pub(super) fn declared_name(mut node: Node) -> Option<Node> {
    while !node.is_leaf() {
        let wraps = node.is("parenthesized_declarator") || node.is("attributed_declarator");
        node = if wraps { node.parts().next() } else { node.child("declarator") }?;
    }
    Some(node)
}

/// The array declarators around a name, the outermost dimension first.
pub(super) fn dimensions(name: Node) -> impl Iterator<Item = Node> {
    name.ancestors().take_while(|node| node.is("array_declarator"))
}

pub(super) fn initializer(name: Node) -> Option<Node> {
    declarator(name).child("value")
}

fn is_tagged(node: Node) -> bool {
    matches!(node.kind(), "struct_specifier" | "union_specifier" | "enum_specifier")
}

/// The node that stands for a specifier's tag.
fn tag_node(specifier: Node) -> Option<Node> {
    specifier.child("name").or(specifier.children().next())
}

impl Unit {
    pub(super) fn bind(tree: Tree) -> Unit {
        let mut binder = Binder::default();
        tree.nodes().for_each(|node| binder.visit(node));
        let Binder { entities, named, .. } = binder;
        let mut unit = Unit { tree, entities, named };
        unit.bind_members();
        unit
    }

    pub(super) fn entity(&self, name: Node) -> Option<Entity<'_>> {
        self.named[name.index].map(|index| Entity { unit: self, index })
    }

    pub(super) fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        (0..self.entities.len()).map(|index| Entity { unit: self, index })
    }

    pub(super) fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Entity<'_>> {
        self.entities().filter(move |entity| entity.kind() == kind)
    }

    /// The struct or union that a type specifier stands for.
    pub(super) fn tag_of<'a>(&'a self, mut specifier: Node<'a>) -> Option<Entity<'a>> {
        for _ in 0..MAX_TYPEDEF_CHAIN {
            if is_tagged(specifier) {
                return self
                    .entity(tag_node(specifier)?)
                    .filter(|_| !specifier.is("enum_specifier"));
            }
            specifier = holder(self.entity(specifier)?.declared().next()?)?.child("type")?;
        }
        None
    }

    /// The members of a struct or union, in order.
    pub(super) fn members<'a>(&'a self, tag: Entity<'a>) -> Vec<Entity<'a>> {
        let body = tag.declared().next().and_then(|name| name.parent().child("body"));
        let fields = body.into_iter().flat_map(Node::parts).flat_map(Node::children);
        let declarators = fields.filter(|node| node.field() == "declarator");
        declarators.filter_map(|declarator| self.entity(declared_name(declarator)?)).collect()
    }

    /// Works out which struct each expression has to do with, from the operands up.
    fn bind_members(&mut self) {
        let mut tags: Vec<Option<Entity>> = vec![None; self.named.len()];
        let designated =
            initialized_members(self).into_iter().filter(|it| it.1.is("field_identifier"));
        let mut found: Vec<_> =
            designated.map(|(member, name)| (name.index, member.index)).collect();
        let by_name: HashMap<_, _> = self.of_kind(Kind::Member).map(|it| (it.name(), it)).collect();
        for node in self.tree.nodes().rev() {
            let first = node.parts().next().and_then(|operand| tags[operand.index]);
            tags[node.index] = match node.kind() {
                "identifier" => self.entity(node).and_then(Entity::tag),
                "type_descriptor" => node.child("type").and_then(|it| self.tag_of(it)),
                "field_expression" => node.child("field").and_then(|name| {
                    let mut members = first.into_iter().flat_map(|tag| self.members(tag));
                    let own = members.find(|it| it.name() == name.text());
                    let member = own.or(by_name.get(name.text()).copied())?;
                    found.push((name.index, member.index));
                    member.tag()
                }),
                "conditional_expression" | "comma_expression" => {
                    tags[node.parts().last().unwrap_or(node).index]
                }
                kind if kind.ends_with("_expression") => first,
                _ => None,
            };
        }
        for (node, member) in found.into_iter().rev() {
            self.named[node] = Some(member);
            self.entities[member].uses.push(node);
        }
    }
}

/// A name space, a scope or struct within it, and a name.
type Key<'a> = (Kind, usize, &'a str);

#[derive(Default)]
struct Binder<'a> {
    entities: Vec<Data>,
    named: Vec<Option<usize>>,
    /// The block, loop or function around each node, or the root.
    scopes: Vec<usize>,
    known: HashMap<Key<'a>, usize>,
}

impl<'a> Binder<'a> {
    fn visit(&mut self, node: Node<'a>) {
        let parent = node.parent();
        let opens =
            matches!(parent.kind(), "compound_statement" | "for_statement" | "function_definition");
        let scope = if opens || node.index == 0 { parent.index } else { self.scopes[parent.index] };
        self.scopes.push(scope);
        self.named.push(None);
        let name = node.text();
        match node.kind() {
            _ if is_tagged(parent) && tag_node(parent) == Some(node) => {
                let key = if node.field() == "name" { name } else { parent.text() };
                self.mention(node, Kind::Tag, (Kind::Tag, 0, key), parent.child("body").is_some());
            }
            "statement_identifier" => {
                let function = node.enclosing("function_definition").map_or(0, |it| it.index);
                let declares = parent.is("labeled_statement");
                self.mention(node, Kind::Label, (Kind::Label, function, name), declares);
            }
            "field_identifier" => {
                let tag =
                    holder(node).and_then(|it| self.named[tag_node(it.parent().parent())?.index]);
                if let Some(tag) = tag {
                    self.mention(node, Kind::Member, (Kind::Member, tag, name), true);
                }
            }
            "identifier" | "type_identifier" | "primitive_type" => self.ordinary(node, scope),
            _ => {}
        }
    }

    fn ordinary(&mut self, node: Node<'a>, mut scope: usize) {
        let key = |scope| (Kind::Variable, scope, node.text());
        let (kind, home) = match holder(node) {
            _ if node.parent().is("enumerator") && node.field() == "name" => {
                (Kind::Enumerator, scope)
            }
            Some(it) if it.is("type_definition") => (Kind::Typedef, scope),
            Some(it) if it.is("parameter_declaration") => {
                let function =
                    it.parent().parent().child("declarator").filter(|name| name.is_leaf());
                let is_defined =
                    function.and_then(holder).is_some_and(|it| it.is("function_definition"));
                (Kind::Parameter, if is_defined { scope } else { it.index })
            }
            Some(_) if node.parent().is("function_declarator") => (Kind::Function, 0),
            Some(_) => (Kind::Variable, scope),
            None => {
                while scope > 0 && !self.known.contains_key(&key(scope)) {
                    scope = self.scopes[scope];
                }
                if self.known.contains_key(&key(scope)) {
                    self.mention(node, Kind::Variable, key(scope), false);
                }
                return;
            }
        };
        self.mention(node, kind, key(home), true);
    }

    /// `kind` counts only at the first mention.
    fn mention(&mut self, node: Node, kind: Kind, key: Key<'a>, declares: bool) {
        let index = *self.known.entry(key).or_insert_with(|| {
            self.entities.push(Data { kind, declared: Vec::new(), uses: Vec::new() });
            self.entities.len() - 1
        });
        let entity = &mut self.entities[index];
        if declares { &mut entity.declared } else { &mut entity.uses }.push(node.index);
        self.named[node.index] = Some(index);
    }
}
