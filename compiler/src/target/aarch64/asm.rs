//! Inline assembly for AArch64.

use super::immediate;
use super::regs::{FLOAT_SCRATCH, FP, LR, SCRATCH, SECOND_SCRATCH, SP};
use crate::backend::asm::{Dialect, Letter, Place};
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::Type;

pub(super) static DIALECT: Dialect = Dialect {
    letter,
    register,
    is_idle_state: |name| {
        let family = name.trim_end_matches(|it: char| it.is_ascii_digit());
        ["p", "ffr", "fpcr", "fpsr"].contains(&family)
    },
    temporaries: RegSet::of(&[SCRATCH, SECOND_SCRATCH, LR, FLOAT_SCRATCH]),
    operand,
    copy: |to, from| match to.class() {
        RegClass::Integer => format!("mov {}, {}", name(to, 'x'), name(from, 'x')),
        RegClass::Float => format!("mov {}.16b, {}.16b", name(to, 'v'), name(from, 'v')),
    },
    set: |reg, value| format!("mov {}, {value}", name(reg, 'w')),
    read_flags: |reg, condition| {
        const CONDITIONS: &str = "eq ne cs hs cc lo mi pl vs vc hi ls ge lt gt le";
        let is_known = CONDITIONS.split(' ').any(|known| known == condition);
        is_known.then(|| format!("cset {}, {condition}", name(reg, 'w')))
    },
    jump: "b",
    has_variants: false,
};

fn name(reg: PReg, prefix: char) -> String {
    if reg == SP { "sp".to_owned() } else { format!("{prefix}{}", reg.number()) }
}

/// Whether `add` takes it.
fn is_addend(value: i64) -> bool {
    u32::try_from(value).is_ok_and(immediate::is_addend)
}

/// Whether `movz` or `movn` makes it, or it is a bit mask.
fn is_movable(value: i64, ty: Type) -> bool {
    let mask = u64::MAX >> (64 - ty.bits());
    let is_one_piece = |bits: u64| (0..4).any(|piece| bits & mask & !(0xffff << (16 * piece)) == 0);
    is_one_piece(value as u64) || is_one_piece(!value as u64) || is_mask(value, ty)
}

fn is_mask(value: i64, ty: Type) -> bool {
    immediate::bitmask(ty, value).is_some()
}

fn letter(text: &str) -> Option<(Letter, usize)> {
    let vectors = |mask| Letter::Registers(RegSet::from_masks(0, mask));
    let letter = match text.as_bytes() {
        [b'U', b'm', b'p', ..] => return Some((Letter::Memory, 3)),
        [b'Q', ..] => Letter::Memory,
        [b'k', ..] => Letter::Registers(RegSet::EMPTY),
        [b'w', ..] => vectors(u32::MAX),
        [b'x', ..] => vectors(0xffff),
        [b'y', ..] => vectors(0xff),
        [b'S', ..] => Letter::Symbol,
        [b'I', ..] => Letter::Number(is_addend),
        [b'J', ..] => Letter::Number(|value| is_addend(value.wrapping_neg())),
        [b'K', ..] => Letter::Number(|value| is_mask(value, Type::I32)),
        [b'L', ..] => Letter::Number(|value| is_mask(value, Type::I64)),
        [b'M', ..] => Letter::Number(|value| is_movable(value, Type::I32)),
        [b'N', ..] => Letter::Number(|value| is_movable(value, Type::I64)),
        [b'Z' | b'Y', ..] => Letter::Number(|value| value == 0),
        _ => return None,
    };
    Some((letter, 1))
}

fn register(name: &str) -> Option<PReg> {
    let (prefix, digits) = name.split_at_checked(1)?;
    match (name, prefix, digits.parse()) {
        ("sp" | "wsp", ..) => Some(SP),
        ("fp", ..) => Some(FP),
        ("lr", ..) => Some(LR),
        (_, "x" | "w" | "r", Ok(number @ ..=30)) => Some(PReg::integer(number)),
        (_, "v" | "q" | "d" | "s" | "h" | "b" | "z", Ok(number @ ..=31)) => {
            Some(PReg::float(number))
        }
        _ => None,
    }
}

/// Without a modifier, a register has its full name whatever the type.
fn operand(place: Place, _: Type, modifier: Option<char>) -> Option<String> {
    let class = if let Place::Register(reg) = place { Some(reg.class()) } else { None };
    Some(match (place, class, modifier) {
        (Place::Memory(reg), _, None) | (Place::Register(reg), _, Some('a')) => {
            format!("[{}]", name(reg, 'x'))
        }
        (Place::Register(reg), Some(RegClass::Integer), None | Some('w' | 'x')) => {
            name(reg, modifier.unwrap_or('x'))
        }
        (Place::Register(reg), Some(RegClass::Float), None | Some('b' | 'h' | 's' | 'd' | 'q')) => {
            name(reg, modifier.unwrap_or('v'))
        }
        (Place::Number(0), _, Some(width @ ('w' | 'x'))) => format!("{width}zr"),
        (_, _, None | Some('w' | 'x')) => place.bare()?,
        _ => return None,
    })
}
