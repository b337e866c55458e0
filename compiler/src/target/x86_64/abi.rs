//! Argument classification, after section 3.2.3 of the System V x86-64 psABI.

use super::regs::{MACHINE, RAX, RESULTS};
use crate::backend::abi::{CallLayout, Part, Passing, Place};
use crate::backend::{PReg, RegClass};
use crate::ir::{AbiType, Declarations, SignatureData};
use crate::target::passing;

/// The class of each eightbyte, `None` for one that is all padding.
type Eightbytes = [Option<RegClass>; 2];

pub(super) fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout {
    let mut layout =
        CallLayout { float_count: signature.named.map(|_| RAX), ..CallLayout::default() };
    if let Some(ty) = signature.result {
        layout.result = in_registers(declarations, ty, RESULTS, &mut [0, 0]).unwrap_or_else(|| {
            layout.used[RegClass::Integer as usize] = 1;
            layout.returned_reference = Some(RAX);
            Passing::Reference(Place::Reg(MACHINE.arguments[RegClass::Integer as usize][0]))
        });
    }
    for &ty in &signature.params {
        let passing = in_registers(declarations, ty, MACHINE.arguments, &mut layout.used);
        let passing = passing.unwrap_or_else(|| {
            let (size, align) = declarations.layout(ty);
            passing::on_stack(&mut layout, ty, size, align)
        });
        layout.params.push(passing);
    }
    layout
}

/// A value goes in registers whole or not at all.
fn in_registers(
    declarations: &Declarations,
    ty: AbiType,
    regs: [&[PReg]; 2],
    used: &mut [u32; 2],
) -> Option<Passing> {
    let size = declarations.layout(ty).0;
    let mut taken = *used;
    let mut parts = Vec::new();
    for (offset, class) in [0, 8].into_iter().zip(eightbytes(declarations, ty)?) {
        let Some(class) = class else { continue };
        let reg = *regs[class as usize].get(taken[class as usize] as usize)?;
        taken[class as usize] += 1;
        let size = match (class, size - offset) {
            (RegClass::Float, 4..8) => 4,
            (_, rest) => rest.min(8),
        };
        parts.push(Part { offset, size, place: Place::Reg(reg) });
    }
    *used = taken;
    Some(Passing::Parts(parts))
}

/// `None` for the class MEMORY.
fn eightbytes(declarations: &Declarations, ty: AbiType) -> Option<Eightbytes> {
    let AbiType::Aggregate(id) = ty else {
        return Some([Some(RegClass::of(ty.operand_type())), None]);
    };
    let aggregate = &declarations.aggregates[id];
    if aggregate.size > 16 {
        return None;
    }
    let mut classes = [None; 2];
    for field in &aggregate.fields {
        if field.bit_field_bytes.is_none() && field.offset % field.ty.size() != 0 {
            return None;
        }
        for byte in [field.offset, field.offset + field.size() - 1] {
            let class = &mut classes[byte as usize / 8];
            if *class != Some(RegClass::Integer) {
                *class = Some(RegClass::of(field.ty));
            }
        }
    }
    Some(classes)
}
