//! Computes 32-bit indices such as `row * width + column` in 64 bits, where a check before their loop
//! shows that they do not wrap in it.
//!
//! Overflow wraps, so an extension hides from the other passes that an address grows evenly. An index
//! is linear in the trip, though: if its first and last values are small, so are all between. The loop
//! is kept as it was for the case that they are not, unless the check can be made at once.

use super::counters::{Additions, Circuit, Counters};
use super::linear::Linear;
use super::members::Members;
use super::trips::BottomTest;
use super::versions::Versions;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::BinaryOp::{Add, Mul, Or, Sub};
use crate::ir::Conversion::{SignExtend, ZeroExtend};
use crate::ir::Operand::{Imm, Reg};
use crate::ir::Type::{I32, I64};
use crate::ir::{Block, Body, Condition, Inst, Operand, Value};
use crate::opt::guards::Guard;

const MAX_LOOP_SIZE: usize = 96;
/// How many instructions a trip must be spared for a copy of the loop to pay.
const MIN_SAVING: u32 = 2;
/// A value is *small* from minus this to just below it. Two small values add up without wrapping.
const SMALL: i64 = 1 << 30;

/// The extension, at `position` of the instructions, of `base + offset`.
#[derive(Clone, Copy)]
struct Index {
    position: usize,
    dst: Value,
    base: Value,
    offset: i64,
}

/// What the code before a loop has computed.
struct Setup {
    /// Each base, with its extension in the first trip and that of its step.
    bases: Vec<(Value, Operand<Value>, Operand<Value>)>,
    /// The number of trips, if the counter moves by one.
    trips: Option<Operand<Value>>,
    /// Below twice [`SMALL`], as an unsigned number, if nothing wraps.
    evidence: Operand<Value>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let (linear, members) = (counters.linear_values(body), Members::new(counters.analyses));
    let (mut versions, mut added, mut inside) = (Versions::default(), Additions::new(), Vec::new());
    let end_of_layout = Block(body.blocks.len() as u32);
    for &circuit in &counters.circuits {
        let is_innermost = counters.analyses.loops.last_inside(circuit.id) == circuit.id;
        let size = members.size_within(body, circuit.id, MAX_LOOP_SIZE).filter(|_| is_innermost);
        let Some((size, test)) = size.zip(counters.bottom_test(body, circuit)) else { continue };
        // A loop with another exit is a search, which often ends too soon to repay a check.
        let is_search = members.exits(circuit.id).nth(1).is_some();
        let blocks = members.blocks(circuit.id);
        let (indices, saving) = find_indices(body, &counters, &linear, test, blocks);
        let mut code = Additions::new();
        let prepare = |body: &mut Body<Value>| Setup::new(body, &counters, test, &indices);
        let Some(setup) =
            (saving > 0).then(|| circuit.before_loop(body, &mut code, prepare)).flatten()
        else {
            continue;
        };
        let guard =
            Guard { condition: Condition::ULt, ty: I64, lhs: setup.evidence, rhs: Imm(2 * SMALL) };
        let preheader = match setup.evidence {
            Imm(known) if (0..2 * SMALL).contains(&known) => circuit.preheader,
            Reg(_) if saving >= MIN_SAVING && !is_search && versions.has_room_for(size) => {
                versions.split(body, circuit.preheader, blocks, guard, end_of_layout)
            }
            _ => continue,
        };
        added.append(&mut code);
        let trip = setup.count(body, Circuit { preheader, ..circuit }, &mut added);
        indices.iter().for_each(|index| setup.replace(body, &counters, index, trip, &mut inside));
    }
    let changed = !inside.is_empty() || !added.is_empty();
    body.insert_before(&mut inside);
    body.insert(&added);
    versions.finish(body, analyses) | changed
}

