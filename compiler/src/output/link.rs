//! The in-memory linker. It lays units out section by section, as a system linker does:
//!
//! ```text
//! execute:  text of each unit, stubs for calls to far-away externals
//! read:     global offset table, read-only data of each unit
//! write:    initialized data of each unit, zero data of each unit
//! ```

use std::collections::{BTreeMap, HashMap};

use super::image::{Image, ImageSymbol, Permission, Segment};
use super::patch::{self, STUB_SIZE, Wanted};
use super::sections::{self, Definition, Extent, Layout, Section};
use super::{Object, Relocation, RelocationTarget};
use crate::entity::Table;
use crate::error::Error;
use crate::ir::{Linkage, Symbol};

const PAGE_SIZE: u64 = 1 << 12;
/// Segments start on pages of their own even where the host has the largest pages in common use.
const SEGMENT_ALIGN: u64 = 1 << 16;
const ENTRY_SIZE: u64 = 8;
/// No target has more virtual addresses than this, and sums of them cannot overflow.
const ADDRESS_LIMIT: u64 = 1 << 57;

pub(super) fn link(
    objects: &[&Object],
    base: u64,
    resolve_external: &dyn Fn(&str) -> Option<u64>,
) -> Result<Image, Error> {
    if !base.is_multiple_of(PAGE_SIZE) || base >= ADDRESS_LIMIT {
        return Err(failure(format!("the base address {base:#x} is not that of a page")));
    }
    if let Some([a, b]) = objects.windows(2).find(|pair| pair[0].target != pair[1].target) {
        let (a, b) = (a.target.name(), b.target.name());
        return Err(failure(format!("a unit for {a} cannot be linked with one for {b}")));
    }
    let mut linker = Linker {
        units: objects.iter().map(|object| Unit::new(object)).collect(),
        image: Image::default(),
        next: base,
        stubs: BTreeMap::new(),
    };
    linker.resolve(resolve_external)?;
    linker.lay_out();
    linker.publish_symbols();
    for index in 0..objects.len() {
        linker.copy_data(index);
        linker.copy_code(index)?;
    }
    linker.image.segments.retain(|segment| segment.size != 0);
    Ok(linker.image)
}

fn failure(problem: String) -> Error {
    Error::input(format!("error: {problem}"))
}

/// What a symbol of one unit stands for.
#[derive(Clone, Copy)]
enum Binding {
    Defined { unit: usize, section: Section, offset: u64 },
    External(u64),
}

struct Unit<'a> {
    object: &'a Object,
    layout: Layout<'a>,
    /// The address of its part of each section.
    starts: [u64; Section::ALL.len()],
    /// Meaningless for a symbol that is neither defined nor used.
    bindings: Table<Symbol, Binding>,
    /// The address of a symbol's entry in the global offset table, if it needs one.
    entries: Table<Symbol, Option<u64>>,
}

impl Unit<'_> {
    fn new(object: &Object) -> Unit<'_> {
        let (mut bindings, mut entries) = (Table::default(), Table::default());
        bindings.reset(object.declarations.symbols.len(), Binding::External(0));
        entries.reset(object.declarations.symbols.len(), None);
        Unit { object, layout: Layout::of(object), starts: Default::default(), bindings, entries }
    }
}

/// The symbols that `object` refers to in one way, once for each reference.
fn references(object: &Object, way: Wanted) -> impl Iterator<Item = Symbol> {
    object.text.relocations.iter().filter_map(move |relocation| match relocation.target {
        RelocationTarget::Symbol(symbol)
            if patch::wanted(object.target, relocation.kind) == way =>
        {
            Some(symbol)
        }
        _ => None,
    })
}

struct Linker<'a> {
    units: Vec<Unit<'a>>,
    image: Image,
    /// The first address that has not been given out.
    next: u64,
    /// The address of the stub for each far-away address that is called.
    stubs: BTreeMap<u64, u64>,
}

