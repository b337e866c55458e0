//! How many trips a loop makes before the test at its bottom ends it.

use super::counters::{Circuit, Counter, Counters};
use crate::ir::Condition::*;
use crate::ir::Operand::{Imm, Reg};
use crate::ir::{BinaryOp, Body, Condition, Conversion, Inst, Operand, Type, Value};
use crate::opt::guards::{self, Guard};
use crate::opt::ranges::Ranges;

/// A count of trips is below this, so that a product of it and an `i32` does not wrap.
const MAX_TRIPS: i128 = (1 << 32) + 2;

/// The loop goes on while the next value of a counter stands in some relation to an invariant.
#[derive(Clone, Copy)]
pub(super) struct BottomTest {
    pub(super) phi: Value,
    pub(super) counter: Counter,
    pub(super) step: i64,
    pub(super) ty: Type,
    pub(super) condition: Condition,
    pub(super) limit: Operand<Value>,
}

/// At least one. Another exit may end the loop sooner.
#[derive(Clone, Copy)]
pub(super) enum Trips {
    Constant(i64),
    /// `high - low + more`, where the difference is of type `ty` and reads as unsigned.
    Difference {
        ty: Type,
        low: Operand<Value>,
        high: Operand<Value>,
        more: i64,
    },
}

impl Counters<'_> {
    pub(super) fn bottom_test(&self, body: &Body<Value>, circuit: Circuit) -> Option<BottomTest> {
        let guard = Guard::on_edge(body, circuit.latch, circuit.header)?;
        self.of(body, circuit).find_map(|(phi, counter)| {
            let Guard { condition, ty, rhs: limit, .. } = guard.about(Reg(counter.next))?;
            let Imm(step) = counter.step else { return None };
            let is_usable = ty.is_integer() && step != 0 && self.is_invariant(circuit, limit);
            is_usable.then_some(BottomTest { phi, counter, step, ty, condition, limit })
        })
    }

    /// Whether a branch before the loop has found that `low condition high`, perhaps before both
    /// were extended.
    fn is_guarded(
        &self,
        body: &Body<Value>,
        circuit: Circuit,
        condition: Condition,
        [low, high]: [Operand<Value>; 2],
    ) -> bool {
        let is_same =
            |tested: Operand<Value>, operand: Operand<Value>| match self.definition(operand) {
                _ if tested == operand => tested.reg().is_some() || !matches!(tested, Imm(..0)),
                Inst::Convert { op, src, .. } => src == tested && condition.widening() == Some(op),
                _ => false,
            };
        let guards = guards::before(body, self.analyses, circuit.preheader, circuit.header);
        let mut guards = guards.flat_map(|guard| [guard, guard.swapped()]);
        guards.any(|it| it.condition == condition && is_same(it.lhs, low) && is_same(it.rhs, high))
    }
}

impl BottomTest {
    /// Whether the test ends the loop as the counter moves on, and if so, with the limit included.
    pub(super) fn includes_limit(self) -> Option<bool> {
        match (self.condition, self.step > 0) {
            (SLt | ULt, true) | (SGt | UGt, false) => Some(false),
            (SLe | ULe, true) | (SGe | UGe, false) => Some(true),
            (Ne, _) if self.step.unsigned_abs() == 1 => Some(false),
            _ => None,
        }
    }

    pub(super) fn constant_trips(self) -> Option<i64> {
        let (Imm(start), Imm(limit)) = (self.counter.start, self.limit) else { return None };
        let is_unsigned = self.condition.widening() == Some(Conversion::ZeroExtend);
        let read = |it: i64| if is_unsigned { self.ty.unsigned(it).into() } else { i128::from(it) };
        let (step, distance) = (i128::from(self.step), read(limit) - read(start));
        let is_exact = self.condition == Ne && distance % step == 0;
        let included = if is_exact { false } else { self.includes_limit()? };
        let span = distance * step.signum() + i128::from(included);
        let trips = (span + step.abs() - 1) / step.abs();
        let end = read(start) + trips * step;
        let is_valid =
            (1..MAX_TRIPS).contains(&trips) && read(self.ty.normalize(end as i64)) == end;
        is_valid.then_some(trips as i64)
    }

    pub(super) fn trips(
        self,
        body: &Body<Value>,
        counters: &Counters,
        ranges: &Ranges,
    ) -> Option<Trips> {
        if let Some(trips) = self.constant_trips() {
            return Some(Trips::Constant(trips));
        }
        let included = self.includes_limit().filter(|_| self.step.unsigned_abs() == 1)?;
        let (ty, ends) = (self.ty, [self.counter.start, self.limit]);
        let [low, high] = if self.step > 0 { ends } else { [ends[1], ends[0]] };
        let (from, to) = (ranges.of(low), ranges.of(high));
        let is_unsigned = self.condition.widening() == Some(Conversion::ZeroExtend);
        let is_natural = from.low >= 0 && to.low >= 0;
        let upward = if self.step > 0 { self.condition } else { self.condition.swapped() };
        let is_ordered = match self.condition {
            // Equal ends of 64 bits would make a loop that no one sees the end of.
            Ne => from.high < to.low || (ty == Type::I64 && from.high == to.low),
            _ => {
                let by_range = if included { from.high <= to.low } else { from.high < to.low };
                (by_range && (is_natural || !is_unsigned))
                    || counters.is_guarded(body, self.counter.circuit, upward, [low, high])
            }
        };
        let is_short = i128::from(to.high) - i128::from(from.low) < MAX_TRIPS - 1
            && (ty != Type::I64 || is_natural || !is_unsigned);
        // A limit that is included must not be the last value of its type.
        let bound = ranges.of(self.limit);
        let can_pass = match (is_unsigned, self.step > 0) {
            (true, _) => bound.low > 0,
            (false, true) => bound.high < (ty.unsigned(-1) >> 1) as i64,
            (false, false) => bound.low > !((ty.unsigned(-1) >> 1) as i64),
        };
        (is_ordered && is_short && (can_pass || !included)).then_some(Trips::Difference {
            ty,
            low,
            high,
            more: included.into(),
        })
    }
}

impl Trips {
    /// Appends the code for the count times `factor`, as an `i64`.
    pub(super) fn times(self, body: &mut Body<Value>, factor: i64) -> Operand<Value> {
        let count = match self {
            Trips::Constant(count) => Imm(count),
            Trips::Difference { ty, low, high, more } => {
                let difference = body.binary(BinaryOp::Sub, ty, high, low);
                let wide = body.convert(Conversion::ZeroExtend, ty, Type::I64, difference);
                body.binary(BinaryOp::Add, Type::I64, wide, Imm(more))
            }
        };
        body.scale(count, factor)
    }
}
