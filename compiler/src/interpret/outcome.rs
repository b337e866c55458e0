//! What a run leaves behind.

use std::fmt;

use super::Settings;

/// All that can be observed of one run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub ending: Ending,
    /// What was given to `__plumb_write`.
    pub output: Vec<u8>,
    /// Every data object as it was at the end, by unit and then in order of definition.
    pub globals: Vec<Global>,
    /// The volatile accesses to data objects, in order, up to [`Settings::trace_limit`].
    pub volatile: Vec<VolatileAccess>,
    /// How many such accesses there were in all.
    pub volatile_count: u64,
    /// How much of [`Settings::fuel`] was spent.
    pub fuel_used: u64,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The entry function returned this, or `__plumb_exit` was given it. It is not cut to 8 bits.
    Exit(i32),
    /// `__plumb_abort` was called.
    Abort,
    /// A `trap` was reached.
    Trap,
    /// [`Settings::fuel`] ran out.
    OutOfFuel,
    /// [`Settings::stack_limit`] was passed.
    StackOverflow,
    /// [`Settings::output_limit`] was passed.
    TooMuchOutput,
    /// The program did something that has no defined meaning.
    Fault(Fault),
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Exit(status) => write!(formatter, "exit status {status}"),
            Ending::Abort => formatter.write_str("aborted"),
            Ending::Trap => formatter.write_str("reached a trap"),
            Ending::OutOfFuel => formatter.write_str("out of fuel"),
            Ending::StackOverflow => formatter.write_str("stack overflow"),
            Ending::TooMuchOutput => formatter.write_str("too much output"),
            Ending::Fault(Fault { kind, function, reason }) => {
                write!(formatter, "{} in '{function}': {reason}", kind.name())
            }
        }
    }
}

/// Something undefined or unspecified that a program did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What sort of thing it was.
    pub kind: FaultKind,
    /// The function that was running.
    pub function: String,
    /// What happened, for a person.
    pub reason: String,
}

/// The sorts of [`Fault`]. The tap notices only those that would stop a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// An access outside the object that the pointer came from, or through a pointer to no object.
    OutOfBounds,
    /// A use of an object whose life is over.
    Dangling,
    /// A write to read-only data.
    ReadOnly,
    /// Freeing what is not an allocated block, or restoring what is not a live stack mark.
    BadFree,
    /// Behaviour that depends on a value that was never written.
    Uninitialized,
    /// Overflow in `checked` arithmetic.
    SignedOverflow,
    /// A shift by the width or more, or a `checked` left shift of a negative value.
    BadShift,
    /// A division by zero, or of the least value by -1.
    BadDivision,
    /// A float that does not fit the integer type that it is converted to.
    FloatConversion,
    /// A call to what is not a function or through another signature, or a wrong `vaarg`.
    BadCall,
    /// A use of the result of a function that returned none.
    MissingReturn,
    /// A `memcpy`, or an aggregate result, between ranges that overlap in part.
    OverlappingCopy,
    /// Behaviour that depends on where objects lie.
    AddressDependent,
    /// Behaviour that depends on the sign or payload of a computed NaN.
    NanDependent,
}

impl FaultKind {
    /// A short name in lower case with hyphens.
    pub const fn name(self) -> &'static str {
        match self {
            FaultKind::OutOfBounds => "out-of-bounds",
            FaultKind::Dangling => "dangling",
            FaultKind::ReadOnly => "read-only",
            FaultKind::BadFree => "bad-free",
            FaultKind::Uninitialized => "uninitialized",
            FaultKind::SignedOverflow => "signed-overflow",
            FaultKind::BadShift => "bad-shift",
            FaultKind::BadDivision => "bad-division",
            FaultKind::FloatConversion => "float-conversion",
            FaultKind::BadCall => "bad-call",
            FaultKind::MissingReturn => "missing-return",
            FaultKind::OverlappingCopy => "overlapping-copy",
            FaultKind::AddressDependent => "address-dependent",
            FaultKind::NanDependent => "nan-dependent",
        }
    }

    /// The ending for a fault of this kind. [`Record::finish`] fills in the function.
    #[cold]
    pub(super) fn because(self, reason: impl Into<String>) -> Stop {
        let fault = Fault { kind: self, function: String::new(), reason: reason.into() };
        Box::new(Ending::Fault(fault))
    }
}

/// A data object at the end of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global {
    /// The position of the unit that defines it.
    pub unit: usize,
    /// Its symbol.
    pub name: String,
    /// Whether other units cannot see it, so that an optimizer is free to change or drop it.
    pub local: bool,
    /// Whether the program could write it.
    pub writable: bool,
    /// Its contents.
    pub bytes: Vec<u8>,
    /// For each byte, the bits that every correct execution must agree on: those that are
    /// initialized and come from no address or computed NaN. The tap cannot tell, and sets all.
    pub mask: Vec<u8>,
    /// How many times it was read or written in any way. The tap does not count, and gives 0.
    pub accesses: u64,
}

/// One volatile load or store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VolatileAccess {
    /// An index into [`Outcome::globals`].
    pub global: u32,
    /// Where in the object it starts.
    pub offset: u32,
    /// The number of bytes.
    pub size: u8,
    /// Whether it is a store.
    pub write: bool,
}

/// An ending on its way out of an interpreter, boxed to keep the results of hot functions small.
pub(crate) type Stop = Box<Ending>;

/// The part of an outcome that is gathered while the program runs.
pub(super) struct Record<'a> {
    settings: &'a Settings,
    output: Vec<u8>,
    volatile: Vec<VolatileAccess>,
    volatile_count: u64,
}

impl<'a> Record<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Record { settings, output: Vec::new(), volatile: Vec::new(), volatile_count: 0 }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let room = self.settings.output_limit - self.output.len();
        self.output.extend_from_slice(&bytes[..bytes.len().min(room)]);
        if bytes.len() > room { Err(Ending::TooMuchOutput.into()) } else { Ok(()) }
    }

    pub(super) fn trace(&mut self, access: VolatileAccess) {
        self.volatile_count += 1;
        if self.volatile.len() < self.settings.trace_limit {
            self.volatile.push(access);
        }
    }

    /// `function` is the one that was running last.
    pub(super) fn finish(
        self,
        mut ending: Ending,
        function: &str,
        fuel_left: u64,
        globals: Vec<Global>,
    ) -> Outcome {
        if let Ending::Fault(fault) = &mut ending {
            fault.function = function.into();
        }
        let Record { settings, output, volatile, volatile_count } = self;
        let fuel_used = settings.fuel - if ending == Ending::OutOfFuel { 0 } else { fuel_left };
        Outcome { ending, output, globals, volatile, volatile_count, fuel_used }
    }
}
