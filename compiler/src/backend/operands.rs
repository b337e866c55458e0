//! What each machine instruction reads, writes and jumps to.

use super::fused::Fused;
use super::mir::{Address, Base, CodeLabel, MInst, Role, Source, Test, Tie, X87};
use super::{PReg, RegSet};
use crate::entity::List;
use crate::ir::VReg;
use crate::target::Target;

impl<R: Copy> MInst<R> {
    /// The same instruction over other registers. `rename` sees each input and then the result, with
    /// the register that it is tied to. Lists of ties are left as they are.
    #[inline(always)]
    pub(crate) fn map<S>(
        &self,
        target: Target,
        mut rename: impl FnMut(R, Role, Option<PReg>) -> S,
    ) -> MInst<S> {
        use MInst::*;
        macro_rules! input {
            ($reg:expr) => {
                rename($reg, Role::Use, None)
            };
        }
        macro_rules! output {
            ($reg:expr) => {
                rename($reg, Role::Def, None)
            };
        }
        match *self {
            Move { ty, dst, src } => Move { ty, src: input!(src), dst: output!(dst) },
            Const { ty, dst, bits } => Const { ty, dst: output!(dst), bits },
            Lea { dst, address } => Lea { address: address.map(|r| input!(r)), dst: output!(dst) },
            GotLoad { dst, symbol } => GotLoad { dst: output!(dst), symbol },
            ThreadAddress { dst, symbol } => ThreadAddress { dst: output!(dst), symbol },
            Unary { op, ty, dst, src } => Unary { op, ty, src: input!(src), dst: output!(dst) },
            Binary { op, ty, dst, lhs, rhs } => {
                let fixed = target.fixed_registers(op, matches!(rhs, Source::Reg(_)));
                let lhs = rename(lhs, Role::Use, fixed.lhs);
                let rhs = rhs.map(|reg| rename(reg, Role::Use, fixed.rhs));
                Binary { op, ty, lhs, rhs, dst: rename(dst, Role::Def, fixed.dst) }
            }
            Convert { op, from, to, dst, src } => {
                Convert { op, from, to, src: input!(src), dst: output!(dst) }
            }
            Set { dst, test } => Set { test: test.map(|r| input!(r)), dst: output!(dst) },
            Select { ty, dst, test, then, otherwise } => {
                let (test, then, otherwise) =
                    (test.map(|r| input!(r)), input!(then), input!(otherwise));
                Select { ty, test, then, otherwise, dst: output!(dst) }
            }
            Load { ty, extend, volatile, dst, address } => Load {
                ty,
                extend,
                volatile,
                address: address.map(|r| input!(r)),
                dst: output!(dst),
            },
            Store { ty, volatile, src, address } => Store {
                ty,
                volatile,
                src: src.map(|r| input!(r)),
                address: address.map(|r| input!(r)),
            },
            X87(inst) => X87(inst.map(|reg, role| rename(reg, role, None))),
            SquareRoot { ty, dst, src } => SquareRoot { ty, src: input!(src), dst: output!(dst) },
            Fused(inst) => Fused(inst.map(|reg, role| rename(reg, role, None))),
            Vector { simd, dst, lhs, rhs } => {
                let (lhs, rhs) = (input!(lhs), rhs.map(|reg| input!(reg)));
                Vector { simd, lhs, rhs, dst: output!(dst) }
            }
            Processor { op, ty, value, address } => {
                let (address, role) = (
                    address.map(|reg| input!(reg)),
                    if op.has_result() { Role::Def } else { Role::Use },
                );
                Processor { op, ty, address, value: value.map(|reg| rename(reg, role, None)) }
            }
            Cold => Cold,
            Align => Align,
            TailCall { callee, inputs } => TailCall { callee, inputs },
            Call { callee, inputs, outputs } => Call { callee, inputs, outputs },
            Atomic { access, inputs, outputs } => Atomic { access, inputs, outputs },
            Asm { template, clobbers, inputs, outputs } => {
                Asm { template, clobbers, inputs, outputs }
            }
            Fence(order) => Fence(order),
            Jump(target) => Jump(target),
            Branch { test, target } => Branch { test: test.map(|r| input!(r)), target },
            JumpTable { index, table, targets } => {
                JumpTable { index: input!(index), table, targets }
            }
            Trap => Trap,
            Label(label) => Label(label),
            Entry { outputs } => Entry { outputs },
            Return { inputs } => Return { inputs },
            SetStack { src } => SetStack { src: input!(src) },
            AdjustStack { bytes } => AdjustStack { bytes },
        }
    }

    /// The instruction's lists of tied inputs and outputs.
    #[inline]
    pub(crate) fn tie_lists(&self) -> (List, List) {
        match *self {
            MInst::Call { inputs, outputs, .. }
            | MInst::Atomic { inputs, outputs, .. }
            | MInst::Asm { inputs, outputs, .. } => (inputs, outputs),
            MInst::Entry { outputs } => (List::default(), outputs),
            MInst::Return { inputs } | MInst::TailCall { inputs, .. } => (inputs, List::default()),
            _ => Default::default(),
        }
    }

    /// The registers that no value survives this instruction in.
    #[inline]
    pub(crate) fn clobbers(&self, target: Target) -> RegSet {
        match *self {
            MInst::Call { .. } => target.machine().caller_saved(),
            MInst::Atomic { .. } => target.machine().atomic.clobbers,
            MInst::Asm { clobbers, .. } => clobbers,
            MInst::Binary { op, rhs, .. } => {
                target.fixed_registers(op, matches!(rhs, Source::Reg(_))).clobbers
            }
            _ => RegSet::EMPTY,
        }
    }

