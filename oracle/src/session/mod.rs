//! Examines many programs on many threads, and boils their failures down to a few findings.
//!
//! Each thread examines a program and blames its failure. The [`tally`] counts the results in the
//! order of the programs, whichever thread ends first, and its [`ledger`] keeps a few as samples. The
//! same threads [`study`] those, when the [`agenda`] says so. Nothing but the clock and Ctrl-C makes
//! the result depend on the number of threads.

mod agenda;
mod coverage;
mod finding;
mod group;
mod ledger;
mod machine_code;
mod state;
mod study;
mod subject;
mod summary;
mod tally;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use finding::{Finding, FindingFiles};
pub use group::Group;
pub(crate) use subject::is_source;
pub use subject::{Origin, Plan, Subject};
pub use summary::Summary;

use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::guard;
use crate::ladder::Ladder;
use crate::statistics::{Phase, Statistics};
use crate::verdict::{Examination, Skip, Verdict};
use agenda::Clock;
use tally::{Done, Failed, Tally};

/// The compiler limits how deeply it recurses, but needs more for that than a thread's default.
pub(crate) const WORKER_STACK: usize = 64 << 20;
const NAP: Duration = Duration::from_millis(50);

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
    /// Where findings are saved. It is made when there is something to save.
    pub out: PathBuf,
    /// Whether a few programs of each group are reduced. Off by default.
    pub reduce: bool,
    /// No program is begun after this long. Reductions get a little more.
    pub time: Option<Duration>,
    /// Is asked often. Once it holds, the work in hand is wound up. By default it never does.
    pub should_stop: fn() -> bool,
    /// Small programs that show open bugs. A group with the cause of one is [known](Finding::known).
    pub known: Vec<Case>,
    /// The folders of hunts or shards whose totals and findings [`run`](Self::run) starts from.
    pub earlier: Vec<PathBuf>,
    /// The folders of those of their samples that are left out.
    pub(crate) retired: BTreeSet<PathBuf>,
}

impl Session {
    /// A session with the default number of threads.
    pub fn new(ladder: Ladder, out: impl Into<PathBuf>) -> Session {
        Session {
            ladder,
            flags: Vec::new(),
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            out: out.into(),
            reduce: false,
            time: None,
            should_stop: || false,
            known: Vec::new(),
            earlier: Vec::new(),
            retired: BTreeSet::new(),
        }
    }

    /// Examines `subjects` until there are no more. `observer` is told of each in turn, with the
    /// summary so far. A new group of failures is saved at once, but the summary is not.
    ///
    /// # Errors
    ///
    /// An earlier hunt cannot be read, a finding cannot be saved, or [`Examiner::examine`] fails.
    pub fn run(
        &self,
        subjects: impl Iterator<Item = Subject> + Send,
        observer: impl FnMut(&Origin, &Verdict, &Summary) + Send,
    ) -> Result<Summary, Error> {
        self.check_out()?;
        let summary = Summary::merged(self)?;
        self.carry_on((summary.programs..).zip(subjects), summary, observer)
    }

    /// Like [`run`](Self::run), for the programs of `plan`. The summary in [`out`](Self::out) is kept
    /// up to date. With `resumed`, which is that summary, the hunt goes on where it had got to.
    ///
    /// # Errors
    ///
    /// Also if `resumed` is of another plan, or had other flags.
    pub fn hunt(
        &self,
        plan: &Plan,
        resumed: Option<Summary>,
        observer: impl FnMut(&Origin, &Verdict, &Summary) + Send,
    ) -> Result<Summary, Error> {
        self.check_out()?;
        let summary = Summary::of_hunt(self, plan, resumed)?;
        self.carry_on(plan.placed_subjects(summary.programs), summary, observer)
    }

