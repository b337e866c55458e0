//! What is said about places in the code, for unwinders and debuggers.

use crate::ir::Location;

/// What the label of a row is called, before its number.
pub(crate) const ROW_LABEL: &str = ".Lrow";

/// A change in how the caller's state is found. Registers have DWARF's numbers, and *the top* is the
/// stack pointer before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unwind {
    /// The top is this far above where the register points.
    Top(u16, u32),
    /// The caller's value of the register is this far below the top.
    Saved(u16, u32),
    /// It is in the register again.
    Restored(u16),
    /// These two bracket an epilogue, after which the frame is as it was before.
    Remember,
    Recall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    Unwind(Unwind),
    /// The code for a location starts here. The listing has a label for it, with this number.
    Row(Location, u32),
}

/// As a directive for GNU as.
impl std::fmt::Display for Unwind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Unwind::Top(reg, distance) => write!(out, ".cfi_def_cfa {reg}, {distance}"),
            Unwind::Saved(reg, depth) => write!(out, ".cfi_offset {reg}, -{depth}"),
            Unwind::Restored(reg) => write!(out, ".cfi_restore {reg}"),
            Unwind::Remember => out.write_str(".cfi_remember_state"),
            Unwind::Recall => out.write_str(".cfi_restore_state"),
        }
    }
}
