//! The instructions of the F and D extensions.

use super::emit;
use super::encode::{self, OP_FP, Opcode, rd, rs1, rs2};
use super::regs::{SCRATCH, ZERO, name};
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, listing};
use crate::ir::{BinaryOp, Condition, Conversion, Type, UnaryOp};

// Rounding modes. An exact conversion has the one that GNU as gives it.
const EXACT: u32 = 0;
const TOWARD_ZERO: u32 = 1;
const DYNAMIC: u32 = 7;

// The values of `funct5`.
const SIGN_INJECTION: u32 = 0b00100;
const BETWEEN_FLOATS: u32 = 0b01000;
const SQUARE_ROOT: u32 = 0b01011;
const COMPARE: u32 = 0b10100;
const TO_INTEGER: u32 = 0b11000;
const FROM_INTEGER: u32 = 0b11010;
const BITS_TO_INTEGER: u32 = 0b11100;
const BITS_FROM_INTEGER: u32 = 0b11110;

fn format(ty: Type) -> u32 {
    u32::from(ty == Type::F64)
}

fn bits(ty: Type, funct5: u32, funct3: u32) -> u32 {
    OP_FP | funct3 << 12 | format(ty) << 25 | funct5 << 27
}

/// The single- or double-precision form of an instruction.
macro_rules! scalar {
    ($ty:expr, $name:literal, $funct5:expr, $funct3:expr) => {
        Opcode(
            if $ty == Type::F32 { concat!($name, ".s") } else { concat!($name, ".d") },
            bits($ty, $funct5, $funct3),
        )
    };
}

/// Copies the whole register, which keeps a single-precision value NaN-boxed.
pub(super) fn copy(assembler: &mut Assembler, dst: PReg, src: PReg) {
    let op = Opcode("fmv.d", bits(Type::F64, SIGN_INJECTION, 0) | rs2(src));
    encode::two(assembler, op, dst, src);
}

pub(super) fn change_sign(assembler: &mut Assembler, op: UnaryOp, ty: Type, dst: PReg, src: PReg) {
    let Opcode(name, bits) = match op {
        UnaryOp::FNeg => scalar!(ty, "fneg", SIGN_INJECTION, 1),
        _ => scalar!(ty, "fabs", SIGN_INJECTION, 2),
    };
    encode::two(assembler, Opcode(name, bits | rs2(src)), dst, src);
}

pub(super) fn square_root(assembler: &mut Assembler, ty: Type, dst: PReg, src: PReg) {
    encode::two(assembler, scalar!(ty, "fsqrt", SQUARE_ROOT, DYNAMIC), dst, src);
}

pub(super) fn constant(assembler: &mut Assembler, ty: Type, dst: PReg, bits: i64) {
    let integer = ty.as_integer();
    if bits != 0 {
        emit::constant(assembler, SCRATCH, integer.normalize(bits));
    }
    let src = if bits == 0 { ZERO } else { SCRATCH };
    convert(assembler, Conversion::Bitcast, integer, ty, dst, src);
}

pub(super) fn binary(op: BinaryOp, ty: Type) -> Opcode {
    match op {
        BinaryOp::FAdd => scalar!(ty, "fadd", 0, DYNAMIC),
        BinaryOp::FSub => scalar!(ty, "fsub", 1, DYNAMIC),
        BinaryOp::FMul => scalar!(ty, "fmul", 2, DYNAMIC),
        _ => scalar!(ty, "fdiv", 3, DYNAMIC),
    }
}

/// Sets `dst` to 0 or 1, and returns whether it is 1 that means that the condition holds.
pub(super) fn compare(
    assembler: &mut Assembler,
    condition: Condition,
    ty: Type,
    [dst, lhs, rhs]: [PReg; 3],
) -> bool {
    use Condition::*;
    let op = match condition {
        FEq => scalar!(ty, "feq", COMPARE, 2),
        FLt => scalar!(ty, "flt", COMPARE, 1),
        FLe => scalar!(ty, "fle", COMPARE, 0),
        FGt | FGe => return compare(assembler, condition.swapped(), ty, [dst, rhs, lhs]),
        FNe | FNotLt | FNotLe | FNotGt | FNotGe => {
            return !compare(assembler, condition.negated(), ty, [dst, lhs, rhs]);
        }
        _ => unreachable!("{condition:?} is not a floating-point condition"),
    };
    encode::three(assembler, op, dst, lhs, rhs);
    true
}

pub(super) fn convert(
    assembler: &mut Assembler,
    op: Conversion,
    from: Type,
    to: Type,
    dst: PReg,
    src: PReg,
) {
    use Conversion::*;
    if op == Bitcast {
        let op = match (from, to) {
            (Type::F32, _) => Opcode("fmv.x.w", bits(from, BITS_TO_INTEGER, 0)),
            (Type::F64, _) => Opcode("fmv.x.d", bits(from, BITS_TO_INTEGER, 0)),
            (_, Type::F32) => Opcode("fmv.w.x", bits(to, BITS_FROM_INTEGER, 0)),
            _ => Opcode("fmv.d.x", bits(to, BITS_FROM_INTEGER, 0)),
        };
        return encode::two(assembler, op, dst, src);
    }
    // A type's name, and its code in the `rs2` field.
    let describe = |ty: Type| match (ty, matches!(op, UnsignedToFloat | FloatToUnsigned)) {
        (Type::F32, _) => ("s", 0),
        (Type::F64, _) => ("d", 1),
        (Type::I32, false) => ("w", 0),
        (Type::I32, true) => ("wu", 1),
        (_, false) => ("l", 2),
        (_, true) => ("lu", 3),
    };
    let ((from_name, from_code), (to_name, to_code)) = (describe(from), describe(to));
    let rounding = if to.size() > from.size() { EXACT } else { DYNAMIC };
    let (word, suffix) = match op {
        FloatToFloat => (bits(to, BETWEEN_FLOATS, rounding) | from_code << 20, ""),
        _ if to.is_float() => (bits(to, FROM_INTEGER, rounding) | from_code << 20, ""),
        _ => (bits(from, TO_INTEGER, TOWARD_ZERO) | to_code << 20, ", rtz"),
    };
    encode::put_long(assembler, word | rd(dst) | rs1(src));
    listing!(assembler, "fcvt.{to_name}.{from_name} {}, {}{suffix}", name(dst), name(src));
}
