//! What C leaves to the target, as data. All targets are little-endian LP64.

use super::{FloatFormat, Integer};
use crate::Target;

/// The definition of `va_list` in a target's psABI.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum VaList {
    /// An array of one structure with two offsets and two pointers.
    SystemV,
    /// A structure with three pointers and two offsets.
    Aapcs,
    /// `void *`
    Pointer,
}

/// The properties of a target that show in the meaning of a C program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataModel {
    pub(crate) char_is_signed: bool,
    pub(crate) wide_char: Integer,
    pub(crate) long_double: FloatFormat,
    pub(crate) va_list: VaList,
    /// Whether the type of an unnamed bit-field counts towards the alignment of its structure.
    pub(crate) unnamed_bit_fields_align: bool,
    /// Whether a sequentially consistent update is less than the full barrier that `__sync` promises.
    pub(crate) sync_needs_fence: bool,
    /// How many words from the frame pointer the caller's is kept. The return address follows it.
    pub(crate) frame_record: i8,
}

impl DataModel {
    /// What `__attribute__((aligned))` without an argument asks for.
    pub(crate) const LARGEST_ALIGNMENT: u32 = 16;

    pub(crate) fn of(target: Target) -> Self {
        match target {
            Target::X86_64 => Self {
                char_is_signed: true,
                wide_char: Integer::Int,
                long_double: FloatFormat::X87,
                va_list: VaList::SystemV,
                unnamed_bit_fields_align: false,
                sync_needs_fence: false,
                frame_record: 0,
            },
            Target::Aarch64 => Self {
                char_is_signed: false,
                wide_char: Integer::UnsignedInt,
                long_double: FloatFormat::Binary128,
                va_list: VaList::Aapcs,
                unnamed_bit_fields_align: true,
                sync_needs_fence: true,
                frame_record: 0,
            },
            Target::Riscv64 => Self {
                char_is_signed: false,
                wide_char: Integer::Int,
                long_double: FloatFormat::Binary128,
                va_list: VaList::Pointer,
                unnamed_bit_fields_align: false,
                sync_needs_fence: false,
                frame_record: -2,
            },
        }
    }
}
