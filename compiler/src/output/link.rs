//! The in-memory linker. It lays units out section by section, as a system linker does:
//!
//! ```text
//! execute:  text of each unit, stubs for calls to far-away externals
//! read:     global offset table, read-only data of each unit
//! write:    initialized data of each unit, zero data of each unit
//! ```
//!
//! The parts of a named section lie together, between `__start_NAME` and `__stop_NAME`.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::image::{Image, ImageSymbol, Permission, Segment};
use super::patch::{self, STUB_SIZE, Wanted};
use super::sections::{self, Definition, Extent, Kind, Layout, Section};
use super::{Object, RelocationTarget};
use crate::entity::Table;
use crate::error::Error;
use crate::ir::{self, Linkage, Strength, Symbol};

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
    objects.iter().try_for_each(|object| object.require_bytes())?;
    let mut linker = Linker {
        units: objects.iter().map(|object| Unit::new(object)).collect(),
        image: Image::default(),
        next: base,
        stubs: BTreeMap::new(),
        spans: BTreeMap::new(),
        globals: HashMap::new(),
    };
    linker.choose_definitions()?;
    linker.resolve(resolve_external)?;
    linker.lay_out();
    linker.publish_symbols();
    for index in 0..objects.len() {
        linker.fill_entries(index)?;
        linker.copy_definitions(index)?;
    }
    linker.image.segments.retain(|segment| segment.size != 0);
    Ok(linker.image)
}

fn failure(problem: String) -> Error {
    Error::input(format!("error: {problem}"))
}

/// What a symbol of one unit stands for.
#[derive(Clone, Copy)]
enum Binding<'a> {
    Defined(usize, Definition<'a>),
    External(u64),
    SectionStart(&'a str),
    SectionEnd(&'a str),
}

struct Unit<'a> {
    object: &'a Object,
    layout: Layout<'a>,
    /// The address of each of its sections.
    starts: Vec<u64>,
    /// Meaningless for a symbol that is neither defined nor used.
    bindings: Table<Symbol, Binding<'a>>,
    /// The address of a symbol's entry in the global offset table, if it needs one.
    entries: Table<Symbol, Option<u64>>,
}

impl Unit<'_> {
    fn new(object: &Object) -> Unit<'_> {
        let (layout, count) = (Layout::of(object), object.declarations.symbols.len());
        let (bindings, entries) =
            (Table::filled(count, Binding::External(0)), Table::filled(count, None));
        Unit { object, starts: vec![0; layout.sections.len()], layout, bindings, entries }
    }

    fn address_of(&self, definition: &Definition) -> u64 {
        self.starts[definition.section] + definition.offset
    }
}

/// Where a section goes. Units may differ on what a named one holds, so all of those are writable.
fn placement(section: &Section) -> Kind {
    match section.kind {
        Kind::Text => Kind::Text,
        kind if section.name != kind.default_name() => Kind::Data,
        Kind::ReadOnly | Kind::Relocated => Kind::ReadOnly,
        kind if kind.is_zero() => Kind::Zero,
        _ => Kind::Data,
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
    /// The addresses of the sections of each name.
    spans: BTreeMap<&'a str, Range<u64>>,
    /// The definition that stands for each global name, with its rank.
    globals: HashMap<&'a str, ((Strength, u64), Binding<'a>)>,
}

impl<'a> Linker<'a> {
    fn choose_definitions(&mut self) -> Result<(), Error> {
        for (index, unit) in self.units.iter_mut().enumerate() {
            self.spans.extend(unit.layout.sections.iter().map(|section| (section.name, 0..0)));
            for &definition in &unit.layout.definitions {
                let declared = &unit.object.declarations.symbols[definition.symbol];
                let (name, binding) = (&*declared.name, Binding::Defined(index, definition));
                let rank = declared.attributes.strength.rank(definition.size);
                unit.bindings[definition.symbol] = binding;
                match self.globals.get(name) {
                    _ if declared.linkage == Linkage::Local => {}
                    Some(((Strength::Strong, _), _)) if rank.0 == Strength::Strong => {
                        return Err(failure(format!("'{name}' is defined in more than one unit")));
                    }
                    Some(&(earlier, _)) if earlier >= rank => {}
                    _ => _ = self.globals.insert(name, (rank, binding)),
                }
            }
        }
        Ok(())
    }