impl Linker<'_> {
    fn resolve(&mut self, resolve_external: &dyn Fn(&str) -> Option<u64>) -> Result<(), Error> {
        let mut globals = HashMap::new();
        for (index, unit) in self.units.iter_mut().enumerate() {
            for &Definition { symbol, section, offset, .. } in &unit.layout.definitions {
                let binding = Binding::Defined { unit: index, section, offset };
                let declared = &unit.object.declarations.symbols[symbol];
                let name = &*declared.name;
                unit.bindings[symbol] = binding;
                if declared.linkage == Linkage::Global && globals.insert(name, binding).is_some() {
                    return Err(failure(format!("'{name}' is defined in more than one unit")));
                }
            }
        }
        for unit in &mut self.units {
            for (symbol, declared) in unit.object.imports() {
                let name = &*declared.name;
                let external = || resolve_external(name).map(Binding::External);
                unit.bindings[symbol] = (globals.get(name).copied().or_else(external))
                    .ok_or_else(|| failure(format!("undefined reference to '{name}'")))?;
            }
        }
        Ok(())
    }

    fn lay_out(&mut self) {
        self.add_segment(Permission::Execute, 1, |linker| {
            let base = linker.next;
            linker.place(Section::Text);
            linker.place_stubs(base);
        });
        self.add_segment(Permission::Read, SEGMENT_ALIGN, |linker| {
            linker.place_entries();
            linker.place(Section::ReadOnly);
            linker.place(Section::Relocated);
        });
        self.add_segment(Permission::Write, SEGMENT_ALIGN, |linker| {
            linker.place(Section::Data);
            linker.place(Section::Zero);
        });
    }

    fn add_segment(&mut self, permission: Permission, align: u64, fill: impl FnOnce(&mut Self)) {
        let address = take(&mut self.next, Extent { size: 0, align });
        let index = self.image.segments.len();
        self.image.segments.push(Segment { address, size: 0, bytes: Vec::new(), permission });
        fill(self);
        self.image.segments[index].size = self.next.next_multiple_of(PAGE_SIZE) - address;
    }

    fn place(&mut self, section: Section) {
        for unit in &mut self.units {
            let extent = unit.layout.extents[section as usize];
            unit.starts[section as usize] = take(&mut self.next, extent);
        }
    }

    /// Writes a stub for each external that a call somewhere in the text might not reach.
    fn place_stubs(&mut self, text_start: u64) {
        let text_ends = [text_start, self.next];
        for Unit { object, bindings, .. } in &self.units {
            let reach = patch::call_reach(object.target);
            for symbol in references(object, Wanted::Callee) {
                if let Binding::External(address) = bindings[symbol]
                    && text_ends.iter().any(|end| end.abs_diff(address) > reach)
                {
                    self.stubs.entry(address).or_insert_with(|| {
                        let stub =
                            take(&mut self.next, Extent { size: STUB_SIZE, align: STUB_SIZE });
                        write(&mut self.image.segments, stub, &patch::stub(object.target, address));
                        stub
                    });
                }
            }
        }
    }

    fn place_entries(&mut self) {
        let entry = Extent { size: ENTRY_SIZE, align: ENTRY_SIZE };
        for unit in &mut self.units {
            for symbol in references(unit.object, Wanted::Entry) {
                unit.entries[symbol].get_or_insert_with(|| take(&mut self.next, entry));
            }
        }
    }

    fn address(&self, unit: &Unit, symbol: Symbol) -> u64 {
        match unit.bindings[symbol] {
            Binding::Defined { unit, section, offset } => {
                self.units[unit].starts[section as usize] + offset
            }
            Binding::External(address) => address,
        }
    }

    fn publish_symbols(&mut self) {
        for (object, unit) in self.units.iter().enumerate() {
            for &Definition { symbol, size, .. } in &unit.layout.definitions {
                let declared = &unit.object.declarations.symbols[symbol];
                let (name, address) = (declared.name.to_string(), self.address(unit, symbol));
                let (kind, linkage) = (declared.kind, declared.linkage);
                if linkage == Linkage::Global {
                    self.image.globals.insert(name.clone(), address);
                }
                self.image.symbols.push(ImageSymbol { object, name, address, size, kind, linkage });
            }
        }
    }

    /// Fills in a unit's data and its part of the global offset table.
    fn copy_data(&mut self, index: usize) {
        let unit = &self.units[index];
        for &Definition { symbol, section, data, .. } in &unit.layout.definitions {
            let Some(data) = data.filter(|_| section != Section::Zero) else { continue };
            let start = self.address(unit, symbol);
            write(&mut self.image.segments, start, &data.bytes);
            for address in &data.addresses {
                let value = self.address(unit, address.symbol).wrapping_add_signed(address.addend);
                write(&mut self.image.segments, start + address.offset, &value.to_le_bytes());
            }
        }
        for (symbol, &entry) in unit.entries.iter() {
            if let Some(entry) = entry {
                let value = self.address(unit, symbol);
                write(&mut self.image.segments, entry, &value.to_le_bytes());
            }
        }
    }

    fn copy_code(&mut self, index: usize) -> Result<(), Error> {
        let unit = &self.units[index];
        let Object { target, text, declarations, .. } = unit.object;
        let start = unit.starts[Section::Text as usize];
        write(&mut self.image.segments, start, &text.bytes);
        for (position, relocation) in text.relocations.iter().enumerate() {
            let (anchor, symbol) = anchor(&text.relocations[..=position]);
            let address = self.address(unit, symbol);
            let address = match patch::wanted(*target, anchor.kind) {
                Wanted::Symbol => address,
                Wanted::Callee => self.stubs.get(&address).copied().unwrap_or(address),
                Wanted::Entry => unit.entries[symbol].expect("every reference was given an entry"),
            };
            let segment = &mut self.image.segments[0];
            let field = (start - segment.address) as usize + relocation.offset as usize;
            let place = start + u64::from(anchor.offset);
            let address = address.wrapping_add_signed(anchor.addend);
            patch::apply(*target, relocation.kind, &mut segment.bytes[field..], place, address)
                .ok_or_else(|| {
                    let name = &declarations.symbols[symbol].name;
                    failure(format!(
                        "'{name}' at {address:#x} is out of range of code at {place:#x}"
                    ))
                })?;
        }
        Ok(())
    }
}

/// The relocation that names a symbol for the last of `relocations`: itself, or its high half.
fn anchor(relocations: &[Relocation]) -> (&Relocation, Symbol) {
    let named = relocations.iter().rev().find_map(|relocation| match relocation.target {
        RelocationTarget::Symbol(symbol) => Some((relocation, symbol)),
        RelocationTarget::Earlier(_) => None,
    });
    named.expect("a low half follows its high half")
}

/// Gives out the next free addresses, and returns the first.
fn take(next: &mut u64, Extent { size, align }: Extent) -> u64 {
    let start = next.next_multiple_of(align);
    *next = start + size;
    start
}

fn write(segments: &mut [Segment], address: u64, bytes: &[u8]) {
    let segment = &mut segments[segments.partition_point(|other| other.address <= address) - 1];
    sections::write_at(&mut segment.bytes, address - segment.address, bytes);
}
