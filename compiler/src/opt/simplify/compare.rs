//! Rules for comparisons, wherever they stand, and for selects.

use super::Rules;
use crate::entity::Entity;
use crate::ir::Condition::*;
use crate::ir::Operand::{Imm, Slot, Symbol};
use crate::ir::{BinaryOp, Condition, Conversion, Inst, Operand, Type, eval};

#[derive(Clone, Copy)]
pub(super) struct Test<R> {
    pub(super) condition: Condition,
    pub(super) ty: Type,
    pub(super) lhs: Operand<R>,
    pub(super) rhs: Operand<R>,
}

impl<R> Test<R> {
    pub(super) fn into_compare(self, dst: R) -> Inst<R> {
        let Test { condition, ty, lhs, rhs } = self;
        Inst::Compare { condition, ty, dst, lhs, rhs }
    }

    fn always(holds: bool) -> Test<R> {
        Test { condition: Ne, ty: Type::I32, lhs: Imm(holds.into()), rhs: Imm(0) }
    }

    /// The outcome for two addresses at these offsets in one object.
    fn of_offsets(self, left: i32, right: i32) -> Option<Test<R>> {
        let is_unsigned = as_unsigned(self.condition) == self.condition;
        is_unsigned.then(|| {
            Test::always(eval::compare(self.condition, Type::I64, left.into(), right.into()))
        })
    }

    /// A test that gives `if_true` where this one holds and `if_false` elsewhere.
    fn mapped(self, if_true: bool, if_false: bool) -> Test<R> {
        match (if_true, if_false) {
            (true, false) => self,
            (false, true) => Test { condition: self.condition.negated(), ..self },
            (both, _) => Test::always(both),
        }
    }
}

fn as_unsigned(condition: Condition) -> Condition {
    match condition {
        SLt => ULt,
        SLe => ULe,
        SGt => UGt,
        SGe => UGe,
        other => other,
    }
}

impl<R: Entity> Rules<'_, R> {
    pub(super) fn test(&mut self, test: Test<R>) -> Option<Test<R>> {
        let Test { condition, ty, lhs, rhs } = test;
        match (lhs, rhs) {
            (Imm(_), Imm(_)) => None,
            (Imm(_), _) => Some(Test { condition: condition.swapped(), ty, lhs: rhs, rhs: lhs }),
            (Slot(a, x @ 0..), Slot(b, y @ 0..)) if a == b => test.of_offsets(x, y),
            (Symbol(a, x @ 0..), Symbol(b, y @ 0..)) if a == b => test.of_offsets(x, y),
            _ if !ty.is_integer() => None,
            (_, Imm(0)) if matches!(condition, UGt | ULe) => {
                Some(Test { condition: if condition == UGt { Ne } else { Eq }, ..test })
            }
            (_, Imm(constant)) => (self.against_constant(test, constant))
                .or_else(|| self.by_range(test, constant))
                .or_else(|| self.narrowed(test)),
            _ => self.narrowed(test),
        }
    }

    fn against_constant(&mut self, test: Test<R>, constant: i64) -> Option<Test<R>> {
        let holds = |value| eval::compare(test.condition, test.ty, value, constant);
        let is_equality = matches!(test.condition, Eq | Ne);
        match self.definition(test.lhs) {
            Inst::Compare { condition, ty, lhs, rhs, .. } => {
                Some(Test { condition, ty, lhs, rhs }.mapped(holds(1), holds(0)))
            }
            Inst::Select { test: lhs, then: Imm(then), otherwise: Imm(otherwise), .. } => Some(
                Test { condition: Ne, ty: Type::I32, lhs, rhs: Imm(0) }
                    .mapped(holds(then), holds(otherwise)),
            ),
            _ => {
                match self.sole_definition(test.lhs) {
                    Inst::Binary { op: BinaryOp::Sub | BinaryOp::Xor, lhs, rhs, .. }
                        if is_equality && constant == 0 =>
                    {
                        Some(Test { lhs, rhs, ..test })
                    }
                    // Whether a power of two divides a number does not depend on its sign.
                    Inst::Binary {
                        op: BinaryOp::SRem, ty, lhs, rhs: Imm(divisor @ 2..), ..
                    } if is_equality && constant == 0 && divisor.count_ones() == 1 => Some(Test {
                        lhs: self.body.binary(BinaryOp::And, ty, lhs, Imm(divisor - 1)),
                        ..test
                    }),
                    _ => None,
                }
            }
        }
    }

    /// Decides a test whose outcome is the same from zero to the most that the value can be.
    fn by_range(&self, test: Test<R>, constant: i64) -> Option<Test<R>> {
        let Test { condition, ty, lhs, .. } = test;
        let possible = self.possible_bits(ty, lhs);
        if matches!(condition, Eq | Ne) {
            return (ty.unsigned(constant) & !possible != 0).then(|| Test::always(condition == Ne));
        }
        let most = ty.normalize(possible as i64);
        let [low, high] = [0, most].map(|value| eval::compare(condition, ty, value, constant));
        (most >= 0 && low == high).then(|| Test::always(low))
    }

    /// Compares two `i32`s instead of their extensions. Narrower types would be extended again.
    fn narrowed(&self, test: Test<R>) -> Option<Test<R>> {
        let extension = |operand| match self.definition(operand) {
            Inst::Convert {
                op: op @ (Conversion::SignExtend | Conversion::ZeroExtend),
                from: Type::I32,
                src,
                ..
            } => Some((op, src)),
            _ => None,
        };
        let (op, lhs) = extension(test.lhs)?;
        let rhs = match test.rhs {
            Imm(wide) => {
                let narrow = Type::I32.normalize(wide);
                (eval::convert(op, Type::I32, test.ty, narrow)? == wide).then_some(Imm(narrow))?
            }
            other => extension(other).filter(|it| it.0 == op)?.1,
        };
        let condition =
            if op == Conversion::ZeroExtend { as_unsigned(test.condition) } else { test.condition };
        Some(Test { condition, ty: Type::I32, lhs, rhs })
    }

    pub(super) fn select(
        &mut self,
        ty: Type,
        dst: R,
        test: Operand<R>,
        then: Operand<R>,
        otherwise: Operand<R>,
    ) -> Option<Inst<R>> {
        let sense = match (then, otherwise) {
            _ if !ty.is_integer() => return None,
            (Imm(1), Imm(0)) => Ne,
            (Imm(0), Imm(1)) => Eq,
            _ => return None,
        };
        let test = Test { condition: sense, ty: Type::I32, lhs: test, rhs: Imm(0) };
        let test = self.test(test).unwrap_or(test);
        let flag = Operand::Reg(self.body.compute(Type::I32, |dst| test.into_compare(dst)));
        let resize = if ty == Type::I64 { Conversion::ZeroExtend } else { Conversion::Truncate };
        let resized = self.body.convert(resize, Type::I32, ty, flag);
        Some(self.copy(dst, resized))
    }
}
