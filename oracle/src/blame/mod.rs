//! Finds the part of the compiler that is at fault for a failure.
//!
//! The first rung that goes wrong names a layer. Within it, a failure to compile is blamed on the
//! stage that was running, and wrong code on the pass run that [`bisect`] finds. What cannot be
//! pinned on a pass stays with the layer, and with the target if only one fails.

mod bisect;
mod cause;
mod course;

use plumb_compiler::{Level, Target};
use serde::{Deserialize, Serialize};

pub(crate) use cause::{Cause, Traits};

use crate::case::Case;
use crate::error::Error;
use crate::examine::{Depth, Examiner, Probe, Wanted};
use crate::isolate;
use crate::ladder::{Ladder, Rung};
use crate::verdict::{Failure, Kind, Signature, Verdict};
use course::{Course, Part};

/// The layer of machine code that is wrong at several levels, or needs no optional pass to be wrong.
pub(crate) const BACK_END: &str = "back-end";

/// One run of a pass, or of a stage such as `encode`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PassRun {
    /// As `plumbcc --list-passes` has it.
    pub pass: String,
    /// The function's name, or `the unit`.
    pub function: String,
    /// Which file of the program has it, counted from 0.
    pub file: usize,
    /// The least `--pass-limit` with which the run happens, if the pass is optional.
    pub number: Option<u64>,
}

/// What is at fault for a failure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blame {
    /// There is none for an outside compiler.
    pub layer: Option<&'static str>,
    /// The target, if machine code is wrong on only one.
    pub target: Option<Target>,
    /// The first run that changes the outcome, or the one in which the compiler fails.
    pub run: Option<PassRun>,
    /// The IR before that run.
    pub before: Option<String>,
    /// The IR after it, if it got that far.
    pub after: Option<String>,
    pub(crate) cause: Cause,
}

impl Blame {
    /// The pass or else the layer, with the target if there is one: `gvn`, `back-end (aarch64)`.
    pub fn name(&self) -> Option<String> {
        let part = self.run.as_ref().map(|run| run.pass.as_str()).or(self.layer)?;
        Some(match self.target {
            Some(target) => format!("{part} ({})", target.name()),
            None => part.to_owned(),
        })
    }
}

impl Examiner {
    /// Finds what is at fault for the `failure` of `case` on `ladder`. That takes about a dozen runs
    /// of one rung.
    ///
    /// # Errors
    ///
    /// As for [`examine`](Self::examine).
    pub fn blame(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        failure: &Failure,
    ) -> Result<Blame, Error> {
        let signature = &failure.signature;
        let ladder = &ladder.for_repeating(signature, case);
        let mut blame = match signature.rung {
            _ if signature.symptom.starts_with(isolate::EMULATOR) => {
                Blame::of_layer(isolate::EMULATOR, None, isolate::EMULATOR)
            }
            Rung::Native(..) if case.pair => return self.blame_pair(case, ladder, failure),
            Rung::Raw(_) => Blame::of_layer("front-end", None, "front-end"),
            Rung::Tap(level, target) | Rung::Native(level, target) => self
                .blame_passes(Course::new(case, ladder, signature.rung, level, target), failure)?,
            Rung::Outside(index) | Rung::OutsideCalls(index, _) | Rung::CallsOutside(index, _) => {
                let paired = if signature.rung == Rung::Outside(index) { "" } else { " in a pair" };
                let place = ladder.name(Rung::Outside(index)) + paired;
                Blame { cause: Cause::at(place), ..Blame::default() }
            }
        };
        if let Some(place) = place_in_symptom(signature, &blame.cause.place) {
            blame.cause = Cause::at(place);
        }
        Ok(blame)
    }

    /// A pair's rungs mix levels, so it is first asked whether that is needed for it to fail.
    fn blame_pair(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        failure: &Failure,
    ) -> Result<Blame, Error> {
        let alike = Case { pair: false, ..case.clone() };
        match self.examine(&alike, ladder)?.verdict {
            Verdict::Failed(failure) => self.blame(&alike, ladder, &failure),
            _ => Ok(Blame::of_machine_code("calling-convention", failure)),
        }
    }

