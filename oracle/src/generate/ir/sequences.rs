//! Several accesses, tests or divisions that an optimizer can make one of, and near misses.

use super::Writer;
use super::arithmetic::{DIVISIONS, INTEGER_CONDITIONS};
use super::value::{I8, I16, I32, I64, Type, Value};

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

    /// `address`, or else that of eight other bytes.
    fn now_and_then_elsewhere(&mut self, address: &Value) -> Value {
        if self.choices.percent(8) { self.region(8, true).address } else { address.clone() }
    }

    /// Constants that are stored side by side, or would be if their addresses had one base.
    pub(super) fn constant_stores(&mut self) {
        let (mut address, mut offset) = (self.region(8, true).address, 0);
        while offset < 8 && (offset < 2 || self.choices.percent(70)) {
            let ty = self.choices.pick(&[I8, I8, I16, I32][..if offset > 4 { 2 } else { 4 }]);
            let constant = self.constant(ty);
            self.line(format!("store {ty} [{address}+{offset}], {constant}"));
            offset += ty.size() - usize::from(ty != I8 && self.choices.percent(15));
            address = self.now_and_then_elsewhere(&address);
        }
        let whole = self.load_from(I64, &address, 0);
        self.offer(whole);
    }

    pub(super) fn bytewise_access(&mut self) {
        let (ty, address) = (self.choices.pick(&[I16, I32, I64]), self.region(8, true).address);
        let (is_load, whole) = (self.choices.percent(50), self.operand(ty));
        let mut joined = ty.literal(0);
        for (offset, shift) in self.byte_layout(ty) {
            let place = self.now_and_then_elsewhere(&address);
            if is_load {
                let byte = self.load_from(I8, &place, offset);
                let wide = self.cast("zext", &byte, ty);
                let placed = self.immediate("shl", &wide, shift);
                joined = self.binary("or", &joined, &placed);
            } else {
                let lowered = self.immediate("lshr", &whole, shift);
                let byte = self.cast("trunc", &lowered, I8);
                self.line(format!("store i8 [{place}+{offset}], {byte}"));
            }
            match self.choices.below(24) {
                22 => self.store(),
                23 => {
                    let condition = self.condition();
                    self.when(&condition, |writer| writer.store_to(I32, &address, 0));
                }
                _ => {}
            }
        }
        let result = if is_load { joined } else { self.load_from(I64, &address, 0) };
        self.offer(result);
    }

    /// A test of a value that is loaded for it, and perhaps extended, which x86-64 does in memory.
    pub(super) fn condition_on_memory(&mut self) -> String {
        let narrow = self.choices.pick(&[I8, I16, I32, I64]);
        let wide = if narrow.width() < 32 { self.choices.pick(&[I32, I64, narrow]) } else { I64 };
        let (address, offset) = self.place(narrow, true);
        let width = self.choices.pick(&[narrow.width(), wide.width()]);
        let bits = self.choices.boundary_bits(width);
        // Then its low bits, at least, are often those of the constant.
        if self.choices.percent(40) {
            let difference = self.index_below(narrow, 2);
            let near = self.immediate("add", &difference, bits);
            self.line(format!("store {narrow} [{address}{offset:+}], {near}"));
        }
        let loaded = self.load_from(narrow, &address, offset);
        let left = self.convert(&loaded, wide);
        let right = if self.choices.percent(80) { wide.literal(bits) } else { self.operand(wide) };
        format!("{} {wide} {left}, {right}", self.choices.pick(&INTEGER_CONDITIONS))
    }

    /// A load, an operation and a store that x86-64 can make one of, unless their widths or places
    /// differ too much.
    pub(super) fn update_in_memory(&mut self) {
        let [loaded, computed, stored] = [(); 3].map(|()| self.integer_type());
        let (address, offset) = self.place(I64, true);
        let old = self.load_from(loaded, &address, offset);
        let old = self.convert(&old, computed);
        let new = self.operate_on(&old);
        let new = self.convert(&new, stored);
        let inset = if self.choices.percent(15) { 8 - stored.size() as i64 } else { 0 };
        if self.choices.percent(15) {
            self.store_to(loaded, &address, offset);
        }
        self.line(format!("store {stored} [{address}{:+}], {new}", offset + inset));
        let whole = self.load_from(I64, &address, offset);
        self.offer(whole);
    }

    /// Loads or stores of neighbouring elements, in either direction, now and then with a gap or
    /// another access between them. Some registers are written again just after they are read.
    pub(super) fn neighbouring_accesses(&mut self) {
        let (ty, count) = (self.number_type(), self.choices.between(2, 4));
        let region = self.region((count + 1) * ty.size(), true);
        let (mut base, mut start) = (self.indexed(&region, (count + 1) * ty.size()).address, 0);
        if self.choices.percent(20) {
            (base, start) = self.seen_from_afar(&base, 0, ty);
        }
        let (stores, constants) = (self.choices.percent(55), self.choices.percent(50));
        let is_stepped = self.choices.percent(40);
        let gap = self.choices.below(3 * count);
        let mut elements: Vec<_> = (0..count).map(|at| at + usize::from(at >= gap)).collect();
        if self.choices.percent(40) {
            elements.reverse();
        }
        let first = self.operand(ty);
        let reused = self.unary("copy", &first);
        for offset in elements.into_iter().map(|element| start + (element * ty.size()) as i64) {
            if !stores && self.choices.percent(35) {
                let old = self.operate_on(&reused);
                self.line(format!("{reused} = load {ty} [{base}{offset:+}]"));
                self.offer(old);
            } else if !stores {
                let value = self.load_from(ty, &base, offset);
                self.offer(value);
            } else if constants && !ty.is_float() {
                let constant = self.constant(ty);
                self.line(format!("store {ty} [{base}{offset:+}], {constant}"));
            } else if is_stepped && !ty.is_float() {
                self.line(format!("store {ty} [{base}{offset:+}], {reused}"));
                self.line(format!("{reused} = add {ty} {reused}, 3"));
            } else {
                self.store_to(ty, &base, offset);
            }
            match self.choices.below(12) {
                10 => self.store(),
                11 => self.load(),
                _ => {}
            }
        }
        self.offer(reused);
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

    /// Where a multiplication by the divisor's reciprocal is least exact: around its last multiples.
    pub(super) fn marginal_division(&mut self) {
        let (ty, operation) = (self.integer_type(), self.choices.pick(&DIVISIONS));
        let is_signed = operation.starts_with('s');
        let most = u64::MAX >> (64 - ty.width() + u32::from(is_signed));
        let bits = self.choices.pick(&[4, 7, ty.width() - 1]);
        let divisor = self.choices.bits(bits).max(3);
        let below = self.index_below(ty, 2);
        let mut dividend = self.binary("sub", &ty.literal(most - most % divisor), &below);
        if is_signed && self.choices.percent(40) {
            dividend = self.unary("neg", &dividend);
        }
        let result = self.immediate(operation, &dividend, divisor);
        self.offer(result);
    }

    /// The address of four constants, each below 4.
    fn small_table(&mut self) -> Value {
        let table = self.name("@table");
        let entries = [(); 4].map(|()| self.choices.below(4).to_string()).join(", ");
        self.head.push(format!("data local {table} {{ i64 {entries} }}"));
        Type::Pointer.spelled(table)
    }

    fn table_entry(&mut self, table: &Value) -> Value {
        let index = self.index_below(I64, 4);
        let offset = self.immediate("shl", &index, 3);
        let address = self.binary("ptradd", table, &offset);
        self.load_from(I64, &address, 0)
    }

    /// A switch on an entry of a constant table, as a computed `goto` makes one.
    pub(super) fn table_switch(&mut self) {
        let ([one, two, join], table) =
            (["one", "two", "join"].map(|name| self.name(name)), self.small_table());
        let entry = self.table_entry(&table);
        self.line(format!("switch i64 {entry}, {join} [1: {one}, 2: {two}]"));
        for label in [one, two] {
            self.bind(&label);
            self.block();
        }
        self.bind(&join);
    }

    /// An interpreter, each of whose handlers looks up the next, now and then in another table.
    pub(super) fn threaded_code(&mut self) {
        let [head, zero, one, two, exit] =
            ["head", "zero", "one", "two", "exit"].map(|name| self.name(name));
        let (trips, mut table) = (self.most_trips().min(5), self.small_table());
        let first = match self.choices.percent(50) {
            true => I64.spelled(self.choices.below(4)),
            false => self.table_entry(&table),
        };
        let (next, fuel) = (self.unary("copy", &first), self.unary("copy", &I32.spelled(trips)));
        self.bind(&head);
        self.line(format!("switch i64 {next}, {zero} [1: {one}, 2: {two}]"));
        for handler in [zero, one, two] {
            self.bind(&handler);
            self.repeated(trips, |writer| writer.scoped(Self::simple_statement));
            if self.choices.percent(8) {
                table = self.small_table();
            }
            let entry = self.table_entry(&table);
            self.line(format!("{next} = copy i64 {entry}"));
            self.line(format!("{fuel} = sub i32 {fuel}, 1"));
            self.line(format!("branch sgt i32 {fuel}, 0, {head}, {exit}"));
        }
        self.bind(&exit);
    }
}
