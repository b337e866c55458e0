//! Many short lists in one flat array, one for each entity.

use std::marker::PhantomData;
use std::ops::Index;

use crate::entity::Entity;

pub(crate) struct Groups<K, V> {
    /// Where each list starts in `items`, and then where the last one ends.
    starts: Vec<u32>,
    items: Vec<V>,
    key: PhantomData<K>,
}

impl<K, V> Default for Groups<K, V> {
    fn default() -> Self {
        Groups { starts: Vec::new(), items: Vec::new(), key: PhantomData }
    }
}

impl<K: Entity, V: Copy> Groups<K, V> {
    pub(crate) fn new(keys: usize, pairs: &[(K, V)]) -> Self {
        let mut groups = Groups::default();
        groups.fill(keys, pairs);
        groups
    }

    /// Sorts `pairs` into lists for `keys` keys, keeping their order within each.
    pub(crate) fn fill(&mut self, keys: usize, pairs: &[(K, V)]) {
        self.starts.clear();
        self.starts.resize(keys + 1, 0);
        pairs.iter().for_each(|(key, _)| self.starts[key.index()] += 1);
        (0..keys).for_each(|key| self.starts[key + 1] += self.starts[key]);
        self.items.clear();
        self.items.extend(pairs.iter().map(|&(_, item)| item));
        for &(key, item) in pairs.iter().rev() {
            self.starts[key.index()] -= 1;
            self.items[self.starts[key.index()] as usize] = item;
        }
    }
}

impl<K: Entity, V> Groups<K, V> {
    /// The lists from that of `first` to that of `last`, end to end.
    #[inline]
    pub(crate) fn span(&self, first: K, last: K) -> &[V] {
        &self.items[self.starts[first.index()] as usize..self.starts[last.index() + 1] as usize]
    }
}

impl<K: Entity, V> Index<K> for Groups<K, V> {
    type Output = [V];

    #[inline]
    fn index(&self, key: K) -> &[V] {
        self.span(key, key)
    }
}
