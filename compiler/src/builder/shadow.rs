//! The constants that stack slots are known to hold in straight-line code.
//!
//! A slot's address may escape further down a loop, so nothing is assumed about who can reach it:
//! all is forgotten at a label, and at a call or store that does not name its object.

use crate::ir::{Operand, Slot, Type, VReg};

/// Few enough that a linear search is the fastest one.
const CAPACITY: usize = 8;

#[derive(Clone, Copy)]
struct Known {
    slot: Slot,
    offset: i32,
    ty: Type,
    value: Operand<VReg>,
}

#[derive(Default)]
pub(super) struct Shadow {
    /// Oldest first.
    known: Vec<Known>,
}

impl Shadow {
    pub(super) fn clear(&mut self) {
        self.known.clear();
    }

    /// What a load of type `ty` from `address` would give.
    #[inline]
    pub(super) fn lookup(&self, address: Operand<VReg>, ty: Type) -> Option<Operand<VReg>> {
        let same =
            |known: &&Known| Operand::Slot(known.slot, known.offset) == address && known.ty == ty;
        self.known.iter().find(same).map(|known| known.value)
    }

    /// Forgets whatever a write of `size` bytes at `address` may change.
    #[inline]
    pub(super) fn overwrite(&mut self, address: Operand<VReg>, size: u32) {
        match address {
            Operand::Slot(slot, offset) => self.known.retain(|known| {
                let distance = i64::from(known.offset) - i64::from(offset);
                known.slot != slot || distance >= size.into() || -distance >= known.ty.size().into()
            }),
            Operand::Symbol(..) => {}
            Operand::Reg(_) | Operand::Imm(_) => self.clear(),
        }
    }

    /// Notes a store, after [`Shadow::overwrite`] has been told of it.
    #[inline]
    pub(super) fn remember(&mut self, address: Operand<VReg>, ty: Type, value: Operand<VReg>) {
        if let (Operand::Slot(slot, offset), None) = (address, value.reg()) {
            if self.known.len() == CAPACITY {
                self.known.remove(0);
            }
            self.known.push(Known { slot, offset, ty, value });
        }
    }
}
