//! Writes the code again with physical registers, adding the moves, spills and reloads that the
//! chosen homes need.
//!
//! A value in memory visits a register that is free at that instruction. It is found there again
//! until something else takes the register or control joins.

use super::ranges::position;
use super::sweep::Sweep;
use super::{Allocation, Backing, Residence, Subject};
use crate::backend::mir::{MInst, Role};
use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::Table;
use crate::ir::{Slot, Type, VReg};
use crate::parallel_move::Resolver;

pub(super) struct Rewriter<'a> {
    subject: &'a Subject<'a>,
    leaders: &'a Table<VReg, VReg>,
    homes: &'a Table<VReg, Residence>,
    /// Missing if every value stays in a register.
    sweep: Option<&'a mut Sweep>,
    moves: &'a mut Resolver<PReg>,
    out: &'a mut Allocation,
    /// The registers that hold a copy of a value in memory, and which.
    visited: RegSet,
    visitors: [VReg; PReg::COUNT],
    /// The registers whose value is known to be in its slot too.
    saved: RegSet,
    /// The registers that cost nothing more to use.
    paid: RegSet,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(
        subject: &'a Subject<'a>,
        leaders: &'a Table<VReg, VReg>,
        homes: &'a Table<VReg, Residence>,
        sweep: Option<&'a mut Sweep>,
        moves: &'a mut Resolver<PReg>,
        out: &'a mut Allocation,
    ) -> Rewriter<'a> {
        let assigned: RegSet = homes.values().iter().filter_map(|home| home.reg).collect();
        let paid = assigned | subject.target.machine().caller_saved();
        let (visited, saved, visitors) = (RegSet::EMPTY, RegSet::EMPTY, [VReg(0); PReg::COUNT]);
        Rewriter { subject, leaders, homes, sweep, moves, out, visited, visitors, saved, paid }
    }

    pub(super) fn run(&mut self) {
        self.out.insts.clear();
        self.out.origins.clear();
        for (index, inst) in self.subject.code.insts.iter().enumerate() {
            match *inst {
                MInst::Move { ty, dst, src } => {
                    self.copy(index, ty, self.leaders[dst], self.leaders[src]);
                    self.out.origins.push(self.out.insts.len() as u32..self.out.insts.len() as u32);
                }
                _ if inst.pure_result().is_some_and(|result| self.is_recomputed(result)) => {
                    self.out.origins.push(self.out.insts.len() as u32..self.out.insts.len() as u32);
                }
                _ => self.instruction(index, inst),
            }
        }
    }

    fn is_recomputed(&self, reg: VReg) -> bool {
        let home = self.homes[self.leaders[reg]];
        home.reg.is_none() && matches!(home.backing, Backing::Constant(_))
    }

    fn copy(&mut self, index: usize, ty: Type, to: VReg, from: VReg) {
        if to == from {
            return;
        }
        let dst = match (self.homes[to].reg, self.current(from)) {
            (Some(dst), Some(src)) if dst == src => dst,
            (Some(dst), Some(src)) => {
                self.out.insts.push(MInst::Move { ty, dst, src });
                dst
            }
            (Some(dst), None) => {
                self.restore(from, dst);
                dst
            }
            (None, _) => self.input(index, from, RegSet::EMPTY),
        };
        self.overwritten(RegSet::of(&[dst]));
        self.define(to, dst);
    }

    fn instruction(&mut self, index: usize, inst: &MInst<VReg>) {
        let (target, ties) = (self.subject.target, &self.subject.code.ties);
        let clobbers = inst.clobbers(target);
        let tied =
            !clobbers.is_empty() || matches!(inst, MInst::Entry { .. } | MInst::Return { .. });
        if matches!(inst, MInst::Label(_)) {
            self.overwritten(RegSet::ALL);
        }
        // Inputs that are already in registers must stay there while the others are fetched.
        let mut reserved = clobbers;
        if self.sweep.is_some() {
            inst.visit(target, ties, |reg, role, fixed| {
                if (role, fixed) == (Role::Use, None) {
                    self.forget_copies_in(self.leaders[reg], clobbers);
                    reserved |= self.current(self.leaders[reg]).into_iter().collect();
                }
            });
        }
        let survivors = self.survivors(index, clobbers);
        let mut result = None;
        let placed = inst.map(target, |reg, role, fixed| match (role, fixed) {
            (_, Some(fixed)) => fixed,
            (Role::Use, None) => {
                let reg = self.input(index, self.leaders[reg], reserved);
                reserved.insert(reg);
                reg
            }
            (Role::Def, None) => {
                let value = self.leaders[reg];
                let home = self.homes[value].reg;
                let reg = home.unwrap_or_else(|| self.borrow(index, role, value, clobbers));
                result.insert((value, reg)).1
            }
        });
        for &(value, reg) in &survivors {
            if self.homes[value].backing == Backing::SlotAtCalls && !self.saved.contains(reg) {
                self.out.insts.push(MInst::spill(self.subject.regs[value], reg, self.slot(value)));
            }
        }
        if tied {
            self.place_inputs(inst);
        }
        self.out.origins.push(self.out.insts.len() as u32..self.out.insts.len() as u32 + 1);
        self.out.insts.push(placed);
        self.overwritten(clobbers);
        if matches!(inst, MInst::Call { .. }) {
            // A callee preserves only 8 bytes.
            let is_wide = |reg: &PReg| self.subject.regs[self.visitors[reg.index()]].is_quad();
            self.overwritten(self.visited.iter().filter(is_wide).collect());
        }
        if let Some((value, reg)) = result {
            self.overwritten(RegSet::of(&[reg]));
            self.define(value, reg);
        }
        if tied {
            self.take_outputs(inst);
        }
        for (value, reg) in survivors {
            self.restore(value, reg);
            // A result that lives in memory may have arrived in this register.
            self.overwritten(RegSet::of(&[reg]));
            self.saved.insert(reg);
        }
    }

    /// The values that live through an instruction in registers that it destroys.
    fn survivors(&mut self, index: usize, clobbers: RegSet) -> Vec<(VReg, PReg)> {
        let Some(sweep) = self.sweep.as_mut().filter(|_| !clobbers.is_empty()) else {
            return Vec::new();
        };
        sweep.advance(position(index, Role::Use), self.homes);
        let regs = (sweep.lasting(position(index, Role::Def)) & clobbers).iter();
        let owned = regs.map(|reg| (sweep.owner(reg), reg));
        owned.filter(|&(value, _)| self.homes[value].backing != Backing::None).collect()
    }

    /// Brings the tied inputs to their registers, from other registers first and then from memory.
    fn place_inputs(&mut self, inst: &MInst<VReg>) {
        let (target, ties) = (self.subject.target, &self.subject.code.ties);
        inst.visit(target, ties, |reg, role, fixed| {
            if let (Role::Use, Some(to), Some(from)) =
                (role, fixed, self.current(self.leaders[reg]))
            {
                self.moves.add(to, from);
            }
        });
        self.moves.resolve(|step| self.out.insts.push(MInst::shuffle(target, step)));
        inst.visit(target, ties, |reg, role, fixed| {
            if let (Role::Use, Some(to), None) = (role, fixed, self.current(self.leaders[reg])) {
                self.restore(self.leaders[reg], to);
            }
        });
    }

    /// Brings the tied outputs home, to memory first and then to other registers.
    fn take_outputs(&mut self, inst: &MInst<VReg>) {
        let (target, ties) = (self.subject.target, &self.subject.code.ties);
        let mut written = RegSet::EMPTY;
        inst.visit(target, ties, |reg, role, fixed| {
            if let (Role::Def, Some(from)) = (role, fixed) {
                let value = self.leaders[reg];
                self.define(value, from);
                // Only an edited allocation can give two results one register.
                if let Some(to) = self.homes[value].reg.filter(|&to| !written.contains(to)) {
                    written.insert(to);
                    self.moves.add(to, from);
                }
            }
        });
        self.moves.resolve(|step| self.out.insts.push(MInst::shuffle(target, step)));
        self.overwritten(written);
    }

    /// The register that has `value` now, if any does.
    #[inline]
    fn current(&self, value: VReg) -> Option<PReg> {
        let copy = || self.visited.iter().find(|reg| self.visitors[reg.index()] == value);
        self.homes[value].reg.or_else(copy)
    }

    #[inline]
    fn input(&mut self, index: usize, value: VReg, reserved: RegSet) -> PReg {
        self.current(value).unwrap_or_else(|| {
            let reg = self.borrow(index, Role::Use, value, reserved);
            self.restore(value, reg);
            self.overwritten(RegSet::of(&[reg]));
            self.visit(value, reg);
            reg
        })
    }

    /// A register that no value has where an instruction reads or writes.
    fn borrow(&mut self, index: usize, role: Role, value: VReg, reserved: RegSet) -> PReg {
        let class = RegClass::of(self.subject.regs[value]);
        let sweep = self.sweep.as_mut().expect("some value is in memory");
        let usable = self.subject.allocatable(class) - reserved;
        let free = usable - sweep.advance(position(index, role), self.homes);
        let choices = [(free & self.paid) - self.visited, free & self.paid, free];
        let reg = choices.into_iter().find_map(|regs| self.subject.first_of(class, regs));
        let reg = reg.expect("room was made for every operand");
        self.paid.insert(reg);
        reg
    }

    /// Notes that `value` has just been written to `reg`, and stores it if its home asks for that.
    #[inline]
    fn define(&mut self, value: VReg, reg: PReg) {
        let home = self.homes[value];
        if home.backing == Backing::Slot {
            self.out.insts.push(MInst::spill(self.subject.regs[value], reg, self.slot(value)));
        }
        if home.reg.is_none() {
            self.forget_copies_in(value, RegSet::ALL);
            self.visit(value, reg);
        }
    }

    fn restore(&mut self, value: VReg, dst: PReg) {
        self.out.insts.push(match self.homes[value].backing {
            Backing::Constant(index) => {
                self.subject.code.insts[index as usize].map(self.subject.target, |_, _, _| dst)
            }
            _ => MInst::reload(self.subject.regs[value], dst, self.slot(value)),
        });
    }

    fn visit(&mut self, value: VReg, reg: PReg) {
        self.visited.insert(reg);
        self.visitors[reg.index()] = value;
    }

    fn forget_copies_in(&mut self, value: VReg, regs: RegSet) {
        let copies = (self.visited & regs).iter().filter(|reg| self.visitors[reg.index()] == value);
        self.visited = self.visited - copies.collect();
    }

    #[inline]
    fn overwritten(&mut self, regs: RegSet) {
        self.visited = self.visited - regs;
        self.saved = self.saved - regs;
    }

    fn slot(&self, value: VReg) -> Slot {
        Slot(self.out.first_spill_slot + self.homes[value].slot)
    }
}
