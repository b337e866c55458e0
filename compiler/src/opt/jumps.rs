//! Cleans up control flow, in either form: branches with one outcome become jumps, edges skip empty
//! blocks, unreachable blocks go, and a block joins its only predecessor.

use crate::analysis::{Analyses, Cfg};
use crate::entity::{Entity, List, Table};
use crate::ir::{Block, Body, Inst, Operand, Pools, Terminator, identity};

pub(crate) fn run<R: Entity>(body: &mut Body<R>, analyses: &mut Analyses) -> bool {
    let mut changed = skip_empty_blocks(body);
    for block in body.blocks.values_mut() {
        if let Some(target) = only_target(&block.terminator, &body.pools) {
            changed |= !matches!(block.terminator, Terminator::Jump(_));
            block.terminator = Terminator::Jump(target);
        }
    }
    changed |= skip_empty_latches(body, &analyses.of(body).cfg);
    changed |= body.prune(&analyses.of(body).cfg);
    changed | merge_blocks(body, &analyses.of(body).cfg)
}

/// Where a terminator goes, if that is always the same.
pub(super) fn only_target<R: Entity>(
    terminator: &Terminator<R>,
    pools: &Pools<R>,
) -> Option<Block> {
    match *terminator {
        Terminator::Jump(target) => Some(target),
        Terminator::Branch { then, otherwise, .. } if then == otherwise => Some(then),
        Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } => {
            identity::compare(condition, ty, lhs, rhs)
                .map(|holds| if holds { then } else { otherwise })
        }
        Terminator::Switch { value: Operand::Imm(value), cases, default, .. } => {
            let cases = &pools.cases[cases.range()];
            let found = cases.binary_search_by_key(&value, |case| case.value);
            Some(found.map_or(default, |index| cases[index].target))
        }
        Terminator::Switch { cases, default, .. } => {
            pools.cases[cases.range()].iter().all(|case| case.target == default).then_some(default)
        }
        Terminator::Return(_) | Terminator::Trap => None,
    }
}

/// An empty block before phis stays, as it tells their entries apart.
fn skip_empty_blocks<R: Entity>(body: &mut Body<R>) -> bool {
    let mut next = Table::filled(body.blocks.len(), None);
    for (block, data) in body.blocks.iter() {
        if let Terminator::Jump(target) = data.terminator
            && body.block_insts(block).iter().all(|inst| matches!(inst, Inst::Nop))
            && !body.has_phis(target)
        {
            next[block] = Some(target);
        }
    }
    // Taking each link as it is followed ends a cycle, which then leads to one of its own blocks.
    let mut ends: Table<Block, Block> = body.blocks.keys().collect();
    let mut path = Vec::new();
    for mut block in body.blocks.keys() {
        while let Some(target) = next[block].take() {
            path.push(std::mem::replace(&mut block, target));
        }
        let end = ends[block];
        path.drain(..).for_each(|skipped| ends[skipped] = end);
    }
    let mut changed = false;
    for block in body.blocks.values_mut() {
        block.terminator.visit_successors_mut(&mut body.pools, |target| {
            changed |= std::mem::replace(target, ends[*target]) != *target;
        });
    }
    changed
}

/// Leaving SSA form puts a block on a back edge, which is empty once the loop has been inlined and is
/// in that form again. The passes over loops look for the test in the block that jumps back.
fn skip_empty_latches<R: Entity>(body: &mut Body<R>, cfg: &Cfg) -> bool {
    let mut changed = false;
    for &latch in cfg.order() {
        if let (Terminator::Jump(header), &[above]) =
            (body.blocks[latch].terminator, cfg.predecessors(latch))
            && cfg.precedes(header, latch)
            && cfg.predecessors(header).len() == 2
            && matches!(body.blocks[above].terminator, Terminator::Branch { then, otherwise, .. }
                if then != header && otherwise != header)
            && body.block_insts(latch).iter().all(|inst| matches!(inst, Inst::Nop))
        {
            body.redirect(above, latch, header);
            body.rename_phi_entries(header, latch, above);
            changed = true;
        }
    }
    changed
}

fn merge_blocks<R: Entity>(body: &mut Body<R>, cfg: &Cfg) -> bool {
    let absorbed = |body: &Body<R>, block: Block| match body.blocks[block].terminator {
        Terminator::Jump(target) if cfg.predecessors(target).len() == 1 => Some(target),
        _ => None,
    };
    // The block that each one has become a part of.
    let mut owners: Table<Block, Block> = body.blocks.keys().collect();
    let mut changed = false;
    for &head in cfg.order() {
        if owners[head] != head || absorbed(body, head).is_none() {
            continue;
        }
        changed = true;
        let start = body.insts.len();
        body.insts.extend_from_within(body.blocks[head].insts.range());
        body.locate_copies(start, body.blocks[head].insts.range());
        while let Some(block) = absorbed(body, head) {
            let first = body.insts.len();
            for index in body.blocks[block].insts.range() {
                body.insts.push(match body.insts[index] {
                    Inst::Phi { ty, dst, incoming } => {
                        Inst::Copy { ty, dst, src: body.pools.incoming[incoming.range()][0].value }
                    }
                    inst => inst,
                });
            }
            body.locate_copies(first, body.blocks[block].insts.range());
            (body.blocks[head], owners[block]) = (body.blocks[block], head);
        }
        body.blocks[head].insts = List::since(start, &body.insts);
    }
    if changed {
        body.pools.incoming.iter_mut().for_each(|entry| {
            // The pool also has the entries of deleted phis, which may name any block.
            entry.block = owners.get(entry.block).copied().unwrap_or(entry.block);
        });
        let kept: Vec<Block> = body.blocks.keys().filter(|&block| owners[block] == block).collect();
        body.reorder(&kept);
    }
    changed
}
