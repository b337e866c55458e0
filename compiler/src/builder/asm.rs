//! Inline assembly, as [`crate::ir::Asm`] describes it.

use std::sync::Arc;

use super::Builder;
use crate::ir::{Asm, Signature, Type};

impl Builder<'_> {
    /// Adds text for the assembler at the start of the unit.
    pub(crate) fn unit_assembly(&mut self, text: &str) {
        self.declarations.assembly.extend((!text.trim().is_empty()).then(|| text.into()));
    }

    pub(crate) fn asm_signature(&mut self, asm: Arc<Asm>) -> Signature {
        self.declarations.asm_signature(asm)
    }

    /// `[inputs…] -> [results…]`. As with an input, a wide result is the address of its bytes.
    pub(crate) fn asm(&mut self, asm: Arc<Asm>) {
        let signature = self.asm_signature(asm.clone());
        let has_cells = self.declarations.signatures[signature].returns_aggregate();
        let size = asm.results().count() as u64 * u64::from(Asm::CELL);
        let cells = has_cells.then(|| self.slot(size, Asm::CELL));
        self.constant(Type::Ptr, 0);
        cells.inspect(|&cells| self.slot_address(cells));
        let count = asm.inputs().count();
        (0..count).for_each(|_| self.roll(count + usize::from(has_cells)));
        self.call(signature);
        let Some(cells) = cells else { return };
        for (index, ty) in (0..).zip(asm.results()) {
            self.slot_address(cells);
            self.offset(index * i64::from(Asm::CELL));
            if !ty.is_wide() {
                self.load(ty);
            }
        }
    }
}
