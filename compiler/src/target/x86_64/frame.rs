//! Prologues and epilogues. The header is the return address, then `rbp` if it is the frame pointer,
//! then the saved registers.

use super::emit::{self, ADD, SUB};
use super::encode::{self, Opcode};
use super::regs::{RBP, RSP, dwarf_number};
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::frame::Frame;
use crate::backend::mir::{Address, Base, Source};
use crate::ir::Type;
use crate::output::Unwind;

pub(super) const FRAME_POINTER_DEPTH: u32 = 16;
const PUSH: Opcode = Opcode("push", &[0x50]);
const POP: Opcode = Opcode("pop", &[0x58]);

pub(super) fn header_size(frame: &Frame) -> u32 {
    8 * (1 + u32::from(frame.frame_pointer) + frame.saved.len())
}

/// Without a frame pointer, the top is found from the stack pointer, which is now `depth` below it.
fn moved(assembler: &mut Assembler, frame: &Frame, depth: u32) {
    if !frame.frame_pointer {
        assembler.unwind(Unwind::Top(dwarf_number(RSP), depth));
    }
}

/// Each saved register with its depth, from the top down.
fn cells(frame: &Frame) -> impl DoubleEndedIterator<Item = (PReg, u32)> {
    let below = |reg| frame.saved.iter().filter(|&other| other > reg).count() as u32;
    frame.saved.iter().map(move |reg| (reg, header_size(frame) - 8 * below(reg)))
}

pub(super) fn prologue(assembler: &mut Assembler, frame: &Frame) {
    if frame.frame_pointer {
        encode::in_opcode(assembler, PUSH, Type::Ptr, RBP, None);
        assembler.unwind(Unwind::Top(dwarf_number(RSP), FRAME_POINTER_DEPTH));
        assembler.unwind(Unwind::Saved(dwarf_number(RBP), FRAME_POINTER_DEPTH));
        emit::copy(assembler, Type::I64, RBP, RSP);
        assembler.unwind(Unwind::Top(dwarf_number(RBP), FRAME_POINTER_DEPTH));
    }
    for (reg, depth) in cells(frame) {
        encode::in_opcode(assembler, PUSH, Type::Ptr, reg, None);
        moved(assembler, frame, depth);
        assembler.unwind(Unwind::Saved(dwarf_number(reg), depth));
    }
    if let rest @ 1.. = frame.size - header_size(frame) {
        SUB.apply(assembler, Type::I64, RSP, Source::Imm(rest as i32));
        moved(assembler, frame, frame.size);
    }
}

/// The red zone keeps the cells of the registers that it has restored, so nothing is said of those.
pub(super) fn epilogue(assembler: &mut Assembler, frame: &Frame) {
    if !frame.frame_pointer {
        if let rest @ 1.. = frame.size - header_size(frame) {
            ADD.apply(assembler, Type::I64, RSP, Source::Imm(rest as i32));
            moved(assembler, frame, header_size(frame));
        }
    } else if !frame.saved.is_empty() {
        let last_saved = Address::new(Base::Reg(RBP), -8 * frame.saved.len() as i32);
        emit::lea(assembler, Type::I64, RSP, last_saved);
    }
    for (reg, depth) in cells(frame).rev() {
        encode::in_opcode(assembler, POP, Type::Ptr, reg, None);
        moved(assembler, frame, depth - 8);
    }
    if frame.frame_pointer {
        encode::plain(assembler, Opcode("leave", &[0xc9]));
        assembler.unwind(Unwind::Top(dwarf_number(RSP), 8));
    }
}
