//! Arithmetic on bit-fields that are wider than `int`, which C leaves to the implementation.
//!
//! As in gcc, such a field has an integer type of its own width, and results are reduced to that.
//! The type is not in the table: a value has the next wider one there, and its expression, a
//! bit-field or an [`ExpressionKind::Reduce`], tells the width.

use super::Checker;
use crate::c::ast::{ExpressionId, ExpressionKind};
use crate::c::types::Type;

/// The type in which an operation is done.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub(super) ty: Type,
    /// If it has fewer bits than `ty`, how many.
    pub(super) width: Option<u8>,
}

impl From<Type> for Precision {
    fn from(ty: Type) -> Self {
        Self { ty, width: None }
    }
}

impl Checker<'_> {
    /// The type of an expression after the integer promotions.
    #[inline]
    pub(super) fn precision(&self, id: ExpressionId) -> Precision {
        let width =
            self.bit_field_width(id).filter(|&width| width > 32 && !width.is_power_of_two());
        Precision { ty: self.promoted_type(id), width }
    }

    /// The result of the usual arithmetic conversions, if both operands are arithmetic.
    #[inline]
    pub(super) fn common_precision(
        &self,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Option<Precision> {
        let (left, right, types) = (self.precision(left), self.precision(right), self.types());
        if left.width.or(right.width).is_some()
            && types.is_integer(left.ty)
            && types.is_integer(right.ty)
        {
            let rank = |it: Precision| {
                let bits = it.width.map(u64::from).or(types.size(it.ty).map(|size| 8 * size));
                (bits, !types.is_signed(it.ty))
            };
            return Some(if rank(right) > rank(left) { right } else { left });
        }
        (types.is_arithmetic(left.ty) && types.is_arithmetic(right.ty))
            .then(|| types.common_arithmetic(left.ty, right.ty).into())
    }

    /// Converts a value to `to`.
    #[inline]
    pub(super) fn reduce(&mut self, value: ExpressionId, to: Precision) -> ExpressionId {
        let converted = self.convert(value, to.ty);
        match to.width {
            Some(width) if self.bit_field_width(converted) != to.width => {
                self.add(ExpressionKind::Reduce(converted, width), to.ty, self.position(value))
            }
            _ => converted,
        }
    }
}