    /// Each subject comes with its position among those of all shards.
    fn carry_on(
        &self,
        subjects: impl Iterator<Item = (u64, Subject)> + Send,
        summary: Summary,
        observer: impl FnMut(&Origin, &Verdict, &Summary) + Send,
    ) -> Result<Summary, Error> {
        let (pool, clock) = (self.threads()?, Clock::start(self));
        let known = pool.install(|| self.known_causes(&mut Examiner::new()))?;
        let queue = Mutex::new((summary.programs..).zip(subjects).fuse());
        let tally = Mutex::new(Tally::open(self, summary, known, clock, observer)?);
        let broken = AtomicBool::new(false);
        let is_broken = || broken.load(Ordering::Relaxed);
        let work = || {
            let (mut examiner, mut is_hunting) = (Examiner::new(), true);
            while !is_broken() {
                let due = lock(&tally).next_sample(is_hunting);
                if let Some(mut sample) = due {
                    let (started, is_late) = (Instant::now(), || clock.is_late() || is_broken());
                    let files = self.study(&mut sample, &mut examiner, &is_late)?;
                    lock(&tally).add_studied(sample, files, started.elapsed())?;
                } else if !is_hunting {
                    break;
                } else if lock(&tally).is_backed_up() {
                    std::thread::sleep(NAP);
                } else if let Some((turn, (position, subject))) =
                    (!clock.is_over()).then(|| lock(&queue).next()).flatten()
                {
                    let done = self.examine(position, subject, &mut examiner)?;
                    lock(&tally).add(turn, done)?;
                } else {
                    is_hunting = false;
                }
            }
            Ok(())
        };
        // The last program can bring several samples to light, when the other threads have left.
        for _ in 0..2 {
            let results =
                pool.broadcast(|_| work().inspect_err(|_| broken.store(true, Ordering::Relaxed)));
            results.into_iter().collect::<Result<(), Error>>()?;
        }
        tally.into_inner().unwrap_or_else(PoisonError::into_inner).close()
    }

    pub(crate) fn threads(&self) -> Result<rayon::ThreadPool, Error> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.get()).stack_size(WORKER_STACK);
        pool.build().map_err(|cause| Error::new(format!("cannot start threads: {cause}")))
    }

    /// Finds out now, and not after a night's hunt, whether a finding could be saved.
    fn check_out(&self) -> Result<(), Error> {
        let fail = || Error::file("save findings in", &self.out);
        let out = std::path::absolute(&self.out).map_err(fail())?;
        let existing = out.ancestors().find(|folder| folder.exists()).unwrap_or(&out);
        tempfile::tempfile_in(existing).map(drop).map_err(fail())
    }

    fn examine(
        &self,
        position: u64,
        subject: Subject,
        examiner: &mut Examiner,
    ) -> Result<Done, Error> {
        // What blaming and studying exercised does not count.
        examiner.statistics = Statistics::default();
        let (origin, mut features) = (subject.origin(), Statistics::default());
        let load = || guard::catch(|| subject.load(&mut features));
        let skipped = |reason, detail| {
            let verdict = Verdict::Skipped(Skip { reason, detail });
            (Case::default(), Examination { verdict, rungs: Vec::new() })
        };
        let (case, Examination { verdict, rungs }) =
            match examiner.statistics.timed(Phase::Generate, load) {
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
        if !matches!(verdict, Verdict::Skipped(_)) {
            statistics.add(features);
        }
        let ran = rungs.iter().filter(|report| report.ending.is_some());
        let (ran, lines) = (ran.map(|report| report.rung.clone()).collect(), case.lines());
        let mut failed = None;
        if let Verdict::Failed(failure) = &verdict {
            let blame =
                statistics.timed(Phase::Blame, || examiner.blame(&case, &self.ladder, failure))?;
            let finding =
                Finding::new((failure.clone(), &blame), rungs, &case, origin.clone(), &self.flags);
            failed = Some(Failed { case, finding, rewritten: blame.cause.traits });
        }
        Ok(Done { position, origin, verdict, lines, ran, statistics, failed })
    }
}

/// Joins words so that a shell splits them again.
fn command_line<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    shlex::Quoter::new().allow_nul(true).join(words).expect("only a NUL cannot be quoted")
}

/// A thread that panics takes the session down with it, so poison need not be reported again.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
