//! The passes over loops.

mod counters;
pub(crate) mod exits;
pub(crate) mod idioms;
pub(crate) mod indices;
pub(crate) mod invariants;
mod linear;
mod members;
pub(crate) mod preheaders;
pub(crate) mod reassociate;
pub(crate) mod rotate;
pub(crate) mod scalars;
pub(crate) mod strength;
mod trips;
pub(crate) mod unroll;
pub(crate) mod unswitch;
mod versions;
pub(crate) mod widen;
