//! The unit's entry, those of its functions, blocks and variables, and its line table.

use gimli::write::{
    Address, AttributeValue, DwarfUnit, Expression, FileId, LineProgram, LineString, Range,
    RangeList, Sections, UnitEntryId,
};
use gimli::{Encoding, Format, LineEncoding};

use super::types::{TypeEntries, set_name};
use super::{Anchor, Piece, Writer};
use crate::backend::frame::STACK_ALIGN;
use crate::entity::Table;
use crate::ir::debug::{DebugInfo, Place, SourceFunction, Storage, Variable};
use crate::ir::{Linkage, Symbol};
use crate::output::{Note, Object, PlacedFunction};

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 4 };
const PRODUCER: &str = concat!("Plumb ", env!("CARGO_PKG_VERSION"));

struct Describer<'a> {
    object: &'a Object,
    info: &'a DebugInfo,
    dwarf: DwarfUnit,
    types: TypeEntries,
    files: Vec<FileId>,
    anchors: Vec<Anchor>,
    /// Whether passes have left each data object in the unit.
    is_present: Table<Symbol, bool>,
}

/// Nothing, unless the unit has debug information.
pub(in crate::output) fn debug_sections(object: &Object) -> Vec<Piece> {
    let Some(info) = object.declarations.debug.as_deref() else { return Vec::new() };
    let mut describer = Describer::new(object, info);
    describer.unit();
    let Describer { mut dwarf, anchors, .. } = describer;
    let (mut sections, mut pieces) = (Sections::new(Writer::new()), Vec::new());
    dwarf.write(&mut sections).expect("every entry and attribute has a form");
    let Ok(()) = sections.for_each_mut(|id, writer| {
        pieces.push(writer.take(id, |index| anchors[index]));
        Ok::<(), std::convert::Infallible>(())
    });
    pieces.retain(|piece| !piece.bytes.is_empty());
    pieces
}

