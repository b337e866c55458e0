//! Turns a sample into a report: reduces it, blames the result, and gathers its IR and code.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::Session;
use super::finding::Stage;
use super::ledger::Sample;
use crate::blame::{Blame, Cause, PassRun};
use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::ladder::{Ladder, Rung};
use crate::reduce::{Progress, Reducer};
use crate::store::Files;
use crate::verdict::{Failure, RungReport, Verdict};

/// A failing program, examined and blamed.
pub(super) struct Diagnosis {
    pub(super) case: Case,
    pub(super) failure: Failure,
    pub(super) rungs: Vec<RungReport>,
    blame: Blame,
}

impl Diagnosis {
    /// Which targets a program fails on is partly chance, and is better told once it is small.
    fn is_in_place_of(&self, original: &Diagnosis) -> bool {
        let (old, new) = (&original.blame.cause, &self.blame.cause);
        old.place == new.place || old.is_in_machine_code() && new.is_in_machine_code()
    }
}

impl Session {
    /// Brings `sample` up to date, and returns the files for its folder. A reduction ends early once
    /// `is_late` holds.
    pub(super) fn study(
        &self,
        sample: &mut Sample,
        examiner: &mut Examiner,
        is_late: &(dyn Fn() -> bool + Sync),
    ) -> Result<Files, Error> {
        let folder = sample.ticket.folder(&self.out);
        let finding = &mut sample.finding;
        let case = finding.case(&folder)?;
        let Some(original) = self.diagnose(case.clone(), examiner)? else {
            // It was found with other flags or an older compiler, and stays as it was saved.
            finding.stage = Stage::Reduced;
            return finding.read_files(&folder);
        };
        let (reduced, stage) = match self.reduce && !is_late() {
            true => self.shrink(&original, examiner, is_late)?,
            false => (None, Stage::Described),
        };
        let shown = reduced.as_ref().unwrap_or(&original);
        if reduced.is_some() && stage == Stage::Reduced {
            finding.cause = self.cause(shown, examiner)?;
        }
        (finding.stage, finding.blame) = (stage, shown.blame.name());
        finding.pass_run = shown.blame.run.clone();
        finding.confirmed = self.confirm(shown, examiner)?;
        if finding.confirmed.is_none() && reduced.is_some() {
            // Reduction often leaves a fault that shows only in memory, where the original printed it.
            finding.confirmed = self.confirm(&original, examiner)?;
        }
        let reduced = reduced.as_ref().map(|reduced| &reduced.case);
        sample.lines = reduced.map(Case::lines);
        let mut files = finding.original_files(&case);
        files.extend(finding.attach(reduced, &shown.blame, self.disassembly(shown, examiner)?));
        Ok(files)
    }

    /// The causes of those known bugs that still fail.
    pub(super) fn known_causes(&self, examiner: &mut Examiner) -> Result<Vec<Cause>, Error> {
        let mut causes = Vec::new();
        for case in &self.known {
            if let Some(diagnosis) = self.diagnose(case.clone(), examiner)? {
                causes.push(self.cause(&diagnosis, examiner)?);
            }
        }
        Ok(causes)
    }

    fn diagnose(&self, case: Case, examiner: &mut Examiner) -> Result<Option<Diagnosis>, Error> {
        let examination = examiner.examine(&case, &self.ladder)?;
        let Verdict::Failed(failure) = examination.verdict else { return Ok(None) };
        let blame = examiner.blame(&case, &self.ladder, &failure)?;
        Ok(Some(Diagnosis { case, failure, rungs: examination.rungs, blame }))
    }

    fn cause(&self, reduced: &Diagnosis, examiner: &mut Examiner) -> Result<Cause, Error> {
        let Diagnosis { case, failure, blame, .. } = reduced;
        examiner.cause_when_reduced(case, &self.ladder, &failure.signature, blame)
    }

    /// A reduction can end in another place than it began. If the original needs the pass there in
    /// order to fail, that is the better blame. If not, it is a second bug, which must not hide the
    /// first, and the reduction is done again without that pass.
    fn shrink(
        &self,
        original: &Diagnosis,
        examiner: &mut Examiner,
        is_late: &(dyn Fn() -> bool + Sync),
    ) -> Result<(Option<Diagnosis>, Stage), Error> {
        let (reduced, stage) = self.reduce_on(&self.ladder, original, examiner, is_late)?;
        let Some(strayed) = reduced.as_ref().filter(|it| !it.is_in_place_of(original)) else {
            return Ok((reduced, stage));
        };
        let Some(PassRun { pass, number: Some(_), .. }) = &strayed.blame.run else {
            return Ok((None, stage));
        };
        let mut without = self.ladder.clone();
        without.disabled_pass = Some(pass.clone());
        let narrowed = without.narrowed(original.failure.signature.rung);
        if examiner.examine(&original.case, &narrowed)?.verdict == Verdict::Agreed {
            return Ok((reduced, stage));
        }
        let (reduced, stage) = self.reduce_on(&without, original, examiner, is_late)?;
        Ok((reduced.filter(|it| it.is_in_place_of(original)), stage))
    }

    fn reduce_on(
        &self,
        ladder: &Ladder,
        original: &Diagnosis,
        examiner: &mut Examiner,
        is_late: &(dyn Fn() -> bool + Sync),
    ) -> Result<(Option<Diagnosis>, Stage), Error> {
        let Diagnosis { case, failure, blame, .. } = original;
        let watcher = |_: Progress| {
            if is_late() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let reducer = Reducer { jobs: NonZeroUsize::MIN, watcher: Some(&watcher) };
        // A program that cannot be reduced, say for want of gcc, is a finding all the same.
        let Ok(reduction) = reducer.reduce_failure(case, ladder, &failure.signature) else {
            return Ok((None, Stage::Reduced));
        };
        let stage = if reduction.finished { Stage::Reduced } else { Stage::Described };
        let Some(mut reduced) = self.diagnose(reduction.case.clone(), examiner)? else {
            // Without its prediction, a fault of the front end does not show on the ladder.
            let (case, failure, blame) = (reduction.case, failure.clone(), blame.clone());
            let is_witnessed = matches!(failure.signature.rung, Rung::Raw(_));
            let kept = Diagnosis { case, failure, rungs: Vec::new(), blame };
            return Ok((is_witnessed.then_some(kept), stage));
        };
        // At some levels a small program may well be folded away. The fault is in them all the same.
        if blame.is_broad() && blame.cause.place == reduced.blame.cause.place {
            reduced.blame = blame.clone();
        }
        Ok((Some(reduced), stage))
    }
}
