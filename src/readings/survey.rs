//! What the readings, taken together, say of each variable.

use dashu_int::UBig;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::graph::{ByNode, EdgeId, NodeId, Settled};
use super::residue::Residue;
use super::{Count, Graph, Readings, Stuck};
use crate::base::{Budget, Error, Limits, Result};
use crate::store::{Domains, Kind, Lit, Origin, Set, Store, Var};

/// The values that one variable has in some reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spread {
    /// In order of value, each with the probability mass of the readings in which it can be the
    /// value. A node of a forest lists its ranks only, and not its absence.
    pub values: SmallVec<[(u32, f64); 4]>,
    /// The mass of the readings that leave the variable open, if any does.
    pub open: Option<f64>,
}

impl Spread {
    fn add(&mut self, settled: Settled<'_>, mass: f64) {
        let mut add_one = |value| match self.values.binary_search_by_key(&value, |entry| entry.0) {
            Ok(at) => self.values[at].1 += mass,
            Err(at) => self.values.insert(at, (value, mass)),
        };
        match settled {
            Settled::One(value) => add_one(value),
            Settled::Several(set) if set.is_open() => *self.open.get_or_insert(0.0) += mass,
            Settled::Several(set) => {
                for value in set.listed() {
                    add_one(value);
                }
            }
        }
    }

    /// The mass of those listed values that lie in `set`, or `None` if no reading has one.
    pub(crate) fn mass(&self, set: &Set) -> Option<f64> {
        self.values
            .iter()
            .filter(|(value, _)| set.contains(*value))
            .map(|(_, mass)| *mass)
            .reduce(|a, b| a + b)
    }
}

/// The spread of each variable of one part.
pub(super) type Tally = HashMap<Var, Spread>;

/// The marginals, by an outside pass: the mass flows down from the root, shared among edges.
fn tally(graph: &Graph) -> Tally {
    let shares = &graph.odds().shares;
    let mut tally = Tally::new();
    let mut inflow: ByNode<Option<f64>> = vec![None; graph.nodes().len()].into();
    inflow[graph.root()] = Some(1.0);
    for node in graph.nodes().rev() {
        let Some(mass) = inflow[node] else { continue };
        for edge in graph.edges(node) {
            let mass = mass * shares[edge];
            for (var, settled) in graph.settled(edge) {
                tally.entry(var).or_default().add(settled, mass);
            }
            for &child in graph.children(edge) {
                *inflow[child].get_or_insert(0.0) += mass;
            }
        }
    }
    tally
}

/// Exact answers about the present readings. A literal on a forest's node must name ranks, not
/// absence.
#[derive(Clone, Copy)]
pub(crate) struct Survey<'a> {
    store: &'a Store,
    budget: &'a Budget,
    /// `None` when there is no reading.
    residue: Option<&'a Residue>,
}

