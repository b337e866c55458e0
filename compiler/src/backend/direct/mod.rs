//! O0: each instruction from the builder is selected at once, and short runs of them are given
//! registers and encoded.
//!
//! A local has one place, a slot or a register that is chosen at the start, and slots are found from a
//! frame pointer. So nothing that comes later in a function can change the code for what came before.
//! Only the prologue waits for the end.

mod cache;
mod fold;
mod homes;
mod local;
mod temporaries;

use super::assembler::Labels;
use super::emit::Emitter;
use super::frame::Frame;
use super::mir::MInst;
use super::select::{Selection, Selector};
use crate::error::Error;
use crate::ir::{
    BinaryOp, Block, Body, Declarations, Inst, Location, Signature, Symbol, Terminator, VReg,
};
use crate::options::Options;
use crate::output::Object;
use fold::Folder;
use homes::Homes;
pub(crate) use homes::{Usage, Variable, VariablePlace};
use local::LocalAllocator;
use temporaries::Temporaries;

/// The machine instructions that may wait. Seeing their uses lets values start in the right register.
const BATCH_SIZE: usize = 64;

/// The direct emitter of one unit. Its methods are those of the builder's sink.
pub(crate) struct Direct {
    options: Options,
    selection: Selection,
    temporaries: Temporaries,
    homes: Homes,
    emitter: Emitter,
    /// Zero once there are source locations, which the emitter takes one at a time.
    batch_size: usize,
    /// The temporaries that nothing reads after the instructions that wait.
    released: Vec<VReg>,
}

impl Direct {
    pub(crate) fn new(options: &Options) -> Direct {
        Direct {
            options: options.clone(),
            selection: Selection::default(),
            temporaries: Temporaries::new(options.target),
            homes: Homes::new(options.target),
            emitter: Emitter::new(options),
            batch_size: BATCH_SIZE,
            released: Vec::new(),
        }
    }

    pub(crate) fn locate(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        location: Location,
    ) {
        self.flush(declarations, body, false);
        self.emitter.locate(Some(location));
        self.batch_size = 0;
    }

    pub(crate) fn begin(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        symbol: Symbol,
        signature: Signature,
        usage: &Usage,
    ) {
        let target = self.options.target;
        self.temporaries.clear();
        self.released.clear();
        self.homes.choose(target, usage, body);
        let variadic = declarations.signatures[signature].named.is_some();
        let saved = self.homes.taken & target.machine().callee_saved;
        let frame = Frame { frame_pointer: true, calls: true, variadic, saved, size: 0 };
        self.emitter.begin_function(symbol, frame);
        let params = std::mem::take(&mut body.params);
        self.select(declarations, body, |selector| selector.entry(signature, &params));
        body.params = params;
        if let Some(address) = self.selection.function.result_address {
            self.temporaries.hold(address);
        }
        self.flush_if_full(declarations, body);
    }

    #[inline]
    pub(crate) fn instruction(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        inst: &Inst<VReg>,
        released: &[VReg],
    ) {
        let (first_new, start) = (VReg(body.regs.len() as u32), self.selection.code.insts.len());
        self.select(declarations, body, |selector| selector.instruction(inst));
        let (target, code) = (self.options.target, &mut self.selection.code);
        let is_simple = match inst {
            Inst::Load { .. } | Inst::Store { .. } | Inst::Convert { .. } => true,
            Inst::Binary { op, .. } => *op == BinaryOp::PtrAdd,
            _ => false,
        };
        if is_simple && code.insts.len() > start {
            Folder { target, code, released, first_new }.run();
        }
        self.released.extend_from_slice(released);
        body.pools.args.clear();
        self.flush_if_full(declarations, body);
    }

    pub(crate) fn bind(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        label: Block,
        released: &[VReg],
    ) {
        self.selection.code.insts.push(MInst::Label(Labels::of_block(label)));
        self.temporaries.adopt(body.regs.len(), true);
        self.released.extend_from_slice(released);
        self.flush(declarations, body, false);
    }

    pub(crate) fn terminate(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        terminator: &Terminator<VReg>,
        released: &[VReg],
    ) {
        let next = match *terminator {
            Terminator::Branch { otherwise, .. } => Some(otherwise),
            _ => None,
        };
        self.select(declarations, body, |selector| selector.terminator(terminator, next));
        self.released.extend_from_slice(released);
        match terminator {
            // It waits to learn whether it is the function's last instruction.
            Terminator::Return(_) => self.flush_if_full(declarations, body),
            _ => self.flush(declarations, body, false),
        }
    }

    pub(crate) fn end(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
    ) -> Result<(), Error> {
        self.flush(declarations, body, true);
        self.emitter.close_frame(declarations, self.selection.function.outgoing)?;
        self.emitter.end_function(declarations, &self.options);
        Ok(())
    }

    pub(crate) fn finish(self, declarations: Declarations) -> Result<Object, Error> {
        self.emitter.finish(declarations)
    }

    /// The builder's temporaries live until it releases them, the selector's to their last use.
    #[inline]
    fn select(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        select: impl FnOnce(&mut Selector),
    ) {
        self.temporaries.adopt(body.regs.len(), true);
        let labels = self.emitter.labels();
        select(&mut Selector::new(&self.options, declarations, body, labels, &mut self.selection));
        self.temporaries.adopt(body.regs.len(), false);
    }

    #[inline]
    fn flush_if_full(&mut self, declarations: &Declarations, body: &mut Body<VReg>) {
        if self.selection.code.insts.len() >= self.batch_size {
            self.flush(declarations, body, false);
        }
    }

    fn flush(&mut self, declarations: &Declarations, body: &mut Body<VReg>, ends_function: bool) {
        LocalAllocator {
            target: self.options.target,
            declarations,
            body,
            code: &self.selection.code,
            temporaries: &mut self.temporaries,
            homes: &self.homes,
            emitter: &mut self.emitter,
            ends_function,
        }
        .run(&self.released);
        self.released.clear();
        self.selection.code.clear();
    }
}
