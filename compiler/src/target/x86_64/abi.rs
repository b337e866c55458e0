//! Argument classification, after section 3.2.3 of the System V x86-64 psABI.

use super::regs::{MACHINE, RAX, RESULTS};
use crate::backend::abi::{CallLayout, Part, Passing, Place};
use crate::backend::{PReg, RegClass};
use crate::ir::{AbiType, Declarations, SignatureData, Type};
use crate::target::passing;

/// The classes of an eightbyte, without MEMORY.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Padding,
    Integer,
    Sse,
    SseUp,
    X87,
    X87Up,
}

impl Class {
    /// The classes of the first and the last byte of a scalar.
    fn of(ty: Type) -> [Class; 2] {
        match ty {
            Type::F80 => [Class::X87, Class::X87Up],
            Type::F128 => [Class::Sse, Class::SseUp],
            _ if ty.is_float() => [Class::Sse; 2],
            _ => [Class::Integer; 2],
        }
    }

    /// `None` for MEMORY.
    fn merge(self, other: Class) -> Option<Class> {
        use Class::*;
        match (self, other) {
            _ if self == other || self == Padding => Some(other),
            (Integer, _) | (_, Integer) => Some(Integer),
            (X87 | X87Up, _) | (_, X87 | X87Up) => None,
            _ => Some(Sse),
        }
    }
}

pub(super) fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout {
    let mut layout =
        CallLayout { float_count: signature.named.map(|_| RAX), ..CallLayout::default() };
    if let Some(ty) = signature.result {
        let on_x87 = x87_result(declarations, ty).map(Passing::X87);
        let direct = on_x87.or_else(|| in_registers(declarations, ty, RESULTS, &mut [0, 0]));
        layout.result = direct.unwrap_or_else(|| {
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

/// How many registers of the x87 hold a result: two for the class COMPLEX_X87.
fn x87_result(declarations: &Declarations, ty: AbiType) -> Option<u32> {
    let AbiType::Aggregate(id) = ty else { return None };
    let aggregate = &declarations.aggregates[id];
    if aggregate.is_complex && aggregate.size == 32 && aggregate.fields.first()?.ty == Type::F80 {
        return Some(2);
    }
    (eightbytes(declarations, ty)? == [Class::X87, Class::X87Up]).then_some(1)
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
    let classes = eightbytes(declarations, ty)?;
    let fills_register = classes == [Class::Sse, Class::SseUp];
    for (offset, class) in [0, 8].into_iter().zip(classes) {
        let class = match class {
            Class::Padding => continue,
            Class::SseUp if fills_register => continue,
            Class::Sse | Class::SseUp => RegClass::Float,
            Class::Integer => RegClass::Integer,
            Class::X87 | Class::X87Up => return None,
        };
        let reg = *regs[class as usize].get(taken[class as usize] as usize)?;
        taken[class as usize] += 1;
        let size = match (class, size - offset) {
            _ if fills_register => size,
            (RegClass::Float, 4..8) => 4,
            (_, rest) => rest.min(8),
        };
        parts.push(Part { offset, size, place: Place::Reg(reg) });
    }
    *used = taken;
    Some(Passing::Parts(parts))
}

/// `None` for the class MEMORY.
fn eightbytes(declarations: &Declarations, ty: AbiType) -> Option<[Class; 2]> {
    let AbiType::Aggregate(id) = ty else {
        return Some([Class::of(ty.operand_type())[0], Class::Padding]);
    };
    let aggregate = &declarations.aggregates[id];
    if aggregate.size > 16 {
        return None;
    }
    let mut classes = [Class::Padding; 2];
    for field in &aggregate.fields {
        if field.bit_field_bytes.is_none() && field.offset % field.ty.size() != 0 {
            return None;
        }
        let ends = [field.offset, field.offset + field.size() - 1];
        for (byte, class) in ends.into_iter().zip(Class::of(field.ty)) {
            classes[byte as usize / 8] = classes[byte as usize / 8].merge(class)?;
        }
    }
    Some(classes)
}
