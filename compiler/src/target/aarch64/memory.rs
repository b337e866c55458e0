//! Addresses, loads and stores.

use object::elf;

use super::emit::{self, ADD, ADD_IMMEDIATE};
use super::encode::{self, Opcode, Reg, put};
use super::regs::SCRATCH;
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::fused::Direction;
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::ir::{Symbol, Type};
use crate::output::RelocationTarget;
use crate::target::isa::fits_signed;

pub(super) const ADRP: u32 = 0x9000_0000;

// A load or store is the sum of one of each of the following, its size, and its operands.
const STORE: u32 = 0x3800_0000;
const LOAD: u32 = STORE | 1 << 22;
const LOAD_SIGNED: u32 = STORE | 2 << 22;

const FLOAT_BANK: u32 = 1 << 26;
/// The size of 16 bytes, for which the usual field has no room.
const QUADWORD: u32 = 1 << 23;

const SCALED_OFFSET: u32 = 1 << 24;
const INDEXED: u32 = 0x0020_0800;
const PRE_INDEXED: u32 = 3 << 10;
const POST_INDEXED: u32 = 1 << 10;

const PAIR: u32 = 0x2800_0000;
const PAIR_POST_INDEXED: u32 = 1 << 23;
const PAIR_OFFSET: u32 = 2 << 23;
const PAIR_PRE_INDEXED: u32 = 3 << 23;

/// Makes an addition extend its second operand.
const EXTENDED: u32 = 1 << 21;

const PAIR_BITS: u32 = 7;
const SCALED_BITS: u32 = 12;
pub(super) const UNSCALED_BITS: u32 = 9;

/// A load or store, but for its address.
#[derive(Clone, Copy)]
struct Access {
    /// `ld` or `st`, and what follows the `r` or `ur`.
    name: (&'static str, &'static str),
    bits: u32,
    size: u32,
    reg: Reg,
}

impl Access {
    fn new(kind: u32, ty: Type, reg: Reg) -> Access {
        let suffixes =
            if kind == LOAD_SIGNED { ["sb", "sh", "sw", ""] } else { ["b", "h", "", ""] };
        let scale = ty.size().ilog2();
        let size = if ty.is_wide() { QUADWORD } else { scale << 30 };
        let bank = if reg.ty.is_float() { FLOAT_BANK } else { 0 };
        Access {
            name: (if kind == STORE { "st" } else { "ld" }, suffixes[scale.min(3) as usize]),
            bits: kind | bank | size | reg.number(),
            size: ty.size(),
            reg,
        }
    }

    fn of((direction, ty, reg): (Direction, Type, PReg)) -> Access {
        match direction {
            Direction::Load(Extend::Sign) if ty.is_integer() && ty != Type::I64 => {
                Access::new(LOAD_SIGNED, ty, Reg::x(reg))
            }
            Direction::Load(_) => Access::new(LOAD, ty, Reg::of(ty, reg)),
            Direction::Store => Access::new(STORE, ty, Reg::of(ty, reg)),
        }
    }

    fn at(self, assembler: &mut Assembler, address: Address<PReg>) {
        let Access { name: (verb, suffix), bits, size, reg } = self;
        let Address { base: Base::Reg(base), index, extend, shift, offset } = address else {
            // The low bits of a symbol's address would fit in the access only if it were aligned.
            lea(assembler, SCRATCH, address);
            return self.at(assembler, Address::new(Base::Reg(SCRATCH), 0));
        };
        let base = Reg::x(base);
        let word = bits | base.number() << 5;
        if let Some(index) = index {
            let (option, how, index) = index_form(index, extend);
            let word = word | INDEXED | option | index.number() << 16 | u32::from(shift > 0) << 12;
            match (shift, extend) {
                (0, Extend::Any) => {
                    put!(assembler, word, "{verb}r{suffix} {reg}, [{base}, {index}]")
                }
                (0, _) => put!(assembler, word, "{verb}r{suffix} {reg}, [{base}, {index}, {how}]"),
                _ => put!(
                    assembler,
                    word,
                    "{verb}r{suffix} {reg}, [{base}, {index}, {how} #{shift}]"
                ),
            }
        } else if self.scales(offset) {
            let word = word | SCALED_OFFSET | (offset as u32 / size) << 10;
            put!(assembler, word, "{verb}r{suffix} {reg}, [{base}, #{offset}]");
        } else if fits_signed(offset.into(), UNSCALED_BITS) {
            let word = word | unscaled(offset);
            put!(assembler, word, "{verb}ur{suffix} {reg}, [{base}, #{offset}]");
        } else {
            let low = offset.rem_euclid(1 << SCALED_BITS);
            let one_step = (-(1 << SCALED_BITS)..0).contains(&offset);
            let kept = if self.scales(low) && !one_step { low } else { 0 };
            emit::add_constant(assembler, Reg::x(SCRATCH), base, offset - kept);
            self.at(assembler, Address::new(Base::Reg(SCRATCH), kept));
        }
    }

