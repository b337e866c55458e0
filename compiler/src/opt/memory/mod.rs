//! The passes that reason about memory, and the model that they share.

pub(super) mod alias;
pub(crate) mod loads;
pub(crate) mod stores;
