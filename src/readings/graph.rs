//! The interaction-free AND/OR graph.
//!
//! A node is an OR of edges. An edge settles some variables, and is an AND of child nodes.
//!
//! **Invariants.** A node's edges have no reading in common. An edge's children have no variable in common. Every
//! node has a reading, so no walk backtracks. Children come before their parents, and the root comes last.

use std::ops::Range;
use std::sync::OnceLock;

use dashu_int::UBig;
use hashbrown::HashMap;

use crate::store::{Lit, Set, Var};

pub(super) type NodeId = u32;

/// An edge has at most this many children, which keeps big products balanced and the k best cheap.
const WIDEST: usize = 8;
/// In a settlement, marks an index into `sets` in place of a value.
const SEVERAL: u32 = 1 << 31;

/// Where an edge's settlements and children end. They start where the previous edge's end.
#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    settled_end: u32,
    children_end: u32,
    log_weight: f64,
}

#[derive(Clone, Debug, Default)]
struct Edges {
    edges: Vec<Edge>,
    settled: Vec<(Var, u32)>,
    children: Vec<NodeId>,
}

/// What an edge says of a variable. Only a value variable can be left with several values.
#[derive(Clone, Copy)]
pub(super) enum Settled<'a> {
    One(u32),
    Several(&'a Set),
}

impl Settled<'_> {
    pub(super) fn to_set(self) -> Set {
        match self {
            Self::One(value) => Set::one(value),
            Self::Several(set) => set.clone(),
        }
    }
}

/// The weights, normalised.
#[derive(Debug)]
pub(super) struct Odds {
    /// For each edge, its share of its node's weight.
    pub shares: Vec<f64>,
    /// The logarithm of the weight of all readings.
    pub log_total: f64,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    edge_ends: Vec<u32>,
    all: Edges,
    sets: Vec<Set>,
    counts: OnceLock<Vec<UBig>>,
    odds: OnceLock<Odds>,
}

impl Graph {
    pub(super) fn nodes(&self) -> Range<NodeId> {
        0..self.edge_ends.len() as NodeId
    }

    pub(super) fn root(&self) -> NodeId {
        self.nodes().end - 1
    }

    #[inline]
    pub(super) fn edges(&self, node: NodeId) -> Range<usize> {
        let start = node
            .checked_sub(1)
            .map_or(0, |before| self.edge_ends[before as usize]);
        start as usize..self.edge_ends[node as usize] as usize
    }

    #[inline]
    fn before(&self, edge: usize) -> Edge {
        edge.checked_sub(1)
            .map_or(Edge::default(), |before| self.all.edges[before])
    }

    #[inline]
    pub(super) fn children(&self, edge: usize) -> &[NodeId] {
        &self.all.children
            [self.before(edge).children_end as usize..self.all.edges[edge].children_end as usize]
    }

    #[inline]
    pub(super) fn settled(&self, edge: usize) -> impl Iterator<Item = (Var, Settled<'_>)> {
        let range =
            self.before(edge).settled_end as usize..self.all.edges[edge].settled_end as usize;
        self.all.settled[range]
            .iter()
            .map(|&(var, code)| match code & SEVERAL {
                0 => (var, Settled::One(code)),
                _ => (var, Settled::Several(&self.sets[(code ^ SEVERAL) as usize])),
            })
    }

    #[inline]
    pub(super) fn log_weight(&self, edge: usize) -> f64 {
        self.all.edges[edge].log_weight
    }

    /// The log weight of an edge together with its children, given theirs.
    #[inline]
    pub(super) fn score(&self, edge: usize, of_node: &[f64]) -> f64 {
        self.children(edge)
            .iter()
            .fold(self.log_weight(edge), |sum, &child| {
                sum + of_node[child as usize]
            })
    }

    /// The number of readings under each node.
    pub(super) fn counts(&self) -> &[UBig] {
        self.counts.get_or_init(|| {
            let mut counts: Vec<UBig> = Vec::with_capacity(self.edge_ends.len());
            for node in self.nodes() {
                let count = self
                    .edges(node)
                    .map(|edge| self.count_edge(edge, |child| &counts[child as usize]))
                    .sum();
                counts.push(count);
            }
            counts
        })
    }

    #[inline]
    pub(super) fn count_edge<'a>(&self, edge: usize, count: impl Fn(NodeId) -> &'a UBig) -> UBig {
        match self.children(edge) {
            [] => UBig::ONE,
            [only] => count(*only).clone(),
            [first, second, rest @ ..] => rest
                .iter()
                .fold(count(*first) * count(*second), |all, &next| {
                    all * count(next)
                }),
        }
    }

    pub(super) fn count(&self) -> &UBig {
        &self.counts()[self.root() as usize]
    }

    pub(super) fn odds(&self) -> &Odds {
        self.odds.get_or_init(|| {
            let mut shares: Vec<f64> = Vec::with_capacity(self.all.edges.len());
            let mut inside = Vec::with_capacity(self.edge_ends.len());
            for node in self.nodes() {
                shares.extend(self.edges(node).map(|edge| self.score(edge, &inside)));
                inside.push(normalise(&mut shares[self.edges(node)]));
            }
            Odds {
                shares,
                log_total: inside[self.root() as usize],
            }
        })
    }
}

/// Turns logarithms of weights into shares of their sum, and returns the logarithm of that sum.
fn normalise(weights: &mut [f64]) -> f64 {
    let most = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if weights.len() == 1 || most == f64::NEG_INFINITY {
        weights.fill(1.0 / weights.len() as f64);
        return most;
    }
    weights
        .iter_mut()
        .for_each(|weight| *weight = (*weight - most).exp());
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= sum);
    most + sum.ln()
}

