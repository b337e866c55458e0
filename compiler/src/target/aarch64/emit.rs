//! The choice of AArch64 instructions for MIR.

use object::elf;

use super::encode::{self, Flag, MOVK, MOVN, MOVZ, Opcode, Reg, put};
use super::immediate::{self, ADDEND_BITS, TWO_STEP_LIMIT};
use super::regs::{SCRATCH, SECOND_SCRATCH};
use super::{atomic, branch, float, fused, memory, thread_local, vector};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Base, Callee, CodeLabel, Extend, MInst, Source, Test};
use crate::ir::{BinaryOp, Condition, Conversion, Symbol, Type, UnaryOp};
use crate::output::RelocationTarget;

pub(super) const ADD: Opcode = Opcode("add", 0x0b00_0000);
pub(super) const ADD_IMMEDIATE: Opcode = Opcode("add", 0x1100_0000);
const SUB_IMMEDIATE: Opcode = Opcode("sub", 0x5100_0000);
/// The form of an addition of registers in which register 31 is the stack pointer.
const ADD_EXTENDED: Opcode = Opcode("add", 0x0b20_6000);
const ORR_IMMEDIATE: Opcode = Opcode("orr", 0x3200_0000);
const MOV: Opcode = Opcode("mov", 0x2a00_0000);
pub(super) const MVN: Opcode = Opcode("mvn", 0x2a20_0000);
const CMP: Opcode = Opcode("cmp", 0x6b00_0000);
const CSINC: Opcode = Opcode("csinc", 0x1a80_0400);
const TST: Opcode = Opcode("tst", 0x6a00_0000);
const TST_IMMEDIATE: Opcode = Opcode("tst", 0x7200_0000);
const FSQRT: Opcode = Opcode("fsqrt", 0x1e21_c000);
const RET: Opcode = Opcode("ret", 0xd65f_03c0);
const CLZ: Opcode = Opcode("clz", 0x5ac0_1000);
const BL: Opcode = Opcode("bl", 0x9400_0000);
const BLR: Opcode = Opcode("blr", 0xd63f_0000);
const BRK: Opcode = Opcode("brk", 0xd420_0000);
/// The breakpoint number that debuggers know from `__builtin_trap`.
const TRAP_CODE: u32 = 1000;

pub(super) fn emit(assembler: &mut Assembler, inst: &MInst<PReg>) {
    match *inst {
        MInst::Move { ty, dst, src } => copy(assembler, Reg::of(ty, dst), Reg::of(ty, src)),
        MInst::Const { ty: Type::F128, dst, bits } => vector::constant(assembler, dst, bits),
        MInst::Vector { simd, dst, lhs, rhs } => vector::emit(assembler, simd, dst, lhs, rhs),
        MInst::Const { ty, dst, bits } if ty.is_float() => {
            float::constant(assembler, Reg::of(ty, dst), bits);
        }
        MInst::Const { ty, dst, bits } => constant(assembler, Reg::of(ty, dst), bits),
        MInst::Lea { dst, address } => memory::lea(assembler, dst, address),
        MInst::GotLoad { dst, symbol } => memory::got_load(assembler, dst, symbol),
        MInst::ThreadAddress { dst, symbol } => thread_local::address(assembler, dst, symbol),
        MInst::Unary { op, ty, dst, src } => unary(assembler, op, dst, Reg::of(ty, src)),
        MInst::Binary { op, ty, dst, lhs, rhs } => {
            let (dst, lhs) = (Reg::of(ty, dst), Reg::of(ty, lhs));
            match rhs {
                Source::Reg(rhs) => binary(assembler, op, dst, lhs, Reg::of(ty, rhs)),
                Source::Imm(value) => binary_immediate(assembler, op, dst, lhs, value),
            }
        }
        MInst::Convert { op, from, to, dst, src } => match op {
            Conversion::SignExtend => extend(assembler, true, Reg::of(to, dst), Reg::of(from, src)),
            // Writing 32 bits clears the other 32.
            Conversion::ZeroExtend => {
                extend(assembler, false, Reg::of(Type::I32, dst), Reg::of(from, src));
            }
            _ => float::convert(assembler, op, Reg::of(to, dst), Reg::of(from, src)),
        },
        MInst::Set { dst, test } => set(assembler, Reg::of(Type::I32, dst), test),
        MInst::Select { ty, dst, test, then, otherwise } => {
            select(assembler, test, [dst, then, otherwise].map(|reg| Reg::of(ty, reg)));
        }
        MInst::Load { ty, extend, dst, address, .. } => {
            memory::load(assembler, ty, extend, dst, address);
        }
        MInst::Store { ty, src, address, .. } => memory::store(assembler, ty, src, address),
        MInst::Call { callee: Callee::Symbol(symbol), .. } => call(assembler, symbol),
        MInst::Call { callee: Callee::ThreadLocal(symbol), .. } => {
            thread_local::call(assembler, symbol)
        }
        MInst::Call { callee: Callee::Reg(reg), .. } => encode::indirect(assembler, BLR, reg),
        MInst::Atomic { access, .. } => atomic::emit(assembler, access),
        MInst::Fused(form) => fused::emit(assembler, form),
        MInst::SquareRoot { ty, dst, src } => {
            encode::two(assembler, FSQRT, Reg::of(ty, dst), Reg::of(ty, src))
        }
        MInst::Fence(order) => atomic::fence(assembler, order),
        MInst::Jump(target) => assembler.refer(branch::JUMP, target),
        MInst::Branch { test, target } => branch_if(assembler, test, target),
        MInst::JumpTable { index, table, .. } => jump_table(assembler, index, table),
        MInst::Return { .. } => put!(assembler, RET.1, "{}", RET.0),
        MInst::TailCall { callee: Callee::Symbol(symbol), .. } => {
            transfer(assembler, Opcode("b", branch::B), elf::R_AARCH64_JUMP26, symbol);
        }
        MInst::TailCall { callee: Callee::Reg(reg), .. } => {
            encode::indirect(assembler, branch::BR, reg);
        }
        MInst::Trap => put!(assembler, BRK.1 | TRAP_CODE << 5, "brk #{TRAP_CODE}"),
        _ => unreachable!("{inst:?} is not for a target to encode"),
    }
}

