//! Leaves SSA form by turning the phis of each edge into one parallel copy on that edge.
//!
//! Copies on the edge itself cannot be lost, and the parallel move takes care of swaps. An edge from
//! a block that has other edges gets a block of its own, right before its target. The allocator
//! coalesces most of the copies, and layout then removes the block.

use crate::analysis::Groups;
use crate::entity::Table;
use crate::hash::FastMap;
use crate::ir::{Block, Body, Inst, Operand, Terminator, Type, VReg, Value};
use crate::parallel_move::{Resolver, Step};

/// One phi's share of an edge.
#[derive(Clone, Copy)]
struct Transfer {
    target: Block,
    dst: VReg,
    src: Operand<VReg>,
}

pub(crate) fn leave(ssa: &Body<Value>, body: &mut Body<VReg>) -> bool {
    body.copy_from(ssa);
    let transfers = take_phis(body);
    let (mut at_ends, mut places, mut copies) = (Vec::new(), Vec::new(), Vec::new());
    let mut splits = FastMap::default();
    let mut resolver = Resolver::default();
    for block in body.blocks.keys() {
        splits.clear();
        for edge in transfers[block].chunk_by(|a, b| a.target == b.target) {
            sequence(edge, &mut resolver, &mut body.regs, &mut copies);
            let target = edge[0].target;
            if let Terminator::Jump(_) = body.blocks[block].terminator {
                at_ends.extend(copies.drain(..).map(|copy| (block, copy)));
            } else if !copies.is_empty() {
                splits.insert(target, body.add_block(copies.drain(..), Terminator::Jump(target)));
                places.push(target);
            }
        }
        body.blocks[block].terminator.visit_successors_mut(&mut body.pools, |target| {
            *target = splits.get(target).copied().unwrap_or(*target);
        });
    }
    body.insert(&at_ends);
    body.place_new_blocks(&places);
    true
}

/// Deletes the phis, and returns their entries by source and then by target.
fn take_phis(body: &mut Body<VReg>) -> Groups<Block, Transfer> {
    let mut transfers = Vec::new();
    for target in body.blocks.keys() {
        for index in body.phi_range(target) {
            if let Inst::Phi { dst, incoming, .. } =
                std::mem::replace(&mut body.insts[index], Inst::Nop)
            {
                let entries = body.pools.incoming[incoming.range()].iter();
                transfers
                    .extend(entries.map(|it| (it.block, Transfer { target, dst, src: it.value })));
            }
        }
    }
    body.pools.incoming.clear();
    Groups::new(body.blocks.len(), &transfers)
}

fn sequence(
    edge: &[Transfer],
    resolver: &mut Resolver<Operand<VReg>>,
    regs: &mut Table<VReg, Type>,
    copies: &mut Vec<Inst<VReg>>,
) {
    edge.iter().for_each(|transfer| resolver.add(Operand::Reg(transfer.dst), transfer.src));
    let mut saved = VReg(0);
    resolver.resolve(|step| {
        let (dst, src) = match step {
            Step::Move { to: Operand::Reg(dst), from } => (dst, from),
            Step::Save(from @ Operand::Reg(reg)) => {
                saved = regs.push(regs[reg]);
                (saved, from)
            }
            Step::Restore(Operand::Reg(dst)) => (dst, Operand::Reg(saved)),
            _ => unreachable!("only registers are written"),
        };
        copies.push(Inst::Copy { ty: regs[dst], dst, src });
    });
}
