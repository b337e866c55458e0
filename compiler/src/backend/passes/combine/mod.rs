//! Folds machine instructions into the ones that use their results, and deletes what is left unused.
//!
//! It looks only up a straight line of code. An instruction can be folded into a later one while
//! neither its result nor its inputs have been written again.

mod addresses;
mod extensions;
mod operations;

use crate::backend::mir::{Code, MInst, Role};
use crate::backend::select::register_type;
use crate::entity::Table;
use crate::ir::{Type, VReg};
use crate::target::Target;

#[derive(Clone, Copy, Default)]
struct Usage {
    reads: u32,
    writes: u32,
    /// One more than the index of the latest write so far, or zero.
    written: u32,
    /// How many of the top bits of the 64-bit register that write is known to have cleared.
    zeros: u8,
}

/// The memory of the pass.
#[derive(Default)]
pub(crate) struct Combiner {
    usage: Table<VReg, Usage>,
    dead: Vec<bool>,
}

impl Combiner {
    pub(crate) fn run(&mut self, target: Target, code: &mut Code, regs: usize) -> bool {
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
            let zeros = line.zeros_of_result(&line.insts[index]);
            changed |= line.improve(index);
            line.insts[index].visit(target, &code.ties, |reg, role, _| {
                if role == Role::Def {
                    line.usage[reg].written = index as u32 + 1;
                    line.usage[reg].zeros = zeros;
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
            MInst::Load { ty, ref mut address, .. } => {
                *address = self.widen_address(*address, Some(ty));
            }
            MInst::Store { ty, ref mut address, ref mut src, .. } => {
                *address = self.widen_address(*address, Some(ty));
                *src = src.map(|src| self.low_part(src, ty));
            }
            MInst::Select { ref mut test, .. }
            | MInst::Branch { ref mut test, .. }
            | MInst::Set { ref mut test, .. } => *test = self.direct_test(*test),
            MInst::Binary { op, ty, dst, lhs, rhs } if ty.is_integer() => {
                new = self.operation(op, ty, dst, lhs, rhs).unwrap_or(new);
            }
            MInst::Convert { op, from, to, dst, src } if self.is_converted(op, from, to, src) => {
                new = MInst::Move { ty: register_type(to), dst, src };
            }
            _ => {}
        }
        if new != old {
            count_reads(self.target, self.usage, &old, -1);
            count_reads(self.target, self.usage, &new, 1);
            self.insts[index] = new;
            old.map(self.target, |reg, _, _| self.release(reg));
        }
        new != old
    }

    /// Gives up the definition of `reg` if it is unused now, so that its inputs have one use less.
    fn release(&mut self, reg: VReg) {
        if let Some(index) = self.position(reg).filter(|_| self.usage[reg].reads == 0)
            && self.insts[index].pure_result().is_some()
        {
            count_reads(self.target, self.usage, &self.insts[index], -1);
            self.insts[index] = MInst::Const { ty: Type::I64, dst: reg, bits: 0 };
        }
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
}
