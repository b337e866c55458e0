//! The text form of the IR, which `docs/ir.md` describes.
//!
//! The printer numbers registers and slots afresh and leaves out what nothing uses, so the text
//! depends on the code alone, not on what passes left in the arenas. Printing, parsing and printing
//! again gives the same text. With `{:#}` the stored numbers are kept instead: a pass then changes
//! only the lines that it touches, which is what a diff or a dump needs.

mod asm;
mod cursor;
mod parse_data;
mod parse_function;
mod parse_inst;
mod parse_unit;
mod print_data;
mod print_function;
mod print_unit;
#[cfg(test)]
mod tests;

pub(crate) use parse_unit::parse_function;
pub(crate) use print_function::FunctionText;

/// The version on the first line. It goes up when an older parser would misread or reject the text.
const VERSION: u32 = 1;

/// Whether `byte` can be part of a name that is not in quotes.
fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.')
}
