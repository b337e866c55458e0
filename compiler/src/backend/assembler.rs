//! Where targets put encoded instructions, and how labels are resolved for all of them.
//!
//! A function is first written to a [`Draft`], in which an instruction that refers to a label takes no
//! room. When the function is complete, every such reference starts in its shortest form and grows
//! until all reach. The draft is then copied to the unit's text with the references written in.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::mir::CodeLabel;
use crate::entity::{Entity, Table};
use crate::ir::{Block, Declarations, Location, Symbol};
use crate::output::{Note, ROW_LABEL, Relocation, RelocationTarget, SymbolName, Text, Unwind};
use crate::target::Target;

/// References that still grow after this many rounds make all of them take their longest form,
/// which keeps relaxation linear.
const MAX_RELAXATION_ROUNDS: usize = 12;
/// A distance that needs the longest form of any reference.
const FAR: i64 = i32::MAX as i64 / 2;
/// In a `far` function, references get the form for this many times their distance.
const FAR_SCALE: i64 = 1 << 20;
const TABLE_ENTRY_SIZE: usize = 8;
/// A loop starts at a multiple of this, unless that takes more padding than the most allowed.
const LOOP_ALIGN: u32 = 16;
const MAX_PADDING: u32 = 10;

/// Writes one line of assembly text, if that is wanted, for the bytes that were just put.
macro_rules! listing {
    ($assembler:expr, $($format:tt)*) => {
        if $assembler.is_listing() {
            $assembler.list(format_args!($($format)*));
        }
    };
}
pub(crate) use listing;

/// A target's own code for one kind of instruction that refers to a label, with its other operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ReferenceForm(pub(crate) u32);

/// How much has been written to a [`Text`].
#[derive(Clone, Copy, Default)]
struct Mark {
    bytes: u32,
    relocations: u32,
    starts: u32,
    notes: u32,
    listing: u32,
}

#[derive(Clone, Copy)]
struct Event {
    at: Mark,
    kind: EventKind,
    /// How many bytes it takes at present.
    size: u32,
}

#[derive(Clone, Copy)]
enum EventKind {
    Definition(CodeLabel),
    Reference(ReferenceForm, CodeLabel),
    Padding,
}

/// The labels of a function and the references to them.
#[derive(Default)]
pub(crate) struct Labels {
    events: Vec<Event>,
    /// Odd labels are made here, even ones stand for the blocks of the IR.
    made: u32,
    offsets: Table<CodeLabel, u32>,
    /// The label of a jump table beside each of its entries.
    entries: Vec<(CodeLabel, CodeLabel)>,
    tables: BTreeSet<CodeLabel>,
}

impl Labels {
    pub(crate) fn fresh(&mut self) -> CodeLabel {
        self.made += 1;
        CodeLabel(2 * self.made - 1)
    }

    pub(crate) fn clear(&mut self) {
        self.events.clear();
        self.entries.clear();
        self.tables.clear();
        self.made = 0;
    }

    pub(crate) fn of_block(block: Block) -> CodeLabel {
        CodeLabel(2 * block.0)
    }

    fn set_offset(&mut self, label: CodeLabel, offset: u32) {
        self.offsets.grow(label.index() + 1, 0);
        self.offsets[label] = offset;
    }

    /// Places the labels, and returns the size of the code.
    fn place(&mut self, draft_size: u32) -> u32 {
        let mut grown = 0;
        for index in 0..self.events.len() {
            let offset = self.events[index].at.bytes + grown;
            match self.events[index].kind {
                EventKind::Definition(label) => self.set_offset(label, offset),
                EventKind::Reference(..) => {}
                EventKind::Padding => {
                    let gap = offset.next_multiple_of(LOOP_ALIGN) - offset;
                    self.events[index].size = if gap <= MAX_PADDING { gap } else { 0 };
                }
            }
            grown += self.events[index].size;
        }
        let end = draft_size + grown;
        let tables = end.next_multiple_of(TABLE_ENTRY_SIZE as u32);
        for index in (0..self.entries.len()).rev() {
            self.set_offset(self.entries[index].0, tables + (index * TABLE_ENTRY_SIZE) as u32);
        }
        end
    }

