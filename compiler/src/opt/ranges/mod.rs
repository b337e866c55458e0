//! Finds an interval for each integer, and drops the tests, masks and signs that it makes needless.
//!
//! One walk down the dominator tree narrows the operands of each branch for the blocks below it. There
//! is no iteration: a loop's phi has an interval only if it is a counter that its tests keep from
//! wrapping.

mod interval;

use super::guards::{self, Guard};
use crate::analysis::Analyses;
use crate::entity::{List, Table};
use crate::ir::Operand::{Imm, Reg};
use crate::ir::{BinaryOp, Block, Body, Conversion, Inst, Operand, Terminator, Type, Value};
pub(super) use interval::Interval;

/// Looking at each edge of a larger join would take long, and seldom finds anything.
const MAX_PHI_EDGES: usize = 8;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Ranges { simpler, outcomes, .. } = Ranges::find(body, analyses.of(body).with_dominators());
    simpler.iter().for_each(|&(index, inst)| body.insts[index] = inst);
    for &(block, target) in &outcomes {
        body.blocks[block].terminator = Terminator::Jump(target);
    }
    if !outcomes.is_empty() {
        body.prune(&analyses.of(body).cfg);
    }
    !(simpler.is_empty() && outcomes.is_empty())
}

pub(super) struct Ranges {
    /// During the walk, what holds in the block at hand. After it, what holds at each definition.
    intervals: Table<Value, Interval>,
    definitions: Table<Value, Option<u32>>,
    /// The intervals that branches have narrowed on the way down, innermost last.
    narrowed: Vec<(Block, Value, Interval)>,
    simpler: Vec<(usize, Inst<Value>)>,
    outcomes: Vec<(Block, Block)>,
}

impl Ranges {
    pub(super) fn find(body: &Body<Value>, analyses: &Analyses) -> Ranges {
        let mut ranges = Ranges {
            intervals: body.regs.values().iter().map(|&ty| Interval::all(ty)).collect(),
            definitions: body.positions(),
            narrowed: Vec::new(),
            simpler: Vec::new(),
            outcomes: Vec::new(),
        };
        for &block in analyses.dominators.order() {
            ranges.forget(|above| !analyses.dominators.dominates(above, block));
            if let &[only] = analyses.cfg.predecessors(block) {
                Guard::on_edge(body, only, block)
                    .into_iter()
                    .for_each(|it| ranges.assume(it, block));
            }
            ranges.block(body, analyses, block);
        }
        ranges.forget(|_| true);
        ranges
    }

    pub(super) fn of(&self, operand: Operand<Value>) -> Interval {
        match operand {
            Imm(value) => Interval::point(value),
            Reg(value) => self.intervals[value],
            Operand::Slot(..) | Operand::Symbol(..) => Interval::all(Type::Ptr),
        }
    }

