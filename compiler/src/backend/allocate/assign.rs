//! Gives each value, most valuable first, the cheapest home that is left: a register, a register that
//! is saved around calls, or memory.

use super::occupancy::Occupancy;
use super::ranges::{LiveRanges, Range};
use super::values::{Facts, Preference, Values};
use super::{Backing, Residence, Subject};
use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::Table;
use crate::ir::VReg;

/// The first value's part of saving a register in the prologue and restoring it. Others will use it too.
const CALLEE_SAVE_COST: f32 = 1.0;
/// Computing a constant again, compared with a load.
const RECOMPUTE_COST: f32 = 0.5;

#[derive(Default)]
pub(super) struct Assigner {
    taken: Occupancy,
    /// Where some value would like a particular register. Others keep out if they can.
    wanted: Occupancy,
    queue: Vec<(f32, VReg)>,
    /// The registers that cost nothing more to use.
    paid: RegSet,
}

impl Facts {
    pub(super) fn spill_cost(&self) -> f32 {
        match self.constant {
            Some(_) => self.read_cost * RECOMPUTE_COST,
            None => self.read_cost + self.write_cost,
        }
    }

    /// The cost of staying in a register that calls destroy.
    fn saving_cost(&self) -> f32 {
        match self.constant {
            Some(_) => (self.call_cost + self.write_cost) * RECOMPUTE_COST,
            None => self.call_cost + self.call_cost.min(self.write_cost),
        }
    }

    pub(super) fn backing(&self, in_register: bool) -> Backing {
        match self.constant {
            Some(inst) => Backing::Constant(inst),
            None if in_register && self.call_cost < self.write_cost => Backing::SlotAtCalls,
            None => Backing::Slot,
        }
    }
}

fn positions(range: &Range) -> std::ops::Range<usize> {
    range.start as usize..range.end as usize
}

impl Assigner {
    pub(super) fn run(
        &mut self,
        subject: &Subject,
        values: &Values,
        ranges: &LiveRanges,
        homes: &mut Table<VReg, Residence>,
    ) {
        self.prepare(subject, values, ranges);
        homes.reset(subject.regs.len(), Residence::default());
        for index in 0..self.queue.len() {
            let value = self.queue[index].1;
            let home = self.choose(subject, values, value, ranges.of(value), homes);
            if let Some(reg) = home.reg {
                self.paid.insert(reg);
                for range in ranges.of(value) {
                    self.taken.insert(positions(range), RegSet::of(&[reg]));
                }
            }
            homes[value] = home;
        }
    }

    fn prepare(&mut self, subject: &Subject, values: &Values, ranges: &LiveRanges) {
        self.paid = subject.target.machine().caller_saved();
        self.taken.reset(2 * subject.code.insts.len());
        self.wanted.reset(2 * subject.code.insts.len());
        self.queue.clear();
        for (value, facts) in values.facts.iter() {
            let ranges = ranges.of(value);
            let length: u32 = ranges.iter().map(|range| range.end - range.start).sum();
            if length == 0 {
                continue;
            }
            // By cost alone, long values would crowd out short ones that are used as much. By cost
            // for each position, short cold values would leave no register whole for a long hot one.
            self.queue.push((facts.spill_cost() / (length as f32).sqrt(), value));
            let tied =
                fixed_preference(values, value).filter(|&reg| !facts.forbidden.contains(reg));
            if let (Some(reg), false) = (tied, facts.crosses_call) {
                for range in ranges {
                    self.wanted.insert(positions(range), RegSet::of(&[reg]));
                }
            }
        }
        self.queue.sort_unstable_by_key(|&(priority, value)| (!priority.to_bits(), value));
    }

    fn choose(
        &self,
        subject: &Subject,
        values: &Values,
        value: VReg,
        ranges: &[Range],
        homes: &Table<VReg, Residence>,
    ) -> Residence {
        let (facts, class) = (&values.facts[value], RegClass::of(subject.regs[value]));
        let during = |occupancy: &Occupancy| {
            ranges.iter().fold(RegSet::EMPTY, |all, range| all | occupancy.query(positions(range)))
        };
        let mut free = subject.allocatable(class) - facts.forbidden - during(&self.taken);
        if facts.crosses_call && subject.regs[value].is_quad() {
            // A callee preserves only 8 bytes.
            free = free - subject.target.machine().callee_saved;
        }
        let pick = |allowed: RegSet| {
            best_hint(values, homes, value, allowed)
                .or_else(|| subject.first_of(class, allowed - during(&self.wanted)))
                .or_else(|| subject.first_of(class, allowed))
        };
        let destroyed = match facts.crosses_call {
            true => subject.target.machine().caller_saved(),
            false => RegSet::EMPTY,
        };
        let options = [
            (0.0, (free & self.paid) - destroyed, Backing::None),
            (CALLEE_SAVE_COST, free - self.paid, Backing::None),
            (facts.saving_cost(), free & destroyed, facts.backing(true)),
        ];
        let cheapest = (options.into_iter())
            .filter(|&(cost, allowed, _)| !allowed.is_empty() && cost <= facts.spill_cost())
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match cheapest {
            Some((_, allowed, backing)) => Residence { reg: pick(allowed), backing, slot: 0 },
            None => Residence { reg: None, backing: facts.backing(false), slot: 0 },
        }
    }
}

/// The register that `value` is tied to most often.
fn fixed_preference(values: &Values, value: VReg) -> Option<PReg> {
    let fixed = values.hints(value).filter_map(|(preference, gain)| match preference {
        Preference::Fixed(reg) => Some((reg, gain)),
        Preference::Like(_) => None,
    });
    fixed.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(reg, _)| reg)
}

fn best_hint(
    values: &Values,
    homes: &Table<VReg, Residence>,
    value: VReg,
    allowed: RegSet,
) -> Option<PReg> {
    let hinted = values.hints(value).filter_map(|(preference, gain)| match preference {
        Preference::Fixed(reg) => Some((reg, gain)),
        Preference::Like(other) => Some((homes[other].reg?, gain)),
    });
    let usable = hinted.filter(|&(reg, _)| allowed.contains(reg));
    usable.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(reg, _)| reg)
}
