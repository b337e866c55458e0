//! Chooses the bytecode for each instruction.

use super::bytecode::{FRAME, Op, Position, Register, UNNAMED};
use super::fuse::{load_at, store_at};
use super::translate::{Translator, UNNAMED_ALIGN};
use crate::ir::{
    AtomicAccess, AtomicOp, BinaryOp, Condition, Conversion, Inst, Operand, ProcessorOp, Type,
    UnaryOp, VReg,
};

impl Translator<'_> {
    pub(super) fn inst(&mut self, inst: &Inst<VReg>) {
        let d = inst.result().map_or(0, |dst| self.registers[dst]);
        let op = match *inst {
            Inst::Nop | Inst::Fence(_) | Inst::Expire { .. } | Inst::Phi { .. } => return,
            Inst::Copy { ty, src: Operand::Reg(src), .. } if ty != Type::V128 => {
                self.moved(d, self.registers[src])
            }
            Inst::Copy { ty, src, .. } => return self.write_typed(ty, d, src),
            Inst::Vector { simd, operands: [a, b], .. } => {
                let (first, second) = simd.operand_types();
                let (a, b) =
                    (self.read_typed(first, a, 0), self.read_typed(second.unwrap_or(first), b, 2));
                Op::Vector(simd.op, simd.lane, simd.immediate, d, a, b)
            }
            Inst::Processor { op: ProcessorOp::Stream, ty, operands: [address, value], .. } => {
                return self.inst(&Inst::Store { ty, volatile: false, address, offset: 0, value });
            }
            Inst::Processor { .. } => return,
            Inst::Load { ty: Type::V128, address, offset, .. } => {
                let base = self.whole_address(address, offset);
                self.emit(Op::Load64(d, base, 0));
                Op::Load64(d + 1, base, 8)
            }
            Inst::Store { ty: ty @ Type::V128, address, offset, value, .. } => {
                let (base, value) =
                    (self.whole_address(address, offset), self.read_typed(ty, value, 1));
                self.emit(Op::Store64(value, base, 0));
                Op::Store64(value + 1, base, 8)
            }
            Inst::Call { signature, dst, callee, args } => {
                return self.call(signature, dst, callee, args);
            }
            Inst::Unary { op, ty, src, .. } => Op::Unary(op, ty, d, self.read(src, 0)),
            Inst::Binary { op: BinaryOp::PtrAdd, lhs, rhs: Operand::Reg(offset), .. } => {
                self.sum(d, lhs, offset)
            }
            Inst::Binary { op, ty, lhs, rhs, .. } => {
                let a = self.read(lhs, 0);
                let short = match rhs {
                    Operand::Imm(bits) => binary_with_immediate(op, ty, d, a, bits),
                    _ => None,
                };
                short.unwrap_or_else(|| binary(op, ty, d, a, self.read(rhs, 1)))
            }
            Inst::Compare { condition, ty, lhs, rhs, .. } => {
                Op::Compare(condition, ty, d, self.read(lhs, 0), self.read(rhs, 1))
            }
            Inst::Convert { op, from, to, src, .. } => {
                let a = self.read(src, 0);
                self.convert(op, from, to, d, a)
            }
            Inst::Select { test, then, otherwise, .. } => {
                let (test, then, choice) =
                    (self.read(test, 0), self.read(then, 1), self.scratch(2));
                self.write(choice, otherwise);
                self.emit(Op::MoveIf(choice, test, then));
                Op::Move(d, choice)
            }
            Inst::Load { ty, volatile, address, offset, .. } => {
                if !volatile && let Some(address) = self.indexed(address, offset) {
                    return self.emit(load_at(ty, d, address));
                }
                let (base, offset) = self.address(address, offset);
                self.announce(volatile, ty, base, offset, false);
                load(ty)(d, base, offset)
            }
            Inst::Store { ty, volatile, address, offset, value } => {
                if !volatile && let Some(address) = self.indexed(address, offset) {
                    let value = self.read(value, 1);
                    return self.emit(store_at(ty, value, address));
                }
                let ((base, offset), value) = (self.address(address, offset), self.read(value, 1));
                self.announce(volatile, ty, base, offset, true);
                store(ty)(value, base, offset)
            }
            Inst::Atomic { access, operands, .. } => self.atomic(access, d, operands),
            Inst::MemCopy { to, from, size } => {
                let [to, from, size] = self.read_all([to, from, size]);
                Op::Copy { to, from, size }
            }
            Inst::MemFill { to, byte, size } => {
                let [to, byte, size] = self.read_all([to, byte, size]);
                Op::Fill { to, byte, size }
            }
            Inst::Alloca { size, .. } => Op::Alloca(d, self.read(size, 0)),
            Inst::StackSave { .. } => Op::StackSave(d),
            Inst::FrameAddress { .. } => Op::Move(d, FRAME),
            Inst::StackRestore { saved } => Op::StackRestore(self.read(saved, 0)),
            // On every target, the list's first 8 bytes point to the next argument.
            Inst::VaStart { list } => Op::Store64(UNNAMED, self.read(list, 0), 0),
            Inst::VaArg { ty, list, .. } => {
                let (list, argument, rest) = (self.read(list, 0), self.scratch(1), self.scratch(2));
                let step = self.declarations.layout(ty).0.next_multiple_of(UNNAMED_ALIGN);
                self.emit(Op::Load64(argument, list, 0));
                self.emit(Op::AddImm64(rest, argument, step as i32));
                self.emit(Op::Store64(rest, list, 0));
                Op::Move(d, argument)
            }
        };
        self.emit(op);
    }

    fn convert(&mut self, op: Conversion, from: Type, to: Type, d: Register, a: Register) -> Op {
        match op {
            Conversion::SignExtend => self.moved(d, a),
            Conversion::Bitcast if to.bits() == 64 => self.moved(d, a),
            Conversion::ZeroExtend => self.zero_extension(d, a, from.bits()),
            Conversion::Truncate => Op::SignExtend(d, a, 64 - to.bits()),
            _ => Op::Convert(op, from, to, d, a),
        }
    }

    /// Puts an address in the first scratch register.
    fn whole_address(&mut self, base: Operand<VReg>, offset: i32) -> Register {
        let (base, offset) = self.address(base, offset);
        self.emit(Op::AddImm64(self.scratch(0), base, offset));
        self.scratch(0)
    }

    /// On one thread, it is a load and a store.
    fn atomic(&mut self, access: AtomicAccess, d: Register, operands: [Operand<VReg>; 3]) -> Op {
        let ([address, first, second], ty) = (self.read_all(operands), access.ty);
        let (new, old) = (self.scratch(1), self.scratch(3));
        let combine = |op| binary(op, ty, new, old, first);
        let steps: &[Op] = match access.op {
            AtomicOp::Load => return load(ty)(d, address, 0),
            AtomicOp::Store => return store(ty)(first, address, 0),
            AtomicOp::Exchange => &[Op::Move(new, first)],
            AtomicOp::CompareExchange => {
                let (differs, chosen) = (new, self.scratch(2));
                &[
                    Op::Compare(Condition::Ne, ty, differs, old, first),
                    Op::Move(chosen, second),
                    Op::MoveIf(chosen, differs, old),
                    Op::Move(new, chosen),
                ]
            }
            AtomicOp::Add => &[combine(BinaryOp::Add)],
            AtomicOp::And => &[combine(BinaryOp::And)],
            AtomicOp::Or => &[combine(BinaryOp::Or)],
            AtomicOp::Xor => &[combine(BinaryOp::Xor)],
            AtomicOp::Nand => &[combine(BinaryOp::And), Op::Unary(UnaryOp::Not, ty, new, new)],
        };
        self.emit(load(ty)(old, address, 0));
        self.code.ops.extend(steps);
        self.emit(store(ty)(new, address, 0));
        Op::Move(d, old)
    }

    fn read_all(&mut self, [a, b, c]: [Operand<VReg>; 3]) -> [Register; 3] {
        [self.read(a, 0), self.read(b, 1), self.read(c, 2)]
    }

    fn announce(&mut self, volatile: bool, ty: Type, address: Register, offset: i32, write: bool) {
        if volatile {
            self.emit(Op::Trace { address, offset, size: ty.size() as u8, write });
        }
    }
}

