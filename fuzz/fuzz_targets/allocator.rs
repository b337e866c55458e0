//! The allocation checker accepts what the allocator makes of a generated IR program.

#![no_main]

use plumb_oracle::fuzz::{IrProgram, allocate};

libfuzzer_sys::fuzz_target!(|program: IrProgram| allocate(&program.0));