impl<'a> Describer<'a> {
    fn new(object: &'a Object, info: &'a DebugInfo) -> Describer<'a> {
        let text = |text: &str| LineString::String(text.into());
        let (folder, name) = (text(&info.folder), text(&info.files[0]));
        let mut lines =
            LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name, None);
        let here = lines.default_directory();
        let files = info.files.iter().map(|name| lines.add_file(text(name), here, None)).collect();
        let mut dwarf = DwarfUnit::new(ENCODING);
        dwarf.unit.line_program = lines;
        let types = TypeEntries::new(&mut dwarf.unit, &info.types);
        let mut is_present = Table::filled(object.declarations.symbols.len(), false);
        object.declarations.data.iter().for_each(|&(symbol, _)| is_present[symbol] = true);
        Describer { object, info, dwarf, types, files, anchors: Vec::new(), is_present }
    }

    fn address(&mut self, anchor: Anchor) -> Address {
        self.anchors.push(anchor);
        Address::Symbol { symbol: self.anchors.len() - 1, addend: 0 }
    }

    fn set(&mut self, entry: UnitEntryId, name: gimli::DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(name, value);
    }

    fn unit(&mut self) {
        let (root, info, object) = (self.dwarf.unit.root(), self.info, self.object);
        self.set(root, gimli::DW_AT_producer, AttributeValue::String(PRODUCER.into()));
        self.set(root, gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
        self.set(
            root,
            gimli::DW_AT_comp_dir,
            AttributeValue::String(info.folder.as_bytes().into()),
        );
        set_name(&mut self.dwarf.unit, root, Some(&info.files[0]));
        let mut ranges = Vec::new();
        for (index, placed) in object.functions.iter().enumerate() {
            let Some(source) = info.functions.get(&placed.symbol) else { continue };
            let (begin, end) =
                (self.address(Anchor::Start(index)), self.address(Anchor::End(index)));
            ranges.push(Range::StartEnd { begin, end });
            self.lines(begin, placed);
            self.function(index, source);
        }
        if !ranges.is_empty() {
            let ranges = self.dwarf.unit.ranges.add(RangeList(ranges));
            self.set(root, gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
            self.set(root, gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        }
        info.globals.iter().for_each(|global| self.variable(root, global, None));
    }

    /// Each row's offset in the text, its place and the number of its label.
    fn rows(&self, placed: &PlacedFunction) -> impl Iterator<Item = (u32, Place, u32)> + use<'a> {
        let (notes, places) = (&self.object.text.notes[placed.notes.clone()], &self.info.places);
        notes.iter().filter_map(|&(offset, note)| match note {
            Note::Row(location, label) => Some((offset, places[location], label)),
            Note::Unwind(_) => None,
        })
    }

    fn lines(&mut self, start: Address, placed: &PlacedFunction) {
        let (rows, lines) = (self.rows(placed), &mut self.dwarf.unit.line_program);
        lines.begin_sequence(Some(start));
        for (index, (offset, place, _)) in rows.enumerate() {
            let row = lines.row();
            row.address_offset = (offset - placed.bytes.start).into();
            (row.file, row.line) = (self.files[place.file as usize], place.line.into());
            row.prologue_end = index == 1;
            lines.generate_row();
        }
        lines.end_sequence(placed.bytes.len() as u64);
    }

    fn declare(&mut self, entry: UnitEntryId, name: &str, place: Place) {
        set_name(&mut self.dwarf.unit, entry, Some(name));
        let file = AttributeValue::FileIndex(Some(self.files[place.file as usize]));
        self.set(entry, gimli::DW_AT_decl_file, file);
        self.set(entry, gimli::DW_AT_decl_line, AttributeValue::Udata(place.line.into()));
    }

    fn span(&mut self, entry: UnitEntryId, start: Anchor, end: Anchor) {
        for (name, anchor) in [(gimli::DW_AT_low_pc, start), (gimli::DW_AT_high_pc, end)] {
            let address = self.address(anchor);
            self.set(entry, name, AttributeValue::Address(address));
        }
    }

    fn publish(&mut self, entry: UnitEntryId, symbol: Symbol) {
        if self.object.declarations.symbols[symbol].linkage == Linkage::Global {
            self.set(entry, gimli::DW_AT_external, AttributeValue::FlagPresent);
        }
    }

    fn function(&mut self, index: usize, source: &SourceFunction) {
        let (root, placed) = (self.dwarf.unit.root(), &self.object.functions[index]);
        let entry = self.dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        self.declare(entry, &source.name, self.info.places[source.start]);
        self.types.set_type(&mut self.dwarf.unit, entry, source.result);
        self.set(entry, gimli::DW_AT_prototyped, AttributeValue::FlagPresent);
        self.publish(entry, placed.symbol);
        self.span(entry, Anchor::Start(index), Anchor::End(index));
        let mut top = Expression::new();
        top.op(gimli::DW_OP_call_frame_cfa);
        self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(top));
        let blocks = match placed.slots {
            Some(_) => self.blocks(index, source, entry),
            None => vec![Some(entry); source.scopes.len()],
        };
        for variable in &source.variables {
            if let Some(block) = blocks[variable.place.scope as usize] {
                self.variable(block, variable, Some(placed));
            }
        }
    }

    /// The entry for the variables of each scope that has code. At O0 that code is all in one run.
    fn blocks(
        &mut self,
        index: usize,
        source: &SourceFunction,
        function: UnitEntryId,
    ) -> Vec<Option<UnitEntryId>> {
        let rows: Vec<_> = self.rows(&self.object.functions[index]).collect();
        let mut runs: Vec<Option<(usize, usize)>> = vec![None; source.scopes.len()];
        let widen = |run: &mut Option<_>, (first, last): (usize, usize)| {
            *run = Some(run.map_or((first, last), |(low, high)| (first.min(low), last.max(high))));
        };
        rows.iter()
            .enumerate()
            .for_each(|(at, row)| widen(&mut runs[row.1.scope as usize], (at, at)));
        for (scope, &outer) in source.scopes.iter().enumerate().skip(1).rev() {
            runs[scope].inspect(|&run| widen(&mut runs[outer as usize], run));
        }
        let mut is_needed = vec![false; source.scopes.len()];
        source.variables.iter().for_each(|it| is_needed[it.place.scope as usize] = true);
        let anchor = |at: usize| {
            rows.get(at).map_or(Anchor::End(index), |row| Anchor::Row(index, row.0, row.2))
        };
        let mut blocks = vec![Some(function)];
        for (scope, &outer) in source.scopes.iter().enumerate().skip(1) {
            blocks.push(blocks[outer as usize].zip(runs[scope]).map(|(outer, (first, last))| {
                if !is_needed[scope] {
                    return outer;
                }
                let block = self.dwarf.unit.add(outer, gimli::DW_TAG_lexical_block);
                self.span(block, anchor(first), anchor(last + 1));
                block
            }));
        }
        blocks
    }

    fn variable(
        &mut self,
        parent: UnitEntryId,
        variable: &Variable,
        owner: Option<&PlacedFunction>,
    ) {
        let tag = if variable.is_parameter {
            gimli::DW_TAG_formal_parameter
        } else {
            gimli::DW_TAG_variable
        };
        let entry = self.dwarf.unit.add(parent, tag);
        self.declare(entry, &variable.name, variable.place);
        self.types.set_type(&mut self.dwarf.unit, entry, variable.ty);
        if let Storage::Symbol(symbol) = variable.storage {
            self.publish(entry, symbol);
        }
        if let Some(address) = self.location(variable.storage, owner) {
            self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(address));
        }
    }

    fn location(&mut self, storage: Storage, owner: Option<&PlacedFunction>) -> Option<Expression> {
        let depth = |slot| owner?.slots.as_ref()?.get(slot).copied().filter(|&depth| depth > 0);
        let mut address = Expression::new();
        match storage {
            Storage::Slot(slot, align) => {
                address.op_fbreg(-i64::from(depth(slot)?));
                if align > STACK_ALIGN {
                    address.op_plus_uconst(u64::from(align) - 1);
                    address.op_consts(-i64::from(align));
                    address.op(gimli::DW_OP_and);
                }
            }
            Storage::Indirect(slot) => {
                address.op_fbreg(-i64::from(depth(slot)?));
                address.op_deref();
            }
            Storage::Symbol(symbol) if self.is_present[symbol] => {
                address.op_addr(self.address(Anchor::Data(symbol)));
            }
            Storage::Symbol(_) | Storage::Nowhere => return None,
        }
        Some(address)
    }
}
