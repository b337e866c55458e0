//! Where code outside the compiler can watch or change a compilation.

use crate::options::Level;
use crate::target::Target;

/// A caller's own steps in the compiler: an extra transformation, instrumentation, or a deliberate
/// fault that a test harness should catch. Every method does nothing by default.
pub trait Extension: Send + Sync {
    /// Is told that a stage is about to run on a function: `input`, a pass, or `encode`. It is not
    /// called at O0, nor for a pass that is disabled or beyond the limit.
    fn enters(&self, _stage: &str, _function: &str) {}

    /// Whether [`edit_ir`](Self::edit_ir) wants to run as the last part of the pass with this name.
    fn follows(&self, _pass: &str) -> bool {
        false
    }

    /// Given one function as IR text, returns its replacement. The function's name and signature,
    /// and SSA form where it is in that, must be kept.
    fn edit_ir(&self, _pass: &str, _function: &str) -> Option<String> {
        None
    }

    /// May move the values of one function between the registers and stack slots chosen for them.
    fn edit_allocation(&self, _target: Target, _values: &mut [Allocated]) {}

    /// May overwrite the instructions of one function, which start at `starts`, before the linker
    /// fills in addresses.
    fn edit_code(&self, _target: Target, _level: Level, _code: &mut [u8], _starts: &[u32]) {}
}

/// Where the register allocator keeps a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Home {
    /// The integer or floating-point register, whichever suits the value, with this number in the
    /// target's encoding.
    Register(u8),
    /// The function's spill slot with this number.
    Spill(u32),
}

/// The register allocator's decision about one value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allocated {
    /// The only field whose change has an effect.
    pub home: Home,
    /// Whether it is a floating-point value.
    pub float: bool,
    /// The instructions from its first definition to its last use, counted in layout order.
    pub span: std::ops::Range<u32>,
    /// Whether it is needed after a call that comes after its definition.
    pub crosses_call: bool,
}
