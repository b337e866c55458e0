//! Algebraic identities, shared by the builder and the passes.
//!
//! Each function takes the operands of one instruction and says what simpler thing it equals, for
//! every value of its registers. Constant operands are folded through [`eval`].

use super::{BinaryOp, Condition, Conversion, Operand, Type, eval};

/// An operand that equals `lhs op rhs`.
pub(crate) fn binary<R: Copy + Eq>(
    op: BinaryOp,
    ty: Type,
    lhs: Operand<R>,
    rhs: Operand<R>,
) -> Option<Operand<R>> {
    use BinaryOp::*;
    use Operand::Imm;
    match (op, lhs, rhs) {
        (_, Imm(a), Imm(b)) => eval::binary(op, ty, a, b).map(Imm),
        _ if ty.is_float() => None,
        (_, Imm(_), _) if op.commutes() => binary(op, ty, rhs, lhs),
        (Add | Sub | Or | Xor | Shl | LShr | AShr | RotateRight | PtrAdd, _, Imm(0))
        | (Mul | SDiv | UDiv, _, Imm(1))
        | (And, _, Imm(-1))
        | (Shl | LShr | AShr, Imm(0), _)
        | (AShr, Imm(-1), _) => Some(lhs),
        (Mul | And, _, Imm(0)) | (SRem | URem, _, Imm(1)) => Some(Imm(0)),
        (Or, _, Imm(-1)) => Some(rhs),
        (PtrAdd, _, Imm(bytes)) => lhs.displaced(bytes),
        (And | Or, ..) if lhs == rhs => Some(lhs),
        (Sub | Xor, ..) if lhs == rhs => Some(Imm(0)),
        _ => None,
    }
}

/// The preferred way to write `x op constant`: additions rather than subtractions, and shifts and
/// masks for powers of two.
pub(crate) fn canonical(op: BinaryOp, ty: Type, constant: i64) -> (BinaryOp, i64) {
    let unsigned = ty.unsigned(constant);
    let exponent = i64::from(unsigned.trailing_zeros());
    match op {
        BinaryOp::Sub => (BinaryOp::Add, ty.normalize(constant.wrapping_neg())),
        BinaryOp::Mul if unsigned.is_power_of_two() => (BinaryOp::Shl, exponent),
        BinaryOp::UDiv if unsigned.is_power_of_two() => (BinaryOp::LShr, exponent),
        BinaryOp::URem if unsigned.is_power_of_two() => (BinaryOp::And, (unsigned - 1) as i64),
        _ => (op, constant),
    }
}

/// The constant `c` with `(x op first) op second == x op c`.
pub(crate) fn chain(op: BinaryOp, ty: Type, first: i64, second: i64) -> Option<i64> {
    use BinaryOp::*;
    let in_range = |count: &i64| (0..ty.bits().into()).contains(count);
    match op {
        Add | PtrAdd | Mul | And | Or | Xor => eval::binary(op, ty, first, second),
        Shl | LShr | AShr if in_range(&first) && in_range(&second) => {
            Some(first + second).filter(in_range)
        }
        _ => None,
    }
}

/// Whether `lhs condition rhs` holds, if that is the same for all values of the registers.
pub(crate) fn compare<R: Copy + Eq>(
    condition: Condition,
    ty: Type,
    lhs: Operand<R>,
    rhs: Operand<R>,
) -> Option<bool> {
    use Condition::*;
    use Operand::{Imm, Slot};
    match (condition, lhs, rhs) {
        (_, Imm(a), Imm(b)) => Some(eval::compare(condition, ty, a, b)),
        _ if ty.is_float() => None,
        _ if lhs == rhs => Some(eval::compare(condition, ty, 0, 0)),
        (_, Imm(_), _) => compare(condition.swapped(), ty, rhs, lhs),
        (Eq | Ne, Slot(_, 0), Imm(0)) => Some(condition == Ne),
        (ULt | UGe, _, Imm(0)) => Some(condition == UGe),
        (UGt | ULe, _, Imm(-1)) => Some(condition == ULe),
        _ => None,
    }
}

/// What two conversions in a row amount to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Composed {
    Unchanged,
    Single(Conversion),
}

/// Converting from `from` with `first`, and then to `to` with `second`.
pub(crate) fn conversions(
    from: Type,
    first: Conversion,
    second: Conversion,
    to: Type,
) -> Option<Composed> {
    use Conversion::*;
    match (first, second) {
        (SignExtend | ZeroExtend, Truncate) | (Bitcast, Bitcast) if from == to => {
            Some(Composed::Unchanged)
        }
        (SignExtend | ZeroExtend | Truncate, Truncate) if to.size() < from.size() => {
            Some(Composed::Single(Truncate))
        }
        (SignExtend | ZeroExtend, Truncate)
        | (SignExtend, SignExtend)
        | (ZeroExtend, ZeroExtend | SignExtend) => Some(Composed::Single(first)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TY: Type = Type::I8;
    const X: Operand<()> = Operand::Reg(());

    fn value(operand: Operand<()>, x: i64) -> i64 {
        if let Operand::Imm(constant) = operand { constant } else { x }
    }

    /// Every operator with every 8-bit constant and every value of `x`.
    fn cases() -> impl Iterator<Item = (BinaryOp, i64, i64)> {
        let ops = BinaryOp::ALL.iter().copied().filter(|op| op.accepts(TY));
        ops.flat_map(|op| (-128..128).flat_map(move |c| (-128..128).map(move |x| (op, c, x))))
    }

    #[test]
    fn identities_hold_for_all_bytes() {
        for (op, constant, x) in cases() {
            let c = Operand::Imm(constant);
            for (lhs, rhs) in [(X, c), (c, X), (X, X)] {
                let exact = eval::binary(op, TY, value(lhs, x), value(rhs, x));
                if let (Some(simpler), Some(exact)) = (binary(op, TY, lhs, rhs), exact) {
                    assert_eq!(value(simpler, x), exact, "{op:?} {lhs:?} {rhs:?} with x = {x}");
                }
            }
        }
    }

    #[test]
    fn canonical_forms_and_chains_hold_for_all_bytes() {
        for (op, constant, x) in cases() {
            let exact = eval::binary(op, TY, x, constant);
            let (new_op, new_constant) = canonical(op, TY, constant);
            assert_eq!(eval::binary(new_op, TY, x, new_constant), exact, "{op:?} {constant}");
            if let (Some(both), Some(exact)) = (chain(op, TY, constant, 3), exact) {
                assert_eq!(eval::binary(op, TY, x, both), eval::binary(op, TY, exact, 3));
            }
        }
    }
}
