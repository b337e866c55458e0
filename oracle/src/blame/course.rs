//! The steps that the compiler takes to build a program for one rung, and the IR between them.

use plumb_compiler::{Level, Target, passes};

use super::PassRun;
use crate::case::Case;
use crate::error::Error;
use crate::examine::{Depth, Examiner, Probe, Step, Wanted};
use crate::ladder::{Ladder, Rung};
use crate::verdict::Verdict;

/// The first pass over machine code.
const SELECTION: &str = "select";
/// What stands for the function in a pass over a whole unit.
const WHOLE_UNIT: &str = "the unit";

pub(super) struct Course<'a> {
    case: &'a Case,
    /// Narrowed to the rung.
    ladder: Ladder,
    pub(super) level: Level,
    target: Target,
    depth: Depth,
    /// File after file. Steps are known by their index here.
    steps: Vec<Taken>,
}

struct Taken {
    step: Step,
    file: usize,
    is_optional: bool,
    is_after_selection: bool,
    /// The runs of optional passes on its file, up to and including this step.
    runs: u64,
}

impl<'a> Course<'a> {
    /// It has no steps until it is [followed](Self::follow).
    pub(super) fn new(
        case: &'a Case,
        ladder: &Ladder,
        rung: Rung,
        level: Level,
        target: Target,
    ) -> Self {
        let depth =
            if matches!(rung, Rung::Native(..)) { Depth::Emitted } else { Depth::Optimized };
        Course { case, ladder: ladder.narrowed(rung), level, target, depth, steps: Vec::new() }
    }

    /// Compiles the files, and returns the step in which that fails, if there is one.
    pub(super) fn follow(&mut self, examiner: &mut Examiner) -> Result<Option<usize>, Error> {
        let optional: Vec<_> =
            passes(self.level).filter(|it| it.optional).map(|it| it.name).collect();
        for file in 0..self.case.files.len() {
            let probe = self.probe(file, self.depth, Wanted::Steps);
            let probed = examiner.probe(self.case, &self.ladder, &probe)?;
            let (first, mut runs, mut is_after_selection) = (self.steps.len(), 0, false);
            for step in probed.steps {
                let is_optional = optional.contains(&step.stage.as_str());
                runs += u64::from(is_optional);
                is_after_selection |= step.stage == SELECTION;
                self.steps.push(Taken { step, file, is_optional, is_after_selection, runs });
            }
            if probed.has_failed {
                return Ok((first..self.steps.len()).next_back());
            }
        }
        Ok(None)
    }

    /// The steps that may have made the code wrong. Machine code is suspect only when the interpreter
    /// has passed the IR that it was made from, which clears the passes before selection.
    pub(super) fn suspects(&self) -> Vec<usize> {
        (0..self.steps.len()).filter(|&index| self.is_suspect(&self.steps[index])).collect()
    }

    fn is_suspect(&self, taken: &Taken) -> bool {
        taken.is_optional && (taken.is_after_selection || self.depth != Depth::Emitted)
    }

    /// Whether the rung goes wrong when no suspect from the step `end` on is run.
    pub(super) fn fails_before(&self, end: usize, examiner: &mut Examiner) -> Result<bool, Error> {
        let mut limits = vec![0; self.case.files.len()];
        for (index, taken) in self.steps.iter().enumerate() {
            if taken.is_optional && (index < end || !self.is_suspect(taken)) {
                limits[taken.file] = taken.runs;
            }
        }
        let examination = examiner.examine(self.case, &self.ladder.with_pass_limits(limits))?;
        Ok(matches!(examination.verdict, Verdict::Failed(_)))
    }

    pub(super) fn run(&self, index: usize) -> PassRun {
        let Taken { ref step, file, is_optional, runs, .. } = self.steps[index];
        let (pass, function) = (step.stage.clone(), step.function.clone());
        PassRun { pass, function, file, number: is_optional.then_some(runs) }
    }

    pub(super) fn before(
        &self,
        index: usize,
        examiner: &mut Examiner,
    ) -> Result<Option<String>, Error> {
        let Taken { ref step, file, runs, .. } = self.steps[index];
        if step.function == WHOLE_UNIT {
            let is_first = index == 0 || self.steps[index - 1].file != file;
            let depth = if is_first { Depth::Recorded } else { Depth::Optimized };
            return self.text(self.probe(file, depth, Wanted::Text), runs - 1, examiner);
        }
        let is_same = |other: &Taken| other.file == file && other.step.function == step.function;
        let previous = self.steps[..index].iter().rposition(is_same);
        previous.map_or(Ok(None), |previous| self.after(previous, examiner))
    }

    pub(super) fn after(
        &self,
        index: usize,
        examiner: &mut Examiner,
    ) -> Result<Option<String>, Error> {
        let Taken { ref step, file, runs, is_after_selection, .. } = self.steps[index];
        if !passes(self.level).any(|pass| pass.name == step.stage) && is_after_selection {
            return Ok(None);
        }
        let is_same = |other: &&Taken| other.file == file && other.step.stage == step.stage;
        let wanted =
            Wanted::Dump(step.stage.clone(), self.steps[..index].iter().filter(is_same).count());
        let depth = if is_after_selection { Depth::Emitted } else { Depth::Optimized };
        self.text(self.probe(file, depth, wanted), runs, examiner)
    }

    fn text(
        &self,
        probe: Probe,
        limit: u64,
        examiner: &mut Examiner,
    ) -> Result<Option<String>, Error> {
        let ladder = self.ladder.with_pass_limits(vec![limit; self.case.files.len()]);
        Ok(examiner.probe(self.case, &ladder, &probe)?.text)
    }

    fn probe(&self, file: usize, depth: Depth, wanted: Wanted) -> Probe {
        Probe { file, target: self.target, level: self.level, depth, wanted }
    }
}
