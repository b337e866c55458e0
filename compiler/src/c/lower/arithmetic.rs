//! Conversions, arithmetic and comparisons on values that are on the stack.

use super::Lowering;
use crate::c::ast::{Arithmetic, Comparison};
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::Checked;
use crate::ir::{self, BinaryOp, Condition, Conversion, UnaryOp};

/// Picks the variant of an operation for unsigned, signed or floating operands.
fn variant<T>([unsigned, signed, float]: [T; 3], ty: ir::Type, is_signed: bool) -> T {
    match (ty.is_float(), is_signed) {
        (true, _) => float,
        (_, true) => signed,
        _ => unsigned,
    }
}

impl Lowering<'_, '_, '_> {
    /// `[a] -> [a op constant]`
    pub(super) fn with_constant(&mut self, op: BinaryOp, ty: ir::Type, constant: i64) {
        if constant != 0 || !op.is_shift() {
            self.builder.constant(ty, constant);
            self.builder.binary(op);
        }
    }

    /// Converts between integer types.
    pub(super) fn resize(&mut self, from: ir::Type, to: ir::Type, is_signed: bool) {
        let conversion = match from.size().cmp(&to.size()) {
            std::cmp::Ordering::Equal => return,
            std::cmp::Ordering::Greater => Conversion::Truncate,
            std::cmp::Ordering::Less if is_signed => Conversion::SignExtend,
            std::cmp::Ordering::Less => Conversion::ZeroExtend,
        };
        self.builder.convert(conversion, to);
    }

    pub(super) fn convert(&mut self, from: Type, to: Type, at: Position) -> Checked<()> {
        use ir::Type::{I32, I64, Ptr};
        let (source, target) = (self.scalar(from, at)?, self.scalar(to, at)?);
        let (is_signed, becomes_signed) =
            (self.types().is_signed(from), self.types().is_signed(to));
        match (source, target) {
            _ if self.types().is_bool(to) && !self.types().is_bool(from) => {
                self.builder.constant(source, 0);
                self.compare(Comparison::NotEqual, from, at)?;
                self.resize(I32, target, false);
            }
            _ if source == target => {}
            (Ptr, _) => {
                self.builder.convert(Conversion::Bitcast, I64);
                self.resize(I64, target, false);
            }
            (_, Ptr) => {
                self.resize(source, I64, is_signed);
                self.builder.convert(Conversion::Bitcast, Ptr);
            }
            _ if target.is_float() => {
                let choices = [
                    Conversion::UnsignedToFloat,
                    Conversion::SignedToFloat,
                    Conversion::FloatToFloat,
                ];
                self.builder.convert(variant(choices, source, is_signed), target);
            }
            _ if source.is_float() && becomes_signed => {
                self.builder.convert(Conversion::FloatToSigned, target)
            }
            _ if source.is_float() => self.builder.convert(Conversion::FloatToUnsigned, target),
            _ => self.resize(source, target, is_signed),
        }
        Ok(())
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        ty: Type,
        at: Position,
    ) -> Checked<()> {
        use Condition::*;
        let choices = match comparison {
            Comparison::Equal => [Eq, Eq, FEq],
            Comparison::NotEqual => [Ne, Ne, FNe],
            Comparison::Less => [ULt, SLt, FLt],
            Comparison::LessOrEqual => [ULe, SLe, FLe],
            Comparison::Greater => [UGt, SGt, FGt],
            Comparison::GreaterOrEqual => [UGe, SGe, FGe],
        };
        let condition = variant(choices, self.scalar(ty, at)?, self.types().is_signed(ty));
        self.builder.compare(condition);
        Ok(())
    }

    pub(super) fn negate(&mut self, ty: Type, at: Position) -> Checked<()> {
        let scalar = self.scalar(ty, at)?;
        if self.types().is_signed(ty) && !self.builder.folds() {
            // Only a subtraction can be marked as one that must not overflow.
            self.builder.constant(scalar, 0);
            self.builder.swap();
            self.builder.checked_binary(BinaryOp::Sub);
        } else {
            self.builder.unary(if scalar.is_float() { UnaryOp::FNeg } else { UnaryOp::Neg });
        }
        Ok(())
    }

    /// `[left, right] -> [result]`, where `ty` is the type of the left operand and the result.
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        ty: Type,
        right: Type,
        at: Position,
    ) -> Checked<()> {
        use BinaryOp::*;
        if let Some(target) = self.types().pointee(ty) {
            self.stride(target)?;
            self.builder.binary(Mul);
            if operator == Arithmetic::Subtract {
                self.builder.unary(UnaryOp::Neg);
            }
            self.builder.binary(PtrAdd);
            return Ok(());
        }
        let choices = match operator {
            Arithmetic::Add => [Add, Add, FAdd],
            Arithmetic::Subtract => [Sub, Sub, FSub],
            Arithmetic::Multiply => [Mul, Mul, FMul],
            Arithmetic::Divide => [UDiv, SDiv, FDiv],
            Arithmetic::Remainder => [URem, SRem, SRem],
            Arithmetic::And => [And; 3],
            Arithmetic::Or => [Or; 3],
            Arithmetic::Xor => [Xor; 3],
            Arithmetic::ShiftLeft => [Shl; 3],
            Arithmetic::ShiftRight => [LShr, AShr, AShr],
        };
        let is_signed = self.types().is_signed(ty);
        let op = variant(choices, self.scalar(ty, at)?, is_signed);
        if operator.is_shift() {
            self.shift_count(right, ty, at)?;
        }
        if is_signed && op.may_overflow() {
            self.builder.checked_binary(op)
        } else {
            self.builder.binary(op)
        }
        Ok(())
    }

    /// Converts a count to the type of what is shifted.
    fn shift_count(&mut self, from: Type, to: Type, at: Position) -> Checked<()> {
        if !self.builder.folds() && self.types().size(from) > self.types().size(to) {
            // The checked interpreter must see the high bits of a count that is far too large.
            let wider = self.scalar(from, at)?;
            self.builder.constant(wider, 0);
            self.builder.pick(1);
            self.builder.binary(BinaryOp::LShr);
            self.builder.pop();
        }
        self.convert(from, to, at)
    }

    /// `[] -> [i64]`: the distance between the elements of an array of `ty`.
    fn stride(&mut self, ty: Type) -> Checked<()> {
        match self.types().variable_size(ty) {
            Some(size) => {
                self.local_address(size)?;
                self.builder.load(ir::Type::I64);
            }
            None => {
                self.builder.constant(ir::Type::I64, self.types().stride(ty).unwrap_or(0) as i64)
            }
        }
        Ok(())
    }

    /// `[end, start] -> [i64]`, for pointers of type `ty`.
    pub(super) fn pointer_difference(&mut self, ty: Type) -> Checked<()> {
        for _ in 0..2 {
            self.builder.swap();
            self.builder.convert(Conversion::Bitcast, ir::Type::I64);
        }
        self.builder.binary(BinaryOp::Sub);
        let target = self.types().pointee(ty).unwrap_or(Type::VOID);
        match self.types().stride(target) {
            // The division is exact.
            Some(size) if size.is_power_of_two() => {
                self.with_constant(BinaryOp::AShr, ir::Type::I64, size.ilog2().into())
            }
            _ => {
                self.stride(target)?;
                self.builder.binary(BinaryOp::SDiv);
            }
        }
        Ok(())
    }
}
