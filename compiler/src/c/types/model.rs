//! What C leaves to the target, as data. All targets are little-endian LP64.

use super::{FloatFormat, Integer, MAX_VECTOR_SIZE};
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

/// How a target's psABI passes a vector of at most 16 bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum VectorPassing {
    /// One of 8 or 16 bytes has the class SSE.
    SystemV,
    /// One of 8 or 16 bytes is a short vector. Only those of one size make a homogeneous aggregate.
    Aapcs,
    /// In integer registers, even in a structure with a float.
    Integers,
}

/// The properties of a target that show in the meaning of a C program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataModel {
    pub(crate) char_is_signed: bool,
    pub(crate) wide_char: Integer,
    pub(crate) long_double: FloatFormat,
    pub(crate) va_list: VaList,
    pub(crate) vector_passing: VectorPassing,
    /// A smaller vector is aligned to its size.
    pub(crate) largest_vector_alignment: u32,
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
                vector_passing: VectorPassing::SystemV,
                largest_vector_alignment: MAX_VECTOR_SIZE,
                unnamed_bit_fields_align: false,
                sync_needs_fence: false,
                frame_record: 0,
            },
            Target::Aarch64 => Self {
                char_is_signed: false,
                wide_char: Integer::UnsignedInt,
                long_double: FloatFormat::Binary128,
                va_list: VaList::Aapcs,
                vector_passing: VectorPassing::Aapcs,
                largest_vector_alignment: Self::LARGEST_ALIGNMENT,
                unnamed_bit_fields_align: true,
                sync_needs_fence: true,
                frame_record: 0,
            },
            Target::Riscv64 => Self {
                char_is_signed: false,
                wide_char: Integer::Int,
                long_double: FloatFormat::Binary128,
                va_list: VaList::Pointer,
                vector_passing: VectorPassing::Integers,
                largest_vector_alignment: MAX_VECTOR_SIZE,
                unnamed_bit_fields_align: false,
                sync_needs_fence: false,
                frame_record: -2,
            },
        }
    }
}
