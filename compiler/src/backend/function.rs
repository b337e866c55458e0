//! One function on its way through the back end of O1 and O2. Each step is a row of the pass table.

use std::mem::swap;

use super::allocate::{self, Allocation, Allocator, Subject};
use super::assembler::Labels;
use super::emit::Emitter;
use super::flow::Flow;
use super::frame::Frame;
use super::lines::Lines;
use super::mir::{Base, Code, FramePlace, MInst};
use super::passes::combine::Combiner;
use super::passes::dead::DeadCode;
use super::passes::fuse::Fuser;
use super::passes::layout::Layout;
use super::passes::place::Placer;
use super::passes::split::Splitter;
use super::select::{Selection, Selector};
use super::{PReg, RegSet, print};
use crate::entity::Entity;
use crate::error::Error;
use crate::ir::{Block, Body, Location, Slot, SlotData, Type, VReg};
use crate::opt::unit::is_reentered;
use crate::options::Level;
use crate::pipeline::Context;

/// A function's machine code, and the memory of the passes over it. The registers and slots that the
/// code names are those of the IR that it was selected from.
#[derive(Default)]
pub(crate) struct MachineFunction {
    selection: Selection,
    labels: Labels,
    allocation: Allocation,
    flow: Flow,
    combiner: Combiner,
    allocator: Allocator,
    dead_code: DeadCode,
    layout: Layout,
    placer: Placer,
    fuser: Fuser,
    lines: Lines,
    /// Whether the allocator's assignment is for the code as it stands.
    is_assigned: bool,
}

/// A function that has only to be encoded. That is done in the unit's order, on one thread.
#[derive(Default)]
pub(crate) struct FinalCode {
    insts: Vec<MInst<PReg>>,
    /// Only its tables and templates.
    code: Code,
    labels: Labels,
    locations: Vec<Option<Location>>,
    frame: Frame,
    outgoing: u32,
    /// In the order in which to place them.
    slots: Vec<(SlotData, Slot)>,
}

impl MachineFunction {
    pub(crate) fn begin_unit(&mut self) {
        self.selection.begin_unit();
    }

    pub(crate) fn select(&mut self, body: &mut Body<VReg>, context: &Context) -> bool {
        use std::mem::take;
        let (params, blocks, insts) =
            (take(&mut body.params), take(&mut body.blocks), take(&mut body.insts));
        let (options, declarations) = (context.options, context.declarations);
        let (locations, lines) = (take(&mut body.locations), &mut self.lines);
        self.labels.clear();
        self.is_assigned = false;
        lines.clear();
        let mut selector =
            Selector::new(options, declarations, body, &mut self.labels, &mut self.selection);
        selector.entry(context.signature, &params);
        for (block, data) in blocks.iter() {
            selector.start_block(block);
            for index in data.insts.range() {
                let start = selector.count();
                selector.instruction(&insts[index]);
                lines.note(start, selector.count(), locations.get(index).copied().flatten());
            }
            let start = selector.count();
            selector.terminator(&data.terminator, Some(Block::new(block.index() + 1)));
            lines.note(start, selector.count(), data.location);
        }
        (body.params, body.blocks, body.insts) = (params, blocks, insts);
        let code = &mut self.selection.code;
        lines.remember_selected(&code.insts);
        self.layout.prune(&mut code.insts, &code.tables);
        true
    }

    pub(crate) fn combine(&mut self, body: &Body<VReg>, context: &Context) -> bool {
        self.combiner.run(context.options.target, &mut self.selection.code, body.regs.len())
    }

    pub(crate) fn hoist(&mut self, body: &mut Body<VReg>, context: &Context) -> bool {
        let code = &mut self.selection.code;
        self.flow.connect(&code.insts, &code.tables);
        self.flow.estimate_frequencies(&code.insts);
        super::passes::hoist::run(context.options.target, code, &mut body.regs, &self.flow)
    }

