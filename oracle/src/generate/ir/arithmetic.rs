//! Single operations, with operands that are brought into the range where they are defined.

use super::value::{I32, I64, Type, Value};
use super::{Feature, Writer};

pub(super) const INTEGER_CONDITIONS: [&str; 10] =
    ["slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge", "eq", "ne"];
pub(super) const FLOAT_CONDITIONS: [&str; 10] =
    ["flt", "fle", "fgt", "fge", "fnlt", "fnle", "fngt", "fnge", "feq", "fne"];
pub(super) const DIVISIONS: [&str; 4] = ["sdiv", "udiv", "srem", "urem"];
pub(super) const SHIFTS: [&str; 3] = ["shl", "lshr", "ashr"];
/// Those that keep all of their operands' information are listed more than once.
pub(super) const TOTAL_OPERATIONS: [&str; 10] =
    ["add", "add", "sub", "sub", "xor", "xor", "mul", "mul", "and", "or"];

impl Writer<'_, '_> {
    pub(super) fn unary(&mut self, operation: &str, value: &Value) -> Value {
        self.define(value.ty, format!("{operation} {} {value}", value.ty))
    }

    pub(super) fn binary(&mut self, operation: &str, left: &Value, right: &Value) -> Value {
        self.define(left.ty, format!("{operation} {} {left}, {right}", left.ty))
    }

    pub(super) fn immediate(&mut self, operation: &str, left: &Value, bits: u64) -> Value {
        self.binary(operation, left, &left.ty.literal(bits))
    }

    pub(super) fn compare(&mut self, condition: &str, left: &Value, right: &Value) -> Value {
        self.define(I32, format!("cmp {condition} {} {left}, {right}", left.ty))
    }

    pub(super) fn select(&mut self, test: &Value, then: &Value, otherwise: &Value) -> Value {
        self.define(then.ty, format!("select {} {test}, {then}, {otherwise}", then.ty))
    }

    pub(super) fn cast(&mut self, operation: &str, value: &Value, to: Type) -> Value {
        self.define(to, format!("{operation} {} {value} to {to}", value.ty))
    }

    /// Converts between any two number types.
    pub(super) fn convert(&mut self, value: &Value, to: Type) -> Value {
        let operation = match (value.ty, to) {
            (from, _) if from == to => return value.clone(),
            (Type::Float(_), Type::Float(_)) => "ftof",
            (Type::Float(_), _) => return self.float_to_integer(value, to),
            (from, Type::Float(width)) if from.width() == width && self.choices.percent(20) => {
                "bitcast"
            }
            (_, Type::Float(_)) => self.choices.pick(&["stof", "utof"]),
            (from, _) if from.width() > to.width() => "trunc",
            _ => self.choices.pick(&["sext", "zext"]),
        };
        self.cast(operation, value, to)
    }

    fn float_to_integer(&mut self, value: &Value, to: Type) -> Value {
        if self.choices.percent(40) {
            let bits = self.bits_of(value);
            return self.convert(&bits, to);
        }
        let (operation, low, high) = match self.choices.percent(50) {
            true => ("ftou", 0, 1i128 << to.width()),
            false => ("ftos", -1 << (to.width() - 1), 1 << (to.width() - 1)),
        };
        let mut bounded = value.clone();
        for (condition, bound, substitute) in [("fge", low, "3.5"), ("flt", high, "100.75")] {
            let inside = self.compare(condition, &bounded, &value.ty.spelled(format!("{bound}.0")));
            bounded = self.select(&inside, &bounded, &value.ty.spelled(substitute));
        }
        self.cast(operation, &bounded, to)
    }

    /// A number in `0..limit`, which must be a power of two, that the compiler cannot know.
    pub(super) fn index_below(&mut self, ty: Type, limit: usize) -> Value {
        let value = self.operand(ty);
        self.immediate("and", &value, limit as u64 - 1)
    }

    /// What follows `cmp` or `branch`.
    pub(super) fn condition(&mut self) -> String {
        if self.uses(Feature::Memory, 15) {
            return self.condition_on_memory();
        }
        let mut left = self.any_operand();
        let ty = left.ty;
        if ty.is_float() {
            // Only a NaN tells a condition from the negation of its opposite.
            if self.uses(Feature::NonFinite, 50) {
                let test = self.index_below(I32, 2);
                left = self.select(&test, &left, &ty.not_a_number());
            }
            let right = self.operand_or_constant(ty);
            return format!("{} {ty} {left}, {right}", self.choices.pick(&FLOAT_CONDITIONS));
        }
        // Few bits make equality, and so the difference between < and <=, likely.
        let right = if self.choices.percent(35) {
            let mask = self.choices.pick(&[1, 3, 6, 1 << (ty.width() - 1) | 1]);
            left = self.immediate("and", &left, mask);
            ty.literal(self.choices.bits(64) & mask)
        } else {
            self.operand_or_constant(ty)
        };
        let (left, right) = if self.choices.percent(15) { (right, left) } else { (left, right) };
        format!("{} {ty} {left}, {right}", self.choices.pick(&INTEGER_CONDITIONS))
    }

    pub(super) fn truth_value(&mut self) -> Value {
        let condition = self.condition();
        self.define(I32, format!("cmp {condition}"))
    }

