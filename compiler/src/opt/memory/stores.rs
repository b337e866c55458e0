//! Removes stores that nothing can read: those overwritten further down their block, those to a slot
//! just before a return, and all those to a private slot that is never read.

use super::alias::{Aliases, Location, Root, may_not_finish};
use super::effects::Reach;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::{Body, Inst, Slot, Terminator, Value};
use crate::pipeline::Context;

/// How many later stores are remembered.
const MAX_OVERWRITTEN: usize = 32;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let aliases = Aliases::new(body, analyses.of(body), context);
    let mut is_read = Table::filled(body.slots.len(), false);
    let mut note = |root: Root| {
        if let Root::Slot(slot) = root {
            is_read[slot] = true;
        }
    };
    body.all_insts().for_each(|inst| _ = aliases.reads(body, inst, |place| note(place.root)));
    for block in body.blocks.values() {
        block.terminator.visit_operands(|&operand| note(aliases.root(operand)));
    }

    let mut changed = false;
    let mut overwritten: Vec<Location> = Vec::new();
    for block in body.blocks.keys() {
        overwritten.clear();
        // Whether the function returns from here without reading any slot.
        let mut leaving = matches!(body.blocks[block].terminator, Terminator::Return(value)
            if value.is_none() || !context.declarations.signatures[context.signature].returns_aggregate());
        for index in body.blocks[block].insts.range().rev() {
            let inst = body.insts[index];
            let mut written = None;
            if !may_not_finish(&inst) {
                aliases.writes(body, &inst, |place| written = Some(place));
            }
            if let Some(written) = written {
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
            let reach = aliases.reads(body, &inst, |read| {
                overwritten.retain(|&place| !aliases.may_overlap(place, read));
                leaving &= !matches!(read.root, Root::Slot(_) | Root::Unknown);
            });
            if reach != Reach::NONE {
                overwritten.retain(|&place| !aliases.is_within(reach, place));
                leaving = false;
            }
        }
    }
    changed
}
