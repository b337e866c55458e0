//! Loads, stores and pointers.

use super::Writer;
use super::arithmetic::INTEGER_CONDITIONS;
use super::value::{I8, I32, I64, Type, Value};

/// Initialized bytes that hold no address. Regions may overlap.
#[derive(Clone)]
pub(super) struct Region {
    pub(super) address: Value,
    /// At least 8.
    pub(super) size: usize,
    pub(super) writable: bool,
}

impl Region {
    pub(super) fn writable(address: impl ToString, size: usize) -> Region {
        Region { address: Type::Pointer.spelled(address), size, writable: true }
    }

    /// Whether it is named directly. Two such regions with different names are disjoint.
    fn is_named(&self) -> bool {
        !self.address.to_string().starts_with('%')
    }
}

/// The size of `@memory`, and so the largest region that can be asked for.
pub(super) const MEMORY_SIZE: usize = 96;

impl Writer<'_, '_> {
    /// A region of at least `size` bytes. Recent ones are likelier.
    pub(super) fn region(&mut self, size: usize, writable: bool) -> Region {
        let regions = self.globals.iter().chain(&self.body.regions);
        let fitting: Vec<&Region> = regions
            .filter(|region| region.size >= size && (region.writable || !writable))
            .collect();
        let last = fitting.len() - 1;
        fitting[if self.choices.percent(40) { last } else { self.choices.between(0, last) }].clone()
    }

    /// Where in `region` to access `size` bytes: mostly aligned, and near the start, so that
    /// accesses meet.
    pub(super) fn offset_in(&mut self, region: &Region, size: usize) -> usize {
        let room = region.size - size;
        let room = if self.choices.percent(60) { room.min(12) } else { room };
        let offset = self.choices.between(0, room);
        if self.choices.percent(25) { offset } else { offset - offset % size.clamp(1, 8) }
    }

    pub(super) fn displaced(&mut self, address: &Value, offset: usize) -> Value {
        if offset == 0 {
            address.clone()
        } else {
            self.binary("ptradd", address, &I64.spelled(offset))
        }
    }

    /// A part of `region` with at least `size` bytes, whose place the compiler cannot know.
    pub(super) fn indexed(&mut self, region: &Region, size: usize) -> Region {
        let scale = self.choices.pick(&[1, 2, 4, 8]);
        let count = 1 << ((region.size - size) / scale + 1).ilog2();
        let ty = self.choices.pick(&[I64, I32]);
        let index = self.index_below(ty, count);
        let mut offset = self.convert(&index, I64);
        if scale > 1 {
            offset = match self.choices.percent(50) {
                true => self.immediate("shl", &offset, scale.ilog2().into()),
                false => self.immediate("mul", &offset, scale as u64),
            };
        }
        let address = self.binary("ptradd", &region.address, &offset);
        Region { address, size: region.size - (count - 1) * scale, ..*region }
    }

    /// An address and an offset at which `ty` can be accessed.
    pub(super) fn place(&mut self, ty: Type, writable: bool) -> (Value, i64) {
        let mut region = self.region(ty.size(), writable);
        if self.choices.percent(25) {
            region = self.indexed(&region, ty.size());
        }
        let offset = self.offset_in(&region, ty.size()) as i64;
        if self.choices.percent(12) {
            return self.seen_from_afar(&region.address, offset, ty);
        }
        (region.address, offset)
    }

    /// The same place, with an offset at a limit of some target's addressing modes.
    pub(super) fn seen_from_afar(
        &mut self,
        address: &Value,
        offset: i64,
        ty: Type,
    ) -> (Value, i64) {
        let size = ty.size() as i64;
        let reach =
            self.choices.pick(&[128, 256, 2048, 4096, 32 * size, 64 * size, 4096 * size, 1 << 24]);
        let far =
            self.choices.pick(&[reach, reach, -reach]) + self.choices.pick(&[0, 0, -1, -size]);
        let mut distance = I64.spelled(offset - far);
        // Otherwise an optimizer puts the two numbers together again.
        if self.choices.percent(60) {
            let zero = self.opaque_zero();
            let zero = self.convert(&zero, I64);
            distance = self.binary("xor", &zero, &distance);
        }
        (self.binary("ptradd", address, &distance), far)
    }

    pub(super) fn load_from(&mut self, ty: Type, address: &Value, offset: i64) -> Value {
        self.define(ty, format!("load {ty} [{address}{offset:+}]"))
    }

    /// Stores some value of type `ty`.
    pub(super) fn store_to(&mut self, ty: Type, address: &Value, offset: i64) {
        let value = self.operand_or_constant(ty);
        let value = self.without_nan(&value);
        self.line(format!("store {ty} [{address}{offset:+}], {value}"));
    }

    /// An `i32` that the compiler cannot know to be zero.
    pub(super) fn opaque_zero(&mut self) -> Value {
        self.load_from(I32, &Type::Pointer.spelled("@zero"), 0)
    }

    /// A value from any place.
    pub(super) fn loaded(&mut self, ty: Type) -> Value {
        let (address, offset) = self.place(ty, false);
        self.load_from(ty, &address, offset)
    }

    pub(super) fn load(&mut self) {
        let ty = self.number_type();
        let value = self.loaded(ty);
        self.offer(value);
    }

