//! Relocatable ELF files.

use std::collections::HashMap;
use std::ops::Range;

use object::write::{self, SectionId, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, FileFlags, RelocationFlags, SectionFlags, SectionKind,
    SymbolFlags, SymbolScope, elf,
};

use super::dwarf::{self, Anchor, Piece, Reference};
use super::sections::{self, Definition, Extent, Kind, Layout, Section};
use super::{Object, RelocationTarget};
use crate::entity::Table;
use crate::error::Error;
use crate::ir::{Hook, Linkage, Strength, Symbol, SymbolData, SymbolKind, Visibility};
use crate::target::Target;

impl Object {
    /// The unit as a relocatable ELF file, the `.o` that a system linker takes.
    /// It is an error if it [needs an assembler](Self::needs_assembler).
    pub fn elf(&self) -> Result<Vec<u8>, Error> {
        self.require_bytes()?;
        let layout = Layout::of(self);
        let mut writer = Writer::new(self);
        writer.add_sections(&layout);
        writer.add_symbols(&layout);
        layout.definitions.iter().for_each(|definition| writer.add_relocations(definition));
        let unwind_table = (!self.functions.is_empty()).then(|| dwarf::unwind_table(self));
        writer.add_dwarf(
            &layout,
            unwind_table.into_iter().chain(dwarf::debug_sections(self)).collect(),
        );
        // Without this note, the linker makes the program's stack executable.
        writer.file.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
        Ok(writer.file.write().expect("every symbol and relocation has an ELF form"))
    }
}

struct Writer<'a> {
    object: &'a Object,
    file: write::Object<'a>,
    /// Beside [`Layout::sections`]. Common symbols have none.
    sections: Vec<Option<SectionId>>,
    /// `None` for what is neither defined nor used.
    symbols: Table<Symbol, Option<SymbolId>>,
}

impl<'a> Writer<'a> {
    fn new(object: &'a Object) -> Writer<'a> {
        let (architecture, e_flags) = match object.target {
            Target::X86_64 => (Architecture::X86_64, 0),
            Target::Aarch64 => (Architecture::Aarch64, 0),
            Target::Riscv64 => {
                (Architecture::Riscv64, elf::EF_RISCV_RVC | elf::EF_RISCV_FLOAT_ABI_DOUBLE)
            }
        };
        let mut file = write::Object::new(BinaryFormat::Elf, architecture, Endianness::Little);
        file.flags = FileFlags::Elf { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_flags };
        let symbols = Table::filled(object.declarations.symbols.len(), None);
        Writer { object, file, sections: Vec::new(), symbols }
    }

    fn add_sections(&mut self, layout: &Layout) {
        let room =
            |it: &Section| vec![0; if it.kind.is_zero() { 0 } else { it.extent.size as usize }];
        let mut contents: Vec<Vec<u8>> = layout.sections.iter().map(room).collect();
        for &Definition { section, offset, bytes, .. } in &layout.definitions {
            if !layout.sections[section].kind.is_zero() {
                sections::write_at(&mut contents[section], offset, bytes);
            }
        }
        for (section, contents) in layout.sections.iter().zip(contents) {
            let id = (section.kind != Kind::Common).then(|| self.add_section(section, contents));
            self.sections.push(id);
        }
    }

    fn add_section(&mut self, section: &Section, contents: Vec<u8>) -> SectionId {
        let (kind, Extent { size, align }) = (section_kind(section), section.extent);
        let id = self.file.add_section(Vec::new(), section.name.into(), kind);
        if section.kind.is_zero() {
            self.file.append_section_bss(id, size, align);
        } else {
            self.file.set_section_data(id, contents, align);
        }
        if let SectionKind::Elf(_) = kind {
            let sh_flags = (elf::SHF_ALLOC | elf::SHF_WRITE).into();
            self.file.section_mut(id).flags = SectionFlags::Elf { sh_flags };
        }
        if (section.kind, self.object.target) == (Kind::Text, Target::Aarch64) {
            // This mapping symbol says where the linker should look for the patterns of CPU errata.
            self.add_label("$x", id, 0);
        }
        id
    }

    fn add_symbols(&mut self, layout: &Layout) {
        for &Definition { symbol, section, offset, size, align, .. } in &layout.definitions {
            let (section, value) = match self.sections[section] {
                Some(id) => (SymbolSection::Section(id), offset),
                None => (SymbolSection::Common, align.into()),
            };
            let entry = symbol_entry(&self.object.declarations.symbols[symbol]);
            self.symbols[symbol] =
                Some(self.file.add_symbol(write::Symbol { value, size, section, ..entry }));
        }
        for (symbol, declared) in self.object.imports() {
            self.symbols[symbol] = Some(self.file.add_symbol(symbol_entry(declared)));
        }
    }

    fn add_label(&mut self, name: &str, section: SectionId, offset: u64) -> SymbolId {
        self.file.add_symbol(write::Symbol {
            value: offset,
            kind: object::SymbolKind::Label,
            section: SymbolSection::Section(section),
            ..untyped(name, Linkage::Local)
        })
    }

    fn id_of(&self, symbol: Symbol) -> SymbolId {
        self.symbols[symbol].expect("a symbol in use is defined or imported")
    }

    fn add_relocations(&mut self, definition: &Definition) {
        let Some(section) = self.sections[definition.section] else { return };
        for (offset, relocation) in definition.relocations() {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(symbol) => self.id_of(symbol),
                RelocationTarget::Earlier(bytes) => {
                    self.add_label(".Lpcrel", section, offset - u64::from(bytes))
                }
            };
            self.relocate(section, offset, relocation.kind, symbol, relocation.addend);
        }
        let kind = match self.object.target {
            Target::X86_64 => elf::R_X86_64_64,
            Target::Aarch64 => elf::R_AARCH64_ABS64,
            Target::Riscv64 => elf::R_RISCV_64,
        };
        for address in definition.addresses {
            let symbol = self.id_of(address.symbol);
            self.relocate(
                section,
                definition.offset + address.offset,
                kind,
                symbol,
                address.addend,
            );
        }
    }

