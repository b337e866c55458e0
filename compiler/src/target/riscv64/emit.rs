//! The choice of RISC-V instructions for MIR.
//!
//! A register holds an `i32` sign-extended, signed or not. That keeps both orders, so comparisons
//! and bitwise operations need no 32-bit forms.

use object::elf;

use super::encode::{
    self, ADD, ADDI, ADDIW, ADDW, ALTERNATE, AND, ANDI, AUIPC, EBREAK, JALR, OP, OP_32, OP_IMM,
    OP_IMM_32, OR, Opcode, SLLI, SRAI, SRLI, SUB, SUBW, XOR, XORI, rd, rs1,
};
use super::regs::{FLOAT_SCRATCH, RA, SCRATCH, SECOND_SCRATCH, ZERO, name};
use super::{atomic, branch, float, fused, memory, thread_local};
use crate::backend::assembler::{Assembler, listing};
use crate::backend::mir::{Address, Base, Callee, CodeLabel, Extend, MInst, Source, Test};
use crate::backend::{PReg, RegClass};
use crate::ir::{BinaryOp, Condition, Conversion, Type, UnaryOp};
use crate::output::RelocationTarget;

/// The `funct7` of the M extension.
const MULDIV: u32 = 1;
const SLT: Opcode = Opcode::new("slt", OP, 2, 0);
const SLTU: Opcode = Opcode::new("sltu", OP, 3, 0);
const SLTI: Opcode = Opcode::new("slti", OP_IMM, 2, 0);
const SLTIU: Opcode = Opcode::new("sltiu", OP_IMM, 3, 0);

pub(super) fn emit(assembler: &mut Assembler, inst: &MInst<PReg>) {
    match *inst {
        MInst::Move { dst, src, .. } => copy(assembler, dst, src),
        MInst::Const { ty, dst, bits } if ty.is_float() => {
            float::constant(assembler, ty, dst, bits)
        }
        MInst::Const { dst, bits, .. } => constant(assembler, dst, bits),
        MInst::Lea { dst, address } => memory::lea(assembler, dst, address),
        MInst::GotLoad { dst, symbol } => memory::got_load(assembler, dst, symbol),
        MInst::ThreadAddress { dst, symbol } => thread_local::address(assembler, dst, symbol),
        MInst::Unary { op, ty, dst, src } => match op {
            UnaryOp::Neg => encode::three(assembler, binary(BinaryOp::Sub, ty), dst, ZERO, src),
            UnaryOp::Not => encode::immediate(assembler, XORI, dst, src, -1),
            UnaryOp::FNeg | UnaryOp::FAbs => float::change_sign(assembler, op, ty, dst, src),
            _ => unreachable!("selection expands {op:?}"),
        },
        MInst::Binary { op, ty, dst, lhs, rhs } => match rhs {
            Source::Reg(rhs) => encode::three(assembler, binary(op, ty), dst, lhs, rhs),
            Source::Imm(value) => {
                encode::immediate(assembler, binary_immediate(op, ty), dst, lhs, value);
            }
        },
        MInst::Convert { op, from, to, dst, src } => match op {
            Conversion::SignExtend => extend(assembler, true, from, dst, src),
            Conversion::ZeroExtend => extend(assembler, false, from, dst, src),
            Conversion::Truncate => extend(assembler, true, to, dst, src),
            _ => float::convert(assembler, op, from, to, dst, src),
        },
        MInst::Set { dst, test } => {
            if !compare(assembler, dst, test) {
                encode::immediate(assembler, XORI, dst, dst, 1);
            }
        }
        MInst::Select { dst, test, then, otherwise, .. } => {
            select(assembler, dst, test, then, otherwise);
        }
        MInst::Load { ty, extend, dst, address, .. } => {
            memory::load(assembler, ty, extend, dst, address);
        }
        MInst::Store { ty, src, address, .. } => memory::store(assembler, ty, src, address),
        MInst::Call { callee, .. } => call(assembler, callee),
        MInst::Atomic { access, .. } => atomic::emit(assembler, access),
        MInst::Fused(form) => fused::emit(assembler, form),
        MInst::SquareRoot { ty, dst, src } => float::square_root(assembler, ty, dst, src),
        MInst::Fence(order) => atomic::fence(assembler, order),
        MInst::Jump(target) => assembler.refer(branch::JUMP, target),
        MInst::Branch { test, target } => branch_if(assembler, test, target),
        MInst::JumpTable { index, table, .. } => jump_table(assembler, index, table),
        MInst::Return { .. } => {
            encode::put(assembler, JALR | rs1(RA));
            listing!(assembler, "ret");
        }
        MInst::TailCall { callee: Callee::Symbol(symbol), .. } => {
            assembler.relocate(0, elf::R_RISCV_CALL_PLT, RelocationTarget::Symbol(symbol), 0);
            encode::put_long(assembler, AUIPC | rd(SCRATCH));
            encode::put_long(assembler, JALR | rs1(SCRATCH));
            listing!(assembler, "jump {}, {}", assembler.symbol_name(symbol), name(SCRATCH));
        }
        MInst::TailCall { callee: Callee::Reg(reg), .. } => jump_to(assembler, reg),
        MInst::Trap => {
            encode::put(assembler, EBREAK);
            listing!(assembler, "ebreak");
        }
        _ => unreachable!("{inst:?} is not for a target to encode"),
    }
}

