//! Joins loads and stores of allocated code with the instructions near them.
//!
//! After allocation this also finds the spill code, and it is known which registers are the same.
//! Two instructions are joined only across others that do nothing but compute a register.

use super::cluster::Access;
use super::dead::DeadCode;
use crate::backend::flow::Flow;
use crate::backend::fused::{Direction, Fused};
use crate::backend::mir::{Address, Base, CodeLabel, Extend, MInst, Source, Test, Tie};
use crate::backend::{PReg, RegSet};
use crate::entity::Entity;
use crate::ir::{BinaryOp, Block, Condition, Type};
use crate::target::Target;

/// How far back the other instruction may be.
const REACH: usize = 8;

/// What one instruction does with registers.
#[derive(Clone, Copy, Default)]
struct Effect {
    read: RegSet,
    written: RegSet,
    live_after: RegSet,
    removed: bool,
}

/// The memory of the pass.
#[derive(Default)]
pub(crate) struct Fuser {
    effects: Vec<Effect>,
}

impl Fuser {
    pub(crate) fn run(
        &mut self,
        target: Target,
        insts: &mut Vec<MInst<PReg>>,
        ties: &[Tie],
        flow: &Flow,
        liveness: &DeadCode,
    ) -> bool {
        self.effects.resize(insts.len(), Effect::default());
        for block in (0..flow.block_count()).map(Block::new) {
            let (range, mut live) = (flow.insts(block), liveness.live_out(block));
            for index in range.clone().rev() {
                let (read, written) = insts[index].registers(target, ties);
                self.effects[index] = Effect { read, written, live_after: live, removed: false };
                live = (live - written) | read;
            }
            let (insts, effects) = (&mut insts[range.clone()], &mut self.effects[range]);
            let mut run = Run { target, insts, effects };
            (0..run.insts.len()).for_each(|index| _ = run.improve(index));
        }
        let (before, mut effects) = (insts.len(), self.effects.iter());
        insts.retain(|_| effects.next().is_some_and(|effect| !effect.removed));
        insts.len() < before
    }
}

/// One block.
struct Run<'a> {
    target: Target,
    insts: &'a mut [MInst<PReg>],
    effects: &'a mut [Effect],
}

fn registers_of(address: Address<PReg>) -> RegSet {
    let mut regs = RegSet::EMPTY;
    address.map(|reg| regs.insert(reg));
    regs
}

