//! Forests: rank variables whose guards form an interaction-free AND/OR graph.
//!
//! A node is present exactly when a chosen alternative has it as a daughter, and that is an
//! ordinary guard. What a forest adds is its builder's promise that **no reading uses a node
//! twice**. Siblings then cannot constrain each other, and counting is one pass.

use super::{ABSENT, Kind, Lit, Rule, Set, Store, Var};

/// The daughters of every alternative of every node in the store.
#[derive(Clone, Debug, Default)]
pub(crate) struct AndOrGraph {
    roots: Vec<Var>,
    /// For each variable up to the last node, where its alternatives end in `daughter_ends`.
    alternative_ends: Vec<u32>,
    daughter_ends: Vec<u32>,
    daughters: Vec<Var>,
}

fn range(ends: &[u32], at: usize) -> std::ops::Range<usize> {
    at.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[at] as usize
}

impl AndOrGraph {
    pub(crate) fn roots(&self) -> &[Var] {
        &self.roots
    }

    /// Every node has an index below this, and above those of its daughters.
    pub(crate) fn end(&self) -> usize {
        self.alternative_ends.len()
    }

    #[inline]
    pub(crate) fn daughters(&self, node: Var, rank: u32) -> &[Var] {
        let alternative = range(&self.alternative_ends, node.index()).start + rank as usize - 1;
        &self.daughters[range(&self.daughter_ends, alternative)]
    }

    #[inline]
    pub(crate) fn arity(&self, node: Var) -> u32 {
        range(&self.alternative_ends, node.index()).len() as u32
    }
}

impl Store {
    /// Adds a forest to the problem. Each node lists its alternatives, and each of those its
    /// daughters, as positions of earlier nodes. The last node is the root. Node `i` becomes the
    /// variable `first + i`; this returns `first`.
    pub(crate) fn plant<A, D>(&mut self, nodes: impl IntoIterator<Item = A>) -> Var
    where
        A: IntoIterator<Item = D>,
        D: IntoIterator<Item = u32>,
    {
        debug_assert!(self.origin.fact.is_none());
        let first = self.slots.len() as u32;
        let forest = &mut self.forest;
        let old_alternatives = forest.daughter_ends.len() as u32;
        forest
            .alternative_ends
            .resize(first as usize, old_alternatives);
        let old_daughters = forest.daughters.len();
        for alternatives in nodes {
            for daughters in alternatives {
                for daughter in daughters {
                    forest.daughters.push(Var(first + daughter));
                }
                forest.daughter_ends.push(forest.daughters.len() as u32);
            }
            let end = forest.daughter_ends.len() as u32;
            forest.alternative_ends.push(end);
        }
        let end = forest.end() as u32;
        debug_assert!(end > first, "a forest needs a root");
        let root = Var(end - 1);
        forest.roots.push(root);

        let mut uses = vec![0; (end - first) as usize];
        for daughter in &forest.daughters[old_daughters..] {
            uses[(daughter.0 - first) as usize] += 1;
        }
        let mut guards: Vec<Vec<Lit>> = uses.into_iter().map(Vec::with_capacity).collect();
        self.slots.reserve(guards.len());
        for node in (first..end).map(Var) {
            let arity = self.forest.arity(node);
            let mut domain = Set::ranks(arity);
            if node != root {
                domain = &domain | &Set::one(ABSENT);
            }
            self.declare(Kind::Node, domain);
            for rank in 1..=arity {
                for daughter in self.forest.daughters(node, rank) {
                    debug_assert!(*daughter < node);
                    let guard = &mut guards[(daughter.0 - first) as usize];
                    match guard.last_mut() {
                        Some(last) if last.var == node => last.set = &last.set | &Set::one(rank),
                        _ => guard.push(node.is(rank)),
                    }
                }
            }
        }
        // Mothers first, so that one pass carries presence down from the root.
        self.watchers.all.reserve(guards.len());
        for (node, any_of) in (first..end).map(Var).zip(guards).rev().skip(1) {
            let any_of = any_of.into();
            self.post(Rule::Guard { var: node, any_of });
        }
        Var(first)
    }
}