/// Also estimates what a trip would be spared, beyond what widening its counter does.
fn find_indices(
    body: &Body<Value>,
    counters: &Counters,
    linear: &Table<Value, Option<Linear>>,
    test: BottomTest,
    blocks: &[Block],
) -> (Vec<Index>, u32) {
    let (mut indices, mut saving) = (Vec::new(), 0);
    // Widening cannot rule out that such a counter passes the end of its type.
    let may_pass = test.limit.reg().is_some()
        && (test.includes_limit() == Some(true) || test.step.unsigned_abs() > 1);
    for position in blocks.iter().flat_map(|&block| body.blocks[block].insts.range()) {
        let Inst::Convert { op: SignExtend, from: I32, dst, src, .. } = body.insts[position] else {
            continue;
        };
        let Some((base, offset)) = counters.split(src) else { continue };
        let own = linear[base].filter(|it| it.circuit.id == test.counter.circuit.id);
        if let Some(own) = own.filter(|_| (-SMALL..SMALL).contains(&offset)) {
            indices.push(Index { position, dst, base, offset });
            if own.operations > 0 || base != test.phi || may_pass {
                saving += 1 + own.operations + u32::from(offset != 0);
            }
        }
    }
    (indices, saving)
}

impl Setup {
    /// Appends the code.
    fn new(
        body: &mut Body<Value>,
        counters: &Counters,
        test: BottomTest,
        indices: &[Index],
    ) -> Option<Setup> {
        let is_signed = test.condition.widening() != Some(ZeroExtend);
        let included = test.includes_limit()?;
        (test.ty == I32 && is_signed && (-SMALL..SMALL).contains(&test.step)).then_some(())?;
        let extend = |body: &mut Body<Value>, value| body.convert(SignExtend, I32, I64, value);
        let [start, limit] = [test.counter.start, test.limit].map(|it| extend(body, it));
        let [low, high] = if test.step > 0 { [start, limit] } else { [limit, start] };
        let distance = body.binary(Sub, I64, high, low);
        // No later trip has a number above this, and it is the last one if the step is one.
        let last = body.binary(Add, I64, distance, Imm(i64::from(included) - 1));
        let mut evidence = last;
        let mut require_small = |body: &mut Body<Value>, value| {
            let raised = body.binary(Add, I64, value, Imm(SMALL));
            evidence = body.binary(Or, I64, evidence, raised);
        };
        require_small(body, limit);
        let mut bases: Vec<(Value, _, _)> = Vec::new();
        for &Index { base, .. } in indices {
            if bases.iter().all(|it| it.0 != base) {
                let (first, step) = counters.progression(body, test.counter.circuit, Reg(base));
                let (first, step) = (extend(body, first), extend(body, step));
                let travel = body.binary(Mul, I64, last, step);
                let end = body.binary(Add, I64, first, travel);
                [first, end].into_iter().for_each(|it| require_small(body, it));
                bases.push((base, first, step));
            }
        }
        let trips = (test.step.unsigned_abs() == 1).then(|| {
            // In this form, it shows that it is neither negative nor huge.
            let [start, limit] = [test.counter.start, test.limit];
            let [low, high] = if test.step > 0 { [start, limit] } else { [limit, start] };
            let distance = body.binary(Sub, I32, high, low);
            let count = body.binary(Add, I32, distance, Imm(included.into()));
            body.convert(ZeroExtend, I32, I64, count)
        });
        Some(Setup { bases, trips, evidence })
    }

    /// Adds a counter of the trips from zero, and has the loop's test use it if it can.
    fn count(&self, body: &mut Body<Value>, circuit: Circuit, added: &mut Additions) -> Value {
        let (phi, next) = (body.regs.push(I64), body.regs.push(I64));
        let advance = Inst::Binary {
            op: Add,
            ty: I64,
            checked: false,
            dst: next,
            lhs: Reg(phi),
            rhs: Imm(1),
        };
        added.extend([circuit.phi(body, phi, Imm(0), next), (circuit.latch, advance)]);
        if let Some(trips) = self.trips {
            circuit.repeat_while(
                body,
                Guard { condition: Condition::Ne, ty: I64, lhs: Reg(next), rhs: trips },
            );
        }
        phi
    }

    fn replace(
        &self,
        body: &mut Body<Value>,
        counters: &Counters,
        index: &Index,
        trip: Value,
        inside: &mut Vec<(Block, usize, Inst<Value>)>,
    ) {
        let Some(&(_, first, step)) = self.bases.iter().find(|it| it.0 == index.base) else {
            return;
        };
        let block = counters.home(index.dst);
        let src = body.before(block, index.position, inside, |body| {
            let travel = body.binary(Mul, I64, Reg(trip), step);
            let base = body.binary(Add, I64, travel, first);
            body.binary(Add, I64, base, Imm(index.offset))
        });
        body.insts[index.position] = Inst::Copy { ty: I64, dst: index.dst, src };
    }
}
