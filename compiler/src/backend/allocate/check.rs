//! Proves that allocated code does what the code before allocation did.
//!
//! The checker shares nothing with the allocator but the two lists of instructions. It walks them
//! backwards with a set of needs, each saying that some place must hold the value of some virtual
//! register. A use adds a need. A move, spill or reload passes needs on from its destination to its
//! source. A definition meets the need for its own value in its own register; any other need for that
//! value or that register is a fault. A need that gets to the top of the function is for a value that
//! was never defined on that path, which is the program's own affair.

use std::collections::BTreeSet;

use super::Allocation;
use crate::backend::flow::Flow;
use crate::backend::mir::{Base, Code, FramePlace, MInst, Role, Source};
use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::{Entity, Table};
use crate::ir::{Block, Slot, Type, VReg};
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Reg(PReg),
    Slot(Slot),
    /// The result of the constant instruction with this index in [`Checker::constants`].
    Constant(usize),
}

type Needs = Vec<(VReg, Place)>;

struct Checker<'a> {
    target: Target,
    code: &'a Code,
    regs: &'a Table<VReg, Type>,
    allocation: &'a Allocation,
    constants: Vec<MInst<()>>,
}

pub(in crate::backend) fn check(
    target: Target,
    code: &Code,
    regs: &Table<VReg, Type>,
    flow: &Flow,
    allocation: &Allocation,
) -> Result<(), String> {
    let mut checker = Checker { target, code, regs, allocation, constants: Vec::new() };
    let count = flow.block_count();
    let mut at_end: Vec<Needs> = vec![Needs::new(); count];
    let mut pending: BTreeSet<Block> = (0..count).map(Block::new).collect();
    while let Some(block) = pending.pop_last() {
        let mut needs = at_end[block.index()].clone();
        for index in flow.insts(block).rev() {
            checker.step(index, &mut needs).map_err(|problem| {
                format!("{problem}, at machine instruction {index}: {}", code.show(index))
            })?;
        }
        for &earlier in flow.predecessors(block) {
            let known = &mut at_end[earlier.index()];
            let before = known.len();
            known.extend(&needs);
            known.sort();
            known.dedup();
            if known.len() > before {
                pending.insert(earlier);
            }
        }
    }
    Ok(())
}

