//! Rewrites each instruction into a simpler one, given the instructions that made its operands.
//!
//! In SSA form those are always known. In flat IR they are known down a straight line of code, for as
//! long as their own operands have not been written again. That makes this O1's local constant and
//! copy propagation too. What a rule leaves unused is for the dead-code pass.

mod arithmetic;
mod bits;
mod compare;
mod convert;
mod division;
mod rotation;
mod vector;

use super::fold;
use crate::analysis::Analyses;
use crate::entity::{Entity, Table};
use crate::ir::{BinaryOp, Block, Body, Conversion, Inst, Operand, Terminator, VReg, Value};
use compare::Test;

/// How many rules may apply to one instruction in one run.
const MAX_STEPS: usize = 6;

pub(crate) fn flat(body: &mut Body<VReg>, analyses: &mut Analyses) -> bool {
    let cfg = &analyses.of(body).cfg;
    let continues =
        |block: Block| matches!(cfg.predecessors(block), &[only] if only.0 + 1 == block.0);
    let mut known = Known::new(body, Some(body.write_counts()));
    simplify(body, &mut known, |rules, inst| rules.instruction(inst), continues)
}

pub(crate) fn ssa(body: &mut Body<Value>) -> bool {
    simplify(body, &mut Known::in_ssa(body), |rules, inst| rules.instruction(inst), |_| true)
}

/// Replaces divisions and remainders by constants with multiplications and shifts.
pub(crate) fn divisions(body: &mut Body<Value>) -> bool {
    let divides = |inst: &Inst<Value>| matches!(*inst, Inst::Binary { op, rhs: Operand::Imm(_), .. } if op.may_trap());
    body.all_insts().any(divides)
        && simplify(body, &mut Known::in_ssa(body), |rules, inst| rules.division(inst), |_| true)
}

fn simplify<R: Entity>(
    body: &mut Body<R>,
    known: &mut Known<R>,
    rule: impl Fn(&mut Rules<R>, Inst<R>) -> Option<Inst<R>>,
    continues_line: impl Fn(Block) -> bool,
) -> bool {
    let (mut changed, blocks) = (false, body.blocks.len());
    body.rewrite(|body, block, inst| {
        let mut rules = Rules { body, known };
        let Some(mut inst) = inst else {
            changed |= rules.terminator(block);
            if block.index() + 1 < blocks && !continues_line(Block(block.0 + 1)) {
                known.line_start = known.clock;
            }
            return;
        };
        for _ in 0..MAX_STEPS {
            inst.visit_operands_mut(&mut rules.body.pools, |it| {
                changed |= rules.known.propagate(it)
            });
            let start = rules.body.insts.len();
            let Some(simpler) = rule(&mut rules, inst) else { break };
            rules.body.insts[start..].iter().for_each(|helper| rules.known.record(helper));
            (inst, changed) = (simpler, true);
        }
        known.record(&inst);
        body.insts.push(inst);
    });
    changed
}

/// The latest write to each register.
struct Known<R> {
    definitions: Table<R, (Inst<R>, u32)>,
    reads: Table<R, u32>,
    /// How many places write each register. In SSA form there is no need to ask.
    writes: Option<Table<R, u32>>,
    clock: u32,
    line_start: u32,
}

impl Known<Value> {
    fn in_ssa(body: &Body<Value>) -> Known<Value> {
        let mut known = Known::new(body, None);
        body.all_insts().for_each(|inst| known.record(inst));
        known
    }
}

impl<R: Entity> Known<R> {
    fn new(body: &Body<R>, writes: Option<Table<R, u32>>) -> Known<R> {
        let definitions = Table::filled(body.regs.len(), (Inst::Nop, 0));
        Known { definitions, reads: body.read_counts(), writes, clock: 0, line_start: 0 }
    }

    fn record(&mut self, inst: &Inst<R>) {
        if let Some(result) = inst.result() {
            self.clock += 1;
            self.definitions.grow(result.index() + 1, (Inst::Nop, 0));
            let usable = fold::is_pure(inst) && !matches!(inst, Inst::Phi { .. });
            self.definitions[result] = (if usable { *inst } else { Inst::Nop }, self.clock);
        }
    }

    /// An instruction that would give the value of `operand` here, or else [`Inst::Nop`].
    #[inline]
    fn definition(&self, operand: Operand<R>) -> &Inst<R> {
        let Some((inst, time)) = operand.reg().and_then(|reg| self.definitions.get(reg)) else {
            return &Inst::Nop;
        };
        let mut fresh = *time > self.line_start;
        if self.writes.is_some() {
            inst.visit_operands(&Default::default(), |input| {
                let input = input.reg().and_then(|reg| self.definitions.get(reg));
                fresh &= input.is_none_or(|input| input.1 < *time);
            });
        }
        if fresh { inst } else { &Inst::Nop }
    }

    fn is_written_once(&self, reg: R) -> bool {
        self.writes.as_ref().and_then(|writes| writes.get(reg)).is_none_or(|&count| count == 1)
    }

