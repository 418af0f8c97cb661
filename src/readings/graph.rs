//! The interaction-free AND/OR graph.
//!
//! A node is an OR of edges. An edge settles some variables, and is an AND of child nodes.
//!
//! **Invariants.** A node's edges have no reading in common. An edge's children have no variable in
//! common. Every node has a reading, so no walk backtracks. Children come before their parents, and
//! the root comes last.

use std::sync::OnceLock;

use dashu_int::UBig;
use hashbrown::HashMap;
use typed_index_collections::TiVec;

use crate::base::index_type;
use crate::store::{Lit, Set, Var};

index_type!(pub(super) NodeId);
index_type!(pub(super) EdgeId);

/// A value for each node. Children come first, so one pass can fill it from the bottom up.
pub(super) type ByNode<T> = TiVec<NodeId, T>;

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
    pub shares: TiVec<EdgeId, f64>,
    /// The logarithm of the weight of all readings.
    pub log_total: f64,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    edge_ends: Vec<u32>,
    all: Edges,
    sets: Vec<Set>,
    counts: OnceLock<ByNode<UBig>>,
    odds: OnceLock<Odds>,
}

impl Graph {
    pub(super) fn nodes(
        &self,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.edge_ends.len() as u32).map(NodeId)
    }

    pub(super) fn root(&self) -> NodeId {
        NodeId(self.edge_ends.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn first_edge(&self, NodeId(node): NodeId) -> EdgeId {
        match node {
            0 => EdgeId(0),
            _ => EdgeId(self.edge_ends[node as usize - 1]),
        }
    }

    #[inline]
    pub(super) fn edges(&self, node: NodeId) -> impl Iterator<Item = EdgeId> + use<> {
        (self.first_edge(node).0..self.edge_ends[node.0 as usize]).map(EdgeId)
    }

    /// The entries at which an edge starts and ends.
    #[inline]
    fn bounds(&self, EdgeId(edge): EdgeId) -> (Edge, Edge) {
        let end = self.all.edges[edge as usize];
        match edge {
            0 => (Edge::default(), end),
            _ => (self.all.edges[edge as usize - 1], end),
        }
    }

    #[inline]
    pub(super) fn children(&self, edge: EdgeId) -> &[NodeId] {
        let (start, end) = self.bounds(edge);
        &self.all.children[start.children_end as usize..end.children_end as usize]
    }

    #[inline]
    pub(super) fn settled(&self, edge: EdgeId) -> impl Iterator<Item = (Var, Settled<'_>)> {
        let (start, end) = self.bounds(edge);
        let settled = &self.all.settled[start.settled_end as usize..end.settled_end as usize];
        settled.iter().map(|&(var, code)| match code & SEVERAL {
            0 => (var, Settled::One(code)),
            _ => (var, Settled::Several(&self.sets[(code ^ SEVERAL) as usize])),
        })
    }

    #[inline]
    pub(super) fn log_weight(&self, edge: EdgeId) -> f64 {
        self.all.edges[edge.0 as usize].log_weight
    }

    /// The log weight of an edge together with its children, given theirs.
    #[inline]
    pub(super) fn score(&self, edge: EdgeId, of_node: &ByNode<f64>) -> f64 {
        let children = self.children(edge).iter();
        children.fold(self.log_weight(edge), |sum, &child| sum + of_node[child])
    }

    /// The number of readings under each node.
    pub(super) fn counts(&self) -> &ByNode<UBig> {
        self.counts.get_or_init(|| {
            let mut counts: ByNode<UBig> = ByNode::with_capacity(self.edge_ends.len());
            for node in self.nodes() {
                let of_edge = |edge| self.count_edge(edge, |child| &counts[child]);
                counts.push(self.edges(node).map(of_edge).sum());
            }
            counts
        })
    }

    #[inline]
    pub(super) fn count_edge<'a>(&self, edge: EdgeId, count: impl Fn(NodeId) -> &'a UBig) -> UBig {
        match self.children(edge) {
            [] => UBig::ONE,
            [only] => count(*only).clone(),
            [first, second, rest @ ..] => {
                let both = count(*first) * count(*second);
                rest.iter().fold(both, |all, &next| all * count(next))
            }
        }
    }

    pub(super) fn count(&self) -> &UBig {
        &self.counts()[self.root()]
    }

    pub(super) fn odds(&self) -> &Odds {
        self.odds.get_or_init(|| {
            let mut shares = TiVec::with_capacity(self.all.edges.len());
            let mut inside = ByNode::with_capacity(self.edge_ends.len());
            for node in self.nodes() {
                let start = shares.len();
                shares.extend(self.edges(node).map(|edge| self.score(edge, &inside)));
                inside.push(normalise(&mut shares.raw[start..]));
            }
            let log_total = inside[self.root()];
            Odds { shares, log_total }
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
    for weight in weights.iter_mut() {
        *weight = (*weight - most).exp();
    }
    let sum: f64 = weights.iter().sum();
    for weight in weights {
        *weight /= sum;
    }
    most + sum.ln()
}

/// How much of the builder's stacks was in use when a node or an edge was begun.
#[derive(Clone, Copy, Default)]
pub(super) struct Begun {
    edges: usize,
    settled: usize,
    children: usize,
}

/// Builds a graph depth first. Unfinished nodes wait on stacks, so that a finished node's edges lie
/// together.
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
        match set.single() {
            Some(value) => self.settle(var, value),
            None => {
                self.settle(var, SEVERAL | self.graph.sets.len() as u32);
                self.graph.sets.push(set);
            }
        }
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
        self.open.edges.push(Edge {
            settled_end: self.open.settled.len() as u32,
            children_end: self.open.children.len() as u32,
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
        if self.open.edges.len() == node.edges {
            return None;
        }
        Some(self.commit(node))
    }

    /// The same for a node that has an edge.
    pub(super) fn commit(&mut self, node: Begun) -> NodeId {
        let (all, open) = (&mut self.graph.all, &self.open);
        let (settled, children) = (all.settled.len() as u32, all.children.len() as u32);
        let moved = |edge: &Edge| Edge {
            settled_end: edge.settled_end - node.settled as u32 + settled,
            children_end: edge.children_end - node.children as u32 + children,
            log_weight: edge.log_weight,
        };
        all.edges.extend(open.edges[node.edges..].iter().map(moved));
        all.settled.extend_from_slice(&open.settled[node.settled..]);
        all.children.extend(&open.children[node.children..]);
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

    /// Merges the cases of a node over value variables into one reading, since values multiply no
    /// count. Each variable keeps the values of every case, and the weight is the best case's.
    /// Nodes below have one edge each.
    pub(super) fn collapse(&mut self, node: NodeId) -> NodeId {
        let graph = &self.graph;
        let mut values: HashMap<Var, Vec<Set>> = HashMap::new();
        let mut best = f64::NEG_INFINITY;
        for case in graph.edges(node) {
            let mut edges = vec![case];
            let mut log_weight = 0.0;
            while let Some(edge) = edges.pop() {
                log_weight += graph.log_weight(edge);
                for (var, settled) in graph.settled(edge) {
                    values.entry(var).or_default().push(settled.to_set());
                }
                for &child in graph.children(edge) {
                    edges.push(graph.first_edge(child));
                }
            }
            best = best.max(log_weight);
        }
        self.leaf(best, |leaf| {
            for (var, sets) in values {
                leaf.settle_among(var.among(Set::union(sets)));
            }
        })
    }

    /// Copies in a finished graph, and returns the copy of its root.
    pub(super) fn include(&mut self, other: &Graph) -> NodeId {
        let offset = self.graph.edge_ends.len() as u32;
        for node in other.nodes() {
            let begun = self.begin();
            for edge in other.edges(node) {
                let copy = self.begin();
                for (var, settled) in other.settled(edge) {
                    self.settle_among(var.among(settled.to_set()));
                }
                for child in other.children(edge) {
                    self.add_child(NodeId(child.0 + offset));
                }
                self.end_edge(copy, other.log_weight(edge));
            }
            self.commit(begun);
        }
        self.graph.root()
    }

    /// Hands over the graph, whose root is the newest node, and keeps the stacks for the next.
    pub(super) fn finish(&mut self) -> Graph {
        self.abandon(Begun::default());
        std::mem::take(&mut self.graph)
    }
}
