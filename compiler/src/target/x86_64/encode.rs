//! The byte format of x86-64 instructions, and their AT&T text.

use std::fmt;

use object::elf;

use crate::backend::assembler::{Assembler, ReferenceForm, listing};
use crate::backend::mir::{Address, Base, CodeLabel};
use crate::backend::{PReg, RegClass};
use crate::ir::{Symbol, Type};
use crate::output::RelocationTarget;

/// A mnemonic and its opcode bytes, which may start with a mandatory prefix.
#[derive(Clone, Copy)]
pub(super) struct Opcode(pub(super) &'static str, pub(super) &'static [u8]);

/// What the r/m field of an instruction names.
#[derive(Clone, Copy)]
pub(super) enum Rm {
    Reg(PReg),
    Memory(Address<PReg>),
    /// A symbol's entry in the global offset table.
    Got(Symbol),
}

impl From<PReg> for Rm {
    fn from(reg: PReg) -> Rm {
        Rm::Reg(reg)
    }
}

impl From<Address<PReg>> for Rm {
    fn from(address: Address<PReg>) -> Rm {
        Rm::Memory(address)
    }
}

/// An immediate and the number of bytes that encode it.
#[derive(Clone, Copy)]
pub(super) struct Immediate(pub(super) i64, pub(super) u32);

const NO_IMMEDIATE: Immediate = Immediate(0, 0);
const OPERAND_SIZE_PREFIX: u8 = 0x66;
const REX: u8 = 0x40;
const REX_W: u8 = 8;

/// The bytes of one instruction.
#[derive(Default)]
struct Bytes {
    /// Longer than any instruction by a whole immediate, which is written and then cut to size.
    buffer: [u8; 24],
    len: usize,
}

impl Bytes {
    #[inline]
    fn push(&mut self, byte: u8) {
        self.buffer[self.len] = byte;
        self.len += 1;
    }

    #[inline]
    fn immediate(&mut self, Immediate(value, size): Immediate) {
        self.buffer[self.len..self.len + 8].copy_from_slice(&value.to_le_bytes());
        self.len += size as usize;
    }

    /// The prefixes and the opcode. `rex` is zero if no REX prefix is needed.
    #[inline]
    fn opcode(&mut self, opcode: &[u8], rex: u8) {
        let prefixes = usize::from(matches!(opcode[0], OPERAND_SIZE_PREFIX | 0xf0 | 0xf2 | 0xf3));
        opcode[..prefixes].iter().for_each(|&byte| self.push(byte));
        if rex != 0 {
            self.push(REX | rex);
        }
        opcode[prefixes..].iter().for_each(|&byte| self.push(byte));
    }

    /// The ModRM byte and what follows it, for a register base.
    #[inline]
    fn memory(&mut self, field: u8, base: PReg, address: Address<PReg>) {
        const NEEDS_SIB: u8 = 4;
        const NEEDS_DISPLACEMENT: u8 = 5;
        let base = base.number() & 7;
        let (mode, displacement) = match address.offset {
            0 if base != NEEDS_DISPLACEMENT => (0x00, 0),
            -128..=127 => (0x40, 1),
            _ => (0x80, 4),
        };
        if address.index.is_some() || base == NEEDS_SIB {
            let index = address.index.map_or(NEEDS_SIB, |index| index.number() & 7);
            self.push(mode | field | NEEDS_SIB);
            self.push(address.shift << 6 | index << 3 | base);
        } else {
            self.push(mode | field | base);
        }
        self.immediate(Immediate(address.offset.into(), displacement));
    }

    fn put(&self, assembler: &mut Assembler) {
        assembler.put(&self.buffer[..self.len]);
    }
}

/// The REX bits that an operand of type `ty` needs, but for the extension of its number.
#[inline]
fn rex_for(reg: Option<PReg>, ty: Type) -> u8 {
    match ty {
        Type::I64 => REX_W,
        // Without a prefix, these numbers mean ah, ch, dh and bh.
        Type::I8 if reg.is_some_and(|reg| reg.number() >= 4) => REX,
        _ => 0,
    }
}

