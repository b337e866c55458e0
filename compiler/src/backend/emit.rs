//! The last step at every level: allocated instructions go to the target's encoder, and finished
//! functions to the unit's text.

use super::assembler::{Assembler, Draft, Labels, listing};
use super::frame::{Frame, FrameLayout};
use super::mir::{Address, Base, Code, MInst};
use super::{PReg, RegSet, asm};
use crate::error::Error;
use crate::ir::{Declarations, Location, Symbol};
use crate::options::{Level, Options};
use crate::output::{Object, PlacedFunction, Text, Unwind};
use crate::target::Target;

/// Collects the code of one unit.
pub(crate) struct Emitter {
    target: Target,
    text: Text,
    functions: Vec<PlacedFunction>,
    function: Symbol,
    draft: Draft,
    pub(crate) layout: FrameLayout,
    /// How many `asm` statements have put text in the listing.
    templates: u32,
    error: Option<Error>,
    /// The location of the next instruction, if a row has to be started for it.
    upcoming: Option<Location>,
    /// The location of the last row, and how many there have been.
    row: (Option<Location>, u32),
    /// Whether code so far relies on the function's frame.
    uses_frame: bool,
    is_last_return: bool,
}

impl Emitter {
    pub(crate) fn new(options: &Options) -> Emitter {
        let text = Text {
            starts: options.extension.as_ref().map(|_| Vec::new()),
            listing: options.assembly.then(String::new),
            ..Text::default()
        };
        Emitter {
            target: options.target,
            draft: Draft { text: text.clone(), labels: Labels::default() },
            text,
            functions: Vec::new(),
            function: Symbol::MEMCPY,
            layout: FrameLayout::default(),
            templates: 0,
            error: None,
            upcoming: None,
            row: (None, 0),
            uses_frame: false,
            is_last_return: false,
        }
    }

    pub(crate) fn labels(&mut self) -> &mut Labels {
        &mut self.draft.labels
    }

    pub(crate) fn begin_function(&mut self, function: Symbol, frame: Frame) {
        (self.function, self.upcoming, self.row.0) = (function, None, None);
        (self.uses_frame, self.is_last_return) = (frame.variadic || !frame.saved.is_empty(), false);
        self.layout.begin(self.target, frame);
    }

    /// Says that the next return ends the function, which then has no frame unless it has used it.
    pub(crate) fn expect_last_return(&mut self) {
        self.is_last_return = true;
    }

    /// Says where the next instructions come from. `None` changes nothing.
    #[inline]
    pub(crate) fn locate(&mut self, location: Option<Location>) {
        self.upcoming = location.or(self.upcoming);
    }

    /// Starts a row of the line table, unless the last one will do.
    #[cold]
    fn start_row(&mut self, declarations: &Declarations, location: Location) {
        let (last, count) = self.row;
        let place = |location| declarations.debug.as_ref().map(|info| info.places[location]);
        if last.is_none_or(|last| place(last) != place(location)) {
            self.row = (Some(location), count + 1);
            self.draft.assembler(declarations, self.function).row(location, count, last.is_none());
        }
    }

    /// Any slot that `inst` mentions must have been placed.
    #[inline]
    pub(crate) fn emit(&mut self, declarations: &Declarations, code: &Code, mut inst: MInst<PReg>) {
        if let Some(location) =
            self.upcoming.take_if(|_| !matches!(inst, MInst::Label(_) | MInst::Align))
        {
            self.start_row(declarations, location);
        }
        match inst {
            MInst::Asm { template, clobbers, .. } => {
                self.uses_frame = true;
                return self.asm(declarations, &code.templates[template as usize], clobbers);
            }
            MInst::Return { .. } if self.is_last_return && !self.uses_frame => {
                self.layout.begin(self.target, Frame::default());
                self.layout.finish(0);
            }
            MInst::Return { .. } | MInst::Call { .. } | MInst::SetStack { .. } => {
                self.uses_frame = true;
            }
            _ => {}
        }
        let (target, frame) = (self.target, &self.layout.frame);
        let assembler = &mut self.draft.assembler(declarations, self.function);
        let dst = target.machine().stack_pointer;
        let stack_at =
            |reg, offset| MInst::Lea { dst, address: Address::new(Base::Reg(reg), offset) };
        match inst {
            MInst::Label(label) => return assembler.bind(label),
            MInst::Align => return assembler.align(),
            MInst::Return { .. } | MInst::TailCall { .. } => {
                assembler.unwind(Unwind::Remember);
                target.epilogue(assembler, frame);
                target.emit(assembler, &inst);
                return assembler.unwind(Unwind::Recall);
            }
            MInst::AdjustStack { bytes } if frame.frame_pointer => inst = stack_at(dst, bytes),
            MInst::AdjustStack { .. } | MInst::Entry { .. } | MInst::Cold => return,
            MInst::SetStack { src } => inst = stack_at(src, 0),
            MInst::JumpTable { table, targets, .. } => {
                assembler.add_table(table, &code.tables[targets.range()]);
            }
            _ => {
                if let Some(address) = inst.address_mut() {
                    self.uses_frame |= matches!(address.base, Base::Frame(_));
                    self.layout.resolve(target, address);
                }
            }
        }
        target.emit(assembler, &inst);
    }

