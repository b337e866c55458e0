//! Objects on the stack and on the heap, from their first contents to their end.

use super::memory::Region;
use super::value::{I8, I64, Type, Value};
use super::{Feature, Writer};

impl Writer<'_, '_> {
    /// Gives `region`, which is new, its first contents.
    fn initialize(&mut self, region: &Region) {
        let Region { address, size, .. } = region;
        if *size <= 16 && self.choices.percent(60) {
            (0..*size as i64).step_by(8).for_each(|offset| self.store_to(I64, address, offset));
        } else if self.choices.percent(40) {
            let byte = self.operand_or_constant(I8);
            self.line(format!("memset {address}, {byte}, {size}"));
        } else {
            let from = self.region(*size, false).address;
            self.line(format!("memcpy {address}, {from}, {size}"));
        }
    }

    /// Initializes `region`, offers it to some statements, and reads from it.
    fn live_with(&mut self, region: Region) {
        self.initialize(&region);
        self.scoped(|writer| {
            writer.body.regions.push(region.clone());
            writer.store();
            writer.statements();
        });
        let offset = self.offset_in(&region, 8) as i64;
        let value = self.load_from(I64, &region.address, offset);
        self.offer(value);
    }

    /// Makes the output depend on `address` being a multiple of `align`.
    fn observe_alignment(&mut self, address: &Value, align: usize) {
        let cell = self.slot(8, 8);
        self.line(format!("store volatile ptr [{cell}], {address}"));
        let number = self.define(I64, format!("load volatile i64 [{cell}]"));
        let low_bits = self.immediate("and", &number, align as u64 - 1);
        self.absorb(&[low_bits]);
    }

    pub(super) fn local_object(&mut self) {
        let size = self.choices.pick(&[8, 16, 16, 19, 24, 40, 67]);
        let over_aligned = self.uses(Feature::OverAligned, 30);
        let align = self.choices.pick(if over_aligned { &[32, 64, 256] } else { &[8, 1, 16] });
        let region = Region::writable(self.slot(size, align), size);
        let address = region.address.clone();
        if align >= 16 {
            self.observe_alignment(&address, align);
        }
        self.live_with(region);
        if self.choices.percent(40) {
            self.line(format!("expire {address}"));
        }
    }

    /// A slot that can be promoted to a register.
    pub(super) fn local_scalar(&mut self) {
        let ty = self.number_type();
        let address = Type::Pointer.spelled(self.slot(ty.size(), ty.size()));
        self.store_to(ty, &address, 0);
        let condition = self.condition();
        self.when(&condition, |writer| {
            writer.statement();
            writer.store_to(ty, &address, 0);
        });
        let read_as = if self.choices.percent(20) { I8 } else { ty };
        let value = self.load_from(read_as, &address, 0);
        self.offer(value);
    }

    pub(super) fn dynamic_object(&mut self) {
        let mark = self.choices.percent(60).then(|| self.define(Type::Pointer, "stacksave".into()));
        let least = self.choices.pick(&[8, 16, 21, 40]);
        let mut size = I64.spelled(least);
        if self.choices.percent(70) {
            let extra = self.index_below(I64, 64);
            size = self.binary("add", &extra, &size);
        }
        let address = self.define(Type::Pointer, format!("alloca {size}"));
        if self.choices.percent(30) {
            self.observe_alignment(&address, 16);
        }
        self.line(format!("memset {address}, 90, {size}"));
        self.live_with(Region::writable(address, least));
        if let Some(mark) = mark {
            self.line(format!("stackrestore {mark}"));
        }
    }

    pub(super) fn heap_object(&mut self) {
        let size = self.choices.pick(&[8, 16, 21, 40]);
        let call = match self.choices.percent(70) {
            true => format!("call ptr @malloc(i64 {size})"),
            false => format!("call ptr @calloc(i64 1, i64 {size})"),
        };
        let address = self.define(Type::Pointer, call);
        self.live_with(Region::writable(&address, size));
        self.line(format!("call void @free(ptr {address})"));
    }

    /// A slot too large for short offsets, of which both ends are used.
    pub(super) fn large_object(&mut self) {
        let limit =
            self.choices.pick(&[256, 512, 512, 1024, 2048, 2048, 4096, 32_768, 65_536, 300_000]);
        let size = limit + 32 - 8 * self.choices.below(24);
        let slot = self.slot(size, 8);
        for offset in [0, size - 24] {
            let region = Region::writable(format!("{slot}+{offset}"), 24);
            self.initialize(&region);
            self.body.regions.push(region);
        }
    }
}
