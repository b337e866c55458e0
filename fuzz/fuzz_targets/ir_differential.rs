//! A generated IR program behaves the same on every rung.

#![no_main]

use plumb_oracle::fuzz::{IrProgram, agree};

libfuzzer_sys::fuzz_target!(|program: IrProgram| agree(&program.0));
