//! Copies of instructions with other operands and results: how a body changes between flat and SSA
//! form, and how inlining and unrolling make their copies.

use super::{BlockData, Body, Incoming, Inst, Operand, Parameter, Pools, Terminator};
use crate::entity::Entity;

impl<R: Copy> Operand<R> {
    pub(crate) fn rename<S>(self, rename: impl FnOnce(R) -> S) -> Operand<S> {
        match self {
            Operand::Reg(reg) => Operand::Reg(rename(reg)),
            Operand::Imm(value) => Operand::Imm(value),
            Operand::Slot(slot, offset) => Operand::Slot(slot, offset),
            Operand::Symbol(symbol, offset) => Operand::Symbol(symbol, offset),
        }
    }
}

impl<R: Copy> Inst<R> {
    /// The same instruction over other registers. Its lists stay as they are.
    fn rename<S>(self, r: impl Fn(R) -> S + Copy) -> Inst<S> {
        use Inst::*;
        let o = |operand: Operand<R>| operand.rename(r);
        match self {
            Nop => Nop,
            Copy { ty, dst, src } => Copy { ty, dst: r(dst), src: o(src) },
            Unary { op, ty, dst, src } => Unary { op, ty, dst: r(dst), src: o(src) },
            Binary { op, ty, checked, dst, lhs, rhs } => {
                Binary { op, ty, checked, dst: r(dst), lhs: o(lhs), rhs: o(rhs) }
            }
            Compare { condition, ty, dst, lhs, rhs } => {
                Compare { condition, ty, dst: r(dst), lhs: o(lhs), rhs: o(rhs) }
            }
            Convert { op, from, to, dst, src } => {
                Convert { op, from, to, dst: r(dst), src: o(src) }
            }
            Select { ty, dst, test, then, otherwise } => {
                Select { ty, dst: r(dst), test: o(test), then: o(then), otherwise: o(otherwise) }
            }
            Load { ty, volatile, dst, address, offset } => {
                Load { ty, volatile, dst: r(dst), address: o(address), offset }
            }
            Store { ty, volatile, address, offset, value } => {
                Store { ty, volatile, address: o(address), offset, value: o(value) }
            }
            Atomic { access, dst, operands } => {
                Atomic { access, dst: r(dst), operands: operands.map(o) }
            }
            Vector { simd, dst, operands } => {
                Vector { simd, dst: r(dst), operands: operands.map(o) }
            }
            Processor { op, ty, dst, operands } => {
                Processor { op, ty, dst: r(dst), operands: operands.map(o) }
            }
            Fence(order) => Fence(order),
            MemCopy { to, from, size } => MemCopy { to: o(to), from: o(from), size: o(size) },
            MemFill { to, byte, size } => MemFill { to: o(to), byte: o(byte), size: o(size) },
            Call { signature, dst, callee, args } => {
                Call { signature, dst: dst.map(r), callee: o(callee), args }
            }
            Alloca { dst, size } => Alloca { dst: r(dst), size: o(size) },
            StackSave { dst } => StackSave { dst: r(dst) },
            FrameAddress { dst } => FrameAddress { dst: r(dst) },
            StackRestore { saved } => StackRestore { saved: o(saved) },
            VaStart { list } => VaStart { list: o(list) },
            VaArg { ty, dst, list } => VaArg { ty, dst: r(dst), list: o(list) },
            Expire { slot } => Expire { slot },
            Phi { ty, dst, incoming } => Phi { ty, dst: r(dst), incoming },
        }
    }
}

impl<R: Copy> Terminator<R> {
    fn rename<S>(self, r: impl Fn(R) -> S + Copy) -> Terminator<S> {
        use Terminator::*;
        match self {
            Jump(target) => Jump(target),
            Branch { condition, ty, lhs, rhs, then, otherwise } => {
                Branch { condition, ty, lhs: lhs.rename(r), rhs: rhs.rename(r), then, otherwise }
            }
            Switch { ty, value, cases, default } => {
                Switch { ty, value: value.rename(r), cases, default }
            }
            Return(value) => Return(value.map(|value| value.rename(r))),
            Trap => Trap,
        }
    }
}

impl<R: Entity> Body<R> {
    /// Makes this a copy of `other`, with each register under the same number.
    pub(crate) fn copy_from<S: Entity>(&mut self, other: &Body<S>) {
        let r = |reg: S| R::new(reg.index());
        self.clear();
        self.params.extend(other.params.iter().map(|&parameter| match parameter {
            Parameter::Reg(reg) => Parameter::Reg(r(reg)),
            Parameter::Slot(slot) => Parameter::Slot(slot),
        }));
        other.regs.values().iter().for_each(|&ty| _ = self.regs.push(ty));
        self.slots.clone_from(&other.slots);
        for &BlockData { insts, terminator, location } in other.blocks.values() {
            self.blocks.push(BlockData { insts, terminator: terminator.rename(r), location });
        }
        self.locations.clone_from(&other.locations);
        self.insts.extend(other.insts.iter().map(|inst| inst.rename(r)));
        let Pools { args, incoming, cases } = &other.pools;
        self.pools.args.extend(args.iter().map(|arg| arg.rename(r)));
        let entry =
            |entry: &Incoming<S>| Incoming { block: entry.block, value: entry.value.rename(r) };
        self.pools.incoming.extend(incoming.iter().map(entry));
        self.pools.cases.extend(cases);
    }
}
