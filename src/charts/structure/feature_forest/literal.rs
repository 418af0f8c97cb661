//! From a [`Split`] to the store: "some node has this value", as a condition on the ranks of the
//! forest.
//!
//! Only the states that lead to the value get a literal. Where a daughter's state makes no
//! difference, it is not mentioned, so that most facts come to a plain list of alternatives.

use hashbrown::HashMap;

use super::split::{Split, Transition};
use crate::base::deep;
use crate::charts::structure::category::without_sorts;
use crate::charts::structure::forest::Forest;
use crate::store::{Lit, Store};

/// Literals that must all hold.
type All = Vec<Lit>;

struct Encoder<'a> {
    split: &'a Split,
    forest: &'a Forest,
    store: &'a mut Store,
    known: HashMap<(u32, Vec<u32>), All>,
}

impl Split {
    /// The value with this key. Failing that, those that differ from it only in the sorts of bound
    /// variables, which stored facts do not always keep.
    pub(super) fn named_by(&self, key: &str) -> Vec<u32> {
        if let Some(value) = self.keys.get(key) {
            return vec![value];
        }
        if !key.contains('>') {
            return Vec::new();
        }
        let bare = without_sorts(key);
        let alike = (0..)
            .zip(self.keys.iter())
            .filter(|(_, other)| without_sorts(other) == bare);
        alike.map(|(value, _)| value).collect()
    }

    /// The literal that holds in the readings that yield the value with this key.
    pub(super) fn literal(&self, key: &str, forest: &Forest, store: &mut Store) -> Lit {
        let mut encoder = Encoder {
            split: self,
            forest,
            store,
            known: HashMap::new(),
        };
        let wanted = self.named_by(key);
        let yields =
            |transition: &Transition| wanted.iter().any(|value| transition.yields.contains(value));
        let mut ways = Vec::new();
        for split in &self.nodes {
            ways.extend(encoder.ways(split.node, yields, true));
        }
        let all = encoder.either(ways);
        encoder.one(all)
    }
}

impl Encoder<'_> {
    fn one(&mut self, mut all: All) -> Lit {
        if all.len() == 1 {
            all.swap_remove(0)
        } else {
            self.store.all(all)
        }
    }

    fn either(&mut self, mut ways: Vec<All>) -> All {
        if ways.len() == 1 {
            return ways.swap_remove(0);
        }
        let ways: Vec<Lit> = ways.into_iter().map(|all| self.one(all)).collect();
        vec![self.store.any(ways)]
    }

    /// The ways for `node` to take a transition that `is_wanted`. Unless `needs_presence`, it is
    /// known to be present.
    fn ways(
        &mut self,
        node: u32,
        is_wanted: impl Fn(&Transition) -> bool,
        needs_presence: bool,
    ) -> Vec<All> {
        let is_choice = needs_presence || self.forest.packed().alternatives(node).len() > 1;
        let mut ways = Vec::new();
        for branch in &self.split.of(node).branches {
            let wanted: Vec<&[u32]> = branch
                .transitions
                .iter()
                .filter(|one| is_wanted(one))
                .map(|one| &one.from[..])
                .collect();
            if !wanted.is_empty() {
                let mut all = self.combinations(&branch.inputs, &wanted);
                if is_choice {
                    all.push(self.forest.var(node).is(branch.rank));
                }
                ways.push(all);
            }
        }
        ways
    }

    /// What it takes for `inputs` to be in one of the `wanted` combinations of states, which are
    /// sorted.
    fn combinations(&mut self, inputs: &[u32], wanted: &[&[u32]]) -> All {
        let Some((&first, others)) = inputs.split_first() else {
            return All::new();
        };
        // States of the first input that combine with the same states of the others go together.
        let mut rows: Vec<(Vec<&[u32]>, u32)> = wanted
            .chunk_by(|a, b| a[0] == b[0])
            .map(|same| (same.iter().map(|states| &states[1..]).collect(), same[0][0]))
            .collect();
        rows.sort_unstable();
        let mut ways = Vec::new();
        for same in rows.chunk_by(|a, b| a.0 == b.0) {
            let mut all = self.in_states(first, same.iter().map(|row| row.1).collect());
            all.extend(deep(|| self.combinations(others, &same[0].0)));
            ways.push(all);
        }
        self.either(ways)
    }

    /// What it takes for `node`, which is present, to be in one of `states`, which are sorted.
    fn in_states(&mut self, node: u32, states: Vec<u32>) -> All {
        if states.len() == self.split.of(node).states.len() {
            return All::new();
        }
        let key = (node, states);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let arrives = |transition: &Transition| key.1.binary_search(&transition.to).is_ok();
        let ways = deep(|| self.ways(node, arrives, false));
        let all = self.either(ways);
        self.known.insert(key, all.clone());
        all
    }
}
