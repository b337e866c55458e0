//! The Plumb compiler.
