//! Both interpreters, on programs in IR text.

mod checks;
mod operations;
mod pointers;
mod programs;
mod unknown_bits;

use plumb_compiler::interpret::{Ending, Engine, FaultKind, Outcome, Settings, Unit, run};
use plumb_compiler::{Module, Target};

const ENGINES: [Engine; 2] = [Engine::Checked, Engine::Tap];

const HOST: &str = "declare function @__plumb_write | declare function @__plumb_exit
    declare function @__plumb_abort | declare function @__plumb_allocate
    declare function @__plumb_free";

/// Parses a unit in which `|` also ends a line, and the host calls are declared.
fn module(text: &str) -> Module {
    let text = format!("pir 1\n{HOST}\n{text}\n").replace('|', "\n");
    Module::parse("test.pir", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

fn settings() -> Settings {
    Settings::new(Target::X86_64)
}

fn run_with(engine: Engine, text: &str, settings: &Settings) -> Outcome {
    run(engine, &[&Unit::new(module(text)).unwrap()], settings).unwrap()
}

/// A unit of `items` and a `main` with this body.
fn program(items: &str, body: &str) -> String {
    format!("{items}\nfunction i32 @main() {{\n{body}\n}}")
}

/// Both interpreters must end in this way.
#[track_caller]
fn ends(items: &str, body: &str, ending: Ending) {
    for engine in ENGINES {
        let outcome = run_with(engine, &program(items, body), &settings());
        assert_eq!(outcome.ending, ending, "{engine:?}: {body}");
    }
}

#[track_caller]
fn gives(items: &str, body: &str, status: i32) {
    ends(items, body, Ending::Exit(status));
}

/// The checked interpreter must report this kind of fault. The tap must end in some way.
#[track_caller]
fn faults(items: &str, body: &str, kind: FaultKind) {
    let [checked, _] = ENGINES.map(|engine| run_with(engine, &program(items, body), &settings()));
    assert_eq!(fault_kind(&checked), Some(kind), "{body}\nended with: {}", checked.ending);
}

fn fault_kind(outcome: &Outcome) -> Option<FaultKind> {
    match &outcome.ending {
        Ending::Fault(fault) => Some(fault.kind),
        _ => None,
    }
}
