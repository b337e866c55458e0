//! The choice of x86-64 instructions for integer, memory and control-flow MIR.
//!
//! MIR has three operands and x86 has two, so each case copes with a result that shares a register
//! with any input.

use super::encode::{self, Flag, Immediate, Opcode, Reference, Rm};
use super::regs::{RDX, SCRATCH};
use super::{atomic, float, fused, processor, thread_local, vector, x87};
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Base, Callee, CodeLabel, Extend, MInst, Source, Test};
use crate::backend::{PReg, RegClass};
use crate::ir::{BinaryOp, Condition, Conversion, Type, UnaryOp};

const LOAD: Opcode = Opcode("mov", &[0x8b]);
const LEA: Opcode = Opcode("lea", &[0x8d]);
pub(super) const TEST: Opcode = Opcode("test", &[0x85]);
pub(super) const IMUL: Opcode = Opcode("imul", &[0x0f, 0xaf]);
pub(super) const NOT: (Opcode, u8) = (Opcode("not", &[0xf7]), 2);
const NEG: (Opcode, u8) = (Opcode("neg", &[0xf7]), 3);

/// One of the classic arithmetic instructions: its `reg, r/m` opcode, from which the others follow.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic(pub(super) Opcode);

pub(super) const ADD: Arithmetic = Arithmetic(Opcode("add", &[0x03]));
pub(super) const OR: Arithmetic = Arithmetic(Opcode("or", &[0x0b]));
const AND: Arithmetic = Arithmetic(Opcode("and", &[0x23]));
pub(super) const SUB: Arithmetic = Arithmetic(Opcode("sub", &[0x2b]));
const XOR: Arithmetic = Arithmetic(Opcode("xor", &[0x33]));
pub(super) const CMP: Arithmetic = Arithmetic(Opcode("cmp", &[0x3b]));

/// Every byte, for opcodes that are computed.
static BYTES: [u8; 256] = {
    let (mut bytes, mut index) = ([0; 256], 0);
    while index < bytes.len() {
        bytes[index] = index as u8;
        index += 1;
    }
    bytes
};

impl Arithmetic {
    pub(super) fn of(op: BinaryOp) -> Option<Arithmetic> {
        match op {
            BinaryOp::Add => Some(ADD),
            BinaryOp::Sub => Some(SUB),
            BinaryOp::And => Some(AND),
            BinaryOp::Or => Some(OR),
            BinaryOp::Xor => Some(XOR),
            _ => None,
        }
    }

    pub(super) fn apply(self, assembler: &mut Assembler, ty: Type, dst: PReg, src: Source<PReg>) {
        match src {
            Source::Reg(src) => encode::to_reg(assembler, self.0, ty, dst, src),
            Source::Imm(_) => self.apply_to(assembler, ty, dst.into(), src),
        }
    }

    pub(super) fn apply_to(self, assembler: &mut Assembler, ty: Type, dst: Rm, src: Source<PReg>) {
        let Opcode(name, opcode) = self.0;
        match src {
            Source::Reg(src) => {
                // Bit 1 makes the register the destination, and bit 0 asks for more than a byte.
                let code = usize::from(opcode[0] & if ty == Type::I8 { !3 } else { !2 });
                encode::to_rm(assembler, Opcode(name, &BYTES[code..=code]), ty, dst, src);
            }
            Source::Imm(value) => {
                let (op, value, size) = match i8::try_from(value) {
                    _ if ty == Type::I8 => (Opcode(name, &[0x80]), ty.normalize(value.into()), 1),
                    Ok(_) => (Opcode(name, &[0x83]), value.into(), 1),
                    Err(_) => (Opcode(name, &[0x81]), value.into(), 4),
                };
                let immediate = Some(Immediate(value, size));
                encode::extended(assembler, (op, opcode[0] >> 3), ty, dst, immediate);
            }
        }
    }
}

