//! Facts about the nodes of the derived tree.
//!
//! A node ends at a gap when the walk from that gap's opening passes the point after it. It starts at one when the walk
//! from the point before it comes to that gap's closing. Both walks stay inside the node, so they do not depend on where
//! a tree that still waits will attach. Only the nodes that end rightly start the second walk: truth then flows from
//! later words to earlier ones, the way that counting goes, and costs it little.

use std::collections::BTreeMap;

use super::TreeDescription;
use super::definition::{Bounds, Parts};
use super::description::Choice;
use super::elementary::{Role, Side};
use super::tour::Point;
use crate::sentence::LocalTree;
use crate::store::{Lit, Store};

/// A node that may be the one that a fact names.
struct Candidate {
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
        let mut gaps = BTreeMap::new();
        let mut may_be_in = |gap, point| {
            gaps.entry(gap)
                .or_insert_with(|| tour.beyond([Point::Opening(gap)]))
                .contains(&point)
        };
        let mut candidates: Vec<Vec<Candidate>> =
            judged.iter().map(|node| self.candidates(node)).collect();
        let mut goals: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
        for (node, own) in judged.iter().zip(&mut candidates) {
            let closing = Point::Closing(node.mother.span.start);
            own.retain(|candidate| {
                candidate
                    .ends
                    .iter()
                    .all(|&(gap, point)| may_be_in(gap, point))
            });
            let leading = tour.between(own.iter().map(|candidate| candidate.start), [closing]);
            own.retain(|candidate| leading.contains(&candidate.start));
            for &(gap, point) in own.iter().flat_map(|candidate| &candidate.ends) {
                goals.entry(gap).or_default().push(point);
            }
        }
        let walk = |(gap, goals)| {
            (
                gap,
                parts.reach(store, &tour, vec![(Point::Opening(gap), Lit::TRUE)], goals),
            )
        };
        let walks: BTreeMap<_, _> = goals.into_iter().map(walk).collect();

        let (mut sure, mut possible) = (Vec::new(), Vec::new());
        for (node, candidates) in judged.iter().zip(candidates) {
            let seed = |Candidate { start, ends }| {
                (
                    start,
                    parts.all(
                        store,
                        ends.iter().map(|(gap, point)| walks[gap][point].clone()),
                    ),
                )
            };
            let (seeds, closing) = (
                candidates.into_iter().map(seed).collect(),
                Point::Closing(node.mother.span.start),
            );
            let exists = parts
                .reach(store, &tour, seeds, [closing])
                .remove(&closing)
                .unwrap_or(Lit::FALSE);
            let may_grow = !self.is_finished && node.mother.span.end == self.words.len();
            sure.push(if may_grow { Lit::FALSE } else { exists.clone() });
            possible.extend(
                (self.is_finished || !self.description.grammar.has_left_offshoots)
                    .then_some(exists),
            );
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

    /// Whether the walks can tell yet. They cannot place an empty node, or pass a slot that a tree may wrap words
    /// into, until the sentence ends.
    fn can_judge(&self, node: &LocalTree) -> bool {
        let description = &self.description;
        let may_be_wrapped = |choice| {
            description.tree(choice).slots.iter().any(|slot| {
                let socket = &description.grammar.sockets[slot.socket];
                (slot.is_far && !socket.fits.is_empty())
                    || (slot.side == Side::Left && !socket.strays.is_empty())
            })
        };
        let is_empty = node
            .daughters
            .iter()
            .flatten()
            .chain([&node.mother])
            .any(|own| own.span.is_empty());
        self.is_finished || !(is_empty || description.all_choices().any(may_be_wrapped))
    }

    /// The bottom quasi-nodes that could be `wanted`. Any other node has the label and span of some bottom one.
    fn candidates(&self, wanted: &LocalTree) -> Vec<Candidate> {
        let nodes =
            |choice| (0..self.description.tree(choice).nodes.len()).map(move |node| (choice, node));
        let all = self.description.all_choices().flat_map(nodes);
        all.filter_map(|(choice, node)| self.candidate(choice, node, wanted))
            .collect()
    }

    fn candidate(
        &self,
        choice: Choice,
        node: usize,
        LocalTree { mother, daughters }: &LocalTree,
    ) -> Option<Candidate> {
        let tree = self.description.tree(choice);
        let (own, [start, end]) = (&tree.nodes[node], tree.extents[node].bottom);
        if own.role != Role::Interior
            || mother
                .label
                .as_ref()
                .is_some_and(|label| *label != own.label)
            || daughters
                .as_ref()
                .is_some_and(|daughters| daughters.len() != own.daughters.len())
        {
            return None;
        }
        let mut ends = vec![(mother.span.end, Point::In(choice, end))];
        for (wanted, &daughter) in daughters.iter().flatten().zip(&own.daughters) {
            let is_word = matches!(tree.nodes[daughter].role, Role::Anchor | Role::Word);
            if wanted.label.as_ref() != (!is_word).then_some(&tree.nodes[daughter].label) {
                return None;
            }
            ends.push((
                wanted.span.end,
                Point::In(choice, tree.extents[daughter].top[1]),
            ));
        }
        Some(Candidate {
            start: Point::In(choice, start),
            ends,
        })
    }
}
