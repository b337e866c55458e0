//! Inline assembly for RV64.

use super::regs::{FLOAT_SCRATCH, FP, RA, SCRATCH, SECOND_SCRATCH, name};
use crate::backend::asm::{Dialect, Letter, Place};
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::Type;
use crate::target::isa::fits_signed;

pub(super) static DIALECT: Dialect = Dialect {
    letter,
    register,
    is_idle_state: |name| {
        let family = name.trim_end_matches(|it: char| it.is_ascii_digit());
        ["v", "vl", "vtype", "vxrm", "vxsat", "frm", "fflags"].contains(&family)
    },
    temporaries: RegSet::of(&[SCRATCH, SECOND_SCRATCH, RA, FLOAT_SCRATCH]),
    operand,
    copy: |to, from| {
        let mnemonic = if to.class() == RegClass::Float { "fmv.d" } else { "mv" };
        format!("{mnemonic} {}, {}", name(to), name(from))
    },
    set: |reg, value| format!("li {}, {value}", name(reg)),
    read_flags: |_, _| None,
    jump: "j",
    has_variants: false,
};

/// The registers that compressed instructions reach, in either class.
const COMPRESSED: u32 = 0xff << 8;

fn letter(text: &str) -> Option<(Letter, usize)> {
    let registers = |integer, float| Letter::Registers(RegSet::from_masks(integer, float));
    let letter = match text.as_bytes() {
        [b'c', b'r', ..] => return Some((registers(COMPRESSED, 0), 2)),
        [b'c', b'f', ..] => return Some((registers(0, COMPRESSED), 2)),
        [b'f', ..] => registers(0, u32::MAX),
        [b'A', ..] => Letter::Memory,
        [b'S', ..] => Letter::Symbol,
        [b'I', ..] => Letter::Number(|value| fits_signed(value, 12)),
        [b'J', ..] => Letter::Number(|value| value == 0),
        [b'K', ..] => Letter::Number(|value| (0..32).contains(&value)),
        _ => return None,
    };
    Some((letter, 1))
}

fn register(text: &str) -> Option<PReg> {
    let (prefix, digits) = text.split_at_checked(1)?;
    match (prefix, digits.parse()) {
        _ if text == "fp" => Some(FP),
        ("x", Ok(number @ ..=31)) => Some(PReg::integer(number)),
        ("f", Ok(number @ ..=31)) => Some(PReg::float(number)),
        _ => RegSet::ALL.iter().find(|&reg| name(reg) == text),
    }
}

fn operand(place: Place, _: Type, modifier: Option<char>) -> Option<String> {
    Some(match (place, modifier) {
        (Place::Memory(reg), None) | (Place::Register(reg), Some('a')) => {
            format!("0({})", name(reg))
        }
        (Place::Register(reg), None | Some('z')) => name(reg).to_owned(),
        (Place::Register(reg), Some('N')) => reg.number().to_string(),
        (Place::Register(_), Some('i')) => String::new(),
        (Place::Number(0), Some('z')) => "zero".to_owned(),
        (Place::Number(_), Some('i')) => "i".to_owned(),
        (_, None | Some('z')) => place.bare()?,
        _ => return None,
    })
}
