//! Intervals of signed integers, and what operations and comparisons do to them.

use crate::ir::{BinaryOp, Condition, Conversion, Type};

/// Never empty. The ends are in the form of [`Type::normalize`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::opt) struct Interval {
    pub(in crate::opt) low: i64,
    pub(in crate::opt) high: i64,
}

impl Interval {
    pub(super) fn all(ty: Type) -> Interval {
        let high = i64::MAX >> (64 - ty.bits());
        Interval { low: -high - 1, high }
    }

    pub(super) fn point(value: i64) -> Interval {
        Interval { low: value, high: value }
    }

    pub(super) fn up_to(high: i64) -> Interval {
        Interval { low: 0, high }
    }

    /// Exact results, unless one of them wraps.
    fn spanning<const N: usize>(ty: Type, ends: [i128; N]) -> Option<Interval> {
        let low = i64::try_from(ends.into_iter().min()?).ok()?;
        let high = i64::try_from(ends.into_iter().max()?).ok()?;
        Some(Interval { low, high }).filter(|it| it.fits(ty))
    }

    pub(super) fn fits(self, ty: Type) -> bool {
        self.union(Interval::all(ty)) == Interval::all(ty)
    }

    pub(super) fn union(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(super) fn converted(self, op: Conversion, from: Type, to: Type) -> Option<Interval> {
        match op {
            Conversion::ZeroExtend if self.low < 0 => {
                Some(Interval::up_to(from.unsigned(-1) as i64))
            }
            Conversion::ZeroExtend | Conversion::SignExtend => Some(self),
            Conversion::Truncate => self.fits(to).then_some(self),
            _ => None,
        }
    }

    /// Nothing if the result may be anything.
    pub(super) fn binary(
        op: BinaryOp,
        ty: Type,
        left: Interval,
        right: Interval,
    ) -> Option<Interval> {
        use BinaryOp::*;
        let [a, b, c, d] = [left.low, left.high, right.low, right.high].map(i128::from);
        let is_count = c >= 0 && d < ty.bits().into();
        let most = i128::from(ty.unsigned(-1));
        match op {
            Add => Interval::spanning(ty, [a + c, b + d]),
            Sub => Interval::spanning(ty, [a - d, b - c]),
            Mul => Interval::spanning(ty, [a * c, a * d, b * c, b * d]),
            Shl if is_count => Interval::spanning(ty, [a << c, a << d, b << c, b << d]),
            LShr if is_count && a < 0 => Interval::spanning(ty, [0, most >> c]),
            AShr | LShr if is_count => Interval::spanning(ty, [a >> c, a >> d, b >> c, b >> d]),
            UDiv if c > 0 && a < 0 => Interval::spanning(ty, [0, most / c]),
            SDiv | UDiv if c > 0 => Interval::spanning(ty, [a / c, a / d, b / c, b / d]),
            SRem if c > 0 && a < 0 => Interval::spanning(ty, [1 - d, d - 1]),
            SRem | URem if c > 0 => Some(Interval::up_to(right.high - 1)),
            And => [left, right]
                .iter()
                .filter(|it| it.low >= 0)
                .map(|it| it.high)
                .min()
                .map(Interval::up_to),
            Or | Xor if a >= 0 && c >= 0 => Some(Interval::up_to(
                i64::MAX >> ((left.high | right.high | 1).leading_zeros() - 1),
            )),
            _ => None,
        }
    }

    /// The part whose values can stand in the relation `condition` to one of `other`, if any.
    pub(super) fn restricted(self, condition: Condition, other: Interval) -> Option<Interval> {
        use Condition::*;
        let Interval { mut low, mut high } = self;
        let is_natural = other.low >= 0;
        match condition {
            Eq => (low, high) = (low.max(other.low), high.min(other.high)),
            Ne if other == Interval::point(low) => low = low.checked_add(1)?,
            Ne if other == Interval::point(high) => high = high.checked_sub(1)?,
            SLt => high = high.min(other.high.checked_sub(1)?),
            SLe => high = high.min(other.high),
            SGt => low = low.max(other.low.checked_add(1)?),
            SGe => low = low.max(other.low),
            ULt if is_natural => (low, high) = (low.max(0), high.min(other.high - 1)),
            ULe if is_natural => (low, high) = (low.max(0), high.min(other.high)),
            UGt if is_natural && low >= 0 => low = low.max(other.low.checked_add(1)?),
            UGe if is_natural && low >= 0 => low = low.max(other.low),
            _ => {}
        }
        (low <= high).then_some(Interval { low, high })
    }

    /// Whether the comparison holds, if that is the same for all values.
    pub(super) fn decides(self, condition: Condition, other: Interval) -> Option<bool> {
        let [can_hold, can_fail] =
            [condition, condition.negated()].map(|it| self.restricted(it, other).is_some());
        (can_hold != can_fail).then_some(can_hold)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::eval;

    const ENDS: [i64; 10] = [-128, -127, -3, -1, 0, 1, 3, 7, 126, 127];

    /// Every interval between two of [`ENDS`], with each of those that lies in it.
    fn samples() -> impl Iterator<Item = (Interval, i64)> + Clone {
        let intervals = ENDS.into_iter().flat_map(|low| ENDS.map(|high| Interval { low, high }));
        intervals.flat_map(|it| ENDS.map(|value| (it, value))).filter(|&(it, value)| has(it, value))
    }

    fn has(interval: Interval, value: i64) -> bool {
        (interval.low..=interval.high).contains(&value)
    }

    #[test]
    fn no_result_lies_outside_its_interval() {
        let ty = Type::I8;
        for ((left, a), (right, b)) in samples().flat_map(|a| samples().map(move |b| (a, b))) {
            for &op in BinaryOp::ALL.iter().filter(|op| op.accepts(ty)) {
                let both = Interval::binary(op, ty, left, right).zip(eval::binary(op, ty, a, b));
                assert!(
                    both.is_none_or(|(it, result)| has(it, result)),
                    "{op:?} {left:?} {right:?}"
                );
            }
            for &condition in Condition::ALL.iter().filter(|it| it.accepts(ty)) {
                let is_kept = left.restricted(condition, right).is_some_and(|it| has(it, a));
                assert!(
                    is_kept || !eval::compare(condition, ty, a, b),
                    "{condition:?} {left:?} {right:?}"
                );
            }
        }
    }
}
