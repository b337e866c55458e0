//! The optional passes over machine code.
//!
//! `combine`, `hoist`, `cluster` and `split` come before allocation, and the others after it.

pub(super) mod cluster;
pub(super) mod combine;
pub(super) mod dead;
pub(super) mod fuse;
pub(super) mod hoist;
pub(super) mod layout;
pub(super) mod place;
pub(super) mod split;
pub(super) mod tail_calls;