    pub(crate) fn cluster(&mut self, context: &Context) -> bool {
        super::passes::cluster::run(context.options.target, &mut self.selection.code.insts)
    }

    /// Only at O2. If it changes nothing, its trial is the assignment that is kept.
    pub(crate) fn split(&mut self, body: &mut Body<VReg>, context: &Context) -> bool {
        if context.options.level != Level::O2 {
            return false;
        }
        self.assign(body, context);
        let splitter = Splitter {
            target: context.options.target,
            flow: &self.flow,
            allocator: &self.allocator,
        };
        let changed = splitter.run(&mut self.selection.code, &mut body.regs, &mut self.labels);
        self.is_assigned = !changed;
        changed
    }

    fn assign(&mut self, body: &Body<VReg>, context: &Context) {
        let code = &self.selection.code;
        self.flow.connect(&code.insts, &code.tables);
        self.flow.estimate_frequencies(&code.insts);
        self.allocator.assign(&subject(&self.selection, body, context), &self.flow);
    }

    pub(crate) fn allocate(&mut self, body: &Body<VReg>, context: &Context) -> bool {
        if !self.is_assigned {
            self.assign(body, context);
        }
        self.allocation.first_spill_slot = body.slots.len() as u32;
        let (subject, extension) =
            (subject(&self.selection, body, context), context.options.extension.as_deref());
        self.allocator.rewrite(&subject, extension, &mut self.allocation);
        self.lines.remember_allocated(&self.selection.code.insts, &self.allocation);
        true
    }

    /// Only right after [`allocate`](Self::allocate).
    pub(crate) fn check_allocation(
        &self,
        body: &Body<VReg>,
        context: &Context,
    ) -> Result<(), String> {
        let code = &self.selection.code;
        allocate::check(context.options.target, code, &body.regs, &self.flow, &self.allocation)
    }

    pub(crate) fn remove_dead_code(&mut self, context: &Context) -> bool {
        let (code, insts) = (&self.selection.code, &mut self.allocation.insts);
        self.flow.connect(insts, &code.tables);
        self.dead_code.run(context.options.target, insts, &code.ties, &self.flow)
    }

    pub(crate) fn lay_out(&mut self) -> bool {
        let tables = &mut self.selection.code.tables;
        self.layout.run(&mut self.allocation.insts, tables, &mut self.labels)
    }

    /// Only at O2, since the caller goes missing from backtraces.
    pub(crate) fn make_tail_calls(&mut self, body: &Body<VReg>, context: &Context) -> bool {
        let (code, insts) = (&self.selection.code, &mut self.allocation.insts);
        if context.options.level != Level::O2
            || self.selection.function.dynamic_stack
            || !code.templates.is_empty()
            || is_reentered(body, context.declarations)
        {
            return false;
        }
        self.flow.connect(insts, &code.tables);
        let changed = super::passes::tail_calls::run(insts, &self.flow);
        if changed {
            self.layout.prune(insts, &code.tables);
        }
        changed
    }

    pub(crate) fn place_blocks(&mut self, context: &Context) -> bool {
        let (tables, insts) = (&self.selection.code.tables, &mut self.allocation.insts);
        if !insts.iter().any(|inst| matches!(inst, MInst::Branch { .. })) {
            return false;
        }
        self.flow.connect(insts, tables);
        self.flow.estimate_frequencies(insts);
        let aligns = !context.options.target.machine().paddings.is_empty();
        self.placer.run(insts, &self.flow, &mut self.labels, aligns);
        let Placer { output, origins, .. } = &mut self.placer;
        self.lines.reorder(insts, output, origins);
        self.layout.prune(output, tables);
        swap(insts, output);
        insts != output
    }

    pub(crate) fn fuse(&mut self, context: &Context) -> bool {
        let (code, insts) = (&self.selection.code, &mut self.allocation.insts);
        let target = context.options.target;
        self.flow.connect(insts, &code.tables);
        self.dead_code.analyze(target, insts, &code.ties, &self.flow);
        self.fuser.run(target, insts, &code.ties, &self.flow, &self.dead_code)
    }

