//! Compiles one file to learn how: which passes run, what the IR is after one, and what comes out.

use std::sync::{Arc, Mutex};

use plumb_compiler::{Allocated, Extension, Level, Target};
use serde::{Deserialize, Serialize};

use super::Examiner;
use super::build::{Job, Stages};
use crate::case::Case;
use crate::guard;
use crate::isolate::log::{self, Note};
use crate::ladder::{Ladder, by_name};
use crate::session::lock;
use crate::statistics::Phase;

/// How far a probe takes its file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Depth {
    Recorded,
    Optimized,
    Emitted,
}

/// The ladder's pass limits apply.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Probe {
    pub(crate) file: usize,
    #[serde(with = "by_name")]
    pub(crate) target: Target,
    #[serde(with = "by_name")]
    pub(crate) level: Level,
    pub(crate) depth: Depth,
    pub(crate) wanted: Wanted,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Wanted {
    Steps,
    /// The IR after the stage with this name, when it has run so many times before.
    Dump(String, usize),
    /// The IR or the assembly, whichever the probe ends with.
    Text,
    Object,
}

/// One run of a stage, on a function or the whole unit.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Step {
    pub(crate) stage: String,
    pub(crate) function: String,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Probed {
    /// If so, it failed in the last of the steps, or in the front end if there are none.
    pub(crate) has_failed: bool,
    pub(crate) steps: Vec<Step>,
    pub(crate) text: Option<String>,
    pub(crate) object: Option<Vec<u8>>,
}

/// Lists the steps, and passes everything on to the ladder's own extension.
struct Follower {
    inner: Option<Arc<dyn Extension>>,
    steps: Mutex<Vec<Step>>,
    wanted: Wanted,
}

impl Extension for Follower {
    fn enters(&self, stage: &str, function: &str) {
        let step = Step { stage: stage.to_owned(), function: function.to_owned() };
        log::note(Note::Step(step.clone()));
        let mut steps = lock(&self.steps);
        if let Wanted::Dump(dumped, earlier) = &self.wanted
            && steps.iter().filter(|step| step.stage == *dumped).count() > *earlier
        {
            // The dump has been made, and the next step may be the one that kills the process.
            std::panic::resume_unwind(Box::new(()));
        }
        steps.push(step);
        drop(steps);
        self.inner.iter().for_each(|inner| inner.enters(stage, function));
    }

    fn follows(&self, pass: &str) -> bool {
        self.inner.as_ref().is_some_and(|inner| inner.follows(pass))
    }

    fn edit_ir(&self, pass: &str, function: &str) -> Option<String> {
        self.inner.as_ref()?.edit_ir(pass, function)
    }

    fn edit_allocation(&self, target: Target, values: &mut [Allocated]) {
        self.inner.iter().for_each(|inner| inner.edit_allocation(target, values));
    }

    fn edit_code(&self, target: Target, level: Level, code: &mut [u8], starts: &[u32]) {
        self.inner.iter().for_each(|inner| inner.edit_code(target, level, code, starts));
    }
}

impl Examiner {
    pub(super) fn probe_here(&mut self, case: &Case, ladder: &Ladder, probe: &Probe) -> Probed {
        let &Probe { file, target, level, depth, ref wanted } = probe;
        let (inner, steps) = (ladder.extension.clone(), Mutex::default());
        let follower = Arc::new(Follower { inner, steps, wanted: wanted.clone() });
        let mut options = Job { case, ladder, target }.options(level);
        options.extension = Some(follower.clone());
        options.pass_limit = ladder.pass_limit(file);
        options.assembly = *wanted == Wanted::Text;
        if let Wanted::Dump(stage, _) = wanted {
            options.dumps.push(stage.clone());
        }
        let (mut probed, mut compiler) = (Probed::default(), std::mem::take(&mut self.compiler));
        let compile = || -> Result<(), plumb_compiler::Error> {
            let mut stages = Stages::default();
            let source = stages.source(file, &case.files[file])?;
            if depth == Depth::Emitted {
                let object = compiler.compile(source, &options)?;
                probed.object = (*wanted == Wanted::Object).then(|| object.elf().ok()).flatten();
                probed.text = object.assembly();
                return Ok(());
            }
            let mut module = compiler.record(source, &options)?;
            if depth == Depth::Optimized {
                compiler.optimize(&mut module, &options)?;
            }
            probed.text = options.assembly.then(|| format!("{module:#}"));
            Ok(())
        };
        let result = self.statistics.timed(Phase::Passes, || guard::catch(compile));
        let dumps = compiler.take_report().dumps;
        if let Wanted::Dump(stage, earlier) = wanted {
            let dump = dumps.split(&format!("; after {stage}\n")).nth(earlier + 1);
            probed.text = dump.map(|text| text.trim_end().to_owned() + "\n");
        }
        if result.is_ok() {
            self.compiler = compiler;
        }
        probed.has_failed = !matches!(result, Ok(Ok(())));
        probed.steps = std::mem::take(&mut lock(&follower.steps));
        probed
    }
}
