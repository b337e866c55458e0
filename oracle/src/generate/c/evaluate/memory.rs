//! The evaluator's memory: static variables, then a stack of frames and temporaries.
//!
//! A pointer carries the bounds of the array that it points into. It fits in 64 bits, so it is
//! stored and copied like any other scalar.

use std::ops::Range;

use crate::generate::c::types::extend;

/// The bits of each of a pointer's three parts. Programs use a small fraction of this space.
const ADDRESS_BITS: u32 = 21;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pointer {
    pub(super) address: u32,
    start: u32,
    end: u32,
}

impl Pointer {
    /// A pointer to the start of `size` bytes, which it cannot leave.
    pub(super) fn to_object(address: u32, size: u32) -> Pointer {
        Pointer { address, start: address, end: address + size }
    }

    pub(super) fn from_bits(bits: u64) -> Pointer {
        let part = |index: u32| (bits >> (index * ADDRESS_BITS)) as u32 & ((1 << ADDRESS_BITS) - 1);
        Pointer { address: part(0), start: part(1), end: part(2) }
    }

    pub(super) fn bits(self) -> u64 {
        let parts = [self.end, self.start, self.address];
        parts.into_iter().fold(0, |bits, part| bits << ADDRESS_BITS | u64::from(part))
    }

    pub(super) fn shares_array_with(self, other: Pointer) -> bool {
        (self.start, self.end) == (other.start, other.end)
    }

    /// The indices of the elements of `size` bytes that it can reach.
    pub(super) fn reach(self, size: u32) -> Range<i128> {
        -i128::from((self.address - self.start) / size)..((self.end - self.address) / size).into()
    }

    pub(super) fn moved(self, elements: i128, size: u32) -> Pointer {
        Pointer { address: self.address.wrapping_add_signed(elements as i32 * size as i32), ..self }
    }
}

#[derive(Default)]
pub(super) struct Memory {
    bytes: Vec<u8>,
    /// The first free address.
    pub(super) top: u32,
}

impl Memory {
    pub(super) fn allocate(&mut self, size: u32) -> u32 {
        let address = self.top;
        self.top += size;
        assert!(self.top < 1 << ADDRESS_BITS, "the generated program needs too much memory");
        // Eight spare bytes let every load read a whole word.
        let needed = self.top as usize + 8;
        if self.bytes.len() < needed {
            self.bytes.resize(needed, 0);
        }
        address
    }

    pub(super) fn slice(&mut self, address: u32, size: u32) -> &mut [u8] {
        &mut self.bytes[address as usize..][..size as usize]
    }

    pub(super) fn bytes_from(&self, address: u32) -> &[u8] {
        &self.bytes[address as usize..]
    }

    #[inline]
    pub(super) fn read(&self, address: u32, size: u32, signed: bool) -> u64 {
        let mut word = [0; 8];
        word.copy_from_slice(&self.bytes_from(address)[..8]);
        extend(u64::from_le_bytes(word), size * 8, signed)
    }

    #[inline]
    pub(super) fn write(&mut self, address: u32, size: u32, value: u64) {
        let mask = extend(u64::MAX, size * 8, false);
        let word = self.read(address, 8, false) & !mask | value & mask;
        self.slice(address, 8).copy_from_slice(&word.to_le_bytes());
    }

    pub(super) fn copy(&mut self, to: u32, from: u32, size: u32) {
        self.bytes.copy_within(from as usize..(from + size) as usize, to as usize);
    }
}
