//! x86-64 with SSE2 and nothing newer.

mod abi;
mod asm;
mod atomic;
mod emit;
mod encode;
mod float;
mod frame;
mod fused;
mod processor;
mod regs;
mod thread_local;
mod vector;
mod x87;

use super::{Isa, Machine};
use crate::backend::abi::CallLayout;
use crate::backend::asm::Dialect;
use crate::backend::assembler::{Assembler, ReferenceForm};
use crate::backend::frame::Frame;
use crate::backend::fused::Fused;
use crate::backend::mir::{CodeLabel, Fixed, MInst};
use crate::backend::{PReg, RegSet};
use crate::ir::{BinaryOp, Condition, Declarations, SignatureData, Simd, Type};
use encode::Reference;
use regs::{RAX, RCX, RDX};

pub(super) struct X86_64;

/// Whether the instruction works on `rdx` and `rax` as one number.
fn is_double_width(op: BinaryOp) -> bool {
    op.may_trap() || matches!(op, BinaryOp::SMulHigh | BinaryOp::UMulHigh)
}

impl Isa for X86_64 {
    fn machine() -> &'static Machine {
        &regs::MACHINE
    }

    fn asm_dialect() -> &'static Dialect {
        &asm::DIALECT
    }

    fn dwarf_number(reg: PReg) -> u16 {
        regs::dwarf_number(reg)
    }

    fn classify(declarations: &Declarations, signature: &SignatureData) -> CallLayout {
        abi::classify(declarations, signature)
    }

    fn accepts_immediate(op: BinaryOp, _: Type, _: i32) -> bool {
        !is_double_width(op)
    }

    fn accepts_compare_immediate(_: Condition, _: i32) -> bool {
        true
    }

    fn accepts_store_immediate(_: i32) -> bool {
        true
    }

    fn accepts_index(_: Option<Type>, shift: u8, _: bool) -> bool {
        shift <= 3
    }

    #[inline]
    fn fixed_registers(op: BinaryOp, rhs_in_register: bool) -> Fixed {
        if is_double_width(op) {
            let dst = if matches!(op, BinaryOp::SDiv | BinaryOp::UDiv) { RAX } else { RDX };
            Fixed {
                lhs: Some(RAX),
                rhs: None,
                dst: Some(dst),
                clobbers: const { RegSet::of(&[RAX, RDX]) },
            }
        } else if op.takes_count() && rhs_in_register {
            Fixed { rhs: Some(RCX), clobbers: const { RegSet::of(&[RCX]) }, ..Fixed::default() }
        } else {
            Fixed::default()
        }
    }

    fn has_vector(simd: Simd) -> bool {
        vector::has(simd)
    }

    fn has(form: &Fused<()>) -> bool {
        fused::has(form)
    }

    fn header_size(frame: &Frame) -> u32 {
        frame::header_size(frame)
    }

    fn frame_pointer_depth(_: &Frame) -> u32 {
        frame::FRAME_POINTER_DEPTH
    }

    fn prologue(assembler: &mut Assembler, frame: &Frame) {
        frame::prologue(assembler, frame);
    }

    fn epilogue(assembler: &mut Assembler, frame: &Frame) {
        frame::epilogue(assembler, frame);
    }

    fn emit(assembler: &mut Assembler, inst: &MInst<PReg>) {
        emit::emit(assembler, inst);
    }

    fn reference_size(form: ReferenceForm, distance: i64) -> u32 {
        Reference::from(form).size(distance)
    }

    fn write_reference(
        assembler: &mut Assembler,
        form: ReferenceForm,
        size: u32,
        distance: i64,
        label: CodeLabel,
    ) {
        Reference::from(form).write(assembler, size, distance, label);
    }
}
