//! Random stores with guards, a forest and every kind of watcher, and how to post one.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::base::picture::Picture;
use crate::base::{Budget, FactId, Result};
use crate::readings::{Assignment, Survey};
use crate::solver::{Candidate, Solver, Structure};
use crate::store::{Lit, Set, Store, Var};

/// Two small atoms and one that does not fit in a word. No test mentions any other.
pub const ATOMS: [u32; 3] = [1, 2, 70];
pub const RANKS: usize = 4;
pub const VALUES: usize = 2;

#[derive(Clone, Debug)]
pub enum Test {
    /// Bit 0 of the mask is absence.
    Rank(usize, u8),
    /// Bit 3 of the mask is every atom not in `ATOMS`.
    Value(usize, u8),
    Node(usize, u8),
    Any(Vec<Test>),
    Not(Box<Test>),
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Select(Vec<Test>, Test),
    /// A rank, a value, and a mask of atoms for each alternative.
    Covary(usize, usize, [u8; 3]),
    SelectByRank(usize, usize, [u8; 3]),
    Equate(Vec<Test>),
    /// The second value follows from a rank and the first value, by [`function`].
    Function(usize),
    Prefer(Vec<Test>, u8),
    /// Weights on the pairs of ranks of the first two names, which are always present.
    Affinity([u8; 9]),
}

#[derive(Clone, Debug)]
pub struct Name {
    pub weights: Vec<u8>,
    /// Earlier names and masks of their ranks. With none, the name is always present.
    pub guard: Vec<(usize, u8)>,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub names: Vec<Name>,
    pub domains: Vec<u8>,
    /// Each node's alternatives, as a weight and daughters.
    pub forest: Vec<Vec<(u8, Vec<u32>)>>,
    pub constraints: Vec<Constraint>,
}

/// The mask of atoms that a function leaves for its result.
pub fn function(rank: u32, atom: u32) -> u8 {
    [0b0001, 0b0110, 0b1111, 0b0100, 0b1010][(rank + atom) as usize % 5]
}

pub fn atoms(mask: u8) -> Set {
    let listed = |wanted| {
        (0..3)
            .filter(|bit| (mask >> bit & 1 == 1) == wanted)
            .map(|bit| ATOMS[bit])
            .collect::<Set>()
    };
    if mask & 8 == 0 {
        listed(true)
    } else {
        !&listed(false)
    }
}

fn ranks(mask: u8) -> Set {
    (0..8).filter(|bit| mask >> bit & 1 == 1).collect()
}

pub fn test() -> impl Strategy<Value = Test> {
    let leaf = prop_oneof![
        3 => (0..RANKS, 1..15_u8).prop_map(|(name, mask)| Test::Rank(name, mask)),
        2 => (0..VALUES, 1..15_u8).prop_map(|(slot, mask)| Test::Value(slot, mask)),
        3 => (0..16_usize, prop_oneof![Just(0xFE), Just(1), any::<u8>()]).prop_map(|(node, mask)| Test::Node(node, mask)),
    ];
    prop_oneof![
        6 => leaf.clone(),
        1 => vec(leaf.clone(), 2..4).prop_map(Test::Any),
        1 => vec(leaf, 2..3).prop_map(|tests| Test::Not(Test::Any(tests).into())),
    ]
}

pub fn constraint() -> impl Strategy<Value = Constraint> {
    let cell = || prop_oneof![3 => (0..3_u8).prop_map(|bit| 1 << bit), 1 => 1..16_u8];
    prop_oneof![
        8 => (vec(test(), 0..3), test()).prop_map(|(conditions, then)| Constraint::Select(conditions, then)),
        3 => (0..RANKS, 0..VALUES, [cell(), cell(), cell()]).prop_map(|(name, slot, cells)| Constraint::Covary(name, slot, cells)),
        3 => (0..RANKS, 1..RANKS, [1..16_u8, 1..16, 1..16]).prop_map(|(name, step, cells)| Constraint::SelectByRank(name, (name + step) % RANKS, cells)),
        1 => vec(test(), 0..2).prop_map(Constraint::Equate),
        1 => (0..RANKS).prop_map(Constraint::Function),
        1 => prop::array::uniform9(1..3_u8).prop_map(Constraint::Affinity),
        2 => (vec(test(), 1..3), 2..6_u8).prop_map(|(tests, weight)| Constraint::Prefer(tests, weight)),
    ]
}