fn load(ty: Type) -> fn(Register, Register, i32) -> Op {
    match ty {
        Type::I8 => Op::Load8,
        Type::I16 => Op::Load16,
        Type::I32 => Op::Load32,
        Type::F32 => Op::LoadU32,
        _ => Op::Load64,
    }
}

fn store(ty: Type) -> fn(Register, Register, i32) -> Op {
    match ty {
        Type::I8 => Op::Store8,
        Type::I16 => Op::Store16,
        Type::I32 | Type::F32 => Op::Store32,
        _ => Op::Store64,
    }
}

fn binary(op: BinaryOp, ty: Type, d: Register, a: Register, b: Register) -> Op {
    match (op, ty) {
        (BinaryOp::Add, Type::I32) => Op::Add32(d, a, b),
        (BinaryOp::Add, Type::I64) | (BinaryOp::PtrAdd, _) => Op::Add64(d, a, b),
        (BinaryOp::Sub, Type::I32) => Op::Sub32(d, a, b),
        (BinaryOp::Sub, Type::I64) => Op::Sub64(d, a, b),
        (BinaryOp::Mul, Type::I32) => Op::Mul32(d, a, b),
        (BinaryOp::Mul, Type::I64) => Op::Mul64(d, a, b),
        (BinaryOp::And, _) => Op::And(d, a, b),
        (BinaryOp::Or, _) => Op::Or(d, a, b),
        (BinaryOp::Xor, _) => Op::Xor(d, a, b),
        (BinaryOp::FAdd, Type::F64) => Op::FAdd64(d, a, b),
        (BinaryOp::FSub, Type::F64) => Op::FSub64(d, a, b),
        (BinaryOp::FMul, Type::F64) => Op::FMul64(d, a, b),
        (BinaryOp::FDiv, Type::F64) => Op::FDiv64(d, a, b),
        (BinaryOp::FAdd, _) => Op::FAdd32(d, a, b),
        (BinaryOp::FSub, _) => Op::FSub32(d, a, b),
        (BinaryOp::FMul, _) => Op::FMul32(d, a, b),
        (BinaryOp::Shl, Type::I32) => Op::Shl32(d, a, b),
        (BinaryOp::Shl, Type::I64) => Op::Shl64(d, a, b),
        (BinaryOp::LShr, Type::I32) => Op::LShr32(d, a, b),
        (BinaryOp::LShr, Type::I64) => Op::LShr64(d, a, b),
        _ => Op::Binary(op, ty, d, a, b),
    }
}

