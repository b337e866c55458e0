//! The rungs that interpret IR: the reference, and the taps after the passes.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use plumb_compiler::interpret::{self, Engine, Settings, Unit};
use plumb_compiler::{Level, Module};

use super::build::{Job, Stages};
use super::{Examiner, compare};
use crate::case::CaseFile;
use crate::error::Error;
use crate::isolate::log::{self, Note};
use crate::ladder::Rung;
use crate::outcome::{Ending, MAX_OUTPUT, Outcome};
use crate::statistics::Phase;
use crate::verdict::{Judged, Kind, Problem, Skip};
use crate::{emulate, guard, guest};

/// Passes can add copies and make frames larger by inlining, but not by more than this factor.
const TAP_ALLOWANCE: u64 = 8;
const SPARE_FUEL: u64 = 100_000;

/// A defined run of a program, and the work that all targets with the same IR share.
pub(super) struct Reference {
    pub(super) outcome: interpret::Outcome,
    pub(super) stages: Stages,
    pub(super) needs_x86_extension: bool,
    has_variadic_function: bool,
    raw: Rc<[Module]>,
    taps: BTreeMap<Level, Judged>,
}

pub(super) enum NoReference {
    Skipped(Skip),
    /// Skipped for lack of fuel.
    Endless(Skip),
    Failed(Problem),
}

impl NoReference {
    /// An error in a program that may well be invalid is no finding.
    fn because(problem: Problem, job: Job, reason: &'static str) -> NoReference {
        if problem.kind == Kind::RejectsValid && !job.case.valid {
            NoReference::Skipped(Skip { reason, detail: problem.detail })
        } else {
            NoReference::Failed(problem)
        }
    }
}

impl Examiner {
    /// The reference for a job, which is taken from those that are `known` or added to them.
    pub(super) fn reference<'a>(
        &mut self,
        job: Job,
        known: &'a mut Vec<Reference>,
    ) -> Result<Result<&'a mut Reference, NoReference>, Error> {
        log::note(Note::Rung(Rung::Raw(job.target)));
        if !known.is_empty() && job.case.files.iter().all(CaseFile::is_ir) {
            // The same IR can differ by target only in whether a `va_list` has room.
            if known[0].has_variadic_function
                && let Err(problem) = self.checked(job, &known[0].raw)?
            {
                return Ok(Err(problem));
            }
            return Ok(Ok(&mut known[0]));
        }
        let mut stages = Stages::default();
        let raw = match self.build(job).raw(&mut stages) {
            Ok(raw) => raw,
            Err(problem) => return Ok(Err(NoReference::because(problem, job, "does-not-compile"))),
        };
        if let Some(index) = known.iter().position(|reference| reference.raw == raw) {
            return Ok(Ok(&mut known[index]));
        }
        Ok(self.checked(job, &raw)?.map(|outcome| {
            if known.is_empty() {
                self.statistics.count_operations(raw.iter().flat_map(Module::operations));
            }
            self.reference_fuel = outcome.fuel_used;
            let index = known.len();
            let operations: HashSet<_> = raw.iter().flat_map(Module::operations).collect();
            let names: Vec<String> = operations.iter().map(ToString::to_string).collect();
            known.push(Reference {
                outcome,
                stages,
                needs_x86_extension: names.iter().any(|name| emulate::needs_x86_extension(name)),
                has_variadic_function: names.iter().any(|name| name == "vastart"),
                raw,
                taps: BTreeMap::new(),
            });
            &mut known[index]
        }))
    }

    fn checked(
        &mut self,
        job: Job,
        modules: &[Module],
    ) -> Result<Result<interpret::Outcome, NoReference>, Error> {
        let mut settings = settings(job);
        settings.fuel = job.ladder.fuel;
        let outcome = self.interpret(Engine::Checked, modules, &settings)?;
        let outcome =
            outcome.map_err(|problem| NoReference::because(problem, job, "does-not-link"));
        Ok(outcome.and_then(defined))
    }

    pub(super) fn tap(
        &mut self,
        job: Job,
        level: Level,
        reference: &mut Reference,
    ) -> Result<Judged, Error> {
        if let Some(known) = reference.taps.get(&level) {
            return Ok(known.clone());
        }
        let mut settings = settings(job);
        settings.fuel =
            reference.outcome.fuel_used.saturating_mul(TAP_ALLOWANCE).saturating_add(SPARE_FUEL);
        settings.stack_limit *= TAP_ALLOWANCE;
        let result = match self.build(job).optimized(level, &mut reference.stages) {
            Ok(modules) => self.interpret(Engine::Tap, &modules, &settings)?,
            Err(problem) => Err(problem),
        };
        let judged = result.map_or_else(Judged::from, |result| {
            let outcome = Outcome::from(&result);
            let comparison =
                compare::interpreted(&outcome, &result, &reference.outcome, job, level);
            Judged::ran(outcome, comparison)
        });
        Ok(reference.taps.entry(level).or_insert(judged).clone())
    }

    fn interpret(
        &mut self,
        engine: Engine,
        modules: &[Module],
        settings: &Settings,
    ) -> Result<Result<interpret::Outcome, Problem>, Error> {
        let library = guest::units(settings.target)?;
        let run = || {
            let own = modules.iter().map(Unit::borrowed).collect::<Result<Vec<_>, _>>()?;
            interpret::run(engine, &own.iter().chain(library).collect::<Vec<_>>(), settings)
        };
        let phase = if engine == Engine::Checked { Phase::CheckedInterpreter } else { Phase::Tap };
        let result = self.statistics.timed(phase, || guard::catch(run));
        Ok(result.map_err(Problem::from).and_then(|outcome| Ok(outcome?)))
    }
}

fn settings(job: Job) -> Settings {
    let mut settings = Settings::new(job.target);
    settings.output_limit = MAX_OUTPUT;
    settings.trace_limit = compare::MAX_TRACE;
    settings
}

/// Lets an outcome pass if every correct compiler must repeat it.
fn defined(outcome: interpret::Outcome) -> Result<interpret::Outcome, NoReference> {
    let ending = Ending::from(&outcome.ending);
    if !ending.is_orderly() {
        let skip = Skip { reason: ending.classify().1, detail: ending.to_string() };
        let endless = ending == Ending::OutOfFuel;
        return Err(if endless { NoReference::Endless(skip) } else { NoReference::Skipped(skip) });
    }
    match (ending == Ending::Aborted).then(|| guest::lacked(&outcome.output)).flatten() {
        Some(detail) => Err(NoReference::Skipped(Skip { reason: "library-lacks", detail })),
        None => Ok(outcome),
    }
}
