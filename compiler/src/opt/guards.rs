//! What the branches on the way to an edge have found.

use crate::analysis::Analyses;
use crate::ir::{Block, Body, Condition, Operand, Terminator, Type, Value};

/// How many dominators are searched.
const MAX_DISTANCE: usize = 8;

/// A comparison that is known to hold.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub(super) condition: Condition,
    pub(super) ty: Type,
    pub(super) lhs: Operand<Value>,
    pub(super) rhs: Operand<Value>,
}

impl Guard {
    /// What holds when control goes from one block straight to the other.
    pub(super) fn on_edge(body: &Body<Value>, from: Block, to: Block) -> Option<Guard> {
        let Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } =
            body.blocks[from].terminator
        else {
            return None;
        };
        let condition = if to == then { condition } else { condition.negated() };
        (then != otherwise).then_some(Guard { condition, ty, lhs, rhs })
    }

    pub(super) fn swapped(self) -> Guard {
        Guard { condition: self.condition.swapped(), lhs: self.rhs, rhs: self.lhs, ..self }
    }

    /// The same with `operand` on the left, if it is on either side.
    pub(super) fn about(self, operand: Operand<Value>) -> Option<Guard> {
        [self, self.swapped()].into_iter().find(|guard| guard.lhs == operand)
    }
}

/// Those that hold on an edge, nearest first.
pub(super) fn before<'a>(
    body: &'a Body<Value>,
    analyses: &'a Analyses,
    from: Block,
    to: Block,
) -> impl Iterator<Item = Guard> + 'a {
    let above = std::iter::successors(Some(from), |&block| Some(analyses.dominators.parent(block)));
    let only_edges = above.take(MAX_DISTANCE).filter_map(|block| {
        let &[only] = analyses.cfg.predecessors(block) else { return None };
        Some((only, block))
    });
    [(from, to)]
        .into_iter()
        .chain(only_edges)
        .filter_map(|(from, to)| Guard::on_edge(body, from, to))
}