    /// Reads through a copy. A variable is better read itself than through the temporary that was
    /// assigned to it: the two can then share a register.
    #[inline]
    fn propagate(&mut self, operand: &mut Operand<R>) -> bool {
        let Some(reg) = operand.reg() else { return false };
        let Some(&(Inst::Copy { src, .. }, _)) = self.definitions.get(reg) else { return false };
        let (once, fresh) = (self.is_written_once(reg), *self.definition(*operand) != Inst::Nop);
        let usable = if src.reg().is_some() { once && fresh } else { once || fresh };
        if usable {
            if let Some(count) =
                src.reg().and_then(|src| self.reads.values_mut().get_mut(src.index()))
            {
                *count += 1;
            }
            *operand = src;
        }
        usable
    }
}

/// The rules. One that applies may first append instructions that write new registers.
struct Rules<'a, R> {
    body: &'a mut Body<R>,
    known: &'a mut Known<R>,
}

impl<R: Entity> Rules<'_, R> {
    fn definition(&self, operand: Operand<R>) -> Inst<R> {
        *self.known.definition(operand)
    }

    /// The definition of a value that nothing else uses, and that a rule therefore gets rid of.
    fn sole_definition(&self, operand: Operand<R>) -> Inst<R> {
        let reads = operand.reg().and_then(|reg| self.known.reads.get(reg));
        if reads.is_none_or(|&count| count <= 1) { self.definition(operand) } else { Inst::Nop }
    }

    fn instruction(&mut self, mut inst: Inst<R>) -> Option<Inst<R>> {
        if let (Some(dst), false) = (inst.result(), matches!(inst, Inst::Copy { .. }))
            && let Some(src) = fold::value(&inst)
        {
            return Some(self.copy(dst, src));
        }
        match inst {
            Inst::Binary { op, ty, dst, lhs, rhs, .. } => self.binary(op, ty, dst, lhs, rhs),
            Inst::Unary { op, dst, src, .. } => self.unary(op, dst, src),
            Inst::Convert { op, from, to, dst, src } => self.convert(op, from, to, dst, src),
            Inst::Compare { condition, ty, dst, lhs, rhs } => {
                Some(self.test(Test { condition, ty, lhs, rhs })?.into_compare(dst))
            }
            Inst::Select { ty, dst, test, then, otherwise } => {
                self.select(ty, dst, test, then, otherwise)
            }
            Inst::Vector { simd, dst, operands } => self.vector(simd, dst, operands),
            Inst::Store { volatile: false, address, offset, value, .. }
                if matches!(
                    self.definition(value),
                    Inst::Convert { op: Conversion::Bitcast, .. }
                ) =>
            {
                let Inst::Convert { from: ty, src: value, .. } = self.definition(value) else {
                    return None;
                };
                Some(Inst::Store { ty, volatile: false, address, offset, value })
            }
            Inst::Load { ref mut address, ref mut offset, .. }
            | Inst::Store { ref mut address, ref mut offset, .. } => {
                (*address, *offset) = self.address(*address, *offset)?;
                Some(inst)
            }
            Inst::MemCopy { size: Operand::Imm(0), .. }
            | Inst::MemFill { size: Operand::Imm(0), .. } => Some(Inst::Nop),
            _ => None,
        }
    }

    /// Moves a constant from the arithmetic of an address into the access, or from there into a
    /// constant address.
    fn address(&self, address: Operand<R>, offset: i32) -> Option<(Operand<R>, i32)> {
        match self.definition(address) {
            Inst::Binary { op: BinaryOp::PtrAdd, lhs, rhs: Operand::Imm(bytes), .. } => {
                Some((lhs, offset.checked_add(bytes.try_into().ok()?)?))
            }
            _ if offset != 0 => Some((address.displaced(offset.into())?, 0)),
            _ => None,
        }
    }

    fn terminator(&mut self, block: Block) -> bool {
        let (mut terminator, mut changed) = (self.body.blocks[block].terminator, false);
        for _ in 0..MAX_STEPS {
            terminator.visit_operands_mut(|operand| changed |= self.known.propagate(operand));
            let Terminator::Branch { condition, ty, lhs, rhs, .. } = &mut terminator else { break };
            let old = Test { condition: *condition, ty: *ty, lhs: *lhs, rhs: *rhs };
            let Some(new) = self.test(old) else { break };
            (*condition, *ty, *lhs, *rhs, changed) =
                (new.condition, new.ty, new.lhs, new.rhs, true);
        }
        self.body.blocks[block].terminator = terminator;
        changed
    }

    fn copy(&self, dst: R, src: Operand<R>) -> Inst<R> {
        Inst::Copy { ty: self.body.regs[dst], dst, src }
    }

    fn operation(&self, dst: R, op: BinaryOp, lhs: Operand<R>, rhs: Operand<R>) -> Inst<R> {
        Inst::Binary { op, ty: self.body.regs[dst], checked: false, dst, lhs, rhs }
    }
}
