//! Folds machine instructions into the ones that use their results, and deletes what is left unused.
//!
//! It looks only up a straight line of code. An instruction can be folded into a later one while
//! neither its result nor its inputs have been written again.

use super::mir::{Address, Base, Code, Extend, MInst, Role, Source, Test};
use crate::entity::Table;
use crate::ir::{BinaryOp, Condition, Conversion, Type, VReg};
use crate::target::Target;

/// A sum that more instructions than this use is computed once rather than in each address.
const MAX_SHARED_USES: u32 = 2;
/// How far from the address of a symbol or slot an offset may lead.
const MAX_OFFSET: u32 = 1 << 24;

#[derive(Clone, Copy, Default)]
struct Usage {
    reads: u32,
    writes: u32,
    /// One more than the index of the latest write so far, or zero.
    written: u32,
}

/// The memory of the pass.
#[derive(Default)]
pub(super) struct Combiner {
    usage: Table<VReg, Usage>,
    dead: Vec<bool>,
}

impl Combiner {
    pub(super) fn run(&mut self, target: Target, code: &mut Code, regs: usize) -> bool {
        self.usage.reset(regs, Usage::default());
        for inst in &code.insts {
            inst.visit(target, &code.ties, |reg, role, _| match role {
                Role::Use => self.usage[reg].reads += 1,
                Role::Def => self.usage[reg].writes += 1,
            });
        }
        let mut line = Line { target, insts: &mut code.insts, usage: &mut self.usage, start: 0 };
        let mut changed = false;
        for index in 0..line.insts.len() {
            changed |= line.improve(index);
            line.insts[index].visit(target, &code.ties, |reg, role, _| {
                if role == Role::Def {
                    line.usage[reg].written = index as u32 + 1;
                }
            });
        }
        self.sweep(target, code) || changed
    }

    fn sweep(&mut self, target: Target, code: &mut Code) -> bool {
        self.dead.clear();
        for inst in code.insts.iter().rev() {
            let dead = inst.pure_result().is_some_and(|result| self.usage[result].reads == 0);
            if dead {
                count_reads(target, &mut self.usage, inst, -1);
            }
            self.dead.push(dead);
        }
        let before = code.insts.len();
        code.insts.retain(|_| self.dead.pop() == Some(false));
        code.insts.len() < before
    }
}

fn count_reads(target: Target, usage: &mut Table<VReg, Usage>, inst: &MInst<VReg>, change: i32) {
    inst.map(target, |reg, role, _| {
        if role == Role::Use {
            usage[reg].reads = usage[reg].reads.wrapping_add_signed(change);
        }
    });
}

/// The code from the latest label to the instruction at hand.
struct Line<'a> {
    target: Target,
    insts: &'a mut [MInst<VReg>],
    usage: &'a mut Table<VReg, Usage>,
    start: u32,
}