/// How much of the builder's stacks was in use when a node or an edge was begun.
#[derive(Clone, Copy)]
pub(super) struct Begun {
    edges: usize,
    settled: usize,
    children: usize,
}

/// Builds a graph depth first. Unfinished nodes wait on stacks, so that a finished node's edges lie together.
#[derive(Default)]
pub(super) struct Builder {
    graph: Graph,
    open: Edges,
}

impl Builder {
    #[inline]
    pub(super) fn begin(&self) -> Begun {
        Begun {
            edges: self.open.edges.len(),
            settled: self.open.settled.len(),
            children: self.open.children.len(),
        }
    }

    #[inline]
    pub(super) fn settle(&mut self, var: Var, value: u32) {
        self.open.settled.push((var, value));
    }

    pub(super) fn settle_among(&mut self, Lit { var, set }: Lit) {
        let code = set.single().unwrap_or_else(|| {
            self.graph.sets.push(set);
            SEVERAL | (self.graph.sets.len() as u32 - 1)
        });
        self.settle(var, code);
    }

    #[inline]
    pub(super) fn add_child(&mut self, child: NodeId) {
        self.open.children.push(child);
    }

    #[inline]
    pub(super) fn end_edge(&mut self, edge: Begun, log_weight: f64) {
        while self.open.children.len() - edge.children > WIDEST {
            let children = self.open.children.split_off(edge.children);
            for group in children.chunks(WIDEST) {
                let node = self.leaf(0.0, |builder| builder.open.children.extend(group));
                self.add_child(node);
            }
        }
        let (settled_end, children_end) = (
            self.open.settled.len() as u32,
            self.open.children.len() as u32,
        );
        self.open.edges.push(Edge {
            settled_end,
            children_end,
            log_weight,
        });
    }

    #[inline]
    pub(super) fn abandon(&mut self, begun: Begun) {
        self.open.edges.truncate(begun.edges);
        self.open.settled.truncate(begun.settled);
        self.open.children.truncate(begun.children);
    }

    /// The node made of the edges ended since `node` was begun, or `None` if there are none.
    #[inline]
    pub(super) fn end_node(&mut self, node: Begun) -> Option<NodeId> {
        (self.open.edges.len() > node.edges).then(|| self.commit(node))
    }

    /// The same for a node that has an edge.
    pub(super) fn commit(&mut self, node: Begun) -> NodeId {
        let all = &mut self.graph.all;
        let (settled, children) = (all.settled.len() as u32, all.children.len() as u32);
        all.edges
            .extend(self.open.edges[node.edges..].iter().map(|edge| Edge {
                settled_end: edge.settled_end - node.settled as u32 + settled,
                children_end: edge.children_end - node.children as u32 + children,
                log_weight: edge.log_weight,
            }));
        all.settled
            .extend_from_slice(&self.open.settled[node.settled..]);
        all.children
            .extend_from_slice(&self.open.children[node.children..]);
        self.graph.edge_ends.push(all.edges.len() as u32);
        self.abandon(node);
        self.graph.root()
    }

    /// A node with the one edge that `fill` describes.
    pub(super) fn leaf(&mut self, log_weight: f64, fill: impl FnOnce(&mut Self)) -> NodeId {
        let begun = self.begin();
        fill(self);
        self.end_edge(begun, log_weight);
        self.commit(begun)
    }

    /// Merges the cases of a node over value variables into one reading, since values multiply no count. Each
    /// variable keeps the values of every case, and the weight is the best case's. Nodes below have one edge each.
    pub(super) fn collapse(&mut self, node: NodeId) -> NodeId {
        let graph = &self.graph;
        let mut values: HashMap<Var, Vec<Set>> = HashMap::new();
        let mut best = f64::NEG_INFINITY;
        for case in graph.edges(node) {
            let (mut edges, mut log_weight) = (vec![case], 0.0);
            while let Some(edge) = edges.pop() {
                log_weight += graph.log_weight(edge);
                graph.settled(edge).for_each(|(var, settled)| {
                    values.entry(var).or_default().push(settled.to_set())
                });
                edges.extend(
                    graph
                        .children(edge)
                        .iter()
                        .map(|&child| graph.edges(child).start),
                );
            }
            best = best.max(log_weight);
        }
        self.leaf(best, |leaf| {
            values
                .into_iter()
                .for_each(|(var, sets)| leaf.settle_among(var.among(Set::union(sets))))
        })
    }

    /// Copies in a finished graph, and returns the copy of its root.
    pub(super) fn include(&mut self, other: &Graph) -> NodeId {
        let offset = self.graph.nodes().end;
        for node in other.nodes() {
            let begun = self.begin();
            for edge in other.edges(node) {
                let copy = self.begin();
                other
                    .settled(edge)
                    .for_each(|(var, settled)| self.settle_among(var.among(settled.to_set())));
                self.open
                    .children
                    .extend(other.children(edge).iter().map(|child| child + offset));
                self.end_edge(copy, other.log_weight(edge));
            }
            self.commit(begun);
        }
        self.graph.root()
    }

    /// Hands over the graph, whose root is the newest node, and keeps the stacks for the next.
    pub(super) fn finish(&mut self) -> Graph {
        self.abandon(Begun {
            edges: 0,
            settled: 0,
            children: 0,
        });
        std::mem::take(&mut self.graph)
    }
}
