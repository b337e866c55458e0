//! The seam between the bytecode machine and the world that it runs in.
//!
//! The machine treats an address as a plain number and knows nothing of functions outside the
//! units, so the same code can run in a sandbox or over the memory and libraries of a process.

use crate::interpret::link::Typed;
use crate::interpret::outcome::Stop;

/// What comes of a call that leaves the units.
pub(crate) enum Reply {
    Return {
        result: u64,
        fuel: u64,
    },
    /// These two are the machine's to carry out. Each has the address of the buffer.
    SetJump(u64),
    LongJump(u64, i32),
    /// Whoever runs the machine is to make the call.
    Pause,
}

pub(crate) trait Environment {
    fn load<const N: usize>(&self, address: u64) -> Result<[u8; N], Stop>;

    fn store<const N: usize>(&mut self, address: u64, bytes: [u8; N]) -> Result<(), Stop>;

    fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), Stop>;

    fn fill(&mut self, to: u64, byte: u8, size: u64) -> Result<(), Stop>;

    /// Is told of each volatile access before it is made.
    fn trace(&mut self, address: u64, size: u8, write: bool);

    /// The address at which the stack starts. It grows upward.
    fn stack_start(&self) -> u64;

    /// Makes the stack usable below `end`.
    fn extend_stack(&mut self, end: u64) -> Result<(), Stop>;

    /// The index of the program's routine that has this address.
    fn routine_at(&self, address: u64) -> Option<usize>;

    /// Calls what is not one of the program's routines. `arguments` starts with the operands of
    /// the signature, and may go on past them.
    fn call(&mut self, address: u64, typed: Typed, arguments: &[u64]) -> Result<Reply, Stop>;
}
