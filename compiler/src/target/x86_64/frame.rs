//! Prologues and epilogues. The header is the return address, then `rbp` if it is the frame pointer,
//! then the saved registers.

use super::emit::{self, ADD, SUB};
use super::encode::{self, Opcode};
use super::regs::{RBP, RSP};
use crate::backend::assembler::Assembler;
use crate::backend::frame::Frame;
use crate::backend::mir::{Address, Base, Source};
use crate::ir::Type;

pub(super) const FRAME_POINTER_DEPTH: u32 = 16;
const PUSH: Opcode = Opcode("push", &[0x50]);
const POP: Opcode = Opcode("pop", &[0x58]);

pub(super) fn header_size(frame: &Frame) -> u32 {
    8 * (1 + u32::from(frame.frame_pointer) + frame.saved.len())
}

pub(super) fn prologue(assembler: &mut Assembler, frame: &Frame) {
    if frame.frame_pointer {
        encode::in_opcode(assembler, PUSH, Type::Ptr, RBP, None);
        emit::copy(assembler, Type::I64, RBP, RSP);
    }
    for reg in frame.saved.iter() {
        encode::in_opcode(assembler, PUSH, Type::Ptr, reg, None);
    }
    if let rest @ 1.. = frame.size - header_size(frame) {
        SUB.apply(assembler, Type::I64, RSP, Source::Imm(rest as i32));
    }
}

pub(super) fn epilogue(assembler: &mut Assembler, frame: &Frame) {
    if !frame.frame_pointer {
        if let rest @ 1.. = frame.size - header_size(frame) {
            ADD.apply(assembler, Type::I64, RSP, Source::Imm(rest as i32));
        }
    } else if !frame.saved.is_empty() {
        let last_saved = Address::new(Base::Reg(RBP), -8 * frame.saved.len() as i32);
        emit::lea(assembler, Type::I64, RSP, last_saved);
    }
    for reg in frame.saved.iter().rev() {
        encode::in_opcode(assembler, POP, Type::Ptr, reg, None);
    }
    if frame.frame_pointer {
        encode::plain(assembler, Opcode("leave", &[0xc9]));
    }
    encode::plain(assembler, Opcode("ret", &[0xc3]));
}
