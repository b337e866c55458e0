//! The choice of SSE2 instructions for floating-point MIR.

use super::emit::{self, OR, TEST};
use super::encode::{self, Flag, Immediate, Opcode, Reference};
use super::regs::{FLOAT_SCRATCH, SCRATCH};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, CodeLabel, Extend, Source};
use crate::ir::{BinaryOp, Conversion, Type, UnaryOp, eval};

const XOR: Opcode = Opcode("xorps", &[0x0f, 0x57]);

/// The single- or double-precision form of a scalar instruction.
macro_rules! scalar {
    ($ty:expr, $name:literal, $opcode:literal) => {
        match $ty {
            Type::F32 => Opcode(concat!($name, "ss"), &[0xf3, 0x0f, $opcode]),
            _ => Opcode(concat!($name, "sd"), &[0xf2, 0x0f, $opcode]),
        }
    };
}

pub(super) fn load(assembler: &mut Assembler, ty: Type, dst: PReg, address: Address<PReg>) {
    let op = if ty.is_wide() { Opcode("movups", &[0x0f, 0x10]) } else { scalar!(ty, "mov", 0x10) };
    encode::to_reg(assembler, op, ty, dst, address);
}

pub(super) fn store(assembler: &mut Assembler, ty: Type, src: PReg, address: Address<PReg>) {
    let op = if ty.is_wide() { Opcode("movups", &[0x0f, 0x11]) } else { scalar!(ty, "mov", 0x11) };
    encode::to_rm(assembler, op, ty, address, src);
}

pub(super) fn constant(assembler: &mut Assembler, ty: Type, dst: PReg, bits: i64) {
    if bits == 0 {
        return encode::to_reg(assembler, XOR, ty, dst, dst);
    }
    let integer = ty.as_integer();
    emit::constant(assembler, integer, SCRATCH, bits);
    convert(assembler, Conversion::Bitcast, integer, ty, dst, SCRATCH);
}

pub(super) fn change_sign(assembler: &mut Assembler, op: UnaryOp, ty: Type, dst: PReg, src: PReg) {
    let sign = eval::float_bits(ty, -0.0);
    let (op, mask) = match op {
        UnaryOp::FNeg => (XOR, sign),
        _ => (Opcode("andps", &[0x0f, 0x54]), ty.normalize(!sign)),
    };
    constant(assembler, ty, FLOAT_SCRATCH, mask);
    emit::copy(assembler, ty, dst, src);
    encode::to_reg(assembler, op, ty, dst, FLOAT_SCRATCH);
}

pub(super) fn compare(assembler: &mut Assembler, ty: Type, lhs: PReg, rhs: PReg) {
    let op = match ty {
        Type::F32 => Opcode("ucomiss", &[0x0f, 0x2e]),
        _ => Opcode("ucomisd", &[0x66, 0x0f, 0x2e]),
    };
    encode::to_reg(assembler, op, ty, lhs, rhs);
}

pub(super) fn square_root(assembler: &mut Assembler, ty: Type, dst: PReg, src: PReg) {
    // The instruction keeps the rest of its destination, and would wait for it.
    emit::copy(assembler, ty, dst, src);
    encode::to_reg(assembler, scalar!(ty, "sqrt", 0x51), ty, dst, dst);
}

pub(super) fn opcode(op: BinaryOp, ty: Type) -> Opcode {
    match op {
        BinaryOp::FAdd => scalar!(ty, "add", 0x58),
        BinaryOp::FMul => scalar!(ty, "mul", 0x59),
        BinaryOp::FSub => scalar!(ty, "sub", 0x5c),
        _ => scalar!(ty, "div", 0x5e),
    }
}

pub(super) fn binary(
    assembler: &mut Assembler,
    op: BinaryOp,
    ty: Type,
    dst: PReg,
    lhs: PReg,
    rhs: PReg,
) {
    let (lhs, rhs) = if dst != rhs || dst == lhs {
        (lhs, rhs)
    } else if op.commutes() {
        (rhs, lhs)
    } else {
        emit::copy(assembler, ty, FLOAT_SCRATCH, rhs);
        (lhs, FLOAT_SCRATCH)
    };
    emit::copy(assembler, ty, dst, lhs);
    encode::to_reg(assembler, opcode(op, ty), ty, dst, rhs);
}