pub(super) fn call(assembler: &mut Assembler, symbol: Symbol) {
    transfer(assembler, BL, elf::R_AARCH64_CALL26, symbol);
}

fn transfer(assembler: &mut Assembler, op: Opcode, relocation: u32, symbol: Symbol) {
    let name = assembler.symbol_name(symbol);
    assembler.relocate(0, relocation, RelocationTarget::Symbol(symbol), 0);
    put!(assembler, op.1, "{} {name}", op.0);
}

fn copy(assembler: &mut Assembler, dst: Reg, src: Reg) {
    if dst == src {
    } else if dst.ty.is_float() {
        float::copy(assembler, dst, src);
    } else if dst.is_stack_pointer() || src.is_stack_pointer() {
        encode::two(assembler, Opcode("mov", ADD_IMMEDIATE.1), dst, src);
    } else {
        encode::from_zero(assembler, MOV, dst, src);
    }
}

/// Starts from all zeros or all ones, whichever leaves fewer halfwords to write.
pub(super) fn constant(assembler: &mut Assembler, dst: Reg, bits: i64) {
    let halfword = |position: u32| (bits >> (16 * position)) as u16;
    let unlike = |filler| (0..dst.ty.size() / 2).filter(move |&at| halfword(at) != filler);
    let (op, filler) = match unlike(u16::MAX).count() < unlike(0).count() {
        true => (MOVN, u16::MAX),
        false => (MOVZ, 0),
    };
    if unlike(filler).count() > 1 && immediate::bitmask(dst.ty, bits).is_some() {
        return logical(assembler, ORR_IMMEDIATE, dst, Reg::zero(dst.ty), bits);
    }
    let mut positions = unlike(filler);
    let first = positions.next().unwrap_or(0);
    encode::halfword(assembler, op, dst, halfword(first) ^ filler, first);
    for position in positions {
        encode::halfword(assembler, MOVK, dst, halfword(position), position);
    }
}

/// `dst = src + value`. Either register may be the stack pointer, or the first scratch register.
pub(super) fn add_constant(assembler: &mut Assembler, dst: Reg, mut src: Reg, value: i32) {
    let magnitude = value.unsigned_abs();
    if magnitude >= TWO_STEP_LIMIT {
        let addend = Reg::x(SECOND_SCRATCH);
        constant(assembler, addend, value.into());
        let word = encode::word(ADD_EXTENDED, dst, src) | addend.number() << 16;
        return put!(assembler, word, "add {dst}, {src}, {addend}, uxtx");
    }
    let op = if value < 0 { SUB_IMMEDIATE } else { ADD_IMMEDIATE };
    let low = magnitude % (1 << ADDEND_BITS);
    for step in [magnitude - low, low].into_iter().filter(|&step| step != 0) {
        encode::addend(assembler, op, dst, src, step);
        src = dst;
    }
    copy(assembler, dst, src);
}

