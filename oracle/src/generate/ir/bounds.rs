//! Values with bounds that a compiler can work out, and uses of them at those very bounds.

use super::arithmetic::{DIVISIONS, INTEGER_CONDITIONS, SHIFTS};
use super::value::{I8, I16, I32, I64, Type, Value};
use super::{Feature, Writer};

const OPERATIONS: [&str; 13] = [
    "add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr", "sdiv", "udiv", "srem", "urem",
];

/// A register that holds one of a few numbers, which are sign-extended.
pub(super) struct Bounded {
    pub(super) value: Value,
    pub(super) numbers: Vec<i64>,
}

fn unsigned(ty: Type, number: i64) -> u64 {
    number as u64 & u64::MAX >> (64 - ty.width())
}

pub(super) fn holds(condition: &str, ty: Type, left: i64, right: i64) -> bool {
    let order = match condition.starts_with('u') {
        true => unsigned(ty, left).cmp(&unsigned(ty, right)),
        false => left.cmp(&right),
    };
    match &condition[condition.len() - 2..] {
        "lt" => order.is_lt(),
        "le" => order.is_le(),
        "gt" => order.is_gt(),
        "ge" => order.is_ge(),
        "eq" => order.is_eq(),
        _ => order.is_ne(),
    }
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

    /// One of two values with bounds, chosen by a branch or a `select`.
    pub(super) fn bounded_choice(&mut self) {
        let ty = self.integer_type();
        let low = self.any_start(ty);
        let other_low = apply("add", ty, low, self.choices.below(9) as i64 - 4);
        let (first, second) = (self.bounded_from(ty, low), self.bounded_from(ty, other_low));
        let condition = self.choices.pick(&INTEGER_CONDITIONS);
        let test = format!("{condition} {ty} {}, {}", first.value, second.value);
        // Behind the branch, only those numbers are left that can stand in this relation.
        let can_pass = |&a: &i64| second.numbers.iter().any(|&b| holds(condition, ty, a, b));
        let numbers: Vec<i64> = first.numbers.iter().copied().filter(can_pass).collect();
        let passed = Bounded { value: first.value.clone(), numbers };
        let value = match self.choices.below(3) {
            0 => return self.when(&test, |writer| writer.test_at_bounds(&passed)).0,
            1 => self.either(&test, second.value.clone(), |_| first.value.clone()),
            _ => {
                let truth = self.define(I32, format!("cmp {test}"));
                self.select(&truth, &first.value, &second.value)
            }
        };
        self.test_at_bounds(&Bounded { value, numbers: [passed.numbers, second.numbers].concat() });
    }

    fn bounded_from(&mut self, ty: Type, low: i64) -> Bounded {
        let count = self.choices.pick(&[2, 2, 4, 1]);
        self.bounded_run(ty, low, count)
    }

    /// `count` numbers in a row, which must be a power of two.
    pub(super) fn bounded_run(&mut self, ty: Type, low: i64, count: usize) -> Bounded {
        let numbers = (0..count as i64).map(|step| apply("add", ty, low, step)).collect();
        if count == 1 {
            return Bounded { value: ty.spelled(low), numbers };
        }
        // The sum has the bits of all that came before, so two runs seldom move together.
        let shift = self.choices.below(48) as u64;
        let bits = self.immediate("lshr", &I64.spelled("%sum"), shift);
        let (bits, other) = (self.convert(&bits, ty), self.operand(ty));
        let mixed = self.binary("add", &bits, &other);
        let step = self.immediate("and", &mixed, count as u64 - 1);
        Bounded { value: self.immediate("add", &step, low as u64), numbers }
    }

    fn resized(&mut self, bounded: Bounded) -> Bounded {
        let to = self.choices.pick(&[I8, I16, I32, I64]);
        let operation = match to.width().cmp(&bounded.value.ty.width()) {
            std::cmp::Ordering::Less => "trunc",
            std::cmp::Ordering::Equal => return bounded,
            std::cmp::Ordering::Greater => self.choices.pick(&["sext", "zext"]),
        };
        self.converted(bounded, operation, to)
    }

    pub(super) fn converted(&mut self, bounded: Bounded, operation: &str, to: Type) -> Bounded {
        let Bounded { value, mut numbers } = bounded;
        for number in &mut numbers {
            let kept =
                if operation == "zext" { unsigned(value.ty, *number) as i64 } else { *number };
            *number = to.signed(kept);
        }
        Bounded { value: self.cast(operation, &value, to), numbers }
    }

    /// At each bound, an operation that could be dropped or weakened if the bound were not reached.
    fn test_at_bounds(&mut self, Bounded { value, numbers }: &Bounded) {
        for &bound in [numbers.iter().min(), numbers.iter().max()].into_iter().flatten() {
            let condition = self.choices.pick(&INTEGER_CONDITIONS);
            let result = match self.choices.below(8) {
                0 if self.uses(Feature::Division, 100) => {
                    let operation = self.choices.pick(&DIVISIONS);
                    self.immediate(operation, value, if bound > 1 { bound as u64 } else { 2 })
                }
                1 => self.immediate("and", value, (1 << (bound | 1).unsigned_abs().ilog2()) - 1),
                2 if value.ty != I8 => {
                    let fits = |ty: &Type| ty.signed(bound / 2) == bound / 2 && *ty != value.ty;
                    let low =
                        self.convert(value, [I8, I16, I32].into_iter().find(fits).unwrap_or(I8));
                    self.convert(&low, value.ty)
                }
                3 | 4 => self.compare(condition, value, &value.ty.spelled(bound)),
                _ => self.compare("eq", value, &value.ty.spelled(bound)),
            };
            self.offer(result);
        }
    }
}
