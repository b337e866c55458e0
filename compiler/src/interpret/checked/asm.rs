//! Inline assembly with an empty template, which only passes tied inputs on.

use super::machine::Machine;
use super::value::{Cause, Cell, Value};
use crate::interpret::outcome::Stop;
use crate::ir::{Asm, Leftover, VReg};

impl Machine<'_> {
    /// The arguments are in transit, after the address of the cells if it `has_cells`.
    #[cold]
    pub(super) fn empty_asm(
        &mut self,
        asm: &Asm,
        has_cells: bool,
        dst: Option<VReg>,
    ) -> Result<(), Stop> {
        for (index, (ty, leftover)) in (0..).zip(asm.leftovers()) {
            let value = match leftover {
                Leftover::Input(position) => {
                    Some(self.in_transit[position + usize::from(has_cells)])
                }
                Leftover::Zero => Some(Value::known(0)),
                Leftover::Undefined => None,
            };
            if !has_cells {
                let value = value.unwrap_or_else(|| Value::unknown(ty, Cause::Uninitialized));
                dst.inspect(|&dst| self.set(dst, value));
                continue;
            }
            let (cell, size) =
                (self.in_transit[0].at(index * u64::from(Asm::CELL)), ty.size().into());
            match value {
                Some(address) if ty.is_wide() => self.memory.copy(cell, address, size)?,
                Some(value) => value.to_cells(self.memory.write(cell, size)?),
                None => self.memory.fill(cell, Cell::unknown(Cause::Uninitialized), size)?,
            }
        }
        Ok(())
    }
}
