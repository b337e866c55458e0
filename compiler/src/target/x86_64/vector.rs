//! The choice of SSE instructions for vector MIR. Only an operation that is marked for it, or that
//! is AES, CLMUL or CRC-32C, goes beyond SSE2.

use super::encode::{self, Immediate, Opcode};
use super::regs::{FLOAT_SCRATCH, SCRATCH};
use super::{emit, float};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Extend, Source};
use crate::ir::Type::{F32, F64, F128, I8, I16, I32, I64};
use crate::ir::{BinaryOp, Conversion, Simd, Type, VectorOp};

/// An opcode of the `66 0f` map.
macro_rules! packed {
    ($name:literal, $($byte:literal),+) => {
        Opcode($name, &[0x66, 0x0f, $($byte),+])
    };
}

/// The form of an instruction for four floats or for two doubles.
macro_rules! floats {
    ($lane:expr, $name:literal, $byte:literal) => {
        match $lane {
            F32 => Opcode(concat!($name, "ps"), &[0x0f, $byte]),
            _ => Opcode(concat!($name, "pd"), &[0x66, 0x0f, $byte]),
        }
    };
}

const SHUFFLE_WORDS: Opcode = packed!("pshufd", 0x70);
const SHUFFLE_LOW: Opcode = Opcode("pshuflw", &[0xf2, 0x0f, 0x70]);
const ZIP_BYTES: Opcode = packed!("punpcklbw", 0x60);
const ZIP_HALVES: Opcode = packed!("punpcklqdq", 0x6c);
const EQUAL_WORDS: Opcode = packed!("pcmpeqd", 0x76);
const EXTRACT_SHORT: Opcode = packed!("pextrw", 0xc5);
const INSERT_SHORT: Opcode = packed!("pinsrw", 0xc4);

/// The instruction that is `dst = dst op src`, with any immediate of the operation.
fn two_address(Simd { op, lane, sse4, .. }: Simd) -> Option<Opcode> {
    use VectorOp::*;
    Some(match (op, lane) {
        (Add, F32 | F64) => floats!(lane, "add", 0x58),
        (Sub, F32 | F64) => floats!(lane, "sub", 0x5c),
        (Mul, F32 | F64) => floats!(lane, "mul", 0x59),
        (Div, _) => floats!(lane, "div", 0x5e),
        (Eq | Gt | Ge, F32 | F64) => floats!(lane, "cmp", 0xc2),
        (Add, I8) => packed!("paddb", 0xfc),
        (Add, I16) => packed!("paddw", 0xfd),
        (Add, I32) => packed!("paddd", 0xfe),
        (Add, _) => packed!("paddq", 0xd4),
        (Sub, I8) => packed!("psubb", 0xf8),
        (Sub, I16) => packed!("psubw", 0xf9),
        (Sub, I32) => packed!("psubd", 0xfa),
        (Sub, _) => packed!("psubq", 0xfb),
        (Mul, I16) => packed!("pmullw", 0xd5),
        (Mul, I32) if sse4 => packed!("pmulld", 0x38, 0x40),
        (And, _) => packed!("pand", 0xdb),
        (AndNot, _) => packed!("pandn", 0xdf),
        (Or, _) => packed!("por", 0xeb),
        (Xor, _) => packed!("pxor", 0xef),
        (Eq, I8) => packed!("pcmpeqb", 0x74),
        (Eq, I16) => packed!("pcmpeqw", 0x75),
        (Eq, I32) => EQUAL_WORDS,
        (Eq, _) if sse4 => packed!("pcmpeqq", 0x38, 0x29),
        (Gt, I8) => packed!("pcmpgtb", 0x64),
        (Gt, I16) => packed!("pcmpgtw", 0x65),
        (Gt, I32) => packed!("pcmpgtd", 0x66),
        (Gt, _) if sse4 => packed!("pcmpgtq", 0x38, 0x37),
        (SAddSaturating, I8) => packed!("paddsb", 0xec),
        (SAddSaturating, _) => packed!("paddsw", 0xed),
        (UAddSaturating, I8) => packed!("paddusb", 0xdc),
        (UAddSaturating, _) => packed!("paddusw", 0xdd),
        (SSubSaturating, I8) => packed!("psubsb", 0xe8),
        (SSubSaturating, _) => packed!("psubsw", 0xe9),
        (USubSaturating, I8) => packed!("psubusb", 0xd8),
        (USubSaturating, _) => packed!("psubusw", 0xd9),
        (SMin, I16) => packed!("pminsw", 0xea),
        (SMax, I16) => packed!("pmaxsw", 0xee),
        (UMin, I8) => packed!("pminub", 0xda),
        (UMax, I8) => packed!("pmaxub", 0xde),
        (SMin, I8) if sse4 => packed!("pminsb", 0x38, 0x38),
        (SMin, _) if sse4 => packed!("pminsd", 0x38, 0x39),
        (UMin, I16) if sse4 => packed!("pminuw", 0x38, 0x3a),
        (UMin, _) if sse4 => packed!("pminud", 0x38, 0x3b),
        (SMax, I8) if sse4 => packed!("pmaxsb", 0x38, 0x3c),
        (SMax, _) if sse4 => packed!("pmaxsd", 0x38, 0x3d),
        (UMax, I16) if sse4 => packed!("pmaxuw", 0x38, 0x3e),
        (UMax, _) if sse4 => packed!("pmaxud", 0x38, 0x3f),
        (Average, I8) => packed!("pavgb", 0xe0),
        (Average, _) => packed!("pavgw", 0xe3),
        (SMulHigh, _) => packed!("pmulhw", 0xe5),
        (UMulHigh, _) => packed!("pmulhuw", 0xe4),
        (MulEven, _) => packed!("pmuludq", 0xf4),
        (MulAdd, _) => packed!("pmaddwd", 0xf5),
        (Distance, _) => packed!("psadbw", 0xf6),
        (SPack, I16) => packed!("packsswb", 0x63),
        (SPack, _) => packed!("packssdw", 0x6b),
        (UPack, _) => packed!("packuswb", 0x67),
        (ZipLow, I8) => ZIP_BYTES,
        (ZipLow, I16) => packed!("punpcklwd", 0x61),
        (ZipLow, I32) => packed!("punpckldq", 0x62),
        (ZipLow, _) => ZIP_HALVES,
        (ZipHigh, I8) => packed!("punpckhbw", 0x68),
        (ZipHigh, I16) => packed!("punpckhwd", 0x69),
        (ZipHigh, I32) => packed!("punpckhdq", 0x6a),
        (ZipHigh, _) => packed!("punpckhqdq", 0x6d),
        (Lookup, _) if sse4 => packed!("pshufb", 0x38, 0x00),
        (AesEncrypt, _) => packed!("aesenc", 0x38, 0xdc),
        (AesEncryptLast, _) => packed!("aesenclast", 0x38, 0xdd),
        (AesDecrypt, _) => packed!("aesdec", 0x38, 0xde),
        (AesDecryptLast, _) => packed!("aesdeclast", 0x38, 0xdf),
        (CarrylessMul, _) => packed!("pclmulqdq", 0x3a, 0x44),
        _ => return None,
    })
}

