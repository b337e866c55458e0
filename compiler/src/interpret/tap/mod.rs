//! The interpreter tap: optimized IR, translated to register bytecode and run fast.
//!
//! The IR may be miscompiled, so nothing that it does can harm the host. It may also rightly compute
//! with undefined values and speculate a shift or conversion, so only what would stop a machine
//! stops the run.

mod bytecode;
mod environment;
mod fuse;
mod heap;
mod machine;
mod sandbox;
mod select;
mod translate;

pub(super) use bytecode::Code;
pub(crate) use environment::{Environment, Reply};
pub(crate) use machine::{Machine, Pause};

use super::link::Program;
use super::{Outcome, Settings};

pub(super) fn run(program: &Program, settings: &Settings) -> Outcome {
    let mut sandbox = sandbox::Sandbox::load(program, settings);
    let symbols = sandbox.symbol_addresses();
    let arguments = sandbox.main_arguments();
    let mut machine =
        Machine::new(&program.routines, program.entry, &symbols, settings.fuel, &mut sandbox);
    let ending = machine.run(program, arguments);
    let (function, fuel) = (program.routines[machine.running()].name(), machine.fuel);
    sandbox.finish(ending, function, fuel)
}
