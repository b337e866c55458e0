//! The operations on vectors of 16 bytes that the IR has, for targets with vector registers.
//!
//! Operands are loaded whole and the result is stored whole. `promote` then keeps them in registers.

use super::Lowering;
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, VectorOperation};
use crate::c::token::Position;
use crate::c::types::{Type, Vector};
use crate::c::unit::Checked;
use crate::ir::Type::{I32, I64, V128};
use crate::ir::{self, Simd, VectorOp};

impl Lowering<'_, '_, '_> {
    /// The lanes of `ty`, if it is a vector that is kept in a register. Unfolded IR is for the checked
    /// interpreter, which finds an overflow or a bad shift only in scalar code.
    pub(super) fn register_lanes(&self, ty: Type) -> Option<ir::Type> {
        let Vector { lane, lanes } = self.types().as_vector(ty)?;
        let lane = super::scalar_type(self.types(), lane).filter(|it| !it.is_wide())?;
        let has_registers = self.unit.target.machine().has_vectors && self.builder.folds();
        (has_registers && lane.size() * lanes == V128.size()).then_some(lane)
    }

    /// `[to, from] -> []`
    pub(super) fn copy_object(&mut self, ty: Type) {
        if self.register_lanes(ty).is_none() {
            return self.copy(self.types().size(ty).unwrap_or(0));
        }
        self.builder.load(V128);
        self.builder.store();
    }

    /// `[first operand] -> [result]`, or false and no change if it has to go lane by lane.
    pub(super) fn on_whole_vector(
        &mut self,
        operation: VectorOperation,
        operands: &[ExpressionId],
        ty: Type,
        at: Position,
    ) -> Checked<bool> {
        let from = self.ty(operands[0]);
        let Some(lane) = self.register_lanes(from).or(self.register_lanes(ty)) else {
            return Ok(false);
        };
        let is_signed =
            self.types().as_vector(from).is_some_and(|it| self.types().is_signed(it.lane));
        match operation {
            VectorOperation::Broadcast => self.builder.vector(VectorOp::Splat, lane, 0),
            VectorOperation::Convert
                if (lane, self.register_lanes(from), self.register_lanes(ty))
                    == (I32, Some(I32), Some(ir::Type::F32))
                    && is_signed =>
            {
                self.builder.load(V128);
                self.builder.vector(VectorOp::ToFloat, lane, 0);
            }
            VectorOperation::Negate if lane.is_float() => {
                self.builder.load(V128);
                self.flip(sign_bits(lane));
            }
            VectorOperation::Negate => {
                self.builder.load(V128);
                self.builder.constant(V128, 0);
                self.builder.swap();
                self.builder.vector(VectorOp::Sub, lane, 0);
            }
            VectorOperation::Arithmetic(operator) if operator.is_shift() => {
                let Some(count) = self.broadcast_scalar(operands[1]) else { return Ok(false) };
                let op = match operator {
                    Arithmetic::ShiftLeft => VectorOp::Shl,
                    _ if is_signed => VectorOp::AShr,
                    _ => VectorOp::LShr,
                };
                self.builder.load(V128);
                self.value(count)?;
                self.convert(self.ty(count), Type::SIZE, at)?;
                self.builder.vector(op, lane, 0);
            }
            VectorOperation::Arithmetic(operator) => {
                let Some((op, lane)) = vector_op(operator, lane) else { return Ok(false) };
                self.builder.load(V128);
                self.whole_operand(operands[1])?;
                self.builder.vector(op, lane, 0);
            }
            VectorOperation::Compare(comparison) => {
                self.compare_whole(comparison, lane, is_signed, operands[1])?
            }
            _ => return Ok(false),
        }
        self.keep_vector();
        Ok(true)
    }

    /// `[first operand] -> [result]`, on every target.
    pub(super) fn simd(&mut self, simd: Simd, operands: &[ExpressionId]) -> Checked<()> {
        if simd.operand_types().0 == V128 {
            self.builder.load(V128);
        }
        operands[1..].iter().try_for_each(|&operand| self.whole_operand(operand))?;
        self.builder.simd(simd);
        if simd.result_type() == V128 {
            self.keep_vector();
        }
        Ok(())
    }

    /// `[] -> [v128 or scalar]`
    pub(super) fn whole_operand(&mut self, operand: ExpressionId) -> Checked<()> {
        self.value(operand)?;
        if self.types().is_vector(self.ty(operand)) {
            self.builder.load(V128);
        }
        Ok(())
    }

    /// `[v128] -> [address]`
    pub(super) fn keep_vector(&mut self) {
        let slot = self.scalar_slot(V128);
        self.store_slot(slot);
        self.builder.slot_address(slot);
    }

    fn broadcast_scalar(&self, operand: ExpressionId) -> Option<ExpressionId> {
        match self.expression(operand).kind {
            ExpressionKind::Vector(VectorOperation::Broadcast, scalar) => {
                Some(self.body.arguments[scalar.range().start])
            }
            _ => None,
        }
    }

    /// `[v128] -> [v128]`, with the bits of `half` inverted in each half.
    fn flip(&mut self, half: i64) {
        if half != 0 {
            self.builder.constant(V128, half);
            self.builder.vector(VectorOp::Xor, I64, 0);
        }
    }

    /// `[address] -> [v128]`. Unsigned lanes compare as signed ones do with their top bits inverted.
    fn compare_whole(
        &mut self,
        comparison: Comparison,
        lane: ir::Type,
        is_signed: bool,
        right: ExpressionId,
    ) -> Checked<()> {
        use Comparison::*;
        let (op, is_swapped, is_negated) = match comparison {
            Equal | NotEqual => (VectorOp::Eq, false, comparison == NotEqual),
            Greater | Less => (VectorOp::Gt, comparison == Less, false),
            _ if lane.is_float() => (VectorOp::Ge, comparison == LessOrEqual, false),
            _ => (VectorOp::Gt, comparison == GreaterOrEqual, true),
        };
        let is_biased = op == VectorOp::Gt && !is_signed && !lane.is_float();
        let bias = if is_biased { sign_bits(lane) } else { 0 };
        self.builder.load(V128);
        self.flip(bias);
        self.whole_operand(right)?;
        self.flip(bias);
        if is_swapped {
            self.builder.swap();
        }
        self.builder.vector(op, lane, 0);
        self.flip(-i64::from(is_negated));
        Ok(())
    }
}

/// The top bit of each lane of a half.
fn sign_bits(lane: ir::Type) -> i64 {
    ((u64::MAX / lane.unsigned(-1)) << (lane.bits() - 1)) as i64
}

fn vector_op(operator: Arithmetic, lane: ir::Type) -> Option<(VectorOp, ir::Type)> {
    Some(match operator {
        Arithmetic::Add => (VectorOp::Add, lane),
        Arithmetic::Subtract => (VectorOp::Sub, lane),
        Arithmetic::Multiply if lane != I64 => (VectorOp::Mul, lane),
        Arithmetic::Divide if lane.is_float() => (VectorOp::Div, lane),
        Arithmetic::And => (VectorOp::And, I64),
        Arithmetic::Or => (VectorOp::Or, I64),
        Arithmetic::Xor => (VectorOp::Xor, I64),
        _ => return None,
    })
}
