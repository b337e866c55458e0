//! The Plumb harness.