fn logical(assembler: &mut Assembler, op: Opcode, dst: Reg, src: Reg, value: i64) {
    let fields = immediate::bitmask(dst.ty, value).expect("the immediate was accepted");
    let word = encode::word(op, dst, src) | fields << 10;
    put!(assembler, word, "{} {dst}, {src}, #{:#x}", op.0, dst.ty.unsigned(value));
}

fn extend(assembler: &mut Assembler, signed: bool, dst: Reg, src: Reg) {
    let name = match (signed, src.ty) {
        (true, Type::I8) => "sxtb",
        (true, Type::I16) => "sxth",
        (true, _) => "sxtw",
        (false, Type::I8) => "uxtb",
        (false, Type::I16) => "uxth",
        (false, _) => return encode::from_zero(assembler, MOV, dst, src),
    };
    put!(
        assembler,
        encode::bit_field(signed, dst, src, 0, src.ty.bits() - 1),
        "{name} {dst}, {src}"
    );
}

fn unary(assembler: &mut Assembler, op: UnaryOp, result: PReg, src: Reg) {
    let dst = Reg::of(src.ty, result);
    match op {
        UnaryOp::Neg => encode::from_zero(assembler, Opcode("neg", 0x4b00_0000), dst, src),
        UnaryOp::Not => encode::from_zero(assembler, MVN, dst, src),
        UnaryOp::Clz => encode::two(assembler, CLZ, dst, src),
        UnaryOp::Ctz => {
            encode::two(assembler, Opcode("rbit", 0x5ac0_0000), dst, src);
            encode::two(assembler, CLZ, dst, dst);
        }
        UnaryOp::Popcount => float::popcount(assembler, result, src),
        UnaryOp::Bswap if src.ty == Type::I64 => {
            encode::two(assembler, Opcode("rev", 0x5ac0_0c00), dst, src);
        }
        UnaryOp::Bswap => encode::two(assembler, Opcode("rev", 0x5ac0_0800), dst, src),
        UnaryOp::FAbs => encode::two(assembler, Opcode("fabs", 0x1e20_c000), dst, src),
        UnaryOp::FNeg => encode::two(assembler, Opcode("fneg", 0x1e21_4000), dst, src),
    }
}

pub(super) fn opcode(op: BinaryOp) -> Opcode {
    use BinaryOp::*;
    match op {
        Add | PtrAdd => ADD,
        Sub => Opcode("sub", 0x4b00_0000),
        Mul => Opcode("mul", 0x1b00_7c00),
        SMulHigh => Opcode("smulh", 0x9b40_7c00),
        UMulHigh => Opcode("umulh", 0x9bc0_7c00),
        SDiv | SRem => Opcode("sdiv", 0x1ac0_0c00),
        UDiv | URem => Opcode("udiv", 0x1ac0_0800),
        And => Opcode("and", 0x0a00_0000),
        Or => Opcode("orr", 0x2a00_0000),
        Xor => Opcode("eor", 0x4a00_0000),
        Shl => Opcode("lsl", 0x1ac0_2000),
        LShr => Opcode("lsr", 0x1ac0_2400),
        AShr => Opcode("asr", 0x1ac0_2800),
        RotateRight => Opcode("ror", 0x1ac0_2c00),
        FAdd => Opcode("fadd", 0x1e20_2800),
        FSub => Opcode("fsub", 0x1e20_3800),
        FMul => Opcode("fmul", 0x1e20_0800),
        FDiv => Opcode("fdiv", 0x1e20_1800),
    }
}

pub(super) fn binary(assembler: &mut Assembler, op: BinaryOp, dst: Reg, lhs: Reg, rhs: Reg) {
    let opcode = opcode(op);
    if !matches!(op, BinaryOp::SRem | BinaryOp::URem) {
        return encode::three(assembler, opcode, dst, lhs, rhs);
    }
    let quotient = Reg::of(dst.ty, SCRATCH);
    encode::three(assembler, opcode, quotient, lhs, rhs);
    fused::accumulate(assembler, BinaryOp::Sub, [dst, quotient, rhs, lhs]);
}