    fn add_dwarf(&mut self, layout: &Layout, mut pieces: Vec<Piece>) {
        let is_loaded = |piece: &Piece| piece.id == gimli::SectionId::EhFrame;
        let add = |piece: &mut Piece| {
            let (kind, align) = if is_loaded(piece) {
                (SectionKind::ReadOnlyData, 8)
            } else {
                (SectionKind::Debug, 1)
            };
            let id = self.file.add_section(Vec::new(), piece.id.name().into(), kind);
            self.file.set_section_data(id, std::mem::take(&mut piece.bytes), align);
            (piece.id, id)
        };
        let sections: HashMap<_, _> = pieces.iter_mut().map(add).collect();
        let [word, address, distance] = match self.object.target {
            Target::X86_64 => [elf::R_X86_64_32, elf::R_X86_64_64, elf::R_X86_64_PC32],
            Target::Aarch64 => [elf::R_AARCH64_ABS32, elf::R_AARCH64_ABS64, elf::R_AARCH64_PREL32],
            Target::Riscv64 => [elf::R_RISCV_32, elf::R_RISCV_64, elf::R_RISCV_32_PCREL],
        };
        for piece in &pieces {
            for &Reference { offset, size, anchor, addend } in &piece.references {
                let (symbol, start) = match anchor {
                    Anchor::Start(index) => self.in_function(layout, index, |bytes| bytes.start),
                    Anchor::End(index) => self.in_function(layout, index, |bytes| bytes.end),
                    Anchor::Row(index, offset, _) => self.in_function(layout, index, |_| offset),
                    Anchor::Data(symbol) => (self.id_of(symbol), 0),
                    Anchor::Section(id) => (self.file.section_symbol(sections[&id]), 0),
                };
                let kind = if is_loaded(piece) {
                    distance
                } else if size == 4 {
                    word
                } else {
                    address
                };
                self.relocate(sections[&piece.id], offset as u64, kind, symbol, start + addend);
            }
        }
    }

    /// Names a place in this very function, even if another unit's replaces it. `choose` gives the
    /// offset in the text.
    fn in_function(
        &mut self,
        layout: &Layout,
        index: usize,
        choose: impl Fn(&Range<u32>) -> u32,
    ) -> (SymbolId, i64) {
        let (bytes, definition) = (&self.object.functions[index].bytes, &layout.definitions[index]);
        let section = self.sections[definition.section].expect("code is not common");
        let offset = definition.offset + u64::from(choose(bytes) - bytes.start);
        (self.file.section_symbol(section), offset as i64)
    }

    fn relocate(
        &mut self,
        section: SectionId,
        offset: u64,
        kind: u32,
        symbol: SymbolId,
        addend: i64,
    ) {
        let flags = RelocationFlags::Elf { r_type: kind };
        let relocation = write::Relocation { offset, symbol, addend, flags };
        self.file
            .add_relocation(section, relocation)
            .expect("these targets keep addends in the relocation");
    }
}

fn section_kind(section: &Section) -> SectionKind {
    match (section.kind, Hook::of_section(section.name)) {
        (Kind::Data, Some((Hook::Early, _))) => SectionKind::Elf(elf::SHT_PREINIT_ARRAY),
        (Kind::Data, Some((Hook::Constructor, _))) => SectionKind::Elf(elf::SHT_INIT_ARRAY),
        (Kind::Data, Some((Hook::Destructor, _))) => SectionKind::Elf(elf::SHT_FINI_ARRAY),
        (Kind::Data, None) => SectionKind::Data,
        (Kind::Text, _) => SectionKind::Text,
        (Kind::ReadOnly, _) => SectionKind::ReadOnlyData,
        (Kind::Relocated, _) => SectionKind::ReadOnlyDataWithRel,
        (Kind::Zero | Kind::Common, _) => SectionKind::UninitializedData,
        (Kind::ThreadData, _) => SectionKind::Tls,
        (Kind::ThreadZero, _) => SectionKind::UninitializedTls,
    }
}

/// All of a symbol but its place.
fn symbol_entry(declared: &SymbolData) -> write::Symbol {
    let binding = match (declared.linkage, declared.attributes.strength) {
        (Linkage::Local, _) => elf::STB_LOCAL,
        (_, Strength::Weak) => elf::STB_WEAK,
        _ => elf::STB_GLOBAL,
    };
    let kind = match declared.kind {
        _ if declared.attributes.thread_local => elf::STT_TLS,
        _ if !declared.defined => elf::STT_NOTYPE,
        SymbolKind::Function => elf::STT_FUNC,
        SymbolKind::Data => elf::STT_OBJECT,
    };
    let st_other = match declared.attributes.visibility {
        Visibility::Default => elf::STV_DEFAULT,
        Visibility::Protected => elf::STV_PROTECTED,
        Visibility::Hidden => elf::STV_HIDDEN,
    };
    let flags = SymbolFlags::Elf { st_info: binding << 4 | kind, st_other };
    write::Symbol { flags, ..untyped(&declared.name, declared.linkage) }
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
