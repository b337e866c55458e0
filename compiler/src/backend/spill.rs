//! The instructions that both register allocators add to the code.

use super::mir::{Address, Extend, MInst, Source};
use super::{PReg, RegClass};
use crate::ir::{Slot, SlotData, Type};
use crate::parallel_move::Step;
use crate::target::Target;

impl Type {
    /// Whether a value takes all 16 bytes of a floating-point register.
    pub(crate) const fn is_quad(self) -> bool {
        self.size() == 16
    }

    /// The type that spills and reloads a register with a value of this type.
    pub(crate) const fn spilled(self) -> Type {
        if self.is_quad() { Type::F128 } else { RegClass::of(self).whole() }
    }

    pub(super) const fn spill_slot(self) -> SlotData {
        SlotData { size: self.spilled().size(), align: self.spilled().size() }
    }
}

impl MInst<PReg> {
    pub(crate) fn spill(ty: Type, src: PReg, slot: Slot) -> MInst<PReg> {
        let (ty, address) = (ty.spilled(), Address::slot(slot));
        MInst::Store { ty, volatile: false, src: Source::Reg(src), address }
    }

    pub(crate) fn reload(ty: Type, dst: PReg, slot: Slot) -> MInst<PReg> {
        let (ty, address) = (ty.spilled(), Address::slot(slot));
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
