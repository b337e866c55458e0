//! A linked program in memory, for an emulator or a JIT to load.

use std::collections::HashMap;

use super::Object;
use super::link;
use crate::error::Error;
use crate::ir::{Linkage, SymbolKind};

/// What a program may do with a [`Segment`]. It may read all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    /// Read and execute.
    Execute,
    /// Read only.
    Read,
    /// Read and write.
    Write,
}

/// Whole pages of an [`Image`] with one permission.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// A multiple of 4096.
    pub address: u64,
    /// A multiple of 4096, and not zero.
    pub size: u64,
    /// The first bytes. The rest are zero.
    pub bytes: Vec<u8>,
    /// How it is to be mapped.
    pub permission: Permission,
}

/// A function or data object that an [`Image`] defines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImageSymbol {
    /// The position of its unit among those that were linked.
    pub object: usize,
    /// Its name, which local symbols of other units may share.
    pub name: String,
    /// The address of its first byte.
    pub address: u64,
    /// Its size in bytes.
    pub size: u64,
    /// Whether it is code or data.
    pub kind: SymbolKind,
    /// Whether other units can refer to it.
    pub linkage: Linkage,
}

/// Units linked together for a fixed address.
#[derive(Clone, Debug, Default)]
pub struct Image {
    pub(super) segments: Vec<Segment>,
    pub(super) symbols: Vec<ImageSymbol>,
    pub(super) globals: HashMap<String, u64>,
    pub(super) constructors: Vec<u64>,
    pub(super) destructors: Vec<u64>,
}

impl Image {
    /// Links units for one target, with their code at `base_address`, a multiple of 4096, and their
    /// data above it. `resolve_external` gives the address, at any distance, of a symbol that none of
    /// them defines.
    ///
    /// Thread-local data is laid out like any other, as the first value of each thread's copy. Code,
    /// which must have been compiled with [`Options::dynamic_tls`](crate::Options::dynamic_tls), gets its
    /// copy from `__tls_get_addr`. That takes a pointer to three words: the address of the first value,
    /// its size and its alignment.
    ///
    /// # Errors
    ///
    /// A symbol is undefined, is defined twice, or is out of the reach of code that refers to it.
    pub fn link(
        objects: &[&Object],
        base_address: u64,
        resolve_external: impl Fn(&str) -> Option<u64>,
    ) -> Result<Image, Error> {
        link::link(objects, base_address, &resolve_external)
    }

    /// At most one segment of each permission, in ascending order of address. There may be gaps
    /// between them.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Every definition but the aliases, local ones too: unit by unit, functions and then data in order of definition.
    pub fn symbols(&self) -> &[ImageSymbol] {
        &self.symbols
    }

    /// The address of the global symbol called `name`, if the image defines one.
    pub fn address_of(&self, name: &str) -> Option<u64> {
        self.globals.get(name).copied()
    }

    /// The functions to call before `main`, in order, with its arguments.
    pub fn constructors(&self) -> &[u64] {
        &self.constructors
    }

    /// The functions to call when the program exits, in order.
    pub fn destructors(&self) -> &[u64] {
        &self.destructors
    }
}
