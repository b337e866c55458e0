//! Tests candidates in parallel, and keeps the best program so far.
//!
//! Candidates come in sequences, and the first interesting one wins. Threads run ahead in case the
//! earlier ones fail, and all that they learn beyond the winner is forgotten. So the state after
//! each step is the same as with one thread.
//!
//! The judge's audits are made only every so many steps. When one fails, bisection finds the step
//! that broke it, the search goes back to before that step, and from then on every step of the same
//! pass has to pass that audit.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::change::Cost;
use super::document::Document;
use super::{Judge, Progress, Watcher};
use crate::case::CaseFile;
use crate::error::Error;

/// The most steps that a failed audit can undo.
const STEPS_BETWEEN_AUDITS: usize = 64;
/// The first audit is also made whenever this many more candidates have been tested.
const TESTS_BETWEEN_FIRST_AUDITS: usize = 64;
/// A test may run a compiler, which may recurse deeply.
const STACK_SIZE: usize = 64 << 20;

/// The threads that call the judge. They last as long as the reduction, so that a judge can keep
/// what is costly to make in thread-local storage.
pub(super) struct Workers<'a> {
    pool: ThreadPool,
    judge: &'a dyn Judge,
    watcher: Option<&'a Watcher<'a>>,
    tests: AtomicU64,
    stopped: AtomicBool,
}

impl<'a> Workers<'a> {
    pub(super) fn start(
        jobs: NonZeroUsize,
        judge: &'a dyn Judge,
        watcher: Option<&'a Watcher<'a>>,
    ) -> Result<Self, Error> {
        let pool = ThreadPoolBuilder::new().num_threads(jobs.get()).stack_size(STACK_SIZE).build();
        let pool = pool.map_err(|error| Error::new(format!("cannot start threads: {error}")))?;
        Ok(Workers { pool, judge, watcher, tests: 0.into(), stopped: false.into() })
    }

    pub(super) fn is_interesting(&self, files: &[CaseFile]) -> Result<bool, Error> {
        self.tests.fetch_add(1, Relaxed);
        self.pool.install(|| self.judge.is_interesting(files))
    }

    fn passes_audit(&self, audit: usize, files: &[CaseFile]) -> Result<bool, Error> {
        self.pool.install(|| self.judge.passes_audit(audit, files))
    }

    pub(super) fn tests(&self) -> u64 {
        self.tests.load(Relaxed)
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }
}

/// An interesting program, and the pass that made it.
struct Step {
    pass: &'static str,
    text: String,
    files: Vec<CaseFile>,
}

/// What a candidate must be, besides interesting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    Simpler,
    Different,
}

enum Trial {
    NotTested,
    Failed(u64),
    Passed(Step),
}

pub(super) struct Search<'a> {
    workers: &'a Workers<'a>,
    document: Document,
    /// The last audited step and all since. The best program is the last.
    steps: Vec<Step>,
    /// The hashes of candidates that are not to be tested again.
    failed: HashSet<u64>,
    /// Each pass with an audit that it once broke.
    suspects: Vec<(&'static str, usize)>,
    first_audit_due: usize,
    /// The last of the steps that is known to pass the first audit.
    first_audit_passed: usize,
}

impl<'a> Search<'a> {
    /// `files` are the document's as they were tested, which may be in another encoding.
    pub(super) fn new(
        workers: &'a Workers<'a>,
        document: Document,
        text: String,
        files: Vec<CaseFile>,
    ) -> Self {
        workers.judge.adopt(&files);
        let steps = vec![Step { pass: "", text, files }];
        Search {
            workers,
            document,
            steps,
            failed: HashSet::new(),
            suspects: Vec::new(),
            first_audit_due: TESTS_BETWEEN_FIRST_AUDITS,
            first_audit_passed: 0,
        }
    }

    fn best(&self) -> &Step {
        self.steps.last().expect("there is always the original")
    }

    pub(super) fn text(&self) -> &str {
        &self.best().text
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.workers.has_stopped()
    }

    /// How many times an audit has undone steps.
    pub(super) fn setbacks(&self) -> usize {
        self.suspects.len()
    }

    pub(super) fn into_files(self) -> Vec<CaseFile> {
        self.best().files.clone()
    }

    /// Adopts `text`, simpler or not, if it is interesting. This works even after a stop.
    pub(super) fn attempt(&mut self, pass: &'static str, text: String) -> Result<bool, Error> {
        let Trial::Passed(step) = self.try_candidate(pass, text, None)? else { return Ok(false) };
        self.adopt(step);
        Ok(true)
    }

