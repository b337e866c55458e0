//! What the allocator knows about each value before it decides: which virtual registers are one
//! value, what memory would cost it, and which registers it wants or must avoid.

use super::occupancy::Occupancy;
use super::ranges::LiveRanges;
use crate::backend::flow::Flow;
use crate::backend::mir::{Code, MInst, Role, Source};
use crate::backend::{PReg, RegSet};
use crate::entity::{Entity, Table};
use crate::ir::VReg;
use crate::target::Target;

/// Coalescing may copy this many ranges for each instruction, which keeps it linear.
const MERGE_BUDGET: usize = 64;
/// What a result in the register of its first input saves, compared with a move that goes away.
const TWO_ADDRESS_GAIN: f32 = 0.5;

/// The most ranges and instructions of a value that is joined with another for that gain.
const MAX_JOINED_RANGES: usize = 8;
const MAX_JOINED_LENGTH: usize = 12;

/// A register in which a value would save a move.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    Fixed(PReg),
    /// The one that another value gets.
    Like(VReg),
}

#[derive(Clone, Copy)]
struct Hint {
    preference: Preference,
    gain: f32,
    next: Option<u32>,
}

/// Costs are in executions of a load or store for each call of the function.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) read_cost: f32,
    pub(super) write_cost: f32,
    /// How often a call happens while it is live.
    pub(super) call_cost: f32,
    pub(super) crosses_call: bool,
    /// The registers that it cannot have, calls apart.
    pub(super) forbidden: RegSet,
    /// Its only definition, if that gives the same result anywhere.
    pub(super) constant: Option<u32>,
    writes: u32,
    hints: Option<u32>,
}

#[derive(Default)]
pub(super) struct Values {
    /// The register that stands for each one's value. Facts and ranges are kept for those alone.
    pub(super) leaders: Table<VReg, VReg>,
    pub(super) facts: Table<VReg, Facts>,
    hints: Vec<Hint>,
    moves: Vec<(f32, VReg, VReg)>,
    /// By instruction.
    clobbers: Occupancy,
    /// The number of calls before each instruction, and the sum of their frequencies.
    calls_before: Vec<(u32, f64)>,
}

impl Values {
    pub(super) fn compute(
        &mut self,
        target: Target,
        code: &Code,
        flow: &Flow,
        ranges: &mut LiveRanges,
        regs: usize,
    ) {
        self.facts.reset(regs, Facts::default());
        self.hints.clear();
        self.survey(target, code, flow);
        self.coalesce(ranges, code.insts.len() * MERGE_BUDGET);
        if target.machine().two_address {
            self.join_two_address(target, code, flow, ranges);
        }
        self.leaders.keys().for_each(|reg| self.leaders[reg] = find(&mut self.leaders, reg));
        for (index, inst) in code.insts.iter().enumerate() {
            self.weigh(target, code, inst, flow.frequency(flow.block_of(index)));
        }
        for (value, facts) in self.facts.values_mut().iter_mut().enumerate() {
            for range in ranges.of(VReg::new(value)) {
                let crossed = range.crossed();
                let (first, last) =
                    (self.calls_before[crossed.start], self.calls_before[crossed.end]);
                facts.crosses_call |= last.0 > first.0;
                facts.call_cost += (last.1 - first.1) as f32;
                facts.forbidden |= self.clobbers.query(crossed);
            }
        }
    }

    /// Each preference of `value`, with what it would save.
    pub(super) fn hints(&self, value: VReg) -> impl Iterator<Item = (Preference, f32)> {
        let hint = |index: Option<u32>| index.map(|index| self.hints[index as usize]);
        std::iter::successors(hint(self.facts[value].hints), move |last| hint(last.next))
            .map(|hint| (hint.preference, hint.gain))
    }

    /// Finds the moves, constants, calls and other clobbers.
    fn survey(&mut self, target: Target, code: &Code, flow: &Flow) {
        self.moves.clear();
        self.clobbers.reset(code.insts.len());
        self.calls_before.clear();
        let mut calls = (0, 0.0);
        for (index, inst) in code.insts.iter().enumerate() {
            let frequency = flow.frequency(flow.block_of(index));
            self.calls_before.push(calls);
            match (*inst, inst.clobbers(target)) {
                (MInst::Move { dst, src, .. }, _) => {
                    if code.kept_apart.binary_search(&(dst, src)).is_err() {
                        self.moves.push((frequency, dst, src));
                    }
                }
                (MInst::Call { .. }, _) => calls = (calls.0 + 1, calls.1 + f64::from(frequency)),
                (_, RegSet::EMPTY) => {}
                (_, clobbers) => self.clobbers.insert(index..index + 1, clobbers),
            }
            inst.visit(target, &code.ties, |reg, role, _| {
                if role == Role::Def {
                    let facts = &mut self.facts[reg];
                    facts.writes += 1;
                    facts.constant =
                        (facts.writes == 1 && inst.is_constant()).then_some(index as u32);
                }
            });
        }
        self.calls_before.push(calls);
    }

