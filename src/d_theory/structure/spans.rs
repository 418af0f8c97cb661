//! Facts about the nodes of the derived tree.
//!
//! A node ends at a gap when the walk from that gap's opening passes the point after it. It starts
//! at one when the walk from the point before it comes to that gap's closing. Both walks stay
//! inside the node, so they do not depend on where a tree that still waits will attach. Only the
//! nodes that end rightly start the second walk: truth then flows from later words to earlier ones,
//! the way that counting goes, and costs it little.

use std::collections::BTreeMap;

use super::TreeDescription;
use super::definition::{Bounds, Parts};
use super::description::Choice;
use super::elementary::{ElementaryTree, Node, Role, Side};
use super::tour::Point;
use crate::sentence::{LocalTree, shape_name};
use crate::store::{Lit, Store};

/// A node that may be the one that a fact names.
struct Contender {
    start: Point,
    /// Each gap that it or a daughter must end at, with the point after that.
    ends: Vec<(usize, Point)>,
}

impl TreeDescription {
    pub(super) fn node_bounds(
        &self,
        nodes: &[LocalTree],
        parts: &mut Parts,
        store: &mut Store,
    ) -> Bounds {
        let tour = self.tour();
        let judged: Vec<&LocalTree> = nodes.iter().filter(|node| self.can_judge(node)).collect();
        // For each gap, the points that a walk from its opening may pass.
        let mut passed = BTreeMap::new();
        let mut goals: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
        let mut contenders = Vec::new();
        for node in &judged {
            let mut fitting = self.contenders(node);
            for &(gap, _) in fitting.iter().flat_map(|contender| &contender.ends) {
                let walk = || tour.beyond([Point::Opening(gap)]);
                passed.entry(gap).or_insert_with(walk);
            }
            let may_end = |(gap, point): &(usize, Point)| passed[gap].contains(point);
            fitting.retain(|contender| contender.ends.iter().all(may_end));
            let starts = fitting.iter().map(|contender| contender.start);
            let leading = tour.between(starts, [Point::Closing(node.mother.span.start)]);
            fitting.retain(|contender| leading.contains(&contender.start));
            for &(gap, point) in fitting.iter().flat_map(|contender| &contender.ends) {
                goals.entry(gap).or_default().push(point);
            }
            contenders.push(fitting);
        }
        let mut walks = BTreeMap::new();
        for (gap, goals) in goals {
            let seeds = vec![(Point::Opening(gap), Lit::TRUE)];
            walks.insert(gap, parts.reach(store, &tour, seeds, goals));
        }

        let mut sure = Vec::new();
        let mut possible = Vec::new();
        for (node, fitting) in judged.iter().zip(contenders) {
            let mut seeds = Vec::new();
            for Contender { start, ends } in fitting {
                let ends = ends.iter().map(|(gap, point)| walks[gap][point].clone());
                seeds.push((start, parts.all(store, ends)));
            }
            let closing = Point::Closing(node.mother.span.start);
            let reached = parts.reach(store, &tour, seeds, [closing]);
            let exists = reached.get(&closing).cloned().unwrap_or(Lit::FALSE);
            parts.name(&exists, || shape_name(node));
            let may_grow = !self.is_finished && node.mother.span.end == self.words.len();
            sure.push(if may_grow { Lit::FALSE } else { exists.clone() });
            if self.is_finished || !self.description.grammar.has_left_offshoots {
                possible.push(exists);
            }
        }
        let sure = if judged.len() == nodes.len() {
            parts.all(store, sure)
        } else {
            Lit::FALSE
        };
        let possible = if self.is_finished {
            sure.clone()
        } else {
            parts.all(store, possible)
        };
        Bounds {
            sure,
            possible,
            is_final: self.is_finished,
        }
    }

    /// Whether the walks can tell yet. They cannot place an empty node, or pass a slot that a tree
    /// may wrap words into, until the sentence ends.
    fn can_judge(&self, node: &LocalTree) -> bool {
        let description = &self.description;
        let may_be_wrapped = |choice| {
            description.tree(choice).slots.iter().any(|slot| {
                let socket = &description.grammar.sockets[slot.socket];
                (slot.is_far && !socket.fits.is_empty())
                    || (slot.side == Side::Left && !socket.strays.is_empty())
            })
        };
        let mut members = node.daughters.iter().flatten().chain([&node.mother]);
        let is_empty = members.any(|member| member.span.is_empty());
        self.is_finished || !(is_empty || description.all_choices().any(may_be_wrapped))
    }

    /// The bottom quasi-nodes that could be `wanted`. Any other has the label and span of one.
    fn contenders(&self, wanted: &LocalTree) -> Vec<Contender> {
        let nodes =
            |choice| (0..self.description.tree(choice).nodes.len()).map(move |node| (choice, node));
        let all = self.description.all_choices().flat_map(nodes);
        all.filter_map(|(choice, node)| self.contender(choice, node, wanted))
            .collect()
    }

    fn contender(&self, choice: Choice, node: usize, wanted: &LocalTree) -> Option<Contender> {
        let tree = self.description.tree(choice);
        if !has_shape(tree, node, wanted) {
            return None;
        }
        let [start, end] = tree.extents[node].bottom;
        let mut ends = vec![(wanted.mother.span.end, Point::In(choice, end))];
        let daughters = wanted.daughters.iter().flatten();
        for (wanted, &daughter) in daughters.zip(&tree.nodes[node].daughters) {
            let [_, end] = tree.extents[daughter].top;
            ends.push((wanted.span.end, Point::In(choice, end)));
        }
        Some(Contender {
            start: Point::In(choice, start),
            ends,
        })
    }
}

/// Whether a node of a tree has the label of `wanted`, and the labels of its daughters.
pub(super) fn has_shape(tree: &ElementaryTree, node: usize, wanted: &LocalTree) -> bool {
    let node = &tree.nodes[node];
    let labels = node.daughters.iter().map(|&daughter| {
        let Node { label, role, .. } = &tree.nodes[daughter];
        (!matches!(role, Role::Anchor | Role::Word)).then_some(label)
    });
    let label = wanted.mother.label.as_ref();
    let daughters = wanted.daughters.as_ref();
    node.role == Role::Interior
        && label.is_none_or(|label| *label == node.label)
        && daughters.is_none_or(|all| all.iter().map(|it| it.label.as_ref()).eq(labels))
}
