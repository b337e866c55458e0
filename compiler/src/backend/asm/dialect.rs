//! What a target has to say about inline assembly. It follows that target's gcc.

use crate::backend::{PReg, RegSet};
use crate::ir::Type;

/// What one letter of a constraint allows.
#[derive(Clone, Copy)]
pub(crate) enum Letter {
    Registers(RegSet),
    Memory,
    Number(fn(i64) -> bool),
    /// An address that the linker knows.
    Symbol,
}

/// Where an operand is while the template runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place<'a> {
    Register(PReg),
    /// At the address in this register.
    Memory(PReg),
    Number(i64),
    /// Its name and an offset.
    Symbol(&'a str, i32),
}

pub(crate) struct Dialect {
    /// The letter that a constraint starts with, if it is the target's own, and its length.
    pub(crate) letter: fn(&str) -> Option<(Letter, usize)>,
    pub(crate) register: fn(&str) -> Option<PReg>,
    /// Whether this names some state that compiled code keeps nothing in, such as the flags.
    pub(crate) is_idle_state: fn(&str) -> bool,
    /// The registers that are never allocated and that a statement may destroy all the same.
    pub(crate) temporaries: RegSet,
    /// The text of an operand of some type under a modifier, if that suits it.
    pub(crate) operand: fn(Place, Type, Option<char>) -> Option<String>,
    /// The instruction that copies the second register to the first.
    pub(crate) copy: fn(PReg, PReg) -> String,
    /// The instruction that sets a register to a small number, and keeps the flags.
    pub(crate) set: fn(PReg, u8) -> String,
    /// The code that sets a register to whether the condition of an `=@cc…` output holds.
    pub(crate) read_flags: fn(PReg, &str) -> Option<String>,
    /// The mnemonic of a jump.
    pub(crate) jump: &'static str,
    /// Whether `{this|that}` gives the text for each of several syntaxes.
    pub(crate) has_variants: bool,
}

impl Place<'_> {
    /// A constant, without any prefix.
    pub(crate) fn bare(self) -> Option<String> {
        match self {
            Place::Number(value) => Some(value.to_string()),
            Place::Symbol(name, 0) => Some(crate::output::SymbolName(name).to_string()),
            Place::Symbol(name, by) => Some(format!("{}{by:+}", crate::output::SymbolName(name))),
            Place::Register(_) | Place::Memory(_) => None,
        }
    }
}
