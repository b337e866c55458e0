//! Jump threading: an edge that decides the branch at the end of a short block gets its own copy of
//! that block, which goes straight to the outcome.
//!
//! The copy writes the same values as the original, and SSA form is repaired afterwards. The header of
//! a loop is left alone, since a second way into a loop would make it irreducible.

use super::jumps::only_target;
use super::{fold, ssa};
use crate::analysis::Analyses;
use crate::ir::{Block, Body, Inst, Operand, Terminator, Value};

/// The most instructions and phis of a block that is copied.
const MAX_BLOCK_SIZE: usize = 8;
/// Each new edge costs a walk over the phi entries at both ends.
const MAX_EDGES: usize = 64;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let Analyses { cfg, loops, .. } = analyses.of(body).with_loops();
    let mut places = Vec::new();
    for block in body.blocks.keys() {
        let is_short = body
            .block_insts(block)
            .iter()
            .filter(|&&inst| inst != Inst::Nop)
            .nth(MAX_BLOCK_SIZE)
            .is_none();
        let edges = cfg.predecessors(block);
        if !is_short
            || !(2..=MAX_EDGES).contains(&edges.len())
            || cfg.successors(block).len() < 2
            || loops.headed_by(block).is_some()
        {
            continue;
        }
        for &from in edges {
            let Some(target) = outcome(body, block, from) else { continue };
            // A copy that this run has made is not in the graph, and waits for the next round.
            let is_known = (target.0 as usize) < cfg.block_count();
            if is_known && cfg.predecessors(target).len() <= MAX_EDGES {
                thread(body, from, block, target);
                places.push(Block(from.0 + 1));
            }
        }
    }
    if places.is_empty() {
        return false;
    }
    body.place_new_blocks(&places);
    body.prune(&analyses.of(body).cfg);
    ssa::repair(body, analyses);
    true
}

/// Where `block` goes when it is entered from the block `from`, if constants decide that.
fn outcome(body: &Body<Value>, block: Block, from: Block) -> Option<Block> {
    let mut constants: Vec<(Value, Operand<Value>)> = Vec::new();
    let substitute = |constants: &[(Value, Operand<Value>)], operand: &mut Operand<Value>| {
        let known = constants.iter().find(|it| Operand::Reg(it.0) == *operand);
        *operand = known.map_or(*operand, |it| it.1);
    };
    for &(mut inst) in body.block_insts(block).iter().filter(|inst| fold::is_pure(inst)) {
        let value = match inst {
            Inst::Phi { incoming, .. } => body.pools.incoming_from(incoming, from),
            _ => {
                inst.visit_operands_mut(&mut Default::default(), |it| substitute(&constants, it));
                fold::value(&inst)
            }
        };
        constants.extend(inst.result().zip(value.filter(|value| value.reg().is_none())));
    }
    let mut terminator = body.blocks[block].terminator;
    terminator.visit_operands_mut(|operand| substitute(&constants, operand));
    only_target(&terminator, &body.pools).filter(|_| !constants.is_empty())
}

fn thread(body: &mut Body<Value>, from: Block, block: Block, target: Block) {
    let copies: Vec<Inst<Value>> = (body.blocks[block].insts.range())
        .filter_map(|index| match body.insts[index] {
            Inst::Phi { ty, dst, incoming } => {
                Some(Inst::Copy { ty, dst, src: body.pools.incoming_from(incoming, from)? })
            }
            inst => Some(body.pools.duplicate(inst)),
        })
        .collect();
    let copy = body.add_block(copies, Terminator::Jump(target));
    body.locate_copies(body.blocks[copy].insts.range().start, body.blocks[block].insts.range());
    body.redirect(from, block, copy);
    body.add_phi_entries(target, block, copy);
}
