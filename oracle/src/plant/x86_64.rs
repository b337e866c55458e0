//! Faults of the x86-64 encoder. Each keeps the length of the instruction.

use plumb_compiler::Target;

use super::{Fault, Site};

const fn fault(name: &'static str, edit: fn(&mut [u8]), summary: &'static str) -> Fault {
    Fault { name, summary, site: Site::Encoder(Target::X86_64, edit) }
}

pub(super) const FAULTS: &[Fault] = &[
    fault("x86-short-extension", short_extension, "A short is extended to 64 bits with zeros"),
    fault(
        "x86-byte-register",
        byte_register,
        "A store of sil or dil lacks its prefix, and writes dh or bh",
    ),
    fault(
        "x86-wide-compare",
        wide_compare,
        "A 64-bit compare with a 32-bit immediate looks at half of the register",
    ),
    fault("x86-parity", parity, "Float equality ignores the parity flag, so a NaN equals anything"),
    fault("x86-memory-operand", memory_operand, "An exclusive or with a word in memory is an or"),
    fault(
        "x86-vector-sign",
        vector_sign,
        "Signed lanes are shifted right by a constant with zeros",
    ),
];

const REX: u8 = 0x40;
const REX_W: u8 = 0x48;
const ESCAPE: u8 = 0x0f;

fn is_wide(prefix: u8) -> bool {
    prefix & 0xf8 == REX_W
}

fn short_extension(instruction: &mut [u8]) {
    const MOVSW: u8 = 0xbf;
    const MOVZW: u8 = 0xb7;
    if let [prefix, ESCAPE, opcode @ MOVSW, ..] = instruction
        && is_wide(*prefix)
    {
        *opcode = MOVZW;
    }
}

fn byte_register(instruction: &mut [u8]) {
    const STORE_BYTE: u8 = 0x88;
    const IGNORED_PREFIX: u8 = 0x3e;
    if let [prefix @ REX, STORE_BYTE, ..] = instruction {
        *prefix = IGNORED_PREFIX;
    }
}

fn wide_compare(instruction: &mut [u8]) {
    const WITH_IMMEDIATE: u8 = 0x81;
    const CMP_REGISTER: u8 = 0xf8;
    if let [prefix, WITH_IMMEDIATE, CMP_REGISTER..=0xff, ..] = instruction
        && is_wide(*prefix)
    {
        *prefix ^= REX_W ^ REX;
    }
}

/// The overflow flag is always clear after a float comparison.
fn parity(instruction: &mut [u8]) {
    const PARITY_BITS: u8 = 0x0a;
    const JP: u8 = 0x7a;
    const SETP: u8 = 0x9a;
    const SETNP: u8 = 0x9b;
    if let [opcode @ JP, _] | [REX..=0x4f, ESCAPE, opcode @ (SETP | SETNP), _] = instruction {
        *opcode ^= PARITY_BITS;
    }
}

fn memory_operand(instruction: &mut [u8]) {
    const XOR: u8 = 0x33;
    const OR: u8 = 0x0b;
    const FIRST_REGISTER_FORM: u8 = 0xc0;
    if let [opcode @ XOR, ..FIRST_REGISTER_FORM, ..] = instruction {
        *opcode = OR;
    }
}

fn vector_sign(instruction: &mut [u8]) {
    const SHIFT_SHORTS: u8 = 0x71;
    const SHIFT_WORDS: u8 = 0x72;
    const ARITHMETIC_TO_LOGICAL: u8 = 0x30;
    if let [0x66, ESCAPE, SHIFT_SHORTS | SHIFT_WORDS, form @ 0xe0..=0xe7, _] = instruction {
        *form ^= ARITHMETIC_TO_LOGICAL;
    }
}
