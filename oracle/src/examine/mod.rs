//! Runs one program on every rung and compares the results.
//!
//! Each target has its own reference, since `char` and some layouts differ: the checked interpreter
//! on the IR that the front end describes for it. Work is shared wherever the input to it is the
//! same. Targets with equal IR share the interpreters' runs and the target-independent passes, one
//! recording feeds O1 and O2, and levels that make equal bytes share one emulation.

mod build;
mod compare;
mod interpreted;
mod native;
mod outside;
mod probe;

use std::collections::HashMap;

use plumb_compiler::Compiler;

use crate::case::Case;
use crate::emulate::{Emulator, Model};
use crate::error::Error;
use crate::isolate::log::{self, Note};
use crate::isolate::wire::Answer;
use crate::isolate::{self, Death, Worker};
use crate::ladder::{Ladder, Rung};
use crate::outcome::Outcome;
use crate::statistics::Statistics;
use crate::verdict::{Evidence, Examination, Judged};
use build::{Build, Job};
use interpreted::{NoReference, Reference};
use native::NativeRuns;
pub(crate) use probe::{Depth, Probe, Probed, Step, Wanted};

/// Examines programs, one at a time. It keeps a compiler and an emulator for each target, so using
/// one for many programs is much faster than making new ones. No result depends on earlier ones.
#[derive(Default)]
pub struct Examiner {
    compiler: Compiler,
    emulators: HashMap<Model, Emulator>,
    worker: Worker,
    pub(crate) statistics: Statistics,
    /// What the last defined run of the checked interpreter used.
    pub(crate) reference_fuel: u64,
}

impl Examiner {
    /// Cheap: the parts are made when they are first needed.
    pub fn new() -> Examiner {
        Examiner::default()
    }

    /// Runs `case` on the rungs of `ladder`. A panic in the compiler is a failure like any other.
    /// After [`isolate`](crate::isolate()), so is anything else that the compiler or emulator does.
    ///
    /// # Errors
    ///
    /// The environment is broken: the C library does not compile, or an outside compiler cannot be
    /// started.
    pub fn examine(&mut self, case: &Case, ladder: &Ladder) -> Result<Examination, Error> {
        match self.delegate(case, ladder, None)? {
            None => self.examine_here(case, ladder),
            Some(Ok(Answer::Examined(examination))) => Ok(examination),
            Some(Ok(Answer::Probed(_))) => unreachable!("there was no probe"),
            Some(Err(death)) => death.examination(ladder),
        }
    }

    pub(crate) fn probe(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        probe: &Probe,
    ) -> Result<Probed, Error> {
        Ok(match self.delegate(case, ladder, Some(probe))? {
            None => self.probe_here(case, ladder, probe),
            Some(Ok(Answer::Probed(probed))) => probed,
            Some(Ok(Answer::Examined(_))) => unreachable!("there was a probe"),
            Some(Err(death)) => {
                Probed { has_failed: true, steps: death.steps, ..Probed::default() }
            }
        })
    }

    /// Has the worker process do it, if there can be one.
    fn delegate(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        probe: Option<&Probe>,
    ) -> Result<Option<Result<Answer, Death>>, Error> {
        let Some(ladder) = isolate::is_enabled().then(|| ladder.portable()).flatten() else {
            return Ok(None);
        };
        let reply = match self.worker.ask(case, ladder, probe)? {
            Ok(reply) => reply,
            Err(death) => return Ok(Some(Err(death))),
        };
        self.statistics.add(reply.statistics);
        self.reference_fuel = reply.reference_fuel;
        reply.answer.map(|answer| Some(Ok(answer))).map_err(Error::new)
    }

    fn examine_here(&mut self, case: &Case, ladder: &Ladder) -> Result<Examination, Error> {
        let mut evidence = Evidence::new(ladder);
        if ladder.outside.is_empty() {
            self.examine_own(case, ladder, &mut evidence)?;
        } else {
            self.examine_outside(case, ladder, &mut evidence)?;
        }
        self.statistics.count_passes(&self.compiler.take_report());
        Ok(evidence.conclude())
    }

    fn examine_own(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        evidence: &mut Evidence,
    ) -> Result<(), Error> {
        let mut references = Vec::new();
        for &target in &ladder.targets {
            let job = Job { case, ladder, target };
            match self.reference(job, &mut references)? {
                Ok(reference) => self.climb(job, reference, evidence)?,
                Err(NoReference::Failed(problem)) => {
                    evidence.add(Rung::Raw(target), target, problem.into())
                }
                Err(NoReference::Skipped(skip)) => evidence.skip(skip),
                Err(NoReference::Endless(skip)) => {
                    // The other targets would most likely burn all their fuel too.
                    evidence.skip(skip);
                    break;
                }
            }
        }
        Ok(())
    }

    fn climb(
        &mut self,
        job: Job,
        reference: &mut Reference,
        evidence: &mut Evidence,
    ) -> Result<(), Error> {
        let Job { case, ladder, target } = job;
        let outcome = Outcome::from(&reference.outcome);
        let predicted = case.expected_output(target).map(Outcome::predicted);
        let comparison = predicted.map_or(Ok(()), |predicted| outcome.compare_with(&predicted));
        evidence.add(Rung::Raw(target), target, Judged::ran(outcome, comparison));

        let mut runs = NativeRuns::default();
        for rung in ladder.own_rungs(target) {
            log::note(Note::Rung(rung));
            let judged = match rung {
                Rung::Tap(level, _) => self.tap(job, level, reference)?,
                Rung::Native(level, _) => self.native(job, level, reference, &mut runs)?,
                _ => unreachable!("only these two are above the reference"),
            };
            evidence.add(rung, target, judged);
        }
        Ok(())
    }

    fn build<'a>(&'a mut self, job: Job<'a>) -> Build<'a> {
        Build { job, compiler: &mut self.compiler, statistics: &mut self.statistics }
    }
}
