//! Gives each loop a *preheader*: the one block that enters it, and goes nowhere else. What is put at
//! its end runs exactly when the loop is about to start.
//!
//! The passes that need one leave a loop without it alone. An unused one costs nothing: it is where
//! leaving SSA form would have put the copies for the header's phis, or else jump clean-up removes it.

use crate::analysis::{Analyses, Loop};
use crate::entity::List;
use crate::hash::FastMap;
use crate::ir::{Block, Body, Incoming, Inst, Operand, Terminator, Value};

/// The preheader of a loop, if it has one.
pub(super) fn of(body: &Body<Value>, analyses: &Analyses, this: Loop) -> Option<Block> {
    let header = analyses.loops.all[this].header;
    let above = analyses.dominators.parent(header);
    (body.blocks[above].terminator == Terminator::Jump(header)).then_some(above)
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let analyses @ Analyses { cfg, loops, .. } = analyses.of(body).with_loops();
    let (mut places, mut preheaders) = (Vec::new(), FastMap::default());
    for (this, data) in loops.all.iter() {
        if of(body, analyses, this).is_none() {
            let header = data.header;
            let phis = take_entering(body, header, |from| loops.contains(this, from));
            preheaders.insert(header, (this, body.add_block(phis, Terminator::Jump(header))));
            places.push(header);
        }
    }
    if !places.is_empty() {
        for from in cfg.order().iter().copied() {
            let enters = |it: &&(Loop, Block)| !loops.contains(it.0, from);
            body.blocks[from].terminator.visit_successors_mut(&mut body.pools, |target| {
                *target = preheaders.get(target).filter(enters).map_or(*target, |it| it.1);
            });
        }
        body.place_new_blocks(&places);
    }
    !places.is_empty()
}

/// Has the phis of `header` take what comes from outside the loop from the next block to be added.
/// Returns the phis that this block needs.
fn take_entering(
    body: &mut Body<Value>,
    header: Block,
    is_inside: impl Fn(Block) -> bool,
) -> Vec<Inst<Value>> {
    let preheader = Block(body.blocks.len() as u32);
    let mut phis = Vec::new();
    for index in body.phi_range(header) {
        let Inst::Phi { ty, incoming, .. } = &mut body.insts[index] else { continue };
        let pool = &mut body.pools.incoming;
        let (inside, outside): (Vec<Incoming<Value>>, Vec<_>) =
            pool[incoming.range()].iter().partition(|entry| is_inside(entry.block));
        let mut value = outside[0].value;
        if outside.iter().any(|entry| entry.value != value) {
            let dst = body.regs.push(*ty);
            phis.push(Inst::Phi { ty: *ty, dst, incoming: List::append(pool, outside) });
            value = Operand::Reg(dst);
        }
        let entering = Incoming { block: preheader, value };
        *incoming = List::append(pool, [entering].into_iter().chain(inside));
    }
    phis
}
