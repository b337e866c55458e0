//! Moves the test of a loop from its top to its bottom, before SSA form is built.
//!
//! The back edges go to a copy of the header. The old header then runs once, as a guard, and a new
//! preheader after it is a place that is reached only if the body runs.

use crate::analysis::{Analyses, Cfg};
use crate::ir::{Block, Body, Inst, Terminator, VReg};

const MAX_HEADER_SIZE: usize = 16;

pub(crate) fn run(body: &mut Body<VReg>, analyses: &mut Analyses) -> bool {
    let Analyses { cfg, loops, .. } = analyses.of(body).with_loops();
    let mut places = Vec::new();
    // Outer loops first: the header of an inner one may have a back edge of theirs.
    for (this, data) in loops.all.iter() {
        let header = data.header;
        let latches =
            || cfg.predecessors(header).iter().copied().filter(|&it| loops.contains(this, it));
        let stays = |block: &Block| loops.contains(this, *block);
        let &[first, second] = cfg.successors(header) else { continue };
        let inside = if stays(&first) { first } else { second };
        let tests_at_bottom = latches()
            .all(|latch| !cfg.successors(before_copies(body, cfg, latch)).iter().all(stays));
        let insts = body.block_insts(header).iter().copied().filter(|inst| *inst != Inst::Nop);
        let insts: Vec<Inst<VReg>> = insts.take(MAX_HEADER_SIZE + 1).collect();
        if (stays(&first) && stays(&second))
            || tests_at_bottom
            || insts.len() > MAX_HEADER_SIZE
            || inside == header
        {
            continue;
        }
        let insts: Vec<_> = insts.into_iter().map(|inst| body.pools.duplicate(inst)).collect();
        let terminator = body.pools.duplicate_terminator(body.blocks[header].terminator);
        let (start, location) = (body.insts.len(), body.blocks[header].location);
        let test = body.add_block(insts, terminator);
        body.locate(start, location);
        body.blocks[test].location = location;
        latches().for_each(|latch| body.redirect(latch, header, test));
        places.extend(latches().max().map(|last| Block(last.0 + 1)));
        let preheader = body.add_block([], Terminator::Jump(inside));
        body.redirect(header, inside, preheader);
        places.push(inside);
    }
    body.place_new_blocks(&places);
    !places.is_empty()
}

/// An inlined loop has been through SSA form, which leaves a block of copies on its back edge.
fn before_copies(body: &Body<VReg>, cfg: &Cfg, latch: Block) -> Block {
    let mut insts = body.block_insts(latch).iter();
    match (cfg.predecessors(latch), cfg.successors(latch)) {
        (&[only], [_]) if insts.all(|inst| matches!(inst, Inst::Copy { .. } | Inst::Nop)) => only,
        _ => latch,
    }
}
