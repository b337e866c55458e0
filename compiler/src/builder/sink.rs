//! Where the builder's instructions go.
//!
//! Blocks in a terminator are the builder's labels. A conditional branch always falls through to its
//! `otherwise` block, which nothing else refers to. `released` lists the temporaries that are not
//! used after the instruction that comes with it.

use crate::backend::{Direct, Usage};
use crate::entity::{List, Table};
use crate::error::Error;
use crate::ir::{
    Block, BlockData, Body, Declarations, Function, Inst, Location, Signature, Symbol, Terminator,
    VReg,
};

pub(crate) enum Sink<'a> {
    Record(Recorder<'a>),
    Direct(&'a mut Direct),
}

impl<'a> Sink<'a> {
    /// A sink that appends each function to `functions`.
    pub(crate) fn record(functions: &'a mut Vec<Function>) -> Sink<'a> {
        Sink::Record(Recorder {
            functions,
            blocks: Table::default(),
            block_start: 0,
            location: None,
        })
    }

    pub(super) fn locate(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        location: Location,
    ) {
        match self {
            Sink::Record(recorder) => recorder.location = Some(location),
            Sink::Direct(direct) => direct.locate(declarations, body, location),
        }
    }

    pub(super) fn begin(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        (symbol, signature): (Symbol, Signature),
        usage: &Usage,
    ) {
        if let Sink::Direct(direct) = self {
            direct.begin(declarations, body, symbol, signature, usage);
        }
    }

    #[inline]
    pub(super) fn instruction(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        inst: Inst<VReg>,
        released: &[VReg],
    ) {
        match self {
            Sink::Record(recorder) => {
                body.insts.push(inst);
                body.locate(body.insts.len() - 1, recorder.location);
            }
            Sink::Direct(direct) => direct.instruction(declarations, body, &inst, released),
        }
    }

    pub(super) fn bind(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        label: Block,
        falls_in: bool,
        released: &[VReg],
    ) {
        match self {
            Sink::Record(recorder) => {
                if falls_in {
                    recorder.close_block(body, Terminator::Jump(label));
                }
                recorder.open_block(body, label);
            }
            Sink::Direct(direct) => direct.bind(declarations, body, label, released),
        }
    }

    pub(super) fn terminate(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        terminator: Terminator<VReg>,
        released: &[VReg],
    ) {
        match self {
            Sink::Record(recorder) => {
                recorder.close_block(body, terminator);
                if let Terminator::Branch { otherwise, .. } = terminator {
                    recorder.open_block(body, otherwise);
                }
            }
            Sink::Direct(direct) => direct.terminate(declarations, body, &terminator, released),
        }
    }

    pub(super) fn end(
        &mut self,
        declarations: &Declarations,
        body: &mut Body<VReg>,
        symbol: Symbol,
        signature: Signature,
    ) -> Result<(), Error> {
        match self {
            Sink::Record(recorder) => recorder.finish(body, symbol, signature),
            Sink::Direct(direct) => direct.end(declarations, body)?,
        }
        Ok(())
    }
}

/// Gathers instructions into blocks, numbered in the order in which their labels are bound.
pub(crate) struct Recorder<'a> {
    functions: &'a mut Vec<Function>,
    /// The block that each bound label starts.
    blocks: Table<Block, Block>,
    block_start: usize,
    location: Option<Location>,
}

impl Recorder<'_> {
    fn open_block(&mut self, body: &Body<VReg>, label: Block) {
        self.blocks.grow(label.0 as usize + 1, Block::ENTRY);
        self.blocks[label] = Block(body.blocks.len() as u32);
    }

    fn close_block(&mut self, body: &mut Body<VReg>, terminator: Terminator<VReg>) {
        body.blocks.push(BlockData {
            insts: List::since(self.block_start, &body.insts),
            terminator,
            location: self.location,
        });
        self.block_start = body.insts.len();
    }

    fn finish(&mut self, body: &mut Body<VReg>, symbol: Symbol, signature: Signature) {
        for block in body.blocks.values_mut() {
            let labels = &self.blocks;
            block
                .terminator
                .visit_successors_mut(&mut body.pools, |target| *target = labels[*target]);
        }
        // The copy takes no more memory than it needs, and the original's is used again.
        self.functions.push(Function { symbol, signature, body: body.clone() });
        self.blocks.clear();
        self.block_start = 0;
    }
}
