//! The checked interpreter: runs IR as it stands, and stops at anything without one meaning.
//!
//! Its promise is that a run which ends without a fault has the same outcome under every correct
//! compiler. To keep it, each value and each byte of memory knows which of its bits could differ
//! between two correct executions, and why. Such bits may be copied and computed with, and are
//! reported only when they decide something. Objects have no addresses at all: a pointer is an
//! object and an offset, so no outcome can depend on a layout by accident.

mod asm;
mod atomic;
mod call;
mod compare;
mod host;
mod libcall;
mod machine;
mod memory;
mod operate;
mod stack;
#[cfg(test)]
mod tests;
mod value;
mod vector;

use super::link::Program;
use super::{Outcome, Settings};

pub(super) fn run(program: &Program, settings: &Settings) -> Outcome {
    let mut machine = machine::Machine::new(program, settings);
    let Err(ending) = machine.run();
    let globals = machine.memory.globals();
    machine.record.finish(*ending, machine.frame.routine.name(), machine.fuel, globals)
}