pub(super) fn emit(assembler: &mut Assembler, inst: &MInst<PReg>) {
    match *inst {
        MInst::Move { ty, dst, src } => copy(assembler, ty, dst, src),
        MInst::Const { ty: Type::F128, dst, bits } => vector::constant(assembler, dst, bits),
        MInst::Vector { simd, dst, lhs, rhs } => vector::emit(assembler, simd, dst, lhs, rhs),
        MInst::Processor { op, ty, value, address } => {
            processor::emit(assembler, op, ty, value, address)
        }
        MInst::Const { ty, dst, bits } if ty.is_float() => {
            float::constant(assembler, ty, dst, bits)
        }
        MInst::Const { ty, dst, bits } => constant(assembler, ty, dst, bits),
        MInst::Lea { dst, address } => lea(assembler, Type::I64, dst, address),
        MInst::GotLoad { dst, symbol } => {
            encode::to_reg(assembler, LOAD, Type::I64, dst, Rm::Got(symbol))
        }
        MInst::ThreadAddress { dst, symbol } => thread_local::address(assembler, dst, symbol),
        MInst::Unary { op, ty, dst, src } => unary(assembler, op, ty, dst, src),
        MInst::Binary { op, ty, dst, lhs, rhs: Source::Reg(rhs) } if ty.is_float() => {
            float::binary(assembler, op, ty, dst, lhs, rhs);
        }
        MInst::Binary { op, ty, dst, lhs, rhs } => binary(assembler, op, ty, dst, lhs, rhs),
        MInst::Convert { op, from, to, dst, src } => match op {
            Conversion::SignExtend => widen(assembler, Extend::Sign, from, to, dst, src.into()),
            Conversion::ZeroExtend => widen(assembler, Extend::Zero, from, to, dst, src.into()),
            _ => float::convert(assembler, op, from, to, dst, src),
        },
        MInst::Set { dst, test } => set(assembler, dst, test),
        MInst::Select { ty, dst, test, then, otherwise } => {
            select(assembler, ty, dst, test, then, otherwise)
        }
        MInst::Load { ty, dst, address, .. } if ty.is_float() => {
            float::load(assembler, ty, dst, address)
        }
        MInst::Load { ty, extend, dst, address, .. } => {
            widen(assembler, extend, ty, Type::I64, dst, address.into());
        }
        MInst::Store { ty, src, address, .. } => store(assembler, ty, src, address),
        MInst::X87(inst) => x87::emit(assembler, inst),
        MInst::Call { callee: Callee::Symbol(symbol), .. } => encode::call(assembler, symbol),
        MInst::Call { callee: Callee::ThreadLocal(symbol), .. } => {
            thread_local::call(assembler, symbol)
        }
        MInst::Call { callee: Callee::Reg(reg), .. } => {
            encode::indirect(assembler, ("call", 2), reg)
        }
        MInst::Atomic { access, .. } => atomic::emit(assembler, access),
        MInst::Fused(form) => fused::emit(assembler, form),
        MInst::SquareRoot { ty, dst, src } => float::square_root(assembler, ty, dst, src),
        MInst::Fence(order) => atomic::fence(assembler, order),
        MInst::Jump(target) => Reference::Jump.to(assembler, target),
        MInst::Branch { test, target } => branch(assembler, test, target),
        MInst::JumpTable { index, table, .. } => {
            let entry =
                Address { index: Some(index), shift: 3, ..Address::new(Base::Reg(SCRATCH), 0) };
            Reference::Address.to(assembler, table);
            encode::to_reg(assembler, ADD.0, Type::I64, SCRATCH, entry);
            encode::indirect(assembler, ("jmp", 4), SCRATCH);
        }
        MInst::Return { .. } => encode::plain(assembler, Opcode("ret", &[0xc3])),
        MInst::TailCall { callee: Callee::Symbol(symbol), .. } => encode::jump(assembler, symbol),
        MInst::TailCall { callee: Callee::Reg(reg), .. } => {
            encode::indirect(assembler, ("jmp", 4), reg)
        }
        MInst::Trap => encode::plain(assembler, Opcode("ud2", &[0x0f, 0x0b])),
        _ => unreachable!("{inst:?} is not for a target to encode"),
    }
}

/// Leaves the flags alone.
pub(super) fn copy(assembler: &mut Assembler, ty: Type, dst: PReg, src: PReg) {
    match dst.class() {
        _ if dst == src => {}
        RegClass::Integer => encode::to_reg(assembler, LOAD, ty, dst, src),
        RegClass::Float => encode::to_reg(assembler, Opcode("movaps", &[0x0f, 0x28]), ty, dst, src),
    }
}

