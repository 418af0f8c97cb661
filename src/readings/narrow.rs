//! The readings of a forest as a forest again, with the facts worked in.
//!
//! The graph is nearly that already. But where a fact links two sisters, one node of the graph stands for both, and a
//! forest has no such thing. So each node of the graph becomes some *cases*: a copy of each forest node that it stands
//! for, such that the copies are free of each other. The sisters' mother then gets an alternative for each case.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::graph::Settled;
use super::{Graph, Survey};
use crate::store::{Kind, Store, Var};

/// A copy of a forest's node that has only some of its trees.
pub(crate) struct Narrowed {
    pub node: Var,
    pub alternatives: Vec<Rewriting>,
}

/// An alternative of a [`Narrowed`] node. Several may share a rank, and they then have no tree in common.
pub(crate) struct Rewriting {
    pub rank: u32,
    /// Positions of earlier copies.
    pub daughters: SmallVec<[u32; 2]>,
    /// Its share of the copy's probability mass.
    pub share: f64,
}

/// Forest nodes in order, each with the position of its copy.
type Copies = SmallVec<[(Var, u32); 2]>;
/// With its share of the mass of a node of the graph.
type Case = (Copies, f64);

impl Survey<'_> {
    /// Copies of nodes, daughters first and `root` last, whose trees are exactly those of the readings. Some copies
    /// may be in no tree. There are none without a reading, and `None` if it takes more than `most` steps.
    pub(crate) fn narrowed(&self, root: Var, most: usize) -> Option<Vec<Narrowed>> {
        let Some(graph) = self.graph_of(root) else {
            return Some(Vec::new());
        };
        let mut narrowing = Narrowing {
            store: self.store(),
            graph,
            cases: Vec::new(),
            copies: Vec::new(),
            left: most,
        };
        graph
            .nodes()
            .try_for_each(|node| narrowing.add(graph.edges(node)))?;
        let (top, _) = narrowing.cases.pop()?.pop()?;
        narrowing
            .copies
            .truncate(top.iter().find(|(node, _)| *node == root)?.1 as usize + 1);
        Some(narrowing.copies)
    }
}

struct Narrowing<'a> {
    store: &'a Store,
    graph: &'a Graph,
    cases: Vec<Vec<Case>>,
    copies: Vec<Narrowed>,
    left: usize,
}

impl Narrowing<'_> {
    /// Finds the cases of the next node of the graph.
    fn add(&mut self, edges: std::ops::Range<usize>) -> Option<()> {
        let (mut cases, mut positions) = (Vec::<Case>::new(), HashMap::new());
        let first_copy = self.copies.len();
        for edge in edges {
            let chosen = self
                .graph
                .settled(edge)
                .find_map(|(var, settled)| match settled {
                    Settled::One(rank) if self.store.kind(var) == Kind::Node => Some((var, rank)),
                    _ => None,
                });
            for (mut others, share) in self.products(edge)? {
                let rewriting =
                    chosen.map(|(node, rank)| {
                        let daughters =
                            self.store.forest().daughters(node, rank).iter().filter_map(
                                |daughter| {
                                    others
                                        .iter()
                                        .position(|(node, _)| node == daughter)
                                        .map(|at| others.remove(at).1)
                                },
                            );
                        Rewriting {
                            rank,
                            daughters: daughters.collect(),
                            share,
                        }
                    });
                // Alternatives that leave the other nodes the same copies can share one copy of their own.
                let (case, copy) =
                    *positions
                        .entry(others)
                        .or_insert_with_key(|others: &Copies| {
                            let (mut all, copy) = (others.clone(), self.copies.len());
                            all.extend(chosen.map(|(node, _)| (node, copy as u32)));
                            self.copies.extend(chosen.map(|(node, _)| Narrowed {
                                node,
                                alternatives: Vec::new(),
                            }));
                            cases.push((all, 0.0));
                            (cases.len() - 1, copy)
                        });
                cases[case].1 += share;
                rewriting
                    .into_iter()
                    .for_each(|rewriting| self.copies[copy].alternatives.push(rewriting));
            }
        }
        for Narrowed { alternatives, .. } in &mut self.copies[first_copy..] {
            let (sum, even) = (
                alternatives.iter().map(|one| one.share).sum::<f64>(),
                1.0 / alternatives.len() as f64,
            );
            alternatives
                .iter_mut()
                .for_each(|one| one.share = if sum > 0.0 { one.share / sum } else { even });
        }
        self.cases.push(cases);
        Some(())
    }

    /// Every way to take one case of each of the edge's children.
    fn products(&mut self, edge: usize) -> Option<Vec<Case>> {
        let mut products = vec![(Copies::new(), self.graph.odds().shares[edge])];
        for cases in self
            .graph
            .children(edge)
            .iter()
            .map(|&child| &self.cases[child as usize])
        {
            self.left = self
                .left
                .checked_sub(products.len().checked_mul(cases.len())?)?;
            let extend = |(copies, share): &Case, (more, part): &Case| {
                (copies.iter().chain(more).copied().collect(), share * part)
            };
            products = products
                .iter()
                .flat_map(|product| cases.iter().map(move |case| extend(product, case)))
                .collect();
        }
        products
            .iter_mut()
            .for_each(|(copies, _)| copies.sort_unstable());
        Some(products)
    }
}
