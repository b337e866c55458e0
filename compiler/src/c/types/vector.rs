//! GNU's vector types.

use super::{Integer, Type, TypeKind, Types};

/// No vector has more bytes. On some targets it is aligned to its size.
pub(crate) const MAX_VECTOR_SIZE: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Vector {
    /// A basic integer or real floating type, so that equal vectors compare equal.
    pub(crate) lane: Type,
    /// A power of two.
    pub(crate) lanes: u32,
}

impl Types {
    /// The basic type that stands for `ty` in a vector or a complex number, if it can be in one.
    pub(crate) fn as_lane(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Float(float) => Some(Type::float(float)),
            _ => self.as_integer(ty).filter(|&it| it != Integer::Bool).map(Type::integer),
        }
    }

    pub(crate) fn vector_of(&mut self, vector: Vector) -> Type {
        self.add(TypeKind::Vector(vector), 0, false)
    }

    #[inline]
    pub(crate) fn as_vector(&self, ty: Type) -> Option<Vector> {
        match self.kind(ty) {
            TypeKind::Vector(vector) => Some(vector),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_vector(&self, ty: Type) -> bool {
        self.as_vector(ty).is_some()
    }

    pub(crate) fn lane_size(&self, vector: Vector) -> u64 {
        self.size(vector.lane).unwrap_or(1)
    }
}
