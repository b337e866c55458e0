//! Argument classification, after the integer and hardware floating-point calling conventions of the
//! RISC-V psABI.

use super::regs::MACHINE;
use crate::backend::RegClass;
use crate::backend::abi::{CallLayout, Part, Passing};
use crate::ir::{AbiType, Declarations, Field, SignatureData, Type};
use crate::target::passing::{self, WORD};

pub(super) fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout {
    let mut layout = CallLayout::default();
    if let Some(ty) = signature.result {
        layout.result = pass(declarations, ty, true, &mut CallLayout::default());
        if matches!(layout.result, Passing::Reference(_)) {
            layout.used[RegClass::Integer as usize] = 1;
        }
    }
    for (index, &ty) in (0..).zip(&signature.params) {
        let named = signature.named.is_none_or(|named| index < named);
        let passing = pass(declarations, ty, named, &mut layout);
        layout.params.push(passing);
    }
    layout
}

fn pass(declarations: &Declarations, ty: AbiType, named: bool, layout: &mut CallLayout) -> Passing {
    if named && let Some(passing) = with_floats(declarations, ty, layout) {
        return passing;
    }
    let (size, align) = declarations.layout(ty);
    if size > 2 * WORD {
        return Passing::Reference(passing::next_place(&MACHINE, layout, RegClass::Integer));
    }
    let used = &mut layout.used[RegClass::Integer as usize];
    if !named && size > 0 && align > WORD {
        *used = used.next_multiple_of(2);
    }
    if size > 0 && passing::registers_left(&MACHINE, layout, RegClass::Integer) == 0 {
        return passing::on_stack(layout, ty, size, align.min(2 * WORD));
    }
    // With one register left, the second half goes on the stack.
    passing::in_pieces(&MACHINE, layout, RegClass::Integer, size, WORD)
}

/// A float, or a struct of a float and at most one other number, has a register for each field if
/// enough are left. Neither a pointer nor anything wider than a register counts as a number.
fn with_floats(
    declarations: &Declarations,
    ty: AbiType,
    layout: &mut CallLayout,
) -> Option<Passing> {
    let fields = match ty {
        AbiType::Aggregate(id) if declarations.aggregates[id].has_union => return None,
        AbiType::Aggregate(id) => &declarations.aggregates[id].fields[..],
        _ => &[Field::scalar(0, ty.operand_type())],
    };
    let count =
        |class| fields.iter().filter(|field| RegClass::of(field.ty) == class).count() as u32;
    let fits = |class| count(class) <= passing::registers_left(&MACHINE, layout, class);
    let eligible = fields.len() <= 2
        && count(RegClass::Float) > 0
        && fields.iter().all(|field| field.ty != Type::Ptr && !field.ty.is_wide())
        && RegClass::ALL.into_iter().all(fits);
    let parts = fields.iter().map(|field| Part {
        offset: field.offset,
        size: field.size().min(WORD),
        place: passing::next_place(&MACHINE, layout, RegClass::of(field.ty)),
    });
    eligible.then(|| Passing::Parts(parts.collect()))
}
