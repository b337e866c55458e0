//! The one fused form that pays here: an extension and a shift left are two shifts rather than three.

use super::encode::{self, SLLI, SRAI, SRLI};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::fused::{Field, Fused};

pub(super) fn has(form: &Fused<()>) -> bool {
    matches!(form, Fused::BitField { field: Field { to: 1.., .. }, .. })
}

pub(super) fn emit(assembler: &mut Assembler, form: Fused<PReg>) {
    let Fused::BitField { dst, src, field: Field { signed, width, to, .. }, .. } = form else {
        unreachable!("RV64 does not have {form:?}");
    };
    let spare = 64 - i32::from(width);
    encode::immediate(assembler, SLLI, dst, src, spare);
    encode::immediate(assembler, if signed { SRAI } else { SRLI }, dst, dst, spare - i32::from(to));
}
