//! One operation in `long double` on short integers, whose whole part is the same in every format.

use super::Operator;
use crate::generate::c::expression::Binary;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extended {
    /// One of the four of arithmetic, or a comparison.
    pub(crate) operator: Operator,
    /// Whether the result goes through `double`.
    pub(crate) is_narrowed: bool,
}

impl Extended {
    pub(super) fn text(self) -> String {
        let (cast, symbol) =
            (if self.is_narrowed { "(double)" } else { "" }, self.operator.symbol());
        format!("(long){cast}((long double)(short)$ {symbol} ((unsigned char)$ | 1u))")
    }

    pub(super) fn apply(self, left: i128, right: i128) -> u64 {
        let (left, right) = (i64::from(left as i16), i64::from(right as u8 | 1));
        let result = match self.operator {
            Operator::Compare(relation) => relation.holds(left.cmp(&right)).into(),
            Operator::Binary(Binary::Add) => left + right,
            Operator::Binary(Binary::Subtract) => left - right,
            Operator::Binary(Binary::Multiply) => left * right,
            Operator::Binary(_) => left / right,
        };
        result as u64
    }
}
