//! Values with bounds that a compiler can work out, and uses of them at those very bounds.

use super::Writer;
use super::arithmetic::{INTEGER_CONDITIONS, SHIFTS};
use super::value::{I8, I16, I32, I64, Type, Value};

const OPERATIONS: [&str; 13] = [
    "add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr", "sdiv", "udiv", "srem", "urem",
];

/// A register that holds one of a few numbers, which are sign-extended.
struct Bounded {
    value: Value,
    numbers: Vec<i64>,
}

fn unsigned(ty: Type, number: i64) -> u64 {
    number as u64 & u64::MAX >> (64 - ty.width())
}

/// A shift's count must be in range, and a divisor positive.
fn apply(operation: &str, ty: Type, left: i64, right: i64) -> i64 {
    let result = match operation {
        "add" => left.wrapping_add(right),
        "sub" => left.wrapping_sub(right),
        "mul" => left.wrapping_mul(right),
        "and" => left & right,
        "or" => left | right,
        "xor" => left ^ right,
        "shl" => left << right,
        "lshr" => (unsigned(ty, left) >> right) as i64,
        "ashr" => left >> right,
        "sdiv" => left / right,
        "udiv" => (unsigned(ty, left) / right as u64) as i64,
        "srem" => left % right,
        _ => (unsigned(ty, left) % right as u64) as i64,
    };
    ty.signed(result)
}

impl Writer<'_, '_> {
    pub(super) fn bounded_operation(&mut self) {
        let ty = self.integer_type();
        let low = self.any_start(ty);
        let left = self.bounded_from(ty, low);
        let operation = self.choices.pick(&OPERATIONS);
        let low = match operation {
            _ if SHIFTS.contains(&operation) => {
                let most = self.choices.pick(&[2, ty.width() as usize - 4]);
                self.choices.between(0, most) as i64
            }
            "sdiv" | "udiv" | "srem" | "urem" => self.choices.between(1, 9) as i64,
            _ => self.any_start(ty),
        };
        let right = self.bounded_from(ty, low);
        let results = |&a: &i64| right.numbers.iter().map(move |&b| apply(operation, ty, a, b));
        let mut result = Bounded {
            value: self.binary(operation, &left.value, &right.value),
            numbers: left.numbers.iter().flat_map(results).collect(),
        };
        if self.choices.percent(30) {
            result = self.resized(result);
        }
        self.test_at_bounds(&result);
        self.offer(result.value);
    }

    fn any_start(&mut self, ty: Type) -> i64 {
        match self.choices.percent(65) {
            true => self.choices.below(24) as i64 - 14,
            false => ty.signed(self.choices.boundary_bits(ty.width()) as i64),
        }
    }

    /// Up to four numbers in a row.
    fn bounded_from(&mut self, ty: Type, low: i64) -> Bounded {
        let count = self.choices.pick(&[2, 2, 4, 1]);
        let numbers = (0..count as i64).map(|step| apply("add", ty, low, step)).collect();
        if count == 1 {
            return Bounded { value: ty.spelled(low), numbers };
        }
        let step = self.index_below(ty, count);
        Bounded { value: self.immediate("add", &step, low as u64), numbers }
    }

    fn resized(&mut self, Bounded { value, mut numbers }: Bounded) -> Bounded {
        let (from, to) = (value.ty, self.choices.pick(&[I8, I16, I32, I64]));
        let operation = match to.width().cmp(&from.width()) {
            std::cmp::Ordering::Less => "trunc",
            std::cmp::Ordering::Equal => return Bounded { value, numbers },
            std::cmp::Ordering::Greater => self.choices.pick(&["sext", "zext"]),
        };
        for number in &mut numbers {
            let kept = if operation == "zext" { unsigned(from, *number) as i64 } else { *number };
            *number = to.signed(kept);
        }
        Bounded { value: self.cast(operation, &value, to), numbers }
    }

    fn test_at_bounds(&mut self, Bounded { value, numbers }: &Bounded) {
        for bound in [numbers.iter().min(), numbers.iter().max()].into_iter().flatten() {
            let condition = self.choices.pick(&INTEGER_CONDITIONS);
            let condition = self.choices.pick(&["eq", condition]);
            let truth = self.compare(condition, value, &value.ty.spelled(bound));
            self.offer(truth);
        }
    }
}
