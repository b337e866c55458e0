//! The interface through which every front end describes a program.
//!
//! A function is described as a stack machine. Values stay unmaterialized on the stack for as long as
//! possible, so constants fold, a comparison meets its branch and an offset meets its load before any
//! instruction exists. What does become an instruction goes to the `sink`, which either records it or
//! encodes it at once.
//!
//! Every temporary is written once, so a delayed value can be computed at any later time. Temporaries
//! are counted references: the direct emitter learns of a last use before the instruction that makes it.

mod arithmetic;
mod asm;
mod control;
mod debug;
mod declare;
mod memory;
mod shadow;
mod sink;
mod stack;
mod vector;
mod wide;

pub use control::Label;
pub(crate) use sink::Sink;
pub(crate) use stack::Held;

use crate::entity::Table;
use crate::error::Error;
use crate::hash::FastMap;
use crate::ir::{Block, Body, Declarations, Signature, SignatureData, Slot, Symbol, VReg};

/// Describes one translation unit, function by function, as calls on a stack machine.
///
/// Each method's documentation gives its effect on the stack as `[before] -> [after]`, top last.
/// Values may stay on the stack across branches and labels if the same values are there, untouched, on
/// every path. A result that depends on the path goes through a [`Slot`].
///
/// No method fails or panics on misuse. The first mistake, such as an empty stack or mismatched types,
/// is remembered and ends the compilation with an error.
pub struct Builder<'a> {
    declarations: Declarations,
    sink: Sink<'a>,
    fold: bool,
    error: Option<Error>,
    /// The function being described.
    function: Option<(Symbol, Signature)>,
    body: Body<VReg>,
    parameters: Vec<Slot>,
    stack: Vec<Held>,
    /// The entries below this height are known to be plain operands.
    settled: usize,
    /// How many entries refer to each temporary.
    references: Table<VReg, u32>,
    /// Temporaries that lost their last reference since the last instruction.
    released: Vec<VReg>,
    labels: Table<Block, control::LabelState>,
    /// False from a jump or return until the next label. Instructions are dropped meanwhile.
    reachable: bool,
    shadow: shadow::Shadow,
    signature_key: SignatureData,
    /// The next number for each hint of [`declare_unique`](Self::declare_unique).
    unique_counts: FastMap<Box<str>, u32>,
    /// The values of the operations on wide types that are being expanded.
    borrowed: Vec<Held>,
    /// The slots in which wide values wait to be passed or returned.
    parking: Vec<Slot>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(sink: Sink<'a>, fold: bool) -> Builder<'a> {
        Builder {
            declarations: Declarations::default(),
            sink,
            fold,
            error: None,
            function: None,
            body: Body::default(),
            parameters: Vec::new(),
            stack: Vec::new(),
            settled: 0,
            references: Table::default(),
            released: Vec::new(),
            labels: Table::default(),
            reachable: false,
            shadow: shadow::Shadow::default(),
            signature_key: SignatureData::default(),
            unique_counts: FastMap::default(),
            borrowed: Vec::new(),
            parking: Vec::new(),
        }
    }

    /// Whether operations are folded, and the marks for the checked interpreter dropped.
    pub(crate) fn folds(&self) -> bool {
        self.fold
    }

    /// Whether instructions are encoded as they come, at O0.
    pub(crate) fn emits_directly(&self) -> bool {
        matches!(self.sink, Sink::Direct(_))
    }

    /// Ends the unit. Its functions have gone to the sink.
    pub(crate) fn finish(mut self) -> Result<Declarations, Error> {
        self.require(self.function.is_none(), "the function was never ended");
        self.check(self.declarations.check_symbols());
        self.error.map_or(Ok(self.declarations), Err)
    }

    /// Remembers `problem` unless `holds`, which is returned.
    #[inline]
    fn require(&mut self, holds: bool, problem: &str) -> bool {
        if !holds {
            self.fail(problem);
        }
        holds
    }

    /// Remembers the first mistake. Nothing reaches the sink after it.
    #[cold]
    fn fail(&mut self, problem: &str) {
        self.reachable = false;
        let place = match self.function {
            Some((symbol, _)) => format!("in '{}': ", self.declarations.symbols[symbol].name),
            None => String::new(),
        };
        self.error.get_or_insert_with(|| Error::input(format!("error: {place}{problem}")));
    }
}
