//! Rules at odds with the description: tests that can never hold, and cycles of selection that
//! defeat themselves.
//!
//! The description is loaded without its selections. Each rule's conditions are then supposed, and
//! the rules are fired forwards only. A cycle defeats itself when it comes back to deny what was
//! supposed: `if a = x then b = y` with `if b = y then a = z`. The two rules of *mobile* also form
//! a cycle, but neither fires the other.

use hashbrown::{HashMap, HashSet};

use super::{listed, solver_of, without_rules};
use crate::base::{Error, Result};
use crate::disjunctions::notation::{Claim, Statement, Term, Test};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::compile::{Licence, MatrixCompiler};
use crate::disjunctions::structure::source::{Focus, Source, StatementIndex};
use crate::store::{Domains, FactKey, Lit, Store, Var};

/// A chain of selections is followed this far.
const LONGEST: usize = 1_000;

struct CompiledSelection {
    index: StatementIndex,
    conditions: Vec<Lit>,
    conclusion: Lit,
}

pub(super) fn rules_at_odds(source: &Source) -> Result<Vec<Error>> {
    let mut base = solver_of(without_rules(source, |_| true))?;
    let budget = base.budget().clone();
    let warnings = base.grow(|matrix: &mut Matrix, store| {
        let mut compiler = MatrixCompiler::new(matrix, store, &budget, Licence::Any);
        let mut selections = Vec::new();
        let mut tests = Vec::new();
        for index in source.indices() {
            let Statement::Rule(rule) = &*source.statement(index) else {
                continue;
            };
            let mut lits = Vec::new();
            for test in rule.tests() {
                let lit = compiler.test(test)?;
                tests.push((index, test.clone(), lit.clone()));
                lits.push(lit);
            }
            let is_selection = rule.weight.is_none() && !rule.conditions.is_empty();
            if is_selection && let Some(conclusion) = lits.pop() {
                selections.push(CompiledSelection {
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
    index: StatementIndex,
    test: &Test,
    lit: &Lit,
    matrix: &Matrix,
    store: &Store,
) -> Option<Error> {
    let Claim::Value(path, Term::Word(atom) | Term::Quoted(atom)) = &test.claim else {
        return None;
    };
    let holds = if test.is_negated { !lit } else { lit.clone() };
    if holds.is_possible(store) {
        return None;
    }
    let var = matrix.nodes.var(matrix.nodes.find(path)?)?;
    let error = Error::invalid(format!("`{path}` is never `{atom}`"))
        .with_hint("no alternative gives it that value");
    let values = store.domain(var).listed();
    let known = values.filter_map(|value| matrix.atoms.text(value));
    Some(source.blame(index, Focus::Word(atom), error.suggesting(atom, known)))
}

fn cycles(source: &Source, selections: &[CompiledSelection], store: &mut Store) -> Vec<Error> {
    let mut watching: HashMap<Var, Vec<usize>> = HashMap::new();
    for (at, selection) in selections.iter().enumerate() {
        for lit in &selection.conditions {
            watching.entry(lit.var).or_default().push(at);
        }
    }
    let mut warnings = Vec::new();
    let mut seen = HashSet::new();
    for start in 0..selections.len() {
        let Some(cycle) = cycle_from(start, selections, &watching, store) else {
            continue;
        };
        let lines: Vec<_> = cycle.into_iter().map(|at| selections[at].index).collect();
        let Statement::Rule(rule) = &*source.statement(lines[0]) else {
            continue;
        };
        let supposed: Vec<_> = rule.conditions.iter().map(Test::to_string).collect();
        let supposed = supposed.join(" and ");
        if seen.insert((supposed.clone(), lines.last().copied())) {
            let cited = listed(lines.iter().map(|&index| source.cite(index)));
            let cause = format!("`{supposed}` defeats itself through {cited}");
            let hint = "this cycle of selection only rules out its own condition; \
                        check the direction of each rule";
            let error = Error::invalid(cause).with_hint(hint);
            warnings.push(source.blame(lines[0], Focus::Whole, error));
        }
    }
    warnings
}

/// The selections that lead from the conditions of `start` to their denial. The store is left as it
/// was.
fn cycle_from(
    start: usize,
    selections: &[CompiledSelection],
    watching: &HashMap<Var, Vec<usize>>,
    store: &mut Store,
) -> Option<Vec<usize>> {
    let [supposition, consequences] = [store.new_fact(), store.new_fact()];
    // Each selection that has fired, with the position here of the one that set it off.
    let mut fired = vec![(start, None)];
    let mut has_fired = HashSet::<_>::from([start]);
    let mut touched = Vec::new();
    let mut failed = None;
    if suppose(store, supposition, &selections[start].conditions) {
        store.take_touched(&mut touched);
        for next in 0..LONGEST {
            let Some(&(at, _)) = fired.get(next) else {
                break;
            };
            let conclusion = std::slice::from_ref(&selections[at].conclusion);
            if !suppose(store, consequences, conclusion) {
                failed = Some(next);
                break;
            }
            store.take_touched(&mut touched);
            let woken = touched.iter().filter_map(|(var, _)| watching.get(var));
            for &at in woken.flatten() {
                let mut conditions = selections[at].conditions.iter();
                if !has_fired.contains(&at) && conditions.all(|lit| lit.is_certain(store)) {
                    has_fired.insert(at);
                    fired.push((at, Some(next)));
                }
            }
        }
    }
    // The last conclusion closes a cycle if the supposition denies it, and the description alone
    // does not.
    let last = failed.map(|failed| &selections[fired[failed].0].conclusion);
    let is_denied = |store: &Store| last.is_some_and(|last| !last.is_possible(store));
    store.retract(consequences);
    let by_supposition = store.propagate().is_ok() && is_denied(store);
    store.retract(supposition);
    let by_description = store.propagate().is_ok() && is_denied(store);
    let backwards = std::iter::successors(failed, |&at| fired[at].1);
    let mut cycle: Vec<usize> = backwards.map(|at| fired[at].0).collect();
    cycle.reverse();
    (by_supposition && !by_description).then_some(cycle)
}

/// Posts `lits` for `fact`, and says whether propagation bears them.
fn suppose(store: &mut Store, fact: FactKey, lits: &[Lit]) -> bool {
    for lit in lits {
        store.on_behalf_of(Some(fact), |store| store.require(lit.clone()));
    }
    store.propagate().is_ok()
}