/// The instruction that is `dst = op src`, with any immediate of the operation.
fn one_input(Simd { op, lane, .. }: Simd) -> Option<Opcode> {
    use VectorOp::*;
    Some(match (op, lane) {
        (Sqrt, _) => floats!(lane, "sqrt", 0x51),
        (ToFloat, _) => Opcode("cvtdq2ps", &[0x0f, 0x5b]),
        (Shuffle, _) => SHUFFLE_WORDS,
        (ShuffleLow, _) => SHUFFLE_LOW,
        (ShuffleHigh, _) => Opcode("pshufhw", &[0xf3, 0x0f, 0x70]),
        (Signs, I8) => packed!("pmovmskb", 0xd7),
        (Signs, I32) => floats!(F32, "movmsk", 0x50),
        (Signs, _) => floats!(F64, "movmsk", 0x50),
        (AesUnmix, _) => packed!("aesimc", 0x38, 0xdb),
        (AesKeyAssist, _) => packed!("aeskeygenassist", 0x3a, 0xdf),
        _ => return None,
    })
}

/// The form with a count in a register, and the opcode and its extension for an immediate.
fn shift_forms(Simd { op, lane, .. }: Simd) -> Option<(Opcode, &'static [u8], u8)> {
    use VectorOp::*;
    let (by_register, extension) = match (op, lane) {
        (Shl, I16) => (packed!("psllw", 0xf1), 6),
        (Shl, I32) => (packed!("pslld", 0xf2), 6),
        (Shl, I64) => (packed!("psllq", 0xf3), 6),
        (LShr, I16) => (packed!("psrlw", 0xd1), 2),
        (LShr, I32) => (packed!("psrld", 0xd2), 2),
        (LShr, I64) => (packed!("psrlq", 0xd3), 2),
        (AShr, I16) => (packed!("psraw", 0xe1), 4),
        (AShr, I32) => (packed!("psrad", 0xe2), 4),
        _ => return None,
    };
    let by_immediate: &[u8] = match lane {
        I16 => &[0x66, 0x0f, 0x71],
        I32 => &[0x66, 0x0f, 0x72],
        _ => &[0x66, 0x0f, 0x73],
    };
    Some((by_register, by_immediate, extension))
}

