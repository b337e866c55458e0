//! A second front end: a small language of 32-bit integers, written as JSON, compiled through the
//! public builder and run from memory. `docs/builder.md` describes the language.
//!
//! `cargo run --example expressions -- [-O0|-O1|-O2|--evaluate] FILE [INTEGER…]`

mod compile;
mod evaluate;
mod syntax;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::process::ExitCode;

use plumb_compiler::Level;

use compile::Compiled;
use syntax::Program;

const USAGE: &str = "usage: expressions [-O0|-O1|-O2|--evaluate] FILE [INTEGER...]";

fn run() -> Result<i32, Box<dyn Error>> {
    let mut words = std::env::args().skip(1).peekable();
    let level = match words.next_if(|word| word.starts_with('-')).as_deref() {
        None => Some(Level::O2),
        Some("--evaluate") => None,
        Some(flag) => Some(*Level::ALL.iter().find(|it| it.name() == &flag[1..]).ok_or(USAGE)?),
    };
    let path = words.next().ok_or(USAGE)?;
    let text = std::fs::read(&path).map_err(|error| format!("cannot read {path}: {error}"))?;
    let program = Program::parse(&plumb_compiler::decode_text(&text))?;
    let parse = |word: String| word.parse().map_err(|_| format!("'{word}' is not an i32"));
    let arguments: Vec<i32> = words.map(parse).collect::<Result<_, _>>()?;
    let wanted = program.functions[program.main].parameters;
    if arguments.len() != wanted {
        return Err(format!("'main' takes {wanted} arguments").into());
    }
    Ok(match level {
        Some(level) => Compiled::new(&program, level)?.call(&arguments),
        None => evaluate::call(&program, program.main, arguments),
    })
}

fn main() -> ExitCode {
    match run() {
        Ok(result) => println!("{result}"),
        Err(error) => {
            eprintln!("expressions: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
