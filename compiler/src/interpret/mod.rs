//! Two interpreters of IR, which give the answers that compiled code is compared with.
//!
//! Neither shares any arithmetic with the compiler, so a wrong constant folder cannot hide. Both
//! are deterministic, keep the guest's calls off the host's stack, and end every run with an
//! [`Outcome`], whatever the guest does. `docs/interpreters.md` has the rules.
//!
//! ```
//! use plumb_compiler::interpret::{Ending, Engine, Settings, Unit, run};
//! use plumb_compiler::{Module, Target};
//!
//! let text = "pir 1\nfunction i32 @main() {\n %r = mul i32 6, 7\n return %r\n}\n";
//! let module = Module::parse("answer.pir", text.as_bytes())?;
//! let unit = Unit::borrowed(&module)?;
//! let outcome = run(Engine::Checked, &[&unit], &Settings::new(Target::X86_64))?;
//! assert_eq!(outcome.ending, Ending::Exit(42));
//! # Ok::<(), plumb_compiler::Error>(())
//! ```

mod arithmetic;
mod checked;
mod link;
mod outcome;
mod tap;
mod unit;
mod vector;
mod wide;

pub use outcome::{Ending, Fault, FaultKind, Global, Outcome, VolatileAccess};
pub use unit::Unit;

pub(crate) use self::link::{Routine, Typed};
pub(crate) use self::outcome::Stop;
pub(crate) use self::tap::{Environment, Machine, Pause, Reply};
use crate::error::Error;
use crate::target::Target;

/// Which interpreter runs a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Stops at anything undefined or unspecified. It is meant for IR that was recorded with
    /// [`Options::fold`](crate::Options::fold) off and has been through no pass.
    Checked,
    /// Runs bytecode fast, and stops only where a machine could. It is meant for optimized IR.
    Tap,
}

/// How a program is started, and what it may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The target that the units were made for.
    pub target: Target,
    /// The function to run, `main` by default. Its result is the exit status.
    pub entry: String,
    /// What an entry function with parameters gets as `argc` and `argv`. By default, one name.
    pub arguments: Vec<Vec<u8>>,
    /// The most work to do: one unit for each instruction or argument, and for each 8 bytes
    /// copied, filled, written or allocated.
    pub fuel: u64,
    /// The most bytes of stack: slots, `alloca`, and 32 for each call.
    pub stack_limit: u64,
    /// The most bytes that `__plumb_allocate` has given out at any time. Past it, the result is null.
    pub heap_limit: u64,
    /// The most bytes of data objects.
    pub data_limit: u64,
    /// The most bytes of output.
    pub output_limit: usize,
    /// How many volatile accesses are listed. Later ones are only counted.
    pub trace_limit: usize,
}

impl Settings {
    /// Defaults that suit a test program.
    pub fn new(target: Target) -> Settings {
        Settings {
            target,
            entry: "main".into(),
            arguments: vec![b"program".to_vec()],
            fuel: 100_000_000,
            stack_limit: 8 << 20,
            heap_limit: 64 << 20,
            data_limit: 64 << 20,
            output_limit: 16 << 20,
            trace_limit: 1 << 20,
        }
    }
}

/// Links `units` by name and runs the entry function.
///
/// Where several units define a global symbol, the first of the strongest stands, so a library goes last. It is
/// an error if a unit uses a symbol that is neither defined nor one of the host's, or if the data
/// exceeds its limit. All that happens after linking is told by the outcome.
pub fn run(engine: Engine, units: &[&Unit], settings: &Settings) -> Result<Outcome, Error> {
    let program = link::Program::link(units, settings)?;
    Ok(match engine {
        Engine::Checked => checked::run(&program, settings),
        Engine::Tap => tap::run(&program, settings),
    })
}

/// What a call costs in stack beyond its slots: a return address and a few saved registers.
const CALL_OVERHEAD: u64 = 32;
/// What a routine for a wide type costs in fuel. In compiled code, it may be a long loop.
const LIBCALL_FUEL: u64 = 32;

/// The fuel that handling `size` bytes at once costs.
const fn bulk_fuel(size: u64) -> u64 {
    size / 8
}

#[inline(always)]
fn spend(fuel: &mut u64, amount: u64) -> Result<(), Stop> {
    *fuel = fuel.checked_sub(amount).ok_or_else(out_of_fuel)?;
    Ok(())
}

#[cold]
fn out_of_fuel() -> Stop {
    Ending::OutOfFuel.into()
}