    /// Some operation on `left` that gives a value of its type.
    pub(super) fn operate_on(&mut self, left: &Value) -> Value {
        let ty = left.ty;
        if self.choices.percent(10) {
            let operation = match ty {
                Type::Float(_) => self.choices.pick(&["fneg", "fneg", "fabs", "copy"]),
                _ => self.choices.pick(&["neg", "not", "copy"]),
            };
            return self.unary(operation, left);
        }
        if !ty.is_float() && self.choices.percent(18) {
            return self.shift(left);
        }
        let operation = match ty {
            Type::Float(_) => self.choices.pick(&["fadd", "fsub", "fmul", "fdiv"]),
            _ if ty.width() == 64 && self.choices.percent(8) => {
                self.choices.pick(&["smulh", "umulh"])
            }
            _ if ty.width() >= 32 && self.choices.percent(6) => "rotr",
            _ => self.choices.pick(&TOTAL_OPERATIONS),
        };
        let mut right = self.operand_or_constant(ty);
        if right == *left && !self.choices.percent(15) {
            right = self.constant(ty);
        }
        let (left, right) = if self.choices.percent(20) { (&right, left) } else { (left, &right) };
        self.binary(operation, left, right)
    }

    pub(super) fn shift(&mut self, left: &Value) -> Value {
        let width = left.ty.width() as usize;
        let count = match self.choices.below(5) {
            0..=2 => left.ty.spelled(self.choices.below(width)),
            _ => self.index_below(left.ty, width),
        };
        let operation = self.choices.pick(&SHIFTS);
        self.binary(operation, left, &count)
    }

    pub(super) fn divide(&mut self, left: &Value) -> Value {
        let ty = left.ty;
        let operation = self.choices.pick(&DIVISIONS);
        let is_signed = operation.starts_with('s');
        let divisor = if self.choices.percent(60) {
            let constant = self.constant(ty);
            let traps = constant == ty.spelled(0) || is_signed && constant == ty.spelled(-1);
            if traps { ty.spelled(7) } else { constant }
        } else {
            // A shorter divisor leaves a quotient other than 0. An even one is not -1.
            let value = self.operand(ty);
            let count = self.choices.below(ty.width() as usize - 2) as u64;
            let short = self.immediate(if is_signed { "ashr" } else { "lshr" }, &value, count);
            let nonzero = self.immediate("or", &short, 2);
            if is_signed { self.immediate("and", &nonzero, !1) } else { nonzero }
        };
        self.binary(operation, left, &divisor)
    }

    pub(super) fn arithmetic(&mut self) {
        let left = self.any_operand();
        let result = if self.choices.percent(18) {
            let to = self.number_type();
            self.convert(&left, to)
        } else {
            self.operate_on(&left)
        };
        self.offer(result);
    }

    pub(super) fn division(&mut self) {
        let left = self.any_integer();
        let result = self.divide(&left);
        self.offer(result);
    }

    pub(super) fn bit_operation(&mut self) {
        let mut value = self.any_integer();
        if self.choices.percent(40) {
            value = self.shift(&value);
        }
        let operation = self.choices.pick(&["clz", "ctz", "popcount", "bswap"]);
        let result = self.unary(operation, &value);
        self.offer(result);
    }

    pub(super) fn selection(&mut self) {
        let test = if self.choices.percent(25) { self.operand(I32) } else { self.truth_value() };
        let ty = self.number_type();
        let (then, otherwise) = (self.operand_or_constant(ty), self.operand_or_constant(ty));
        let result = self.select(&test, &then, &otherwise);
        self.offer(result);
    }

    /// Writes one of the variables again.
    pub(super) fn assignment(&mut self) {
        let variable = self.one_of(|writer| &writer.body.variables);
        let ty = variable.ty;
        let value = self.operand(ty);
        if self.choices.percent(25) {
            let old = self.unary("copy", &variable);
            self.line(format!("{variable} = copy {ty} {value}"));
            return self.offer(old);
        }
        let value = if value == variable { self.constant(ty) } else { value };
        let operations = if ty.is_float() { &["fadd", "fsub"][..] } else { &["add", "sub", "xor"] };
        let operation = self.choices.pick(operations);
        self.line(format!("{variable} = {operation} {ty} {value}, {variable}"));
    }

    /// More values than a target has registers, live across other code.
    pub(super) fn pressure(&mut self) {
        let ty = if self.uses(Feature::Float, 35) { self.float_type() } else { I64 };
        let [mix, fold] = if ty.is_float() { ["fadd", "fsub"] } else { ["xor", "sub"] };
        let mut live = vec![self.operand(ty), self.operand(ty)];
        for step in 0..self.choices.pick(&[8, 12, 15, 20, 34]) {
            let (last, earlier) = (&live[step + 1], &live[self.choices.below(step + 1)]);
            let next = match step % 2 {
                0 if !ty.is_float() => self.immediate("mul", last, 2 * step as u64 + 11),
                _ => self.binary(mix, last, earlier),
            };
            live.push(next);
        }
        if self.allows(Feature::Calls) && self.choices.percent(50) {
            self.call();
        } else {
            self.block();
        }
        let mut total = live.swap_remove(0);
        while !live.is_empty() {
            let next = live.swap_remove(self.choices.below(live.len()));
            total = self.binary(fold, &next, &total);
        }
        self.absorb(&[total]);
    }
}
