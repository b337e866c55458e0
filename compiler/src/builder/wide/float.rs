//! Comparisons and conversions of wide floats, in terms of the few that have a routine.

use crate::builder::{Builder, Held};
use crate::ir::Condition::{self, *};
use crate::ir::Conversion::{self, *};
use crate::ir::{BinaryOp, Libcall, Type, UnaryOp};

impl Builder<'_> {
    pub(super) fn change_sign(&mut self, op: UnaryOp, value: Held) -> Held {
        let [low, high] = value.halves();
        let sign = 1 << (high.ty.bits() - 1);
        let high = match op {
            UnaryOp::FNeg => self.apply_constant(high, BinaryOp::Xor, sign),
            _ => self.apply_constant(high, BinaryOp::And, !sign),
        };
        self.join(value.ty, [low, high])
    }

    pub(super) fn compare_floats(&mut self, condition: Condition, lhs: Held, rhs: Held) -> Held {
        let (routine, with_zero) = match condition {
            FEq => (FEq, Eq),
            FNe => (FEq, Ne),
            FLt => (FLt, SLt),
            FNotLt => (FLt, SGe),
            FLe => (FLe, SLe),
            FNotLe => (FLe, SGt),
            _ => return self.compare_floats(condition.swapped(), rhs, lhs),
        };
        let order = self.libcall(Libcall::Order(routine, lhs.ty), &[lhs, rhs]);
        self.test_zero(order, with_zero)
    }

    pub(super) fn convert_float(&mut self, op: Conversion, value: Held, to: Type) -> Held {
        let from = value.ty;
        let call = Libcall::Convert(op, from, to);
        if call.name().is_some() {
            return self.libcall(call, &[value]);
        }
        if to.is_float() {
            let extension = if op == SignedToFloat { SignExtend } else { ZeroExtend };
            let wider = if from == Type::I64 { Type::I128 } else { Type::I64 };
            let extended = self.converted(extension, value, wider);
            return self.convert_float(SignedToFloat, extended, to);
        }
        let whole = self.convert_float(FloatToSigned, value, Type::I64);
        if !self.fold {
            // The checked interpreter must see a number that the narrow type cannot hold.
            let number = self.converted(SignedToFloat, whole, Type::F64);
            self.converted(op, number, to);
        }
        self.converted(Truncate, whole, to)
    }
}
