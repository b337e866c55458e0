//! Operations in `__int128`.
//!
//! Each joins its operands from two narrower integers, and cuts 64 bits out of its result.

use super::Operator;
use crate::generate::c::expression::Binary;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    pub(crate) operator: Operator,
    /// Applies to the operators that cannot overflow.
    pub(crate) is_signed: bool,
    /// The lowest bit of the result that is kept, at most 64.
    pub(crate) shift: u8,
}

impl Wide {
    pub(super) fn text(self) -> String {
        // Unlike the keyword, these names are accepted by a pedantic compiler.
        const UNSIGNED: &str = "(__uint128_t)";
        let (cast, guard) = match self.operator {
            Operator::Binary(operator) if operator.is_division() => (self.is_signed, " & -2 | 2"),
            Operator::Binary(Binary::ShiftRight) => (self.is_signed, " & 127"),
            Operator::Binary(Binary::ShiftLeft) => (false, " & 127"),
            Operator::Binary(_) => (false, ""),
            Operator::Compare(_) => (self.is_signed, ""),
        };
        let (cast, symbol) = (if cast { "(__int128_t)" } else { "" }, self.operator.symbol());
        let operand = format!("({UNSIGNED}$ << 64 ^ $)");
        format!("({UNSIGNED}({cast}{operand} {symbol} {cast}({operand}{guard})) >> {})", self.shift)
    }

    pub(super) fn apply(self, operands: [i128; 4]) -> u64 {
        let [a, b] = [0, 2].map(|first| operands[first] << 64 ^ operands[first + 1]);
        let (divisor, count) = (b & -2 | 2, b & 127);
        let result = match (self.operator, self.is_signed) {
            (Operator::Compare(relation), true) => relation.holds(a.cmp(&b)).into(),
            (Operator::Compare(relation), _) => {
                relation.holds((a as u128).cmp(&(b as u128))).into()
            }
            (Operator::Binary(operator), is_signed) => match operator {
                Binary::Add => a.wrapping_add(b),
                Binary::Subtract => a.wrapping_sub(b),
                Binary::Multiply => a.wrapping_mul(b),
                Binary::Divide if is_signed => a / divisor,
                Binary::Remainder if is_signed => a % divisor,
                Binary::Divide => (a as u128 / divisor as u128) as i128,
                Binary::Remainder => (a as u128 % divisor as u128) as i128,
                Binary::And => a & b,
                Binary::Or => a | b,
                Binary::Xor => a ^ b,
                Binary::ShiftLeft => a << count,
                Binary::ShiftRight if is_signed => a >> count,
                Binary::ShiftRight => (a as u128 >> count) as i128,
            },
        };
        (result >> self.shift) as u64
    }
}
