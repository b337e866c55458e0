//! The Plumb harness.

pub mod generate;
