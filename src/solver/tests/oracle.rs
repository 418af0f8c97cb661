//! The readings of a model by brute force: try every rank and every value.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{ATOMS, Constraint, Model, RANKS, Test, VALUES, function};

/// Stands for every atom that no test mentions.
pub const OTHER: u32 = 99;

/// The ranks of the names, and then of the nodes.
pub type Ranks = Vec<u32>;

#[derive(Debug, Default)]
pub struct Expected {
    pub weight: f64,
    pub values: [BTreeSet<u32>; VALUES],
}

fn has_atom(mask: u8, atom: u32) -> bool {
    mask >> ATOMS.iter().position(|&known| known == atom).unwrap_or(3) & 1 == 1
}

fn holds(test: &Test, ranks: &[u32], values: [u32; VALUES]) -> bool {
    match test {
        Test::Node(node, mask) if ranks.len() > RANKS => {
            mask >> ranks[RANKS + node % (ranks.len() - RANKS)] & 1 == 1
        }
        Test::Rank(name, mask) | Test::Node(name, mask) => mask >> ranks[name % RANKS] & 1 == 1,
        Test::Value(slot, mask) => has_atom(*mask, values[*slot]),
        Test::Any(tests) => tests.iter().any(|test| holds(test, ranks, values)),
        Test::Not(test) => !holds(test, ranks, values),
    }
}

/// The factor that a constraint gives an assignment: zero if it is broken.
fn factor(constraint: &Constraint, ranks: &[u32], values: [u32; VALUES]) -> f64 {
    let all = |tests: &[Test]| tests.iter().all(|test| holds(test, ranks, values));
    let cell = |cells: &[u8; 3], name: usize| {
        ranks[name]
            .checked_sub(1)
            .map_or(0xFF, |at| cells[at as usize])
    };
    f64::from(match constraint {
        Constraint::Select(conditions, then) => {
            u8::from(!all(conditions) || holds(then, ranks, values))
        }
        Constraint::Covary(name, slot, cells) => has_atom(cell(cells, *name), values[*slot]).into(),
        Constraint::SelectByRank(name, other, cells) => cell(cells, *name) >> ranks[*other] & 1,
        Constraint::Equate(conditions) => (!all(conditions) || values[0] == values[1]).into(),
        Constraint::Function(name) => {
            (values[0] != OTHER && has_atom(function(ranks[*name], values[0]), values[1])).into()
        }
        Constraint::Prefer(conditions, weight) if all(conditions) => *weight,
        Constraint::Prefer(..) => 1,
        Constraint::Affinity(weights) => weights[(3 * ranks[0] + ranks[1] - 4) as usize],
    })
}

/// Every choice of ranks that the guards allow, with its weight.
fn choices(model: &Model) -> Vec<(Ranks, f64)> {
    let mut all = vec![(vec![0; RANKS + model.forest.len()], 1.0)];
    let mut choose = |at: usize, weights: Vec<u8>, is_present: &dyn Fn(&[u32]) -> bool| {
        let extend = |(ranks, weight): (Ranks, f64)| {
            if !is_present(&ranks) {
                return vec![(ranks, weight)];
            }
            let with = |(rank, &factor)| {
                (
                    [&ranks[..at], &[rank], &ranks[at + 1..]].concat(),
                    weight * f64::from(factor),
                )
            };
            (1..).zip(&weights).map(with).collect()
        };
        all = std::mem::take(&mut all)
            .into_iter()
            .flat_map(extend)
            .collect();
    };
    for (at, name) in model.names.iter().enumerate() {
        let guard = &name.guard;
        choose(at, name.weights.clone(), &|ranks| {
            guard.is_empty()
                || guard
                    .iter()
                    .any(|(name, mask)| mask >> ranks[*name] & 1 == 1)
        });
    }
    for (at, node) in model.forest.iter().enumerate().rev() {
        let uses = |mother: &[(u8, Vec<u32>)], rank: u32| {
            rank > 0 && mother[rank as usize - 1].1.contains(&(at as u32))
        };
        let is_present = |ranks: &[u32]| {
            at + 1 == model.forest.len()
                || model
                    .forest
                    .iter()
                    .zip(&ranks[RANKS..])
                    .any(|(mother, &rank)| uses(mother, rank))
        };
        choose(
            RANKS + at,
            node.iter().map(|(weight, _)| *weight).collect(),
            &is_present,
        );
    }
    all
}

pub fn readings(model: &Model, facts: &[&Constraint]) -> BTreeMap<Ranks, Expected> {
    let domain = |slot: usize| {
        ATOMS
            .into_iter()
            .chain([OTHER])
            .filter(move |&atom| has_atom(model.domains[slot], atom))
    };
    let mut readings: BTreeMap<Ranks, Expected> = BTreeMap::new();
    for (ranks, weight) in choices(model) {
        for values in domain(0).flat_map(|first| domain(1).map(move |second| [first, second])) {
            let mut factors = model
                .constraints
                .iter()
                .chain(facts.iter().copied())
                .map(|constraint| factor(constraint, &ranks, values));
            if let Some(weight) = factors.try_fold(weight, |weight, factor| {
                (factor > 0.0).then_some(weight * factor)
            }) {
                let reading = readings.entry(ranks.clone()).or_default();
                reading.weight = reading.weight.max(weight);
                reading
                    .values
                    .iter_mut()
                    .zip(values)
                    .for_each(|(seen, value)| _ = seen.insert(value));
            }
        }
    }
    readings
}
