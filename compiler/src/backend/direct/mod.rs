//! O0: each instruction from the builder is selected, given registers and encoded at once.
//!
//! Locals stay in their slots, and the frame always has a frame pointer, so nothing that comes later
//! in a function can change the code for what came before. Only the prologue waits for the end.

mod cache;
mod local;

use super::assembler::Labels;
use super::emit::Emitter;
use super::frame::Frame;
use super::mir::MInst;
use super::select::{Selection, Selector};
use crate::error::Error;
use crate::ir::{Block, Body, Declarations, Inst, Location, Signature, Symbol, Terminator, VReg};
use crate::options::Options;
use crate::output::Object;
use local::{LocalAllocator, Temporaries};

/// The direct emitter of one unit. Its methods are those of the builder's sink.
pub(crate) struct Direct {
    options: Options,
    selection: Selection,
    temporaries: Temporaries,
    emitter: Emitter,
}

impl Direct {
    pub(crate) fn new(options: &Options) -> Direct {
        Direct {
            options: options.clone(),
            selection: Selection::default(),
            temporaries: Temporaries::new(options.target),
            emitter: Emitter::new(options),
        }
    }

    pub(crate) fn locate(&mut self, location: Location) {
        self.emitter.locate(Some(location));
    }

    pub(crate) fn begin(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        symbol: Symbol,
        signature: Signature,
    ) {
        let variadic = declarations.signatures[signature].named.is_some();
        let frame = Frame { frame_pointer: true, calls: true, variadic, ..Frame::default() };
        self.emitter.begin_function(symbol, frame);
        self.temporaries.clear();
        let params = std::mem::take(&mut body.params);
        self.select(declarations, body, |selector| selector.entry(signature, &params));
        body.params = params;
        if let Some(address) = self.selection.function.result_address {
            self.temporaries.hold(address);
        }
        self.allocate(declarations, body, &[]);
    }

    #[inline]
    pub(crate) fn instruction(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        inst: &Inst<VReg>,
        released: &[VReg],
    ) {
        self.select(declarations, body, |selector| selector.instruction(inst));
        self.allocate(declarations, body, released);
        body.pools.args.clear();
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
        self.allocate(declarations, body, released);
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
        self.allocate(declarations, body, released);
    }

    pub(crate) fn end(&mut self, declarations: &Declarations) -> Result<(), Error> {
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

    fn allocate(&mut self, declarations: &Declarations, body: &mut Body<VReg>, released: &[VReg]) {
        LocalAllocator {
            target: self.options.target,
            declarations,
            body,
            code: &self.selection.code,
            temporaries: &mut self.temporaries,
            emitter: &mut self.emitter,
        }
        .run(released);
        self.selection.code.clear();
    }
}
