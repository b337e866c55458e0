//! The steps that the compiler takes to build a program for one rung, and the IR between them.

use plumb_compiler::{Level, Target, passes};

use super::PassRun;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::examine::{Depth, Examiner, Probe, Step, Wanted};
use crate::ladder::{Ladder, Rung};
use crate::verdict::Verdict;

/// The first pass over machine code.
const SELECTION: &str = "select";
/// What stands for the function in a pass over a whole unit.
const WHOLE_UNIT: &str = "the unit";
/// What no pass may bring about. It may well compute a bad shift and not use the result.
const MEMORY_FAULTS: [&str; 4] = ["out-of-bounds", "dangling", "uninitialized", "read-only"];
/// A wrong pass can make a program endless. It gets this many times the fuel of the original.
const FUEL_FACTOR: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Independent,
    Machine,
}

pub(super) struct Course<'a> {
    case: &'a Case,
    /// Narrowed to the rung.
    ladder: Ladder,
    pub(super) level: Level,
    target: Target,
    depth: Depth,
    fuel: u64,
    /// File after file. Steps are known by their index here.
    steps: Vec<Taken>,
}

struct Taken {
    step: Step,
    file: usize,
    is_optional: bool,
    part: Part,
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
        Course {
            case,
            ladder: ladder.narrowed(rung),
            level,
            target,
            depth,
            fuel: 0,
            steps: Vec::new(),
        }
    }

    /// Compiles the files, and returns the step in which that fails, if there is one.
    pub(super) fn follow(&mut self, examiner: &mut Examiner) -> Result<Option<usize>, Error> {
        let optional: Vec<_> =
            passes(self.level).filter(|it| it.optional).map(|it| it.name).collect();
        for file in 0..self.case.files.len() {
            let probe = self.probe(file, self.depth, Wanted::Steps);
            let probed = examiner.probe(self.case, &self.ladder, &probe)?;
            let (first, mut runs, mut part) = (self.steps.len(), 0, Part::Independent);
            for step in probed.steps {
                let is_optional = optional.contains(&step.stage.as_str());
                runs += u64::from(is_optional);
                if step.stage == SELECTION {
                    part = Part::Machine;
                }
                self.steps.push(Taken { step, file, is_optional, part, runs });
            }
            if probed.has_failed {
                return Ok((first..self.steps.len()).next_back());
            }
        }
        examiner.examine(self.case, &self.ladder.narrowed(Rung::Raw(self.target)))?;
        self.fuel = examiner.reference_fuel.saturating_mul(FUEL_FACTOR);
        Ok(None)
    }

    pub(super) fn part(&self, index: usize) -> Part {
        self.steps[index].part
    }

    pub(super) fn last_part(&self) -> Part {
        if self.depth == Depth::Emitted { Part::Machine } else { Part::Independent }
    }

    /// The runs of optional passes in `part`.
    pub(super) fn suspects(&self, part: Part) -> Vec<usize> {
        let is_suspect = |&index: &usize| self.steps[index].is_optional && self.part(index) == part;
        (0..self.steps.len()).filter(is_suspect).collect()
    }

    /// The ladder on which the optional passes of `part` stop before the step `end`.
    fn stopping_before(&self, end: usize, part: Part) -> Ladder {
        let mut limits = vec![0; self.case.files.len()];
        for (index, taken) in self.steps.iter().enumerate() {
            if (taken.part, index) < (part, end) {
                limits[taken.file] = taken.runs;
            }
        }
        self.ladder.with_pass_limits(limits)
    }

    pub(super) fn fails_before(
        &self,
        end: usize,
        part: Part,
        examiner: &mut Examiner,
    ) -> Result<bool, Error> {
        let examination = examiner.examine(self.case, &self.stopping_before(end, part))?;
        Ok(matches!(examination.verdict, Verdict::Failed(_)))
    }

    /// Whether the checked interpreter objects to an access in the IR that the passes leave.
    pub(super) fn misuses_memory_before(
        &self,
        end: usize,
        examiner: &mut Examiner,
    ) -> Result<bool, Error> {
        let ladder = self.stopping_before(end, Part::Independent);
        let mut optimized = Case::default();
        for file in 0..self.case.files.len() {
            let probe = self.probe(file, Depth::Optimized, Wanted::Text);
            let text = examiner.probe(self.case, &ladder, &probe)?.text.unwrap_or_default();
            optimized.files.push(CaseFile::new(format!("{file}.pir"), text));
        }
        let mut reference = self.ladder.narrowed(Rung::Raw(self.target));
        reference.fuel = reference.fuel.min(self.fuel);
        let verdict = examiner.examine(&optimized, &reference)?.verdict;
        Ok(matches!(verdict, Verdict::Skipped(skip) if MEMORY_FAULTS.contains(&skip.reason)))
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
        let Taken { ref step, file, runs, part, .. } = self.steps[index];
        if !passes(self.level).any(|pass| pass.name == step.stage) && part == Part::Machine {
            return Ok(None);
        }
        let is_same = |other: &&Taken| other.file == file && other.step.stage == step.stage;
        let wanted =
            Wanted::Dump(step.stage.clone(), self.steps[..index].iter().filter(is_same).count());
        let depth = if part == Part::Machine { Depth::Emitted } else { Depth::Optimized };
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
