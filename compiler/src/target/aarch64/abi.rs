//! Argument classification, after the stages B and C of AAPCS64's parameter passing rules. Named and
//! unnamed arguments travel alike.

use super::regs::{MACHINE, RESULT_ADDRESS};
use crate::backend::RegClass;
use crate::backend::abi::{CallLayout, Passing, Place};
use crate::ir::{AbiType, Declarations, SignatureData, Type};
use crate::target::passing::{self, WORD};

const MAX_HOMOGENEOUS_MEMBERS: u32 = 4;

pub(super) fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout {
    let mut layout = CallLayout::default();
    if let Some(ty) = signature.result {
        layout.result = match pass(declarations, ty, &mut CallLayout::default()) {
            Passing::Reference(_) => Passing::Reference(Place::Reg(RESULT_ADDRESS)),
            as_first_argument => as_first_argument,
        };
    }
    for &ty in &signature.params {
        let passing = pass(declarations, ty, &mut layout);
        layout.params.push(passing);
    }
    layout
}

fn pass(declarations: &Declarations, ty: AbiType, layout: &mut CallLayout) -> Passing {
    let (size, align) = (declarations.layout(ty).0, declarations.natural_align(ty));
    let (class, piece) = match float_member(declarations, ty) {
        Some(member) => (RegClass::Float, member.size()),
        None if size > 2 * WORD => {
            return Passing::Reference(passing::next_place(&MACHINE, layout, RegClass::Integer));
        }
        None => (RegClass::Integer, WORD),
    };
    let used = &mut layout.used[class as usize];
    if class == RegClass::Integer && size > WORD && align > WORD {
        *used = used.next_multiple_of(2);
    }
    let left = passing::registers_left(&MACHINE, layout, class);
    if size.div_ceil(piece) <= left {
        return passing::in_pieces(&MACHINE, layout, class, size, piece);
    }
    // No later argument may have the registers that were too few for this one.
    layout.used[class as usize] += left;
    passing::on_stack(layout, ty, size, align.min(2 * WORD))
}

/// The type of a float, or of the members of a homogeneous floating-point aggregate.
fn float_member(declarations: &Declarations, ty: AbiType) -> Option<Type> {
    let AbiType::Aggregate(id) = ty else {
        return Some(ty.operand_type()).filter(|ty| ty.is_float());
    };
    let (size, fields) = (declarations.aggregates[id].size, &declarations.aggregates[id].fields);
    let member = fields.first()?.ty;
    let starts_field = |offset| fields.iter().any(|field| field.offset == offset);
    let homogeneous = member.is_float()
        && size <= MAX_HOMOGENEOUS_MEMBERS * member.size()
        && fields.iter().all(|field| field.ty == member)
        && (0..size).step_by(member.size() as usize).all(starts_field);
    homogeneous.then_some(member)
}
