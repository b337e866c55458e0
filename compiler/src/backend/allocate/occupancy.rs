//! The intervals during which each physical register is taken, stored for all registers side by side.
//!
//! Every position has a set of registers, and above those stand levels of unions. One query thus
//! finds all the registers that are free throughout a range, in logarithmic time. A register is put at
//! each position at most once, so all insertions together are linear in the size of the function.

use std::ops::Range;

use crate::backend::RegSet;

const FAN_OUT: usize = 16;
const LEVELS: usize = 5;

#[derive(Default)]
pub(super) struct Occupancy {
    levels: [Vec<RegSet>; LEVELS],
}

impl Occupancy {
    pub(super) fn reset(&mut self, mut positions: usize) {
        for level in &mut self.levels {
            level.clear();
            level.resize(positions, RegSet::EMPTY);
            positions = positions.div_ceil(FAN_OUT);
        }
    }

    pub(super) fn insert(&mut self, mut range: Range<usize>, regs: RegSet) {
        for level in &mut self.levels {
            level[range.clone()].iter_mut().for_each(|set| *set |= regs);
            range = range.start / FAN_OUT..range.end.div_ceil(FAN_OUT);
        }
    }

    /// The registers that are taken anywhere in `range`.
    #[inline]
    pub(super) fn query(&self, mut range: Range<usize>) -> RegSet {
        let union = |sets: &[RegSet]| sets.iter().fold(RegSet::EMPTY, |all, &set| all | set);
        let mut found = RegSet::EMPTY;
        for level in &self.levels[..LEVELS - 1] {
            let whole = range.start.div_ceil(FAN_OUT)..range.end / FAN_OUT;
            if whole.is_empty() {
                return found | union(&level[range]);
            }
            found |= union(&level[range.start..whole.start * FAN_OUT]);
            found |= union(&level[whole.end * FAN_OUT..range.end]);
            range = whole;
        }
        found | union(&self.levels[LEVELS - 1][range])
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::backend::PReg;

    #[test]
    fn queries_agree_with_a_list_of_intervals() {
        const POSITIONS: usize = 200_000;
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut range = || {
            let (start, scale) = (random.random_range(0..POSITIONS), random.random_range(0..18));
            start..POSITIONS.min(start + random.random_range(1..=1 << scale))
        };
        let mut occupancy = Occupancy::default();
        occupancy.reset(POSITIONS);
        let taken: Vec<_> = (0..32).map(|number| (range(), PReg::integer(number))).collect();
        taken.iter().for_each(|(range, reg)| occupancy.insert(range.clone(), RegSet::of(&[*reg])));
        for asked in (0..2000).map(|_| range()) {
            let meets = taken.iter().filter(|(it, _)| it.start < asked.end && asked.start < it.end);
            let expected: Vec<PReg> = meets.map(|&(_, reg)| reg).collect();
            assert_eq!(occupancy.query(asked), RegSet::of(&expected));
        }
    }
}
