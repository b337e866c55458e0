//! Removes the statements that control cannot reach.
//!
//! Programs rely on it: `if (0) missing();` must link at every level.

use super::ast::{Body, ExpressionKind, Intrinsic, LabelId, Statement};
use crate::entity::Table;

/// `taken` has the labels whose address is taken, until a computed jump has been seen.
fn add_targets(
    statement: &Statement,
    body: &Body,
    taken: &mut Vec<LabelId>,
    targets: &mut Vec<LabelId>,
) {
    match *statement {
        Statement::Jump { target, .. } | Statement::Branch { target, .. } => targets.push(target),
        Statement::Switch { cases, default, .. } => {
            targets
                .extend(body.cases[cases.range()].iter().map(|case| case.target).chain([default]));
        }
        Statement::ComputedJump { .. } => targets.append(taken),
        _ => {}
    }
}

fn falls_through(statement: &Statement, body: &Body) -> bool {
    match *statement {
        Statement::Jump { .. }
        | Statement::ComputedJump { .. }
        | Statement::Switch { .. }
        | Statement::Return { .. } => false,
        Statement::Evaluate(id) => {
            !matches!(body.expressions[id].kind, ExpressionKind::Intrinsic(Intrinsic::Trap, _))
        }
        _ => true,
    }
}

/// `code` is a function's own statements; those of its statement expressions are in `body`, and all
/// count as reachable. Returns whether control can run off the end.
pub(super) fn remove_unreachable(code: &mut Vec<Statement>, body: &Body) -> bool {
    let mut places: Table<LabelId, Option<usize>> = Table::default();
    places.reset(body.labels.len(), None);
    for (index, statement) in code.iter().enumerate() {
        if let Statement::Label(label) = *statement {
            places[label] = Some(index);
        }
    }
    let (mut targets, mut taken) = (Vec::new(), body.taken_labels.clone());
    for statement in &body.statements {
        add_targets(statement, body, &mut taken, &mut targets);
    }
    let mut reached = vec![false; code.len() + 1];
    let mut next = Some(0);
    while let Some(index) =
        next.or_else(|| std::iter::from_fn(|| targets.pop()).find_map(|it| places[it]))
    {
        let is_new = !std::mem::replace(&mut reached[index], true);
        next = code.get(index).filter(|_| is_new).and_then(|statement| {
            add_targets(statement, body, &mut taken, &mut targets);
            falls_through(statement, body).then_some(index + 1)
        });
    }
    let mut reached = reached.into_iter();
    code.retain(|_| reached.next() == Some(true));
    reached.next() == Some(true)
}