fn binary_immediate(assembler: &mut Assembler, op: BinaryOp, dst: Reg, src: Reg, value: i32) {
    let (count, width) = (value as u32, dst.ty.bits());
    let mut shift = |name, signed, rotation, top| {
        let word = encode::bit_field(signed, dst, src, rotation, top);
        put!(assembler, word, "{name} {dst}, {src}, #{count}");
    };
    match op {
        BinaryOp::Shl => shift("lsl", false, (width - count) % width, width - 1 - count),
        BinaryOp::LShr => shift("lsr", false, count, width - 1),
        BinaryOp::AShr => shift("asr", true, count, width - 1),
        BinaryOp::RotateRight => {
            // An extraction from the register written twice. Bit 22 repeats the width.
            let word = encode::word(Opcode("extr", 0x1380_0000), dst, src) | (width / 64) << 22;
            put!(assembler, word | src.number() << 16 | count << 10, "ror {dst}, {src}, #{count}");
        }
        BinaryOp::Add => add_constant(assembler, dst, src, value),
        BinaryOp::And => logical(assembler, Opcode("and", 0x1200_0000), dst, src, value.into()),
        BinaryOp::Or => logical(assembler, ORR_IMMEDIATE, dst, src, value.into()),
        BinaryOp::Xor => logical(assembler, Opcode("eor", 0x5200_0000), dst, src, value.into()),
        _ => unreachable!("{op:?} accepts no immediate"),
    }
}

fn compare(assembler: &mut Assembler, test: Test<PReg>) -> Flag {
    let Test { condition, ty, lhs, rhs, masked } = test;
    let (lhs, discard) = (Reg::of(ty, lhs), Reg::zero(ty));
    match rhs {
        Source::Reg(rhs) if ty.is_float() => float::compare(assembler, lhs, Reg::of(ty, rhs)),
        Source::Reg(rhs) => {
            let (op, rhs) = (if masked { TST } else { CMP }, Reg::of(ty, rhs));
            let word = encode::word(op, discard, lhs) | rhs.number() << 16;
            put!(assembler, word, "{} {lhs}, {rhs}", op.0);
        }
        Source::Imm(mask) if masked => {
            let fields = immediate::bitmask(ty, mask.into()).expect("the immediate was accepted");
            let word = encode::word(TST_IMMEDIATE, discard, lhs) | fields << 10;
            put!(assembler, word, "tst {lhs}, #{:#x}", ty.unsigned(mask.into()));
        }
        Source::Imm(value) => {
            let op =
                if value < 0 { Opcode("cmn", 0x3100_0000) } else { Opcode("cmp", 0x7100_0000) };
            encode::addend(assembler, op, discard, lhs, value.unsigned_abs());
        }
    }
    Flag::of(condition)
}

fn set(assembler: &mut Assembler, dst: Reg, test: Test<PReg>) {
    let (flag, zero) = (compare(assembler, test), Reg::zero(dst.ty));
    let word = encode::word(CSINC, dst, zero) | zero.number() << 16 | flag.negated().0 << 12;
    put!(assembler, word, "cset {dst}, {flag}");
}

fn select(assembler: &mut Assembler, test: Test<PReg>, [dst, then, otherwise]: [Reg; 3]) {
    let flag = compare(assembler, test);
    let op = match dst.ty.is_float() {
        true => Opcode("fcsel", 0x1e20_0c00),
        false => Opcode("csel", 0x1a80_0000),
    };
    let word = encode::word(op, dst, then) | otherwise.number() << 16 | flag.0 << 12;
    put!(assembler, word, "{} {dst}, {then}, {otherwise}, {flag}", op.0);
}

fn branch_if(assembler: &mut Assembler, test: Test<PReg>, target: CodeLabel) {
    let form = match (test.condition, test.rhs) {
        (Condition::Eq | Condition::Ne, Source::Imm(0)) => {
            branch::if_zero(Reg::of(test.ty, test.lhs), test.condition == Condition::Eq)
        }
        (_, Source::Imm(mask @ 1..)) if test.masked && mask.count_ones() == 1 => {
            branch::if_bit(test.lhs, mask.ilog2(), test.condition == Condition::Ne)
        }
        (Condition::SLt | Condition::SGe, Source::Imm(0)) => {
            branch::if_bit(test.lhs, test.ty.bits() - 1, test.condition == Condition::SLt)
        }
        _ => branch::if_flag(compare(assembler, test)),
    };
    assembler.refer(form, target);
}

fn jump_table(assembler: &mut Assembler, index: PReg, table: CodeLabel) {
    assembler.refer(branch::ADDRESS, table);
    let entry = Address { index: Some(index), shift: 3, ..Address::new(Base::Reg(SCRATCH), 0) };
    memory::load(assembler, Type::I64, Extend::Any, SECOND_SCRATCH, entry);
    encode::three(assembler, ADD, Reg::x(SCRATCH), Reg::x(SCRATCH), Reg::x(SECOND_SCRATCH));
    encode::indirect(assembler, branch::BR, SCRATCH);
}