    fn blame_passes(&mut self, mut course: Course, failure: &Failure) -> Result<Blame, Error> {
        let rung = failure.signature.rung;
        let layer = rung.layer().unwrap_or(BACK_END);
        let mut blame = if course.last_part() == Part::Machine {
            Blame::of_machine_code(layer, failure)
        } else {
            Blame::of_layer(layer, None, layer)
        };
        if course.level == Level::O0 {
            // The direct emitter shares only the encoder and the ABI with the other levels.
            let is_optimized = |name: &String| !name.ends_with(Level::O0.name());
            blame.layer =
                Some(if failure.configs.iter().any(is_optimized) { BACK_END } else { layer });
            return Ok(blame);
        }
        let breakdown = course.follow(self)?;
        let culprit = match breakdown {
            Some(step) => Some(step),
            None => bisect::culprit(&course, self)?,
        };
        let Some(step) = culprit else { return Ok(blame) };
        let run = course.run(step);
        blame.before = course.before(step, self)?;
        if breakdown.is_none() || failure.signature.kind == Kind::Verifier {
            blame.after = course.after(step, self)?;
        }
        // A pass over machine code often only brings out the instruction that a target gets wrong.
        let is_independent = course.part(step) == Part::Independent;
        if breakdown.is_some() || is_independent || blame.target.is_none() {
            (blame.target, blame.cause) = (None, Cause::at(run.pass.clone()));
        }
        if let (true, None, Some(before), Some(after)) =
            (is_independent, breakdown, &blame.before, &blame.after)
        {
            blame.cause.traits = cause::rewritten(before, after);
        }
        blame.run = Some(run);
        Ok(blame)
    }

    /// The cause of the failure of a program that is so small that all of it has a part in that.
    pub(crate) fn cause_when_reduced(
        &mut self,
        case: &Case,
        ladder: &Ladder,
        signature: &Signature,
        blame: &Blame,
    ) -> Result<Cause, Error> {
        let mut cause = blame.cause.clone();
        let level = match signature.rung {
            Rung::Native(level, _) if cause.is_in_machine_code() => level.max(Level::O1),
            _ => return Ok(cause),
        };
        let target = ladder.target_of(signature.rung);
        for file in 0..case.files.len() {
            let probe =
                Probe { file, target, level, depth: Depth::Optimized, wanted: Wanted::Text };
            let text = self.probe(case, ladder, &probe)?.text.unwrap_or_default();
            cause.traits.extend(cause::used(&text));
            // The direct emitter also gets what the passes fold away. Its accesses to locals say nothing.
            if matches!(signature.rung, Rung::Native(Level::O0, _)) {
                let recorded = Probe { depth: Depth::Recorded, ..probe };
                let text = self.probe(case, ladder, &recorded)?.text.unwrap_or_default();
                let is_access =
                    |name: &String| name.starts_with("load") || name.starts_with("store");
                cause.traits.extend(cause::used(&text).into_iter().filter(|it| !is_access(it)));
            }
        }
        Ok(cause)
    }
}

impl Blame {
    /// Whether it is on a part of the back end that several levels need.
    pub(crate) fn is_broad(&self) -> bool {
        self.layer == Some(BACK_END) && self.run.is_none()
    }

    fn of_layer(layer: &'static str, target: Option<Target>, place: &str) -> Blame {
        Blame { layer: Some(layer), target, cause: Cause::at(place.to_owned()), ..Blame::default() }
    }

    fn of_machine_code(layer: &'static str, failure: &Failure) -> Blame {
        let fails =
            |target: &&Target| failure.configs.iter().any(|it| it.starts_with(target.name()));
        let mut failing = Target::ALL.iter().filter(fails);
        // After a death, the other targets have not been tried.
        let is_alone = failing.clone().count() == 1 && !isolate::is_death(&failure.signature);
        let target = failing.next().copied().filter(|_| is_alone);
        Blame::of_layer(layer, target, target.map_or(cause::MACHINE_CODE, Target::name))
    }
}

/// Where a compiler says itself what went wrong, that tells bugs apart better than `place` alone.
fn place_in_symptom(Signature { kind, symptom, rung }: &Signature, place: &str) -> Option<String> {
    if symptom.starts_with("panic at ") {
        return Some(symptom.clone());
    }
    let is_outside = rung.layer().is_none();
    let is_run = ["signal", "trap", "too-much-memory"].contains(&symptom.as_str());
    let is_telling = match kind {
        Kind::RejectsValid => true,
        Kind::Hang => symptom.starts_with(isolate::OUTSIDE_COMPILER),
        Kind::Crash => is_outside && !is_run,
        _ => false,
    };
    is_telling.then(|| format!("{place}: {symptom}"))
}
