//! The rungs that run machine code in the emulator.

use std::collections::BTreeMap;

use plumb_compiler::{Image, Level, Object, interpret};

use super::Examiner;
use super::build::{Built, Job, Stages};
use super::compare::Placement;
use super::interpreted::Reference;
use crate::emulate::{self, Emulator, Model, PROGRAM_BASE};
use crate::error::Error;
use crate::outcome::Ending;
use crate::statistics::Phase;
use crate::verdict::{Judged, Kind, Problem};
use crate::{guard, guest};

/// How many blocks a run may start, from the fuel that the reference used.
#[derive(Clone, Copy)]
struct Allowance {
    per_unit: u64,
    spare: u64,
}

/// Enough for nearly all correct code, and little time lost on an endless loop.
const FIRST_TRY: Allowance = Allowance { per_unit: 4, spare: 100_000 };
/// Enough for code that turns every instruction into a loop or a long chain of comparisons.
const SECOND_TRY: Allowance = Allowance { per_unit: 64, spare: 2_000_000 };

/// What has been built and run for one target.
#[derive(Default)]
pub(super) struct NativeRuns {
    objects: BTreeMap<Level, Built<Object>>,
    passed: Vec<(Image, Judged)>,
}

/// A linked program, and what it must do.
#[derive(Clone, Copy)]
struct Trial<'a> {
    job: Job<'a>,
    /// The highest level that any of it was built at.
    level: Level,
    image: &'a Image,
    main: u64,
    reference: &'a interpret::Outcome,
}

impl Examiner {
    pub(super) fn native(
        &mut self,
        job: Job,
        level: Level,
        reference: &mut Reference,
        runs: &mut NativeRuns,
    ) -> Result<Judged, Error> {
        let library = guest::image(job.target)?;
        let partner = if job.case.pair { job.ladder.partner(level) } else { level };
        let (image, main) =
            match self.link(job, [level, partner], library, &mut reference.stages, runs) {
                Ok(linked) => linked,
                Err(problem) => return Ok(problem.into()),
            };
        if let Some((_, judged)) =
            runs.passed.iter().find(|(run, _)| run.segments() == image.segments())
        {
            self.statistics.emulator.identical += 1;
            return Ok(judged.clone());
        }
        let trial = Trial {
            job,
            level: level.max(partner),
            image: &image,
            main,
            reference: &reference.outcome,
        };
        let model = Model::new(job.target, reference.needs_x86_extension);
        let judged = self.emulate(trial, model, library);
        if judged.problem.is_none() {
            runs.passed.push((image, judged.clone()));
        }
        Ok(if job.case.pair { judged.across_calls() } else { judged })
    }

    /// Links the first file at one level with the others at another. Also gives `main`'s address.
    fn link(
        &mut self,
        job: Job,
        levels: [Level; 2],
        library: &Image,
        stages: &mut Stages,
        runs: &mut NativeRuns,
    ) -> Result<(Image, u64), Problem> {
        let [first, others] = levels.map(|level| {
            runs.objects
                .entry(level)
                .or_insert_with(|| self.build(job).objects(level, stages))
                .clone()
        });
        let (first, others) = (first?, others?);
        let objects: Vec<_> = first.iter().take(1).chain(others.iter().skip(1)).collect();
        let resolve = |name: &str| library.address_of(name).or_else(|| emulate::host_address(name));
        let link = || guard::catch(|| Image::link(&objects, PROGRAM_BASE, resolve));
        let image = self.statistics.timed(Phase::Link, link)??;
        let refuse = |message| Problem::diagnosed(Kind::RejectsValid, message);
        let main = image.address_of("main").ok_or_else(|| refuse("the object has no main"))?;
        if !emulate::fits(&image) {
            return Err(refuse("the image is far larger than the program's data"));
        }
        Ok((image, main))
    }

    /// Unicorn has faults of its own, so only what a fresh engine does counts against the compiler.
    fn emulate(&mut self, trial: Trial, model: Model, library: &'static Image) -> Judged {
        let kept = self.emulators.remove(&model);
        let (emulator, judged, unconfirmed) = self.statistics.timed(Phase::Emulator, || {
            let mut emulator = kept.unwrap_or_else(|| Emulator::new(model, library));
            let first = trial.run(&mut emulator, FIRST_TRY);
            if first.problem.is_none() {
                return (emulator, first, false);
            }
            emulator = Emulator::new(model, library);
            let second = trial.run(&mut emulator, SECOND_TRY);
            let had_fuel = first.outcome.is_some_and(|outcome| outcome.ending != Ending::OutOfFuel);
            let unconfirmed = had_fuel && second.problem.is_none();
            (emulator, second, unconfirmed)
        });
        self.statistics.emulator.runs += 1;
        self.statistics.emulator.unconfirmed += u64::from(unconfirmed);
        // An exception can leave state behind in the processor.
        if judged.problem.is_none() && !emulator.is_bloated() {
            self.emulators.insert(model, emulator);
        }
        judged
    }
}

impl Trial<'_> {
    fn run(self, emulator: &mut Emulator, Allowance { per_unit, spare }: Allowance) -> Judged {
        let fuel = self.reference.fuel_used.saturating_mul(per_unit).saturating_add(spare);
        let placement = Placement::new(self.image, self.reference);
        let (outcome, progress) =
            emulator.run(self.image, self.main, fuel, placement.trace(self.level));
        let comparison = placement.compare(&outcome, progress, emulator, self.job, self.level);
        Judged::ran(outcome, comparison)
    }
}
