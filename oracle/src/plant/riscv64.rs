//! Faults of the RV64 encoder.

use plumb_compiler::Target;

use super::{Fault, Site, edit_word};

const fn fault(name: &'static str, edit: fn(&mut [u8]), summary: &'static str) -> Fault {
    Fault { name, summary, site: Site::Encoder(Target::Riscv64, edit) }
}

pub(super) const FAULTS: &[Fault] = &[
    fault("riscv-word-multiply", word_multiply, "A 32-bit product is not sign-extended"),
    fault(
        "riscv-unsigned-load",
        unsigned_load,
        "An unsigned word is loaded into 64 bits with its sign",
    ),
    fault("riscv-rounding", rounding, "A float is converted to an integer by rounding to nearest"),
];

fn word_multiply(instruction: &mut [u8]) {
    const MULW: u32 = 0x0200_003b;
    const WORD: u32 = 1 << 3;
    edit_word(instruction, 0xfe00_707f, MULW, |word| word & !WORD);
}

fn unsigned_load(instruction: &mut [u8]) {
    const LWU: u32 = 0x0000_6003;
    const UNSIGNED: u32 = 1 << 14;
    edit_word(instruction, 0x0000_707f, LWU, |word| word & !UNSIGNED);
}

fn rounding(instruction: &mut [u8]) {
    const FCVT_TO_INTEGER_RTZ: u32 = 0xc000_1053;
    const TOWARD_ZERO: u32 = 1 << 12;
    edit_word(instruction, 0xfdc0_707f, FCVT_TO_INTEGER_RTZ, |word| word & !TOWARD_ZERO);
}
