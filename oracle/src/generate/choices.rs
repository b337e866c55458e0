//! The source of every random decision.
//!
//! Drawing never fails. Once the bytes run out every draw gives its plainest answer (zero, `false`,
//! the first alternative), so a generator that lists its non-recursive alternative first and
//! continues its loops on `true` finishes quickly with a valid program.

use arbitrary::Unstructured;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Settings;

/// Enough for the largest program that the default size gives.
const BYTES_AT_DEFAULT_SIZE: usize = 96 * 1024;

/// The bytes that stand for `seed`. A larger size only appends to them.
pub(super) fn bytes_from_seed(seed: u64, settings: &Settings) -> Vec<u8> {
    let mut bytes = vec![0; settings.scale(BYTES_AT_DEFAULT_SIZE).max(BYTES_AT_DEFAULT_SIZE)];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// Decisions drawn from a byte string. A small decision takes one byte, so that a fuzzer's
/// mutation of one byte changes one decision.
pub(crate) struct Choices<'a> {
    data: Unstructured<'a>,
}

impl<'a> Choices<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Choices { data: Unstructured::new(bytes) }
    }

    /// Whether every further draw gives its plainest answer.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.data.is_empty()
    }

    /// A uniform number of `count` bytes, at most eight.
    fn bytes(&mut self, count: usize) -> u64 {
        let bytes = self.data.bytes(count.min(self.data.len())).unwrap_or_default();
        bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    /// A uniform number of `width` bits, 1 to 64.
    pub(crate) fn bits(&mut self, width: u32) -> u64 {
        self.bytes(width.div_ceil(8) as usize) & (u64::MAX >> (64 - width))
    }

    /// A number in `0..limit`; 0 if `limit` is 0.
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        // Two spare bits keep the likeliest answer within a quarter of the rarest.
        let count = match limit {
            0 | 1 => return 0,
            2..=0x40 => 1,
            0x41..=0x4000 => 2,
            _ => 8,
        };
        (self.bytes(count) % limit as u64) as usize
    }

    /// A number in `low..=high`.
    pub(crate) fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high.saturating_sub(low) + 1)
    }

    /// True about `percent` times in a hundred.
    pub(crate) fn percent(&mut self, percent: u32) -> bool {
        (255 - self.bytes(1)) * 100 < u64::from(percent) * 255
    }

    /// One of `items`, which must not be empty.
    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// One of `items`, in proportion to its weight. The first one if all weights are 0.
    pub(crate) fn weighted<T: Copy>(&mut self, items: &[(u32, T)]) -> T {
        let total: u32 = items.iter().map(|&(weight, _)| weight).sum();
        let mut point = self.below(total as usize) as u32;
        for &(weight, item) in items {
            if point < weight {
                return item;
            }
            point -= weight;
        }
        items[0].1
    }

    /// A pattern of `width` bits (1 to 64), often one at which arithmetic or an instruction
    /// encoding changes behaviour: small, next to a power of two, a run of ones, or their negation.
    pub(crate) fn boundary_bits(&mut self, width: u32) -> u64 {
        /// The widths of C's types and of the three targets' immediate fields.
        const EDGES: [u32; 15] = [5, 7, 8, 11, 12, 15, 16, 20, 24, 31, 31, 32, 32, 63, 64];
        let power = |exponent: u32| 1u64.checked_shl(exponent).unwrap_or(0);
        let magnitude = match self.below(8) {
            0 | 1 => self.below(17) as u64,
            2 => self.bits(8),
            3 | 4 => {
                let edge = self.pick(&EDGES);
                let edge = if edge > width { width - 1 } else { edge };
                power(edge).wrapping_add(self.pick(&[0, u64::MAX, u64::MAX, 1, u64::MAX - 1]))
            }
            5 => power(self.below(width as usize) as u32),
            6 => {
                let ones = power(self.between(1, width as usize) as u32).wrapping_sub(1);
                ones << self.below(width as usize)
            }
            _ => self.bits(width),
        };
        let pattern = if self.percent(20) { magnitude.wrapping_neg() } else { magnitude };
        pattern & (u64::MAX >> (64 - width))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exhausted_bytes_give_the_plainest_answers() {
        let mut choices = Choices::new(&[]);
        assert!(choices.is_exhausted());
        assert_eq!(choices.between(3, 9), 3);
        assert!(!choices.percent(99));
        assert_eq!(choices.weighted(&[(0, 'a'), (1, 'b'), (50, 'c')]), 'b');
        assert_eq!(choices.boundary_bits(64), 0);
    }

    #[test]
    fn draws_follow_their_weights_and_ranges() {
        let bytes = bytes_from_seed(1, &Settings::default());
        let mut choices = Choices::new(&bytes);
        let heavy = (0..2000).filter(|_| choices.weighted(&[(1, false), (3, true)])).count();
        assert!((1400..1600).contains(&heavy), "{heavy}");
        assert!((0..2000).all(|_| !choices.percent(0)));
        let patterns: Vec<u64> = (0..2000).map(|_| choices.boundary_bits(16)).collect();
        assert!(patterns.iter().all(|&pattern| pattern <= 0xffff));
        assert!([0, 0x7fff, 0x8000, 0xffff].iter().all(|edge| patterns.contains(edge)));
    }
}
