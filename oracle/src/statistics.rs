//! What examinations exercised, and where their time went.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use plumb_compiler::{Operation, Report};

/// The parts of the work that are timed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Generate,
    FrontEnd,
    Passes,
    BackEnd,
    DirectEmitter,
    Link,
    CheckedInterpreter,
    Tap,
    Emulator,
    Outside,
}

impl Phase {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Phase::Generate => "generate",
            Phase::FrontEnd => "front-end",
            Phase::Passes => "passes",
            Phase::BackEnd => "back-end",
            Phase::DirectEmitter => "compile-O0",
            Phase::Link => "link",
            Phase::CheckedInterpreter => "interp-raw",
            Phase::Tap => "interp-tap",
            Phase::Emulator => "emulate",
            Phase::Outside => "outside",
        }
    }
}

#[derive(Clone, Copy, Default, serde::Serialize)]
pub(crate) struct PassCounts {
    pub(crate) runs: u64,
    pub(crate) changes: u64,
}

#[derive(Clone, Copy, Default, serde::Serialize)]
pub(crate) struct EmulatorCounts {
    pub(crate) runs: u64,
    /// Runs that were not needed, because another level had made the same bytes.
    pub(crate) identical: u64,
    /// Failures that a fresh engine did not repeat.
    pub(crate) unconfirmed: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Statistics {
    pub(crate) time: BTreeMap<Phase, Duration>,
    /// The number of programs that use each feature, by generator and feature.
    pub(crate) features: BTreeMap<(&'static str, &'static str), u64>,
    /// The number of instructions in the programs as recorded.
    pub(crate) operations: HashMap<Operation, u64>,
    pub(crate) passes: BTreeMap<&'static str, PassCounts>,
    pub(crate) emulator: EmulatorCounts,
}

impl Statistics {
    pub(crate) fn timed<T>(&mut self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        *self.time.entry(phase).or_default() += started.elapsed();
        result
    }

    pub(crate) fn count_passes(&mut self, report: &Report) {
        for stage in &report.stages {
            self.count_pass(stage.name, PassCounts { runs: stage.runs, changes: stage.changes });
        }
    }

    fn count_pass(&mut self, name: &'static str, more: PassCounts) {
        let counts = self.passes.entry(name).or_default();
        counts.runs += more.runs;
        counts.changes += more.changes;
    }

    pub(crate) fn add(&mut self, other: Statistics) {
        for (phase, time) in other.time {
            *self.time.entry(phase).or_default() += time;
        }
        for (feature, count) in other.features {
            *self.features.entry(feature).or_default() += count;
        }
        for (operation, count) in other.operations {
            *self.operations.entry(operation).or_default() += count;
        }
        for (name, counts) in other.passes {
            self.count_pass(name, counts);
        }
        self.emulator.runs += other.emulator.runs;
        self.emulator.identical += other.emulator.identical;
        self.emulator.unconfirmed += other.emulator.unconfirmed;
    }
}
