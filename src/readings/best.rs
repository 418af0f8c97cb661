//! The readings in order of weight, found only as they are asked for.
//!
//! This is the lazy algorithm of Huang and Chiang's *Better k-best Parsing*. A node's next best derivation is either
//! the best of an edge not yet used, or one already found with a single child moved to its own next best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::graph::NodeId;
use super::{Assignment, Whole};
use crate::base::deep;

/// An edge, and for each of its children the place of a derivation in that child's ranking.
#[derive(Clone, Debug)]
struct Derivation {
    score: f64,
    edge: usize,
    places: SmallVec<[u32; 4]>,
}

impl Ord for Derivation {
    /// Among equal scores the earlier derivation wins, so that every run gives the same order.
    fn cmp(&self, other: &Self) -> Ordering {
        self.score
            .total_cmp(&other.score)
            .then_with(|| (other.edge, &other.places).cmp(&(self.edge, &self.places)))
    }
}

impl PartialOrd for Derivation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Derivation {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Derivation {}

#[derive(Default)]
struct Frontier {
    found: Vec<Derivation>,
    /// How many of `found` have had their successors proposed.
    followed: usize,
    candidates: BinaryHeap<Derivation>,
}

/// An iterator over all readings, the heaviest first.
pub(crate) struct Ranking {
    whole: Arc<Whole>,
    best: Vec<f64>,
    frontiers: HashMap<NodeId, Frontier>,
    place: u32,
}

impl Ranking {
    pub(crate) fn new(whole: Arc<Whole>) -> Self {
        let graph = &whole.graph;
        let mut best = Vec::with_capacity(graph.nodes().len());
        for node in graph.nodes() {
            best.push(
                graph
                    .edges(node)
                    .map(|edge| graph.score(edge, &best))
                    .fold(f64::NEG_INFINITY, f64::max),
            );
        }
        Self {
            whole,
            best,
            frontiers: HashMap::new(),
            place: 0,
        }
    }

    /// The derivation at `place` in the ranking of `node`, if it has so many.
    fn derivation(&mut self, node: NodeId, place: u32) -> Option<Derivation> {
        let graph = Arc::clone(&self.whole.graph);
        let mut frontier = self.frontiers.remove(&node).unwrap_or_else(|| {
            let best_of = |edge| {
                let places = smallvec![0; graph.children(edge).len()];
                Derivation {
                    score: graph.score(edge, &self.best),
                    edge,
                    places,
                }
            };
            Frontier {
                candidates: graph.edges(node).map(best_of).collect(),
                ..Frontier::default()
            }
        });
        while frontier.found.len() <= place as usize {
            for last in &frontier.found[frontier.followed..] {
                // Moving only the last moved child or a later one reaches each derivation exactly once.
                for moved in last
                    .places
                    .iter()
                    .rposition(|&place| place > 0)
                    .unwrap_or(0)..last.places.len()
                {
                    let mut places = last.places.clone();
                    places[moved] += 1;
                    let score = graph
                        .children(last.edge)
                        .iter()
                        .zip(&places)
                        .try_fold(graph.log_weight(last.edge), |sum, (&child, &place)| {
                            Some(sum + self.score(child, place)?)
                        });
                    frontier.candidates.extend(score.map(|score| Derivation {
                        score,
                        edge: last.edge,
                        places,
                    }));
                }
            }
            frontier.followed = frontier.found.len();
            let Some(next) = frontier.candidates.pop() else {
                break;
            };
            frontier.found.push(next);
        }
        let derivation = frontier.found.get(place as usize).cloned();
        self.frontiers.insert(node, frontier);
        derivation
    }

    fn score(&mut self, node: NodeId, place: u32) -> Option<f64> {
        match place {
            0 => Some(self.best[node as usize]),
            _ => deep(|| self.derivation(node, place)).map(|derivation| derivation.score),
        }
    }
}

impl Iterator for Ranking {
    type Item = Assignment;

    fn next(&mut self) -> Option<Assignment> {
        let (whole, place) = (Arc::clone(&self.whole), self.place);
        self.derivation(whole.graph.root(), place)?;
        self.place += 1;
        Some(whole.walk(place, |node, place, stack| {
            let found = self
                .derivation(node, place)
                .expect("a derivation uses only places that its children have");
            stack.extend(
                whole
                    .graph
                    .children(found.edge)
                    .iter()
                    .copied()
                    .zip(found.places),
            );
            found.edge
        }))
    }
}
