//! What a call may do to memory: worked out for the unit's own functions, callees first, and known
//! for a part of the C library. A call of anything else may do anything.

use super::alias::Aliases;
use super::roots::{Positions, Root};
use crate::analysis::Analyses;
use crate::ir::{AbiType, Body, SignatureData, Symbol, Terminator, Type, Value};
use crate::pipeline::Context;

/// Memory that is told apart by its kind rather than by its address.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::opt) struct Reach {
    /// All but the private slots.
    pub(super) shared: bool,
    /// Whatever an address of unknown origin can lead to.
    pub(super) exposed: bool,
    pub(super) errno: bool,
    /// The symbols whose [`Reach::bit`] is set. Many share each bit.
    pub(super) symbols: u64,
    /// Whether one of those is exposed.
    pub(super) exposed_symbols: bool,
}

impl Reach {
    pub(super) const NONE: Reach =
        Reach { shared: false, exposed: false, errno: false, symbols: 0, exposed_symbols: false };
    pub(super) const SHARED: Reach = Reach { shared: true, ..Reach::NONE };

    pub(super) fn bit(symbol: Symbol) -> u64 {
        1 << (symbol.0 % u64::BITS)
    }

    pub(super) fn add(&mut self, other: Reach) {
        self.shared |= other.shared;
        self.exposed |= other.exposed;
        self.errno |= other.errno;
        self.symbols |= other.symbols;
        self.exposed_symbols |= other.exposed_symbols;
    }
}

/// What a function reads, or what it writes.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    pub(super) reach: Reach,
    /// The parameters whose objects it uses as well.
    pub(super) through: Positions,
}

#[derive(Clone, Copy)]
pub(crate) struct Effects {
    pub(super) reads: Use,
    pub(super) writes: Use,
    /// The parameters that it neither keeps nor returns, unless `returns_first` says so.
    pub(super) borrowed: Positions,
    /// Whether the result points into the object of the first argument, if anywhere.
    pub(super) returns_first: bool,
    /// Whether the result points to a new object, if anywhere.
    pub(super) allocates: bool,
    /// The type of the first parameter that the C standard gives a library function.
    standard: Option<Type>,
}

impl Effects {
    pub(in crate::opt) const UNKNOWN: Effects = Effects::with(Reach::SHARED, Reach::SHARED);

    const fn with(reads: Reach, writes: Reach) -> Effects {
        Effects {
            reads: Use { reach: reads, through: Positions(0) },
            writes: Use { reach: writes, through: Positions(0) },
            borrowed: Positions(0),
            returns_first: false,
            allocates: false,
            standard: None,
        }
    }

    pub(crate) fn of(body: &Body<Value>, analyses: &mut Analyses, context: &Context) -> Effects {
        let aliases = Aliases::new(body, analyses.of(body), context);
        let mut effects = Effects::with(Reach::NONE, Reach::NONE);
        let Effects { reads, writes, .. } = &mut effects;
        for inst in body.all_insts() {
            let reach = aliases.reads(body, inst, |place| reads.add(place.root, context));
            reads.reach.add(reach);
            let reach = aliases.writes(body, inst, |place| writes.add(place.root, context));
            writes.reach.add(reach);
        }
        let returns_copy = context.declarations.signatures[context.signature].returns_aggregate();
        for block in body.blocks.values() {
            match block.terminator {
                Terminator::Return(Some(address)) if returns_copy => {
                    reads.add(aliases.root(address), context);
                }
                // What a program has written by the time that it stops can be seen.
                Terminator::Trap => reads.reach.shared = true,
                _ => {}
            }
        }
        reads.reach.shared |= aliases.roots.has_exposed_symbols;
        writes.reach.shared |= aliases.roots.has_exposed_symbols;
        Effects { borrowed: aliases.roots.borrowed, ..effects }
    }

    /// Those of the C library's function with this name.
    pub(in crate::opt) fn of_library(name: &str) -> Option<Effects> {
        let on_bytes = |reads, writes, returns_first| Effects {
            reads: Use { reach: Reach::NONE, through: Positions(reads) },
            writes: Use { reach: Reach::NONE, through: Positions(writes) },
            borrowed: Positions(reads | writes),
            returns_first,
            allocates: false,
            standard: Some(Type::Ptr),
        };
        let math = |ty| Effects {
            standard: Some(ty),
            ..Effects::with(Reach::NONE, Reach { errno: true, ..Reach::NONE })
        };
        Some(match name {
            "strlen" | "strnlen" => on_bytes(0b1, 0, false),
            "strchr" | "strrchr" | "memchr" => on_bytes(0b1, 0, true),
            "strcmp" | "strncmp" | "memcmp" | "strspn" | "strcspn" => on_bytes(0b11, 0, false),
            "memset" => on_bytes(0, 0b1, true),
            "memcpy" | "memmove" | "strcpy" | "strncpy" => on_bytes(0b10, 0b1, true),
            // A program may bring an allocator of its own, which can do anything else too.
            "malloc" | "calloc" => {
                Effects { allocates: true, standard: Some(Type::I64), ..Effects::UNKNOWN }
            }
            _ if is_mathematical(name) => math(Type::F64),
            _ if name.strip_suffix('f').is_some_and(is_mathematical) => math(Type::F32),
            _ => return None,
        })
    }

    /// Whether a call with this signature is one of the library's function, rather than of a
    /// program's own that has taken its name.
    pub(in crate::opt) fn is_standard_for(&self, signature: &SignatureData) -> bool {
        let first = self.standard.map(AbiType::Scalar);
        let has_result = signature.scalar_result().is_some();
        first.is_some()
            && signature.params.first() == first.as_ref()
            && signature.named.is_none()
            && has_result
    }
}

fn is_mathematical(name: &str) -> bool {
    const NAMES: [&str; 30] = [
        "sqrt", "cbrt", "hypot", "pow", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p",
        "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "floor",
        "ceil", "trunc", "round", "fmod", "fmin", "fmax", "fabs", "ldexp",
    ];
    NAMES.contains(&name)
}

impl Use {
    fn add(&mut self, root: Root, context: &Context) {
        match root {
            Root::Slot(_) => {}
            Root::Symbol(symbol) => {
                self.reach.symbols |= Reach::bit(symbol);
                self.reach.exposed_symbols |= !context.unit.is_hidden(symbol);
            }
            Root::Parameter(position) => self.through.0 |= 1 << position,
            Root::Allocation(_) | Root::Unknown => self.reach.exposed = true,
        }
    }
}
