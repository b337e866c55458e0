//! Facts about control flow, for the IR and for machine code alike.
//!
//! Passes never say what they invalidate. Each asks for the analyses that it needs, and those are
//! computed again only if the edges differ from last time.

mod cfg;
mod dominators;
mod frontiers;
mod groups;
mod loops;

pub(crate) use cfg::Cfg;
pub(crate) use dominators::Dominators;
pub(crate) use frontiers::frontiers;
pub(crate) use groups::Groups;
pub(crate) use loops::{Loop, Loops};

use crate::entity::Entity;
use crate::ir::{Block, Body};

/// The analyses of one function. Each field is good from the call that asks for it until an edge
/// changes.
#[derive(Default)]
pub(crate) struct Analyses {
    pub(crate) cfg: Cfg,
    pub(crate) dominators: Dominators,
    pub(crate) loops: Loops,
    has_dominators: bool,
    has_loops: bool,
}

impl Analyses {
    /// Takes on a graph, whose `edges` appends the successors of a block to a list.
    pub(crate) fn connect(
        &mut self,
        blocks: usize,
        edges: impl FnMut(Block, &mut Vec<Block>),
    ) -> &mut Analyses {
        if self.cfg.compute(blocks, edges) {
            (self.has_dominators, self.has_loops) = (false, false);
        }
        self
    }

    pub(crate) fn of<R: Entity>(&mut self, body: &Body<R>) -> &mut Analyses {
        self.connect(body.blocks.len(), |block, successors| {
            body.blocks[block].terminator.visit_successors(&body.pools, |&to| successors.push(to));
        })
    }

    pub(crate) fn with_dominators(&mut self) -> &Analyses {
        if !std::mem::replace(&mut self.has_dominators, true) {
            self.dominators.compute(&self.cfg);
        }
        self
    }

    /// Also computes the dominators.
    pub(crate) fn with_loops(&mut self) -> &Analyses {
        self.with_dominators();
        if !std::mem::replace(&mut self.has_loops, true) {
            self.loops.compute(&self.cfg, &self.dominators);
        }
        self
    }
}

#[cfg(test)]
mod tests;
