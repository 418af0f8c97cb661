//! The readings in order of weight, found only as they are asked for.
//!
//! This is the lazy algorithm of Huang and Chiang's *Better k-best Parsing*. A node's next best
//! derivation is either the best of an edge not yet used, or one already found with a single child
//! moved to its own next best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::graph::{ByNode, EdgeId, NodeId};
use super::{Assignment, Graph, Whole};
use crate::base::deep;

/// An edge, and for each of its children the place of a derivation in that child's ranking.
#[derive(Clone, Debug)]
struct RankedEdge {
    score: f64,
    edge: EdgeId,
    places: SmallVec<[u32; 4]>,
}

impl Ord for RankedEdge {
    /// Among equal scores the earlier derivation wins, so that every run gives the same order.
    fn cmp(&self, other: &Self) -> Ordering {
        self.score
            .total_cmp(&other.score)
            .then_with(|| (other.edge, &other.places).cmp(&(self.edge, &self.places)))
    }
}

impl PartialOrd for RankedEdge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RankedEdge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RankedEdge {}

#[derive(Default)]
struct Frontier {
    found: Vec<RankedEdge>,
    /// How many of `found` have had their successors proposed.
    followed: usize,
    candidates: BinaryHeap<RankedEdge>,
}

/// An iterator over all readings, the heaviest first.
pub(crate) struct Ranking {
    whole: Arc<Whole>,
    /// The Viterbi score of each node.
    best: ByNode<f64>,
    frontiers: HashMap<NodeId, Frontier>,
    place: u32,
}

impl Ranking {
    pub(crate) fn new(whole: Arc<Whole>) -> Self {
        let graph = &whole.graph;
        let mut best = ByNode::with_capacity(graph.nodes().len());
        for node in graph.nodes() {
            let scores = graph.edges(node).map(|edge| graph.score(edge, &best));
            best.push(scores.fold(f64::NEG_INFINITY, f64::max));
        }
        Self {
            whole,
            best,
            frontiers: HashMap::new(),
            place: 0,
        }
    }

    /// The derivation at `place` in the ranking of `node`, if it has so many.
    fn derivation(&mut self, node: NodeId, place: u32) -> Option<RankedEdge> {
        let graph = Arc::clone(&self.whole.graph);
        let mut frontier = self.frontiers.remove(&node).unwrap_or_else(|| {
            let best_of = |edge| RankedEdge {
                score: graph.score(edge, &self.best),
                edge,
                places: smallvec![0; graph.children(edge).len()],
            };
            Frontier {
                candidates: graph.edges(node).map(best_of).collect(),
                ..Frontier::default()
            }
        });
        while frontier.found.len() <= place as usize {
            for last in &frontier.found[frontier.followed..] {
                // Moving only the last moved child or a later one reaches each derivation exactly
                // once.
                let last_moved = last.places.iter().rposition(|&place| place > 0);
                for moved in last_moved.unwrap_or(0)..last.places.len() {
                    let mut next = last.clone();
                    next.places[moved] += 1;
                    if let Some(score) = self.score(&graph, &next) {
                        next.score = score;
                        frontier.candidates.push(next);
                    }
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

    /// The log weight of a derivation, or `None` if a child has too few for its place.
    fn score(&mut self, graph: &Graph, of: &RankedEdge) -> Option<f64> {
        let mut score = graph.log_weight(of.edge);
        for (&child, &place) in graph.children(of.edge).iter().zip(&of.places) {
            score += match place {
                0 => self.best[child],
                _ => deep(|| self.derivation(child, place))?.score,
            };
        }
        Some(score)
    }
}

impl Iterator for Ranking {
    type Item = Assignment;

    fn next(&mut self) -> Option<Assignment> {
        let whole = Arc::clone(&self.whole);
        let place = self.place;
        self.derivation(whole.graph.root(), place)?;
        self.place += 1;
        Some(whole.walk(place, |node, place, stack| {
            let found = self
                .derivation(node, place)
                .expect("a derivation uses only places that its children have");
            let children = whole.graph.children(found.edge);
            stack.extend(children.iter().copied().zip(found.places));
            found.edge
        }))
    }
}
