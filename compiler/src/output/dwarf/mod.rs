//! The sections of DWARF 4, written by `gimli`: unwind tables always, and with [`DebugInfo`] the rest.
//!
//! Addresses in them are [`Anchor`]s, which an ELF file turns into relocations and assembly text into
//! labels. The assembler makes unwind and line tables itself, from directives in the listing.

mod entries;
mod types;
mod unwind;

use gimli::write::{EndianVec, RelocateWriter, Relocation, RelocationTarget};
use gimli::{LittleEndian, SectionId};

use crate::ir::Symbol;
#[cfg(doc)]
use crate::ir::debug::DebugInfo;
pub(super) use entries::debug_sections;
pub(super) use unwind::unwind_table;

/// Functions are known by their index in [`Object::functions`](super::Object).
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start(usize),
    End(usize),
    /// A function, an offset in the text, and the number of the row's label.
    Row(usize, u32, u32),
    Data(Symbol),
    Section(SectionId),
}

pub(super) struct Reference {
    pub(super) offset: usize,
    /// 4 or 8. In an unwind table, it holds the distance from itself.
    pub(super) size: u8,
    pub(super) anchor: Anchor,
    pub(super) addend: i64,
}

/// The contents of one section.
pub(super) struct Piece {
    pub(super) id: SectionId,
    pub(super) bytes: Vec<u8>,
    /// In ascending order.
    pub(super) references: Vec<Reference>,
}

#[derive(Clone)]
struct Writer {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Writer {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

impl Writer {
    fn new() -> Writer {
        Writer { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }

    /// `anchor` says what each of gimli's symbols stands for.
    fn take(&mut self, id: SectionId, anchor: impl Fn(usize) -> Anchor) -> Piece {
        let reference = |Relocation { offset, size, target, addend, .. }| {
            let anchor = match target {
                RelocationTarget::Symbol(index) => anchor(index),
                RelocationTarget::Section(id) => Anchor::Section(id),
            };
            Reference { offset, size, anchor, addend }
        };
        let mut references: Vec<_> = self.relocations.drain(..).map(reference).collect();
        references.sort_by_key(|reference| reference.offset);
        Piece { id, bytes: self.bytes.take(), references }
    }
}
