//! Which passes each level runs, and in which order.

use super::machine::{MachineForm, machine_phases};
use super::{Context, Work};
use crate::options::Level;

/// The stage before the first pass.
pub(super) const INPUT: &str = "input";
pub(super) const EVERY_STAGE: &str = "all";
const MAX_ROUNDS: usize = 3;

/// Which part of [`Work`] holds the function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Flat,
    Ssa,
    Machine(MachineForm),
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

/// Passes that run in order, over and over while they find work, up to a number of rounds.
pub(crate) struct Phase {
    pub(super) passes: &'static [Pass],
    pub(super) rounds: usize,
}

const CLEAN_UP: Phase = Phase { passes: &[], rounds: 1 };
const SSA_ROUNDS: Phase = Phase { passes: &[], rounds: MAX_ROUNDS };

/// The phases that know nothing of the target. They start and end in [`Form::Flat`].
pub(crate) fn independent_phases(level: Level) -> &'static [Phase] {
    match level {
        Level::O0 => &[],
        Level::O1 => &[CLEAN_UP],
        Level::O2 => &[SSA_ROUNDS, CLEAN_UP],
    }
}

fn of_level(level: Level) -> impl Iterator<Item = &'static Pass> {
    independent_phases(level).iter().chain(machine_phases(level)).flat_map(|phase| phase.passes)
}

pub(super) fn all() -> impl Iterator<Item = &'static Pass> {
    Level::ALL.iter().flat_map(|&level| of_level(level))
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
    of_level(level).map(|pass| PassInfo {
        name: pass.name,
        summary: pass.summary,
        optional: pass.optional,
    })
}
