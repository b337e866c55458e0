//! Any bytes give the IR parser a module that prints and parses back, or a diagnostic.

#![no_main]

use plumb_oracle::fuzz::{Text, read_ir};

libfuzzer_sys::fuzz_target!(|text: Text| read_ir(&text.0));
