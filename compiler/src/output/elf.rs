//! Relocatable ELF files.

use std::borrow::Cow;

use object::write::{self, SectionId, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, FileFlags, RelocationFlags, SectionKind, SymbolFlags,
    SymbolScope, elf,
};

use super::sections::{self, Definition, Extent, Layout, Section};
use super::{Object, RelocationTarget};
use crate::entity::Table;
use crate::ir::{Linkage, Symbol};
use crate::target::Target;

impl Object {
    /// The unit as a relocatable ELF file, the `.o` that a system linker takes.
    pub fn elf(&self) -> Vec<u8> {
        let layout = Layout::of(self);
        let mut writer = Writer::new(self, &layout);
        writer.add_symbols(&layout);
        writer.add_code_relocations();
        writer.add_data_relocations(&layout);
        // Without this note, the linker makes the program's stack executable.
        writer.file.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
        writer.file.write().expect("every symbol and relocation has an ELF form")
    }
}

struct Writer<'a> {
    object: &'a Object,
    file: write::Object<'a>,
    sections: [SectionId; Section::ALL.len()],
    /// `None` for what is neither defined nor used.
    symbols: Table<Symbol, Option<SymbolId>>,
}

impl<'a> Writer<'a> {
    fn new(object: &'a Object, layout: &Layout) -> Writer<'a> {
        let (architecture, e_flags) = match object.target {
            Target::X86_64 => (Architecture::X86_64, 0),
            Target::Aarch64 => (Architecture::Aarch64, 0),
            Target::Riscv64 => {
                (Architecture::Riscv64, elf::EF_RISCV_RVC | elf::EF_RISCV_FLOAT_ABI_DOUBLE)
            }
        };
        let mut file = write::Object::new(BinaryFormat::Elf, architecture, Endianness::Little);
        file.flags = FileFlags::Elf { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_flags };
        let sections = Section::ALL.map(|section| {
            let id = file.add_section(Vec::new(), section.name().into(), section_kind(section));
            let Extent { size, align } = layout.extents[section as usize];
            match section {
                Section::Zero => _ = file.append_section_bss(id, size, align),
                _ => file.set_section_data(id, contents(object, layout, section), align),
            }
            id
        });
        let mut symbols = Table::default();
        symbols.reset(object.declarations.symbols.len(), None);
        Writer { object, file, sections, symbols }
    }

    fn add_symbols(&mut self, layout: &Layout) {
        if self.object.target == Target::Aarch64 {
            // This mapping symbol says where the linker should look for the patterns of CPU errata.
            self.add_label("$x", 0);
        }
        for &Definition { symbol, section, offset, size, data } in &layout.definitions {
            let declared = &self.object.declarations.symbols[symbol];
            self.symbols[symbol] = Some(self.file.add_symbol(write::Symbol {
                value: offset,
                size,
                kind: data.map_or(object::SymbolKind::Text, |_| object::SymbolKind::Data),
                section: SymbolSection::Section(self.sections[section as usize]),
                ..untyped(&declared.name, declared.linkage)
            }));
        }
        for (symbol, declared) in self.object.imports() {
            let import = untyped(&declared.name, Linkage::Global);
            self.symbols[symbol] = Some(self.file.add_symbol(import));
        }
    }

    fn add_label(&mut self, name: &str, offset: u32) -> SymbolId {
        self.file.add_symbol(write::Symbol {
            value: offset.into(),
            kind: object::SymbolKind::Label,
            section: SymbolSection::Section(self.sections[Section::Text as usize]),
            ..untyped(name, Linkage::Local)
        })
    }

    fn id_of(&self, symbol: Symbol) -> SymbolId {
        self.symbols[symbol].expect("a symbol in use is defined or imported")
    }

    fn add_code_relocations(&mut self) {
        for relocation in &self.object.text.relocations {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(symbol) => self.id_of(symbol),
                RelocationTarget::Earlier(bytes) => {
                    self.add_label(".Lpcrel", relocation.offset - u32::from(bytes))
                }
            };
            let offset = relocation.offset.into();
            self.relocate(Section::Text, offset, relocation.kind, symbol, relocation.addend);
        }
    }

    fn add_data_relocations(&mut self, layout: &Layout) {
        let kind = match self.object.target {
            Target::X86_64 => elf::R_X86_64_64,
            Target::Aarch64 => elf::R_AARCH64_ABS64,
            Target::Riscv64 => elf::R_RISCV_64,
        };
        for &Definition { section, offset, data, .. } in &layout.definitions {
            for address in data.iter().flat_map(|data| &data.addresses) {
                let symbol = self.id_of(address.symbol);
                self.relocate(section, offset + address.offset, kind, symbol, address.addend);
            }
        }
    }

    fn relocate(
        &mut self,
        section: Section,
        offset: u64,
        kind: u32,
        symbol: SymbolId,
        addend: i64,
    ) {
        let flags = RelocationFlags::Elf { r_type: kind };
        let relocation = write::Relocation { offset, symbol, addend, flags };
        self.file
            .add_relocation(self.sections[section as usize], relocation)
            .expect("these targets keep addends in the relocation");
    }
}

fn section_kind(section: Section) -> SectionKind {
    match section {
        Section::Text => SectionKind::Text,
        Section::ReadOnly => SectionKind::ReadOnlyData,
        Section::Relocated => SectionKind::ReadOnlyDataWithRel,
        Section::Data => SectionKind::Data,
        Section::Zero => SectionKind::UninitializedData,
    }
}

fn contents<'a>(object: &'a Object, layout: &Layout, section: Section) -> Cow<'a, [u8]> {
    if section == Section::Text {
        return Cow::Borrowed(&object.text.bytes);
    }
    let mut bytes = vec![0; layout.extents[section as usize].size as usize];
    for definition in layout.definitions.iter().filter(|other| other.section == section) {
        if let Some(data) = definition.data {
            sections::write_at(&mut bytes, definition.offset, &data.bytes);
        }
    }
    Cow::Owned(bytes)
}

/// A symbol without a type or a definition.
fn untyped(name: &str, linkage: Linkage) -> write::Symbol {
    write::Symbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind: object::SymbolKind::Unknown,
        scope: match linkage {
            Linkage::Local => SymbolScope::Compilation,
            Linkage::Global => SymbolScope::Dynamic,
        },
        weak: false,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::None,
    }
}