    /// Adopts the first of `count` candidates that is interesting, and returns its index.
    pub(super) fn first(
        &mut self,
        pass: &'static str,
        demand: Demand,
        count: usize,
        candidate: impl Fn(&str, usize) -> String + Sync,
    ) -> Result<Option<usize>, Error> {
        let limit = (demand == Demand::Simpler).then(|| Cost::of(self.text()));
        let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(count));
        let work = || {
            let mut trials = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= end.load(Relaxed) || self.is_told_to_stop(pass) {
                    return trials;
                }
                let trial = self.try_candidate(pass, candidate(self.text(), index), limit.as_ref());
                if matches!(trial, Ok(Trial::Passed(_)) | Err(_)) {
                    end.fetch_min(index, Relaxed);
                }
                trials.push((index, trial));
            }
        };
        let mut trials: Vec<_> =
            self.workers.pool.broadcast(|_| work()).into_iter().flatten().collect();
        trials.sort_by_key(|&(index, _)| index);
        for (index, trial) in trials {
            match trial? {
                Trial::NotTested => {}
                Trial::Failed(hash) => _ = self.failed.insert(hash),
                Trial::Passed(step) => {
                    self.adopt(step);
                    self.audit_if_due()?;
                    return Ok(Some(index));
                }
            }
        }
        Ok(None)
    }

    fn is_told_to_stop(&self, pass: &'static str) -> bool {
        let progress = Progress { pass, tests: self.workers.tests(), files: &self.best().files };
        if self.workers.watcher.is_some_and(|watcher| watcher(progress).is_break()) {
            self.workers.stopped.store(true, Relaxed);
        }
        self.has_stopped()
    }

    fn try_candidate(
        &self,
        pass: &'static str,
        text: String,
        limit: Option<&Cost>,
    ) -> Result<Trial, Error> {
        let hash = hash(&text);
        let is_new = text != self.text() && !self.failed.contains(&hash);
        let is_wanted = is_new && limit.is_none_or(|limit| Cost::of(&text) < *limit);
        let Some(files) = is_wanted.then(|| self.document.files(&text)).flatten() else {
            return Ok(Trial::NotTested);
        };
        let mut passes = self.workers.is_interesting(&files)?;
        for &(suspect, audit) in &self.suspects {
            passes = passes && (suspect != pass || self.workers.passes_audit(audit, &files)?);
        }
        Ok(if passes { Trial::Passed(Step { pass, text, files }) } else { Trial::Failed(hash) })
    }

    fn adopt(&mut self, step: Step) {
        self.workers.judge.adopt(&step.files);
        self.steps.push(step);
    }

    fn audit_if_due(&mut self) -> Result<(), Error> {
        // Unlike the workers' count, this does not depend on how far they ran ahead.
        let tested = self.failed.len() + self.steps.len();
        if self.steps.len() > STEPS_BETWEEN_AUDITS {
            self.audit()?;
        } else if tested >= self.first_audit_due && self.workers.judge.audits() > 0 {
            self.first_audit_due = tested + TESTS_BETWEEN_FIRST_AUDITS;
            if !self.workers.passes_audit(0, &self.best().files)? {
                self.undo_breach(0)?;
            }
            self.first_audit_passed = self.steps.len() - 1;
        }
        Ok(())
    }

    /// Makes sure that the best program passes every audit. Returns false if that undid any step.
    pub(super) fn audit(&mut self) -> Result<bool, Error> {
        let count = self.steps.len();
        let mut audit = 0;
        while audit < self.workers.judge.audits() && self.steps.len() > 1 {
            if self.workers.passes_audit(audit, &self.best().files)? {
                audit += 1;
            } else {
                self.undo_breach(audit)?;
                audit = 0;
            }
        }
        let kept = self.steps.len();
        self.steps.drain(..kept - 1);
        self.first_audit_passed = 0;
        Ok(kept == count)
    }

    fn undo_breach(&mut self, audit: usize) -> Result<(), Error> {
        let mut good = if audit == 0 { self.first_audit_passed } else { 0 };
        let mut bad = self.steps.len() - 1;
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            match self.workers.passes_audit(audit, &self.steps[middle].files)? {
                true => good = middle,
                false => bad = middle,
            }
        }
        self.suspects.push((self.steps[bad].pass, audit));
        self.failed.insert(hash(&self.steps[bad].text));
        self.steps.truncate(bad);
        if self.first_audit_passed >= bad {
            self.first_audit_passed = 0;
        }
        self.workers.judge.adopt(&self.best().files);
        Ok(())
    }
}

pub(super) fn hash(value: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