    /// The register that the instruction writes, if it does nothing else that is promised.
    #[inline]
    pub(crate) fn pure_result(&self) -> Option<R> {
        use MInst::*;
        match *self {
            Move { dst, .. }
            | Const { dst, .. }
            | Lea { dst, .. }
            | GotLoad { dst, .. }
            | ThreadAddress { dst, .. }
            | Unary { dst, .. }
            | Binary { dst, .. }
            | Convert { dst, .. }
            | Set { dst, .. }
            | Select { dst, .. }
            | SquareRoot { dst, .. }
            | Vector { dst, .. }
            | Load { dst, volatile: false, .. } => Some(dst),
            Fused(inst) => inst.pure_result(),
            _ => None,
        }
    }

    /// Whether the instruction can be repeated anywhere to get its result again.
    pub(crate) fn is_constant(&self) -> bool {
        match self {
            MInst::Const { .. } | MInst::GotLoad { .. } => true,
            MInst::Lea { address, .. } => {
                !matches!(address.base, Base::Reg(_))
                    && address.index.is_none()
                    && !address.follows_stack_pointer()
            }
            _ => false,
        }
    }

    /// The instruction's memory operand, or the address that it computes.
    #[inline]
    pub(crate) fn address(&self) -> Option<&Address<R>> {
        match self {
            MInst::Lea { address, .. }
            | MInst::Load { address, .. }
            | MInst::Store { address, .. }
            | MInst::X87(X87::Push(_, address) | X87::Pop(_, address))
            | MInst::Fused(
                Fused::WithMemory { address, .. }
                | Fused::Update { address, .. }
                | Fused::BranchOnMemory { address, .. }
                | Fused::Pair { address, .. },
            ) => Some(address),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn address_mut(&mut self) -> Option<&mut Address<R>> {
        match self {
            MInst::Lea { address, .. }
            | MInst::Load { address, .. }
            | MInst::Store { address, .. }
            | MInst::X87(X87::Push(_, address) | X87::Pop(_, address))
            | MInst::Fused(
                Fused::WithMemory { address, .. }
                | Fused::Update { address, .. }
                | Fused::BranchOnMemory { address, .. }
                | Fused::Pair { address, .. },
            ) => Some(address),
            _ => None,
        }
    }

    /// Whether control can go on to the next instruction.
    pub(crate) fn falls_through(&self) -> bool {
        !matches!(
            self,
            MInst::Jump(_)
                | MInst::JumpTable { .. }
                | MInst::Return { .. }
                | MInst::TailCall { .. }
                | MInst::Trap
        )
    }

    /// Whether control can go anywhere but to the next instruction.
    pub(crate) fn ends_block(&self) -> bool {
        matches!(self, MInst::Branch { .. } | MInst::Fused(Fused::BranchOnMemory { .. }))
            || !self.falls_through()
    }

    /// Visits the labels that the instruction can go to.
    pub(crate) fn visit_targets(&self, tables: &[CodeLabel], mut visit: impl FnMut(CodeLabel)) {
        match *self {
            MInst::Jump(target)
            | MInst::Branch { target, .. }
            | MInst::Fused(Fused::BranchOnMemory { target, .. }) => visit(target),
            MInst::JumpTable { targets, .. } => {
                tables[targets.range()].iter().copied().for_each(visit)
            }
            _ => {}
        }
    }
}

impl MInst<VReg> {
    /// Visits every operand, those in lists too: first the inputs, then the outputs.
    #[inline(always)]
    pub(crate) fn visit(
        &self,
        target: Target,
        ties: &[Tie],
        mut visit: impl FnMut(VReg, Role, Option<PReg>),
    ) {
        if matches!(
            self,
            MInst::Call { .. }
                | MInst::Atomic { .. }
                | MInst::Asm { .. }
                | MInst::Entry { .. }
                | MInst::Return { .. }
        ) {
            let (inputs, outputs) = self.tie_lists();
            for (list, role) in [(inputs, Role::Use), (outputs, Role::Def)] {
                ties[list.range()].iter().for_each(|tie| visit(tie.reg, role, Some(tie.fixed)));
            }
        } else {
            self.map(target, visit);
        }
    }
}

impl<R> Source<R> {
    #[inline(always)]
    pub(super) fn map<S>(self, rename: impl FnOnce(R) -> S) -> Source<S> {
        match self {
            Source::Reg(reg) => Source::Reg(rename(reg)),
            Source::Imm(value) => Source::Imm(value),
        }
    }
}

impl<R> Address<R> {
    #[inline(always)]
    pub(super) fn map<S>(self, mut rename: impl FnMut(R) -> S) -> Address<S> {
        let base = match self.base {
            Base::Reg(reg) => Base::Reg(rename(reg)),
            Base::Symbol(symbol) => Base::Symbol(symbol),
            Base::Frame(place) => Base::Frame(place),
        };
        let Address { extend, shift, offset, .. } = self;
        Address { base, index: self.index.map(rename), extend, shift, offset }
    }
}

impl<R> X87<R> {
    #[inline(always)]
    fn map<S>(self, mut rename: impl FnMut(R, Role) -> S) -> X87<S> {
        match self {
            X87::Push(ty, address) => X87::Push(ty, address.map(|reg| rename(reg, Role::Use))),
            X87::Pop(ty, address) => X87::Pop(ty, address.map(|reg| rename(reg, Role::Use))),
            X87::Apply(op) => X87::Apply(op),
            X87::Order(dst) => X87::Order(rename(dst, Role::Def)),
        }
    }
}

impl<R> Test<R> {
    #[inline(always)]
    fn map<S>(self, mut rename: impl FnMut(R) -> S) -> Test<S> {
        let Test { condition, ty, lhs, rhs, masked } = self;
        Test { condition, ty, lhs: rename(lhs), rhs: rhs.map(rename), masked }
    }
}