    pub(super) fn store(&mut self) {
        let ty = self.number_type();
        let (address, offset) = self.place(ty, true);
        if ty.is_float() || self.choices.percent(65) {
            return self.store_to(ty, &address, offset);
        }
        let old = self.load_from(ty, &address, offset);
        let new = self.operate_on(&old);
        self.line(format!("store {ty} [{address}{offset:+}], {new}"));
    }

    /// Accesses to the same eight bytes at several widths, among code that may alias them.
    pub(super) fn store_and_reload(&mut self) {
        let region = self.region(8, true);
        let start = self.offset_in(&region, 8);
        let count = self.choices.between(2, 4);
        for step in 1..=count {
            let ty = self.number_type();
            let inset =
                if self.choices.percent(40) { self.choices.between(0, 8 - ty.size()) } else { 0 };
            let offset = (start + inset) as i64;
            if step < count && self.choices.percent(70) {
                self.store_to(ty, &region.address, offset);
            } else {
                let value = self.load_from(ty, &region.address, offset);
                self.offer(value);
            }
            match self.choices.below(8) {
                6 => self.store(),
                7 => self.block(),
                _ => {}
            }
        }
    }

    pub(super) fn volatile_access(&mut self) {
        let ty = self.number_type();
        let offset = self.choices.below(8 / ty.size()) * ty.size();
        for _ in 0..self.choices.between(1, 3) {
            if self.choices.percent(50) {
                let value = self.operand_or_constant(ty);
                let value = self.without_nan(&value);
                self.line(format!("store volatile {ty} [@port+{offset}], {value}"));
                continue;
            }
            let value = self.define(ty, format!("load volatile {ty} [@port+{offset}]"));
            if self.choices.percent(70) {
                self.offer(value);
            }
        }
    }

    /// `memset` or `memcpy`, of a constant or a computed size.
    pub(super) fn bulk_access(&mut self) {
        let (to, mut from) = (self.region(8, true), self.region(8, false));
        let mut room = to.size.min(from.size);
        let disjoint = to.is_named() && from.is_named() && to.address != from.address;
        if !disjoint {
            (from, room) = (to.clone(), to.size / 2);
        }
        let most = self.choices.between(0, room);
        let size = match self.choices.percent(25) {
            true => self.index_below(I64, 1 << (most + 1).ilog2()),
            false => I64.spelled(most),
        };
        let offset = self.choices.between(0, room - most);
        let target = self.displaced(&to.address, offset);
        if self.choices.percent(35) {
            let byte = self.operand_or_constant(I8);
            return self.line(format!("memset {target}, {byte}, {size}"));
        }
        let source = if disjoint { 0 } else { self.choices.pick(&[room, room, room, offset]) };
        let source = self.displaced(&from.address, source);
        self.line(format!("memcpy {target}, {source}, {size}"));
    }

    /// Makes a new name for memory that has one already, and uses it.
    pub(super) fn pointer(&mut self) {
        let region = self.region(8, true);
        let alias = match self.choices.below(6) {
            0 => self.indexed(&region, 8),
            1 => {
                let (other, test) = (self.region(8, true), self.truth_value());
                let address = self.select(&test, &region.address, &other.address);
                Region::writable(address, region.size.min(other.size))
            }
            2 => {
                let number = self.cast("bitcast", &region.address, I64);
                let offset = self.choices.between(0, region.size - 8);
                let number = self.immediate("add", &number, offset as u64);
                Region::writable(self.cast("bitcast", &number, Type::Pointer), region.size - offset)
            }
            3 => {
                let cell = self.slot(8, 8);
                self.line(format!("store ptr [{cell}], {}", region.address));
                Region::writable(
                    self.define(Type::Pointer, format!("load ptr [{cell}]")),
                    region.size,
                )
            }
            4 => self.initialized_pointer(),
            _ => return self.relate_pointers(&region),
        };
        self.body.regions.push(alias);
        self.store();
    }

    /// A pointer that comes from a data object's initializer.
    fn initialized_pointer(&mut self) -> Region {
        let offset = self.choices.between(0, MEMORY_SIZE - 8);
        let cell = self.address_table(&[format!("@memory+{offset}")]);
        Region::writable(self.load_from(Type::Pointer, &cell, 0), MEMORY_SIZE - offset)
    }

    pub(super) fn address_table(&mut self, addresses: &[String]) -> Value {
        let kind = self.choices.pick(&["", "local ", "local readonly "]);
        self.address_table_in(kind, addresses)
    }

    pub(super) fn address_table_in(&mut self, kind: &str, addresses: &[String]) -> Value {
        let name = self.name("@table");
        self.head.push(format!("data {kind}{name} {{ ptr {} }}", addresses.join(", ")));
        Type::Pointer.spelled(name)
    }

    fn relate_pointers(&mut self, region: &Region) {
        let (left, offset) = (self.indexed(region, 1).address, self.offset_in(region, 1));
        let right = self.displaced(&region.address, offset);
        let result = if self.choices.percent(30) {
            let [left, right] = [left, right].map(|address| self.cast("bitcast", &address, I64));
            self.binary("sub", &left, &right)
        } else {
            let (condition, left) =
                (self.choices.pick(&INTEGER_CONDITIONS), self.unary("copy", &left));
            if self.choices.percent(50) {
                self.when(&format!("{condition} ptr {left}, {right}"), Self::simple_statement);
                return;
            }
            self.compare(condition, &left, &right)
        };
        self.offer(result);
    }
}