    fn resolve(&mut self, resolve_external: &dyn Fn(&str) -> Option<u64>) -> Result<(), Error> {
        for unit in &mut self.units {
            let symbols = &unit.object.declarations.symbols;
            let exports =
                symbols.iter().filter(|(_, it)| it.defined && it.linkage == Linkage::Global);
            for (symbol, declared) in exports.chain(unit.object.imports()) {
                let name: &'a str = &declared.name;
                let section =
                    |prefix| name.strip_prefix(prefix).filter(|it| self.spans.contains_key(it));
                let is_weak = declared.attributes.strength == Strength::Weak;
                unit.bindings[symbol] = (self.globals.get(name).map(|it| it.1))
                    .or_else(|| section("__start_").map(Binding::SectionStart))
                    .or_else(|| section("__stop_").map(Binding::SectionEnd))
                    .or_else(|| {
                        resolve_external(name).or(is_weak.then_some(0)).map(Binding::External)
                    })
                    .ok_or_else(|| failure(format!("undefined reference to '{name}'")))?;
            }
            if let Some(symbol) = references(unit.object, Wanted::ThreadOffset).next() {
                let name = &symbols[symbol].name;
                return Err(failure(format!(
                    "the thread-local '{name}' was not compiled for an image"
                )));
            }
        }
        Ok(())
    }

    fn lay_out(&mut self) {
        self.add_segment(Permission::Execute, 1, |linker| {
            let base = linker.next;
            linker.place(Kind::Text);
            linker.place_stubs(base);
        });
        self.add_segment(Permission::Read, SEGMENT_ALIGN, |linker| {
            linker.place_entries();
            linker.place(Kind::ReadOnly);
        });
        self.add_segment(Permission::Write, SEGMENT_ALIGN, |linker| {
            linker.place(Kind::Data);
            linker.place(Kind::Zero);
        });
    }

    fn add_segment(&mut self, permission: Permission, align: u64, fill: impl FnOnce(&mut Self)) {
        let address = take(&mut self.next, Extent { size: 0, align });
        let index = self.image.segments.len();
        self.image.segments.push(Segment { address, size: 0, bytes: Vec::new(), permission });
        fill(self);
        self.image.segments[index].size = self.next.next_multiple_of(PAGE_SIZE) - address;
    }

