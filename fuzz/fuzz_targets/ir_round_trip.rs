//! A generated IR program prints and parses back unchanged, before and after the passes.

#![no_main]

use plumb_oracle::fuzz::{IrProgram, round_trip};

libfuzzer_sys::fuzz_target!(|program: IrProgram| round_trip(&program.0));