    /// Only the listing gets the text. The bytes are a stand-in, for the distances of branches.
    #[cold]
    fn asm(
        &mut self,
        declarations: &Declarations,
        text: &Result<String, String>,
        clobbers: RegSet,
    ) {
        let takes_frame_pointer = self.layout.frame.frame_pointer
            && clobbers.contains(self.target.machine().frame_pointer);
        let problem = match text {
            Err(problem) => problem,
            Ok(_) if takes_frame_pointer => "'asm' clobbers the frame pointer, which is in use",
            Ok(text) if text.is_empty() => return,
            Ok(text) => {
                self.templates += 1;
                let text = text.replace(asm::UNIQUE, &self.templates.to_string());
                let assembler = &mut self.draft.assembler(declarations, self.function);
                assembler.text.bytes.extend(std::iter::repeat_n(0, asm::size_bound(&text)));
                return listing!(assembler, "{text}");
            }
        };
        let name = &declarations.symbols[self.function].name;
        self.error.get_or_insert_with(|| Error::input(format!("error: in '{name}': {problem}")));
    }

    /// Puts zeros between instructions, to test references over a distance.
    #[cfg(test)]
    pub(crate) fn pad(&mut self, size: usize) {
        let text = &mut self.draft.text;
        text.bytes.resize(text.bytes.len() + size, 0);
        text.listing.iter_mut().for_each(|lines| lines.push_str(&format!("\t.zero {size}\n")));
    }

    /// Fixes the frame's size, once every slot has its place.
    pub(crate) fn close_frame(
        &mut self,
        declarations: &Declarations,
        outgoing: u32,
    ) -> Result<(), Error> {
        if self.layout.finish(outgoing) {
            return Ok(());
        }
        let name = &declarations.symbols[self.function].name;
        Err(Error::input(format!("error: the stack frame of '{name}' is larger than 2 GiB")))
    }

    /// Puts the prologue and then the function's code at the end of the text.
    pub(crate) fn end_function(&mut self, declarations: &Declarations, options: &Options) {
        let (target, function, text) = (self.target, self.function, &mut self.text);
        let start = text.bytes.len().next_multiple_of(target.machine().function_align as usize);
        text.bytes.resize(start, 0);
        let listed = |text: &Text| text.listing.as_ref().map_or(0, String::len);
        let first_line = listed(text);
        let (first_note, labels) = (text.notes.len(), &mut Labels::default());
        let assembler = &mut Assembler { text, labels, declarations, function };
        let start_location = declarations.debug.as_ref().and_then(|info| info.start_of(function));
        if let Some(location) = start_location {
            assembler.row(location, self.row.1, false);
            self.row.1 += 1;
        }
        if !declarations.symbols[function].attributes.naked {
            target.prologue(assembler, &self.layout.frame);
        }
        self.draft.finish(target, declarations, function, text);
        if let (Some(extension), Some(starts)) = (&options.extension, &mut text.starts) {
            starts.iter_mut().for_each(|offset| *offset -= start as u32);
            extension.edit_code(target, options.level, &mut text.bytes[start..], starts);
            starts.clear();
        }
        self.functions.push(PlacedFunction {
            symbol: function,
            bytes: start as u32..text.bytes.len() as u32,
            listing: first_line..listed(text),
            notes: first_note..text.notes.len(),
            slots: start_location
                .filter(|_| options.level == Level::O0)
                .map(|_| self.layout.depths.clone()),
        });
    }

    pub(crate) fn finish(self, declarations: Declarations) -> Result<Object, Error> {
        let Emitter { target, text, functions, templates, error, .. } = self;
        let has_templates = templates > 0 || !declarations.assembly.is_empty();
        error.map_or_else(
            || Object { target, declarations, text, functions, has_templates }.checked(),
            Err,
        )
    }
}