    fn place(&mut self, kind: Kind) {
        for (&name, span) in &mut self.spans {
            let mut first = None;
            for Unit { layout, starts, .. } in &mut self.units {
                for (section, start) in layout.sections.iter().zip(starts) {
                    if section.name == name && placement(section) == kind {
                        *start = take(&mut self.next, section.extent);
                        *span = *first.get_or_insert(*start)..self.next;
                    }
                }
            }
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
        for unit in &mut self.units {
            for (way, words) in [(Wanted::Entry, 1), (Wanted::Description, 3)] {
                let entry = Extent { size: words * ENTRY_SIZE, align: ENTRY_SIZE };
                for symbol in references(unit.object, way) {
                    unit.entries[symbol].get_or_insert_with(|| take(&mut self.next, entry));
                }
            }
        }
    }

    fn address(&self, binding: Binding) -> u64 {
        match binding {
            Binding::Defined(unit, definition) => self.units[unit].address_of(&definition),
            Binding::External(address) => address,
            Binding::SectionStart(name) => self.spans[name].start,
            Binding::SectionEnd(name) => self.spans[name].end,
        }
    }

    fn publish_symbols(&mut self) {
        for (object, unit) in self.units.iter().enumerate() {
            for definition @ &Definition { symbol, size, .. } in &unit.layout.definitions {
                let declared = &unit.object.declarations.symbols[symbol];
                let (name, address) = (declared.name.to_string(), unit.address_of(definition));
                let (kind, linkage) = (declared.kind, declared.linkage);
                if linkage == Linkage::Global {
                    self.image.globals.insert(name.clone(), self.address(unit.bindings[symbol]));
                }
                if declared.alias.is_none() {
                    self.image.symbols.push(ImageSymbol {
                        object,
                        name,
                        address,
                        size,
                        kind,
                        linkage,
                    });
                }
            }
        }
        let address =
            |(unit, symbol): (usize, Symbol)| self.address(self.units[unit].bindings[symbol]);
        let hooks = ir::hooks(self.units.iter().map(|unit| &unit.object.declarations));
        let hooks = hooks.map(|functions| functions.into_iter().map(address).collect());
        [self.image.constructors, self.image.destructors] = hooks;
    }

    /// Fills in a unit's part of the global offset table.
    fn fill_entries(&mut self, index: usize) -> Result<(), Error> {
        let unit = &self.units[index];
        for (symbol, entry) in unit.entries.iter().filter_map(|(symbol, &it)| Some((symbol, it?))) {
            let (declared, binding) =
                (&unit.object.declarations.symbols[symbol], unit.bindings[symbol]);
            let words: &[u64] = match binding {
                _ if !declared.attributes.thread_local => &[self.address(binding)],
                Binding::Defined(_, it) => &[self.address(binding), it.size, it.align.into()],
                _ => {
                    return Err(failure(format!(
                        "the thread-local '{}' is outside the image",
                        declared.name
                    )));
                }
            };
            for (word, at) in words.iter().zip((entry..).step_by(ENTRY_SIZE as usize)) {
                write(&mut self.image.segments, at, &word.to_le_bytes());
            }
        }
        Ok(())
    }

    fn copy_definitions(&mut self, index: usize) -> Result<(), Error> {
        for position in 0..self.units[index].layout.definitions.len() {
            let unit = &self.units[index];
            let definition = unit.layout.definitions[position];
            if unit.layout.sections[definition.section].kind.is_zero() {
                continue;
            }
            let start = unit.address_of(&definition);
            write(&mut self.image.segments, start, definition.bytes);
            for address in definition.addresses {
                let value =
                    self.address(unit.bindings[address.symbol]).wrapping_add_signed(address.addend);
                write(&mut self.image.segments, start + address.offset, &value.to_le_bytes());
            }
            self.relocate(index, &definition)?;
        }
        Ok(())
    }

    fn relocate(&mut self, index: usize, function: &Definition) -> Result<(), Error> {
        let unit = &self.units[index];
        let (target, start, mut named) = (unit.object.target, unit.starts[function.section], None);
        for (offset, relocation) in function.relocations() {
            if let RelocationTarget::Symbol(symbol) = relocation.target {
                named = Some((start + offset, relocation, symbol));
            }
            let (place, anchor, symbol) = named.expect("a low half follows its high half");
            let address = self.address(unit.bindings[symbol]);
            let address = match patch::wanted(target, anchor.kind) {
                Wanted::Symbol => address,
                Wanted::Callee => self.stubs.get(&address).copied().unwrap_or(address),
                _ => unit.entries[symbol].expect("every reference was given an entry"),
            };
            let segment = &mut self.image.segments[0];
            let field = &mut segment.bytes[(start + offset - segment.address) as usize..];
            let address = address.wrapping_add_signed(anchor.addend);
            patch::apply(target, relocation.kind, field, place, address).ok_or_else(|| {
                let name = &unit.object.declarations.symbols[symbol].name;
                failure(format!("'{name}' at {address:#x} is out of range of code at {place:#x}"))
            })?;
        }
        Ok(())
    }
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