/// Two nodes for each span of a few words, with some of the alternatives that a chart could give
/// them.
fn forest(seed: u64) -> Vec<Vec<(u8, Vec<u32>)>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let words = [0, 0, 0, 2, 3, 3, 4][random.usize(..7)];
    let spans: Vec<(usize, usize)> = (1..=words)
        .flat_map(|width| (0..=words - width).map(move |at| (at, at + width)))
        .collect();
    let node =
        |span, label| 2 * spans.iter().position(|&other| other == span).unwrap() as u32 + label;
    let mut nodes = Vec::new();
    for (&(start, end), label) in spans.iter().flat_map(|span| [(span, 0), (span, 1)]) {
        let mut daughters = |cut| {
            vec![
                node((start, cut), random.u32(..2)),
                node((cut, end), random.u32(..2)),
            ]
        };
        let mut alternatives: Vec<Vec<u32>> = (start + 1..end).map(&mut daughters).collect();
        if alternatives.is_empty() {
            alternatives.push(Vec::new());
        }
        if label == 1 && random.u8(..3) == 0 {
            alternatives.push(vec![node((start, end), 0)]);
        }
        nodes.push(
            alternatives
                .into_iter()
                .map(|daughters| (random.u8(1..4), daughters))
                .collect(),
        );
    }
    nodes
}

pub fn model() -> impl Strategy<Value = Model> {
    let name = (
        vec(1..4_u8, 2..4),
        prop_oneof![2 => Just(vec![]), 1 => vec((0..RANKS, 1..8_u8), 1..3)],
    );
    let domains = vec(prop_oneof![Just(15), 1..16_u8], VALUES);
    (
        vec(name, RANKS),
        domains,
        any::<u64>(),
        vec(constraint(), 0..5),
    )
        .prop_map(|(names, domains, seed, constraints)| {
            let name = |(at, (weights, guard)): (usize, (_, Vec<(usize, u8)>))| Name {
                weights,
                guard: guard
                    .into_iter()
                    .filter(|_| at > 1)
                    .map(|(name, mask)| (name % at, mask << 1))
                    .collect(),
            };
            Model {
                names: names.into_iter().enumerate().map(name).collect(),
                domains,
                forest: forest(seed),
                constraints,
            }
        })
}

/// The variables of a posted model.
#[derive(Clone)]
pub struct Posted {
    pub names: Vec<Var>,
    pub values: Vec<Var>,
    pub nodes: Vec<Var>,
}

impl Model {
    pub fn solver(&self) -> Solver {
        let mut solver = Solver::new();
        solver.add_structure(|store| {
            let mut posted = Posted {
                names: vec![],
                values: vec![],
                nodes: vec![],
            };
            for Name { weights, guard } in &self.names {
                let arity = weights.len() as u32;
                let var = if guard.is_empty() {
                    store.rank(arity)
                } else {
                    store.optional_rank(arity)
                };
                store.weigh(var, weights.iter().map(|&weight| weight.into()));
                if !guard.is_empty() {
                    store.guard(
                        var,
                        guard
                            .iter()
                            .map(|&(name, mask)| posted.names[name].among(ranks(mask))),
                    );
                }
                posted.names.push(var);
            }
            posted.values = self
                .domains
                .iter()
                .map(|&mask| store.value(atoms(mask)))
                .collect();
            if !self.forest.is_empty() {
                let first = store.plant(
                    self.forest
                        .iter()
                        .map(|node| node.iter().map(|(_, daughters)| daughters.clone())),
                );
                for (var, node) in (first.0..).map(Var).zip(&self.forest) {
                    store.weigh(var, node.iter().map(|(weight, _)| (*weight).into()));
                    posted.nodes.push(var);
                }
            }
            self.constraints
                .iter()
                .for_each(|constraint| posted.post(constraint, store));
            posted
        });
        solver
    }
}

