//! Counts in 64 bits where a 32-bit counter is extended in its loop, as an array index is.
//!
//! Overflow wraps, so it has to be ruled out: the branches on the way into the header must keep the
//! counter at least a step away from the end of its type.

use super::counters::{Additions, Counter, Counters};
use crate::analysis::Analyses;
use crate::hash::FastMap;
use crate::ir::Condition::*;
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::{Imm, Reg};
use crate::ir::Type::{I32, I64};
use crate::ir::{BinaryOp, Block, Body, Condition, Conversion, Inst, Operand, Terminator, Value};
use crate::opt::guards;

/// The least and the most that an `i32` can be after an extension.
#[derive(Clone, Copy)]
struct Bounds {
    low: i64,
    high: i64,
}

impl Bounds {
    /// What the operand alone tells.
    fn of(extension: Conversion, operand: Operand<Value>) -> Bounds {
        match (operand, extension) {
            (Imm(value), SignExtend) => Bounds { low: value, high: value },
            (Imm(value), _) => Bounds::of(SignExtend, Imm(I32.unsigned(value) as i64)),
            (_, SignExtend) => Bounds { low: i32::MIN.into(), high: i32::MAX.into() },
            _ => Bounds { low: 0, high: u32::MAX.into() },
        }
    }

    fn can_add(self, extension: Conversion, constant: i64) -> bool {
        let all = Bounds::of(extension, Reg(Value(0)));
        all.low <= self.low + constant && self.high + constant <= all.high
    }

    /// Whether the `wanted` extension of the value plus a constant is that sum of its `own` one.
    fn serves(self, own: Conversion, wanted: Conversion, constant: i64) -> bool {
        self.can_add(own, constant) && self.can_add(wanted, constant)
    }

    /// Takes in that the value stands in the relation `condition` to `other`.
    fn restrict(&mut self, extension: Conversion, condition: Condition, other: Operand<Value>) {
        let other = Bounds::of(extension, other);
        match condition {
            _ if condition.widening() != Some(extension) => {}
            SLt | ULt => self.high = self.high.min(other.high - 1),
            SLe | ULe => self.high = self.high.min(other.high),
            SGt | UGt => self.low = self.low.max(other.low + 1),
            _ => self.low = self.low.max(other.low),
        }
    }
}

/// A counter that never wraps, and the phi and the sum that take the place of its own.
#[derive(Clone, Copy)]
struct Wide {
    counter: Counter,
    extension: Conversion,
    bounds: Bounds,
    phi: Value,
    next: Value,
}

struct Widener<'a> {
    counters: Counters<'a>,
    /// By the narrow phis.
    wide: FastMap<Value, Wide>,
    added: Additions,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let wide = FastMap::default();
    let mut widener = Widener { counters, wide, added: Vec::new() };
    for value in body.regs.keys() {
        if let Inst::Convert { op: op @ (SignExtend | ZeroExtend), from: I32, src, .. } =
            widener.counters.definition(Reg(value))
        {
            let block = widener.counters.home(value);
            // Both extensions are the same for a counter that is not negative.
            let other = if op == SignExtend { ZeroExtend } else { SignExtend };
            widener
                .consider(body, block, op, op, src)
                .or_else(|| widener.consider(body, block, op, other, src));
        }
    }
    if widener.added.is_empty() {
        return false;
    }
    body.blocks.keys().for_each(|block| widener.widen_test(body, block));
    let mut truncations = Vec::new();
    body.rewrite(|body, _, inst| widener.rewrite(body, inst, &mut truncations));
    // An inner loop may start or end at the counter of an outer one.
    let direct = |&(block, inst): &_| (block, widener.without_extension(inst).unwrap_or(inst));
    body.insert(&widener.added.iter().map(direct).collect::<Additions>());
    true
}

