//! What examinations exercised, and where their time went.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use plumb_compiler::{Operation, Report};
use serde::{Deserialize, Serialize};

use crate::isolate::log::{self, Note};

/// The parts of the work that are timed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Phase {
    Generate,
    /// Compiling the C library, once in each process. It is watched, but not timed.
    Library,
    FrontEnd,
    Passes,
    BackEnd,
    DirectEmitter,
    Link,
    CheckedInterpreter,
    Tap,
    Emulator,
    Outside,
    Blame,
    Reduce,
}

impl Phase {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Phase::Generate => "generate",
            Phase::Library => "library",
            Phase::FrontEnd => "front-end",
            Phase::Passes => "passes",
            Phase::BackEnd => "back-end",
            Phase::DirectEmitter => "compile-O0",
            Phase::Link => "link",
            Phase::CheckedInterpreter => "interp-raw",
            Phase::Tap => "interp-tap",
            Phase::Emulator => "emulate",
            Phase::Outside => "outside",
            Phase::Blame => "blame",
            Phase::Reduce => "reduce",
        }
    }

    pub(crate) fn is_compiling(self) -> bool {
        use Phase::{BackEnd, DirectEmitter, FrontEnd, Link, Passes};
        matches!(self, FrontEnd | Passes | BackEnd | DirectEmitter | Link)
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct PassCounts {
    pub(crate) runs: u64,
    pub(crate) changes: u64,
    /// Those in which at least one run changed something.
    #[serde(default)]
    pub(crate) programs: u64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct EmulatorCounts {
    pub(crate) runs: u64,
    /// Runs that were not needed, because another level had made the same bytes.
    pub(crate) identical: u64,
    /// Failures that a fresh engine did not repeat.
    pub(crate) unconfirmed: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Statistics {
    pub(crate) time: BTreeMap<Phase, Duration>,
    /// The number of programs that use each feature, by `generator/feature`.
    pub(crate) features: BTreeMap<String, u64>,
    /// The number of instructions in the programs as recorded.
    pub(crate) operations: BTreeMap<String, u64>,
    pub(crate) passes: BTreeMap<String, PassCounts>,
    pub(crate) emulator: EmulatorCounts,
}

impl Statistics {
    pub(crate) fn timed<T>(&mut self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        log::note(Note::Phase(Some(phase)));
        let result = work();
        log::note(Note::Phase(None));
        *self.time.entry(phase).or_default() += started.elapsed();
        result
    }

    pub(crate) fn count_operations(&mut self, operations: impl Iterator<Item = Operation>) {
        let mut counts = HashMap::new();
        operations.for_each(|operation| *counts.entry(operation).or_insert(0) += 1);
        for (operation, count) in counts {
            *self.operations.entry(operation.to_string()).or_default() += count;
        }
    }

    /// `report` is of all the compilations of one program.
    pub(crate) fn count_passes(&mut self, report: &Report) {
        for stage in &report.stages {
            let (runs, changes) = (stage.runs, stage.changes);
            let counts = PassCounts { runs, changes, programs: changes.min(1) };
            self.count_pass(stage.name.to_owned(), counts);
        }
    }

    fn count_pass(&mut self, name: String, more: PassCounts) {
        let counts = self.passes.entry(name).or_default();
        counts.runs += more.runs;
        counts.changes += more.changes;
        counts.programs += more.programs;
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