/// The literals that concern one graph, sorted by variable.
struct PartEvent<'a> {
    graph: &'a Graph,
    any_of: Vec<Lit>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(store: &'a Store, budget: &'a Budget, residue: Option<&'a Residue>) -> Self {
        Self {
            store,
            budget,
            residue,
        }
    }

    /// The survey of a store in which propagation has failed.
    pub(crate) fn empty(store: &'a Store, budget: &'a Budget) -> Self {
        Self::new(store, budget, None)
    }

    pub(crate) fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub(crate) fn store(&self) -> &'a Store {
        self.store
    }

    /// The graph of the part that holds `var`.
    pub(super) fn graph_of(&self, var: Var) -> Option<&'a Graph> {
        Some(self.residue?.part(self.store, var)?.1.graph()?)
    }

    pub(crate) fn has_readings(&self) -> bool {
        self.residue.is_some()
    }

    pub(crate) fn count(&self) -> Count {
        Count(self.residue.map_or(UBig::ZERO, |all| all.count().clone()))
    }

    pub(crate) fn spread(&self, var: Var) -> Spread {
        let mut spread = Spread::default();
        let Some(residue) = self.residue else {
            return spread;
        };
        if let Some((_, part)) = residue.part(self.store, var)
            && let Some(graph) = part.graph()
        {
            let spreads = part.tally.get_or_init(|| tally(graph));
            return spreads.get(&var).cloned().unwrap_or_default();
        }
        spread.add(Settled::Several(self.store.domain(var)), 1.0);
        spread
    }

    /// Whether every reading meets one of the literals.
    pub(crate) fn is_certain(&self, any_of: &[Lit]) -> bool {
        self.events(any_of)
            .is_none_or(|events| events.iter().any(PartEvent::is_certain))
    }

    /// Whether some reading meets all of the literals. The graph does not show that, so it is tried
    /// on a copy.
    pub(crate) fn allows<'l>(&self, all_of: impl Iterator<Item = &'l Lit> + Clone) -> Result<bool> {
        if !self.has_readings() || !all_of.clone().all(|lit| lit.is_possible(self.store)) {
            return Ok(false);
        }
        let mut store = self.store.clone();
        store.origin = Origin::default();
        for lit in all_of {
            store.require(lit.clone());
        }
        if store.propagate().is_err() {
            return Ok(false);
        }
        match Readings::default().exist(&store, self.budget) {
            Ok(exist) => Ok(exist),
            Err(Stuck::Interrupted) => Err(Error::interrupted()),
            Err(_) => Err(Limits::passed(
                "counting-steps",
                self.budget.limits.counting_steps,
                "the problem is too entangled to look into",
            )),
        }
    }

    /// The number and the probability mass of the readings that meet one of the literals.
    pub(crate) fn share(&self, any_of: &[Lit]) -> (Count, f64) {
        let Count(total) = self.count();
        let Some(events) = self.events(any_of) else {
            return (Count(total), 1.0);
        };
        let (mut missing, mut mass) = (total.clone(), 0.0);
        for event in events {
            let (missing_here, mass_here) = event.measure();
            missing = missing / event.graph.count() * missing_here;
            mass = either(mass, mass_here);
        }
        (Count(total - missing), mass)
    }

    /// Sorts the literals by part. `None` if one outside every part holds, as it then does in every
    /// reading.
    fn events(&self, any_of: &[Lit]) -> Option<Vec<PartEvent<'a>>> {
        let Some(residue) = self.residue else {
            return Some(Vec::new());
        };
        let mut placed = Vec::new();
        for lit in any_of {
            debug_assert!(
                self.store.kind(lit.var) != Kind::Marker,
                "ask about the marker's nodes instead"
            );
            match residue.part(self.store, lit.var) {
                Some((key, part)) => placed.push((key, &**part.graph()?, lit)),
                None if lit.is_possible(self.store) => return None,
                None => {}
            }
        }
        placed.sort_by_key(|(key, _, lit)| (*key, lit.var));
        let event = |same: &[(_, &'a Graph, &Lit)]| PartEvent {
            graph: same[0].1,
            any_of: same.iter().map(|entry| entry.2.clone()).collect(),
        };
        Some(placed.chunk_by(|a, b| a.0 == b.0).map(event).collect())
    }
}

/// The chance that one of two independent things happens.
fn either(a: f64, b: f64) -> f64 {
    a + b - a * b
}

impl PartEvent<'_> {
    #[inline]
    fn happens_at(&self, edge: EdgeId) -> bool {
        self.graph.settled(edge).any(|(var, settled)| {
            let from = self.any_of.partition_point(|lit| lit.var < var);
            self.any_of[from..]
                .iter()
                .take_while(|lit| lit.var == var)
                .any(|lit| match settled {
                    Settled::One(value) => lit.set.contains(value),
                    Settled::Several(set) => lit.set.intersects(set),
                })
        })
    }

    fn is_certain(&self) -> bool {
        let graph = self.graph;
        let mut certain: ByNode<bool> = ByNode::with_capacity(graph.nodes().len());
        for node in graph.nodes() {
            let is_below = |edge| graph.children(edge).iter().any(|&child| certain[child]);
            let happens = |edge| is_below(edge) || self.happens_at(edge);
            certain.push(graph.edges(node).all(happens));
        }
        certain[graph.root()]
    }

    /// How many readings miss the event, and the mass of those that meet it.
    fn measure(&self) -> (UBig, f64) {
        let mut measures = ByNode::with_capacity(self.graph.nodes().len());
        for node in self.graph.nodes() {
            measures.push(self.measure_node(node, &measures));
        }
        let root = measures.pop().flatten();
        root.unwrap_or_else(|| (self.graph.count().clone(), 0.0))
    }

    /// The same under one node, given its children's. `None` if the event never happens there.
    #[inline]
    fn measure_node(
        &self,
        node: NodeId,
        below: &ByNode<Option<(UBig, f64)>>,
    ) -> Option<(UBig, f64)> {
        let graph = self.graph;
        let measured = |edge| graph.children(edge).iter().flat_map(|&child| &below[child]);
        let concerns = |edge| measured(edge).next().is_some() || self.happens_at(edge);
        if !graph.edges(node).any(concerns) {
            return None;
        }
        let (counts, shares) = (graph.counts(), &graph.odds().shares);
        let missing_below = |child: NodeId| match &below[child] {
            Some((missing, _)) => missing,
            None => &counts[child],
        };
        let (mut missing, mut mass) = (UBig::ZERO, 0.0);
        for edge in graph.edges(node) {
            if self.happens_at(edge) {
                mass += shares[edge];
            } else {
                missing += graph.count_edge(edge, missing_below);
                mass += shares[edge] * measured(edge).map(|(_, mass)| *mass).fold(0.0, either);
            }
        }
        Some((missing, mass))
    }
}
