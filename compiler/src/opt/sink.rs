//! Moves arithmetic down to the one branch of the code that needs it, and the step of a counter below
//! the last use of its old value, so that the two can share a register.

use super::fold;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::{BinaryOp, Block, Body, Inst, Operand, Value};

/// How many blocks the way down may have.
const MAX_DISTANCE: usize = 6;

/// Where a value is read. A phi reads at the end of the block that its entry names.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// The block of one use, and whether other blocks have more.
    block: Option<Block>,
    is_scattered: bool,
    /// The earliest use by an instruction, of those seen so far.
    first: Option<(Block, usize)>,
    /// The latest use by an instruction in the block at hand.
    last: Option<(Block, usize)>,
}

struct Sinker<'a> {
    analyses: &'a Analyses,
    uses: Table<Value, Uses>,
    is_phi: Table<Value, bool>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    if body.blocks.len() == 1 {
        return false;
    }
    let mut sinker = Sinker {
        analyses: analyses.of(body).with_loops(),
        uses: Table::filled(body.regs.len(), Uses::default()),
        is_phi: Table::filled(body.regs.len(), false),
    };
    for inst in body.blocks.keys().flat_map(|block| &body.insts[body.phi_range(block)]) {
        if let Inst::Phi { dst, incoming, .. } = *inst {
            sinker.is_phi[dst] = true;
            body.pools.incoming[incoming.range()]
                .iter()
                .for_each(|it| sinker.note(it.value, it.block, None));
        }
    }
    let starts: Table<Block, usize> = body.blocks.keys().map(|it| body.phi_range(it).end).collect();
    // Going backward, all uses of a value are in their final places before its definition is met.
    let mut moved = Vec::new();
    for &block in sinker.analyses.cfg.order().iter().rev() {
        body.blocks[block].terminator.visit_operands(|&it| sinker.note(it, block, None));
        for index in (starts[block]..body.blocks[block].insts.range().end).rev() {
            let inst = body.insts[index];
            let below = sinker.branch_for(&inst, block).map(|target| (target, starts[target]));
            let place = below.or_else(|| sinker.place_for_step(&inst, block));
            // A step that has moved counts as the use that it follows, so that no place lies past the end.
            let (home, at) =
                place.map_or((block, index), |(home, at)| (home, at - usize::from(home == block)));
            inst.visit_operands(&body.pools, |&it| sinker.note(it, home, Some(at)));
            if let Some((home, at)) = place {
                body.insts[index] = Inst::Nop;
                moved.push((home, at, inst));
            }
        }
    }
    moved.reverse();
    body.insert_before(&mut moved);
    !moved.is_empty()
}

impl Sinker<'_> {
    fn note(&mut self, operand: Operand<Value>, block: Block, index: Option<usize>) {
        let Operand::Reg(value) = operand else { return };
        let uses = &mut self.uses[value];
        uses.is_scattered |= uses.block.replace(block).is_some_and(|old| old != block);
        if let Some(index) = index {
            let here = |old: Option<(Block, usize)>| {
                old.filter(|it| it.0 == block).map_or(index, |it| it.1)
            };
            if uses.first.is_none_or(|old| !self.analyses.cfg.precedes(old.0, block)) {
                uses.first = Some((block, index.min(here(uses.first))));
                uses.last = Some((block, index.max(here(uses.last))));
            }
        }
    }

    /// The block with all the uses, if only branches lie on the way to it.
    fn branch_for(&self, inst: &Inst<Value>, block: Block) -> Option<Block> {
        let Analyses { cfg, loops, .. } = self.analyses;
        let uses = self.uses[inst.result().filter(|_| fold::is_pure(inst))?];
        let target = uses.block.filter(|&target| !uses.is_scattered && target != block)?;
        let above = |&below: &Block| {
            cfg.predecessors(below).first().copied().filter(|_| cfg.predecessors(below).len() == 1)
        };
        std::iter::successors(Some(target), above).take(MAX_DISTANCE).find(|&it| it == block)?;
        // Past the end of a loop, the old value of a phi would be live beside the new one.
        let mut reads_phi = false;
        inst.visit_operands(&Default::default(), |it| {
            reads_phi |= it.reg().is_some_and(|it| self.is_phi[it])
        });
        (loops.innermost(target) == loops.innermost(block) || !reads_phi).then_some(target)
    }

    /// Right after the block's last use of the phi that a constant is added to, unless the sum is
    /// needed sooner.
    fn place_for_step(&self, inst: &Inst<Value>, block: Block) -> Option<(Block, usize)> {
        let Inst::Binary {
            op: BinaryOp::Add | BinaryOp::PtrAdd,
            dst,
            lhs: Operand::Reg(old),
            rhs: Operand::Imm(_),
            ..
        } = *inst
        else {
            return None;
        };
        let last = self.uses[old].last.filter(|it| it.0 == block && self.is_phi[old])?.1;
        let is_in_time = self.uses[dst].first.is_none_or(|(first, at)| first != block || at > last);
        is_in_time.then_some((block, last + 1))
    }
}
