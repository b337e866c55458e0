//! `goto *address`, as a switch over the numbers that stand for the addresses of labels.
//!
//! The jumps of a function share one switch, so its control flow has as many edges as jumps plus
//! labels rather than their product. The back end copies the switch to each jump again.

use super::Lowering;
use crate::Label;
use crate::c::ast::{CleanupId, ExpressionId};
use crate::c::unit::Checked;
use crate::ir::{self, Slot};

/// The switch for the jumps that can reach the labels of `region` and of the regions around it.
#[derive(Clone, Copy)]
pub(super) struct Dispatch {
    region: Option<CleanupId>,
    start: Label,
    address: Slot,
}

impl Lowering<'_, '_, '_> {
    pub(super) fn computed_jump(
        &mut self,
        address: ExpressionId,
        from: Option<CleanupId>,
    ) -> Checked<()> {
        self.value(address)?;
        let body = self.body;
        let region = std::iter::successors(from, |&id| body.cleanups[id].outer)
            .find(|&id| body.taken_labels.iter().any(|&label| body.labels[label] == Some(id)));
        match self.output.dispatches.iter().find(|it| it.region == region) {
            Some(&Dispatch { start, address, .. }) => {
                self.store_slot(address);
                self.builder.jump(start);
            }
            None => self.dispatch(region),
        }
        Ok(())
    }

    /// `[address] -> []`. Any address but that of a label within reach traps.
    fn dispatch(&mut self, region: Option<CleanupId>) {
        let (start, invalid) = (self.builder.label(), self.builder.label());
        let (body, address) = (self.body, self.scalar_slot(ir::Type::I64));
        self.output.dispatches.push(Dispatch { region, start, address });
        let cases: Vec<_> = (1..)
            .zip(&body.taken_labels)
            .filter(|&(_, &label)| body.can_jump(region, body.labels[label]))
            .map(|(number, &label)| (number, self.label(label)))
            .collect();
        self.store_slot(address);
        self.builder.bind(start);
        self.load_slot(address, ir::Type::I64);
        self.builder.switch(&cases, invalid);
        self.builder.bind(invalid);
        self.builder.trap();
    }
}
