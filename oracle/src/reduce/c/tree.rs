//! tree-sitter's syntax tree, copied to a vector in pre-order so that no walk needs recursion.

use std::ops::Range;

use crate::reduce::change::{Edit, apply};

/// Left where the last element of a list was removed, for [`close_lists`]. Which comma must go is
/// known only once all the changes of a candidate have been made.
const LAST_ELEMENT: char = '\u{fdd1}';
const LAST_PARAMETER: char = '\u{fdd2}';

pub(super) struct Tree {
    pub(super) text: String,
    pub(super) has_errors: bool,
    nodes: Vec<Data>,
}

struct Data {
    kind: &'static str,
    /// Its role in its parent, or nothing.
    field: &'static str,
    is_named: bool,
    range: Range<usize>,
    parent: usize,
    /// The index after its last descendant.
    end: usize,
}

impl Tree {
    /// Comments are left out.
    pub(super) fn parse(text: &str) -> Tree {
        let mut parser = tree_sitter::Parser::new();
        parser
            .set_language(&tree_sitter_c::LANGUAGE.into())
            .expect("the grammar suits the library");
        let parsed = parser.parse(text, None).expect("nothing cancels the parser");
        let mut nodes: Vec<Data> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut cursor = parsed.walk();
        'walk: loop {
            let node = cursor.node();
            if node.kind() != "comment" && !node.is_missing() {
                nodes.push(Data {
                    kind: node.kind(),
                    field: cursor.field_name().unwrap_or_default(),
                    is_named: node.is_named(),
                    range: node.byte_range(),
                    parent: open.last().copied().unwrap_or(0),
                    end: nodes.len() + 1,
                });
                if cursor.goto_first_child() {
                    open.push(nodes.len() - 1);
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(closed) = open.pop() else { break 'walk };
                nodes[closed].end = nodes.len();
                cursor.goto_parent();
            }
        }
        Tree { text: text.to_owned(), has_errors: parsed.root_node().has_error(), nodes }
    }

    pub(super) fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }

    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator {
        (0..self.nodes.len()).map(|index| self.node(index))
    }

    pub(super) fn of_kind(&self, kind: &str) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(move |node| node.is(kind))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    tree: &'a Tree,
    pub(super) index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    fn data(self) -> &'a Data {
        &self.tree.nodes[self.index]
    }

    pub(super) fn kind(self) -> &'static str {
        self.data().kind
    }

    pub(super) fn is(self, kind: &str) -> bool {
        self.kind() == kind
    }

    pub(super) fn field(self) -> &'static str {
        self.data().field
    }

    pub(super) fn range(self) -> Range<usize> {
        self.data().range.clone()
    }

    pub(super) fn start(self) -> usize {
        self.data().range.start
    }

    pub(super) fn end(self) -> usize {
        self.data().range.end
    }

    pub(super) fn text(self) -> &'a str {
        &self.tree.text[self.range()]
    }

    /// The root is its own parent.
    pub(super) fn parent(self) -> Node<'a> {
        self.tree.node(self.data().parent)
    }

    /// From the parent to the root.
    pub(super) fn ancestors(self) -> impl Iterator<Item = Node<'a>> {
        std::iter::successors(Some(self), |node| (node.index > 0).then(|| node.parent())).skip(1)
    }

    pub(super) fn enclosing(self, kind: &str) -> Option<Node<'a>> {
        self.ancestors().find(|node| node.is(kind))
    }

    pub(super) fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        (self.index + 1..self.data().end).map(move |index| self.tree.node(index))
    }

    pub(super) fn contains(self, other: Node) -> bool {
        (self.index..self.data().end).contains(&other.index)
    }

    pub(super) fn next_sibling(self) -> Option<Node<'a>> {
        let next = self.data().end;
        (next < self.parent().data().end).then(|| self.tree.node(next))
    }

    /// With keywords and punctuation.
    pub(super) fn children(self) -> impl Iterator<Item = Node<'a>> {
        std::iter::successors(self.descendants().next(), |child| child.next_sibling())
    }

    /// The children other than keywords and punctuation.
    pub(super) fn parts(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(|child| child.data().is_named)
    }

    pub(super) fn child(self, field: &str) -> Option<Node<'a>> {
        self.children().find(|child| child.field() == field)
    }

    pub(super) fn is_leaf(self) -> bool {
        self.data().end == self.index + 1
    }

    pub(super) fn is_statement(self) -> bool {
        self.kind().ends_with("_statement")
    }

    /// Whether its children are a sequence of statements, any of which can go.
    pub(super) fn is_sequence(self) -> bool {
        self.is("compound_statement") || self.is("case_statement") || self.is_conditional_group()
    }

    pub(super) fn is_conditional_group(self) -> bool {
        self.kind().starts_with("preproc_if") || self.kind().starts_with("preproc_el")
    }

    /// The text as the operand of any operator.
    pub(super) fn operand_text(self) -> String {
        let binds_loosely = matches!(
            self.kind().trim_end_matches("_expression"),
            "binary" | "assignment" | "conditional" | "comma" | "cast" | "pointer" | "unary"
        );
        if binds_loosely { format!("({})", self.text()) } else { self.text().to_owned() }
    }

    /// Its text after `edits`, which must lie within it.
    pub(super) fn edited(self, edits: impl IntoIterator<Item = Edit>) -> String {
        let shift = |Edit { range, text }| Edit {
            range: range.start - self.start()..range.end - self.start(),
            text,
        };
        apply(self.text(), &[edits.into_iter().map(shift).collect()])
    }

    /// The spaces keep tokens from running together.
    pub(super) fn replace(self, text: &str) -> Edit {
        Edit::replace(self.range(), format!(" {text} "))
    }

    pub(super) fn delete(self) -> Edit {
        Edit::replace(self.range(), " ")
    }

    /// Deletes an element of a list with its comma.
    pub(super) fn delete_element(self) -> Edit {
        let comma = self.next_sibling().filter(|next| next.is(","));
        let range = self.start()..comma.unwrap_or(self).end();
        match comma.and_then(Node::next_sibling) {
            Some(next) if !next.is("}") => Edit::delete(range),
            _ if self.parent().is("parameter_list") => Edit::replace(range, LAST_PARAMETER),
            _ => Edit::replace(range, LAST_ELEMENT),
        }
    }
}

/// Finishes the work of [`Node::delete_element`].
pub(super) fn close_lists(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if character != LAST_ELEMENT && character != LAST_PARAMETER {
            result.push(character);
            continue;
        }
        result.truncate(result.trim_end().trim_end_matches(',').len());
        match result.chars().last() {
            Some('{') => result.push('0'),
            Some('(') if character == LAST_PARAMETER => result += "void",
            _ => {}
        }
    }
    result
}