/// Encodes an instruction with a ModRM byte, whose reg field is `field`.
#[inline]
fn modrm(
    assembler: &mut Assembler,
    mut bytes: Bytes,
    opcode: &[u8],
    (field, field_rex): (u8, u8),
    (rm, ty): (Rm, Type),
    immediate: Immediate,
) {
    let high = |reg: PReg| reg.number() >> 3;
    let rm_rex = match rm {
        Rm::Reg(reg) => rex_for(Some(reg), ty) | high(reg),
        Rm::Memory(Address { base: Base::Reg(base), index, .. }) => {
            rex_for(None, ty) | high(base) | index.map_or(0, high) << 1
        }
        _ => rex_for(None, ty),
    };
    bytes.opcode(opcode, field_rex | field >> 3 << 2 | rm_rex);
    let field = (field & 7) << 3;
    let mut relative = |bytes: &mut Bytes, kind, symbol, offset: i32| {
        bytes.push(field | 5);
        let addend = i64::from(offset) - 4 - i64::from(immediate.1);
        assembler.relocate(bytes.len as u32, kind, RelocationTarget::Symbol(symbol), addend);
        bytes.immediate(Immediate(0, 4));
    };
    match rm {
        Rm::Reg(reg) => bytes.push(0xc0 | field | reg.number() & 7),
        Rm::Got(symbol) => relative(&mut bytes, elf::R_X86_64_REX_GOTPCRELX, symbol, 0),
        Rm::Memory(address) => match address.base {
            Base::Reg(base) => bytes.memory(field, base, address),
            Base::Symbol(symbol) => {
                relative(&mut bytes, elf::R_X86_64_PC32, symbol, address.offset)
            }
            Base::Frame(_) => unreachable!("frame addresses are resolved before encoding"),
        },
    }
    bytes.immediate(immediate);
    bytes.put(assembler);
}

/// The start of an instruction whose operation has type `ty`.
#[inline]
fn sized(ty: Type) -> Bytes {
    let mut bytes = Bytes::default();
    if ty == Type::I16 {
        bytes.push(OPERAND_SIZE_PREFIX);
    }
    bytes
}

/// `reg = reg op rm`, where the two may differ in type.
pub(super) fn mixed(assembler: &mut Assembler, op: Opcode, reg: (PReg, Type), rm: (Rm, Type)) {
    let field = (reg.0.number(), rex_for(Some(reg.0), reg.1));
    modrm(assembler, Bytes::default(), op.1, field, rm, NO_IMMEDIATE);
    listing!(assembler, "{} {}, {}", op.0, text(assembler, rm), RegName(reg.0, reg.1));
}

/// `reg = reg op rm`.
#[inline]
pub(super) fn to_reg(
    assembler: &mut Assembler,
    op: Opcode,
    ty: Type,
    reg: PReg,
    rm: impl Into<Rm>,
) {
    mixed(assembler, op, (reg, ty), (rm.into(), ty));
}

/// `dst = dst op src` on two registers of any classes, and perhaps an immediate byte.
pub(super) fn packed(
    assembler: &mut Assembler,
    op: Opcode,
    dst: (PReg, Type),
    src: (PReg, Type),
    immediate: Option<u8>,
) {
    let (field, rm) = ((dst.0.number(), rex_for(Some(dst.0), dst.1)), (src.0.into(), src.1));
    let byte = immediate.map_or(NO_IMMEDIATE, |byte| Immediate(byte.into(), 1));
    modrm(assembler, sized(src.1), op.1, field, rm, byte);
    let (dst, src) = (RegName(dst.0, dst.1), RegName(src.0, src.1));
    match immediate {
        Some(byte) => listing!(assembler, "{} ${byte}, {src}, {dst}", op.0),
        None => listing!(assembler, "{} {src}, {dst}", op.0),
    }
}

/// Moves a lane to a general register that is in the r/m field.
pub(super) fn lane_out(
    assembler: &mut Assembler,
    op: Opcode,
    dst: (PReg, Type),
    src: PReg,
    index: u8,
) {
    let (field, rm) = ((src.number(), 0), (dst.0.into(), dst.1));
    modrm(assembler, Bytes::default(), op.1, field, rm, Immediate(index.into(), 1));
    listing!(assembler, "{} ${index}, {}, {}", op.0, RegName(src, dst.1), RegName(dst.0, dst.1));
}

/// `rm = rm op reg`.
pub(super) fn to_rm(assembler: &mut Assembler, op: Opcode, ty: Type, rm: impl Into<Rm>, reg: PReg) {
    let rm = (rm.into(), ty);
    modrm(assembler, sized(ty), op.1, (reg.number(), rex_for(Some(reg), ty)), rm, NO_IMMEDIATE);
    listing!(assembler, "{} {}, {}", op.0, RegName(reg, ty), text(assembler, rm));
}

/// An instruction whose reg field, `extension`, is part of the opcode.
pub(super) fn extended(
    assembler: &mut Assembler,
    (op, extension): (Opcode, u8),
    ty: Type,
    rm: impl Into<Rm>,
    immediate: Option<Immediate>,
) {
    let rm = (rm.into(), ty);
    modrm(assembler, sized(ty), op.1, (extension, 0), rm, immediate.unwrap_or(NO_IMMEDIATE));
    // Nothing else says how large an access to memory is.
    let suffix = match (rm.0, ty.size()) {
        (Rm::Reg(_), _) => "",
        (_, size) => ["b", "w", "l", "q"][size.ilog2() as usize],
    };
    match immediate {
        Some(Immediate(value, _)) => {
            listing!(assembler, "{}{suffix} ${value}, {}", op.0, text(assembler, rm));
        }
        None => listing!(assembler, "{}{suffix} {}", op.0, text(assembler, rm)),
    }
}