pub(super) fn convert(
    assembler: &mut Assembler,
    op: Conversion,
    from: Type,
    to: Type,
    dst: PReg,
    src: PReg,
) {
    let mut simple = |op| encode::mixed(assembler, op, (dst, to), (src.into(), from));
    let transfer = if from.size() == 8 { "movq" } else { "movd" };
    match (op, from, to) {
        (Conversion::FloatToFloat, Type::F32, _) => simple(Opcode("cvtss2sd", &[0xf3, 0x0f, 0x5a])),
        (Conversion::FloatToFloat, ..) => simple(Opcode("cvtsd2ss", &[0xf2, 0x0f, 0x5a])),
        (Conversion::FloatToSigned, Type::F32, _) => {
            simple(Opcode("cvttss2si", &[0xf3, 0x0f, 0x2c]))
        }
        (Conversion::FloatToSigned, ..) => simple(Opcode("cvttsd2si", &[0xf2, 0x0f, 0x2c])),
        (Conversion::Bitcast, ..) if to.is_float() => simple(Opcode(transfer, &[0x66, 0x0f, 0x6e])),
        (Conversion::Bitcast, ..) => {
            encode::to_rm(assembler, Opcode(transfer, &[0x66, 0x0f, 0x7e]), to, dst, src)
        }
        (Conversion::SignedToFloat, ..) => {
            // The conversion keeps the rest of its destination, and would wait for it.
            constant(assembler, to, dst, 0);
            encode::mixed(assembler, scalar!(to, "cvtsi2", 0x2a), (dst, to), (src.into(), from));
        }
        (Conversion::UnsignedToFloat, Type::I32, _) => {
            emit::widen(assembler, Extend::Zero, from, Type::I64, SCRATCH, src.into());
            convert(assembler, Conversion::SignedToFloat, Type::I64, to, dst, SCRATCH);
        }
        (Conversion::UnsignedToFloat, ..) => from_unsigned(assembler, to, dst, src),
        (Conversion::FloatToUnsigned, _, Type::I32) => {
            convert(assembler, Conversion::FloatToSigned, from, Type::I64, dst, src);
        }
        (Conversion::FloatToUnsigned, ..) => to_unsigned(assembler, from, dst, src),
        _ => unreachable!("{op:?} is not a floating-point conversion"),
    }
}

/// A number of 2^63 or more is halved, keeping its lowest bit so that it rounds the same, and then
/// doubled as a float.
fn from_unsigned(assembler: &mut Assembler, to: Type, dst: PReg, src: PReg) {
    let (even, done) = (assembler.new_label(), assembler.new_label());
    convert(assembler, Conversion::SignedToFloat, Type::I64, to, dst, src);
    jump_unless_negative(assembler, src, done);
    emit::copy(assembler, Type::I64, SCRATCH, src);
    emit::in_place(assembler, BinaryOp::LShr, Type::I64, SCRATCH, Source::Imm(1));
    Reference::JumpIf(Flag::BELOW.negated()).to(assembler, even);
    OR.apply(assembler, Type::I64, SCRATCH, Source::Imm(1));
    assembler.bind(even);
    convert(assembler, Conversion::SignedToFloat, Type::I64, to, dst, SCRATCH);
    binary(assembler, BinaryOp::FAdd, to, dst, dst, dst);
    assembler.bind(done);
}

/// A float too large for the signed conversion is brought into range by taking off 2^63.
fn to_unsigned(assembler: &mut Assembler, from: Type, dst: PReg, src: PReg) {
    let done = assembler.new_label();
    convert(assembler, Conversion::FloatToSigned, from, Type::I64, dst, src);
    jump_unless_negative(assembler, dst, done);
    constant(assembler, from, FLOAT_SCRATCH, eval::float_bits(from, i64::MIN as f64));
    binary(assembler, BinaryOp::FAdd, from, FLOAT_SCRATCH, FLOAT_SCRATCH, src);
    convert(assembler, Conversion::FloatToSigned, from, Type::I64, dst, FLOAT_SCRATCH);
    encode::extended(
        assembler,
        (Opcode("btc", &[0x0f, 0xba]), 7),
        Type::I64,
        dst,
        Some(Immediate(63, 1)),
    );
    assembler.bind(done);
}

fn jump_unless_negative(assembler: &mut Assembler, reg: PReg, target: CodeLabel) {
    encode::to_rm(assembler, TEST, Type::I64, reg, reg);
    Reference::JumpIf(Flag::SIGN.negated()).to(assembler, target);
}
