//! The machines that Plumb generates code for.

mod aarch64;
mod isa;
mod passing;
mod riscv64;
#[cfg(test)]
mod tests;
mod x86_64;

pub(crate) use isa::{Isa, Machine};

/// An instruction set with its Linux calling convention. Every build supports them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Target {
    /// x86-64 with SSE2, and the System V psABI.
    X86_64,
    /// Armv8.0-A, and AAPCS64.
    Aarch64,
    /// RV64GC, and the LP64D psABI.
    Riscv64,
}

impl Target {
    /// Every target.
    pub const ALL: &[Target] = &[Target::X86_64, Target::Aarch64, Target::Riscv64];

    /// `x86_64`, `aarch64` or `riscv64`.
    pub const fn name(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64",
            Target::Aarch64 => "aarch64",
            Target::Riscv64 => "riscv64",
        }
    }

    /// The machine that this process runs on, if it is a target.
    pub fn host() -> Option<Target> {
        Target::from_name(std::env::consts::ARCH).filter(|_| cfg!(target_os = "linux"))
    }

    pub(crate) const fn va_list_size(self) -> u32 {
        match self {
            Target::X86_64 => 24,
            Target::Aarch64 => 32,
            Target::Riscv64 => 8,
        }
    }

    /// The target with this name, alone or as a `-linux-gnu` or `-unknown-linux-gnu` triple.
    pub fn from_name(name: &str) -> Option<Target> {
        Target::ALL.iter().copied().find(|target| {
            matches!(
                name.strip_prefix(target.name()),
                Some("" | "-linux-gnu" | "-unknown-linux-gnu")
            )
        })
    }
}
