//! Facts about the nodes of the derived tree.
//!
//! A node of a word's tree ends at a gap when the walk from that gap's opening passes the point after it, and starts at
//! one when the walk to its closing passes the point before it. Both walks stay inside the node, so they do not depend
//! on where a tree that still waits will attach.

use std::collections::{BTreeMap, BTreeSet};

use super::TreeDescription;
use super::definition::{Bounds, Parts};
use super::description::Choice;
use super::elementary::{Role, Side};
use super::tour::Point;
use crate::store::{Lit, Store};
use crate::structures::sentence::LocalTree;

/// A walk, by where it starts, and a point that it must pass. The walk from a closing goes backward.
type Mark = (Point, Point);

impl TreeDescription {
    pub(super) fn node_bounds(&self, nodes: &[LocalTree], parts: &mut Parts, store: &mut Store) -> Bounds {
        let forward = self.tour();
        let backward = forward.reversed();
        let map = |start| if matches!(start, Point::Opening(_)) { &forward } else { &backward };
        let judged: Vec<&LocalTree> = nodes.iter().filter(|node| self.can_judge(node)).collect();
        let mut candidates: Vec<Vec<Vec<Mark>>> = judged.iter().map(|node| self.candidates(node)).collect();
        let mut beyond = BTreeMap::new();
        let mut is_in_reach =
            |&(start, point): &Mark| beyond.entry(start).or_insert_with(|| map(start).beyond(start)).contains(&point);
        candidates.iter_mut().for_each(|own| own.retain(|marks| marks.iter().all(&mut is_in_reach)));

        let mut goals: BTreeMap<Point, BTreeSet<Point>> = BTreeMap::new();
        for &(start, point) in candidates.iter().flatten().flatten() {
            goals.entry(start).or_default().insert(point);
        }
        let word_of = |point| if let Point::In(choice, _) = point { choice.word } else { 0 };
        let walks: BTreeMap<_, _> =
            goals.into_iter().map(|walk| (walk.0, parts.reach(store, map(walk.0), walk, word_of))).collect();

        let (mut sure, mut possible) = (Vec::new(), Vec::new());
        for (node, candidates) in judged.iter().zip(candidates) {
            let passes = |marks: Vec<Mark>| marks.into_iter().map(|(start, point)| walks[&start][&point].clone());
            let lits = candidates.into_iter().map(|marks| parts.all(store, passes(marks))).collect();
            let exists = parts.any(store, lits);
            let may_grow = !self.is_finished && node.mother.span.end == self.words.len();
            sure.push(if may_grow { Lit::FALSE } else { exists.clone() });
            possible.extend((self.is_finished || !self.description.grammar.has_left_offshoots).then_some(exists));
        }
        let sure = if judged.len() == nodes.len() { parts.all(store, sure) } else { Lit::FALSE };
        let possible = if self.is_finished { sure.clone() } else { parts.all(store, possible) };
        Bounds { sure, possible, is_final: self.is_finished }
    }

    /// Whether the walks can tell yet. They cannot place an empty node, or pass a slot that a tree may wrap words
    /// into, until the sentence ends.
    fn can_judge(&self, node: &LocalTree) -> bool {
        let description = &self.description;
        let may_be_wrapped = |choice| {
            description.tree(choice).slots.iter().any(|slot| {
                let socket = &description.grammar.sockets[slot.socket];
                (slot.is_far && !socket.fits.is_empty()) || (slot.side == Side::Left && !socket.strays.is_empty())
            })
        };
        let is_empty = node.daughters.iter().flatten().chain([&node.mother]).any(|own| own.span.is_empty());
        self.is_finished || !(is_empty || description.all_choices().any(may_be_wrapped))
    }

    /// For each bottom quasi-node that could be `wanted`, the marks that make it so. A top quasi-node or a leaf always
    /// has the label and span of some bottom one.
    fn candidates(&self, wanted: &LocalTree) -> Vec<Vec<Mark>> {
        let nodes = |choice| (0..self.description.tree(choice).nodes.len()).map(move |node| (choice, node));
        self.description
            .all_choices()
            .flat_map(nodes)
            .filter_map(|(choice, node)| self.marks(choice, node, wanted))
            .collect()
    }

    fn marks(&self, choice: Choice, node: usize, LocalTree { mother, daughters }: &LocalTree) -> Option<Vec<Mark>> {
        let tree = self.description.tree(choice);
        let (own, [start, end]) = (&tree.nodes[node], tree.extents[node].bottom);
        if own.role != Role::Interior || mother.label.as_ref().is_some_and(|label| *label != own.label) {
            return None;
        }
        let mut marks = vec![
            (Point::Closing(mother.span.start), Point::In(choice, start)),
            (Point::Opening(mother.span.end), Point::In(choice, end)),
        ];
        let Some(daughters) = daughters else { return Some(marks) };
        for (wanted, &daughter) in daughters.iter().zip(&own.daughters) {
            let is_word = matches!(tree.nodes[daughter].role, Role::Anchor | Role::Word);
            if wanted.label.as_ref() != (!is_word).then_some(&tree.nodes[daughter].label) {
                return None;
            }
            marks.push((Point::Opening(wanted.span.end), Point::In(choice, tree.extents[daughter].top[1])));
        }
        (daughters.len() == own.daughters.len()).then_some(marks)
    }
}
