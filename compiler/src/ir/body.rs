//! The code of one function, in flat arenas.
//!
//! A block owns a range of the instruction arena. A pass deletes an instruction by overwriting it
//! with [`Inst::Nop`], and makes room by moving a block to the end of the arena, so the arena may
//! hold instructions that belong to no block: always walk it block by block.

use super::{Inst, Location, Operand, Pools, Terminator, Type};
use crate::entity::{Entity, List, Table, entity};

entity! {
    /// A virtual register, which may be assigned any number of times.
    pub(crate) struct VReg
}

entity! {
    /// An SSA value, whose one definition dominates its uses.
    pub(crate) struct Value
}

entity! {
    /// A basic block. Blocks are numbered in the order in which their code is laid out.
    pub(crate) struct Block
}

entity! {
    /// A piece of a function's stack frame.
    pub struct Slot
}

impl Block {
    /// Where a function starts. No edge leads to it.
    pub(crate) const ENTRY: Block = Block(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SlotData {
    pub(crate) size: u32,
    /// A power of two.
    pub(crate) align: u32,
}

/// Where an argument is when the function starts: a scalar in a register, an aggregate in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter<R> {
    Reg(R),
    Slot(Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockData<R> {
    /// A range of [`Body::insts`].
    pub(crate) insts: List,
    pub(crate) terminator: Terminator<R>,
    /// That of the terminator.
    pub(crate) location: Option<Location>,
}

impl<R> BlockData<R> {
    pub(crate) fn new(insts: List, terminator: Terminator<R>) -> BlockData<R> {
        BlockData { insts, terminator, location: None }
    }
}

/// A function's code, whose results are named by `R`. A register that is read before it is written
/// has an undefined value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body<R> {
    pub(crate) params: Vec<Parameter<R>>,
    pub(crate) regs: Table<R, Type>,
    pub(crate) slots: Table<Slot, SlotData>,
    pub(crate) blocks: Table<Block, BlockData<R>>,
    pub(crate) insts: Vec<Inst<R>>,
    pub(crate) pools: Pools<R>,
    /// Beside `insts`, as far as any has one. Empty without debug information.
    pub(crate) locations: Vec<Option<Location>>,
}

impl<R> Default for Body<R> {
    fn default() -> Self {
        Body {
            params: Vec::new(),
            regs: Table::default(),
            slots: Table::default(),
            blocks: Table::default(),
            insts: Vec::new(),
            pools: Pools::default(),
            locations: Vec::new(),
        }
    }
}

impl<R: Entity> Body<R> {
    /// Empties the body and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.params.clear();
        self.regs.clear();
        self.slots.clear();
        self.blocks.clear();
        self.insts.clear();
        self.pools.clear();
        self.locations.clear();
    }

    pub(crate) fn block_insts(&self, block: Block) -> &[Inst<R>] {
        &self.insts[self.blocks[block].insts.range()]
    }

    /// What each phi of `to` writes, and what it reads when control comes from `from`.
    pub(crate) fn phi_inputs(
        &self,
        from: Block,
        to: Block,
    ) -> impl Iterator<Item = (R, Operand<R>)> {
        let insts = self.block_insts(to).iter().filter(|inst| !matches!(inst, Inst::Nop));
        insts.map_while(move |inst| {
            let Inst::Phi { dst, incoming, .. } = *inst else { return None };
            let entry = self.pools.incoming[incoming.range()].iter().find(|it| it.block == from)?;
            Some((dst, entry.value))
        })
    }
}