    fn definition<'a>(
        &self,
        body: &'a Body<Value>,
        operand: Operand<Value>,
    ) -> Option<&'a Inst<Value>> {
        Some(&body.insts[self.definitions[operand.reg()?]? as usize])
    }

    fn forget(&mut self, is_left: impl Fn(Block) -> bool) {
        while let Some((_, value, old)) = self.narrowed.pop_if(|it| is_left(it.0)) {
            self.intervals[value] = old;
        }
    }

    fn assume(&mut self, guard: Guard, block: Block) {
        for Guard { condition, ty, lhs, rhs } in [guard, guard.swapped()] {
            if let (Reg(value), true) = (lhs, ty.is_integer())
                && let Some(new) = self.of(lhs).restricted(condition, self.of(rhs))
            {
                self.narrowed.push((
                    block,
                    value,
                    std::mem::replace(&mut self.intervals[value], new),
                ));
            }
        }
    }

    fn block(&mut self, body: &Body<Value>, analyses: &Analyses, block: Block) {
        for index in body.blocks[block].insts.range() {
            let inst = &body.insts[index];
            let Some(dst) = inst.result().filter(|&it| body.regs[it].is_integer()) else {
                continue;
            };
            self.simpler.extend(self.simplify(body, inst).map(|inst| (index, inst)));
            let interval = match *inst {
                Inst::Phi { incoming, .. } => self.phi(body, analyses, block, dst, incoming),
                _ => self.result(inst),
            };
            interval.into_iter().for_each(|interval| self.intervals[dst] = interval);
        }
        if let Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } =
            body.blocks[block].terminator
            && ty.is_integer()
            && let Some(holds) = self.of(lhs).decides(condition, self.of(rhs))
        {
            self.outcomes.push((block, if holds { then } else { otherwise }));
        }
    }

    fn result(&self, inst: &Inst<Value>) -> Option<Interval> {
        match *inst {
            Inst::Copy { src, .. } => Some(self.of(src)),
            Inst::Compare { .. } => Some(Interval::up_to(1)),
            Inst::Select { then, otherwise, .. } => Some(self.of(then).union(self.of(otherwise))),
            Inst::Convert { op, from, to, src, .. } => self.of(src).converted(op, from, to),
            Inst::Binary { op, ty, lhs, rhs, .. } => {
                Interval::binary(op, ty, self.of(lhs), self.of(rhs))
            }
            _ => None,
        }
    }

    /// A value that the walk has not come to yet has the interval of its type.
    fn phi(
        &self,
        body: &Body<Value>,
        analyses: &Analyses,
        block: Block,
        dst: Value,
        incoming: List,
    ) -> Option<Interval> {
        let entries = &body.pools.incoming[incoming.range()];
        let (ty, mut all, mut step) = (body.regs[dst], None::<Interval>, None);
        (entries.len() <= MAX_PHI_EDGES).then_some(())?;
        // The entries from outside come first, since they say where a counter starts.
        let is_back = |from| analyses.dominators.dominates(block, from);
        let (back, forward) = (entries.iter().filter(|it| is_back(it.block)), entries.iter());
        for entry in forward.filter(|it| !is_back(it.block)).chain(back) {
            let guards = guards::before(body, analyses, entry.block, block);
            let mut arriving = guards
                .filter_map(|guard| guard.about(entry.value))
                .fold(self.of(entry.value), |known, it| {
                    known.restricted(it.condition, self.of(it.rhs)).unwrap_or(known)
                });
            if is_back(entry.block)
                && let Some(&Inst::Binary { op: BinaryOp::Add, lhs, rhs: Imm(own), .. }) =
                    self.definition(body, entry.value)
                && lhs == Reg(dst)
                && *step.get_or_insert(own) == own
            {
                // Until it wraps, it only moves away from where it started.
                let start = all?;
                match own > 0 {
                    true => arriving.low = start.low.min(arriving.high),
                    false => arriving.high = start.high.max(arriving.low),
                }
            }
            all = Some(all.map_or(arriving, |it| it.union(arriving)));
        }
        let cannot_wrap = |step| Interval::binary(BinaryOp::Add, ty, all?, Interval::point(step));
        all.filter(|_| step.is_none_or(|step| cannot_wrap(step).is_some()))
    }

    fn simplify(&self, body: &Body<Value>, inst: &Inst<Value>) -> Option<Inst<Value>> {
        use BinaryOp::*;
        match *inst {
            Inst::Compare { condition, ty, dst, lhs, rhs } if ty.is_integer() => {
                let holds = self.of(lhs).decides(condition, self.of(rhs))?;
                Some(Inst::Copy { ty: Type::I32, dst, src: Imm(holds.into()) })
            }
            Inst::Binary { op, ty, dst, lhs, rhs, .. } if self.of(lhs).low >= 0 => {
                let (most, other) = (self.of(lhs).high, self.of(rhs));
                let unsigned = |op| Inst::Binary { op, ty, checked: false, dst, lhs, rhs };
                let unchanged = Inst::Copy { ty, dst, src: lhs };
                match (op, rhs) {
                    (SRem | URem, _) if most < other.low => Some(unchanged),
                    (And, Imm(mask))
                        if most.checked_shr(mask.trailing_ones()).is_none_or(|it| it == 0) =>
                    {
                        Some(unchanged)
                    }
                    (SDiv, _) if other.low > 0 => Some(unsigned(UDiv)),
                    (SRem, _) if other.low > 0 => Some(unsigned(URem)),
                    _ => None,
                }
            }
            Inst::Convert {
                op: op @ (Conversion::SignExtend | Conversion::ZeroExtend),
                from,
                to,
                dst,
                src,
            } => {
                let &Inst::Convert { op: Conversion::Truncate, from: original, src, .. } =
                    self.definition(body, src)?
                else {
                    return None;
                };
                let whole = self.of(src);
                let is_same = whole.fits(from) && (op == Conversion::SignExtend || whole.low >= 0);
                (is_same && original == to).then_some(Inst::Copy { ty: to, dst, src })
            }
            _ => None,
        }
    }
}
