//! The target-independent passes, a file or folder for each. `pipeline` says which run and when.
//!
//! A pass that is generic over its registers works on flat IR and on SSA form alike. Every pass
//! returns whether it changed anything, and none counts on another having run.

mod append;
pub(crate) mod conditions;
pub(crate) mod constants;
pub(crate) mod copies;
pub(crate) mod dead;
pub(crate) mod dispatch;
mod fold;
mod guards;
pub(crate) mod inline;
pub(crate) mod jumps;
pub(crate) mod loops;
pub(crate) mod memory;
pub(crate) mod numbering;
pub(crate) mod promote;
pub(crate) mod ranges;
pub(crate) mod recursion;
pub(crate) mod remainders;
pub(crate) mod selects;
pub(crate) mod simplify;
pub(crate) mod sink;
pub(crate) mod ssa;
mod substitution;
pub(crate) mod threading;
mod traits;
pub(crate) mod unit;
