//! What the readings, taken together, say of each variable.

use dashu_int::UBig;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::graph::Settled;
use super::residue::Residue;
use super::{Count, Graph, Readings, Stuck};
use crate::base::{Budget, Error, Limits, Result};
use crate::store::{Domains, Kind, Lit, Origin, Set, Store, Var};

/// The values that one variable has in some reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spread {
    /// In order of value, each with the probability mass of the readings in which it can be the value.
    /// A node of a forest lists its ranks only, and not its absence.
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
            Settled::Several(set) => set.listed().for_each(add_one),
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

/// Pours the probability mass from the root down, and notes what passes through each edge.
fn tally(graph: &Graph) -> Tally {
    let shares = &graph.odds().shares;
    let mut tally = Tally::new();
    let mut inflow: Vec<Option<f64>> = vec![None; graph.nodes().len()];
    inflow[graph.root() as usize] = Some(1.0);
    for node in graph.nodes().rev() {
        let Some(mass) = inflow[node as usize] else {
            continue;
        };
        for edge in graph.edges(node) {
            let mass = mass * shares[edge];
            graph
                .settled(edge)
                .for_each(|(var, settled)| tally.entry(var).or_default().add(settled, mass));
            graph
                .children(edge)
                .iter()
                .for_each(|&child| *inflow[child as usize].get_or_insert(0.0) += mass);
        }
    }
    tally
}

/// Exact answers about the present readings. A literal on a forest's node must name ranks, not absence.
#[derive(Clone, Copy)]
pub(crate) struct Survey<'a> {
    store: &'a Store,
    budget: &'a Budget,
    /// `None` when there is no reading.
    residue: Option<&'a Residue>,
}

/// The literals that concern one graph, sorted by variable.
struct Event<'a> {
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
        Count(
            self.residue
                .map_or(UBig::ZERO, |residue| residue.count().clone()),
        )
    }

    pub(crate) fn spread(&self, var: Var) -> Spread {
        let mut spread = Spread::default();
        let Some(residue) = self.residue else {
            return spread;
        };
        match residue
            .part(self.store, var)
            .and_then(|(_, part)| Some((part, part.graph()?)))
        {
            Some((part, graph)) => {
                return part
                    .tally
                    .get_or_init(|| tally(graph))
                    .get(&var)
                    .cloned()
                    .unwrap_or(spread);
            }
            None => spread.add(Settled::Several(self.store.domain(var)), 1.0),
        }
        spread
    }

    /// Whether every reading meets one of the literals.
    pub(crate) fn is_certain(&self, any_of: &[Lit]) -> bool {
        self.events(any_of)
            .is_none_or(|events| events.iter().any(Event::is_certain))
    }

    /// Whether some reading meets all of the literals. The graph does not show that, so it is tried on a copy.
    pub(crate) fn allows<'l>(&self, all_of: impl Iterator<Item = &'l Lit> + Clone) -> Result<bool> {
        if !self.has_readings() || !all_of.clone().all(|lit| lit.is_possible(self.store)) {
            return Ok(false);
        }
        let mut store = self.store.clone();
        store.origin = Origin::default();
        all_of.for_each(|lit| _ = store.require(lit.clone()));
        let stuck = |stuck| match stuck {
            Stuck::Interrupted => Error::interrupted(),
            _ => Limits::passed(
                "counting-steps",
                self.budget.limits.counting_steps,
                "the problem is too entangled to look into",
            ),
        };
        Ok(store.propagate().is_ok()
            && Readings::default()
                .exist(&store, self.budget)
                .map_err(stuck)?)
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

    /// Sorts the literals by part. `None` if one outside every part holds, as it then does in every reading.
    fn events(&self, any_of: &[Lit]) -> Option<Vec<Event<'a>>> {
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
        let event = |same: &[(_, &'a Graph, &Lit)]| Event {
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

impl Event<'_> {
    #[inline]
    fn happens_at(&self, edge: usize) -> bool {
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
        let mut certain: Vec<bool> = Vec::with_capacity(graph.nodes().len());
        for node in graph.nodes() {
            let happens = |edge| {
                graph
                    .children(edge)
                    .iter()
                    .any(|&child| certain[child as usize])
                    || self.happens_at(edge)
            };
            certain.push(graph.edges(node).all(happens));
        }
        certain[graph.root() as usize]
    }

    /// How many readings miss the event, and the mass of those that meet it.
    fn measure(&self) -> (UBig, f64) {
        let graph = self.graph;
        let (counts, shares) = (graph.counts(), &graph.odds().shares);
        // `None` for the many nodes under which the event never happens.
        let mut measures: Vec<Option<(UBig, f64)>> = Vec::with_capacity(counts.len());
        for node in graph.nodes() {
            let below = |child: u32| measures[child as usize].as_ref();
            let concerns = |edge| {
                graph
                    .children(edge)
                    .iter()
                    .any(|&child| below(child).is_some())
                    || self.happens_at(edge)
            };
            let measure = graph.edges(node).any(concerns).then(|| {
                graph
                    .edges(node)
                    .fold((UBig::ZERO, 0.0), |(missing, mass), edge| {
                        if self.happens_at(edge) {
                            return (missing, mass + shares[edge]);
                        }
                        let missing_below = |child| {
                            below(child).map_or(&counts[child as usize], |measure| &measure.0)
                        };
                        let masses = graph
                            .children(edge)
                            .iter()
                            .filter_map(|&child| below(child))
                            .map(|measure| measure.1);
                        (
                            missing + graph.count_edge(edge, missing_below),
                            mass + shares[edge] * masses.fold(0.0, either),
                        )
                    })
            });
            measures.push(measure);
        }
        measures
            .pop()
            .flatten()
            .unwrap_or_else(|| (graph.count().clone(), 0.0))
    }
}
