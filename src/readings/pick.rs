//! Picking single readings out of the graph: by number, or at random. Neither backtracks.

use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::DivRemAssign;

use super::graph::{Builder, EdgeId, NodeId};
use super::{Count, Graph};
use crate::store::{ABSENT, Domains, Kind, Set, Store, Var};

/// One reading: a rank for every name, and for every value variable what those ranks leave it.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    values: Vec<Set>,
    pub log_weight: f64,
}

impl Assignment {
    pub(crate) fn rank(&self, var: Var) -> u32 {
        self.domain(var).single().unwrap_or(ABSENT)
    }

    pub(super) fn domains(&self) -> &[Set] {
        &self.values
    }
}

impl Domains for Assignment {
    fn domain(&self, var: Var) -> &Set {
        &self.values[var.index()]
    }
}

/// All the readings of a store at one moment. It does not borrow the store, and does not follow its
/// changes.
pub(crate) struct Whole {
    pub(super) graph: Arc<Graph>,
    /// What all readings share.
    settled: Assignment,
}

impl Whole {
    pub(super) fn new(store: &Store, parts: Vec<&Arc<Graph>>) -> Self {
        let graph = if let [only] = parts[..] {
            Arc::clone(only)
        } else {
            let mut builder = Builder::default();
            let top = builder.begin();
            for part in parts {
                let root = builder.include(part);
                builder.add_child(root);
            }
            builder.end_edge(top, 0.0);
            builder.commit(top);
            Arc::new(builder.finish())
        };
        // A node is absent unless the walk comes to it.
        let shared = |var| match store.kind(var) {
            Kind::Node => Set::one(ABSENT),
            _ => store.domain(var).clone(),
        };
        let values: Vec<Set> = store.variables().map(shared).collect();
        let ranks = store
            .variables()
            .zip(&values)
            .filter_map(|(var, set)| Some(store.log_weight(var, set.single()?)));
        let watchers = store.watchers();
        let earned = watchers.ids().map(|id| watchers.earned(id, store));
        let log_weight = ranks.chain(earned).sum();
        Self {
            graph,
            settled: Assignment { values, log_weight },
        }
    }

    /// The share of the weight of all readings that `reading` has.
    pub(crate) fn probability(&self, reading: &Assignment) -> f64 {
        match self.settled.log_weight + self.graph.odds().log_total {
            f64::NEG_INFINITY => 0.0,
            log_total => (reading.log_weight - log_total).exp().min(1.0),
        }
    }

    /// Walks down from the root. `choose` takes a node and its state, and gives an edge and a state
    /// for each child.
    pub(super) fn walk<S>(
        &self,
        start: S,
        mut choose: impl FnMut(NodeId, S, &mut Vec<(NodeId, S)>) -> EdgeId,
    ) -> Assignment {
        let mut reading = self.settled.clone();
        let mut stack = vec![(self.graph.root(), start)];
        while let Some((node, state)) = stack.pop() {
            let edge = choose(node, state, &mut stack);
            for (var, settled) in self.graph.settled(edge) {
                reading.values[var.index()] = settled.to_set();
            }
            reading.log_weight += self.graph.log_weight(edge);
        }
        reading
    }

    fn walk_by(&self, mut choose: impl FnMut(NodeId) -> EdgeId) -> Assignment {
        self.walk((), |node, (), stack| {
            let edge = choose(node);
            stack.extend(self.graph.children(edge).iter().map(|&child| (child, ())));
            edge
        })
    }

    pub(crate) fn first(&self) -> Assignment {
        self.walk_by(|node| self.graph.first_edge(node))
    }

    /// Reading number `index`, from 0. The index is a numeral whose digits are the choices, the
    /// last child's lowest.
    pub(crate) fn nth(&self, Count(index): &Count) -> Option<Assignment> {
        let (graph, counts) = (&*self.graph, self.graph.counts());
        let choose = |node, mut index: UBig, stack: &mut Vec<_>| {
            for edge in graph.edges(node) {
                let count = graph.count_edge(edge, |child| &counts[child]);
                if index < count {
                    for &child in graph.children(edge).iter().rev() {
                        stack.push((child, index.div_rem_assign(&counts[child])));
                    }
                    return edge;
                }
                index -= count;
            }
            unreachable!("the index is below the node's count")
        };
        (index < graph.count()).then(|| self.walk(index.clone(), choose))
    }

    /// A reading drawn with a chance in proportion to its weight.
    pub(crate) fn sample(&self, random: &mut fastrand::Rng) -> Assignment {
        let shares = &self.graph.odds().shares;
        self.walk_by(|node| {
            let mut left = random.f64();
            let mut chosen = self.graph.first_edge(node);
            // Rounding may leave a little over, which goes to the last edge that has any weight.
            for edge in self.graph.edges(node).filter(|&edge| shares[edge] > 0.0) {
                chosen = edge;
                left -= shares[edge];
                if left < 0.0 {
                    break;
                }
            }
            chosen
        })
    }
}
