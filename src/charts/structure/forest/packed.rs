//! A forest as plain data.
//!
//! **Invariant.** Daughters come before their mothers, and the root is last. Every node and
//! alternative lies in some tree, and no tree uses a node twice.

use std::ops::Range;

use super::cycle_warning;
use crate::base::Error;

/// A constituent, or the first few daughters of one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// For a part, the label of the constituent that it is part of.
    pub label: u32,
    pub start: u32,
    pub end: u32,
    /// A part only packs the ways to cover a stretch of a rule, and hands its daughters up to its
    /// mother.
    pub is_part: bool,
    /// The builder's node of which this is a copy.
    pub origin: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Daughter {
    Node(u32),
    /// An index into the lattice's words.
    Word(u32),
}

/// One way to build a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    /// The grammar's number for the rule. No rule builds a constituent inside another that it built
    /// on the same node.
    pub rule: u32,
    /// Whatever else the parser wants to remember.
    pub payload: u32,
    /// In a finished forest, this includes the weights of the words among its daughters.
    pub weight: f64,
    pub(super) daughters: [u32; 2],
}

/// The trees of one input. With no node, there is no tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packed {
    pub(super) nodes: Vec<Node>,
    /// Where each node's alternatives end.
    pub(super) ends: Vec<u32>,
    pub(super) alternatives: Vec<Alternative>,
    pub(super) daughters: Vec<Daughter>,
    /// The rules that could have recurred over one span, sorted.
    pub(super) cyclic_rules: Vec<u32>,
    /// If cycles were too tangled to follow in full, the most constituents of one cycle that a tree
    /// may stack.
    pub(super) tallest_stack: Option<usize>,
}

impl Node {
    pub(crate) fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Daughter {
    #[inline]
    pub(crate) fn node(self) -> Option<u32> {
        if let Self::Node(node) = self {
            Some(node)
        } else {
            None
        }
    }
}

impl Alternative {
    #[inline]
    pub(super) fn among<'a>(&self, daughters: &'a [Daughter]) -> &'a [Daughter] {
        &daughters[self.daughters[0] as usize..self.daughters[1] as usize]
    }

    /// A copy with other daughters, which are added to `all`.
    #[inline]
    pub(super) fn over(
        &self,
        daughters: impl IntoIterator<Item = Daughter>,
        all: &mut Vec<Daughter>,
    ) -> Self {
        let start = all.len() as u32;
        all.extend(daughters);
        Self {
            daughters: [start, all.len() as u32],
            ..*self
        }
    }
}

impl Packed {
    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub(crate) fn ids(&self) -> Range<u32> {
        0..self.nodes.len() as u32
    }

    pub(crate) fn root(&self) -> Option<u32> {
        self.ids().last()
    }

    #[inline]
    pub(crate) fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline]
    pub(crate) fn alternatives(&self, node: u32) -> &[Alternative] {
        let start = node
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.alternatives[start as usize..self.ends[node as usize] as usize]
    }

    #[inline]
    pub(crate) fn daughters(&self, alternative: &Alternative) -> &[Daughter] {
        alternative.among(&self.daughters)
    }

    /// The daughters that are not words.
    #[inline]
    pub(crate) fn daughter_nodes(&self, alternative: &Alternative) -> impl Iterator<Item = u32> {
        let daughters = self.daughters(alternative).iter();
        daughters.filter_map(|daughter| daughter.node())
    }

    pub(crate) fn first_cyclic_rule(&self) -> Option<u32> {
        self.cyclic_rules.first().copied()
    }

    /// Says which rules form a cycle over this input, if any do, and how it was cut.
    pub(crate) fn cycle_warning(&self, rule_text: impl Fn(u32) -> String) -> Option<Error> {
        if self.cyclic_rules.is_empty() {
            return None;
        }
        let warning = cycle_warning(&self.cyclic_rules, rule_text);
        let Some(tallest) = self.tallest_stack else {
            return Some(warning);
        };
        Some(warning.with_hint(format!(
            "it is too tangled to follow in full, so no reading stacks more than {tallest} of its \
             constituents over the same words; a higher --max-chart-items allows more"
        )))
    }

    /// Closes a node over the alternatives that were added since the last one.
    pub(super) fn push(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.ends.push(self.alternatives.len() as u32);
        self.nodes.len() as u32 - 1
    }

    /// Drops the nodes that `root` does not reach.
    pub(super) fn rooted_at(mut self, root: u32) -> Self {
        let mut is_used = vec![false; root as usize + 1];
        is_used[root as usize] = true;
        for node in (0..=root).rev() {
            if is_used[node as usize] {
                for alternative in self.alternatives(node) {
                    for daughter in self.daughter_nodes(alternative) {
                        is_used[daughter as usize] = true;
                    }
                }
            }
        }
        if self.root() == Some(root) && !is_used.contains(&false) {
            return self;
        }
        let cyclic_rules = std::mem::take(&mut self.cyclic_rules);
        let mut kept = Self {
            cyclic_rules,
            tallest_stack: self.tallest_stack,
            ..Self::default()
        };
        let mut moved = vec![0; is_used.len()];
        for node in (0..=root).filter(|&node| is_used[node as usize]) {
            for alternative in self.alternatives(node) {
                let follow = |&old: &Daughter| {
                    old.node()
                        .map_or(old, |old| Daughter::Node(moved[old as usize]))
                };
                let copy = alternative.over(
                    self.daughters(alternative).iter().map(follow),
                    &mut kept.daughters,
                );
                kept.alternatives.push(copy);
            }
            moved[node as usize] = kept.push(*self.node(node));
        }
        kept
    }
}
