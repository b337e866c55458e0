//! What the compiler has to say about its work, other than the result.

use std::time::{Duration, Instant};

use crate::c::{Diagnostic, IncludedFile};
use crate::options::Options;

/// The counters of one pass, or of a stage such as the front end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// The name of the pass or stage.
    pub name: &'static str,
    /// How many times it ran: once a function for each turn that a pass had.
    pub runs: u64,
    /// How many of those runs changed something.
    pub changes: u64,
    /// Summed over the threads. Zero unless [`Options::time`] is set.
    pub time: Duration,
}

/// Everything gathered since the last [`Compiler::take_report`](crate::Compiler::take_report).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The C front end's warnings and errors. The errors are also in the returned error's text.
    pub diagnostics: Vec<Diagnostic>,
    /// The headers on disk that C sources included, each once a source.
    pub included_files: Vec<IncludedFile>,
    /// In the order in which they first ran.
    pub stages: Vec<Stage>,
    /// The text that [`Options::dumps`] asked for.
    pub dumps: String,
    /// How many times an optional pass ran, and so the largest useful [`Options::pass_limit`].
    pub optional_runs: u64,
    /// The pass and function of the last run that the pass limit allowed, if it was reached.
    pub last_run: Option<(&'static str, String)>,
}

impl Report {
    /// Reads the clock, if times are wanted.
    pub(crate) fn start(&self, options: &Options) -> Option<Instant> {
        options.time.then(Instant::now)
    }

    pub(crate) fn count(&mut self, name: &'static str, changed: bool, started: Option<Instant>) {
        let time = started.map_or(Duration::ZERO, |started| started.elapsed());
        self.add(&Stage { name, runs: 1, changes: changed.into(), time });
    }

    /// Adds what another thread has counted.
    pub(super) fn add_counters(&mut self, other: &Report) {
        self.optional_runs += other.optional_runs;
        other.stages.iter().for_each(|stage| self.add(stage));
    }

    fn add(&mut self, more: &Stage) {
        match self.stages.iter_mut().find(|stage| stage.name == more.name) {
            Some(stage) => {
                stage.runs += more.runs;
                stage.changes += more.changes;
                stage.time += more.time;
            }
            None => self.stages.push(more.clone()),
        }
    }
}
