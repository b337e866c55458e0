//! What a debugger is told about a unit. It never changes the code, and IR text leaves it out.
//!
//! The [`Location`]s of instructions are kept beside them, in [`Body::locations`]. A pass that does
//! not keep them up to date loses lines, and nothing else.

use std::collections::BTreeMap;

use super::{Body, Slot, Symbol};
use crate::entity::{Entity, Table, entity};

entity! {
    /// A [`Place`] in the source.
    pub(crate) struct Location
}

entity! {
    /// A type of the source language. `void` is the absence of one.
    pub(crate) struct SourceType
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    /// An index into [`DebugInfo::files`].
    pub(crate) file: u32,
    pub(crate) line: u32,
    /// An index into [`SourceFunction::scopes`] of the function that it was written in.
    pub(crate) scope: u32,
}

/// How the bits of a basic type are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Boolean,
    Signed,
    Unsigned,
    SignedCharacter,
    UnsignedCharacter,
    Float,
    Complex,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourceMember {
    pub(crate) name: Option<Box<str>>,
    pub(crate) ty: Option<SourceType>,
    pub(crate) first_bit: u64,
    /// Only for a bit-field.
    pub(crate) width: Option<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Basic(Encoding),
    Pointer,
    Const,
    Volatile,
    /// With its length, if that is a constant.
    Array(Option<u64>),
    Struct(Vec<SourceMember>),
    Union(Vec<SourceMember>),
    Enumeration(Vec<(Box<str>, i64)>),
    Function(Vec<Option<SourceType>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypeInfo {
    pub(crate) name: Option<Box<str>>,
    /// A struct or union without one is incomplete.
    pub(crate) size: Option<u64>,
    /// What it points to, qualifies, has as elements, is represented by or returns.
    pub(crate) inner: Option<SourceType>,
    pub(crate) shape: Shape,
}

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// With its alignment. Only O0 keeps it there.
    Slot(Slot, u32),
    /// At the address that the slot holds.
    Indirect(Slot),
    Symbol(Symbol),
    Nowhere,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub(crate) name: Box<str>,
    pub(crate) ty: Option<SourceType>,
    pub(crate) place: Place,
    pub(crate) storage: Storage,
    pub(crate) is_parameter: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourceFunction {
    pub(crate) name: Box<str>,
    pub(crate) start: Location,
    pub(crate) result: Option<SourceType>,
    /// The scope around each, which comes before it. The first is the function's own.
    pub(crate) scopes: Vec<u32>,
    pub(crate) variables: Vec<Variable>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct DebugInfo {
    /// What the names of files are relative to.
    pub(crate) folder: Box<str>,
    /// The unit's own comes first. No name is empty or has a NUL.
    pub(crate) files: Vec<Box<str>>,
    pub(crate) places: Table<Location, Place>,
    pub(crate) types: Table<SourceType, TypeInfo>,
    pub(crate) functions: BTreeMap<Symbol, SourceFunction>,
    pub(crate) globals: Vec<Variable>,
}

impl DebugInfo {
    pub(crate) fn start_of(&self, function: Symbol) -> Option<Location> {
        self.functions.get(&function).map(|source| source.start)
    }
}

impl<R: Entity> Body<R> {
    #[inline]
    pub(crate) fn location(&self, index: usize) -> Option<Location> {
        self.locations.get(index).copied().flatten()
    }

    /// Gives a location to the instructions from `start` on, which have just been appended.
    #[inline]
    pub(crate) fn locate(&mut self, start: usize, location: Option<Location>) {
        if location.is_some() {
            self.locations.resize(start, None);
            self.locations.resize(self.insts.len(), location);
        }
    }

    /// Says that the instructions from `start` on are copies of those at `originals`, in order.
    #[inline]
    pub(crate) fn locate_copies(
        &mut self,
        start: usize,
        originals: impl IntoIterator<Item = usize>,
    ) {
        if !self.locations.is_empty() {
            self.locations.resize(start, None);
            for original in originals.into_iter().take(self.insts.len() - start) {
                self.locations.push(self.location(original));
            }
        }
    }
}
