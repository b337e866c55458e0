//! Drives Plumb's compiler over the files of a program, and survives its panics.

use std::collections::BTreeMap;
use std::rc::Rc;

use plumb_compiler::{Compiler, Level, MacroOption, Module, Object, Options, Source, Target};

use crate::case::{Case, CaseFile};
use crate::ladder::Ladder;
use crate::statistics::{Phase, Statistics};
use crate::verdict::Problem;
use crate::{guard, guest};

/// One program on one target.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) case: &'a Case,
    pub(super) ladder: &'a Ladder,
    pub(super) target: Target,
}

impl Job<'_> {
    pub(super) fn options(self, level: Level) -> Options {
        let Job { case, ladder, target } = self;
        let mut options = guest::options(target, level);
        options.verify = true;
        options.disabled_passes.extend(ladder.disabled_pass.clone());
        options.extension = ladder.extension.clone();
        options.c.include_folders = case.include_folders.clone();
        options.c.macros = case.macros.iter().cloned().map(MacroOption::Define).collect();
        options
    }
}

/// One thing for each file of a program, or why there is none.
pub(super) type Built<T> = Result<Rc<[T]>, Problem>;

/// The IR of a program at the stages that have been asked for so far.
#[derive(Default)]
pub(super) struct Stages {
    /// As parsed, for the files that are IR text.
    parsed: BTreeMap<usize, Module>,
    folded: Option<Built<Module>>,
    optimized: BTreeMap<Level, Built<Module>>,
}

pub(super) struct Build<'a> {
    pub(super) job: Job<'a>,
    pub(super) compiler: &'a mut Compiler,
    pub(super) statistics: &'a mut Statistics,
}

impl Build<'_> {
    /// The IR as the front end describes it, or as it is written.
    pub(super) fn raw(&mut self, stages: &mut Stages) -> Built<Module> {
        let mut options = self.job.options(Level::O0);
        options.fold = false;
        self.each_file(Phase::FrontEnd, |compiler, index, file| {
            match stages.source(index, file)? {
                Source::Ir(module) => Ok(module.clone()),
                source => compiler.record(source, &options),
            }
        })
    }

    /// The IR after the target-independent passes of `level`.
    pub(super) fn optimized(&mut self, level: Level, stages: &mut Stages) -> Built<Module> {
        if let Some(known) = stages.optimized.get(&level) {
            return known.clone();
        }
        let (mut options, ladder) = (self.job.options(level), self.job.ladder);
        let folded = stages.folded.take().unwrap_or_else(|| {
            self.each_file(Phase::FrontEnd, |compiler, index, file| {
                compiler.record(stages.source(index, file)?, &options)
            })
        });
        let optimized = stages.folded.insert(folded).clone().and_then(|folded| {
            self.each_file(Phase::Passes, |compiler, index, _| {
                let mut module = folded[index].clone();
                options.pass_limit = ladder.pass_limit(index);
                compiler.optimize(&mut module, &options).map(|()| module)
            })
        });
        stages.optimized.entry(level).or_insert(optimized).clone()
    }

    pub(super) fn objects(&mut self, level: Level, stages: &mut Stages) -> Built<Object> {
        let (mut options, ladder) = (self.job.options(level), self.job.ladder);
        if level == Level::O0 {
            return self.each_file(Phase::DirectEmitter, |compiler, index, file| {
                compiler.compile(stages.source(index, file)?, &options)
            });
        }
        let modules = self.optimized(level, stages)?;
        self.each_file(Phase::BackEnd, |compiler, index, _| {
            options.pass_limit = ladder.pass_limit(index);
            compiler.emit(&modules[index], &options)
        })
    }

    fn each_file<T>(
        &mut self,
        phase: Phase,
        mut step: impl FnMut(&mut Compiler, usize, &CaseFile) -> Result<T, plumb_compiler::Error>,
    ) -> Built<T> {
        let files = self.job.case.files.iter().enumerate();
        let steps = files.map(|(index, file)| step(self.compiler, index, file));
        match self.statistics.timed(phase, || guard::catch(|| steps.collect::<Result<_, _>>())) {
            Ok(built) => Ok(built?),
            Err(panic) => {
                *self.compiler = Compiler::new();
                Err(panic.into())
            }
        }
    }
}

impl Stages {
    pub(super) fn source<'a>(
        &'a mut self,
        index: usize,
        file: &'a CaseFile,
    ) -> Result<Source<'a>, plumb_compiler::Error> {
        use std::collections::btree_map::Entry;
        if !file.is_ir() {
            return Ok(Source::C { path: &file.path, text: &file.text });
        }
        Ok(Source::Ir(match self.parsed.entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Module::parse(&file.path.to_string_lossy(), &file.text)?)
            }
        }))
    }
}
