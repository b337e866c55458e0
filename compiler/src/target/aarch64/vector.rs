//! The choice of Advanced SIMD instructions for vector MIR.

use std::fmt;

use super::encode::{Opcode, Reg, put};
use super::regs::{FLOAT_SCRATCH, SCRATCH};
use super::{emit, float};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{MInst, Source, Test};
use crate::ir::Type::{F32, F64, F128, I8, I32, I64};
use crate::ir::{Condition, Simd, Type, UnaryOp, VectorOp};

const AND: Opcode = Opcode("and", 0x4e20_1c00);
/// The bit that makes a narrowing instruction write the upper half, or a move take 64 bits.
const UPPER: u32 = 1 << 30;

/// A register seen as lanes of one type.
#[derive(Clone, Copy)]
struct Lanes(PReg, Type);

impl Lanes {
    fn letter(self) -> char {
        ['b', 'h', 's', 'd'][self.1.size().ilog2() as usize]
    }

    /// The bits that tell an instruction their type.
    fn size(self) -> u32 {
        (if self.1.is_float() { self.1.size() / 8 } else { self.1.size().ilog2() }) << 22
    }

    /// The bits that name one of them, and its text.
    fn element(self, index: u8) -> (u32, String) {
        let text = format!("v{}.{}[{index}]", self.0.number(), self.letter());
        (((2 * u32::from(index) + 1) * self.1.size()) << 16, text)
    }
}

impl fmt::Display for Lanes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "v{}.{}{}", self.0.number(), 16 / self.1.size(), self.letter())
    }
}

fn fields(dst: PReg, src: PReg) -> u32 {
    u32::from(src.number()) << 5 | u32::from(dst.number())
}

fn general(lane: Type, reg: PReg) -> Reg {
    Reg::of(if lane == I64 { I64 } else { I32 }, reg)
}

/// The instruction of three registers with the same lanes, in its form for bytes or floats.
fn three_same(Simd { op, lane, .. }: Simd) -> Option<Opcode> {
    use VectorOp::*;
    Some(match (op, lane) {
        (Add, F32 | F64) => Opcode("fadd", 0x4e20_d400),
        (Sub, F32 | F64) => Opcode("fsub", 0x4ea0_d400),
        (Mul, F32 | F64) => Opcode("fmul", 0x6e20_dc00),
        (Div, _) => Opcode("fdiv", 0x6e20_fc00),
        (Eq, F32 | F64) => Opcode("fcmeq", 0x4e20_e400),
        (Gt, F32 | F64) => Opcode("fcmgt", 0x6ea0_e400),
        (Ge, _) => Opcode("fcmge", 0x6e20_e400),
        (Add, _) => Opcode("add", 0x4e20_8400),
        (Sub, _) => Opcode("sub", 0x6e20_8400),
        (Mul, _) if lane != I64 => Opcode("mul", 0x4e20_9c00),
        (And, _) => AND,
        (AndNot, _) => Opcode("bic", 0x4e60_1c00),
        (Or, _) => Opcode("orr", 0x4ea0_1c00),
        (Xor, _) => Opcode("eor", 0x6e20_1c00),
        (Eq, _) => Opcode("cmeq", 0x6e20_8c00),
        (Gt, _) => Opcode("cmgt", 0x4e20_3400),
        (SAddSaturating, _) => Opcode("sqadd", 0x4e20_0c00),
        (UAddSaturating, _) => Opcode("uqadd", 0x6e20_0c00),
        (SSubSaturating, _) => Opcode("sqsub", 0x4e20_2c00),
        (USubSaturating, _) => Opcode("uqsub", 0x6e20_2c00),
        (SMin, _) => Opcode("smin", 0x4e20_6c00),
        (SMax, _) => Opcode("smax", 0x4e20_6400),
        (UMin, _) => Opcode("umin", 0x6e20_6c00),
        (UMax, _) => Opcode("umax", 0x6e20_6400),
        (Average, _) => Opcode("urhadd", 0x6e20_1400),
        (ZipLow, _) => Opcode("zip1", 0x4e00_3800),
        (ZipHigh, _) => Opcode("zip2", 0x4e00_7800),
        _ => return None,
    })
}

pub(super) fn has(simd: Simd) -> bool {
    use VectorOp::*;
    matches!(simd.op, Sqrt | ToFloat | SPack | UPack | Lookup | Splat | Pair | Extract | Insert)
        || simd.is_shift()
        || three_same(simd).is_some()
}

