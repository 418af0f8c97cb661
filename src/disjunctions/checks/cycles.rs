//! Rules at odds with the description: tests that can never hold, and cycles of selection that defeat themselves.
//!
//! The description is loaded without its selections. Each rule's conditions are then supposed, and the rules are fired
//! forwards only. A cycle defeats itself when it comes back to deny what was supposed: `if a = x then b = y` with
//! `if b = y then a = z`. The two rules of *mobile* also form a cycle, but neither fires the other.

use hashbrown::{HashMap, HashSet};

use super::{listed, select, solver_of};
use crate::base::{Error, Result};
use crate::disjunctions::notation::{Claim, Statement, Term, Test};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::compile::{Compiler, Licence};
use crate::disjunctions::structure::source::{Focus, Source};
use crate::store::{Domains, Lit, Store, Var};

/// A chain of selections is followed this far.
const LONGEST: usize = 1_000;

struct Selection {
    index: usize,
    conditions: Vec<Lit>,
    conclusion: Lit,
}

pub(super) fn rules_at_odds(source: &Source) -> Result<Vec<Error>> {
    let mut base = solver_of(select(source, |statement| {
        !matches!(statement, Statement::Rule(_))
    }))?;
    let warnings = base.grow(|matrix: &mut Matrix, store| {
        let mut compiler = Compiler::new(matrix, store, Licence::Any);
        let (mut selections, mut tests) = (Vec::new(), Vec::new());
        for (index, statement) in source.statements().enumerate() {
            let Statement::Rule(rule) = &*statement else {
                continue;
            };
            let mut lits = rule
                .tests()
                .map(|test| compiler.test(test))
                .collect::<Result<Vec<_>>>()?;
            tests.extend(
                rule.tests()
                    .cloned()
                    .zip(lits.clone())
                    .map(|(test, lit)| (index, test, lit)),
            );
            if let (Some(conclusion), None, false) = (lits.pop(), rule.weight, lits.is_empty()) {
                selections.push(Selection {
                    index,
                    conditions: lits,
                    conclusion,
                });
            }
        }
        compiler.finish(Ok(()))?;
        if store.propagate().is_err() {
            return Ok(Vec::new());
        }
        let vain = tests.iter().filter_map(|(index, test, lit)| {
            misspelt_atom(source, *index, test, lit, matrix, store)
        });
        let mut warnings: Vec<Error> = vain.collect();
        warnings.extend(cycles(source, &selections, store));
        Ok(warnings)
    });
    warnings.unwrap_or(Ok(Vec::new()))
}

/// A test of an atom that stands in no unification, on a node that is not open to it.
fn misspelt_atom(
    source: &Source,
    index: usize,
    test: &Test,
    lit: &Lit,
    matrix: &Matrix,
    store: &Store,
) -> Option<Error> {
    let Claim::Value(path, Term::Word(atom) | Term::Quoted(atom)) = &test.claim else {
        return None;
    };
    let holds = if test.is_negated { !lit } else { lit.clone() };
    let var = matrix
        .nodes
        .var(matrix.nodes.find(path)?)
        .filter(|_| !holds.is_possible(store))?;
    let error = Error::invalid(format!("`{path}` is never `{atom}`"))
        .with_hint("no alternative gives it that value");
    let known = store
        .domain(var)
        .listed()
        .filter_map(|value| matrix.atoms.text(value));
    Some(source.blame(index, Focus::Word(atom), error.suggesting(atom, known)))
}

fn cycles(source: &Source, selections: &[Selection], store: &mut Store) -> Vec<Error> {
    let mut watching: HashMap<Var, Vec<usize>> = HashMap::new();
    for (at, selection) in selections.iter().enumerate() {
        selection
            .conditions
            .iter()
            .for_each(|lit| watching.entry(lit.var).or_default().push(at));
    }
    let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
    for start in 0..selections.len() {
        let Some(cycle) = cycle_from(start, selections, &watching, store) else {
            continue;
        };
        let lines: Vec<usize> = cycle.into_iter().map(|at| selections[at].index).collect();
        let Statement::Rule(rule) = &*source.statement(lines[0]) else {
            continue;
        };
        let supposed = rule
            .conditions
            .iter()
            .map(Test::to_string)
            .collect::<Vec<_>>()
            .join(" and ");
        if seen.insert((supposed.clone(), lines.last().copied())) {
            let cited = listed(lines.iter().map(|&index| source.cite(index)));
            let error = Error::invalid(format!("`{supposed}` defeats itself through {cited}")).with_hint(
                "this cycle of selection only rules out its own condition; check the direction of each rule",
            );
            warnings.push(source.blame(lines[0], Focus::Whole, error));
        }
    }
    warnings
}

/// The selections that lead from the conditions of `start` to their denial. The store is left as it was.
fn cycle_from(
    start: usize,
    selections: &[Selection],
    watching: &HashMap<Var, Vec<usize>>,
    store: &mut Store,
) -> Option<Vec<usize>> {
    let [supposition, consequences] = [store.new_fact(), store.new_fact()];
    let suppose = |store: &mut Store, fact, lits: &[Lit]| {
        for lit in lits {
            store.on_behalf_of(Some(fact), |store| store.require(lit.clone()));
        }
        store.propagate().is_ok()
    };
    // Each selection that has fired, with the position of the one that set it off.
    let (mut fired, mut is_fired, mut touched) =
        (vec![(start, None)], HashSet::<_>::from([start]), Vec::new());
    let mut failed = None;
    if suppose(store, supposition, &selections[start].conditions) {
        store.take_touched(&mut touched);
        for next in 0..LONGEST {
            let Some(&(at, _)) = fired.get(next) else {
                break;
            };
            if !suppose(
                store,
                consequences,
                std::slice::from_ref(&selections[at].conclusion),
            ) {
                failed = Some(next);
                break;
            }
            store.take_touched(&mut touched);
            let woken = touched
                .iter()
                .filter_map(|(var, _)| watching.get(var))
                .flatten()
                .copied();
            let fires = |&at: &usize| {
                selections[at]
                    .conditions
                    .iter()
                    .all(|lit| lit.is_certain(store))
                    && is_fired.insert(at)
            };
            fired.extend(woken.filter(fires).map(|at| (at, Some(next))));
        }
    }
    // The last conclusion closes a cycle if the supposition alone denies it, and the description alone does not.
    let denies_last_after = |store: &mut Store, fact| {
        store.retract(fact);
        let last = failed.map(|failed| &selections[fired[failed].0].conclusion);
        store.propagate().is_ok() && last.is_some_and(|last| !last.is_possible(store))
    };
    let is_cycle = denies_last_after(store, consequences) & !denies_last_after(store, supposition);
    let mut cycle: Vec<usize> = std::iter::successors(failed, |&at| fired[at].1)
        .map(|at| fired[at].0)
        .collect();
    cycle.reverse();
    is_cycle.then_some(cycle)
}
