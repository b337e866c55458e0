//! Operands in memory, and `lea` for a sum with a shifted operand.

use super::emit::{self, Arithmetic, IMUL};
use super::encode::{self, Reference};
use super::float;
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::fused::{Fused, Modifier};
use crate::backend::mir::{Address, Base};
use crate::ir::{BinaryOp, Type};

/// A 16-bit immediate stalls the decoder, so there are no forms for `i16`.
pub(super) fn has(form: &Fused<()>) -> bool {
    match *form {
        Fused::Modified { op, modifier, .. } => {
            op == BinaryOp::Add && matches!(modifier, Modifier::Shift(BinaryOp::Shl, ..=3))
        }
        Fused::WithMemory { op, ty, .. } => {
            ty.is_float() || op == BinaryOp::Mul || Arithmetic::of(op).is_some()
        }
        Fused::Update { op, ty, .. } => ty != Type::I16 && Arithmetic::of(op).is_some(),
        Fused::BranchOnMemory { ty, .. } => ty != Type::I16,
        _ => false,
    }
}

pub(super) fn emit(assembler: &mut Assembler, form: Fused<PReg>) {
    let arithmetic = |op| Arithmetic::of(op).expect("the form was accepted");
    match form {
        Fused::Modified { ty, dst, lhs, rhs, modifier: Modifier::Shift(_, shift), .. } => {
            let sum = Address { index: Some(rhs), shift, ..Address::new(Base::Reg(lhs), 0) };
            emit::lea(assembler, ty, dst, sum);
        }
        Fused::WithMemory { op, ty, reg, address } => {
            let opcode = match op {
                _ if ty.is_float() => float::opcode(op, ty),
                BinaryOp::Mul => IMUL,
                _ => arithmetic(op).0,
            };
            encode::to_reg(assembler, opcode, ty, reg, address);
        }
        Fused::Update { op, ty, src, address } => {
            arithmetic(op).apply_to(assembler, ty, address.into(), src);
        }
        Fused::BranchOnMemory { condition, masked, ty, address, rhs, target } => {
            match masked {
                true => emit::test_mask(assembler, ty, address.into(), rhs),
                false => emit::CMP.apply_to(assembler, ty, address.into(), rhs),
            }
            Reference::JumpIf(emit::flag(condition)).to(assembler, target);
        }
        _ => unreachable!("x86-64 does not have {form:?}"),
    }
}
