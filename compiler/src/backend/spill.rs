//! The instructions that both register allocators add to the code.

use super::PReg;
use super::mir::{Address, Extend, MInst, Source};
use crate::ir::{Slot, SlotData};
use crate::parallel_move::Step;
use crate::target::Target;

/// Room for a whole register of either class.
pub(crate) const SPILL_SLOT: SlotData = SlotData { size: 8, align: 8 };

impl MInst<PReg> {
    pub(crate) fn spill(src: PReg, slot: Slot) -> MInst<PReg> {
        let (ty, address) = (src.class().whole(), Address::slot(slot));
        MInst::Store { ty, volatile: false, src: Source::Reg(src), address }
    }

    pub(crate) fn reload(dst: PReg, slot: Slot) -> MInst<PReg> {
        let (ty, address) = (dst.class().whole(), Address::slot(slot));
        MInst::Load { ty, extend: Extend::Any, volatile: false, dst, address }
    }

    /// One step of a parallel move, whose temporary is the scratch register.
    pub(crate) fn shuffle(target: Target, step: Step<PReg>) -> MInst<PReg> {
        let scratch = |reg: PReg| target.machine().scratch[reg.class() as usize];
        let (dst, src) = match step {
            Step::Move { to, from } => (to, from),
            Step::Save(from) => (scratch(from), from),
            Step::Restore(to) => (to, scratch(to)),
        };
        MInst::Move { ty: dst.class().whole(), dst, src }
    }
}
