//! GNU vectors of 16 bytes, each made from two integers and cut into lanes.

use super::Operator;
use crate::generate::c::expression::Binary;
use crate::generate::c::types::{Integer, extend};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vector {
    pub(crate) operator: Operator,
    /// The signedness applies to the operators that cannot overflow.
    pub(crate) lane: Integer,
    /// Which half of the result is kept: 0 or 1.
    pub(crate) half: u8,
}

impl Vector {
    /// What the text needs before it.
    pub(crate) const DEFINITION: &str = "#define VECTOR(T) T __attribute__((vector_size(16)))\n";

    fn lane(self) -> Integer {
        use Binary::*;
        match self.operator {
            Operator::Binary(Divide | Remainder | ShiftRight) | Operator::Compare(_) => self.lane,
            Operator::Binary(_) => self.lane.with_sign(false),
        }
    }

    pub(super) fn text(self) -> String {
        let guard = match self.operator {
            Operator::Binary(operator) if operator.is_division() => " & 127 | 1".to_owned(),
            Operator::Binary(operator) if operator.is_shift() => {
                format!(" & {}", self.lane.width() - 1)
            }
            _ => String::new(),
        };
        let operand = format!("(VECTOR({}))(VECTOR(long)){{$, $}}", self.lane().name());
        let symbol = self.operator.symbol();
        format!("((VECTOR(long))({operand} {symbol} ({operand}{guard})))[{}]", self.half)
    }

    pub(super) fn apply(self, operands: [i128; 4]) -> u64 {
        let (lane, half) = (self.lane(), usize::from(self.half));
        let width = lane.width();
        let lanes = (0..64).step_by(width as usize).map(|shift| {
            let [a, b] = [half, half + 2]
                .map(|index| lane.number(lane.wrap(operands[index] as u64 >> shift)));
            let (divisor, count) = (b & 127 | 1, b & i128::from(width - 1));
            let result = match self.operator {
                Operator::Compare(relation) => -i128::from(relation.holds(a.cmp(&b))),
                Operator::Binary(Binary::Add) => a + b,
                Operator::Binary(Binary::Subtract) => a - b,
                Operator::Binary(Binary::Multiply) => a.wrapping_mul(b),
                Operator::Binary(Binary::Divide) => a / divisor,
                Operator::Binary(Binary::Remainder) => a % divisor,
                Operator::Binary(Binary::And) => a & b,
                Operator::Binary(Binary::Or) => a | b,
                Operator::Binary(Binary::Xor) => a ^ b,
                Operator::Binary(Binary::ShiftLeft) => a << count,
                Operator::Binary(Binary::ShiftRight) => a >> count,
            };
            extend(result as u64, width, false) << shift
        });
        lanes.sum()
    }
}