/// Like [`extended`], where the mnemonic says how many bytes are accessed.
pub(super) fn unsized_memory(
    assembler: &mut Assembler,
    (op, extension): (Opcode, u8),
    address: Address<PReg>,
) {
    let rm = (address.into(), Type::Ptr);
    modrm(assembler, Bytes::default(), op.1, (extension, 0), rm, NO_IMMEDIATE);
    listing!(assembler, "{} {}", op.0, text(assembler, rm));
}

/// Shifts `reg` by the count in `cl`.
pub(super) fn shift_by_cl(
    assembler: &mut Assembler,
    (name, extension): (&str, u8),
    ty: Type,
    reg: PReg,
) {
    modrm(assembler, Bytes::default(), &[0xd3], (extension, 0), (reg.into(), ty), NO_IMMEDIATE);
    listing!(assembler, "{name} %cl, {}", RegName(reg, ty));
}

/// `dst = src * factor`.
pub(super) fn multiply(assembler: &mut Assembler, ty: Type, dst: PReg, src: PReg, factor: i32) {
    let (opcode, size) = if i8::try_from(factor).is_ok() { (0x6b, 1) } else { (0x69, 4) };
    let immediate = Immediate(factor.into(), size);
    modrm(assembler, Bytes::default(), &[opcode], (dst.number(), 0), (src.into(), ty), immediate);
    listing!(assembler, "imul ${factor}, {}, {}", RegName(src, ty), RegName(dst, ty));
}

/// Calls or jumps to the address in `reg`.
pub(super) fn indirect(assembler: &mut Assembler, (name, extension): (&str, u8), reg: PReg) {
    modrm(
        assembler,
        Bytes::default(),
        &[0xff],
        (extension, 0),
        (reg.into(), Type::Ptr),
        NO_IMMEDIATE,
    );
    listing!(assembler, "{name} *{}", RegName(reg, Type::Ptr));
}

/// An instruction with its register in the last opcode byte. As everywhere here, the type `ptr`
/// stands for 64 bits that need no REX.W.
pub(super) fn in_opcode(
    assembler: &mut Assembler,
    op: Opcode,
    ty: Type,
    reg: PReg,
    immediate: Option<Immediate>,
) {
    let mut bytes = Bytes::default();
    bytes.opcode(op.1, rex_for(Some(reg), ty) | reg.number() >> 3);
    bytes.buffer[bytes.len - 1] |= reg.number() & 7;
    bytes.immediate(immediate.unwrap_or(NO_IMMEDIATE));
    bytes.put(assembler);
    match immediate {
        Some(Immediate(value, _)) => listing!(assembler, "{} ${value}, {}", op.0, RegName(reg, ty)),
        None => listing!(assembler, "{} {}", op.0, RegName(reg, ty)),
    }
}

/// An instruction without operands.
pub(super) fn plain(assembler: &mut Assembler, op: Opcode) {
    assembler.put(op.1);
    listing!(assembler, "{}", op.0);
}

pub(super) fn call(assembler: &mut Assembler, symbol: Symbol) {
    transfer(assembler, ("call", 0xe8), symbol);
}

pub(super) fn jump(assembler: &mut Assembler, symbol: Symbol) {
    transfer(assembler, ("{disp32} jmp", 0xe9), symbol);
}

fn transfer(assembler: &mut Assembler, (name, opcode): (&str, u8), symbol: Symbol) {
    assembler.relocate(1, elf::R_X86_64_PLT32, RelocationTarget::Symbol(symbol), -4);
    assembler.put(&[opcode, 0, 0, 0, 0]);
    listing!(assembler, "{name} {}@PLT", assembler.symbol_name(symbol));
}

