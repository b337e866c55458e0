//! The guest's address space.
//!
//! Mapping memory in Unicorn is slow, so a few large regions are mapped once, and the page table is
//! ours: the engine asks [`Memory::permissions`] on the first touch of a page. That makes every page
//! outside the program, its stack and its heap fault, and it keeps stores on Unicorn's fast path,
//! which they only take on pages that cannot be executed. All addresses need more than 32 bits, so
//! a truncated pointer faults too.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use plumb_compiler::{Image, Permission, Segment};
use unicorn_engine::{Prot, Unicorn};

use super::{Checked, junk};

const PAGE_SIZE: u64 = 4096;
/// The calls that reach the host. All code is close together, so that no call needs a stub.
pub(super) const HOST: Range<u64> = 0x5_4000_0000..0x5_4000_0000 + PAGE_SIZE;
pub(crate) const LIBRARY_BASE: u64 = HOST.start + (64 << 10);
pub(crate) const PROGRAM_BASE: u64 = HOST.start + (1 << 20);
const IMAGES: Range<u64> = HOST.start..PROGRAM_BASE + (512 << 20);
const HEAP: Range<u64> = 0x26_0000_0000..0x26_0000_0000 + (1 << 30);
pub(super) const STACK: Range<u64> = 0x7e_0000_0000 - (256 << 20)..0x7e_0000_0000;
pub(super) const STACK_ALIGN: u64 = 16;

/// What memory holds before the program writes to it.
static JUNK: LazyLock<Vec<u8>> =
    LazyLock::new(|| (0..PAGE_SIZE / 8).flat_map(|index| junk(index).to_le_bytes()).collect());

/// Whether the emulator has room for `image`.
pub(crate) fn fits(image: &Image) -> bool {
    image.segments().iter().all(|segment| extent(segment).end <= IMAGES.end)
}

pub(super) fn extent(segment: &Segment) -> Range<u64> {
    segment.address..segment.address + segment.size
}

pub(super) fn map_regions<D>(engine: &mut Unicorn<D>) {
    let data = Prot::READ | Prot::WRITE;
    for (region, permissions) in [(IMAGES, Prot::ALL), (HEAP, data), (STACK, data)] {
        engine.mem_map(region.start, region.end - region.start, permissions).checked();
    }
}

pub(super) fn write_segment<D>(engine: &mut Unicorn<D>, segment: &Segment) {
    engine.mem_write(segment.address, &segment.bytes).checked();
    let rest = segment.address + segment.bytes.len() as u64..extent(segment).end;
    fill(engine, rest, &[0; PAGE_SIZE as usize]);
}

pub(super) fn write_junk<D>(engine: &mut Unicorn<D>, range: Range<u64>) {
    fill(engine, range, &JUNK);
}

/// Whether `range` is still as [`write_junk`] left it, as part of whole pages.
pub(super) fn holds_junk<D>(engine: &Unicorn<D>, range: Range<u64>) -> bool {
    let bytes = engine.mem_read_as_vec(range.start, (range.end - range.start) as usize).checked();
    JUNK[(range.start % PAGE_SIZE) as usize..].starts_with(&bytes)
}

fn fill<D>(engine: &mut Unicorn<D>, range: Range<u64>, pattern: &[u8]) {
    for start in range.clone().step_by(pattern.len()) {
        let length = pattern.len().min((range.end - start) as usize);
        engine.mem_write(start, &pattern[..length]).checked();
    }
}

/// The memory that one run may use.
#[derive(Default)]
pub(super) struct Memory {
    segments: Vec<(Range<u64>, Prot)>,
    /// How much of the stack has been filled with junk.
    stack_used: u64,
    heap_used: u64,
    /// The size of each live block of the heap.
    blocks: HashMap<u64, u64>,
    /// The addresses of freed blocks, by size.
    freed: HashMap<u64, Vec<u64>>,
}

impl Memory {
    pub(super) fn new(images: [&Image; 2]) -> Memory {
        let mut segments = vec![(HOST, Prot::READ | Prot::EXEC)];
        for segment in images.into_iter().flat_map(Image::segments) {
            let permissions = match segment.permission {
                Permission::Execute => Prot::READ | Prot::EXEC,
                Permission::Read => Prot::READ,
                Permission::Write => Prot::READ | Prot::WRITE,
            };
            segments.push((extent(segment), permissions));
        }
        Memory { segments, ..Memory::default() }
    }

    /// What the program may do at `address`.
    pub(super) fn permissions(&self, address: u64) -> Prot {
        let heap = HEAP.start..HEAP.start + self.heap_used.next_multiple_of(PAGE_SIZE);
        if STACK.contains(&address) || heap.contains(&address) {
            return Prot::READ | Prot::WRITE;
        }
        let segment = self.segments.iter().find(|(range, _)| range.contains(&address));
        segment.map_or(Prot::NONE, |&(_, permissions)| permissions)
    }

    /// Extends the stack down to `address`. Returns the new pages, which need junk.
    pub(super) fn grow_stack(&mut self, address: u64) -> Range<u64> {
        let floor = STACK.end - self.stack_used;
        if !(STACK.start..floor).contains(&address) {
            return 0..0;
        }
        self.stack_used = (STACK.end - address).next_multiple_of(PAGE_SIZE);
        STACK.end - self.stack_used..floor
    }

    /// A new block of the heap, if there is room.
    pub(super) fn allocate(&mut self, size: u64) -> Option<Range<u64>> {
        let room = size.max(STACK_ALIGN).checked_next_power_of_two()?;
        let address = self.freed.get_mut(&room).and_then(Vec::pop).or_else(|| {
            let address = HEAP.start + self.heap_used;
            (room <= HEAP.end - address).then(|| self.heap_used += room)?;
            Some(address)
        })?;
        self.blocks.insert(address, room);
        Some(address..address + size)
    }

    /// Returns whether a block started at `address`.
    pub(super) fn free(&mut self, address: u64) -> bool {
        let room = self.blocks.remove(&address);
        room.map(|room| self.freed.entry(room).or_default().push(address)).is_some()
    }

    /// How many bytes of the host's memory the run may have touched.
    pub(super) fn footprint(&self) -> u64 {
        let images: u64 = self.segments.iter().map(|(range, _)| range.end - range.start).sum();
        images + self.stack_used + self.heap_used
    }
}
