//! Which passes each level runs, and in which order.

use super::independent::{
    CLEAN_UP, CONSTANT_ARGUMENTS, CONSTANT_DATA, DEAD_STATICS, INTO_SSA, LOOPS, LOWERING,
    OUT_OF_SSA, SSA_ROUNDS,
};
use super::machine::BACK_END;
use super::{Context, Work};
use crate::ir::Module;
use crate::options::Level;

/// The stage before the first pass.
pub(super) const INPUT: &str = "input";
pub(super) const EVERY_STAGE: &str = "all";

/// Which part of [`Work`] holds the function, and in what state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Flat,
    Ssa,
    /// Machine code over virtual registers.
    Selected,
    /// With physical registers, and still in step with the selected code, as the checker needs.
    Allocated,
    Final,
}

pub(super) struct Pass {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    /// Whether the code is still complete and correct without it.
    pub(super) optional: bool,
    pub(super) leaves: Form,
    /// Returns whether it changed anything.
    pub(super) run: fn(&mut Work, &Context) -> bool,
}

/// An optional pass over a whole unit in flat IR.
pub(super) struct UnitPass {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    pub(super) run: fn(&mut Module) -> bool,
}

/// Passes that run in order, over and over while they find work, up to a number of rounds.
pub(super) struct Phase {
    pub(super) passes: &'static [Pass],
    pub(super) rounds: usize,
}

/// Everything that a level runs, in the order of the fields.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) first: &'static [UnitPass],
    /// These start in [`Form::Flat`]. What they leave is what is inlined into callers.
    pub(super) independent: &'static [Phase],
    /// These end in [`Form::Flat`]. The second is only for functions with loops.
    pub(super) lowering: Option<&'static [Phase; 3]>,
    pub(super) last: &'static [UnitPass],
    pub(super) machine: &'static [Phase],
}

pub(super) fn plan(level: Level) -> Plan {
    match level {
        Level::O0 => Plan::default(),
        Level::O1 => Plan {
            first: &[],
            independent: &[CLEAN_UP],
            lowering: None,
            last: &[DEAD_STATICS],
            machine: &[BACK_END],
        },
        Level::O2 => Plan {
            first: &[CONSTANT_ARGUMENTS, CONSTANT_DATA],
            independent: &[CLEAN_UP, INTO_SSA, SSA_ROUNDS],
            lowering: Some(&[LOWERING, LOOPS, OUT_OF_SSA]),
            last: &[DEAD_STATICS],
            machine: &[BACK_END],
        },
    }
}

/// One row of a level's pass table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassInfo {
    /// The name that options and reports use.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Whether it can be disabled, and counts toward the pass limit.
    pub optional: bool,
}

/// The passes of a level in the order in which they run. A pass may appear more than once.
pub fn passes(level: Level) -> impl Iterator<Item = PassInfo> {
    let over_unit = |passes: &'static [UnitPass]| {
        passes.iter().map(|&UnitPass { name, summary, .. }| PassInfo {
            name,
            summary,
            optional: true,
        })
    };
    let over_function = |phases: &'static [Phase]| {
        let passes = phases.iter().flat_map(|phase| phase.passes);
        passes.map(|&Pass { name, summary, optional, .. }| PassInfo { name, summary, optional })
    };
    let Plan { first, independent, lowering, last, machine } = plan(level);
    over_unit(first)
        .chain(over_function(independent))
        .chain(over_function(lowering.map_or(&[], |phases| phases)))
        .chain(over_unit(last))
        .chain(over_function(machine))
}