impl Checker<'_> {
    /// Goes back over one original instruction, and over what was added between it and its neighbours.
    fn step(&mut self, index: usize, needs: &mut Needs) -> Result<(), String> {
        let (origins, insts) = (&self.allocation.origins, &self.allocation.insts);
        let (own, inst) = (origins[index].clone(), &self.code.insts[index]);
        // Added code belongs to the instruction before it, unless that ends a block or a label follows.
        let boundary = |index: usize| match self.code.insts.get(index) {
            None => insts.len() as u32,
            Some(_) if index == 0 => 0,
            Some(_) if self.code.insts[index - 1].ends_block() => origins[index - 1].end,
            Some(_) => origins[index].start,
        };
        self.added(&insts[own.end as usize..boundary(index + 1) as usize], needs)?;
        match (*inst, insts[own.start as usize..own.end as usize].first()) {
            (_, Some(placed)) => self.original(inst, placed, needs)?,
            (MInst::Move { dst, src, .. }, None) => {
                needs.iter_mut().filter(|need| need.0 == dst).for_each(|need| need.0 = src);
            }
            (_, None) => {
                let result = inst.pure_result().ok_or("an instruction was dropped")?;
                self.define(inst, result, None, needs)?;
            }
        }
        self.added(&insts[boundary(index) as usize..own.start as usize], needs)
    }

    fn original(
        &self,
        inst: &MInst<VReg>,
        placed: &MInst<PReg>,
        needs: &mut Needs,
    ) -> Result<(), String> {
        let (target, clobbers) = (self.target, inst.clobbers(self.target));
        if inst.map(target, |_, _, _| ()) != placed.map(target, |_, _, _| ()) {
            return Err("the instruction was changed".to_owned());
        }
        let (mut given, mut operands) = (Vec::new(), Vec::new());
        placed.map(target, |reg, _, _| given.push(reg));
        inst.visit(target, &self.code.ties, |reg, role, fixed| operands.push((reg, role, fixed)));
        let usable: RegSet = target.machine().allocation_order.concat().into_iter().collect();
        if matches!(inst, MInst::Entry { .. }) {
            needs.retain(|need| operands.iter().any(|operand| operand.0 == need.0));
        }
        let mut inputs = Vec::new();
        for (index, (reg, role, fixed)) in operands.into_iter().enumerate() {
            let place = given.get(index).copied().or(fixed).ok_or("an operand has no register")?;
            let allowed = fixed.map_or((usable - clobbers).contains(place), |fixed| fixed == place);
            if !allowed || place.class() != RegClass::of(self.regs[reg]) {
                return Err(format!("{reg} may not be in {place}"));
            }
            match role {
                Role::Use => inputs.push((reg, Place::Reg(place))),
                Role::Def => self.define(inst, reg, Some(place), needs)?,
            }
        }
        destroy(clobbers | RegSet::of(&target.machine().scratch), needs)?;
        if matches!(inst, MInst::Call { .. }) {
            let is_halved = |&&(value, place): &&(VReg, Place)| {
                self.regs[value].is_quad() && matches!(place, Place::Reg(_))
            };
            if let Some((value, _)) = needs.iter().find(is_halved) {
                return Err(format!("{value} has more bytes than a callee preserves"));
            }
        }
        for input in inputs {
            if !needs.contains(&input) {
                needs.push(input);
            }
        }
        Ok(())
    }

    fn define(
        &self,
        inst: &MInst<VReg>,
        value: VReg,
        reg: Option<PReg>,
        needs: &mut Needs,
    ) -> Result<(), String> {
        let shape = inst.map(self.target, |_, _, _| ());
        let has_it = |place: Place| match place {
            Place::Reg(place) => Some(place) == reg,
            Place::Slot(_) => false,
            Place::Constant(index) => self.constants[index] == shape,
        };
        needs.retain(|&(needed, place)| needed != value || !has_it(place));
        if needs.iter().any(|need| need.0 == value) {
            return Err(format!("{value} is later taken from a place that it does not reach"));
        }
        destroy(reg.into_iter().collect(), needs)
    }

    fn added(&mut self, insts: &[MInst<PReg>], needs: &mut Needs) -> Result<(), String> {
        for inst in insts.iter().rev() {
            let (to, from) = self.transfer(inst).ok_or("an unknown instruction was added")?;
            for need in needs.iter_mut().filter(|need| need.1 == to) {
                if let MInst::Load { ty, .. } | MInst::Store { ty, .. } = *inst
                    && ty != self.regs[need.0].spilled()
                {
                    return Err(format!("{} is spilled or reloaded as {}", need.0, ty.name()));
                }
                need.1 = from;
            }
            if !matches!(inst, MInst::Move { .. }) {
                destroy(RegSet::of(&self.target.machine().scratch), needs)?;
            }
        }
        Ok(())
    }

    /// The destination and the source of an added instruction.
    fn transfer(&mut self, inst: &MInst<PReg>) -> Option<(Place, Place)> {
        let spill_slot = || {
            let address = inst.address().filter(|it| it.offset == 0 && it.index.is_none())?;
            let Base::Frame(FramePlace::Slot(slot)) = address.base else { return None };
            (slot.0 >= self.allocation.first_spill_slot).then_some(Place::Slot(slot))
        };
        match *inst {
            MInst::Move { dst, src, .. } => Some((Place::Reg(dst), Place::Reg(src))),
            MInst::Load { dst, .. } => Some((Place::Reg(dst), spill_slot()?)),
            MInst::Store { src: Source::Reg(src), .. } => Some((spill_slot()?, Place::Reg(src))),
            _ => {
                let dst = inst.pure_result().filter(|_| inst.is_constant())?;
                let shape = inst.map(self.target, |_, _, _| ());
                let known = self.constants.iter().position(|constant| *constant == shape);
                let index = known.unwrap_or_else(|| {
                    self.constants.push(shape);
                    self.constants.len() - 1
                });
                Some((Place::Reg(dst), Place::Constant(index)))
            }
        }
    }
}

fn destroy(regs: RegSet, needs: &Needs) -> Result<(), String> {
    needs.iter().try_for_each(|&need| match need {
        (value, Place::Reg(reg)) if regs.contains(reg) => {
            Err(format!("{reg} is overwritten while it holds {value}"))
        }
        _ => Ok(()),
    })
}
