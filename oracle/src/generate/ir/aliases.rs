//! Memory that is reached in several ways: by a pointer that changes its object, and by accesses
//! that overlap.

use super::Writer;
use super::value::{I8, I16, I32, I64, Type, Value};

impl Writer<'_, '_> {
    /// Pointers pass their objects on to each other at a branch or in a loop, and the objects are
    /// used by name meanwhile.
    pub(super) fn roaming_pointers(&mut self) {
        let ty = self.integer_type();
        let objects: Vec<Value> = (0..self.choices.between(2, 3)).map(|_| self.cell(ty)).collect();
        // Of three, the first two start alike, so that a difference takes two rounds to arrive.
        let starts = |index: usize| &objects[index.saturating_sub(objects.len() % 2)];
        let pointers: Vec<Value> =
            (0..objects.len()).map(|index| self.unary("copy", starts(index))).collect();
        if self.choices.percent(30) {
            let condition = self.condition();
            self.when(&condition, |writer| writer.pass_on(&pointers));
            return self.use_both_ways(ty, &pointers[0], &objects);
        }
        let (head, exit, trips) = (self.name("head"), self.name("exit"), self.most_trips().min(4));
        let counter = self.index_below(I32, 1 << trips.ilog2());
        self.bind(&head);
        self.repeated(trips, |writer| {
            writer.scoped(|writer| writer.use_both_ways(ty, &pointers[0], &objects));
            writer.pass_on(&pointers);
        });
        self.line(format!("{counter} = sub i32 {counter}, 1"));
        self.line(format!("branch sge i32 {counter}, 0, {head}, {exit}"));
        self.bind(&exit);
    }

    /// The address of an initialized `ty`, in a slot of its own or not.
    fn cell(&mut self, ty: Type) -> Value {
        if self.choices.percent(35) {
            return self.region(8, true).address;
        }
        let address = Type::Pointer.spelled(self.slot(8, 8));
        self.store_to(ty, &address, 0);
        address
    }

    fn pass_on(&mut self, pointers: &[Value]) {
        let first = self.unary("copy", &pointers[0]);
        for (to, from) in pointers.iter().zip(pointers[1..].iter().chain([&first])) {
            self.line(format!("{to} = copy ptr {from}"));
        }
    }

    fn use_both_ways(&mut self, ty: Type, pointer: &Value, objects: &[Value]) {
        let mut ways = [pointer, &objects[objects.len() - 1 - self.choices.below(2)]];
        if self.choices.percent(50) {
            ways.reverse();
        }
        self.store_to(ty, ways[0], 0);
        let old = self.load_from(ty, ways[1], 0);
        let new = self.immediate("add", &old, 5);
        self.line(format!("store {ty} [{}], {new}", ways[1]));
        let last = self.load_from(ty, ways[0], 0);
        self.offer(old);
        self.offer(last);
    }

    /// A slot whose address does not escape, with members that are also accessed in part, together,
    /// and across their borders.
    pub(super) fn local_record(&mut self) {
        let members: Vec<Type> =
            (0..self.choices.between(2, 4)).map(|_| self.number_type()).collect();
        let size = members.iter().map(|ty| ty.size()).sum();
        let (mut slot, mut end) = (Type::Pointer.spelled(self.slot(size, 8)), 0);
        for ty in members {
            self.store_to(ty, &slot, end);
            end += ty.size() as i64;
        }
        let count = self.choices.between(1, 4);
        for step in 1..=count {
            let ty = self.choices.pick(&[I8, I16, I32, I64]);
            let ty = if ty.size() <= size { ty } else { I16 };
            let offset = self.choices.between(0, size - ty.size());
            let offset = offset - if self.choices.percent(60) { offset % ty.size() } else { 0 };
            match if step < count { self.choices.below(5) } else { 0 } {
                0 | 1 => {
                    let value = self.load_from(ty, &slot, offset as i64);
                    self.offer(value);
                }
                2 => self.store_to(ty, &slot, offset as i64),
                3 => {
                    let (byte, length) =
                        (self.constant(I8), self.choices.between(1, size - offset));
                    self.line(format!("memset {slot}+{offset}, {byte}, {length}"));
                }
                _ => {
                    let copy = Type::Pointer.spelled(self.slot(size, 1));
                    self.line(format!("memcpy {copy}, {slot}, {size}"));
                    slot = copy;
                }
            }
        }
    }
}
