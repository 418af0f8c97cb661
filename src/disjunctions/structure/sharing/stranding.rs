//! Which facts name a path that a retraction has taken away.
//!
//! A fact's own mention keeps a leased node in being, so the node's being there proves nothing. It
//! must be founded, or sharing must pass it on from a node that is.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::{Key, Sharing};
use crate::disjunctions::structure::nodes::Nodes;
use crate::features::Node;
use crate::store::FactKey;

impl Sharing {
    /// The users of those suspects, and of their mirrors, that nothing brings in any more.
    pub(super) fn stranded(&self, mut suspects: Vec<Node>, nodes: &Nodes) -> Vec<FactKey> {
        let mut stranded = Vec::new();
        let mut seen = HashSet::new();
        while let Some(node) = suspects.pop() {
            if !nodes.is_founded(node) && seen.insert(node) && !self.passes_on(node, nodes) {
                stranded.extend(nodes.users(node));
                suspects.extend(self.partners(node));
            }
        }
        stranded
    }

    /// Whether `node` is a mirror that outlasts the fact behind it, so that no fact may name it.
    pub(crate) fn is_left_over(&self, node: Node, nodes: &Nodes) -> bool {
        nodes.is_mirror(node)
            && self.partners(node).all(|other| nodes.is_mirror(other))
            && !self.passes_on(node, nodes)
    }

    /// Whether a chain of links leads from the mother of `node` to a founded arc of that feature.
    fn passes_on(&self, node: Node, nodes: &Nodes) -> bool {
        let Some((mother, feature)) = nodes.ancestry(node).next() else {
            return false;
        };
        let is_source = |other| {
            let daughter = nodes.daughter(other, feature);
            daughter.is_some_and(|daughter| nodes.is_founded(daughter))
        };
        let mut queue = VecDeque::from([(mother, None)]);
        let mut seen = HashSet::new();
        while let Some((from, arrival)) = queue.pop_front() {
            for &key in self.links.get(from) {
                let link = &self.table[key];
                if arrival.is_some_and(|last| !self.may_follow(last, key))
                    || !seen.insert((from, key))
                {
                    continue;
                }
                if is_source(link.other(from)) {
                    return true;
                }
                queue.push_back((link.other(from), Some(key)));
            }
        }
        false
    }

    /// In `x = {@a | @b}`, `a` does not get the features of `b`.
    fn may_follow(&self, last: Key, next: Key) -> bool {
        last != next && !self.table[last].context.excludes(&self.table[next].context)
    }
}
