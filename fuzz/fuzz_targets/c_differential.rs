//! A generated C program prints its predicted output on every rung.

#![no_main]

use plumb_oracle::fuzz::{CProgram, agree};

libfuzzer_sys::fuzz_target!(|program: CProgram| agree(&program.0));
