//! The rungs of outside compilers, alone and paired with Plumb.

use std::collections::BTreeMap;

use plumb_compiler::{Level, Object};

use super::Examiner;
use super::build::{Built, Job, Stages};
use super::interpreted::NoReference;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::isolate::log::{self, Note};
use crate::ladder::{Ladder, Rung};
use crate::outcome::Outcome;
use crate::outside::Input;
use crate::statistics::Phase;
use crate::verdict::{Evidence, Judged, Problem, Skip};

/// Plumb's side of a pair.
#[derive(Default)]
struct OwnSide {
    stages: Stages,
    objects: BTreeMap<Level, Built<Object>>,
}

impl Examiner {
    pub(super) fn examine_outside(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        evidence: &mut Evidence,
    ) -> Result<(), Error> {
        if case.files.iter().any(CaseFile::is_ir) {
            let detail = "an outside compiler cannot be given IR".to_owned();
            evidence.skip(Skip { reason: "not-c", detail });
            return Ok(());
        }
        for &target in &ladder.targets {
            let compilers =
                (0..ladder.outside.len()).filter(|&index| ladder.outside[index].target() == target);
            let rungs: Vec<_> =
                compilers.flat_map(|index| ladder.outside_rungs(index, case.pair)).collect();
            if rungs.is_empty() {
                continue;
            }
            let job = Job { case, ladder, target };
            let Some(reference) = self.outside_reference(job, evidence)? else { continue };
            let mut own = OwnSide::default();
            for rung in rungs {
                log::note(Note::Rung(rung));
                evidence.add(rung, target, self.outside(job, rung, &reference, &mut own)?);
            }
        }
        Ok(())
    }

    /// The generator's prediction, or else what the checked interpreter makes of the program.
    fn outside_reference(
        &mut self,
        job: Job,
        evidence: &mut Evidence,
    ) -> Result<Option<Outcome>, Error> {
        if let Some(output) = job.case.expected_output(job.target) {
            return Ok(Some(Outcome::predicted(output)));
        }
        match self.reference(job, &mut Vec::new())? {
            Ok(reference) => {
                let outcome = Outcome::from(&reference.outcome);
                evidence.add(
                    Rung::Raw(job.target),
                    job.target,
                    Judged::ran(outcome.clone(), Ok(())),
                );
                return Ok(Some(outcome));
            }
            Err(NoReference::Skipped(skip) | NoReference::Endless(skip)) => evidence.skip(skip),
            // Plumb is not what is being tested.
            Err(NoReference::Failed(problem)) => {
                evidence.skip(Skip { reason: "no-reference", detail: problem.detail });
            }
        }
        Ok(None)
    }

    fn outside(
        &mut self,
        job: Job,
        rung: Rung,
        reference: &Outcome,
        own: &mut OwnSide,
    ) -> Result<Judged, Error> {
        let mut inputs: Vec<_> = job.case.files.iter().map(Input::Source).collect();
        let (index, own_files) = match rung {
            Rung::Outside(index) => (index, None),
            Rung::OutsideCalls(index, level) => (index, Some((level, 1..inputs.len()))),
            Rung::CallsOutside(index, level) => (index, Some((level, 0..inputs.len().min(1)))),
            _ => unreachable!("only these three involve an outside compiler"),
        };
        if let Some((level, files)) = own_files.clone() {
            let build = || self.build(job).objects(level, &mut own.stages);
            match own.objects.entry(level).or_insert_with(build) {
                Ok(objects) => {
                    for file in files {
                        inputs[file] = match objects[file].elf() {
                            Ok(bytes) => Input::Object(bytes),
                            Err(error) => return Ok(Problem::from(error).into()),
                        };
                    }
                }
                Err(problem) => return Ok(problem.clone().into()),
            }
        }
        let compiler = &job.ladder.outside[index];
        let result =
            self.statistics.timed(Phase::Outside, || compiler.execute(job.case, &inputs))?;
        let judged = result.map_or_else(Judged::from, |outcome| {
            let comparison = outcome.compare_with(reference);
            Judged::ran(outcome, comparison)
        });
        Ok(if own_files.is_some() { judged.across_calls() } else { judged })
    }
}
