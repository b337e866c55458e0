//! Has the test at the bottom of a loop use another counter, where its own serves nothing else. A test
//! of a counter's old value is made one of the new, so that the two need not be live together.

use super::counters::{Additions, Circuit, Counters};
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::Operand::{Imm, Reg};
use crate::ir::{BinaryOp, Body, Condition, Terminator, Type, Value};
use crate::opt::guards::Guard;
use crate::opt::ranges::Ranges;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let reads = body.read_counts();
    let mut replacer = Replacer { counters: &counters, reads, ranges: None, added: Vec::new() };
    let mut tests = Vec::new();
    for &circuit in &counters.circuits {
        let guard =
            replacer.of_new_value(body, circuit).or_else(|| replacer.of_other(body, circuit));
        tests.extend(guard.map(|guard| (circuit, guard)));
    }
    tests.iter().for_each(|&(circuit, guard)| circuit.repeat_while(body, guard));
    body.insert(&replacer.added);
    !tests.is_empty()
}

struct Replacer<'a> {
    counters: &'a Counters<'a>,
    reads: Table<Value, u32>,
    /// Found when they are first needed.
    ranges: Option<Ranges>,
    added: Additions,
}

impl Replacer<'_> {
    fn of_new_value(&self, body: &Body<Value>, circuit: Circuit) -> Option<Guard> {
        let guard = Guard::on_edge(body, circuit.latch, circuit.header)?;
        let counter =
            self.counters.counter(guard.lhs.reg()?).filter(|it| it.circuit.id == circuit.id)?;
        let (Condition::Ne, Imm(limit), Imm(step)) = (guard.condition, guard.rhs, counter.step)
        else {
            return None;
        };
        let rhs = Imm(guard.ty.normalize(limit.wrapping_add(step)));
        Some(Guard { lhs: Reg(counter.next), rhs, ..guard })
    }

    fn of_other(&mut self, body: &mut Body<Value>, circuit: Circuit) -> Option<Guard> {
        let counters = self.counters;
        let test = counters.bottom_test(body, circuit)?;
        // The sum reads the phi, and the phi and the test read the sum.
        (self.reads[test.phi] == 1 && self.reads[test.counter.next] == 2).then_some(())?;
        let (ty, other, step) = counters.of(body, circuit).find_map(|(phi, counter)| {
            let Imm(step) = counter.step else { return None };
            let is_needed = phi != test.phi && self.reads[phi] + self.reads[counter.next] > 2;
            // In 64 bits, such steps cannot come round to the last value before the last trip.
            let is_usable = body.regs[phi].size() == 8 && step != 0 && i32::try_from(step).is_ok();
            (is_needed && is_usable).then_some((body.regs[phi], counter, step))
        })?;
        let ranges = self.ranges.get_or_insert_with(|| Ranges::find(body, counters.analyses));
        let trips = test.trips(body, counters, ranges)?;
        let end = circuit.before_loop(body, &mut self.added, |body| {
            let op = if ty == Type::Ptr { BinaryOp::PtrAdd } else { BinaryOp::Add };
            let distance = trips.times(body, step);
            body.binary(op, ty, other.start, distance)
        });
        Some(Guard { condition: Condition::Ne, ty, lhs: Reg(other.next), rhs: end })
    }
}

impl Circuit {
    /// Replaces the test of the branch at the bottom.
    pub(super) fn repeat_while(self, body: &mut Body<Value>, guard: Guard) {
        let terminator = &mut body.blocks[self.latch].terminator;
        if let Terminator::Branch { then, otherwise, .. } = *terminator {
            let Guard { condition, ty, lhs, rhs } = guard;
            let otherwise = if then == self.header { otherwise } else { then };
            *terminator =
                Terminator::Branch { condition, ty, lhs, rhs, then: self.header, otherwise };
        }
    }
}
