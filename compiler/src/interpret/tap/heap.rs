//! Hands out ranges of the sandbox's heap. Its books are outside, where the guest cannot spoil them.

use std::collections::HashMap;

use crate::interpret::link::MAX_REGION;

const ALIGN: u64 = 16;

#[derive(Default)]
pub(super) struct Heap {
    /// The size that was asked for, by the offset of each live block.
    live: HashMap<u64, u64>,
    /// The offsets of freed blocks, by their capacity.
    free: HashMap<u64, Vec<u64>>,
    in_use: u64,
    pub(super) end: u64,
}

/// Rounds up to one of eight sizes per power of two, so that freed blocks find new users.
fn capacity(size: u64) -> u64 {
    size.max(1).next_multiple_of((size.next_power_of_two() / 16).max(ALIGN))
}

impl Heap {
    /// The offset of a new block, unless that would put more than `limit` bytes in use.
    pub(super) fn allocate(&mut self, size: u64, limit: u64) -> Option<u64> {
        let in_use = self.in_use.checked_add(size).filter(|&sum| sum <= limit.min(MAX_REGION))?;
        let capacity = capacity(size);
        let offset = match self.free.get_mut(&capacity).and_then(Vec::pop) {
            Some(offset) => offset,
            None if self.end + capacity > MAX_REGION => return None,
            None => {
                self.end += capacity;
                self.end - capacity
            }
        };
        self.in_use = in_use;
        self.live.insert(offset, size);
        Some(offset)
    }

    /// Whether there was a live block at `offset`.
    pub(super) fn free(&mut self, offset: u64) -> bool {
        let Some(size) = self.live.remove(&offset) else { return false };
        self.in_use -= size;
        self.free.entry(capacity(size)).or_default().push(offset);
        true
    }
}