fn three(assembler: &mut Assembler, op: Opcode, lane: Type, regs: [PReg; 3]) {
    let [dst, lhs, rhs] = regs.map(|reg| Lanes(reg, lane));
    let word = op.1 | dst.size() | u32::from(rhs.0.number()) << 16 | fields(dst.0, lhs.0);
    put!(assembler, word, "{} {dst}, {lhs}, {rhs}", op.0);
}

fn two(assembler: &mut Assembler, op: Opcode, lane: Type, dst: PReg, src: PReg) {
    let (dst, src) = (Lanes(dst, lane), Lanes(src, lane));
    put!(assembler, op.1 | dst.size() | fields(dst.0, src.0), "{} {dst}, {src}", op.0);
}

fn copy(assembler: &mut Assembler, dst: PReg, src: PReg) {
    if dst != src {
        float::copy(assembler, Reg::of(F128, dst), Reg::of(F128, src));
    }
}

pub(super) fn constant(assembler: &mut Assembler, dst: PReg, half: i64) {
    let byte = u32::from(half as u8);
    if half == i64::from_ne_bytes([half as u8; 8]) {
        let word = 0x4f00_e400 | byte >> 5 << 16 | (byte & 31) << 5 | u32::from(dst.number());
        return put!(assembler, word, "movi {}, #{byte}", Lanes(dst, I8));
    }
    emit::constant(assembler, Reg::x(SCRATCH), half);
    splat(assembler, Lanes(dst, I64), SCRATCH);
}

pub(super) fn emit(assembler: &mut Assembler, simd: Simd, dst: PReg, lhs: PReg, rhs: Source<PReg>) {
    use VectorOp::*;
    let Simd { op, lane, immediate: index, .. } = simd;
    match (op, rhs) {
        (Shl | LShr | AShr, Source::Imm(count)) => {
            shift_by_constant(assembler, simd, dst, lhs, count as u32)
        }
        (Shl | LShr | AShr, Source::Reg(count)) => shift(assembler, simd, dst, lhs, count),
        (Sqrt, _) => two(assembler, Opcode("fsqrt", 0x6ea1_f800), lane, dst, lhs),
        (ToFloat, _) => two(assembler, Opcode("scvtf", 0x4e21_d800), F32, dst, lhs),
        (Splat, _) => splat(assembler, Lanes(dst, lane), lhs),
        (Extract, _) => extract(assembler, dst, Lanes(lhs, lane), index),
        (Pair, Source::Reg(high)) => {
            splat(assembler, Lanes(dst, lane), lhs);
            insert(assembler, Lanes(dst, lane), 1, high);
        }
        (Insert, Source::Reg(mut scalar)) => {
            if scalar == dst && dst != lhs {
                copy(assembler, FLOAT_SCRATCH, scalar);
                scalar = FLOAT_SCRATCH;
            }
            copy(assembler, dst, lhs);
            insert(assembler, Lanes(dst, lane), index, scalar);
        }
        (SPack | UPack, Source::Reg(high)) => pack(assembler, simd, dst, lhs, high),
        (Lookup, Source::Reg(indices)) => {
            // An index beyond the table gives zero.
            constant(assembler, FLOAT_SCRATCH, i64::from_ne_bytes([0x8f; 8]));
            three(assembler, AND, I8, [FLOAT_SCRATCH, FLOAT_SCRATCH, indices]);
            let word = 0x4e00_0000 | u32::from(FLOAT_SCRATCH.number()) << 16 | fields(dst, lhs);
            let [dst, table, indices] = [dst, lhs, FLOAT_SCRATCH].map(|reg| Lanes(reg, I8));
            put!(assembler, word, "tbl {dst}, {{{table}}}, {indices}");
        }
        (_, Source::Reg(rhs)) => {
            let regs = if op == AndNot { [dst, rhs, lhs] } else { [dst, lhs, rhs] };
            let lane = if matches!(op, And | AndNot | Or | Xor) { I8 } else { lane };
            three(assembler, three_same(simd).expect("it was accepted"), lane, regs);
        }
        (_, Source::Imm(_)) => unreachable!("{simd} has two inputs"),
    }
}

