//! Decodes the spellings of numbers, characters and strings.

mod number;
mod text;

pub(crate) use number::{Number, decode_constant, decode_number};
pub(crate) use text::{Encoding, character_value, decode_text};