    fn relax(&mut self, target: Target, draft_size: u32, is_far: bool) {
        for round in 0.. {
            self.place(draft_size);
            let (mut grown, mut changed) = (0, false);
            for Event { at, kind, size } in &mut self.events {
                let offset = at.bytes + grown;
                grown += *size;
                let EventKind::Reference(form, label) = kind else { continue };
                let distance = i64::from(self.offsets[*label]) - i64::from(offset);
                let distance = match round {
                    MAX_RELAXATION_ROUNDS.. => FAR,
                    _ if is_far => (distance * FAR_SCALE).clamp(-FAR, FAR),
                    _ => distance,
                };
                let needed = target.reference_size(*form, distance);
                changed |= needed > *size;
                *size = needed.max(*size);
            }
            if !changed {
                return;
            }
        }
    }
}

/// The code of the function being emitted, without its prologue.
#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) text: Text,
    pub(crate) labels: Labels,
}

impl Draft {
    pub(crate) fn assembler<'a>(
        &'a mut self,
        declarations: &'a Declarations,
        function: Symbol,
    ) -> Assembler<'a> {
        Assembler { text: &mut self.text, labels: &mut self.labels, declarations, function }
    }

    /// Appends the function to `text`, which ends with its prologue, and empties the draft.
    pub(crate) fn finish(
        &mut self,
        target: Target,
        declarations: &Declarations,
        function: Symbol,
        text: &mut Text,
    ) {
        // Offsets count from where the draft lands, so that tables can be aligned.
        let origin = text.bytes.len() as u32;
        let end = mark(&self.text);
        self.labels.events.iter_mut().for_each(|event| event.at.bytes += origin);
        self.labels.relax(
            target,
            origin + end.bytes,
            declarations.symbols[function].attributes.far,
        );
        let mut unused = Labels::default();
        let mut out = Assembler { text, labels: &mut unused, declarations, function };
        let mut copied = Mark::default();
        for event in &self.labels.events {
            let at = Mark { bytes: event.at.bytes - origin, ..event.at };
            copy(&self.text, std::mem::replace(&mut copied, at), at, out.text);
            match event.kind {
                EventKind::Reference(form, label) => {
                    let distance =
                        i64::from(self.labels.offsets[label]) - out.text.bytes.len() as i64;
                    target.write_reference(&mut out, form, event.size, distance, label);
                }
                EventKind::Definition(label) => out.list_label(label),
                EventKind::Padding => {
                    out.text.bytes.extend(target.machine().paddings[event.size as usize]);
                    listing!(out, ".p2align {},,{MAX_PADDING}", LOOP_ALIGN.ilog2());
                }
            }
        }
        copy(&self.text, copied, end, out.text);
        self.write_tables(&mut out);
        self.text.clear();
        self.labels.clear();
    }

    fn write_tables(&self, out: &mut Assembler) {
        let mut previous = None;
        for &(table, target) in &self.labels.entries {
            if previous.replace(table) != Some(table) {
                out.text.bytes.resize(self.labels.offsets[table] as usize, 0);
                listing!(out, ".balign {TABLE_ENTRY_SIZE}, 0");
                out.list_label(table);
            }
            let distance =
                i64::from(self.labels.offsets[target]) - i64::from(self.labels.offsets[table]);
            out.text.bytes.extend_from_slice(&distance.to_le_bytes());
            let (target, table) = (out.label_name(target), out.label_name(table));
            listing!(out, ".quad {target} - {table}");
        }
    }
}

fn mark(text: &Text) -> Mark {
    Mark {
        bytes: text.bytes.len() as u32,
        relocations: text.relocations.len() as u32,
        notes: text.notes.len() as u32,
        starts: text.starts.as_ref().map_or(0, Vec::len) as u32,
        listing: text.listing.as_ref().map_or(0, String::len) as u32,
    }
}

/// Appends the part of `draft` between two marks to `text`.
fn copy(draft: &Text, from: Mark, to: Mark, text: &mut Text) {
    let moved = |offset: u32| offset - from.bytes + text.bytes.len() as u32;
    let relocations = &draft.relocations[from.relocations as usize..to.relocations as usize];
    text.relocations
        .extend(relocations.iter().map(|&old| Relocation { offset: moved(old.offset), ..old }));
    let notes = &draft.notes[from.notes as usize..to.notes as usize];
    text.notes.extend(notes.iter().map(|&(offset, note)| (moved(offset), note)));
    if let (Some(draft), Some(starts)) = (&draft.starts, &mut text.starts) {
        starts.extend(
            draft[from.starts as usize..to.starts as usize].iter().map(|&start| moved(start)),
        );
    }
    if let (Some(draft), Some(listing)) = (&draft.listing, &mut text.listing) {
        listing.push_str(&draft[from.listing as usize..to.listing as usize]);
    }
    text.bytes.extend_from_slice(&draft.bytes[from.bytes as usize..to.bytes as usize]);
}

