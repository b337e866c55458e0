//! Inline assembly for x86-64, in AT&T syntax.

use super::encode::RegName;
use super::regs::{FLOAT_SCRATCH, SCRATCH};
use crate::backend::asm::{Dialect, Letter, Place};
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::Type;

pub(super) static DIALECT: Dialect = Dialect {
    letter,
    register,
    is_idle_state,
    temporaries: RegSet::of(&[SCRATCH, FLOAT_SCRATCH]),
    operand,
    copy: |to, from| {
        let mnemonic = if to.class() == RegClass::Float { "movaps" } else { "mov" };
        format!("{mnemonic} {}, {}", RegName(from, Type::I64), RegName(to, Type::I64))
    },
    set: |reg, value| format!("mov ${value}, {}", RegName(reg, Type::I32)),
    read_flags,
    jump: "jmp",
    has_variants: true,
};

/// The registers that have a second byte with a name.
const HIGH_BYTES: [&str; 4] = ["ah", "ch", "dh", "bh"];

fn letter(text: &str) -> Option<(Letter, usize)> {
    let integers = |mask| Letter::Registers(RegSet::from_masks(mask, 0));
    let vectors = |mask| Letter::Registers(RegSet::from_masks(0, mask));
    let letter = match text.as_bytes() {
        [b'Y', b'z', ..] => return Some((vectors(1), 2)),
        [b'a', ..] => integers(1 << 0),
        [b'c', ..] => integers(1 << 1),
        [b'd', ..] => integers(1 << 2),
        [b'b', ..] => integers(1 << 3),
        [b'S', ..] => integers(1 << 6),
        [b'D', ..] => integers(1 << 7),
        // Either of the two, for a value that is no wider than one.
        [b'A', ..] => integers(1 << 0 | 1 << 2),
        [b'Q', ..] => integers(0xf),
        [b'R', ..] => integers(0xff),
        [b'q' | b'l', ..] => integers(0xffff),
        [b'U', ..] => integers(0x0fc7),
        [b'x' | b'v', ..] => vectors(0xffff),
        // The x87 and MMX registers hold no value of ours, but the other letters may do.
        [b'f' | b't' | b'u' | b'y', ..] if text.len() > 1 => vectors(0),
        [b'I', ..] => Letter::Number(|value| (0..32).contains(&value)),
        [b'J', ..] => Letter::Number(|value| (0..64).contains(&value)),
        [b'K', ..] => Letter::Number(|value| i8::try_from(value).is_ok()),
        [b'L', ..] => Letter::Number(|value| matches!(value, 0xff | 0xffff | 0xffff_ffff)),
        [b'M', ..] => Letter::Number(|value| (0..4).contains(&value)),
        [b'N', ..] => Letter::Number(|value| u8::try_from(value).is_ok()),
        [b'O', ..] => Letter::Number(|value| (0..128).contains(&value)),
        [b'e', ..] => Letter::Number(|value| i32::try_from(value).is_ok()),
        [b'Z', ..] => Letter::Number(|value| u32::try_from(value).is_ok()),
        _ => return None,
    };
    Some((letter, 1))
}

fn register(name: &str) -> Option<PReg> {
    let name = name.trim_start_matches('%');
    if let Some(number) = ["xmm", "ymm", "zmm"].iter().find_map(|it| name.strip_prefix(it)) {
        return number.parse().ok().filter(|&number| number < 16).map(PReg::float);
    }
    let is_called = |&reg: &PReg| {
        let sizes = [Type::I8, Type::I16, Type::I32, Type::I64];
        HIGH_BYTES.get(usize::from(reg.number())) == Some(&name)
            || sizes.iter().any(|&ty| RegName(reg, ty).to_string()[1..] == *name)
    };
    (0..16).map(PReg::integer).find(is_called)
}

fn is_idle_state(name: &str) -> bool {
    let family = name.trim_end_matches(|it: char| it.is_ascii_digit() || "()".contains(it));
    ["flags", "fpsr", "fpcr", "dirflag", "redzone", "st", "mm", "k", "xmm", "ymm", "zmm"]
        .contains(&family)
}

fn operand(place: Place, ty: Type, modifier: Option<char>) -> Option<String> {
    let base = |reg| RegName(reg, Type::I64);
    let ty = match modifier {
        Some('b') => Type::I8,
        Some('w') => Type::I16,
        Some('k') => Type::I32,
        Some('q') => Type::I64,
        None | Some('x' | 'P' | 'p' | 'V' | 'A' | 'H' | 'a' | 'h' | 't' | 'g') => ty,
        Some('z') if !matches!(place, Place::Memory(_)) => {
            return "bwlq".get(ty.size().ilog2() as usize..)?.get(..1).map(String::from);
        }
        Some(_) => return None,
    };
    Some(match (place, modifier) {
        (Place::Memory(reg), Some('H')) => format!("8({})", base(reg)),
        (Place::Memory(reg), Some('A')) => format!("*({})", base(reg)),
        (Place::Memory(reg), _) | (Place::Register(reg), Some('a')) => format!("({})", base(reg)),
        (Place::Register(reg), Some('A')) => format!("*{}", base(reg)),
        (Place::Register(reg), Some('V')) => RegName(reg, ty).to_string().split_off(1),
        (Place::Register(reg), Some('h')) => format!("%{}", HIGH_BYTES.get(reg.index())?),
        (Place::Register(_), Some('H' | 't' | 'g')) => return None,
        (Place::Register(reg), _) => RegName(reg, ty).to_string(),
        (Place::Symbol(..), Some('a')) => format!("{}(%rip)", place.bare()?),
        (_, Some('P' | 'p' | 'a')) => place.bare()?,
        _ => format!("${}", place.bare()?),
    })
}

fn read_flags(reg: PReg, condition: &str) -> Option<String> {
    const CONDITIONS: &str = "a ae b be c e z g ge l le o p s";
    let plain = condition.strip_prefix('n').unwrap_or(condition);
    let (byte, word) = (RegName(reg, Type::I8), RegName(reg, Type::I32));
    let is_known = CONDITIONS.split(' ').any(|known| known == plain);
    is_known.then(|| format!("set{condition} {byte}\n\tmovzbl {byte}, {word}"))
}
