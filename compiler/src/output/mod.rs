//! Compiled code, and the forms in which it leaves the compiler.

mod assembly;
mod dwarf;
mod elf;
mod image;
mod link;
mod notes;
mod patch;
mod sections;

use std::fmt;

pub use image::{Image, ImageSymbol, Permission, Segment};
pub(crate) use notes::{Note, ROW_LABEL, Unwind};

use crate::entity::Table;
use crate::error::Error;
use crate::ir::{Declarations, Linkage, Slot, Symbol, SymbolData};
use crate::target::Target;

/// What a relocation refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RelocationTarget {
    Symbol(Symbol),
    /// The instruction this many bytes before the relocation, as the low half of a RISC-V
    /// PC-relative pair needs.
    Earlier(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relocation {
    pub(crate) offset: u32,
    /// The target's ELF relocation type.
    pub(crate) kind: u32,
    pub(crate) target: RelocationTarget,
    pub(crate) addend: i64,
}

/// Encoded instructions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub(crate) bytes: Vec<u8>,
    /// In ascending order of offset.
    pub(crate) relocations: Vec<Relocation>,
    /// Each with its offset, in ascending order.
    pub(crate) notes: Vec<(u32, Note)>,
    /// Where each instruction starts, if an extension wants to know.
    pub(crate) starts: Option<Vec<u32>>,
    /// The same instructions for GNU as, if they are wanted.
    pub(crate) listing: Option<String>,
}

impl Text {
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.relocations.clear();
        self.notes.clear();
        self.starts.iter_mut().for_each(Vec::clear);
        self.listing.iter_mut().for_each(String::clear);
    }
}

/// Where a function is in the text.
#[derive(Clone, Debug)]
pub(crate) struct PlacedFunction {
    pub(crate) symbol: Symbol,
    pub(crate) bytes: std::ops::Range<u32>,
    /// Its lines in the listing, which has no directives or labels for functions.
    pub(crate) listing: std::ops::Range<usize>,
    pub(crate) notes: std::ops::Range<usize>,
    /// For a debugger at O0: how far below the top of the frame each slot is, or 0.
    pub(crate) slots: Option<Table<Slot, u32>>,
}

/// A compiled translation unit.
#[derive(Clone, Debug)]
pub struct Object {
    pub(crate) target: Target,
    pub(crate) declarations: Declarations,
    pub(crate) text: Text,
    pub(crate) functions: Vec<PlacedFunction>,
    pub(crate) has_templates: bool,
}

impl Object {
    /// Whether the unit has `asm` with instructions. Then its only form is
    /// [`assembly`](Self::assembly), which it has whatever the options.
    pub fn needs_assembler(&self) -> bool {
        self.has_templates
    }

    fn require_bytes(&self) -> Result<(), Error> {
        let problem = "error: 'asm' with instructions needs the system's assembler, so this unit \
                       cannot be compiled in memory";
        if self.has_templates { Err(Error::input(problem.to_owned())) } else { Ok(()) }
    }

    /// Refuses a unit that uses a local symbol without defining it. No format can express that: a
    /// linker would look for the name in other units.
    pub(crate) fn checked(self) -> Result<Object, Error> {
        if let Some((_, symbol)) = self.imports().find(|(_, data)| data.linkage == Linkage::Local) {
            let name = &symbol.name;
            return Err(Error::input(format!("error: local '{name}' is used but never defined")));
        }
        Ok(self)
    }

    /// The symbols that code or data refers to and that the unit does not define.
    fn imports(&self) -> impl Iterator<Item = (Symbol, &SymbolData)> {
        let Declarations { symbols, data, .. } = &self.declarations;
        let mut used = Table::default();
        used.reset(symbols.len(), false);
        for relocation in &self.text.relocations {
            if let RelocationTarget::Symbol(symbol) = relocation.target {
                used[symbol] = true;
            }
        }
        for address in data.iter().flat_map(|(_, data)| &data.addresses) {
            used[address.symbol] = true;
        }
        symbols.iter().filter(move |&(symbol, data)| used[symbol] && !data.defined)
    }
}

/// Displays a symbol as assembly text.
#[derive(Clone, Copy)]
pub(crate) struct SymbolName<'a>(pub(crate) &'a str);

impl fmt::Display for SymbolName<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
        if self.0.chars().all(plain) && !self.0.starts_with(|c: char| c.is_ascii_digit()) {
            formatter.write_str(self.0)
        } else {
            write!(formatter, "\"{}\"", self.0.replace('\\', "\\\\").replace('"', "\\\""))
        }
    }
}