impl Line<'_> {
    fn improve(&mut self, index: usize) -> bool {
        let old = self.insts[index];
        let mut new = old.map(self.target, |reg, role, _| match role {
            Role::Use => self.copied(reg),
            Role::Def => reg,
        });
        match new {
            MInst::Label(_) => self.start = index as u32,
            MInst::Load { ty, ref mut address, .. } | MInst::Store { ty, ref mut address, .. } => {
                *address = self.widen_address(*address, Some(ty));
            }
            MInst::Select { ref mut test, .. }
            | MInst::Branch { ref mut test, .. }
            | MInst::Set { ref mut test, .. } => *test = self.direct_test(*test),
            MInst::Binary { op: BinaryOp::Add, ty: Type::I64, dst, lhs, rhs: Source::Reg(rhs) } => {
                if let Some(address) = self.sum(lhs, rhs, 0, None).filter(|sum| sum.shift > 0) {
                    new = MInst::Lea { dst, address };
                }
            }
            MInst::Convert { op, from, to, dst, src } if self.extend_load(op, from, src) => {
                new = MInst::Move { ty: to, dst, src };
            }
            _ => {}
        }
        if new != old {
            count_reads(self.target, self.usage, &old, -1);
            count_reads(self.target, self.usage, &new, 1);
            self.insts[index] = new;
        }
        new != old
    }

    /// The index of the instruction in this line that gave `reg` its value.
    fn position(&self, reg: VReg) -> Option<usize> {
        let written = self.usage[reg].written;
        (written > self.start).then(|| written as usize - 1)
    }

    /// The instruction that gave `reg` its value, if its inputs still have theirs and the value has
    /// at most `uses` uses.
    fn definition(&self, reg: VReg, uses: u32) -> Option<MInst<VReg>> {
        let index = self.position(reg).filter(|_| self.usage[reg].reads <= uses)?;
        let mut intact = true;
        self.insts[index].map(self.target, |input, role, _| {
            intact &= role == Role::Def || self.usage[input].written as usize <= index;
        });
        intact.then_some(self.insts[index])
    }

    /// Looks through a move, if that makes the move unnecessary.
    fn copied(&self, reg: VReg) -> VReg {
        match self.definition(reg, 1) {
            Some(MInst::Move { src, .. }) if self.usage[reg].writes == 1 => src,
            _ => reg,
        }
    }

    /// Tests the condition itself instead of the 0 or 1 that was made of it.
    fn direct_test(&self, test: Test<VReg>) -> Test<VReg> {
        match (test.rhs, test.condition, self.definition(test.lhs, 1)) {
            (Source::Imm(0), Condition::Ne, Some(MInst::Set { test, .. })) => test,
            (Source::Imm(0), Condition::Eq, Some(MInst::Set { test, .. })) => test.negated(),
            _ => test,
        }
    }

    /// Has the load that wrote `src` do an extension. False if there is no such load.
    fn extend_load(&mut self, op: Conversion, from: Type, src: VReg) -> bool {
        let wanted = match op {
            Conversion::SignExtend => Extend::Sign,
            Conversion::ZeroExtend => Extend::Zero,
            _ => return false,
        };
        let Some(index) = self.position(src) else { return false };
        let MInst::Load { ty, extend, .. } = &mut self.insts[index] else { return false };
        // Other readers of an `i32` may count on its being sign-extended.
        let free_to_change = from != Type::I32
            || !self.target.machine().sign_extends_words
            || self.usage[src].reads == 1;
        if *extend == Extend::Any && *ty == from && free_to_change {
            *extend = wanted;
        }
        match ty.size().cmp(&from.size()) {
            std::cmp::Ordering::Less => *extend == Extend::Zero || *extend == wanted,
            std::cmp::Ordering::Equal => *extend == wanted,
            std::cmp::Ordering::Greater => false,
        }
    }

    /// Takes into an address the arithmetic that computed its base.
    fn widen_address(&self, address: Address<VReg>, access: Option<Type>) -> Address<VReg> {
        let Address { base: Base::Reg(base), index: None, offset, .. } = address else {
            return address;
        };
        let wider = match self.definition(base, MAX_SHARED_USES) {
            Some(MInst::Lea { address, .. }) => self.displaced(address, offset, access),
            Some(MInst::Binary { op: BinaryOp::Add, ty: Type::I64, lhs, rhs, .. }) => match rhs {
                Source::Reg(rhs) => self.sum(lhs, rhs, offset, access),
                Source::Imm(more) => {
                    self.displaced(Address::new(Base::Reg(lhs), more), offset, access)
                }
            },
            _ => None,
        };
        wider.unwrap_or(address)
    }

    /// `address` moved by `bytes`, if the target has that form.
    fn displaced(
        &self,
        address: Address<VReg>,
        bytes: i32,
        access: Option<Type>,
    ) -> Option<Address<VReg>> {
        let offset = address.offset.checked_add(bytes)?;
        let base_allows = match address.base {
            Base::Reg(_) => true,
            _ => !address.follows_stack_pointer() && offset.unsigned_abs() <= MAX_OFFSET,
        };
        let with_offset = offset != 0 || matches!(address.base, Base::Frame(_));
        let index_allowed = address.index.is_none()
            || (!matches!(address.base, Base::Symbol(_))
                && self.target.accepts_index(access, address.shift, with_offset));
        (base_allows && index_allowed).then_some(Address { offset, ..address })
    }

    /// The best address for `lhs + rhs + offset`.
    fn sum(
        &self,
        lhs: VReg,
        rhs: VReg,
        offset: i32,
        access: Option<Type>,
    ) -> Option<Address<VReg>> {
        let scaled = |reg: VReg| match self.definition(reg, MAX_SHARED_USES)? {
            MInst::Binary {
                op: BinaryOp::Shl,
                ty: Type::I64,
                lhs,
                rhs: Source::Imm(shift),
                ..
            } => Some((lhs, shift as u8)),
            _ => None,
        };
        let indexed = |base: VReg, (index, shift): (VReg, u8)| {
            let with = |base| {
                self.displaced(Address { index: Some(index), shift, ..base }, offset, access)
            };
            let in_frame = match self.definition(base, u32::MAX) {
                Some(MInst::Lea { address, .. }) if address.index.is_none() => with(address),
                _ => None,
            };
            in_frame.or_else(|| with(Address::new(Base::Reg(base), 0)))
        };
        (scaled(rhs).and_then(|index| indexed(lhs, index)))
            .or_else(|| indexed(rhs, scaled(lhs)?))
            .or_else(|| indexed(lhs, (rhs, 0)))
    }
}
