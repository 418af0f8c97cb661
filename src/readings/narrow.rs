//! The readings of a forest as a forest again, with the facts worked in.
//!
//! The graph is nearly that already. But where a fact links two sisters, one node of the graph
//! stands for both, and a forest has no such thing. So each node of the graph becomes some
//! *cases*: a copy of each forest node that it stands for, such that the copies are free of each
//! other. The sisters' mother then gets an alternative for each case.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::graph::{ByNode, EdgeId, NodeId, Settled};
use super::{Graph, Survey};
use crate::base::{Halt, Meter, Work};
use crate::store::{Kind, Store, Var};

/// A copy of a forest's node that has only some of its trees.
pub(crate) struct Narrowed {
    pub node: Var,
    pub alternatives: Vec<Rewriting>,
}

/// An alternative of a [`Narrowed`] node. Several may share a rank, but never a tree.
pub(crate) struct Rewriting {
    pub rank: u32,
    /// Positions of earlier copies.
    pub daughters: SmallVec<[u32; 2]>,
    /// Its share of the copy's probability mass.
    pub share: f64,
}

/// Forest nodes in order, each with the position of its copy.
type Copies = SmallVec<[(Var, u32); 2]>;
/// With their share of the mass of a node of the graph.
type NodeCase = (Copies, f64);

impl Survey<'_> {
    /// Copies of nodes, daughters first and `root` last, whose trees are exactly those of the
    /// readings. Some copies may be in no tree. There are none without a reading.
    pub(crate) fn narrowed_forest(
        &self,
        root: Var,
        meter: &mut Meter,
    ) -> Result<Vec<Narrowed>, Halt> {
        let Some(graph) = self.graph_of(root) else {
            return Ok(Vec::new());
        };
        let mut narrowing = Narrowing {
            store: self.store(),
            graph,
            cases: ByNode::new(),
            copies: Vec::new(),
            meter,
        };
        for node in graph.nodes() {
            narrowing.add(node)?;
        }
        let top = narrowing.cases[graph.root()].last();
        let (_, root_copy) = top
            .and_then(|(copies, _)| copies.iter().find(|(node, _)| *node == root))
            .expect("every reading has the forest's root");
        narrowing.copies.truncate(*root_copy as usize + 1);
        Ok(narrowing.copies)
    }
}

struct Narrowing<'a> {
    store: &'a Store,
    graph: &'a Graph,
    cases: ByNode<Vec<NodeCase>>,
    copies: Vec<Narrowed>,
    meter: &'a mut Meter,
}

impl Narrowing<'_> {
    /// Finds the cases of the next node of the graph.
    fn add(&mut self, node: NodeId) -> Result<(), Halt> {
        let mut cases: Vec<NodeCase> = Vec::new();
        let mut positions: HashMap<Copies, (usize, usize)> = HashMap::new();
        let first_copy = self.copies.len();
        for edge in self.graph.edges(node) {
            let mut settled = self.graph.settled(edge);
            let chosen = settled.find_map(|(var, settled)| match settled {
                Settled::One(rank) if self.store.kind(var) == Kind::Node => Some((var, rank)),
                _ => None,
            });
            for (mut others, share) in self.products(edge)? {
                let mut daughters = SmallVec::new();
                if let Some((node, rank)) = chosen {
                    for daughter in self.store.forest().daughters(node, rank) {
                        if let Some(at) = others.iter().position(|(node, _)| node == daughter) {
                            daughters.push(others.remove(at).1);
                        }
                    }
                }
                // Alternatives that leave the other nodes the same copies can share one copy.
                let (case, copy) = match positions.entry(others) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        let mut all = new.key().clone();
                        let copy = self.copies.len();
                        if let Some((node, _)) = chosen {
                            all.push((node, copy as u32));
                            let alternatives = Vec::new();
                            self.copies.push(Narrowed { node, alternatives });
                        }
                        cases.push((all, 0.0));
                        *new.insert((cases.len() - 1, copy))
                    }
                };
                cases[case].1 += share;
                if let Some((_, rank)) = chosen {
                    self.copies[copy].alternatives.push(Rewriting {
                        rank,
                        daughters,
                        share,
                    });
                }
            }
        }
        for Narrowed { alternatives, .. } in &mut self.copies[first_copy..] {
            let sum: f64 = alternatives.iter().map(|one| one.share).sum();
            let even = 1.0 / alternatives.len() as f64;
            for one in alternatives {
                one.share = if sum > 0.0 { one.share / sum } else { even };
            }
        }
        self.cases.push(cases);
        Ok(())
    }

    /// Every way to take one case of each of the edge's children.
    fn products(&mut self, edge: EdgeId) -> Result<Vec<NodeCase>, Halt> {
        let extend = |(copies, share): &NodeCase, (more, part): &NodeCase| {
            (copies.iter().chain(more).copied().collect(), share * part)
        };
        let mut products = vec![(Copies::new(), self.graph.odds().shares[edge])];
        for &child in self.graph.children(edge) {
            let cases = &self.cases[child];
            let size = products.len().saturating_mul(cases.len());
            self.meter.spend(Work::Item, size)?;
            products = products
                .iter()
                .flat_map(|product| cases.iter().map(move |case| extend(product, case)))
                .collect();
        }
        for (copies, _) in &mut products {
            copies.sort_unstable();
        }
        Ok(products)
    }
}
