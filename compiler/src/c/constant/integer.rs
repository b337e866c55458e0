//! Integer arithmetic in any C type, wrapping where C leaves the result undefined.

use crate::c::ast::{Arithmetic, Intrinsic};
use crate::c::types::{DataModel, Integer};

/// The result of an operation on values of type `ty`, and whether C defines it. There is none for
/// a division by zero or a negative shift count.
pub(super) fn arithmetic(
    operator: Arithmetic,
    left: i128,
    right: i128,
    ty: Integer,
    model: &DataModel,
) -> Option<(i128, bool)> {
    let is_signed = ty.is_signed(model);
    let (exact, overflowed) = match operator {
        Arithmetic::Add => left.overflowing_add(right),
        Arithmetic::Subtract => left.overflowing_sub(right),
        Arithmetic::Multiply => left.overflowing_mul(right),
        Arithmetic::Divide | Arithmetic::Remainder if right == 0 => return None,
        Arithmetic::Divide if is_signed => left.overflowing_div(right),
        Arithmetic::Divide => ((left as u128 / right as u128) as i128, false),
        Arithmetic::Remainder if is_signed => {
            let (_, defined) = arithmetic(Arithmetic::Divide, left, right, ty, model)?;
            (left.wrapping_rem(right), !defined)
        }
        Arithmetic::Remainder => ((left as u128 % right as u128) as i128, false),
        Arithmetic::And => (left & right, false),
        Arithmetic::Or => (left | right, false),
        Arithmetic::Xor => (left ^ right, false),
        Arithmetic::ShiftLeft | Arithmetic::ShiftRight if right < 0 => return None,
        Arithmetic::ShiftLeft | Arithmetic::ShiftRight if right >= ty.width().into() => {
            let keeps_sign = operator == Arithmetic::ShiftRight && is_signed && left < 0;
            return Some((-i128::from(keeps_sign), false));
        }
        Arithmetic::ShiftLeft => (left << right, left < 0 || left << right >> right != left),
        Arithmetic::ShiftRight if is_signed => (left >> right, false),
        Arithmetic::ShiftRight => ((left as u128 >> right) as i128, false),
    };
    let wrapped = ty.wrap(exact, model);
    Some((wrapped, !is_signed || (!overflowed && wrapped == exact)))
}

/// A bit-counting intrinsic on an unsigned value of `width` bits.
pub(super) fn bits(intrinsic: Intrinsic, value: u64, width: u32) -> Option<u64> {
    let unused = 64 - width;
    Some(match intrinsic {
        Intrinsic::CountLeadingZeros => (value.leading_zeros() - unused).into(),
        Intrinsic::CountTrailingZeros => value.trailing_zeros().min(width).into(),
        Intrinsic::CountOnes => value.count_ones().into(),
        Intrinsic::SwapBytes => value.swap_bytes() >> unused,
        _ => return None,
    })
}