pub(super) fn constant(assembler: &mut Assembler, ty: Type, dst: PReg, bits: i64) {
    let unsigned = ty.unsigned(bits);
    if unsigned == 0 {
        XOR.apply(assembler, Type::I32, dst, Source::Reg(dst));
    } else if let Ok(low) = u32::try_from(unsigned) {
        let immediate = Some(Immediate(low.into(), 4));
        encode::in_opcode(assembler, Opcode("mov", &[0xb8]), Type::I32, dst, immediate);
    } else if i32::try_from(bits).is_ok() {
        encode::extended(
            assembler,
            (Opcode("mov", &[0xc7]), 0),
            Type::I64,
            dst,
            Some(Immediate(bits, 4)),
        );
    } else {
        encode::in_opcode(
            assembler,
            Opcode("movabs", &[0xb8]),
            Type::I64,
            dst,
            Some(Immediate(bits, 8)),
        );
    }
}

pub(super) fn lea(assembler: &mut Assembler, ty: Type, dst: PReg, address: Address<PReg>) {
    match address {
        Address { base: Base::Reg(base), index: None, offset: 0, .. } => {
            copy(assembler, ty, dst, base)
        }
        _ => encode::to_reg(assembler, LEA, ty, dst, address),
    }
}

/// Loads or extends an integer of type `from`. Writing 32 bits clears the other 32.
pub(super) fn widen(
    assembler: &mut Assembler,
    extend: Extend,
    from: Type,
    to: Type,
    dst: PReg,
    src: Rm,
) {
    let wide = to == Type::I64;
    let (op, to) = match (from, extend) {
        (Type::I8, Extend::Sign) => {
            (Opcode(if wide { "movsbq" } else { "movsbl" }, &[0x0f, 0xbe]), to)
        }
        (Type::I16, Extend::Sign) => {
            (Opcode(if wide { "movswq" } else { "movswl" }, &[0x0f, 0xbf]), to)
        }
        (Type::I32, Extend::Sign) => (Opcode("movslq", &[0x63]), to),
        (Type::I8, _) => (Opcode("movzbl", &[0x0f, 0xb6]), Type::I32),
        (Type::I16, _) => (Opcode("movzwl", &[0x0f, 0xb7]), Type::I32),
        _ => (LOAD, from),
    };
    encode::mixed(assembler, op, (dst, to), (src, from));
}

pub(super) fn store(
    assembler: &mut Assembler,
    ty: Type,
    src: Source<PReg>,
    address: Address<PReg>,
) {
    let byte = ty == Type::I8;
    match src {
        Source::Reg(src) if ty.is_float() => float::store(assembler, ty, src, address),
        Source::Reg(src) => {
            encode::to_rm(
                assembler,
                Opcode("mov", if byte { &[0x88] } else { &[0x89] }),
                ty,
                address,
                src,
            );
        }
        Source::Imm(value) => {
            let op = Opcode("mov", if byte { &[0xc6] } else { &[0xc7] });
            let immediate = Immediate(value.into(), ty.size().min(4));
            encode::extended(assembler, (op, 0), ty, address, Some(immediate));
        }
    }
}

fn unary(assembler: &mut Assembler, op: UnaryOp, ty: Type, dst: PReg, src: PReg) {
    // A bit scan leaves its result undefined for zero, and says so in the zero flag.
    let mut scan = |scan: Opcode, if_zero: u32| {
        constant(assembler, Type::I32, SCRATCH, if_zero.into());
        encode::to_reg(assembler, scan, ty, dst, src);
        encode::to_reg(assembler, Flag::EQUAL.conditional_move(), Type::I32, dst, SCRATCH);
    };
    match op {
        UnaryOp::Ctz => scan(Opcode("bsf", &[0x0f, 0xbc]), ty.bits()),
        UnaryOp::Clz => {
            scan(Opcode("bsr", &[0x0f, 0xbd]), 2 * ty.bits() - 1);
            XOR.apply(assembler, Type::I32, dst, Source::Imm(ty.bits() as i32 - 1));
        }
        UnaryOp::Neg | UnaryOp::Not => {
            copy(assembler, ty, dst, src);
            encode::extended(assembler, if op == UnaryOp::Neg { NEG } else { NOT }, ty, dst, None);
        }
        UnaryOp::Bswap => {
            copy(assembler, ty, dst, src);
            encode::in_opcode(assembler, Opcode("bswap", &[0x0f, 0xc8]), ty, dst, None);
        }
        UnaryOp::FNeg | UnaryOp::FAbs => float::change_sign(assembler, op, ty, dst, src),
        UnaryOp::Popcount => unreachable!("selection expands popcount"),
    }
}

