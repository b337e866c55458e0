//! Sizes and alignments.

use super::{Entry, Length, POINTER_SIZE, Type, TypeKind, Types};

impl Types {
    /// Whether `ty` is an object type whose size is known, if only at run time.
    pub(crate) fn is_complete(&self, ty: Type) -> bool {
        self.size(ty).is_some() || self.variable_size(ty).is_some()
    }

    /// The size in bytes of a complete object type that is not a variable length array.
    pub(crate) fn size(&self, mut ty: Type) -> Option<u64> {
        let mut count = 1u64;
        let element_size = loop {
            break match self.kind(ty) {
                TypeKind::Array(element, Length::Known(length)) => {
                    // Only arrays of empty structures can wrap, and their size is 0 regardless.
                    count = count.wrapping_mul(length);
                    ty = element;
                    continue;
                }
                TypeKind::Void | TypeKind::Function(_) | TypeKind::Array(..) => return None,
                TypeKind::Integer(integer) => integer.size(),
                TypeKind::Enum(_) => self.as_integer(ty)?.size(),
                TypeKind::Float(float) => float.format(&self.model).size(),
                TypeKind::Complex(part) => 2 * self.size(part)?,
                TypeKind::Vector(vector) => u64::from(vector.lanes) * self.lane_size(vector),
                TypeKind::Pointer(_) => POINTER_SIZE,
                TypeKind::Record(id) => self.record(id).size?,
            };
        };
        Some(count * element_size)
    }

    /// The size by which pointer arithmetic and `sizeof` count: in GNU C, 1 for `void` and functions.
    pub(crate) fn stride(&self, ty: Type) -> Option<u64> {
        self.size(ty).or((self.is_void(ty) || self.is_function(ty)).then_some(1))
    }

    /// The alignment in bytes; 1 for a type that has none.
    pub(crate) fn alignment(&self, mut ty: Type) -> u32 {
        loop {
            match self.entries[ty.index()] {
                Entry { alignment: 0, kind: TypeKind::Array(element, _), .. } => {
                    ty = element.qualified(ty.qualifiers());
                }
                Entry { alignment: 0, .. } => return self.natural_alignment(ty),
                Entry { alignment, .. } => return alignment,
            }
        }
    }

    /// The alignment of a type other than an array, whatever a `typedef` has said.
    pub(crate) fn natural_alignment(&self, ty: Type) -> u32 {
        let size = self.size(ty).unwrap_or(1);
        match self.kind(ty) {
            // One instruction can then reach all of it.
            _ if ty.is_atomic() && matches!(size, 2 | 4 | 8 | 16) => size as u32,
            TypeKind::Record(id) => self.record(id).alignment,
            TypeKind::Complex(_) => size as u32 / 2,
            TypeKind::Vector(_) => (size as u32).min(self.model.largest_vector_alignment),
            _ => size as u32,
        }
    }
}
