//! The C front end, on whole units.

mod diagnostics;
mod limits;
mod programs;

use std::path::Path;

use plumb_compiler::interpret::{Ending, Engine, Settings, Unit, run};
use plumb_compiler::{Compiler, Diagnostic, Level, Options, Source, Target};

/// Compiles `text` for an interpreter, as the harness does, and runs it.
fn interpret(path: &Path, text: &str, target: Target, engine: Engine) -> Ending {
    let mut options = Options::new(target, Level::O2);
    (options.fold, options.verify) = (engine == Engine::Tap, true);
    let mut compiler = Compiler::new();
    let recorded = compiler.record(Source::C { path, text: text.as_bytes() }, &options);
    let mut module = recorded.unwrap_or_else(|error| panic!("{error}"));
    if engine == Engine::Tap {
        compiler.optimize(&mut module, &options).unwrap();
    }
    run(engine, &[&Unit::new(module).unwrap()], &Settings::new(target)).unwrap().ending
}

fn checked(text: &str) -> Ending {
    interpret(Path::new("test.c"), text, Target::X86_64, Engine::Checked)
}

/// What `-Wall` says about `text`.
fn diagnose(text: &str) -> Vec<Diagnostic> {
    let mut options = Options::new(Target::X86_64, Level::O0);
    options.c.warnings.apply("all");
    let mut compiler = Compiler::new();
    let source = Source::C { path: Path::new("test.c"), text: text.as_bytes() };
    let result = compiler.record(source, &options);
    let diagnostics = compiler.take_report().diagnostics;
    let has_error = diagnostics.iter().any(|it| it.severity == plumb_compiler::Severity::Error);
    assert_eq!(result.is_err(), has_error, "{text}\n{:?}", result.err());
    diagnostics
}