impl Widener<'_> {
    /// Widens the counter that `block` extends, if it can.
    fn consider(
        &mut self,
        body: &mut Body<Value>,
        block: Block,
        wanted: Conversion,
        extension: Conversion,
        src: Operand<Value>,
    ) -> Option<()> {
        let (narrow, offset) =
            self.counters.split(src).filter(|it| !self.wide.contains_key(&it.0))?;
        let counter @ Counter { circuit, step: Imm(step), .. } = self.counters.counter(narrow)?
        else {
            return None;
        };
        self.counters.split(Reg(counter.next)).filter(|&sum| sum == (narrow, step))?;
        let first = self.bounds(body, extension, counter.start, circuit.preheader, circuit.header);
        let later = self.bounds(body, extension, Reg(counter.next), circuit.latch, circuit.header);
        // Until it wraps, it only moves away from where it started.
        let bounds = match step > 0 {
            true => Bounds { high: first.high.max(later.high), ..first },
            false => Bounds { low: first.low.min(later.low), ..first },
        };
        let is_inside = self.counters.analyses.loops.contains(circuit.id, block);
        if !(is_inside
            && bounds.can_add(extension, step)
            && bounds.serves(extension, wanted, offset))
        {
            return None;
        }
        let extend = |body: &mut Body<Value>| body.convert(extension, I32, I64, counter.start);
        let start = circuit.before_loop(body, &mut self.added, extend);
        let (phi, next) = (body.regs.push(I64), body.regs.push(I64));
        self.added.push(circuit.phi(body, phi, start, next));
        self.wide.insert(narrow, Wide { counter, extension, bounds, phi, next });
        Some(())
    }

    /// What the branches on the way to the edge between two blocks tell about `value`.
    fn bounds(
        &self,
        body: &Body<Value>,
        extension: Conversion,
        value: Operand<Value>,
        from: Block,
        to: Block,
    ) -> Bounds {
        let mut bounds = Bounds::of(extension, value);
        let guards = guards::before(body, self.counters.analyses, from, to);
        for guard in guards.filter(|guard| guard.ty == I32).filter_map(|guard| guard.about(value)) {
            bounds.restrict(extension, guard.condition, guard.rhs);
        }
        bounds
    }

    /// The wide counter that a value is the phi or the sum of, and the wide form of that value.
    fn counterpart(&self, operand: Operand<Value>) -> Option<(Wide, Value)> {
        let narrow = self.counters.split(operand)?.0;
        let wide = *self.wide.get(&narrow)?;
        match operand.reg()? {
            value if value == narrow => Some((wide, wide.phi)),
            value => (value == wide.counter.next).then_some((wide, wide.next)),
        }
    }

    /// Has a branch test the wide counter, so that the narrow one is not needed beside it.
    fn widen_test(&mut self, body: &mut Body<Value>, block: Block) {
        let mut terminator = body.blocks[block].terminator;
        let Terminator::Branch { condition, ty, lhs, rhs, .. } = &mut terminator else { return };
        let (counted, limit) =
            if self.counterpart(*lhs).is_some() { (lhs, rhs) } else { (rhs, lhs) };
        let Some((wide, value)) = self.counterpart(*counted) else { return };
        let circuit = wide.counter.circuit;
        if condition.widening().is_none_or(|needed| needed == wide.extension)
            && self.counters.analyses.loops.contains(circuit.id, block)
            && self.counters.is_invariant(circuit, *limit)
        {
            let extend = |body: &mut Body<Value>| body.convert(wide.extension, I32, I64, *limit);
            *limit = circuit.before_loop(body, &mut self.added, extend);
            (*counted, *ty) = (Reg(value), I64);
            body.blocks[block].terminator = terminator;
        }
    }

    /// A narrow phi becomes a truncation, which has to wait until the block's phis are past.
    fn rewrite(
        &self,
        body: &mut Body<Value>,
        inst: Option<Inst<Value>>,
        waiting: &mut Vec<Inst<Value>>,
    ) {
        let truncate =
            |dst, src| Inst::Convert { op: Truncate, from: I64, to: I32, dst, src: Reg(src) };
        let result = inst.and_then(|inst| inst.result());
        let replaced = result.and_then(|dst| Some((dst, self.counterpart(Reg(dst))?)));
        if let Some(phi @ Inst::Phi { .. }) = inst {
            return match replaced {
                Some((dst, (_, wide))) => waiting.push(truncate(dst, wide)),
                None => body.insts.push(phi),
            };
        }
        body.insts.append(waiting);
        match replaced {
            Some((dst, (Wide { counter, phi, next, .. }, _))) => {
                body.insts.extend([sum(next, phi, counter.step), truncate(dst, next)]);
            }
            None => {
                body.insts.extend(inst.map(|inst| self.without_extension(inst).unwrap_or(inst)))
            }
        }
    }

    fn without_extension(&self, inst: Inst<Value>) -> Option<Inst<Value>> {
        let Inst::Convert { op, from: I32, dst, src, .. } = inst else { return None };
        let (narrow, offset) = self.counters.split(src)?;
        let wide = *self.wide.get(&narrow)?;
        (matches!(op, SignExtend | ZeroExtend) && wide.bounds.serves(wide.extension, op, offset))
            .then(|| sum(dst, wide.phi, Imm(offset)))
    }
}

fn sum(dst: Value, lhs: Value, rhs: Operand<Value>) -> Inst<Value> {
    Inst::Binary { op: BinaryOp::Add, ty: I64, checked: false, dst, lhs: Reg(lhs), rhs }
}
