//! A parallel move and the sequence made of it have the same effect.

#![no_main]

use plumb_oracle::fuzz::{Moves, sequence};

libfuzzer_sys::fuzz_target!(|moves: Moves| sequence(&moves));
