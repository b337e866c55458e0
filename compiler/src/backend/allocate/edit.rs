//! Shows the allocator's decisions to an [`Extension`], which may change them.

use super::ranges::LiveRanges;
use super::values::Values;
use super::{Backing, Residence, Subject};
use crate::backend::{PReg, RegClass};
use crate::entity::Table;
use crate::extension::{Allocated, Extension, Home};
use crate::ir::VReg;

/// Returns whether anything was changed. A register that cannot be allocated is not accepted.
pub(super) fn offer(
    extension: &dyn Extension,
    subject: &Subject,
    values: &Values,
    ranges: &LiveRanges,
    homes: &mut Table<VReg, Residence>,
) -> bool {
    let describe = |(value, home): (VReg, &Residence)| {
        let life = ranges.hull(value)?;
        let home = match (home.reg, home.backing) {
            (Some(reg), _) => Home::Register(reg.number()),
            (None, Backing::Constant(_)) => return None,
            (None, _) => Home::Spill(home.slot),
        };
        let (float, crosses_call) = (
            RegClass::of(subject.regs[value]) == RegClass::Float,
            values.facts[value].crosses_call,
        );
        Some((
            value,
            Allocated { home, float, span: life.start / 2..life.end.div_ceil(2), crosses_call },
        ))
    };
    let (shown, before): (Vec<VReg>, Vec<Allocated>) = homes.iter().filter_map(describe).unzip();
    let mut after = before.clone();
    extension.edit_allocation(subject.target, &mut after);
    for ((&value, old), new) in shown.iter().zip(&before).zip(&after) {
        match new.home {
            home if home == old.home => {}
            Home::Register(number) => {
                let usable = subject.allocatable(RegClass::of(subject.regs[value]));
                if let Some(reg) = usable.iter().find(|reg: &PReg| reg.number() == number) {
                    homes[value] = Residence { reg: Some(reg), ..Residence::default() };
                }
            }
            Home::Spill(slot) => {
                let slot = slot.min(homes.len() as u32);
                homes[value] = Residence { reg: None, backing: Backing::Slot, slot };
            }
        }
    }
    before != after
}
