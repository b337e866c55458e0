//! The steps that the ABI classifiers have in common.

use super::Machine;
use crate::backend::RegClass;
use crate::backend::abi::{CallLayout, Part, Passing, Place};
use crate::ir::AbiType;

/// The size of an integer register and of a cell on the stack.
pub(super) const WORD: u32 = 8;

/// How many argument registers of a class are still free.
pub(super) fn registers_left(machine: &Machine, layout: &CallLayout, class: RegClass) -> u32 {
    machine.arguments[class as usize].len() as u32 - layout.used[class as usize]
}

/// Takes the next argument register of a class, or a cell on the stack when there is none.
pub(super) fn next_place(machine: &Machine, layout: &mut CallLayout, class: RegClass) -> Place {
    let used = &mut layout.used[class as usize];
    let Some(&reg) = machine.arguments[class as usize].get(*used as usize) else {
        return Place::Stack(layout.take_stack(WORD, WORD));
    };
    *used += 1;
    Place::Reg(reg)
}

/// Cuts `size` bytes into pieces of `piece` bytes, and gives each the next place of its class.
pub(super) fn in_pieces(
    machine: &Machine,
    layout: &mut CallLayout,
    class: RegClass,
    size: u32,
    piece: u32,
) -> Passing {
    let parts = (0..size).step_by(piece as usize).map(|offset| Part {
        offset,
        size: piece.min(size - offset),
        place: next_place(machine, layout, class),
    });
    Passing::Parts(parts.collect())
}

/// Puts a whole value on the stack.
pub(super) fn on_stack(layout: &mut CallLayout, ty: AbiType, size: u32, align: u32) -> Passing {
    let offset = layout.take_stack(size, align);
    match ty {
        AbiType::Aggregate(_) => Passing::Stack(offset),
        _ => Passing::Parts(vec![Part { offset: 0, size, place: Place::Stack(offset) }]),
    }
}
