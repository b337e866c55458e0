//! Lays C out afresh: a statement a line, indented by two spaces, without comments.

use super::names::Unit;
use super::tree::Node;
use crate::reduce::change::is_word_byte;

const LINE_WIDTH: usize = 100;
const INDENT: &str = "  ";
/// Deeper blocks are not indented further, which keeps the size of the text linear.
const MAX_INDENT: usize = 24;

pub(super) fn format(unit: &Unit) -> String {
    let mut page = Page::default();
    let mut previous: Option<Node> = None;
    for node in unit.tree.nodes().skip(1) {
        if previous.is_some_and(|token| token.contains(node)) {
            continue;
        }
        if starts_line(node) {
            page.end_line();
        }
        if is_token(node) && !node.text().trim().is_empty() {
            page.token(previous, node);
            previous = Some(node);
        }
    }
    page.end_line();
    page.text
}

fn is_directive(node: Node) -> bool {
    matches!(
        node.kind(),
        "preproc_include" | "preproc_def" | "preproc_function_def" | "preproc_call"
    ) || node.is_conditional_group()
}

/// Whether it is written as it stands.
fn is_token(node: Node) -> bool {
    node.is_leaf() || node.is("string_literal") || node.is("char_literal") || is_directive(node)
}

/// Whether it is braces around things that each have a line.
fn is_block(node: Node) -> bool {
    (node.is("compound_statement") || node.is("field_declaration_list"))
        && node.parts().next().is_some()
}

fn starts_line(node: Node) -> bool {
    let parent = node.parent();
    match node.kind() {
        ";" | "{" | "," => false,
        "}" => is_block(parent),
        "else_clause" => !parent.child("consequence").is_some_and(is_block),
        _ if parent.is("case_statement") => node.is_statement() || node.is("declaration"),
        _ => parent.index == 0 || is_block(parent) || is_directive(node),
    }
}

fn needs_space(left: Node, right: Node) -> bool {
    let is_prefix = |token: Node| {
        let parent = token.parent();
        let kinds = [
            "unary_expression",
            "pointer_expression",
            "update_expression",
            "pointer_declarator",
            "abstract_pointer_declarator",
            "field_designator",
        ];
        kinds.contains(&parent.kind())
            && parent.index + 1 == token.index
            && token.kind() == token.text()
    };
    let (last, first) = (left.text().bytes().last().unwrap_or(0), right.text().as_bytes()[0]);
    let would_merge =
        is_word_byte(last) && is_word_byte(first) || last == first && b"+-&".contains(&last);
    let is_tight =
        |token: Node| token.parent().is("field_expression") && token.field() == "operator";
    match (left.kind(), right.kind()) {
        _ if would_merge => true,
        (_, ";" | "," | ")" | "]") | ("(" | "[", _) => false,
        ("{", _) | (_, "}") => false,
        (_, "[") => right.parent().is("subscript_designator"),
        (_, ":") => !matches!(right.parent().kind(), "labeled_statement" | "case_statement"),
        (_, "++" | "--") if !is_prefix(right) => false,
        (")", _)
            if matches!(
                left.parent().kind(),
                "cast_expression" | "compound_literal_expression"
            ) =>
        {
            false
        }
        ("sizeof" | "_Alignof" | "__attribute__" | "_Alignas" | "_Generic" | "offsetof", "(") => {
            false
        }
        (_, "(")
            if matches!(
                right.parent().kind(),
                "argument_list" | "parameter_list" | "macro_type_specifier"
            ) =>
        {
            false
        }
        _ => !is_prefix(left) && !is_tight(left) && !is_tight(right),
    }
}

#[derive(Default)]
struct Page {
    text: String,
    /// Where the last line starts.
    line: usize,
    depth: usize,
}

impl Page {
    fn end_line(&mut self) {
        if self.text.len() > self.line {
            self.text.push('\n');
            self.line = self.text.len();
        }
    }

    fn indent(&mut self, depth: usize) {
        self.text += &INDENT.repeat(depth.min(MAX_INDENT));
    }

    fn token(&mut self, previous: Option<Node>, token: Node) {
        let text = token.text().trim();
        if is_directive(token) {
            self.text += text;
            return self.end_line();
        }
        let parent = token.parent();
        if token.is("}") && is_block(parent) {
            self.depth = self.depth.saturating_sub(1);
        }
        let column = self.text.len() - self.line;
        if column == 0 {
            self.indent(self.depth.saturating_sub(usize::from(parent.is("case_statement"))));
        } else if previous.is_some_and(|previous| needs_space(previous, token)) {
            if column + text.len() < LINE_WIDTH {
                self.text.push(' ');
            } else {
                self.end_line();
                self.indent(self.depth + 2);
            }
        }
        self.text += text;
        self.depth += usize::from(token.is("{") && is_block(parent));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduce::schedule::Model;

    #[test]
    fn layout_depends_on_the_tokens_alone() {
        let expected = "#include <stdio.h>
struct S {
  int a : 3, *b[2];
};
int f(struct S *p, ...) {
  int x[] = {1, - -2};
  for (int i = 0; i < 2; i++) {
    if (!p->a) x[i] += (char)*p->b[0];
    else break;
  }
  switch (sizeof(int)) {
  case 1:
    return p ? f(p, \"a  b\") : 0;
  }
  end: return 1;
}
";
        let (directive, code) = expected.split_once('\n').unwrap();
        let messy = code.replace('\n', " /* note */ ").replace('(', " (\n").replace(',', " ,");
        assert_eq!(format(&Unit::parse(&format!("{directive}\n{messy}"))), expected);
    }
}