pub fn tell(solver: &mut Solver, fact: &Constraint) -> Result<FactId> {
    solver.tell_with(&format!("{fact:?}"), None, |posted: &mut Posted, store| {
        posted.post(fact, store);
        Ok(())
    })
}

impl Posted {
    pub fn variables(&self) -> Vec<Var> {
        [&self.names[..], &self.values, &self.nodes].concat()
    }

    fn lit(&self, test: &Test, store: &mut Store) -> Lit {
        match test {
            Test::Node(node, mask) if !self.nodes.is_empty() => {
                self.nodes[node % self.nodes.len()].among(ranks(*mask))
            }
            Test::Rank(name, mask) | Test::Node(name, mask) => {
                self.names[name % RANKS].among(ranks(*mask))
            }
            Test::Value(slot, mask) => self.values[*slot].among(atoms(*mask)),
            Test::Any(tests) => {
                let lits = self.lits(tests, store);
                store.any(lits)
            }
            Test::Not(test) => !self.lit(test, store),
        }
    }

    fn lits(&self, tests: &[Test], store: &mut Store) -> Vec<Lit> {
        tests.iter().map(|test| self.lit(test, store)).collect()
    }

    fn post(&self, constraint: &Constraint, store: &mut Store) {
        let (names, values) = (&self.names, &self.values);
        let conditions = match constraint {
            Constraint::Select(tests, _)
            | Constraint::Equate(tests)
            | Constraint::Prefer(tests, _) => self.lits(tests, store),
            _ => Vec::new(),
        };
        match constraint {
            Constraint::Select(_, then) => {
                let then = self.lit(then, store);
                store.select(conditions, then)
            }
            Constraint::Covary(name, slot, cells) => {
                store.covary(names[*name], values[*slot], cells.map(atoms))
            }
            Constraint::SelectByRank(name, other, cells) => {
                store.select_by_rank(names[*name], names[*other], cells.map(ranks))
            }
            Constraint::Equate(_) => store.equate(conditions, values[0], values[1]),
            Constraint::Function(name) => {
                // A function never fires on an open value, which the oracle's one spare atom could
                // not imitate.
                store.require(values[0].among(atoms(0b0111)));
                store.function(vec![names[*name], values[0]], Some(values[1]), |given| {
                    Ok(atoms(function(given[0], given[1])))
                })
            }
            Constraint::Affinity(weights) => store.prefer_by_ranks(
                names[0],
                names[1],
                3,
                weights.map(|weight| f64::from(weight).ln()).into(),
            ),
            Constraint::Prefer(_, weight) => store.prefer(conditions, (*weight).into()),
        };
    }
}

impl Structure for Posted {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, _: &str, _: &mut Store, _budget: &Budget) -> Result<Option<Lit>> {
        Ok(None)
    }

    fn examples(&self) -> &'static str {
        "`rank v1 = 2`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        name.strip_prefix('v')?.parse().ok().map(Var)
    }

    fn name(&self, var: Var) -> Option<String> {
        self.variables()
            .contains(&var)
            .then(|| format!("v{}", var.0))
    }

    fn value_name(&self, _: Var, _: u32) -> Option<String> {
        None
    }

    fn paths(&self) -> Vec<String> {
        Vec::new()
    }

    fn values(&self, _: &str, _: Survey<'_>) -> Result<Option<Vec<String>>> {
        Ok(None)
    }

    fn settled(&self, _: Survey<'_>) -> Vec<String> {
        Vec::new()
    }

    /// Proposes nothing, so that questions fall back on ranks.
    fn propose(&self, _: Survey<'_>, _: &mut Vec<Candidate>) {}

    fn ask(&self, _: [u32; 2]) -> (String, String) {
        unreachable!("nothing was proposed")
    }

    fn value_in(&self, _: &str, _: &Assignment) -> Option<String> {
        None
    }

    fn picture(&self) -> Option<Picture> {
        None
    }
}
