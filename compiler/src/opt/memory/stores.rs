//! Removes stores that nothing can read: those overwritten further down their block, those to a slot
//! just before a return, and all those to a private slot that is never read.

use super::alias::{Aliases, Location, Root};
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::{Body, Inst, Operand, Slot, Terminator, Value};
use crate::pipeline::Context;

/// How many later stores are remembered.
const MAX_OVERWRITTEN: usize = 32;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let aliases = Aliases::new(body, analyses.of(body), context);
    let mut is_read = Table::filled(body.slots.len(), false);
    let mut note = |address: Operand<Value>| {
        if let Root::Slot(slot) = aliases.root(address) {
            is_read[slot] = true;
        }
    };
    body.all_insts().for_each(|inst| visit_reads(body, &aliases, inst, |address, _| note(address)));
    body.blocks.values().iter().for_each(|block| block.terminator.visit_operands(|&it| note(it)));

    let mut changed = false;
    let mut overwritten: Vec<Location> = Vec::new();
    for block in body.blocks.keys() {
        overwritten.clear();
        // Whether the function returns from here without reading any slot.
        let mut leaving = matches!(body.blocks[block].terminator, Terminator::Return(value)
            if value.is_none() || !context.declarations.signatures[context.signature].returns_aggregate());
        for index in body.blocks[block].insts.range().rev() {
            let inst = body.insts[index];
            let (written, barrier) = aliases.effect(body, &inst);
            if let (Some(written), false) = (written, barrier) {
                let unread =
                    |slot: Slot| leaving || (!is_read[slot] && aliases.is_private(written.root));
                if matches!(written.root, Root::Slot(slot) if unread(slot))
                    || overwritten.iter().any(|later| later.offset_of(written).is_some())
                {
                    (body.insts[index], changed) = (Inst::Nop, true);
                    continue;
                }
                overwritten.truncate(MAX_OVERWRITTEN - 1);
                overwritten.insert(0, written);
            }
            if barrier {
                overwritten.retain(|place| aliases.is_private(place.root));
                leaving = false;
            }
            visit_reads(body, &aliases, &inst, |_, read| {
                overwritten.retain(|&place| !aliases.may_overlap(place, read));
                leaving &= matches!(read.root, Root::Symbol(_));
            });
        }
    }
    changed
}

/// Visits each address that an instruction may read at, with the bytes there. A barrier reads more.
fn visit_reads(
    body: &Body<Value>,
    aliases: &Aliases,
    inst: &Inst<Value>,
    mut visit: impl FnMut(Operand<Value>, Location),
) {
    match *inst {
        Inst::Load { ty, address, offset, .. } => {
            visit(address, aliases.access(address, offset, ty))
        }
        Inst::MemCopy { from, size, .. } => visit(from, aliases.block(from, size)),
        Inst::Call { args, .. } => {
            for &arg in body.pools.args[args.range()]
                .iter()
                .filter(|&&arg| aliases.root(arg) != Root::Unknown)
            {
                visit(arg, aliases.block(arg, Operand::Imm(-1)));
            }
        }
        _ => {}
    }
}