    pub(crate) fn copy_dispatches(&mut self) -> bool {
        self.layout.copy_dispatches(&mut self.allocation.insts, &self.selection.code.tables)
    }

    pub(crate) fn selected_text(&self, name: &str) -> String {
        print::function(name, &self.selection.code.insts, &self.selection.code)
    }

    pub(crate) fn allocated_text(&self, name: &str) -> String {
        print::function(name, &self.allocation.insts, &self.selection.code)
    }

    /// Moves the finished code to `out`, and takes that one's memory for the next function.
    pub(crate) fn conclude(&mut self, body: &Body<VReg>, context: &Context, out: &mut FinalCode) {
        (out.frame, out.outgoing) = (self.frame(context), self.selection.function.outgoing);
        out.locations = self.lines.of(&self.allocation.insts);
        self.list_slots(body, &mut out.slots);
        swap(&mut out.insts, &mut self.allocation.insts);
        swap(&mut out.labels, &mut self.labels);
        swap(&mut out.code.tables, &mut self.selection.code.tables);
        swap(&mut out.code.templates, &mut self.selection.code.templates);
    }

    fn frame(&self, context: &Context) -> Frame {
        let (target, insts) = (context.options.target, &self.allocation.insts);
        let written =
            |all, inst: &MInst<_>| all | inst.registers(target, &self.selection.code.ties).1;
        Frame {
            frame_pointer: self.selection.function.dynamic_stack,
            // A template may make a call, or clobber the link register.
            calls: insts.iter().any(|inst| matches!(inst, MInst::Call { .. }))
                || self.selection.code.templates.iter().flatten().any(|text| !text.is_empty()),
            variadic: context.declarations.signatures[context.signature].named.is_some(),
            saved: insts.iter().fold(RegSet::EMPTY, written) & target.machine().callee_saved,
            size: 0,
        }
    }

    /// Small slots go nearest to the register that addresses them, where offsets are short.
    fn list_slots(&self, body: &Body<VReg>, slots: &mut Vec<(SlotData, Slot)>) {
        let accessed = |inst: &MInst<_>| {
            let Base::Frame(FramePlace::Slot(slot)) = inst.address()?.base else { return None };
            match (body.slots.get(slot), *inst) {
                (Some(&data), _) => Some((data, slot)),
                (None, MInst::Load { ty, .. } | MInst::Store { ty, .. }) => {
                    Some((ty.spill_slot(), slot))
                }
                // No wide value is fused with anything.
                (None, _) => Some((Type::I64.spill_slot(), slot)),
            }
        };
        slots.clear();
        slots.extend(self.allocation.insts.iter().filter_map(accessed));
        slots.sort_unstable_by_key(|&(data, slot)| (data.size, slot));
        if !self.selection.function.dynamic_stack {
            slots.reverse();
        }
    }
}

fn subject<'a>(selection: &'a Selection, body: &'a Body<VReg>, context: &Context) -> Subject<'a> {
    let (Selection { code, function, .. }, target) = (selection, context.options.target);
    let is_reentered = is_reentered(body, context.declarations);
    Subject::new(target, code, &body.regs, function.dynamic_stack, is_reentered)
}

impl FinalCode {
    /// Lays out the frame and encodes the function.
    pub(crate) fn emit(&mut self, context: &Context, emitter: &mut Emitter) -> Result<(), Error> {
        let declarations = context.declarations;
        emitter.begin_function(context.symbol, self.frame);
        self.slots.iter().for_each(|&(data, slot)| emitter.layout.place(slot, data));
        emitter.close_frame(declarations, self.outgoing)?;
        swap(emitter.labels(), &mut self.labels);
        for (index, &inst) in self.insts.iter().enumerate() {
            emitter.locate(self.locations.get(index).copied().flatten());
            emitter.emit(declarations, &self.code, inst);
        }
        emitter.end_function(declarations, context.options);
        Ok(())
    }
}
