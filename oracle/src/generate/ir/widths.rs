//! Values whose upper bits a compiler can know to be zero, or nearly can, and the operations that
//! it would drop or weaken if they were.

use super::Writer;
use super::arithmetic::INTEGER_CONDITIONS;
use super::value::{I8, I16, I32, I64, Type, Value};

impl Writer<'_, '_> {
    pub(super) fn short_value(&mut self) {
        let ty = self.choices.pick(&[I32, I64, I64]);
        let part = self.choices.pick(&[I8, I16, I32, ty]);
        // A value of this many bits just fits the part, as a signed or an unsigned number.
        let edge = (part.width() - self.choices.below(2) as u32).min(ty.width() - 1);
        let bits = edge + self.choices.pick(&[0, 1, 1]);
        let value = self.of_bits(ty, bits, 2);
        for _ in 0..self.choices.between(1, 2) {
            let result = self.relying_on(&value, part, edge);
            self.offer(result);
        }
    }

    /// A value that is below `1 << bits`, and often has the highest of those bits set.
    fn of_bits(&mut self, ty: Type, bits: u32, depth: u32) -> Value {
        let (spare, split) = (ty.width() - bits, self.choices.between(1, bits as usize) as u32);
        let operations = ["add", "mul", "shl", "lshr", "udiv", "or", "xor", "and", "select"];
        let operation = self.choices.pick(&operations);
        let (left, right) = match operation {
            _ if depth == 0 || bits < 3 => return self.masked(ty, bits),
            "add" => (bits - 1, self.choices.pick(&[bits - 1, bits - 2])),
            "mul" if split < bits => (split, bits - split),
            "shl" if split < bits => {
                let value = self.masked(ty, bits - split);
                return self.immediate("shl", &value, split.into());
            }
            "lshr" | "udiv" if spare > 0 => {
                let count = split.min(spare).min(9);
                let value = self.masked(ty, bits + count);
                let right = if operation == "lshr" { count.into() } else { (1 << count) + 1 };
                return self.immediate(operation, &value, right);
            }
            "or" | "xor" | "select" => (bits, split),
            "and" => (bits, bits + spare.min(split)),
            _ => return self.masked(ty, bits),
        };
        let depth = if self.choices.percent(25) { depth - 1 } else { 0 };
        let mut sides = [self.of_bits(ty, left, depth), self.masked(ty, right)];
        sides.rotate_left(self.choices.below(2));
        if operation == "select" {
            let test = self.index_below(I32, 2);
            return self.select(&test, &sides[0], &sides[1]);
        }
        self.binary(operation, &sides[0], &sides[1])
    }

    fn masked(&mut self, ty: Type, bits: u32) -> Value {
        let (value, most) = (self.operand(ty), u64::MAX >> (64 - bits));
        match self.choices.below(8) {
            _ if bits == ty.width() => value,
            0..=3 if [8, 16, 32].contains(&bits) => {
                let narrow = match self.choices.percent(50) {
                    true => self.cast("trunc", &value, Type::Integer(bits)),
                    false => self.loaded(Type::Integer(bits)),
                };
                self.cast("zext", &narrow, ty)
            }
            0 | 1 => self.immediate("lshr", &value, (ty.width() - bits).into()),
            2 => self.immediate("urem", &value, most.max(2)),
            _ => self.immediate("and", &value, most),
        }
    }

    /// An operation that would be simpler if `value` had at most `edge` bits.
    fn relying_on(&mut self, value: &Value, part: Type, edge: u32) -> Value {
        let most = u64::MAX >> (64 - edge);
        match self.choices.below(6) {
            0..=2 if part != value.ty => {
                let extension = if edge < part.width() { "sext" } else { "zext" };
                let (low, to) =
                    (self.cast("trunc", value, part), self.choices.pick(&[value.ty, I64]));
                self.cast(extension, &low, to)
            }
            0 | 1 => {
                let operation = self.choices.pick(&["ashr", "sdiv", "srem", "udiv"]);
                let right = self.choices.pick(&[3, 4, 7]);
                self.immediate(operation, value, right)
            }
            2 => self.convert(value, I64),
            3 => self.immediate("and", value, most),
            _ => {
                let bound = value.ty.literal(most + self.choices.bits(1));
                let condition = self.choices.pick(&INTEGER_CONDITIONS);
                self.compare(condition, value, &bound)
            }
        }
    }
}
