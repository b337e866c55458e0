//! Prologues and epilogues. The header is pushed in steps of 16 bytes: the frame record of `x29` and
//! `x30` unless the function is a leaf, then the saved registers of each class in pairs.

use super::emit;
use super::encode::Reg;
use super::memory;
use super::regs::{FP, LR, SP, dwarf_number};
use crate::backend::assembler::Assembler;
use crate::backend::frame::Frame;
use crate::backend::{PReg, RegClass, RegSet};
use crate::output::Unwind;

pub(super) const PAIR_SIZE: u32 = 16;
const STACK: Reg = Reg::x(SP);

fn has_record(frame: &Frame) -> bool {
    frame.frame_pointer || frame.calls
}

/// The saved registers, from the top of the frame down.
fn pairs(frame: &Frame) -> impl DoubleEndedIterator<Item = (PReg, Option<PReg>)> {
    RegClass::ALL.into_iter().flat_map(|class| {
        let regs = frame.saved & RegSet::class(class);
        (0..regs.len().div_ceil(2) as usize).filter_map(move |pair| {
            let mut rest = regs.iter().skip(2 * pair);
            Some((rest.next()?, rest.next()))
        })
    })
}

pub(super) fn header_size(frame: &Frame) -> u32 {
    PAIR_SIZE * (u32::from(has_record(frame)) + pairs(frame).count() as u32)
}

/// Pushes or pops a pair whose first register is `depth` below the top.
fn transfer(
    assembler: &mut Assembler,
    frame: &Frame,
    (first, second): (PReg, Option<PReg>),
    depth: u32,
    pushes: bool,
) {
    let step = PAIR_SIZE as i32;
    memory::push_or_pop(assembler, first, second, STACK, if pushes { -step } else { step });
    if !frame.frame_pointer || first == FP {
        assembler
            .unwind(Unwind::Top(dwarf_number(SP), if pushes { depth } else { depth - PAIR_SIZE }));
    }
    for (reg, depth) in [Some(first), second].into_iter().flatten().zip([depth, depth - 8]) {
        let reg = dwarf_number(reg);
        assembler.unwind(if pushes { Unwind::Saved(reg, depth) } else { Unwind::Restored(reg) });
    }
}

/// Moves the stack pointer from one depth to another.
fn move_stack(assembler: &mut Assembler, frame: &Frame, from: u32, to: u32) {
    emit::add_constant(assembler, STACK, STACK, from as i32 - to as i32);
    if !frame.frame_pointer && from != to {
        assembler.unwind(Unwind::Top(dwarf_number(SP), to));
    }
}

pub(super) fn prologue(assembler: &mut Assembler, frame: &Frame) {
    let mut depth = 0;
    if has_record(frame) {
        depth = PAIR_SIZE;
        transfer(assembler, frame, (FP, Some(LR)), depth, true);
        emit::add_constant(assembler, Reg::x(FP), STACK, 0);
    }
    if frame.frame_pointer {
        assembler.unwind(Unwind::Top(dwarf_number(FP), depth));
    }
    for pair in pairs(frame) {
        depth += PAIR_SIZE;
        transfer(assembler, frame, pair, depth, true);
    }
    move_stack(assembler, frame, depth, frame.size);
}

pub(super) fn epilogue(assembler: &mut Assembler, frame: &Frame) {
    let mut depth = header_size(frame);
    match frame.frame_pointer {
        true => emit::add_constant(assembler, STACK, Reg::x(FP), PAIR_SIZE as i32 - depth as i32),
        false => move_stack(assembler, frame, frame.size, depth),
    }
    for pair in pairs(frame).rev().chain(has_record(frame).then_some((FP, Some(LR)))) {
        transfer(assembler, frame, pair, depth, false);
        depth -= PAIR_SIZE;
    }
}