/// The forms of `nop`, by size.
pub(super) const PADDINGS: &[&[u8]] = &[
    &[],
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

/// A condition code. The lowest bit negates it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Flag(u8);

/// The opcodes `0f base+code` of one family, named `prefix` and the condition.
macro_rules! conditional {
    ($prefix:literal, $base:literal) => {
        conditional!($prefix, $base; 0 "o" 1 "no" 2 "b" 3 "ae" 4 "e" 5 "ne" 6 "be" 7 "a"
            8 "s" 9 "ns" 10 "p" 11 "np" 12 "l" 13 "ge" 14 "le" 15 "g")
    };
    ($prefix:literal, $base:literal; $($code:literal $name:literal)*) => {
        &const { [$(Opcode(concat!($prefix, $name), &[0x0f, $base + $code])),*] }
    };
}

impl Flag {
    pub(super) const BELOW: Flag = Flag(2);
    pub(super) const EQUAL: Flag = Flag(4);
    pub(super) const ABOVE: Flag = Flag(7);
    pub(super) const SIGN: Flag = Flag(8);
    pub(super) const PARITY: Flag = Flag(10);
    pub(super) const LESS: Flag = Flag(12);
    pub(super) const GREATER: Flag = Flag(15);

    pub(super) fn negated(self) -> Flag {
        Flag(self.0 ^ 1)
    }

    pub(super) fn set(self) -> (Opcode, u8) {
        (conditional!("set", 0x90)[usize::from(self.0)], 0)
    }

    pub(super) fn conditional_move(self) -> Opcode {
        conditional!("cmov", 0x40)[usize::from(self.0)]
    }

    fn jump(self) -> Opcode {
        conditional!("j", 0x80)[usize::from(self.0)]
    }
}

/// An instruction that refers to a label.
#[derive(Clone, Copy)]
pub(super) enum Reference {
    JumpIf(Flag),
    Jump,
    /// Puts the label's address in the scratch register.
    Address,
}

impl From<ReferenceForm> for Reference {
    fn from(form: ReferenceForm) -> Reference {
        match form.0 {
            code @ 0..16 => Reference::JumpIf(Flag(code as u8)),
            16 => Reference::Jump,
            _ => Reference::Address,
        }
    }
}

impl Reference {
    const SHORT: u32 = 2;

    pub(super) fn to(self, assembler: &mut Assembler, label: CodeLabel) {
        let form = match self {
            Reference::JumpIf(flag) => flag.0.into(),
            Reference::Jump => 16,
            Reference::Address => 17,
        };
        assembler.refer(ReferenceForm(form), label);
    }

    fn long_form(self) -> Opcode {
        match self {
            Reference::JumpIf(flag) => flag.jump(),
            Reference::Jump => Opcode("jmp", &[0xe9]),
            Reference::Address => Opcode("lea", &[0x4c, 0x8d, 0x1d]),
        }
    }

    pub(super) fn size(self, distance: i64) -> u32 {
        let near = i8::try_from(distance - i64::from(Reference::SHORT)).is_ok();
        match self {
            Reference::JumpIf(_) | Reference::Jump if near => Reference::SHORT,
            _ => self.long_form().1.len() as u32 + 4,
        }
    }

    pub(super) fn write(
        self,
        assembler: &mut Assembler,
        size: u32,
        distance: i64,
        label: CodeLabel,
    ) {
        let Opcode(name, long) = self.long_form();
        let mut bytes = Bytes::default();
        match self {
            Reference::JumpIf(flag) if size == Reference::SHORT => bytes.push(0x70 + flag.0),
            Reference::Jump if size == Reference::SHORT => bytes.push(0xeb),
            _ => long.iter().for_each(|&byte| bytes.push(byte)),
        }
        bytes.immediate(Immediate(distance - i64::from(size), size - bytes.len as u32));
        bytes.put(assembler);
        let rest = if matches!(self, Reference::Address) { "(%rip), %r11" } else { "" };
        listing!(assembler, "{name} {}{rest}", assembler.label_name(label));
    }
}

/// Displays the part of a register that has a type.
pub(super) struct RegName(pub(super) PReg, pub(super) Type);

impl fmt::Display for RegName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, size) = (self.0.number(), self.1.size());
        if self.0.class() == RegClass::Float {
            return write!(formatter, "%xmm{number}");
        }
        let Some(name) = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"].get(usize::from(number))
        else {
            return write!(formatter, "%r{number}{}", ["b", "w", "d", ""][size.ilog2() as usize]);
        };
        match size {
            1 => write!(formatter, "%{}l", name.trim_end_matches('x')),
            2 => write!(formatter, "%{name}"),
            4 => write!(formatter, "%e{name}"),
            _ => write!(formatter, "%r{name}"),
        }
    }
}

#[cold]
fn text(assembler: &Assembler, (rm, ty): (Rm, Type)) -> String {
    let wide = |reg| RegName(reg, Type::Ptr);
    match rm {
        Rm::Reg(reg) => RegName(reg, ty).to_string(),
        Rm::Got(symbol) => format!("{}@GOTPCREL(%rip)", assembler.symbol_name(symbol)),
        Rm::Memory(Address { base, index, shift, offset, .. }) => match (base, index) {
            (Base::Reg(base), None) => format!("{offset}({})", wide(base)),
            (Base::Reg(base), Some(index)) => {
                format!("{offset}({},{},{})", wide(base), wide(index), 1 << shift)
            }
            (Base::Symbol(symbol), _) => {
                format!("{offset}+{}(%rip)", assembler.symbol_name(symbol))
            }
            (Base::Frame(_), _) => unreachable!("frame addresses are resolved before encoding"),
        },
    }
}
