//! Takes one source through the library, and shows what the library has to say about it.

use plumb_compiler::{
    Compiler, Error, IncludedFile, Listing, Module, Object, Options, Severity, Source, SourceKind,
    Stage,
};

use crate::command::{Command, Language, SourceInput, Timing};
use crate::console::{Console, Failure};
use crate::files;

pub(crate) struct Translator<'a> {
    command: &'a Command,
    console: Console,
    compiler: Compiler,
    options: Options,
    /// The headers of the last source.
    pub(crate) included: Vec<IncludedFile>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(command: &'a Command, console: Console) -> Self {
        let options = command.options.clone();
        Translator { command, console, compiler: Compiler::new(), options, included: Vec::new() }
    }

    pub(crate) fn preprocess(
        &mut self,
        input: &SourceInput,
        listing: Listing,
    ) -> Result<Vec<u8>, Failure> {
        let text = self.open(input)?;
        let result = self.compiler.preprocess(input.name(), &text, listing, &self.options);
        self.conclude(input, result)
    }

    pub(crate) fn compile(&mut self, input: &SourceInput) -> Result<Object, Failure> {
        self.translate(input, Compiler::compile)
    }

    /// The IR after the level's target-independent passes.
    pub(crate) fn optimize(&mut self, input: &SourceInput) -> Result<Module, Failure> {
        self.translate(input, |compiler, source, options| {
            let mut module = compiler.record(source, options)?;
            compiler.optimize(&mut module, options).map(|()| module)
        })
    }

    pub(crate) fn check(&mut self, input: &SourceInput) -> Result<(), Failure> {
        self.translate(input, Compiler::record).map(drop)
    }

    fn translate<T>(
        &mut self,
        input: &SourceInput,
        step: impl FnOnce(&mut Compiler, Source, &Options) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let text = self.open(input)?;
        let module;
        let source = if input.language == Language::Ir {
            module = Module::parse(&input.name().to_string_lossy(), &text)?;
            Source::Ir(&module)
        } else {
            Source::C { path: input.name(), text: &text }
        };
        let result = step(&mut self.compiler, source, &self.options);
        self.conclude(input, result)
    }

    fn open(&mut self, input: &SourceInput) -> Result<Vec<u8>, Failure> {
        self.options.c.source_kind = match input.language {
            Language::Preprocessed => SourceKind::Preprocessed,
            Language::AssemblyWithDirectives => SourceKind::Assembly,
            _ => SourceKind::C,
        };
        files::read(&input.path)
    }

    fn conclude<T>(&mut self, input: &SourceInput, result: Result<T, Error>) -> Result<T, Failure> {
        let report = self.compiler.take_report();
        report.diagnostics.iter().for_each(|diagnostic| self.console.show(diagnostic));
        if !report.dumps.is_empty() {
            self.console.say(&report.dumps);
        }
        if let Some((pass, function)) = &report.last_run {
            self.console.say(&format!("plumbcc: the last run allowed was {pass} on '{function}'"));
        }
        let name = input.name().to_string_lossy();
        match self.command.timing {
            Some(Timing::Table) => self.console.say(&time_table(&name, &report.stages)),
            Some(Timing::Json) => self.console.say(&time_json(&name, &report.stages)),
            None => {}
        }
        self.included = report.included_files;
        let shown = report.diagnostics.iter().any(|it| it.severity == Severity::Error);
        result.map_err(|error| if shown { Failure::shown() } else { error.into() })
    }
}

fn time_table(file: &str, stages: &[Stage]) -> String {
    let milliseconds = |stage: &Stage| stage.time.as_secs_f64() * 1e3;
    let total: f64 = stages.iter().map(milliseconds).sum();
    let mut table = format!("{file:24} {:>10} {:>6} {:>8} {:>8}\n", "ms", "%", "runs", "changes");
    for stage @ Stage { name, runs, changes, .. } in stages {
        let time = milliseconds(stage);
        let share = 100.0 * time / total.max(f64::MIN_POSITIVE);
        table += &format!("  {name:22} {time:10.3} {share:6.1} {runs:8} {changes:8}\n");
    }
    table + &format!("  {:22} {total:10.3}", "total")
}

/// One line, so that the reports of several files can be read one by one.
fn time_json(file: &str, stages: &[Stage]) -> String {
    let escape = |character: char| match character {
        '"' | '\\' | ..' ' => format!("\\u{:04x}", u32::from(character)),
        _ => character.into(),
    };
    let file: String = file.chars().map(escape).collect();
    let rows = stages.iter().map(|Stage { name, runs, changes, time, .. }| {
        let seconds = time.as_secs_f64();
        format!(r#"{{"name":"{name}","seconds":{seconds:.9},"runs":{runs},"changes":{changes}}}"#)
    });
    format!(r#"{{"version":1,"file":"{file}","stages":[{}]}}"#, rows.collect::<Vec<_>>().join(","))
}
