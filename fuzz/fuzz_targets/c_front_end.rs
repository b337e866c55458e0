//! Any bytes give the C front end valid IR or a diagnostic.

#![no_main]

use plumb_oracle::fuzz::{Text, read_c};

libfuzzer_sys::fuzz_target!(|text: Text| read_c(&text.0));
