//! Alternatives that are not exclusive: one structure meets both, and so counts as two readings.
//!
//! Most pairs clash on their face. For the rest, the solver is told that one holds and that what
//! the other says is true as well; they overlap if it accepts.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{at_name, spelt_rank};
use crate::base::{Error, deep};
use crate::disjunctions::notation::{Claim, Statement, Term, Test, Text};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::compile::Licence;
use crate::disjunctions::structure::residue::Ranks;
use crate::disjunctions::structure::source::{Source, StatementIndex};
use crate::solver::Solver;

/// For one name, this many pairs are compared, and this many are put to the solver.
const MOST_COMPARED: usize = 1_000_000;
const MOST_TOLD: usize = 1_000;

pub(super) fn overlaps(source: &Source, ranks: &Ranks<'_>, mut solver: Solver) -> Vec<Error> {
    let mut lines: HashMap<Text, Vec<StatementIndex>> = HashMap::new();
    for index in source.indices() {
        if let statement @ Statement::Unify(..) = &*source.statement(index) {
            for choice in statement.choices() {
                let lines = lines.entry(choice.name.clone()).or_default();
                if lines.last() != Some(&index) {
                    lines.push(index);
                }
            }
        }
    }
    let mut warnings = Vec::new();
    for (name, usage) in source.names.iter() {
        let read = |index| source.statement(index).into_owned();
        let lines = lines.remove(name).unwrap_or_default();
        let statements: Vec<_> = lines.into_iter().map(read).collect();
        let lists: Vec<_> = statements
            .iter()
            .flat_map(|statement| statement.choices_named(name))
            .map(|choice| &choice.alternatives)
            .collect();
        let left = ranks.left(name);
        let pairs = (0..left.len())
            .flat_map(|later| (0..later).map(move |earlier| [earlier, later]))
            .map(|pair| pair.map(|at| left[at]));
        let may_overlap = |pair: &[u32; 2]| {
            let [a, b] = pair.map(|rank| rank as usize - 1);
            let mut lists = lists.iter();
            !lists.any(|list| clash(ranks.matrix, &list[a], &list[b]))
        };
        let doubtful = pairs.take(MOST_COMPARED).filter(may_overlap);
        for pair in doubtful.take(MOST_TOLD) {
            if overlap(&mut solver, &statements, name, pair) {
                let [a, b] = pair.map(|rank| spelt_rank(ranks.matrix, name, rank));
                let cause = format!("alternatives {a} and {b} of `{name}` are not exclusive");
                let hint = "one structure can meet both, and then counts as two readings; \
                            add a feature that tells them apart";
                let error = Error::invalid(cause).with_hint(hint);
                warnings.push(at_name(source, name, usage.index, error));
                break;
            }
        }
    }
    warnings
}

fn clash(matrix: &Matrix, a: &Term, b: &Term) -> bool {
    let (Term::Arcs(ours), Term::Arcs(theirs)) = (a, b) else {
        return !matrix.head(a).intersects(&matrix.head(b));
    };
    ours.iter().any(|(step, a)| {
        let mut same = theirs.iter().filter(|(other, _)| other == step);
        same.any(|(_, b)| deep(|| clash(matrix, a, b)))
    })
}

fn overlap(
    solver: &mut Solver,
    statements: &[Statement],
    name: &str,
    [chosen, other]: [u32; 2],
) -> bool {
    let also = statements.iter().filter_map(|statement| match statement {
        Statement::Unify(path, term) => {
            Some(Statement::Unify(path.clone(), resolved(term, name, other)))
        }
        _ => None,
    });
    let is_chosen = Statement::Rule(Test::from(Claim::Rank(name.into(), chosen)).into());
    let fact = Arc::new(Source::of(also.chain([is_chosen]), solver.limits()));
    let budget = solver.budget().clone();
    let told = solver.tell_with("", None, |matrix: &mut Matrix, store| {
        matrix.tell_expanded(fact, Licence::Any, store, &budget)
    });
    let Ok(id) = told else { return false };
    let is_exact = solver.fact(id).is_some_and(|fact| fact.is_exact());
    let retracted = solver.retract(id);
    is_exact && retracted.is_ok()
}

/// The term with the alternative at `rank` in the place of each list of `name`.
fn resolved(term: &Term, name: &str, rank: u32) -> Term {
    term.map_choices(&mut |choice| {
        if choice.name == name {
            return renamed(&choice.alternatives[rank as usize - 1]);
        }
        let resolve = |inner| resolved(inner, name, rank);
        let alternatives = choice.alternatives.iter().map(resolve).collect();
        choice.with(choice.name.clone(), alternatives).into()
    })
}

/// The other alternative belongs to another reading, which makes its own choices.
fn renamed(term: &Term) -> Term {
    term.map_choices(&mut |choice| {
        let name = format!("~{}~", choice.name).into();
        let alternatives = choice.alternatives.iter().map(renamed).collect();
        choice.with(name, alternatives).into()
    })
}