    fn scales(self, offset: i32) -> bool {
        (offset as u32).is_multiple_of(self.size) && offset as u32 / self.size < 1 << SCALED_BITS
    }
}

fn unscaled(offset: i32) -> u32 {
    (offset as u32 % (1 << UNSCALED_BITS)) << 12
}

pub(super) fn load(
    assembler: &mut Assembler,
    ty: Type,
    extend: Extend,
    dst: PReg,
    address: Address<PReg>,
) {
    Access::of((Direction::Load(extend), ty, dst)).at(assembler, address);
}

pub(super) fn store(
    assembler: &mut Assembler,
    ty: Type,
    src: Source<PReg>,
    address: Address<PReg>,
) {
    let src = match src {
        Source::Reg(src) => Reg::of(ty, src),
        Source::Imm(_) => Reg::zero(ty.as_integer()),
    };
    Access::new(STORE, ty, src).at(assembler, address);
}

/// Moves `base` down by `-step` bytes and stores one or two whole registers there, or loads them and
/// moves it up by `step`.
pub(super) fn push_or_pop(
    assembler: &mut Assembler,
    first: PReg,
    second: Option<PReg>,
    base: Reg,
    step: i32,
) {
    let ty = first.class().whole();
    let push = step < 0;
    let direction = if push { Direction::Store } else { Direction::Load(Extend::Any) };
    let Some(second) = second else {
        return stepping(assembler, (direction, ty, first), base, step, push);
    };
    let regs = [first, second].map(|reg| Reg::of(ty, reg));
    let (Opcode(name, word), [first, second]) = (pair_opcode(direction, regs, base, step), regs);
    match push {
        true => {
            put!(assembler, word | PAIR_PRE_INDEXED, "{name} {first}, {second}, [{base}, #{step}]!")
        }
        false => {
            put!(assembler, word | PAIR_POST_INDEXED, "{name} {first}, {second}, [{base}], #{step}")
        }
    }
}

/// An access at `base`, which moves by `step` either `first` or afterwards.
pub(super) fn stepping(
    assembler: &mut Assembler,
    access: (Direction, Type, PReg),
    base: Reg,
    step: i32,
    first: bool,
) {
    let Access { name: (verb, suffix), bits, reg, .. } = Access::of(access);
    let word = bits | unscaled(step) | base.number() << 5;
    match first {
        true => put!(assembler, word | PRE_INDEXED, "{verb}r{suffix} {reg}, [{base}, #{step}]!"),
        false => put!(assembler, word | POST_INDEXED, "{verb}r{suffix} {reg}, [{base}], #{step}"),
    }
}

pub(super) fn pair_reaches(ty: Type, offset: i32) -> bool {
    let size = ty.size() as i32;
    offset % size == 0 && fits_signed((offset / size).into(), PAIR_BITS)
}

/// A whole `ldp` or `stp`, but for the bits that say how the offset is used.
fn pair_opcode(direction: Direction, [first, second]: [Reg; 2], base: Reg, offset: i32) -> Opcode {
    let (name, loads) = if direction == Direction::Store { ("stp", 0) } else { ("ldp", 1 << 22) };
    let kind = match first.ty {
        Type::I64 => 2 << 30,
        Type::F64 => 1 << 30 | FLOAT_BANK,
        Type::F32 => FLOAT_BANK,
        _ => 0,
    };
    let cells = (offset / first.ty.size() as i32) as u32 % (1 << PAIR_BITS);
    let operands = cells << 15 | second.number() << 10 | base.number() << 5 | first.number();
    Opcode(name, PAIR | kind | loads | operands)
}

