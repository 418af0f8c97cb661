//! Lists of links, from which any one can be taken in constant time.

use std::hash::Hash;

use hashbrown::HashMap;
use slotmap::DefaultKey as Key;
use smallvec::SmallVec;

/// Searching a list of this length costs less than keeping track of it.
pub(super) const SHORT: usize = 32;

#[derive(Clone)]
pub(super) struct Index<K> {
    lists: HashMap<K, SmallVec<[Key; 2]>>,
    /// Where each link stands that is not among the first [`SHORT`] of its list.
    positions: HashMap<(K, Key), usize>,
}

impl<K> Default for Index<K> {
    fn default() -> Self {
        Self {
            lists: HashMap::new(),
            positions: HashMap::new(),
        }
    }
}

impl<K: Copy + Eq + Hash> Index<K> {
    pub(super) fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    pub(super) fn get(&self, by: K) -> &[Key] {
        self.lists.get(&by).map_or(&[], |keys| keys)
    }

    pub(super) fn add(&mut self, by: K, key: Key) {
        let keys = self.lists.entry(by).or_default();
        if keys.len() >= SHORT {
            self.positions.insert((by, key), keys.len());
        }
        keys.push(key);
    }

    pub(super) fn remove(&mut self, by: K, key: Key) {
        let Some(keys) = self.lists.get_mut(&by) else {
            return;
        };
        let far = self.positions.remove(&(by, key));
        let Some(at) = far.or_else(|| keys.iter().take(SHORT).position(|&it| it == key)) else {
            return;
        };
        keys.swap_remove(at);
        match keys.get(at) {
            Some(&moved) if at >= SHORT => _ = self.positions.insert((by, moved), at),
            Some(&moved) => _ = self.positions.remove(&(by, moved)),
            None if at == 0 => _ = self.lists.remove(&by),
            None => {}
        }
    }

    pub(super) fn take(&mut self, by: K) -> SmallVec<[Key; 2]> {
        let keys = self.lists.remove(&by).unwrap_or_default();
        for &key in keys.iter().skip(SHORT) {
            self.positions.remove(&(by, key));
        }
        keys
    }
}
