//! Rules for binary and unary operations.

use super::Rules;
use crate::entity::Entity;
use crate::ir::BinaryOp::*;
use crate::ir::Operand::Imm;
use crate::ir::{BinaryOp, Inst, Operand, Type, UnaryOp, eval, identity};

impl<R: Entity> Rules<'_, R> {
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: Operand<R>,
        rhs: Operand<R>,
    ) -> Option<Inst<R>> {
        match (lhs, rhs) {
            (Imm(_), Imm(_)) => None,
            (Imm(_), _) if op.commutes() => Some(self.operation(dst, op, rhs, lhs)),
            (Imm(0), _) if op == Sub => Some(Inst::Unary { op: UnaryOp::Neg, ty, dst, src: rhs }),
            (_, Imm(divisor)) if op == FDiv => {
                Some(self.operation(dst, FMul, lhs, Imm(exact_reciprocal(ty, divisor)?)))
            }
            (_, Imm(factor)) if op == FMul && factor == eval::float_bits(ty, 1.0) => {
                Some(self.copy(dst, lhs))
            }
            (_, Imm(factor)) if op == FMul && factor == eval::float_bits(ty, 2.0) => {
                Some(self.operation(dst, FAdd, lhs, lhs))
            }
            _ if ty.is_float() => None,
            (_, Imm(constant)) => (self.with_constant(op, ty, dst, lhs, constant))
                .or_else(|| self.with_known_bits(op, ty, dst, lhs, constant)),
            _ if op == PtrAdd => self.constant_last(dst, lhs, rhs),
            _ if op == RotateRight => {
                Some(self.operation(dst, op, lhs, self.unmasked(ty.bits().into(), rhs)?))
            }
            _ => {
                let rule =
                    |a, b| self.cancel(op, dst, a, b).or_else(|| self.rotation(op, ty, dst, a, b));
                rule(lhs, rhs)
                    .or_else(|| rule(rhs, lhs).filter(|_| op.commutes()))
                    .or_else(|| self.factor(op, ty, dst, lhs, rhs))
            }
        }
    }

    fn with_constant(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: Operand<R>,
        constant: i64,
    ) -> Option<Inst<R>> {
        let canonical = identity::canonical(op, ty, constant);
        if canonical.0 != op {
            return Some(self.operation(dst, canonical.0, lhs, Imm(canonical.1)));
        }
        match (op, constant) {
            (Xor, -1) => return Some(Inst::Unary { op: UnaryOp::Not, ty, dst, src: lhs }),
            (Mul, -1) => return Some(Inst::Unary { op: UnaryOp::Neg, ty, dst, src: lhs }),
            _ => {}
        }
        let Inst::Binary { op: first, lhs: value, rhs: Imm(earlier), .. } = self.definition(lhs)
        else {
            return None;
        };
        let is_sole = self.sole_definition(lhs) != Inst::Nop;
        match (first, op) {
            _ if first == op => Some(self.operation(
                dst,
                op,
                value,
                Imm(identity::chain(op, ty, earlier, constant)?),
            )),
            (Shl, LShr) | (LShr | AShr, Shl) if earlier == constant => {
                Some(self.operation(dst, And, value, Imm(eval::binary(op, ty, -1, constant)?)))
            }
            (AShr, LShr)
                if constant == i64::from(ty.bits() - 1) && (0..=constant).contains(&earlier) =>
            {
                Some(self.operation(dst, LShr, value, Imm(constant)))
            }
            (Mul, Shl) if is_sole => Some(self.operation(
                dst,
                Mul,
                value,
                Imm(eval::binary(Shl, ty, earlier, constant)?),
            )),
            // The constant comes out of an index, on its way into the offset of an access.
            (Add, Shl | Mul) if ty == Type::I64 && is_sole => {
                let scaled = eval::binary(op, ty, earlier, constant)
                    .filter(|&it| i32::try_from(it).is_ok())?;
                let rest = self.body.binary(op, ty, value, Imm(constant));
                Some(self.operation(dst, Add, rest, Imm(scaled)))
            }
            _ => None,
        }
    }

    fn with_known_bits(
        &self,
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: Operand<R>,
        constant: i64,
    ) -> Option<Inst<R>> {
        let unsigned = match op {
            And => {
                let (possible, mask) = (self.possible_bits(ty, lhs), ty.unsigned(constant));
                let result = if possible & mask == 0 { Imm(0) } else { lhs };
                return (possible & mask == 0 || possible & !mask == 0)
                    .then(|| self.copy(dst, result));
            }
            AShr => LShr,
            SDiv => UDiv,
            SRem => URem,
            _ => return None,
        };
        (constant > 0 && self.is_non_negative(ty, lhs))
            .then(|| self.operation(dst, unsigned, lhs, Imm(constant)))
    }

    /// Adds the constant part of an address last, where an access can take it over.
    fn constant_last(&mut self, dst: R, base: Operand<R>, index: Operand<R>) -> Option<Inst<R>> {
        let (base, index, constant) =
            match (self.sole_definition(base), self.sole_definition(index)) {
                (Inst::Binary { op: PtrAdd, lhs, rhs: constant @ Imm(_), .. }, _) => {
                    (lhs, index, constant)
                }
                (_, Inst::Binary { op: Add, lhs, rhs: constant @ Imm(_), .. }) => {
                    (base, lhs, constant)
                }
                _ => return None,
            };
        let sum = self.body.binary(PtrAdd, Type::Ptr, base, index);
        Some(self.operation(dst, PtrAdd, sum, constant))
    }

    /// Takes a common operand out of both sides, as in `a & b ^ a & c`, or one and its complement.
    fn factor(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: Operand<R>,
        rhs: Operand<R>,
    ) -> Option<Inst<R>> {
        let inner = match op {
            Or | Xor => And,
            And => Or,
            Add | Sub => Mul,
            _ => return None,
        };
        let orders = |operand| match self.sole_definition(operand) {
            Inst::Binary { op, lhs, rhs, .. } if op == inner => Some([(lhs, rhs), (rhs, lhs)]),
            _ => None,
        };
        let (left, right) = (orders(lhs)?, orders(rhs)?);
        let mut pairs = left.into_iter().flat_map(|left| right.map(|right| (left, right)));
        if let Some(((common, a), (_, b))) = pairs.clone().find(|(left, right)| left.0 == right.0) {
            let rest = self.body.binary(op, ty, a, b);
            return Some(self.operation(dst, inner, common, rest));
        }
        let is_complement = |of, operand| matches!(self.sole_definition(operand), Inst::Unary { op: UnaryOp::Not, src, .. } if src == of);
        let ((mask, set), (_, clear)) = pairs.find_map(|(left, right)| {
            [(left, right), (right, left)]
                .into_iter()
                .find(|it| inner == And && is_complement(it.0.0, it.1.0))
        })?;
        let difference = self.body.binary(Xor, ty, set, clear);
        let chosen = self.body.binary(And, ty, difference, mask);
        Some(self.operation(dst, Xor, chosen, clear))
    }

    /// Operations that undo each other.
    fn cancel(&self, op: BinaryOp, dst: R, a: Operand<R>, b: Operand<R>) -> Option<Inst<R>> {
        match (op, self.definition(a), self.definition(b)) {
            (Add, _, Inst::Unary { op: UnaryOp::Neg, src, .. }) => {
                Some(self.operation(dst, Sub, a, src))
            }
            (Sub, _, Inst::Unary { op: UnaryOp::Neg, src, .. }) => {
                Some(self.operation(dst, Add, a, src))
            }
            (Add, Inst::Binary { op: Sub, lhs, rhs, .. }, _) if rhs == b => {
                Some(self.copy(dst, lhs))
            }
            (Sub, Inst::Binary { op: Add, lhs, rhs, .. }, _)
            | (Xor, Inst::Binary { op: Xor, lhs, rhs, .. }, _)
                if lhs == b || rhs == b =>
            {
                Some(self.copy(dst, if rhs == b { lhs } else { rhs }))
            }
            _ => None,
        }
    }

    pub(super) fn unary(&self, op: UnaryOp, dst: R, src: Operand<R>) -> Option<Inst<R>> {
        let undoes_itself =
            matches!(op, UnaryOp::Neg | UnaryOp::Not | UnaryOp::Bswap | UnaryOp::FNeg);
        match (self.definition(src), self.sole_definition(src)) {
            (Inst::Unary { op: first, src, .. }, _) if first == op && undoes_itself => {
                Some(self.copy(dst, src))
            }
            (_, Inst::Binary { op: Sub, lhs, rhs, .. }) if op == UnaryOp::Neg => {
                Some(self.operation(dst, Sub, rhs, lhs))
            }
            _ => None,
        }
    }
}

/// The reciprocal of a power of two, if both are normal numbers.
fn exact_reciprocal(ty: Type, divisor: i64) -> Option<i64> {
    let is_power = |bits: i64| match ty {
        Type::F32 => {
            f32::from_bits(bits as u32).is_normal()
                && bits.trailing_zeros() >= f32::MANTISSA_DIGITS - 1
        }
        _ => {
            f64::from_bits(bits as u64).is_normal()
                && bits.trailing_zeros() >= f64::MANTISSA_DIGITS - 1
        }
    };
    eval::binary(FDiv, ty, eval::float_bits(ty, 1.0), divisor)
        .filter(|&it| is_power(divisor) && is_power(it))
}
