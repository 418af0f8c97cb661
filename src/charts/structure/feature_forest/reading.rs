//! Building one reading, with all its features, by replaying its rules from the bottom up.
//!
//! The whole reading lives in one graph, so what a mother's rule fixes shows in its daughters too.

use super::rules::{MOTHER, Rules, position};
use crate::base::deep;
use crate::charts::structure::category::Workspace;
use crate::charts::structure::forest::{Alternative, Daughter, Packed};
use crate::features::Node;

/// The value of a node under one of its alternatives, given the values of its daughters where they
/// matter. A constituent's value is its category. A part's is a structure with its rule's
/// categories, by position.
pub(super) fn replay(
    rules: &Rules,
    packed: &Packed,
    node: u32,
    alternative: &Alternative,
    space: &mut Workspace,
    mut value_of: impl FnMut(&mut Workspace, u32) -> Option<Node>,
) -> Node {
    let daughters = packed.daughters(alternative);
    let mut categories = None;
    let mut values = Vec::with_capacity(daughters.len());
    for (at, daughter) in daughters.iter().enumerate() {
        match *daughter {
            Daughter::Node(part) if packed.node(part).is_part => {
                categories = Some(value_of(space, part).unwrap_or_else(|| space.graph.open()));
            }
            Daughter::Node(daughter) => {
                let position = position(alternative, daughters.len() - 1 - at);
                if let Some(value) = value_of(space, daughter) {
                    values.push((position, value));
                }
            }
            Daughter::Word(_) => {}
        }
    }
    let categories =
        categories.unwrap_or_else(|| rules.rule(alternative.rule).thaw(&mut space.graph));
    for (position, value) in values {
        if let Some(wanted) = space.graph.get(categories, position) {
            space.graph.force(wanted, value);
        }
    }
    if packed.node(node).is_part {
        return categories;
    }
    space
        .graph
        .get(categories, MOTHER)
        .unwrap_or_else(|| space.graph.open())
}

/// One reading, with its features resolved.
pub(super) struct Resolved {
    pub space: Workspace,
    /// Each constituent with its category, daughters first.
    pub categories: Vec<(u32, Node)>,
}

impl Resolved {
    /// The reading that takes the alternative `choose` gives at each node.
    pub(super) fn new<'a>(
        rules: &Rules,
        packed: &'a Packed,
        choose: impl FnMut(u32) -> Option<&'a Alternative>,
    ) -> Self {
        Self::under(packed.root(), rules, packed, choose)
    }

    /// The part of such a reading from `top` down, with nothing fixed from above.
    pub(super) fn under<'a>(
        top: Option<u32>,
        rules: &Rules,
        packed: &'a Packed,
        mut choose: impl FnMut(u32) -> Option<&'a Alternative>,
    ) -> Self {
        let mut space = rules.workspace();
        let mut categories = Vec::new();
        if let Some(top) = top {
            build(rules, packed, top, &mut choose, &mut space, &mut categories);
        }
        // A formula that no mother uses may still have had its arguments fixed from above.
        let all: Vec<Node> = categories.iter().map(|&(_, category)| category).collect();
        space.evaluate(&all);
        categories.sort_unstable();
        Self { space, categories }
    }

    pub(super) fn category(&self, node: u32) -> Option<Node> {
        self.categories
            .binary_search_by_key(&node, |entry| entry.0)
            .ok()
            .map(|at| self.categories[at].1)
    }
}

fn build<'a>(
    rules: &Rules,
    packed: &'a Packed,
    node: u32,
    choose: &mut impl FnMut(u32) -> Option<&'a Alternative>,
    space: &mut Workspace,
    categories: &mut Vec<(u32, Node)>,
) -> Option<Node> {
    let alternative = choose(node)?;
    let below = |space: &mut Workspace, daughter| {
        deep(|| build(rules, packed, daughter, choose, space, categories))
    };
    let value = replay(rules, packed, node, alternative, space, below);
    if !packed.node(node).is_part {
        space.evaluate(&[value]);
        categories.push((node, value));
    }
    Some(value)
}
