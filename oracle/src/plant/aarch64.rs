//! Faults of the AArch64 encoder.

use plumb_compiler::Target;

use super::{Fault, Site, edit_word};

const fn fault(name: &'static str, edit: fn(&mut [u8]), summary: &'static str) -> Fault {
    Fault { name, summary, site: Site::Encoder(Target::Aarch64, edit) }
}

pub(super) const FAULTS: &[Fault] = &[
    fault(
        "aarch64-top-halfword",
        top_halfword,
        "The top 16 bits of a 64-bit constant lose their highest bit",
    ),
    fault(
        "aarch64-unsigned-float",
        unsigned_float,
        "A 32-bit unsigned integer is converted to a float as signed",
    ),
    fault(
        "aarch64-float-less",
        float_less,
        "A float's less-than is tested as for integers, and holds for a NaN",
    ),
    fault("aarch64-swapped-pair", swapped_pair, "Two words that are loaded as a pair trade places"),
];

fn top_halfword(instruction: &mut [u8]) {
    const MOVK_LSL_48: u32 = 0xf2e0_0000;
    const TOP_OF_IMMEDIATE: u32 = 1 << 20;
    edit_word(instruction, 0xffe0_0000, MOVK_LSL_48, |word| word & !TOP_OF_IMMEDIATE);
}

fn unsigned_float(instruction: &mut [u8]) {
    const UCVTF_FROM_WORD: u32 = 0x1e23_0000;
    const UNSIGNED: u32 = 1 << 16;
    edit_word(instruction, 0xffbf_fc00, UCVTF_FROM_WORD, |word| word & !UNSIGNED);
}

/// `mi` and `pl` become `lt` and `ge`, in `b.cond` and in `cset`.
fn float_less(instruction: &mut [u8]) {
    const B_MI_OR_PL: u32 = 0x5400_0004;
    const CSET_MI_OR_PL: u32 = 0x1a9f_47e0;
    const FLIP: u32 = 0xf;
    edit_word(instruction, 0xff00_001e, B_MI_OR_PL, |word| word ^ FLIP);
    edit_word(instruction, 0xffff_efe0, CSET_MI_OR_PL, |word| word ^ FLIP << 12);
}

fn swapped_pair(instruction: &mut [u8]) {
    const LDP_WORDS: u32 = 0x2940_0000;
    edit_word(instruction, 0xffc0_0000, LDP_WORDS, |word| {
        let difference = (word ^ word >> 10) & 31;
        word ^ difference ^ difference << 10
    });
}
