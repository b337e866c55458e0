//! Armv8.0-A.

mod abi;
mod asm;
mod atomic;
mod branch;
mod emit;
mod encode;
mod float;
mod frame;
mod fused;
mod immediate;
mod memory;
mod regs;
mod thread_local;
mod vector;

use super::{Isa, Machine};
use crate::backend::PReg;
use crate::backend::abi::CallLayout;
use crate::backend::asm::Dialect;
use crate::backend::assembler::{Assembler, ReferenceForm};
use crate::backend::frame::Frame;
use crate::backend::fused::Fused;
use crate::backend::mir::{CodeLabel, Fixed, MInst};
use crate::ir::{BinaryOp, Condition, Declarations, SignatureData, Simd, Type};

pub(super) struct Aarch64;

impl Isa for Aarch64 {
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

    fn accepts_immediate(op: BinaryOp, ty: Type, value: i32) -> bool {
        match op {
            BinaryOp::Add => value.unsigned_abs() < immediate::TWO_STEP_LIMIT,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                immediate::bitmask(ty, value.into()).is_some()
            }
            _ => false,
        }
    }

    fn accepts_compare_immediate(_: Condition, value: i32) -> bool {
        immediate::is_addend(value.unsigned_abs())
    }

    fn accepts_store_immediate(value: i32) -> bool {
        value == 0
    }

    fn accepts_index(access: Option<Type>, shift: u8, with_offset: bool) -> bool {
        !with_offset && access.is_none_or(|ty| shift == 0 || u32::from(shift) == ty.size().ilog2())
    }

    fn fixed_registers(_: BinaryOp, _: bool) -> Fixed {
        Fixed::default()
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
        frame::PAIR_SIZE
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
