//! `plumbcc run`: compiles in memory, and runs the program without writing a file.

mod native;
mod thread_local;

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::process::ExitCode;

use plumb_compiler::interpret::{self, Ending, Engine, Settings, Unit};
use plumb_compiler::{Jit, Target};

use crate::command::{Command, Goal, Input, SourceInput};
use crate::console::{Console, Failure};
use crate::files;
use crate::translate::Translator;

/// The libraries that are part of glibc itself, or that [`native`] always loads.
const ALWAYS_LOADED: &[&str] = &["c", "m", "pthread", "dl", "rt", "util", "gcc", "gcc_s"];

/// What a shell reports for a program that `SIGABRT` ended.
const ABORTED: u8 = 134;

pub(crate) fn run(command: &Command, console: Console) -> Result<ExitCode, Failure> {
    let libraries = shared_libraries(command)?;
    let first = command.sources().next().ok_or_else(|| Failure::new("no source files to run"))?;
    let arguments = std::iter::once(first.name().into()).chain(command.program_arguments.clone());
    let arguments = arguments.map(OsString::into_vec).collect();
    let target = command.options.target;
    if command.goal == Goal::Interpret && Target::host() != Some(target) {
        return interpret_in_sandbox(command, arguments, console);
    }
    native::load_libraries(&libraries)?;
    let program = if command.goal == Goal::Interpret {
        let modules = translate_all(command, console, Translator::optimize)?;
        Jit::interpret(modules, target, native::address_of)?
    } else {
        let objects = translate_all(command, console, Translator::compile)?;
        Jit::load(&objects.iter().collect::<Vec<_>>(), native::address_of)?
    };
    match native::run(&program, arguments)? {}
}

/// Translates every source, even after one has failed.
fn translate_all<'a, T>(
    command: &'a Command,
    console: Console,
    step: impl Fn(&mut Translator<'a>, &SourceInput) -> Result<T, Failure>,
) -> Result<Vec<T>, Failure> {
    let mut translator = Translator::new(command, console);
    let translate = |source| step(&mut translator, source).map_err(|it| console.report(it));
    let results: Vec<_> = command.sources().map(translate).collect();
    results.into_iter().collect()
}

/// The names to give the dynamic loader. Any input that needs a real linker is refused.
fn shared_libraries(command: &Command) -> Result<Vec<PathBuf>, Failure> {
    let mut libraries = Vec::new();
    for input in &command.inputs {
        match input {
            Input::Source(source) if !source.language.is_assembly() => {}
            Input::Library(name) if ALWAYS_LOADED.iter().any(|known| name == known) => {}
            Input::Library(name) => {
                let file = OsString::from_iter(["lib".as_ref(), name.as_os_str(), ".so".as_ref()]);
                let mut paths = command.linking.folders.iter().map(|folder| folder.join(&file));
                libraries.push(paths.find(|path| path.exists()).unwrap_or_else(|| (&file).into()));
            }
            // Without a slash, the loader would search its own folders for the name.
            Input::Binary(path) if path.to_string_lossy().contains(".so") => {
                libraries.push(PathBuf::from(".").join(path));
            }
            _ => {
                let name = input.path().unwrap_or("linker arguments".as_ref()).display();
                let accepted = "'plumbcc run' takes C, IR and shared libraries";
                return Err(Failure::new(format!("{accepted}, not {name}")));
            }
        }
    }
    Ok(libraries)
}

/// Another machine's program cannot use this one's C library.
fn interpret_in_sandbox(
    command: &Command,
    arguments: Vec<Vec<u8>>,
    console: Console,
) -> Result<ExitCode, Failure> {
    let modules = translate_all(command, console, Translator::optimize)?;
    let units = modules.into_iter().map(Unit::new).collect::<Result<Vec<_>, _>>()?;
    let mut settings = Settings::new(command.options.target);
    settings.arguments = arguments;
    settings.fuel = u64::MAX;
    settings.trace_limit = 0;
    let outcome = interpret::run(Engine::Tap, &units.iter().collect::<Vec<_>>(), &settings);
    let outcome = outcome.map_err(|error| {
        let failure = console.report(error.into());
        console
            .say("plumbcc: note: for another machine there is no C library, only the host calls");
        failure
    })?;
    files::print(&outcome.output)?;
    match outcome.ending {
        Ending::Exit(status) => Ok(ExitCode::from(status as u8)),
        ending => {
            console.say(&format!("plumbcc: the program stopped: {ending}"));
            Ok(ABORTED.into())
        }
    }
}
