//! Which section each definition goes in, and where in it. Every output format follows this.

use super::{Object, Relocation};
use crate::entity::Table;
use crate::ir::{Data, DataAddress, Hook, Strength, Symbol, SymbolAttributes};

/// What a section holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    ReadOnly,
    /// Read-only once the dynamic linker has filled in its addresses.
    Relocated,
    Data,
    Zero,
    ThreadData,
    ThreadZero,
    /// No section of a file: the linker finds room for each definition.
    Common,
}

impl Kind {
    /// `data` is `None` for a function.
    fn of(data: Option<&Data>, attributes: &SymbolAttributes) -> Kind {
        let Some(data) = data else { return Kind::Text };
        // Linkers go by these names, and anything else may have bytes from another unit.
        let is_blank =
            |name: &str| [".bss", ".tbss", ".noinit"].iter().any(|it| name.starts_with(it));
        let section = attributes.section.as_deref();
        let is_zero = section.is_none_or(is_blank) && data.is_zero();
        match (data.writable, data.addresses.is_empty()) {
            _ if attributes.strength == Strength::Common => Kind::Common,
            _ if attributes.thread_local && is_zero => Kind::ThreadZero,
            _ if attributes.thread_local => Kind::ThreadData,
            _ if section.and_then(Hook::of_section).is_some() => Kind::Data,
            (false, true) => Kind::ReadOnly,
            (false, false) if section.is_none() => Kind::Relocated,
            _ if is_zero => Kind::Zero,
            _ => Kind::Data,
        }
    }

    pub(super) fn default_name(self) -> &'static str {
        [".text", ".rodata", ".data.rel.ro", ".data", ".bss", ".tdata", ".tbss", "COMMON"]
            [self as usize]
    }

    pub(super) fn is_zero(self) -> bool {
        matches!(self, Kind::Zero | Kind::ThreadZero | Kind::Common)
    }

    /// The kind of a section that holds both kinds, if there is one.
    fn join(self, other: Kind) -> Option<Kind> {
        let widest = |kind| match kind {
            Kind::ReadOnly | Kind::Relocated | Kind::Zero => Kind::Data,
            Kind::ThreadZero => Kind::ThreadData,
            _ => kind,
        };
        if self == other {
            Some(self)
        } else {
            Some(widest(self)).filter(|&it| it == widest(other))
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

pub(super) struct Section<'a> {
    pub(super) name: &'a str,
    pub(super) kind: Kind,
    pub(super) extent: Extent,
}

/// Where a function, a data object or an alias is, and what it puts there.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub(super) symbol: Symbol,
    /// An index into [`Layout::sections`].
    pub(super) section: usize,
    pub(super) offset: u64,
    pub(super) size: u64,
    pub(super) align: u32,
    /// The first bytes. The rest are zero.
    pub(super) bytes: &'a [u8],
    pub(super) addresses: &'a [DataAddress],
    /// For a function, its relocations, and where it starts in the text that their offsets count in.
    relocations: (&'a [Relocation], u32),
}

impl<'a> Definition<'a> {
    /// Its relocations, with their offsets in its section.
    pub(super) fn relocations(&self) -> impl Iterator<Item = (u64, &'a Relocation)> {
        let ((relocations, start), offset) = (self.relocations, self.offset);
        relocations.iter().map(move |it| (offset + u64::from(it.offset - start), it))
    }
}

pub(super) struct Layout<'a> {
    /// In order of first use.
    pub(super) sections: Vec<Section<'a>>,
    /// Functions, data and aliases. Those of one section are in ascending order of offset, but for
    /// the aliases.
    pub(super) definitions: Vec<Definition<'a>>,
}

impl<'a> Layout<'a> {
    /// Jump tables are aligned to eight bytes from the start of the text, and no target asks more
    /// of a function than this.
    const TEXT_ALIGN: u32 = 16;

    pub(super) fn of(object: &'a Object) -> Layout<'a> {
        let mut layout = Layout { sections: Vec::new(), definitions: Vec::new() };
        let (text, declarations) = (&object.text, &object.declarations);
        for function in &object.functions {
            let (start, end) = (function.bytes.start, function.bytes.end);
            let [first, last] =
                [start, end].map(|at| text.relocations.partition_point(|it| it.offset < at));
            let (section, extent) =
                layout.section_for(None, &declarations.symbols[function.symbol].attributes);
            // It keeps its alignment, and that of its tables, in whichever section it is.
            let gap = u64::from(start).wrapping_sub(extent.size) % u64::from(Layout::TEXT_ALIGN);
            let definition = Definition {
                symbol: function.symbol,
                section,
                offset: extent.size + gap,
                size: (end - start).into(),
                align: Layout::TEXT_ALIGN,
                bytes: &text.bytes[start as usize..end as usize],
                addresses: &[],
                relocations: (&text.relocations[first..last], start),
            };
            layout.add(definition, definition.size);
        }
        for &(symbol, ref data) in &declarations.data {
            let (section, extent) =
                layout.section_for(Some(data), &declarations.symbols[symbol].attributes);
            let Data { size, align, ref bytes, ref addresses, .. } = *data;
            let (offset, relocations) = (extent.size.next_multiple_of(align.into()), (&[][..], 0));
            layout.add(
                Definition { symbol, section, offset, size, align, bytes, addresses, relocations },
                footprint(data),
            );
        }
        layout.add_aliases(object);
        layout
    }

    /// The index of the section for a function or for `data`, and its extent so far.
    fn section_for(
        &mut self,
        data: Option<&Data>,
        attributes: &'a SymbolAttributes,
    ) -> (usize, Extent) {
        let kind = Kind::of(data, attributes);
        let name = attributes.section.as_deref().unwrap_or(kind.default_name());
        let mut known =
            self.sections.iter().enumerate().filter(|(_, section)| section.name == name);
        let found = known.find_map(|(index, section)| Some((index, section.kind.join(kind)?)));
        let (index, kind) = found.unwrap_or_else(|| {
            self.sections.push(Section { name, kind, extent: Extent { size: 0, align: 1 } });
            (self.sections.len() - 1, kind)
        });
        self.sections[index].kind = kind;
        (index, self.sections[index].extent)
    }

    fn add(&mut self, definition: Definition<'a>, room: u64) {
        let extent = &mut self.sections[definition.section].extent;
        extent.size = definition.offset + room;
        extent.align = extent.align.max(definition.align.into());
        self.definitions.push(definition);
    }

    fn add_aliases(&mut self, object: &Object) {
        let mut indices = Table::filled(object.declarations.symbols.len(), 0);
        self.definitions.iter().enumerate().for_each(|(index, it)| indices[it.symbol] = index);
        for (symbol, target) in object.declarations.aliases() {
            let (target, relocations) = (self.definitions[indices[target]], (&[][..], 0));
            self.definitions.push(Definition {
                symbol,
                bytes: &[],
                addresses: &[],
                relocations,
                ..target
            });
        }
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
