//! The little that passes know of the target. It decides what pays, never what is correct.

use crate::pipeline::Context;
use crate::target::Target;

#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// Whether an access adds a scaled index to its base for free.
    pub(super) indexes: bool,
    /// Whether a misaligned access and a byte swap are each as cheap as any instruction.
    pub(super) moves_bytes: bool,
    /// How many more values one pass may keep in registers all through a loop.
    pub(super) spare_registers: u32,
}

impl Context<'_> {
    pub(crate) fn traits(&self) -> Traits {
        match self.options.target {
            Target::X86_64 => Traits { indexes: true, moves_bytes: true, spare_registers: 4 },
            Target::Aarch64 => Traits { indexes: true, moves_bytes: true, spare_registers: 8 },
            Target::Riscv64 => Traits { indexes: false, moves_bytes: false, spare_registers: 8 },
        }
    }
}