impl Run<'_> {
    fn improve(&mut self, index: usize) -> Option<()> {
        match self.insts[index] {
            MInst::Binary {
                op: BinaryOp::Add,
                ty: Type::I64,
                dst,
                lhs,
                rhs: Source::Imm(step),
            } if dst == lhs => self.step(index, dst, step),
            MInst::Binary { op, ty, dst: reg, lhs, rhs: Source::Reg(rhs) } if lhs != rhs => {
                let loaded = match reg {
                    _ if reg == lhs => rhs,
                    _ if reg == rhs && op.commutes() => lhs,
                    _ => return None,
                };
                let (load, access) = self.load_for(index, loaded)?;
                let fused = Fused::WithMemory { op, ty, reg, address: access.address };
                (access.ty.size() >= ty.size()).then(|| self.replace(index, fused, &[load]))?
            }
            MInst::Branch { test, target } if test.ty.is_integer() => {
                self.branch(index, test, target).or_else(|| {
                    let Source::Reg(lhs) = test.rhs else { return None };
                    let (condition, rhs) = (test.condition.swapped(), Source::Reg(test.lhs));
                    self.branch(index, Test { condition, lhs, rhs, ..test }, target)
                })
            }
            ref inst => {
                let access = Access::of(inst)?;
                self.pair(index, access).or_else(|| self.update(index, access))
            }
        }
    }

    /// Puts `fused` at `index` and removes some others, if the target has that form.
    fn replace(&mut self, index: usize, fused: Fused<PReg>, others: &[usize]) -> Option<()> {
        self.insts[index] = MInst::Fused(fused.on(self.target)?);
        let effect = &mut self.effects[index];
        (effect.read, effect.written) = self.insts[index].registers(self.target, &[]);
        let read = effect.read;
        for &other in others {
            // What the removed instruction read is now needed for longer.
            (other..index).for_each(|between| self.effects[between].live_after |= read);
            self.effects[other] = Effect { removed: true, ..Effect::default() };
        }
        Some(())
    }

    /// The nearest instruction before `index` that reads or writes `reg`.
    fn last_mention(&self, index: usize, reg: PReg) -> Option<usize> {
        let mentions = |effect: Effect| (effect.read | effect.written).contains(reg);
        (index.saturating_sub(REACH)..index).rfind(|&it| mentions(self.effects[it]))
    }

    /// Whether memory and `regs` are left alone between two instructions.
    fn is_quiet(&self, from: usize, to: usize, regs: RegSet) -> bool {
        (from + 1..to).all(|it| {
            let Effect { written, removed, .. } = self.effects[it];
            removed || (self.insts[it].pure_result().is_some() && (written & regs).is_empty())
        })
    }

    /// The load of `reg`, if only the instruction at `index` needs it and it could be done there.
    fn load_for(&self, index: usize, reg: PReg) -> Option<(usize, Access<PReg>)> {
        let Effect { live_after, written, .. } = self.effects[index];
        let load =
            self.last_mention(index, reg).filter(|_| !(live_after - written).contains(reg))?;
        let access = Access::of(&self.insts[load])?;
        let loads_it = access.direction != Direction::Store && access.reg == reg;
        (loads_it && self.is_quiet(load, index, registers_of(access.address)))
            .then_some((load, access))
    }

    fn branch(&mut self, index: usize, test: Test<PReg>, target: CodeLabel) -> Option<()> {
        let Test { mut condition, mut ty, lhs, mut rhs, masked } = test;
        let (load, access) = self.load_for(index, lhs).filter(|_| rhs != Source::Reg(lhs))?;
        if access.ty.size() < ty.size() {
            // The narrow value compares alike with a number that the same extension can give.
            let Source::Imm(value) = rhs else { return None };
            let (value, narrow) = (i64::from(value), access.ty.normalize(value.into()));
            match access.direction {
                Direction::Load(Extend::Sign) if narrow == value => {}
                Direction::Load(Extend::Zero) if access.ty.unsigned(value) as i64 == value => {
                    condition = unsigned(condition);
                }
                _ => return None,
            }
            (ty, rhs) = (access.ty, Source::Imm(narrow as i32));
        }
        let address = access.address;
        let fused = Fused::BranchOnMemory { condition, masked, ty, address, rhs, target };
        self.replace(index, fused, &[load])
    }

    /// Finds the load and the operation whose result a store puts back.
    fn update(&mut self, index: usize, store: Access<PReg>) -> Option<()> {
        let Access { direction: Direction::Store, ty, reg, address } = store else { return None };
        let mut inputs = registers_of(address);
        if (self.effects[index].live_after | inputs).contains(reg) {
            return None;
        }
        let operation = self.last_mention(index, reg)?;
        let (op, wide, src, load) = match self.insts[operation] {
            MInst::Fused(Fused::WithMemory { op, ty, reg: dst, address: from })
                if (dst, from) == (reg, address) && op.commutes() =>
            {
                (op, ty, Source::Reg(reg), operation)
            }
            MInst::Binary { op, ty: wide, dst, lhs, rhs }
                if dst == reg && rhs != Source::Reg(lhs) =>
            {
                let (load, access) = self.load_for(operation, lhs)?;
                let same = access.address == address && access.ty.size() >= ty.size();
                rhs.map(|rhs| inputs.insert(rhs));
                (same && !registers_of(address).contains(lhs)).then_some((op, wide, rhs, load))?
            }
            _ => return None,
        };
        (wide.size() >= ty.size() && wide.is_integer() && self.is_quiet(operation, index, inputs))
            .then(|| self.replace(index, Fused::Update { op, ty, src, address }, &[load, operation]))?
    }

    fn pair(&mut self, index: usize, second: Access<PReg>) -> Option<()> {
        let before = index.checked_sub(1).filter(|&it| !self.effects[it].removed)?;
        let fused = Access::of(&self.insts[before])?.paired(&second, self.target)?;
        self.replace(index, fused, &[before])
    }

    /// Has the last access through `base` do the addition at `index`.
    fn step(&mut self, index: usize, base: PReg, step: i32) -> Option<()> {
        let earlier = self.last_mention(index, base)?;
        let Access { direction, ty, reg, address } = Access::of(&self.insts[earlier])?;
        let first = address.offset != 0;
        let fused = Fused::Stepping { direction, ty, reg, base, step, first };
        (reg != base && address == Address::new(Base::Reg(base), if first { step } else { 0 }))
            .then(|| self.replace(earlier, fused, &[index]))?
    }
}

/// The same order, for numbers that are not negative.
fn unsigned(condition: Condition) -> Condition {
    match condition {
        Condition::SLt => Condition::ULt,
        Condition::SLe => Condition::ULe,
        Condition::SGt => Condition::UGt,
        Condition::SGe => Condition::UGe,
        other => other,
    }
}