fn binary_with_immediate(
    op: BinaryOp,
    ty: Type,
    d: Register,
    a: Register,
    bits: i64,
) -> Option<Op> {
    let n = i32::try_from(bits).ok()?;
    let count = n as u32 % ty.bits();
    Some(match (op, ty) {
        (BinaryOp::Add, Type::I32) => Op::AddImm32(d, a, n),
        (BinaryOp::Add, Type::I64) | (BinaryOp::PtrAdd, _) => Op::AddImm64(d, a, n),
        (BinaryOp::Sub, Type::I32) => Op::AddImm32(d, a, n.wrapping_neg()),
        (BinaryOp::Sub, Type::I64) => Op::AddImm64(d, a, n.checked_neg()?),
        (BinaryOp::Mul, Type::I32) => Op::MulImm32(d, a, n),
        (BinaryOp::Mul, Type::I64) => Op::MulImm64(d, a, n),
        (BinaryOp::And, _) => Op::AndImm(d, a, n),
        (BinaryOp::Or, _) => Op::OrImm(d, a, n),
        (BinaryOp::Xor, _) => Op::XorImm(d, a, n),
        (BinaryOp::Shl, Type::I32) => Op::ShlImm32(d, a, count),
        (BinaryOp::Shl, Type::I64) => Op::ShlImm64(d, a, count),
        (BinaryOp::LShr, Type::I32) => Op::LShrImm32(d, a, count),
        (BinaryOp::LShr, Type::I64) => Op::LShrImm64(d, a, count),
        (BinaryOp::RotateRight, Type::I32) => Op::RotateImm32(d, a, count),
        (BinaryOp::AShr, _) => Op::AShrImm(d, a, count),
        _ => return None,
    })
}

pub(super) fn branch(condition: Condition, ty: Type, a: Register, b: Register, to: Position) -> Op {
    match condition {
        Condition::Eq => Op::IfEq(a, b, to),
        Condition::Ne => Op::IfNe(a, b, to),
        Condition::SLt => Op::IfSLt(a, b, to),
        Condition::SLe => Op::IfSLe(a, b, to),
        Condition::SGt => Op::IfSLt(b, a, to),
        Condition::SGe => Op::IfSLe(b, a, to),
        Condition::ULt => Op::IfULt(a, b, to),
        Condition::ULe => Op::IfULe(a, b, to),
        Condition::UGt => Op::IfULt(b, a, to),
        Condition::UGe => Op::IfULe(b, a, to),
        Condition::FLt | Condition::FNotLt if ty == Type::F64 => {
            Op::IfLess(condition == Condition::FLt, a, b, to)
        }
        Condition::FGt | Condition::FNotGt if ty == Type::F64 => {
            Op::IfLess(condition == Condition::FGt, b, a, to)
        }
        _ => Op::If(condition, ty, a, b, to),
    }
}

pub(super) fn branch_on_immediate(
    condition: Condition,
    a: Register,
    bits: i64,
    to: Position,
) -> Option<Op> {
    let n = i32::try_from(bits).ok()?;
    Some(match condition {
        Condition::Eq => Op::IfEqImm(a, n, to),
        Condition::Ne => Op::IfNeImm(a, n, to),
        Condition::SLt => Op::IfSLtImm(a, n, to),
        Condition::SLe => Op::IfSLtImm(a, n.checked_add(1)?, to),
        Condition::SGt => Op::IfSGtImm(a, n, to),
        Condition::SGe => Op::IfSGtImm(a, n.checked_sub(1)?, to),
        Condition::ULt => Op::IfULtImm(a, n, to),
        Condition::ULe if n != -1 => Op::IfULtImm(a, n.checked_add(1)?, to),
        Condition::UGt => Op::IfUGtImm(a, n, to),
        Condition::UGe if n != 0 => Op::IfUGtImm(a, n.checked_sub(1)?, to),
        _ => return None,
    })
}
