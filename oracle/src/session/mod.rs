//! Examines many programs on many threads, saves the findings and sums up.
//!
//! Results are counted in the order of the programs, whichever thread ends first. So the summary and
//! the program that stands for each group do not depend on the number of threads.

mod coverage;
mod finding;
mod subject;
mod summary;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub use finding::Finding;
pub use subject::{Origin, Plan, Subject};
pub use summary::{Group, Summary};

use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::guard;
use crate::ladder::Ladder;
use crate::statistics::{Phase, Statistics};
use crate::verdict::{Examination, Skip, Verdict};

/// The compiler limits how deeply it recurses, but needs more for that than a thread's default.
const WORKER_STACK: usize = 64 << 20;

/// How to examine many programs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Session {
    /// The configurations.
    pub ladder: Ladder,
    /// The flags that make `plumb check` use that ladder, for the command in each finding.
    pub flags: Vec<String>,
    /// The number of threads. One for each core by default.
    pub jobs: NonZeroUsize,
    /// Where findings are saved. It is made when there is one.
    pub out: PathBuf,
}

/// One program that has been dealt with.
struct Done {
    origin: Origin,
    case: Case,
    examination: Examination,
    statistics: Statistics,
}

/// Puts results back in order and counts them.
struct Tally<Observer> {
    summary: Summary,
    /// Results that came before their turn, by position.
    early: BTreeMap<u64, Done>,
    observer: Observer,
}

impl Session {
    /// A session with the default number of threads.
    pub fn new(ladder: Ladder, out: impl Into<PathBuf>) -> Session {
        let jobs = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Session { ladder, flags: Vec::new(), jobs, out: out.into() }
    }

    /// Examines `subjects` until there are no more. `observer` is told of each in turn, with the
    /// summary so far. The first program of each group of failures is saved at once.
    ///
    /// # Errors
    ///
    /// A finding cannot be saved, or [`Examiner::examine`] fails.
    pub fn run(
        &self,
        subjects: impl Iterator<Item = Subject> + Send,
        observer: impl FnMut(&Origin, &Verdict, &Summary) + Send,
    ) -> Result<Summary, Error> {
        self.check_out()?;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.get()).stack_size(WORKER_STACK);
        let pool =
            pool.build().map_err(|cause| Error::new(format!("cannot start threads: {cause}")))?;
        let started = Instant::now();
        let queue = Mutex::new((0..).zip(subjects));
        let summary = Summary::new(&self.ladder);
        let tally = Mutex::new(Tally { summary, early: BTreeMap::new(), observer });
        let broken = AtomicBool::new(false);
        let next = || lock(&queue).next().filter(|_| !broken.load(Ordering::Relaxed));
        let results = pool.broadcast(|_| {
            let mut examiner = Examiner::new();
            let result = std::iter::from_fn(next).try_for_each(|(position, subject)| {
                let done = self.examine(subject, &mut examiner)?;
                lock(&tally).add(position, done, self, started)
            });
            broken.fetch_or(result.is_err(), Ordering::Relaxed);
            result
        });
        results.into_iter().collect::<Result<(), Error>>()?;
        let Tally { summary, .. } = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        summary.groups.iter().try_for_each(Group::save_count)?;
        Ok(summary)
    }

    /// Finds out now, and not after a night's hunt, whether a finding could be saved.
    fn check_out(&self) -> Result<(), Error> {
        let fail = || Error::file("save findings in", &self.out);
        let out = std::path::absolute(&self.out).map_err(fail())?;
        let existing = out.ancestors().find(|folder| folder.exists()).unwrap_or(&out);
        tempfile::tempfile_in(existing).map(drop).map_err(fail())
    }

    fn examine(&self, subject: Subject, examiner: &mut Examiner) -> Result<Done, Error> {
        let (origin, mut features) = (subject.origin(), Statistics::default());
        let load = || guard::catch(|| subject.load(&mut features));
        let skipped = |reason, detail| {
            (
                Case::default(),
                Examination {
                    verdict: Verdict::Skipped(Skip { reason, detail }),
                    rungs: Vec::new(),
                },
            )
        };
        let (case, examination) = match examiner.statistics.timed(Phase::Generate, load) {
            Ok(Ok(case)) => {
                let examination = examiner.examine(&case, &self.ladder)?;
                (case, examination)
            }
            Ok(Err(error)) => skipped("unreadable", error.to_string()),
            Err(panic) => {
                skipped("generator-panic", format!("{}: {}", panic.location, panic.message))
            }
        };
        let mut statistics = std::mem::take(&mut examiner.statistics);
        if !matches!(examination.verdict, Verdict::Skipped(_)) {
            statistics.add(features);
        }
        Ok(Done { origin, case, examination, statistics })
    }
}

impl<Observer: FnMut(&Origin, &Verdict, &Summary)> Tally<Observer> {
    fn add(
        &mut self,
        position: u64,
        done: Done,
        session: &Session,
        started: Instant,
    ) -> Result<(), Error> {
        self.early.insert(position, done);
        while let Some(mut done) = self.early.remove(&self.summary.programs) {
            self.summary.statistics.add(std::mem::take(&mut done.statistics));
            self.summary.count(&done, session)?;
            self.summary.seconds = started.elapsed().as_secs_f64();
            (self.observer)(&done.origin, &done.examination.verdict, &self.summary);
        }
        Ok(())
    }
}

/// A thread that panics takes the session down with it, so poison need not be reported again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
