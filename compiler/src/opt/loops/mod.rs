//! The passes over loops.

mod counters;
pub(crate) mod invariants;
pub(crate) mod preheaders;
pub(crate) mod rotate;
pub(crate) mod strength;
pub(crate) mod unroll;
pub(crate) mod widen;
