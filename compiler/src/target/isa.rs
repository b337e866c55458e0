//! All that the shared back end asks of a target: registers, ABI, legal operands and encoding.

use crate::backend::abi::{CallLayout, VaList};
use crate::backend::asm::Dialect;
use crate::backend::assembler::{Assembler, ReferenceForm};
use crate::backend::frame::Frame;
use crate::backend::fused::Fused;
use crate::backend::mir::{CodeLabel, Fixed, MInst};
use crate::backend::{PReg, RegSet};
use crate::ir::{BinaryOp, Condition, Declarations, SignatureData, Simd, Type, UnaryOp};

/// The facts about a target that are plain data. Arrays are indexed by register class.
pub(crate) struct Machine {
    /// What the allocators may use, best first: caller-saved registers before callee-saved ones. It
    /// holds every register that an ABI or an instruction ties.
    pub(crate) allocation_order: [&'static [PReg]; 2],
    pub(crate) callee_saved: RegSet,
    pub(crate) arguments: [&'static [PReg]; 2],
    /// Never allocated. The shared code parks a value in one during a run of [`MInst::Move`]s, which
    /// must therefore leave them alone. Any other instruction may destroy them.
    pub(crate) scratch: [PReg; 2],
    pub(crate) stack_pointer: PReg,
    /// It may be in `allocation_order`, and is then allocated in functions that need no frame pointer.
    pub(crate) frame_pointer: PReg,
    /// The DWARF number under which the return address is, and how many bytes a call pushes.
    pub(crate) return_address: (u16, u32),
    /// A caller-saved register that carries no argument, for the address of an indirect call.
    pub(crate) call_target: PReg,
    pub(crate) atomic: AtomicRegisters,
    pub(crate) va_list: VaList,
    /// Whether a register that holds an `i32` always holds it sign-extended.
    pub(crate) sign_extends_words: bool,
    /// The counting and swapping operations that [`Isa::emit`] does not have. Selection expands them.
    pub(crate) missing_operations: &'static [UnaryOp],
    /// Whether [`Isa::emit`] has [`BinaryOp::RotateRight`]. If not, selection uses two shifts.
    pub(crate) rotates: bool,
    /// Whether a load or store reaches a symbol as cheaply as an address in a register.
    pub(crate) addresses_symbols: bool,
    /// Whether [`Isa::emit`] has [`MInst::X87`].
    pub(crate) has_x87: bool,
    /// Whether a floating-point register holds a `v128`.
    pub(crate) has_vectors: bool,
    /// Whether a test can be [masked](crate::backend::mir::Test::masked).
    pub(crate) tests_masks: bool,
    /// Whether a branch can compare with an immediate other than zero at no cost.
    pub(crate) branches_on_immediates: bool,
    /// Whether an address can extend its index.
    pub(crate) extends_indices: bool,
    /// Whether most operations need a move unless their result replaces their first input.
    pub(crate) two_address: bool,
    /// An instruction that does nothing for each size from 0 to 10, or none if loops are not aligned.
    pub(crate) paddings: &'static [&'static [u8]],
    /// A power of two.
    pub(crate) function_align: u32,
}

/// The caller-saved registers that every [`MInst::Atomic`] works in.
pub(crate) struct AtomicRegisters {
    pub(crate) operands: [PReg; 3],
    pub(crate) result: PReg,
    /// Those above, and any others that it destroys.
    pub(crate) clobbers: RegSet,
}

impl Machine {
    /// What a call may destroy.
    #[inline]
    pub(crate) fn caller_saved(&self) -> RegSet {
        RegSet::from_masks(u32::MAX, u32::MAX)
            - self.callee_saved
            - RegSet::of(&[self.stack_pointer])
    }
}

/// Declares the trait, and for each of its functions a method of [`super::Target`] that calls the
/// right implementation directly.
macro_rules! isa {
    ($($(#[$doc:meta])* fn $name:ident($($param:ident: $ty:ty),* $(,)?) $(-> $result:ty)?;)*) => {
        pub(crate) trait Isa {
            $($(#[$doc])* fn $name($($param: $ty),*) $(-> $result)?;)*
        }

        impl super::Target {
            $(#[inline]
            pub(crate) fn $name(self, $($param: $ty),*) $(-> $result)? {
                match self {
                    Self::X86_64 => super::x86_64::X86_64::$name($($param),*),
                    Self::Aarch64 => super::aarch64::Aarch64::$name($($param),*),
                    Self::Riscv64 => super::riscv64::Riscv64::$name($($param),*),
                }
            })*
        }
    };
}

isa! {
    fn machine() -> &'static Machine;

    fn asm_dialect() -> &'static Dialect;

    fn dwarf_number(reg: PReg) -> u16;

    /// The ABI classifier. A narrow integer is extended to 64 bits by the shared code.
    fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout;

    /// Whether `value` can be the right operand. Shift counts always can, and are not asked about.
    fn accepts_immediate(op: BinaryOp, ty: Type, value: i32) -> bool;
    fn accepts_compare_immediate(condition: Condition, value: i32) -> bool;
    fn accepts_store_immediate(value: i32) -> bool;
    /// Whether an access of type `access`, or an [`MInst::Lea`] for `None`, can have an index.
    fn accepts_index(access: Option<Type>, shift: u8, with_offset: bool) -> bool;
    fn has(form: &Fused<()>) -> bool;
    fn has_vector(simd: Simd) -> bool;
    fn fixed_registers(op: BinaryOp, rhs_in_register: bool) -> Fixed;

    /// How many bytes below the frame's top the prologue keeps for itself.
    fn header_size(frame: &Frame) -> u32;
    /// How many bytes below the frame's top the frame pointer points.
    fn frame_pointer_depth(frame: &Frame) -> u32;
    /// It cannot use labels. Like the epilogue, it tells [`Assembler::unwind`] of each step.
    fn prologue(assembler: &mut Assembler, frame: &Frame);
    /// Undoes the prologue.
    fn epilogue(assembler: &mut Assembler, frame: &Frame);

    fn emit(assembler: &mut Assembler, inst: &MInst<PReg>);
    /// The size of the shortest encoding that reaches `distance` bytes from its own start.
    fn reference_size(form: ReferenceForm, distance: i64) -> u32;
    /// Writes the encoding of exactly `size` bytes, which may be longer than `distance` needs.
    fn write_reference(
        assembler: &mut Assembler,
        form: ReferenceForm,
        size: u32,
        distance: i64,
        label: CodeLabel,
    );
}

/// Whether `value` fits in a two's complement field of `bits` bits.
pub(super) const fn fits_signed(value: i64, bits: u32) -> bool {
    matches!(value >> (bits - 1), 0 | -1)
}