fn copy(assembler: &mut Assembler, dst: PReg, src: PReg) {
    match dst.class() {
        _ if dst == src => {}
        RegClass::Integer => encode::two(assembler, Opcode("mv", ADDI.1), dst, src),
        RegClass::Float => float::copy(assembler, dst, src),
    }
}

/// Builds the upper bits first, and then shifts in twelve or more at a time.
pub(super) fn constant(assembler: &mut Assembler, dst: PReg, value: i64) {
    let (high, low) = encode::split(value);
    if high == 0 {
        encode::put(assembler, ADDI.1 | rd(dst) | encode::i_immediate(low));
        return listing!(assembler, "li {}, {low}", name(dst));
    }
    let finish = if i32::try_from(value).is_ok() {
        // Near 2^31 the upper part wraps around, and the 32-bit addition wraps it back.
        encode::upper(assembler, dst, high as i32);
        ADDIW
    } else {
        let shift = high.trailing_zeros();
        constant(assembler, dst, high >> shift);
        encode::immediate(assembler, SLLI, dst, dst, shift as i32);
        ADDI
    };
    if low != 0 {
        encode::immediate(assembler, finish, dst, dst, low);
    }
}

/// `dst = src + value`, with one write to `dst`, which may be the stack pointer.
pub(super) fn add_constant(assembler: &mut Assembler, dst: PReg, src: PReg, value: i32) {
    if value == 0 {
        copy(assembler, dst, src);
    } else if encode::is_immediate(value.into()) {
        encode::immediate(assembler, ADDI, dst, src, value);
    } else {
        constant(assembler, SCRATCH, value.into());
        encode::three(assembler, ADD, dst, src, SCRATCH);
    }
}

fn extend(assembler: &mut Assembler, signed: bool, from: Type, dst: PReg, src: PReg) {
    match (from, signed) {
        (Type::I32, true) => encode::two(assembler, Opcode("sext.w", ADDIW.1), dst, src),
        (Type::I8, false) => encode::immediate(assembler, ANDI, dst, src, u8::MAX.into()),
        _ => {
            let spare = 64 - from.bits() as i32;
            encode::immediate(assembler, SLLI, dst, src, spare);
            encode::immediate(assembler, if signed { SRAI } else { SRLI }, dst, dst, spare);
        }
    }
}

pub(super) fn binary(op: BinaryOp, ty: Type) -> Opcode {
    use BinaryOp::*;
    let sized = |long, word, funct3, funct7| match ty {
        Type::I32 => Opcode::new(word, OP_32, funct3, funct7),
        _ => Opcode::new(long, OP, funct3, funct7),
    };
    match op {
        Add if ty == Type::I32 => ADDW,
        Add | PtrAdd => ADD,
        Sub if ty == Type::I32 => SUBW,
        Sub => SUB,
        And => AND,
        Or => OR,
        Xor => XOR,
        Shl => sized("sll", "sllw", 1, 0),
        LShr => sized("srl", "srlw", 5, 0),
        AShr => sized("sra", "sraw", 5, ALTERNATE),
        Mul => sized("mul", "mulw", 0, MULDIV),
        SMulHigh => Opcode::new("mulh", OP, 1, MULDIV),
        UMulHigh => Opcode::new("mulhu", OP, 3, MULDIV),
        RotateRight => unreachable!("selection expands rotations"),
        SDiv => sized("div", "divw", 4, MULDIV),
        UDiv => sized("divu", "divuw", 5, MULDIV),
        SRem => sized("rem", "remw", 6, MULDIV),
        URem => sized("remu", "remuw", 7, MULDIV),
        FAdd | FSub | FMul | FDiv => float::binary(op, ty),
    }
}

fn binary_immediate(op: BinaryOp, ty: Type) -> Opcode {
    match (op, ty) {
        (BinaryOp::Add, Type::I32) => ADDIW,
        (BinaryOp::Shl, Type::I32) => Opcode::new("slliw", OP_IMM_32, 1, 0),
        (BinaryOp::LShr, Type::I32) => Opcode::new("srliw", OP_IMM_32, 5, 0),
        (BinaryOp::AShr, Type::I32) => Opcode::new("sraiw", OP_IMM_32, 5, ALTERNATE),
        (BinaryOp::Add, _) => ADDI,
        (BinaryOp::Shl, _) => SLLI,
        (BinaryOp::LShr, _) => SRLI,
        (BinaryOp::AShr, _) => SRAI,
        (BinaryOp::And, _) => ANDI,
        (BinaryOp::Or, _) => Opcode::new("ori", OP_IMM, 6, 0),
        (BinaryOp::Xor, _) => XORI,
        _ => unreachable!("{op:?} accepts no immediate"),
    }
}