    /// Makes one value of the two sides of a move wherever their ranges allow, hottest moves first.
    fn coalesce(&mut self, ranges: &mut LiveRanges, mut budget: usize) {
        self.leaders.clear();
        self.facts.keys().for_each(|reg| _ = self.leaders.push(reg));
        self.moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, dst, src) in &self.moves {
            let (into, from) = (find(&mut self.leaders, dst), find(&mut self.leaders, src));
            let cost = ranges.of(into).len() + ranges.of(from).len();
            let constant = self.facts[into].constant.or(self.facts[from].constant).is_some();
            if into != from && !constant && cost <= budget {
                budget -= cost;
                if ranges.merge(into, from) {
                    self.leaders[from] = into;
                }
            }
        }
    }

    /// Makes one value of an operation's result and an input that dies there, if both are short.
    /// A hint would come too late for those: each chooses before it knows of the other.
    fn join_two_address(
        &mut self,
        target: Target,
        code: &Code,
        flow: &Flow,
        ranges: &mut LiveRanges,
    ) {
        for (index, inst) in code.insts.iter().enumerate() {
            let Some((dst, inputs)) = replaceable_inputs(inst) else { continue };
            let block = flow.insts(flow.block_of(index));
            let is_short = |ranges: &LiveRanges, value: VReg| {
                ranges.of(value).len() <= MAX_JOINED_RANGES
                    && ranges.hull(value).is_some_and(|life| {
                        let (start, end) = (life.start as usize / 2, life.end as usize / 2);
                        block.start <= start && end < block.end && end - start <= MAX_JOINED_LENGTH
                    })
            };
            let result = find(&mut self.leaders, dst);
            if !inst.clobbers(target).is_empty() || !is_short(ranges, result) {
                continue;
            }
            for input in inputs.into_iter().flatten() {
                let input = find(&mut self.leaders, input);
                if input == result {
                    break;
                }
                if self.facts[input].constant.is_none()
                    && is_short(ranges, input)
                    && ranges.merge(result, input)
                {
                    self.leaders[input] = result;
                    break;
                }
            }
        }
    }

    fn weigh(&mut self, target: Target, code: &Code, inst: &MInst<VReg>, frequency: f32) {
        let (alike, gain) = match *inst {
            MInst::Move { dst, src, .. } if self.leaders[dst] == self.leaders[src] => return,
            MInst::Move { dst, src, .. } => (Some((dst, [Some(src), None])), frequency),
            _ => (replaceable_inputs(inst), frequency * TWO_ADDRESS_GAIN),
        };
        if let Some((dst, inputs)) = alike {
            for src in inputs.into_iter().flatten() {
                let (dst, src) = (self.leaders[dst], self.leaders[src]);
                if dst != src {
                    self.prefer(dst, Preference::Like(src), gain);
                    self.prefer(src, Preference::Like(dst), gain);
                }
            }
        }
        let clobbers = inst.clobbers(target);
        inst.visit(target, &code.ties, |reg, role, fixed| {
            let value = self.leaders[reg];
            let facts = &mut self.facts[value];
            match role {
                Role::Use => facts.read_cost += frequency,
                Role::Def => facts.write_cost += frequency,
            }
            match fixed {
                Some(fixed) => self.prefer(value, Preference::Fixed(fixed), frequency),
                None => facts.forbidden |= clobbers,
            }
        });
    }

    fn prefer(&mut self, value: VReg, preference: Preference, gain: f32) {
        let next = self.facts[value].hints.replace(self.hints.len() as u32);
        self.hints.push(Hint { preference, gain, next });
    }
}

/// An instruction's result, and the inputs in whose register it would save a move.
fn replaceable_inputs(inst: &MInst<VReg>) -> Option<(VReg, [Option<VReg>; 2])> {
    match *inst {
        MInst::Binary { op, dst, lhs, rhs: Source::Reg(rhs), .. } if op.commutes() => {
            Some((dst, [Some(lhs), Some(rhs)]))
        }
        MInst::Binary { dst, lhs: src, .. } | MInst::Unary { dst, src, .. } => {
            Some((dst, [Some(src), None]))
        }
        MInst::Vector { simd, dst, lhs, .. } if simd.operand_types().0 == simd.result_type() => {
            Some((dst, [Some(lhs), None]))
        }
        MInst::Select { dst, then, otherwise, .. } => Some((dst, [Some(otherwise), Some(then)])),
        _ => None,
    }
}

fn find(leaders: &mut Table<VReg, VReg>, mut reg: VReg) -> VReg {
    while leaders[reg] != reg {
        leaders[reg] = leaders[leaders[reg]];
        reg = leaders[reg];
    }
    reg
}