fn binary(
    assembler: &mut Assembler,
    op: BinaryOp,
    ty: Type,
    dst: PReg,
    lhs: PReg,
    rhs: Source<PReg>,
) {
    use BinaryOp::*;
    use Source::{Imm, Reg};
    let sum =
        |index, shift, offset| Address { index, shift, ..Address::new(Base::Reg(lhs), offset) };
    match (op, rhs) {
        (SMulHigh | UMulHigh, Reg(factor)) => {
            let (name, extension) = if op == SMulHigh { ("imul", 5) } else { ("mul", 4) };
            encode::extended(assembler, (Opcode(name, &[0xf7]), extension), ty, factor, None);
        }
        (_, Reg(rhs)) if rhs == dst && lhs != dst && op.commutes() => {
            binary(assembler, op, ty, dst, rhs, Reg(lhs));
        }
        (Sub, Reg(rhs)) if rhs == dst && lhs != dst => {
            encode::extended(assembler, NEG, ty, dst, None);
            ADD.apply(assembler, ty, dst, Reg(lhs));
        }
        (Add, Reg(rhs)) if dst != lhs => lea(assembler, ty, dst, sum(Some(rhs), 0, 0)),
        (Add, Imm(value)) if dst != lhs => lea(assembler, ty, dst, sum(None, 0, value)),
        (Shl, Imm(1)) if dst != lhs => lea(assembler, ty, dst, sum(Some(lhs), 0, 0)),
        (Mul, Imm(factor @ (3 | 5 | 9))) => {
            lea(assembler, ty, dst, sum(Some(lhs), factor.ilog2() as u8, 0))
        }
        (Mul, Imm(factor)) => encode::multiply(assembler, ty, dst, lhs, factor),
        (And, Imm(0xff)) => widen(assembler, Extend::Zero, Type::I8, ty, dst, lhs.into()),
        (And, Imm(0xffff)) => widen(assembler, Extend::Zero, Type::I16, ty, dst, lhs.into()),
        (SDiv | SRem, Reg(divisor)) => {
            let spread = if ty == Type::I64 {
                Opcode("cqto", &[0x48, 0x99])
            } else {
                Opcode("cltd", &[0x99])
            };
            encode::plain(assembler, spread);
            encode::extended(assembler, (Opcode("idiv", &[0xf7]), 7), ty, divisor, None);
        }
        (UDiv | URem, Reg(divisor)) => {
            constant(assembler, ty, RDX, 0);
            encode::extended(assembler, (Opcode("div", &[0xf7]), 6), ty, divisor, None);
        }
        _ => {
            copy(assembler, ty, dst, lhs);
            in_place(assembler, op, ty, dst, rhs);
        }
    }
}

/// `dst = dst op rhs`.
pub(super) fn in_place(
    assembler: &mut Assembler,
    op: BinaryOp,
    ty: Type,
    dst: PReg,
    rhs: Source<PReg>,
) {
    let mut shift = |name, extension| match rhs {
        Source::Reg(_) => encode::shift_by_cl(assembler, (name, extension), ty, dst),
        Source::Imm(count) => {
            let op = (Opcode(name, &[0xc1]), extension);
            encode::extended(assembler, op, ty, dst, Some(Immediate(count.into(), 1)));
        }
    };
    match (op, rhs) {
        (BinaryOp::Shl, _) => shift("shl", 4),
        (BinaryOp::LShr, _) => shift("shr", 5),
        (BinaryOp::AShr, _) => shift("sar", 7),
        (BinaryOp::RotateRight, _) => shift("ror", 1),
        (BinaryOp::Mul, Source::Reg(rhs)) => encode::to_reg(assembler, IMUL, ty, dst, rhs),
        _ => Arithmetic::of(op).expect("it has a two-address form").apply(assembler, ty, dst, rhs),
    }
}

/// How the flags tell whether a test holds.
#[derive(Clone, Copy)]
enum Verdict {
    Flag(Flag),
    /// Floats are equal if the zero flag is set and the parity flag, for a NaN, is not.
    FloatEqual(bool),
}

pub(super) fn test_mask(assembler: &mut Assembler, ty: Type, value: Rm, mask: Source<PReg>) {
    match mask {
        Source::Reg(mask) => {
            let op = if ty == Type::I8 { Opcode("test", &[0x84]) } else { TEST };
            encode::to_rm(assembler, op, ty, value, mask);
        }
        Source::Imm(mask) => {
            let (op, ty) = match ty == Type::I8 || u8::try_from(mask).is_ok() {
                true => (Opcode("test", &[0xf6]), Type::I8),
                false => (Opcode("test", &[0xf7]), ty),
            };
            let immediate = Immediate(ty.normalize(mask.into()), ty.size().min(4));
            encode::extended(assembler, (op, 0), ty, value, Some(immediate));
        }
    }
}

