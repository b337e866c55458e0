//! Works out which member each part of an initializer is for, where braces are not left out.

use super::names::{Entity, Kind, Unit, dimensions, initializer};
use super::tree::Node;

/// What an initializer is for: a struct, within so many dimensions of arrays.
#[derive(Clone, Copy)]
struct Shape<'a> {
    tag: Option<Entity<'a>>,
    dimensions: usize,
}

impl<'a> Shape<'a> {
    fn of(object: Entity<'a>) -> Self {
        let dimensions = object.declared().next().map_or(0, |name| dimensions(name).count());
        Shape { tag: object.tag(), dimensions }
    }

    fn element(self) -> Self {
        Shape { dimensions: self.dimensions.saturating_sub(1), ..self }
    }
}

/// Each member with a node that is for it: the name in a designator, or else a whole element.
pub(super) fn initialized_members(unit: &Unit) -> Vec<(Entity<'_>, Node<'_>)> {
    let mut pending = Vec::new();
    for variable in unit.of_kind(Kind::Variable) {
        pending.extend(
            variable.declared().filter_map(initializer).map(|it| (it, Shape::of(variable))),
        );
    }
    for literal in unit.tree.of_kind("compound_literal_expression") {
        let (Some(name), Some(list)) = (literal.child("type"), literal.child("value")) else {
            continue;
        };
        let tag = name.child("type").and_then(|specifier| unit.tag_of(specifier));
        pending.push((list, Shape { tag, dimensions: name.text().matches('[').count() }));
    }
    let mut found = Vec::new();
    while let Some((list, shape)) = pending.pop() {
        let Some(tag) = shape.tag.filter(|_| list.is("initializer_list")) else { continue };
        let members = unit.members(tag);
        let mut next = 0;
        for element in list.parts() {
            if let Some(value) = element.child("value").filter(|_| element.is("initializer_pair")) {
                let first = found.len();
                pending.extend(designate(unit, element, shape, &mut found).map(|it| (value, it)));
                let chosen = found.get(first).map(|(member, _)| member.index);
                next = members
                    .iter()
                    .position(|it| Some(it.index) == chosen)
                    .map_or(next, |it| it + 1);
            } else if shape.dimensions > 0 {
                pending.push((element, shape.element()));
            } else if let Some(&member) = members.get(next) {
                found.push((member, element));
                pending.push((element, Shape::of(member)));
                next += 1;
            }
        }
    }
    found
}

/// Follows the designators of `pair`, and gives the shape that they lead to.
fn designate<'a>(
    unit: &'a Unit,
    pair: Node<'a>,
    mut shape: Shape<'a>,
    found: &mut Vec<(Entity<'a>, Node<'a>)>,
) -> Option<Shape<'a>> {
    for designator in pair.parts().filter(|part| part.field() == "designator") {
        shape = match designator.parts().next().filter(|_| designator.is("field_designator")) {
            Some(name) => {
                let member =
                    unit.members(shape.tag?).into_iter().find(|it| it.name() == name.text())?;
                found.push((member, name));
                Shape::of(member)
            }
            None => shape.element(),
        };
    }
    Some(shape)
}