fn in_register(assembler: &mut Assembler, source: Source<PReg>) -> PReg {
    match source {
        Source::Reg(reg) => reg,
        Source::Imm(0) => ZERO,
        Source::Imm(value) => {
            constant(assembler, SCRATCH, value.into());
            SCRATCH
        }
    }
}

/// Sets `dst` to 0 or 1, and returns whether it is 1 that means that the test holds.
fn compare(assembler: &mut Assembler, dst: PReg, test: Test<PReg>) -> bool {
    use Condition::*;
    let Test { condition, ty, lhs, rhs, .. } = test;
    let unsigned = condition.widening() == Some(Conversion::ZeroExtend);
    let (less, less_immediate) = if unsigned { (SLTU, SLTIU) } else { (SLT, SLTI) };
    match (condition, rhs) {
        (_, Source::Reg(rhs)) if ty.is_float() => {
            return float::compare(assembler, condition, ty, [dst, lhs, rhs]);
        }
        (Eq, Source::Imm(0)) => encode::immediate(assembler, SLTIU, dst, lhs, 1),
        (Ne, Source::Imm(0)) => encode::three(assembler, SLTU, dst, ZERO, lhs),
        (Eq | Ne, _) => {
            match rhs {
                Source::Reg(rhs) => encode::three(assembler, XOR, dst, lhs, rhs),
                Source::Imm(value) => encode::immediate(assembler, XORI, dst, lhs, value),
            }
            return compare(assembler, dst, Test { lhs: dst, rhs: Source::Imm(0), ..test });
        }
        (SLt | ULt | SGe | UGe, Source::Reg(rhs)) => encode::three(assembler, less, dst, lhs, rhs),
        (SLt | ULt | SGe | UGe, Source::Imm(value)) => {
            encode::immediate(assembler, less_immediate, dst, lhs, value);
        }
        _ => {
            let rhs = in_register(assembler, rhs);
            encode::three(assembler, less, dst, rhs, lhs);
        }
    }
    !matches!(condition, SGe | UGe | SLe | ULe)
}

fn branch_if(assembler: &mut Assembler, test: Test<PReg>, target: CodeLabel) {
    let form = if test.ty.is_float() {
        let holds = if compare(assembler, SCRATCH, test) { Condition::Ne } else { Condition::Eq };
        branch::when(holds, SCRATCH, ZERO)
    } else {
        branch::when(test.condition, test.lhs, in_register(assembler, test.rhs))
    };
    assembler.refer(form, target);
}

/// There is no conditional move, but a short forward branch is what processors expect instead.
fn select(assembler: &mut Assembler, dst: PReg, test: Test<PReg>, then: PReg, otherwise: PReg) {
    if dst == then && dst != otherwise {
        return select(assembler, dst, test.negated(), otherwise, then);
    }
    let spare = [SECOND_SCRATCH, FLOAT_SCRATCH][dst.class() as usize];
    let tested = dst == test.lhs || test.rhs == Source::Reg(dst);
    let result = if tested && dst != otherwise { spare } else { dst };
    let done = assembler.new_label();
    copy(assembler, result, otherwise);
    branch_if(assembler, test.negated(), done);
    copy(assembler, result, then);
    assembler.bind(done);
    copy(assembler, dst, result);
}

fn call(assembler: &mut Assembler, callee: Callee) {
    match callee {
        Callee::Symbol(symbol) => {
            assembler.relocate(0, elf::R_RISCV_CALL_PLT, RelocationTarget::Symbol(symbol), 0);
            encode::put_long(assembler, AUIPC | rd(RA));
            encode::put_long(assembler, JALR | rd(RA) | rs1(RA));
            let symbol = assembler.symbol_name(symbol);
            listing!(assembler, "call {symbol}");
        }
        Callee::ThreadLocal(symbol) => {
            thread_local::argument(assembler, symbol);
            call(assembler, Callee::Symbol(assembler.thread_resolver()));
        }
        Callee::Reg(reg) => {
            encode::put(assembler, JALR | rd(RA) | rs1(reg));
            listing!(assembler, "jalr {}", name(reg));
        }
    }
}

fn jump_table(assembler: &mut Assembler, index: PReg, table: CodeLabel) {
    let entry = SECOND_SCRATCH;
    assembler.refer(branch::ADDRESS, table);
    encode::immediate(assembler, SLLI, entry, index, 3);
    encode::three(assembler, ADD, entry, entry, SCRATCH);
    memory::load(assembler, Type::I64, Extend::Any, entry, Address::new(Base::Reg(entry), 0));
    encode::three(assembler, ADD, SCRATCH, SCRATCH, entry);
    jump_to(assembler, SCRATCH);
}

fn jump_to(assembler: &mut Assembler, reg: PReg) {
    encode::put(assembler, JALR | rs1(reg));
    listing!(assembler, "jr {}", name(reg));
}
