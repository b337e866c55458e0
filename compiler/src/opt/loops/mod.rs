//! The passes over loops.

pub(crate) mod invariants;
pub(crate) mod rotate;
pub(crate) mod unroll;
