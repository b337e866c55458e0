//! Addresses, loads and stores.

use object::elf;

use super::emit;
use super::encode::{self, ADD, ADDI, AUIPC, LOAD, LOAD_FP, Opcode, STORE, STORE_FP, rd, rs1, rs2};
use super::regs::{SCRATCH, ZERO, name};
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, listing};
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::ir::{Symbol, Type};
use crate::output::RelocationTarget;

pub(super) const LD: Opcode = Opcode::new("ld", LOAD, 3, 0);
/// The `auipc` right before the instruction that has the low half of its distance.
const HIGH_HALF: RelocationTarget = RelocationTarget::Earlier(4);

pub(super) fn load(
    assembler: &mut Assembler,
    ty: Type,
    extend: Extend,
    dst: PReg,
    address: Address<PReg>,
) {
    let op = match (ty, extend) {
        (Type::F32, _) => Opcode::new("flw", LOAD_FP, 2, 0),
        (Type::F64, _) => Opcode::new("fld", LOAD_FP, 3, 0),
        (Type::I8, Extend::Sign) => Opcode::new("lb", LOAD, 0, 0),
        (Type::I8, _) => Opcode::new("lbu", LOAD, 4, 0),
        (Type::I16, Extend::Sign) => Opcode::new("lh", LOAD, 1, 0),
        (Type::I16, _) => Opcode::new("lhu", LOAD, 5, 0),
        (Type::I32, Extend::Zero) => Opcode::new("lwu", LOAD, 6, 0),
        (Type::I32, _) => Opcode::new("lw", LOAD, 2, 0),
        _ => LD,
    };
    access(assembler, op, dst, address, false);
}

pub(super) fn store(
    assembler: &mut Assembler,
    ty: Type,
    src: Source<PReg>,
    address: Address<PReg>,
) {
    let (ty, src) = match src {
        Source::Reg(src) => (ty, src),
        Source::Imm(_) => (ty.as_integer(), ZERO),
    };
    let op = match ty {
        Type::F32 => Opcode::new("fsw", STORE_FP, 2, 0),
        Type::F64 => Opcode::new("fsd", STORE_FP, 3, 0),
        Type::I8 => Opcode::new("sb", STORE, 0, 0),
        Type::I16 => Opcode::new("sh", STORE, 1, 0),
        Type::I32 => Opcode::new("sw", STORE, 2, 0),
        _ => Opcode::new("sd", STORE, 3, 0),
    };
    access(assembler, op, src, address, true);
}

fn access(assembler: &mut Assembler, op: Opcode, reg: PReg, address: Address<PReg>, store: bool) {
    let word = op.1 | if store { rs2(reg) } else { rd(reg) };
    match address.base {
        Base::Reg(mut base) => {
            let (high, low) = encode::split(address.offset.into());
            if high != 0 {
                emit::constant(assembler, SCRATCH, high);
                encode::three(assembler, ADD, SCRATCH, SCRATCH, base);
                base = SCRATCH;
            }
            let offset = if store { encode::s_immediate(low) } else { encode::i_immediate(low) };
            encode::put(assembler, word | rs1(base) | offset);
            listing!(assembler, "{} {}, {low}({})", op.0, name(reg), name(base));
        }
        Base::Symbol(symbol) => {
            high_half(assembler, SCRATCH, symbol, address.offset);
            let kind = if store { elf::R_RISCV_PCREL_LO12_S } else { elf::R_RISCV_PCREL_LO12_I };
            assembler.relocate(0, kind, HIGH_HALF, 0);
            encode::put_long(assembler, word | rs1(SCRATCH));
            listing!(assembler, "{} {}, %pcrel_lo(1b)({})", op.0, name(reg), name(SCRATCH));
        }
        Base::Frame(_) => unreachable!("frame places are resolved before encoding"),
    }
}

fn high_half(assembler: &mut Assembler, dst: PReg, symbol: Symbol, offset: i32) {
    assembler.relocate(0, elf::R_RISCV_PCREL_HI20, RelocationTarget::Symbol(symbol), offset.into());
    encode::put_long(assembler, AUIPC | rd(dst));
    let symbol = assembler.symbol_name(symbol);
    listing!(assembler, "1: auipc {}, %pcrel_hi({symbol}{offset:+})", name(dst));
}

pub(super) fn lea(assembler: &mut Assembler, dst: PReg, address: Address<PReg>) {
    match address.base {
        Base::Reg(base) => emit::add_constant(assembler, dst, base, address.offset),
        Base::Symbol(symbol) => {
            high_half(assembler, dst, symbol, address.offset);
            low_half(assembler, ADDI, dst);
        }
        Base::Frame(_) => unreachable!("frame places are resolved before encoding"),
    }
}

pub(super) fn got_load(assembler: &mut Assembler, dst: PReg, symbol: Symbol) {
    entry(assembler, ("got_pcrel_hi", elf::R_RISCV_GOT_HI20), LD, dst, symbol);
}

/// Loads one of a symbol's entries in the global offset table or, with `addi`, computes its address.
pub(super) fn entry(
    assembler: &mut Assembler,
    (operator, kind): (&str, u32),
    op: Opcode,
    dst: PReg,
    symbol: Symbol,
) {
    assembler.relocate(0, kind, RelocationTarget::Symbol(symbol), 0);
    encode::put_long(assembler, AUIPC | rd(dst));
    let symbol = assembler.symbol_name(symbol);
    listing!(assembler, "1: auipc {}, %{operator}({symbol})", name(dst));
    low_half(assembler, op, dst);
}

fn low_half(assembler: &mut Assembler, op: Opcode, dst: PReg) {
    assembler.relocate(0, elf::R_RISCV_PCREL_LO12_I, HIGH_HALF, 0);
    encode::put_long(assembler, op.1 | rd(dst) | rs1(dst));
    match op {
        LD => listing!(assembler, "ld {0}, %pcrel_lo(1b)({0})", name(dst)),
        _ => listing!(assembler, "addi {0}, {0}, %pcrel_lo(1b)", name(dst)),
    }
}
