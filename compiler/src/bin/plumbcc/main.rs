//! `plumbcc`: the compiler behind gcc's command line. `docs/plumbcc.md` is its manual.
//!
//! [`command`] turns the arguments into a [`Command`], which is then one of three things: a question
//! about the compiler ([`query`]), files to make ([`build`]), or a program to [`run`].

mod build;
mod command;
mod console;
mod dependencies;
mod files;
mod jobs;
mod link;
mod query;
mod run;
mod toolchain;
mod translate;

use std::process::ExitCode;

use plumb_compiler::Level;

use command::{Command, Goal};
use console::{Console, Failure};

fn main() -> ExitCode {
    let outcome = std::panic::catch_unwind(|| {
        let mut console = Console::new(None);
        let result = Command::parse(std::env::args_os()).and_then(|mut command| {
            if command.options.level > Level::O0 {
                jobs::configure(&mut command.options, command.threads);
            }
            console = Console::new(command.colour);
            perform(&command, console)
        });
        result.unwrap_or_else(|failure| console.fail(failure))
    });
    outcome.unwrap_or_else(|_| Console::new(None).fail(Failure::internal("the compiler panicked")))
}

fn perform(command: &Command, console: Console) -> Result<ExitCode, Failure> {
    for flag in &command.unheeded {
        console.warn(&format!("'{flag}' is not implemented and has no effect"));
    }
    if let Some(query) = &command.query {
        files::print(query.answer(command).as_bytes())?;
        return Ok(ExitCode::SUCCESS);
    }
    if command.verbose {
        console.say(&query::banner(command.options.target));
    }
    match command.goal {
        _ if command.inputs.is_empty() && command.verbose => {}
        _ if command.inputs.is_empty() => return Err(Failure::new("no input files")),
        Goal::Run | Goal::Interpret => return run::run(command, console),
        _ => build::build(command, console)?,
    }
    Ok(ExitCode::SUCCESS)
}
