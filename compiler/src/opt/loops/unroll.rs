//! Unrolls loops of one block: completely, if their few trips can be counted by running them on
//! constants, and in part, if they are short and a factor divides their trips.

use super::counters::Counters;
use crate::analysis::Analyses;
use crate::entity::List;
use crate::hash::FastMap;
use crate::ir::{Block, Body, Inst, Operand, Terminator, Value};
use crate::opt::fold;
use crate::opt::jumps::only_target;

const MAX_TRIPS: usize = 16;
/// The most instructions that a loop may become, not counting those that fold.
const MAX_UNROLLED_SIZE: usize = 160;

/// The most instructions that a loop may become by unrolling it in part, and the factors to try.
const MAX_PARTIAL_SIZE: usize = 40;
const FACTORS: [usize; 3] = [4, 3, 2];

/// What each value of the loop is in the trip at hand.
type Trip = FastMap<Value, Operand<Value>>;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let cfg = &analyses.of(body).cfg;
    let mut changed = false;
    for block in body.blocks.keys() {
        let entry = match *cfg.predecessors(block) {
            [entry, latch] | [latch, entry] if latch == block => entry,
            _ => continue,
        };
        if let Some((trips, exit)) = count_trips(body, block, entry) {
            unroll(body, block, start_trip(body, block, entry, &Trip::default()), trips);
            (body.blocks[block].terminator, changed) = (Terminator::Jump(exit), true);
        }
    }
    if changed {
        body.prune(&analyses.of(body).cfg);
    }
    changed
}

pub(crate) fn in_part(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let mut changed = false;
    for &circuit in counters.circuits.iter().filter(|it| it.header == it.latch) {
        let test = counters.bottom_test(body, circuit);
        let Some(trips) = test.and_then(|test| test.constant_trips()) else { continue };
        let insts = body.block_insts(circuit.header).iter();
        let size = insts.map(|inst| match inst {
            Inst::Nop | Inst::Phi { .. } => 0,
            Inst::Call { .. } | Inst::MemCopy { .. } | Inst::MemFill { .. } => MAX_PARTIAL_SIZE,
            _ => 1,
        });
        let size: usize = size.sum();
        let fits = |&factor: &usize| {
            (trips as usize).is_multiple_of(factor) && size * factor <= MAX_PARTIAL_SIZE
        };
        if let Some(factor) = FACTORS.into_iter().find(fits) {
            repeat(body, circuit.header, factor);
            changed = true;
        }
    }
    changed
}

/// Does the work of `factor` trips in one. The phis get new names, since the last trip keeps the old.
fn repeat(body: &mut Body<Value>, block: Block, factor: usize) {
    let (mut first, mut phis) = (Trip::default(), Vec::new());
    for index in body.phi_range(block) {
        if let Inst::Phi { ty, dst: old, incoming } = body.insts[index] {
            let dst = body.regs.push(ty);
            first.insert(old, Operand::Reg(dst));
            phis.push(Inst::Phi { ty, dst, incoming });
        }
    }
    let start = body.insts.len();
    body.insts.extend(phis);
    unroll(body, block, first, factor);
    body.blocks[block].insts = List::since(start, &body.insts);
}

fn substitute(trip: &Trip, operand: &mut Operand<Value>) {
    *operand = operand.reg().and_then(|value| trip.get(&value)).copied().unwrap_or(*operand);
}

/// The values of the phis when control comes from the block `from`, after the trip `before`.
fn start_trip(body: &Body<Value>, block: Block, from: Block, before: &Trip) -> Trip {
    let phis = body.insts[body.phi_range(block)].iter().filter_map(|inst| {
        let Inst::Phi { dst, incoming, .. } = *inst else { return None };
        let mut value = body.pools.incoming_from(incoming, from)?;
        substitute(before, &mut value);
        Some((dst, value))
    });
    phis.collect()
}

fn count_trips(body: &Body<Value>, block: Block, entry: Block) -> Option<(usize, Block)> {
    let (mut trip, mut size) = (start_trip(body, block, entry, &Trip::default()), 0);
    for trips in 1..=MAX_TRIPS {
        // A register stands for another value in each trip, so only constants can be carried along.
        trip.retain(|_, value| value.reg().is_none());
        for &(mut inst) in
            &body.insts[body.phi_range(block).end..body.blocks[block].insts.range().end]
        {
            if fold::is_pure(&inst) {
                inst.visit_operands_mut(&mut Default::default(), |it| substitute(&trip, it));
            }
            match inst.result().zip(fold::value(&inst).filter(|value| value.reg().is_none())) {
                Some((result, constant)) => _ = trip.insert(result, constant),
                None => size += usize::from(inst != Inst::Nop),
            }
        }
        let mut terminator = body.blocks[block].terminator;
        terminator.visit_operands_mut(|operand| substitute(&trip, operand));
        let next = only_target(&terminator, &body.pools).filter(|_| size <= MAX_UNROLLED_SIZE)?;
        if next != block {
            return Some((trips, next));
        }
        trip = start_trip(body, block, block, &trip);
    }
    None
}

/// The last trip keeps the names, which the code after the loop uses.
fn unroll(body: &mut Body<Value>, block: Block, mut trip: Trip, trips: usize) {
    let (old, start) = (body.blocks[block].insts.range(), body.insts.len());
    for _ in 1..trips {
        for index in body.phi_range(block).end..old.end {
            let mut inst = body.pools.duplicate(body.insts[index]);
            inst.visit_operands_mut(&mut body.pools, |operand| substitute(&trip, operand));
            if let Some(result) = inst.result_mut() {
                let new = body.regs.push(body.regs[*result]);
                trip.insert(std::mem::replace(result, new), Operand::Reg(new));
            }
            body.insts.push(inst);
            body.locate_copies(body.insts.len() - 1, [index]);
        }
        trip = start_trip(body, block, block, &trip);
    }
    for index in old {
        body.insts.push(match body.insts[index] {
            Inst::Phi { ty, dst, .. } => Inst::Copy { ty, dst, src: trip[&dst] },
            inst => inst,
        });
        body.locate_copies(body.insts.len() - 1, [index]);
    }
    body.blocks[block].insts = List::since(start, &body.insts);
}
