//! RV64GC. Every instruction that has a compressed encoding gets it.

mod abi;
mod asm;
mod atomic;
mod branch;
mod compress;
mod emit;
mod encode;
mod float;
mod frame;
mod fused;
mod memory;
mod regs;
mod thread_local;

use super::{Isa, Machine};
use crate::backend::PReg;
use crate::backend::abi::CallLayout;
use crate::backend::asm::Dialect;
use crate::backend::assembler::{Assembler, ReferenceForm};
use crate::backend::frame::Frame;
use crate::backend::fused::Fused;
use crate::backend::mir::{CodeLabel, Fixed, MInst};
use crate::ir::{BinaryOp, Condition, Declarations, SignatureData, Simd, Type};

pub(super) struct Riscv64;

impl Isa for Riscv64 {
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

    fn accepts_immediate(op: BinaryOp, _: Type, value: i32) -> bool {
        matches!(op, BinaryOp::Add | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor)
            && encode::is_immediate(value.into())
    }

    fn accepts_compare_immediate(_: Condition, value: i32) -> bool {
        encode::is_immediate(value.into())
    }

    fn accepts_store_immediate(value: i32) -> bool {
        value == 0
    }

    fn accepts_index(_: Option<Type>, _: u8, _: bool) -> bool {
        false
    }

    fn fixed_registers(_: BinaryOp, _: bool) -> Fixed {
        Fixed::default()
    }

    fn has_vector(_: Simd) -> bool {
        false
    }

    fn has(form: &Fused<()>) -> bool {
        fused::has(form)
    }

    fn header_size(frame: &Frame) -> u32 {
        frame::header_size(frame)
    }

    fn frame_pointer_depth(frame: &Frame) -> u32 {
        frame::unnamed_size(frame)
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
        branch::size(form, distance)
    }

    fn write_reference(
        assembler: &mut Assembler,
        form: ReferenceForm,
        size: u32,
        distance: i64,
        label: CodeLabel,
    ) {
        branch::write(assembler, form, size, distance, label);
    }
}