fn compare(assembler: &mut Assembler, test: Test<PReg>) -> Verdict {
    use Condition::*;
    let Test { condition, ty, lhs, rhs, masked } = test;
    match rhs {
        _ if masked => test_mask(assembler, ty, lhs.into(), rhs),
        // A NaN reads as "below", so ordered tests are asked as "above".
        Source::Reg(rhs) if matches!(condition, FLt | FLe | FNotLt | FNotLe) => {
            float::compare(assembler, ty, rhs, lhs);
        }
        Source::Reg(rhs) if ty.is_float() => float::compare(assembler, ty, lhs, rhs),
        Source::Imm(0) => encode::to_rm(assembler, TEST, ty, lhs, lhs),
        _ => CMP.apply(assembler, ty, lhs, rhs),
    }
    match condition {
        FEq | FNe => Verdict::FloatEqual(condition == FEq),
        _ => Verdict::Flag(flag(condition)),
    }
}

pub(super) fn flag(condition: Condition) -> Flag {
    use Condition::*;
    match condition {
        Eq | FEq => Flag::EQUAL,
        Ne | FNe => Flag::EQUAL.negated(),
        SLt => Flag::LESS,
        SGe => Flag::LESS.negated(),
        SGt => Flag::GREATER,
        SLe => Flag::GREATER.negated(),
        ULt | FNotGe | FNotLe => Flag::BELOW,
        UGe | FGe | FLe => Flag::BELOW.negated(),
        UGt | FGt | FLt => Flag::ABOVE,
        ULe | FNotGt | FNotLt => Flag::ABOVE.negated(),
    }
}

fn branch(assembler: &mut Assembler, test: Test<PReg>, target: CodeLabel) {
    match compare(assembler, test) {
        Verdict::Flag(flag) => Reference::JumpIf(flag).to(assembler, target),
        Verdict::FloatEqual(true) => {
            let unordered = assembler.new_label();
            Reference::JumpIf(Flag::PARITY).to(assembler, unordered);
            Reference::JumpIf(Flag::EQUAL).to(assembler, target);
            assembler.bind(unordered);
        }
        Verdict::FloatEqual(false) => {
            Reference::JumpIf(Flag::PARITY).to(assembler, target);
            Reference::JumpIf(Flag::EQUAL.negated()).to(assembler, target);
        }
    }
}

fn set(assembler: &mut Assembler, dst: PReg, test: Test<PReg>) {
    match compare(assembler, test) {
        Verdict::Flag(flag) => encode::extended(assembler, flag.set(), Type::I8, dst, None),
        Verdict::FloatEqual(equal) => {
            let (zero, parity, join) = match equal {
                true => (Flag::EQUAL, Flag::PARITY.negated(), AND),
                false => (Flag::EQUAL.negated(), Flag::PARITY, OR),
            };
            encode::extended(assembler, zero.set(), Type::I8, dst, None);
            encode::extended(assembler, parity.set(), Type::I8, SCRATCH, None);
            join.apply(assembler, Type::I32, dst, Source::Reg(SCRATCH));
        }
    }
    widen(assembler, Extend::Zero, Type::I8, Type::I32, dst, dst.into());
}

fn select(
    assembler: &mut Assembler,
    ty: Type,
    dst: PReg,
    test: Test<PReg>,
    then: PReg,
    otherwise: PReg,
) {
    if dst == then && dst != otherwise {
        return select(assembler, ty, dst, test.negated(), otherwise, then);
    }
    if !ty.is_float() && !matches!(test.condition, Condition::FEq | Condition::FNe) {
        if let Verdict::Flag(flag) = compare(assembler, test) {
            copy(assembler, ty, dst, otherwise);
            encode::to_reg(assembler, flag.conditional_move(), ty, dst, then);
        }
        return;
    }
    let (not_taken, done) = (assembler.new_label(), assembler.new_label());
    branch(assembler, test.negated(), not_taken);
    copy(assembler, ty, dst, then);
    if dst != otherwise {
        Reference::Jump.to(assembler, done);
    }
    assembler.bind(not_taken);
    copy(assembler, ty, dst, otherwise);
    assembler.bind(done);
}
