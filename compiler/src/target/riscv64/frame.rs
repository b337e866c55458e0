//! Prologues and epilogues. The header is room for the argument registers of a variadic function,
//! then `ra` unless the function is a leaf, `s0` if it is the frame pointer, and the saved registers.
//! The frame pointer points just above `ra`.

use super::regs::{FP, MACHINE, RA, SP, dwarf_number};
use super::{emit, memory};
use crate::backend::assembler::Assembler;
use crate::backend::frame::{Frame, STACK_ALIGN};
use crate::backend::mir::{Address, Base, Extend, Source};
use crate::backend::{PReg, RegClass};
use crate::output::Unwind;
use crate::target::passing::WORD;

/// Up to this size, compressed instructions can open a whole frame and reach its header.
const MAX_SINGLE_STEP: u32 = 496;

/// The size of the room for unnamed arguments.
pub(super) fn unnamed_size(frame: &Frame) -> u32 {
    u32::from(frame.variadic) * WORD * MACHINE.arguments[RegClass::Integer as usize].len() as u32
}

/// The registers in the header, from the top down.
fn kept(frame: &Frame) -> impl Iterator<Item = PReg> {
    let return_address = (frame.calls || frame.frame_pointer).then_some(RA);
    return_address.into_iter().chain(frame.frame_pointer.then_some(FP)).chain(frame.saved.iter())
}

pub(super) fn header_size(frame: &Frame) -> u32 {
    (unnamed_size(frame) + WORD * kept(frame).count() as u32).next_multiple_of(STACK_ALIGN)
}

/// How far below the top the stack pointer is while the header is written and read.
fn first_step(frame: &Frame) -> i32 {
    let whole = !frame.frame_pointer && frame.size <= MAX_SINGLE_STEP;
    (if whole { frame.size } else { header_size(frame) }) as i32
}

fn cells(frame: &Frame) -> impl Iterator<Item = (PReg, Address<PReg>)> {
    let top = first_step(frame) - unnamed_size(frame) as i32;
    kept(frame).zip((1..).map(move |cell| Address::new(Base::Reg(SP), top - cell * WORD as i32)))
}

/// Moves the stack pointer from one depth to another, and has the top found from it.
fn move_stack(assembler: &mut Assembler, from: i32, to: i32) {
    if from != to {
        emit::add_constant(assembler, SP, SP, from - to);
        assembler.unwind(Unwind::Top(dwarf_number(SP), to as u32));
    }
}

pub(super) fn prologue(assembler: &mut Assembler, frame: &Frame) {
    let step = first_step(frame);
    move_stack(assembler, 0, step);
    for (reg, address) in cells(frame) {
        memory::store(assembler, reg.class().whole(), Source::Reg(reg), address);
        assembler.unwind(Unwind::Saved(dwarf_number(reg), (step - address.offset) as u32));
    }
    if !frame.frame_pointer {
        return move_stack(assembler, step, frame.size as i32);
    }
    emit::add_constant(assembler, FP, SP, step - unnamed_size(frame) as i32);
    assembler.unwind(Unwind::Top(dwarf_number(FP), unnamed_size(frame)));
    emit::add_constant(assembler, SP, SP, step - frame.size as i32);
}

pub(super) fn epilogue(assembler: &mut Assembler, frame: &Frame) {
    let step = first_step(frame);
    if frame.frame_pointer {
        emit::add_constant(assembler, SP, FP, unnamed_size(frame) as i32 - step);
        assembler.unwind(Unwind::Top(dwarf_number(SP), step as u32));
    } else {
        move_stack(assembler, frame.size as i32, step);
    }
    for (reg, address) in cells(frame) {
        memory::load(assembler, reg.class().whole(), Extend::Any, reg, address);
        assembler.unwind(Unwind::Restored(dwarf_number(reg)));
    }
    move_stack(assembler, step, 0);
}