pub(super) fn has(simd: Simd) -> bool {
    use VectorOp::*;
    matches!(simd.op, BytesUp | BytesDown | Splat | Pair | Extract | Insert | Crc32)
        || two_address(simd).or(one_input(simd)).is_some()
        || shift_forms(simd).is_some()
}

fn apply(assembler: &mut Assembler, op: Opcode, dst: PReg, src: PReg, immediate: Option<u8>) {
    encode::packed(assembler, op, (dst, I32), (src, I32), immediate);
}

pub(super) fn constant(assembler: &mut Assembler, dst: PReg, half: i64) {
    if half == -1 {
        return apply(assembler, EQUAL_WORDS, dst, dst, None);
    }
    float::constant(assembler, F64, dst, half);
    if half != 0 {
        apply(assembler, ZIP_HALVES, dst, dst, None);
    }
}

pub(super) fn emit(assembler: &mut Assembler, simd: Simd, dst: PReg, lhs: PReg, rhs: Source<PReg>) {
    use VectorOp::*;
    let immediate = (simd.immediates() > 1).then_some(simd.immediate);
    if let Some(op) = one_input(simd) {
        return apply(assembler, op, dst, lhs, immediate);
    }
    match (simd.op, rhs) {
        (Shl | LShr | AShr, _) => shift(assembler, simd, dst, lhs, rhs),
        (BytesUp | BytesDown, _) => {
            let op = match simd.op {
                BytesUp => (packed!("pslldq", 0x73), 7),
                _ => (packed!("psrldq", 0x73), 3),
            };
            emit::copy(assembler, F128, dst, lhs);
            encode::extended(assembler, op, F128, dst, Some(Immediate(simd.immediate.into(), 1)));
        }
        (Splat, _) => splat(assembler, simd.lane, dst, lhs),
        (Extract, _) => extract(assembler, simd, dst, lhs),
        (Pair, Source::Reg(high)) => {
            to_vector(assembler, I64, dst, lhs);
            to_vector(assembler, I64, FLOAT_SCRATCH, high);
            apply(assembler, ZIP_HALVES, dst, FLOAT_SCRATCH, None);
        }
        (Insert, Source::Reg(scalar)) => insert(assembler, simd, dst, lhs, scalar),
        (Crc32, Source::Reg(data)) => crc32(assembler, simd.lane, dst, lhs, data),
        (_, Source::Reg(rhs)) => {
            // The predicates are "equal", "less" and "less or equal".
            let (lhs, mut rhs, immediate) = match (simd.op, simd.lane.is_float()) {
                (Eq, true) => (lhs, rhs, Some(0)),
                (Gt, true) => (rhs, lhs, Some(1)),
                (Ge, true) => (rhs, lhs, Some(2)),
                _ => (lhs, rhs, immediate),
            };
            if dst == rhs && dst != lhs {
                emit::copy(assembler, F128, FLOAT_SCRATCH, rhs);
                rhs = FLOAT_SCRATCH;
            }
            emit::copy(assembler, F128, dst, lhs);
            apply(assembler, two_address(simd).expect("it was accepted"), dst, rhs, immediate);
        }
        (_, Source::Imm(_)) => unreachable!("{simd} has two inputs"),
    }
}

/// Puts a scalar in the lowest lane.
fn to_vector(assembler: &mut Assembler, lane: Type, dst: PReg, src: PReg) {
    match lane {
        F32 | F64 => emit::copy(assembler, lane, dst, src),
        I64 => float::convert(assembler, Conversion::Bitcast, I64, F64, dst, src),
        _ => float::convert(assembler, Conversion::Bitcast, I32, F32, dst, src),
    }
}

fn shift(assembler: &mut Assembler, simd: Simd, dst: PReg, src: PReg, count: Source<PReg>) {
    let (by_register, bytes, extension) = shift_forms(simd).expect("it was accepted");
    emit::copy(assembler, F128, dst, src);
    match count {
        Source::Imm(count) => {
            let op = (Opcode(by_register.0, bytes), extension);
            encode::extended(assembler, op, F128, dst, Some(Immediate(count.into(), 1)));
        }
        Source::Reg(count) => {
            to_vector(assembler, I64, FLOAT_SCRATCH, count);
            apply(assembler, by_register, dst, FLOAT_SCRATCH, None);
        }
    }
}

fn splat(assembler: &mut Assembler, lane: Type, dst: PReg, src: PReg) {
    to_vector(assembler, lane, dst, src);
    if lane == I8 {
        apply(assembler, ZIP_BYTES, dst, dst, None);
    }
    if lane.size() < 4 {
        apply(assembler, SHUFFLE_LOW, dst, dst, Some(0));
    }
    match lane.size() {
        8 => apply(assembler, ZIP_HALVES, dst, dst, None),
        _ => apply(assembler, SHUFFLE_WORDS, dst, dst, Some(0)),
    }
}

