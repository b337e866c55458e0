//! Several accesses, tests or divisions that an optimizer can make one of, and near misses.

use super::Writer;
use super::arithmetic::INTEGER_CONDITIONS;
use super::value::{I8, I16, I32, I64, Type};

impl Writer<'_, '_> {
    /// The offset and the shift of each byte of a value, in either order, and now and then one wrong.
    fn byte_layout(&mut self, ty: Type) -> Vec<(i64, u64)> {
        let count = self.choices.pick(&[2, 4, 8]).min(ty.size());
        let is_reversed = self.choices.percent(50);
        let shift = |at| 8 * if is_reversed { count - 1 - at } else { at } as u64;
        let mut layout: Vec<_> = (0..count).map(|at| (at as i64, shift(at))).collect();
        if self.choices.percent(15) {
            layout[self.choices.below(count)].0 = self.choices.below(8) as i64;
        }
        layout
    }

    pub(super) fn bytewise_access(&mut self) {
        let (ty, address) = (self.choices.pick(&[I16, I32, I64]), self.region(8, true).address);
        let (is_load, whole) = (self.choices.percent(50), self.operand(ty));
        let mut joined = ty.literal(0);
        for (offset, shift) in self.byte_layout(ty) {
            if is_load {
                let byte = self.load_from(I8, &address, offset);
                let wide = self.cast("zext", &byte, ty);
                let placed = self.immediate("shl", &wide, shift);
                joined = self.binary("or", &joined, &placed);
            } else {
                let lowered = self.immediate("lshr", &whole, shift);
                let byte = self.cast("trunc", &lowered, I8);
                self.line(format!("store i8 [{address}+{offset}], {byte}"));
            }
            if self.choices.percent(6) {
                self.store();
            }
        }
        let result = if is_load { joined } else { self.load_from(I64, &address, 0) };
        self.offer(result);
    }

    /// Tests of one value against constants near each other, as `&&` and `||` make them.
    pub(super) fn chain_of_tests(&mut self) {
        let (value, skip) = (self.any_integer(), self.name("skip"));
        let (ty, value) = (value.ty, self.immediate("srem", &value, 5));
        for _ in 0..self.choices.between(2, 3) {
            let (condition, next) = (self.choices.pick(&INTEGER_CONDITIONS), self.name("next"));
            let bound = self.choices.below(7) as i64 - 3;
            self.line(format!("branch {condition} {ty} {value}, {bound}, {next}, {skip}"));
            self.bind(&next);
        }
        self.block();
        self.bind(&skip);
    }

    pub(super) fn quotient_and_remainder(&mut self) {
        let dividend = self.any_integer();
        let divisor = self.index_below(dividend.ty, 64);
        let divisor = self.immediate("add", &divisor, 1);
        let pairs = [["sdiv", "srem"], ["urem", "udiv"], ["srem", "sdiv"], ["sdiv", "urem"]];
        for operation in self.choices.pick(&pairs) {
            let result = self.binary(operation, &dividend, &divisor);
            self.offer(result);
        }
    }

    /// A switch on an entry of a constant table, as a computed `goto` makes one.
    pub(super) fn table_switch(&mut self) {
        let [table, one, two, join] = ["@table", "one", "two", "join"].map(|name| self.name(name));
        let entries = [(); 4].map(|()| self.choices.below(4).to_string()).join(", ");
        self.head.push(format!("data local {table} {{ i64 {entries} }}"));
        let index = self.index_below(I64, 4);
        let offset = self.immediate("shl", &index, 3);
        let address = self.binary("ptradd", &Type::Pointer.spelled(table), &offset);
        let entry = self.load_from(I64, &address, 0);
        self.line(format!("switch i64 {entry}, {join} [1: {one}, 2: {two}]"));
        for label in [one, two] {
            self.bind(&label);
            self.block();
        }
        self.bind(&join);
    }
}