pub(super) fn pair(
    assembler: &mut Assembler,
    direction: Direction,
    ty: Type,
    regs: [PReg; 2],
    address: Address<PReg>,
) {
    let (base, offset) = match address.base {
        Base::Reg(base) if pair_reaches(ty, address.offset) => (Reg::x(base), address.offset),
        // How far away a slot is was not known when the pair was made.
        _ => {
            lea(assembler, SCRATCH, address);
            (Reg::x(SCRATCH), 0)
        }
    };
    let regs = regs.map(|reg| Reg::of(ty, reg));
    let (Opcode(name, word), [first, second]) = (pair_opcode(direction, regs, base, offset), regs);
    put!(assembler, word | PAIR_OFFSET, "{name} {first}, {second}, [{base}, #{offset}]");
}

/// The `option` field for an index, the name of what it does, and the register that it reads.
fn index_form(index: PReg, extend: Extend) -> (u32, &'static str, Reg) {
    match extend {
        Extend::Any => (3 << 13, "lsl", Reg::x(index)),
        Extend::Zero => (2 << 13, "uxtw", Reg::of(Type::I32, index)),
        Extend::Sign => (6 << 13, "sxtw", Reg::of(Type::I32, index)),
    }
}

pub(super) fn lea(assembler: &mut Assembler, dst: PReg, address: Address<PReg>) {
    let (dst, Address { shift, offset, .. }) = (Reg::x(dst), address);
    match (address.base, address.index) {
        (Base::Reg(base), None) => emit::add_constant(assembler, dst, Reg::x(base), offset),
        (Base::Reg(base), Some(index)) => {
            let (base, (option, how, index)) = (Reg::x(base), index_form(index, address.extend));
            let form = if address.extend == Extend::Any { 0 } else { EXTENDED | option };
            let word = encode::word(ADD, dst, base) | index.number() << 16 | u32::from(shift) << 10;
            put!(assembler, word | form, "add {dst}, {base}, {index}, {how} #{shift}");
        }
        (Base::Symbol(symbol), _) => {
            let (name, target) = (assembler.symbol_name(symbol), RelocationTarget::Symbol(symbol));
            assembler.relocate(0, elf::R_AARCH64_ADR_PREL_PG_HI21, target, offset.into());
            put!(assembler, ADRP | dst.number(), "adrp {dst}, {name}{offset:+}");
            assembler.relocate(0, elf::R_AARCH64_ADD_ABS_LO12_NC, target, offset.into());
            let word = encode::word(ADD_IMMEDIATE, dst, dst);
            put!(assembler, word, "add {dst}, {dst}, :lo12:{name}{offset:+}");
        }
        (Base::Frame(_), _) => unreachable!("frame places are resolved before encoding"),
    }
}

pub(super) fn got_load(assembler: &mut Assembler, dst: PReg, symbol: Symbol) {
    let kinds = [elf::R_AARCH64_ADR_GOT_PAGE, elf::R_AARCH64_LD64_GOT_LO12_NC];
    load_entry(assembler, dst, symbol, "got", kinds);
}

/// Loads one of a symbol's entries in the global offset table, by its page and the rest of its address.
pub(super) fn load_entry(
    assembler: &mut Assembler,
    dst: PReg,
    symbol: Symbol,
    entry: &str,
    [page, rest]: [u32; 2],
) {
    let (name, target) = (assembler.symbol_name(symbol), RelocationTarget::Symbol(symbol));
    let dst = Reg::x(dst);
    assembler.relocate(0, page, target, 0);
    put!(assembler, ADRP | dst.number(), "adrp {dst}, :{entry}:{name}");
    assembler.relocate(0, rest, target, 0);
    let word = Access::new(LOAD, Type::I64, dst).bits | SCALED_OFFSET | dst.number() << 5;
    put!(assembler, word, "ldr {dst}, [{dst}, :{entry}_lo12:{name}]");
}