/// What a target writes instructions to.
pub(crate) struct Assembler<'a> {
    pub(super) text: &'a mut Text,
    pub(super) labels: &'a mut Labels,
    pub(super) declarations: &'a Declarations,
    pub(super) function: Symbol,
}

impl<'a> Assembler<'a> {
    /// Appends one whole instruction.
    #[inline]
    pub(crate) fn put(&mut self, instruction: &[u8]) {
        if let Some(starts) = &mut self.text.starts {
            starts.push(self.text.bytes.len() as u32);
        }
        self.text.bytes.extend_from_slice(instruction);
    }

    /// Adds an ELF relocation of type `kind`, `skip` bytes into the next instruction.
    pub(crate) fn relocate(&mut self, skip: u32, kind: u32, target: RelocationTarget, addend: i64) {
        let offset = self.text.bytes.len() as u32 + skip;
        self.text.relocations.push(Relocation { offset, kind, target, addend });
    }

    /// Says what the instructions so far have done to the frame.
    pub(crate) fn unwind(&mut self, change: Unwind) {
        self.text.notes.push((self.text.bytes.len() as u32, Note::Unwind(change)));
        listing!(self, "{change}");
    }

    /// Starts the row of the line table that has this `number`.
    pub(super) fn row(&mut self, location: Location, number: u32, ends_prologue: bool) {
        self.text.notes.push((self.text.bytes.len() as u32, Note::Row(location, number)));
        if let Some(info) = &self.declarations.debug {
            let (place, flag) =
                (info.places[location], if ends_prologue { " prologue_end" } else { "" });
            listing!(self, "{ROW_LABEL}{number}: .loc {} {} 0{flag}", place.file + 1, place.line);
        }
    }

    /// Leaves room for an instruction that refers to `label`, to be written by the target later.
    pub(crate) fn refer(&mut self, form: ReferenceForm, label: CodeLabel) {
        self.event(EventKind::Reference(form, label));
    }

    /// Pads the code so that a loop which starts here is aligned.
    pub(super) fn align(&mut self) {
        self.event(EventKind::Padding);
    }

    fn event(&mut self, kind: EventKind) {
        self.labels.events.push(Event { at: mark(self.text), kind, size: 0 });
    }

    /// A label for use inside the encoding of one instruction.
    pub(crate) fn new_label(&mut self) -> CodeLabel {
        self.labels.fresh()
    }

    pub(crate) fn bind(&mut self, label: CodeLabel) {
        self.event(EventKind::Definition(label));
    }

    /// Puts a jump table, labelled `table`, after the function's code, unless it is there already.
    pub(super) fn add_table(&mut self, table: CodeLabel, targets: &[CodeLabel]) {
        if self.labels.tables.insert(table) {
            self.labels.entries.extend(targets.iter().map(|&target| (table, target)));
        }
    }

    #[inline]
    pub(crate) fn is_listing(&self) -> bool {
        self.text.listing.is_some()
    }

    /// Use [`listing!`].
    #[cold]
    pub(crate) fn list(&mut self, line: fmt::Arguments) {
        if let Some(listing) = &mut self.text.listing {
            // Writing to a string cannot fail.
            let _ = writeln!(listing, "\t{line}");
        }
    }

    fn list_label(&mut self, label: CodeLabel) {
        let name = self.label_name(label);
        if let Some(listing) = &mut self.text.listing {
            let _ = writeln!(listing, "{name}:");
        }
    }

    pub(crate) fn symbol_name(&self, symbol: Symbol) -> SymbolName<'a> {
        SymbolName(&self.declarations.symbols[symbol].name)
    }

    pub(crate) fn thread_resolver(&self) -> Symbol {
        self.declarations.thread_resolver.expect("it is declared with any thread-local symbol")
    }

    pub(crate) fn label_name(&self, label: CodeLabel) -> LabelName {
        LabelName(self.function, label)
    }
}

/// Displays a label as assembly text.
#[derive(Clone, Copy)]
pub(crate) struct LabelName(Symbol, CodeLabel);

impl fmt::Display for LabelName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, ".L{}_{}", self.0.index(), self.1.index())
    }
}
