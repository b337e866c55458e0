//! Prologues and epilogues. The header is pushed in steps of 16 bytes: the frame record of `x29` and
//! `x30` unless the function is a leaf, then the saved registers of each class in pairs.

use super::emit;
use super::encode::{Opcode, Reg, put};
use super::memory;
use super::regs::{FP, LR, SP};
use crate::backend::assembler::Assembler;
use crate::backend::frame::Frame;
use crate::backend::{PReg, RegClass, RegSet};

pub(super) const PAIR_SIZE: u32 = 16;
const STACK: Reg = Reg::x(SP);
const RET: Opcode = Opcode("ret", 0xd65f_03c0);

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

pub(super) fn prologue(assembler: &mut Assembler, frame: &Frame) {
    let step = -(PAIR_SIZE as i32);
    if has_record(frame) {
        memory::push_or_pop(assembler, FP, Some(LR), STACK, step);
        emit::add_constant(assembler, Reg::x(FP), STACK, 0);
    }
    for (first, second) in pairs(frame) {
        memory::push_or_pop(assembler, first, second, STACK, step);
    }
    emit::add_constant(assembler, STACK, STACK, header_size(frame) as i32 - frame.size as i32);
}

pub(super) fn epilogue(assembler: &mut Assembler, frame: &Frame) {
    let (header, step) = (header_size(frame) as i32, PAIR_SIZE as i32);
    match frame.frame_pointer {
        true => emit::add_constant(assembler, STACK, Reg::x(FP), step - header),
        false => emit::add_constant(assembler, STACK, STACK, frame.size as i32 - header),
    }
    for (first, second) in pairs(frame).rev() {
        memory::push_or_pop(assembler, first, second, STACK, step);
    }
    if has_record(frame) {
        memory::push_or_pop(assembler, FP, Some(LR), STACK, step);
    }
    put!(assembler, RET.1, "{}", RET.0);
}
