//! `plumb`: the command line of the harness.

mod arguments;
mod bisect;
mod check;
mod corpus;
mod examples;
mod faults;
mod generate;
mod hunt;
mod interrupt;
mod reduce;
mod report;
mod run;
mod triage;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

/// The exit status of `plumb`.
#[derive(Clone, Copy)]
enum Status {
    Clean = 0,
    Findings = 1,
    /// Bad usage, a broken environment, or not one program compared.
    Broken = 2,
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Finds bugs in C compilers by running programs in many ways and comparing the results.
#[derive(Parser)]
#[command(name = "plumb", version)]
#[command(after_help = "Exit status: 0 nothing found; 1 findings; \
    2 bad usage, a broken environment, or not one program compared.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Generate programs and compare what they do on every rung
    Hunt(hunt::Arguments),
    /// Print one generated program
    Gen(generate::Arguments),
    /// Run your own .c and .pir files on every rung
    Check(check::Arguments),
    /// Shrink a failing program while it fails in the same way
    Reduce(reduce::Arguments),
    /// Keep and replay programs that once failed
    Corpus(corpus::Arguments),
    /// Name the first pass run that changes the outcome, and show the IR before and after it
    Bisect(bisect::Arguments),
    /// Merge findings from hunts, shards and fuzz artifacts; run them again, group and rank them
    Triage(triage::Arguments),
    /// Write a folder's findings as one HTML page, and as Markdown or JUnit XML
    Report(report::Arguments),
    /// List the faults that --plant knows
    Faults,
    /// Print the script with which a shell completes these commands
    Completions { shell: Shell },
}

fn command_line() -> clap::Command {
    examples::add_to(Arguments::command())
}

fn print_completions(shell: Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command_line(), "plumb", &mut script);
    print(str::from_utf8(&script)?).map(|()| Status::Clean)
}

fn main() -> ExitCode {
    plumb_oracle::isolate();
    let arguments = Arguments::from_arg_matches(&command_line().get_matches());
    let result = match arguments.unwrap_or_else(|error| error.exit()).command {
        Command::Hunt(arguments) => hunt::run(arguments),
        Command::Gen(arguments) => generate::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Reduce(arguments) => reduce::run(arguments),
        Command::Corpus(arguments) => corpus::run(arguments),
        Command::Bisect(arguments) => bisect::run(arguments),
        Command::Triage(arguments) => triage::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Faults => faults::run(),
        Command::Completions { shell } => print_completions(shell),
    };
    let status = result.unwrap_or_else(|error| {
        note(&format!("plumb: error: {error}"));
        Status::Broken
    });
    ExitCode::from(status as u8)
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
fn print(text: &str) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn note(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}
