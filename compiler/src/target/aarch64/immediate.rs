//! Which constants fit in AArch64 instructions, and how.

use crate::ir::Type;

/// The width of the immediate of an addition, and the amount that it can be shifted by.
pub(super) const ADDEND_BITS: u32 = 12;
/// Two additions cover any magnitude below this.
pub(super) const TWO_STEP_LIMIT: u32 = 1 << (2 * ADDEND_BITS);

/// Whether one addition, subtraction or comparison can hold `magnitude`.
pub(super) fn is_addend(magnitude: u32) -> bool {
    magnitude < 1 << ADDEND_BITS
        || (magnitude < TWO_STEP_LIMIT && magnitude.trailing_zeros() >= ADDEND_BITS)
}

/// The `N:immr:imms` fields of a logical instruction, which describe one rotated run of ones in an
/// element of 2 to 64 bits that is repeated across the register.
pub(super) fn bitmask(ty: Type, value: i64) -> Option<u32> {
    let value = ty.unsigned(value);
    let value = if ty == Type::I32 { value << 32 | value } else { value };
    if value == 0 || value == u64::MAX {
        return None;
    }
    // Turn the value so that a run starts at the lowest bit. The highest bit is then zero.
    let start = (value & !value.rotate_left(1)).trailing_zeros();
    let turned = value.rotate_right(start);
    let ones = turned.trailing_ones();
    let element = ones + turned.leading_zeros();
    // A period that does not divide 64 would imply a shorter one, which a single run cannot have.
    if turned.rotate_right(element) != turned {
        return None;
    }
    let rotation = start.wrapping_neg() % element;
    let length = ((2 * element).wrapping_neg() | (ones - 1)) % 64;
    Some(u32::from(element == 64) << 12 | rotation << 6 | length)
}

/// The eight bits of an `fmov`: a sign, an exponent from -3 to 4, and four bits of fraction.
pub(super) fn small_float(value: f64) -> Option<u32> {
    const DROPPED_BITS: u32 = 48;
    let bits = value.to_bits();
    let top = (bits >> DROPPED_BITS) as u32;
    ((0.125..32.0).contains(&value.abs()) && bits.trailing_zeros() >= DROPPED_BITS)
        .then_some(top >> 15 << 7 | (top % (1 << 7)))
}