fn extract(assembler: &mut Assembler, simd: Simd, dst: PReg, mut src: PReg) {
    let Simd { lane, immediate: index, sse4, .. } = simd;
    match lane {
        I8 if sse4 => {
            encode::lane_out(assembler, packed!("pextrb", 0x3a, 0x14), (dst, I32), src, index)
        }
        I32 if sse4 => {
            encode::lane_out(assembler, packed!("pextrd", 0x3a, 0x16), (dst, I32), src, index)
        }
        I64 if sse4 => {
            encode::lane_out(assembler, packed!("pextrq", 0x3a, 0x16), (dst, I64), src, index)
        }
        I16 => apply(assembler, EXTRACT_SHORT, dst, src, Some(index)),
        I8 => {
            apply(assembler, EXTRACT_SHORT, dst, src, Some(index / 2));
            if index % 2 == 1 {
                emit::in_place(assembler, BinaryOp::LShr, I32, dst, Source::Imm(8));
            }
        }
        _ => {
            if index > 0 {
                let lowered = if lane.is_float() { dst } else { FLOAT_SCRATCH };
                let order = if lane.size() == 8 { 0b11_10 } else { index };
                apply(assembler, SHUFFLE_WORDS, lowered, src, Some(order));
                src = lowered;
            }
            match lane {
                I32 => float::convert(assembler, Conversion::Bitcast, F32, I32, dst, src),
                I64 => float::convert(assembler, Conversion::Bitcast, F64, I64, dst, src),
                _ => emit::copy(assembler, lane, dst, src),
            }
        }
    }
}

fn insert(assembler: &mut Assembler, simd: Simd, dst: PReg, vector: PReg, scalar: PReg) {
    let Simd { lane, immediate: index, sse4, .. } = simd;
    // A float may be in `dst`, so it leaves first.
    match lane {
        _ if sse4 => {}
        I32 => emit::copy(assembler, I32, SCRATCH, scalar),
        F32 => float::convert(assembler, Conversion::Bitcast, F32, I32, SCRATCH, scalar),
        I64 | F64 => to_vector(assembler, lane, FLOAT_SCRATCH, scalar),
        _ => {}
    }
    emit::copy(assembler, F128, dst, vector);
    let mut put = |op, ty| encode::packed(assembler, op, (dst, I32), (scalar, ty), Some(index));
    match lane {
        I8 if sse4 => put(packed!("pinsrb", 0x3a, 0x20), I32),
        I32 if sse4 => put(packed!("pinsrd", 0x3a, 0x22), I32),
        I64 if sse4 => put(packed!("pinsrq", 0x3a, 0x22), I64),
        I16 => put(INSERT_SHORT, I32),
        I8 => {
            let turn = |assembler: &mut Assembler, count: u8| {
                if index % 2 == 1 {
                    let count = Source::Imm(count.into());
                    emit::in_place(assembler, BinaryOp::RotateRight, I32, SCRATCH, count);
                }
            };
            apply(assembler, EXTRACT_SHORT, SCRATCH, dst, Some(index / 2));
            turn(assembler, 8);
            encode::to_rm(assembler, Opcode("mov", &[0x88]), I8, SCRATCH, scalar);
            turn(assembler, 24);
            apply(assembler, INSERT_SHORT, dst, SCRATCH, Some(index / 2));
        }
        I32 | F32 => {
            apply(assembler, INSERT_SHORT, dst, SCRATCH, Some(2 * index));
            emit::in_place(assembler, BinaryOp::LShr, I32, SCRATCH, Source::Imm(16));
            apply(assembler, INSERT_SHORT, dst, SCRATCH, Some(2 * index + 1));
        }
        _ if index == 0 => {
            apply(assembler, Opcode("movsd", &[0xf2, 0x0f, 0x10]), dst, FLOAT_SCRATCH, None)
        }
        _ => apply(assembler, ZIP_HALVES, dst, FLOAT_SCRATCH, None),
    }
}

fn crc32(assembler: &mut Assembler, lane: Type, dst: PReg, crc: PReg, mut data: PReg) {
    if dst == data && dst != crc {
        emit::widen(assembler, Extend::Any, I64, I64, SCRATCH, data.into());
        data = SCRATCH;
    }
    emit::copy(assembler, I32, dst, crc);
    let op = Opcode(
        "crc32",
        if lane == I8 { &[0xf2, 0x0f, 0x38, 0xf0] } else { &[0xf2, 0x0f, 0x38, 0xf1] },
    );
    encode::packed(assembler, op, (dst, if lane == I64 { I64 } else { I32 }), (data, lane), None);
}
