//! The instructions that use AArch64's floating-point and vector registers.

use super::encode::{self, Opcode, Reg, put};
use super::regs::{FLOAT_SCRATCH, SCRATCH};
use super::{emit, immediate};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::ir::{Conversion, Type};

const OR_BYTES: Opcode = Opcode("mov", 0x4ea0_1c00);
const FMOV_IMMEDIATE: Opcode = Opcode("fmov", 0x1e20_1000);
const FCMP: Opcode = Opcode("fcmp", 0x1e20_2000);
const COUNT_IN_BYTES: Opcode = Opcode("cnt", 0x0e20_5800);
const ADD_BYTES: Opcode = Opcode("addv", 0x0e31_b800);

/// Copies all 16 bytes, whatever the type.
pub(super) fn copy(assembler: &mut Assembler, dst: Reg, src: Reg) {
    let (dst, src) = (dst.number(), src.number());
    put!(assembler, OR_BYTES.1 | src << 16 | src << 5 | dst, "mov v{dst}.16b, v{src}.16b");
}

pub(super) fn constant(assembler: &mut Assembler, dst: Reg, bits: i64) {
    let value = match dst.ty {
        Type::F32 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits as u64),
    };
    if let Some(field) = immediate::small_float(value) {
        let word = FMOV_IMMEDIATE.1 | dst.width() | field << 13 | dst.number();
        return put!(assembler, word, "fmov {dst}, #{value:?}");
    }
    let integer = Type::widest_within(dst.ty.size());
    let mut src = Reg::zero(integer);
    if bits != 0 {
        src = Reg::of(integer, SCRATCH);
        emit::constant(assembler, src, bits);
    }
    convert(assembler, Conversion::Bitcast, dst, src);
}

pub(super) fn compare(assembler: &mut Assembler, lhs: Reg, rhs: Reg) {
    let word = FCMP.1 | lhs.width() | rhs.number() << 16 | lhs.number() << 5;
    put!(assembler, word, "fcmp {lhs}, {rhs}");
}

pub(super) fn convert(assembler: &mut Assembler, op: Conversion, dst: Reg, src: Reg) {
    let Opcode(name, bits) = match op {
        Conversion::SignedToFloat => Opcode("scvtf", 0x1e22_0000),
        Conversion::UnsignedToFloat => Opcode("ucvtf", 0x1e23_0000),
        Conversion::FloatToSigned => Opcode("fcvtzs", 0x1e38_0000),
        Conversion::FloatToUnsigned => Opcode("fcvtzu", 0x1e39_0000),
        Conversion::Bitcast if dst.ty.is_float() => Opcode("fmov", 0x1e27_0000),
        Conversion::Bitcast => Opcode("fmov", 0x1e26_0000),
        Conversion::FloatToFloat if dst.ty == Type::F32 => Opcode("fcvt", 0x1e22_4000),
        Conversion::FloatToFloat => {
            // Here the width bit describes the source, and must stay clear.
            let widen = Opcode("fcvt", 0x1e22_c000);
            let word = widen.1 | src.number() << 5 | dst.number();
            return put!(assembler, word, "fcvt {dst}, {src}");
        }
        _ => unreachable!("{op:?} is not a floating-point conversion"),
    };
    encode::two(assembler, Opcode(name, bits | src.width()), dst, src);
}

/// Only the vector unit counts bits.
pub(super) fn popcount(assembler: &mut Assembler, dst: PReg, src: Reg) {
    let ty = if src.ty == Type::I64 { Type::F64 } else { Type::F32 };
    convert(assembler, Conversion::Bitcast, Reg::of(ty, FLOAT_SCRATCH), src);
    let lanes = Reg::of(Type::F32, FLOAT_SCRATCH);
    let number = lanes.number();
    put!(assembler, encode::word(COUNT_IN_BYTES, lanes, lanes), "cnt v{number}.8b, v{number}.8b");
    put!(assembler, encode::word(ADD_BYTES, lanes, lanes), "addv b{number}, v{number}.8b");
    convert(assembler, Conversion::Bitcast, Reg::of(Type::I32, dst), lanes);
}
