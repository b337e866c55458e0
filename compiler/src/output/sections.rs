//! Which section each definition goes in, and where in it. Every output format follows this.

use super::Object;
use crate::ir::{Data, Symbol};

/// In the order of their addresses in an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Text,
    ReadOnly,
    /// Read-only once the dynamic linker has filled in its addresses.
    Relocated,
    Data,
    Zero,
}

impl Section {
    pub(super) const ALL: [Section; 5] =
        [Section::Text, Section::ReadOnly, Section::Relocated, Section::Data, Section::Zero];

    pub(super) fn of(data: &Data) -> Section {
        match (data.writable, data.addresses.is_empty()) {
            (false, true) => Section::ReadOnly,
            (false, false) => Section::Relocated,
            (true, true) if data.bytes.iter().all(|&byte| byte == 0) => Section::Zero,
            (true, _) => Section::Data,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Section::Text => ".text",
            Section::ReadOnly => ".rodata",
            Section::Relocated => ".data.rel.ro",
            Section::Data => ".data",
            Section::Zero => ".bss",
        }
    }
}

/// The room that a data object takes. An empty one still gets an address of its own.
pub(super) fn footprint(data: &Data) -> u64 {
    data.size.max(1)
}

/// The size and alignment of one unit's part of a section.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) size: u64,
    pub(super) align: u64,
}

/// Where a function or a data object is.
pub(super) struct Definition<'a> {
    pub(super) symbol: Symbol,
    pub(super) section: Section,
    pub(super) offset: u64,
    pub(super) size: u64,
    /// `None` for a function.
    pub(super) data: Option<&'a Data>,
}

pub(super) struct Layout<'a> {
    /// Indexed by section.
    pub(super) extents: [Extent; Section::ALL.len()],
    /// Functions and then data. Those of one section are in ascending order of offset.
    pub(super) definitions: Vec<Definition<'a>>,
}

impl Layout<'_> {
    /// Jump tables are aligned to eight bytes from the start of the text, and no target asks more
    /// of a function than this.
    const TEXT_ALIGN: u64 = 16;

    pub(super) fn of(object: &Object) -> Layout<'_> {
        let mut extents = [Extent { size: 0, align: 1 }; Section::ALL.len()];
        extents[Section::Text as usize] =
            Extent { size: object.text.bytes.len() as u64, align: Layout::TEXT_ALIGN };
        let functions = object.functions.iter().map(|function| Definition {
            symbol: function.symbol,
            section: Section::Text,
            offset: function.bytes.start.into(),
            size: function.bytes.len() as u64,
            data: None,
        });
        let data = object.declarations.data.iter().map(|(symbol, data)| {
            let section = Section::of(data);
            let extent = &mut extents[section as usize];
            let offset = extent.size.next_multiple_of(data.align.into());
            extent.size = offset + footprint(data);
            extent.align = extent.align.max(data.align.into());
            Definition { symbol: *symbol, section, offset, size: data.size, data: Some(data) }
        });
        let definitions = functions.chain(data).collect();
        Layout { extents, definitions }
    }
}

/// Copies `bytes` to `offset` in `contents`, which grows with zeros as needed.
pub(super) fn write_at(contents: &mut Vec<u8>, offset: u64, bytes: &[u8]) {
    let (start, end) = (offset as usize, offset as usize + bytes.len());
    if !bytes.is_empty() {
        contents.resize(contents.len().max(end), 0);
        contents[start..end].copy_from_slice(bytes);
    }
}