fn splat(assembler: &mut Assembler, dst: Lanes, src: PReg) {
    let (size, first) = Lanes(src, dst.1).element(0);
    let word = size | fields(dst.0, src);
    match dst.1.is_float() {
        true => put!(assembler, 0x4e00_0400 | word, "dup {dst}, {first}"),
        false => put!(assembler, 0x4e00_0c00 | word, "dup {dst}, {}", general(dst.1, src)),
    }
}

fn extract(assembler: &mut Assembler, dst: PReg, src: Lanes, index: u8) {
    let (bits, element) = src.element(index);
    let word = bits | fields(dst, src.0);
    match src.1 {
        F32 | F64 => put!(assembler, 0x5e00_0400 | word, "dup {}, {element}", Reg::of(src.1, dst)),
        lane => {
            let word = 0x0e00_3c00 | word | if lane == I64 { UPPER } else { 0 };
            put!(assembler, word, "umov {}, {element}", general(lane, dst));
        }
    }
}

fn insert(assembler: &mut Assembler, dst: Lanes, index: u8, src: PReg) {
    let ((bits, element), (_, first)) = (dst.element(index), Lanes(src, dst.1).element(0));
    let word = bits | fields(dst.0, src);
    match dst.1.is_float() {
        true => put!(assembler, 0x6e00_0400 | word, "ins {element}, {first}"),
        false => put!(assembler, 0x4e00_1c00 | word, "ins {element}, {}", general(dst.1, src)),
    }
}

fn pack(assembler: &mut Assembler, simd: Simd, dst: PReg, low: PReg, high: PReg) {
    let Opcode(name, bits) = match simd.op {
        VectorOp::SPack => Opcode("sqxtn", 0x0e21_4800),
        _ => Opcode("sqxtun", 0x2e21_2800),
    };
    let result = if dst == high { FLOAT_SCRATCH } else { dst };
    let narrow = Lanes(result, Type::widest_within(simd.lane.size() / 2));
    let (word, count) = (bits | narrow.size(), simd.lanes());
    let half = format!("v{}.{count}{}", result.number(), narrow.letter());
    put!(assembler, word | fields(result, low), "{name} {half}, {}", Lanes(low, simd.lane));
    put!(
        assembler,
        word | UPPER | fields(result, high),
        "{name}2 {narrow}, {}",
        Lanes(high, simd.lane)
    );
    copy(assembler, dst, result);
}

/// `count` is at most the width.
fn shift_by_constant(assembler: &mut Assembler, simd: Simd, dst: PReg, src: PReg, count: u32) {
    let width = simd.lane.bits();
    let (Opcode(name, bits), field) = match simd.op {
        _ if count == 0 => return copy(assembler, dst, src),
        VectorOp::Shl if count == width => return constant(assembler, dst, 0),
        VectorOp::Shl => (Opcode("shl", 0x4f00_5400), width + count),
        VectorOp::LShr => (Opcode("ushr", 0x6f00_0400), 2 * width - count),
        _ => (Opcode("sshr", 0x4f00_0400), 2 * width - count),
    };
    let word = bits | field << 16 | fields(dst, src);
    put!(assembler, word, "{name} {}, {}, #{count}", Lanes(dst, simd.lane), Lanes(src, simd.lane));
}

/// The instruction reads a signed byte of each lane, and shifts right for a negative one.
fn shift(assembler: &mut Assembler, simd: Simd, dst: PReg, src: PReg, count: PReg) {
    let (ty, rhs) = (I64, Source::Reg(SCRATCH));
    let test = Test { condition: Condition::ULt, ty, lhs: count, rhs, masked: false };
    emit::constant(assembler, Reg::x(SCRATCH), simd.lane.bits().into());
    emit::emit(
        assembler,
        &MInst::Select { ty, dst: SCRATCH, test, then: count, otherwise: SCRATCH },
    );
    if simd.op != VectorOp::Shl {
        emit::emit(assembler, &MInst::Unary { op: UnaryOp::Neg, ty, dst: SCRATCH, src: SCRATCH });
    }
    splat(assembler, Lanes(FLOAT_SCRATCH, I8), SCRATCH);
    let op = match simd.op {
        VectorOp::AShr => Opcode("sshl", 0x4e20_4400),
        _ => Opcode("ushl", 0x6e20_4400),
    };
    three(assembler, op, simd.lane, [dst, src, FLOAT_SCRATCH]);
}
