//! Alternatives that are not exclusive: one structure meets both, and so counts as two readings.
//!
//! Most pairs clash on their face. For the rest, the solver is told that one holds and that what the other says is
//! true as well; they overlap if it accepts.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{at_name, spelt_rank};
use crate::base::{Error, deep};
use crate::disjunctions::notation::{Claim, Statement, Term, Test, Text};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::compile::Licence;
use crate::disjunctions::structure::residue::Ranks;
use crate::disjunctions::structure::source::Source;
use crate::solver::Solver;

/// For one name, this many pairs are compared, and this many are put to the solver.
const MOST: (usize, usize) = (1_000_000, 1_000);

pub(super) fn overlaps(source: &Source, ranks: &Ranks<'_>, mut solver: Solver) -> Vec<Error> {
    let mut lines: HashMap<Text, Vec<usize>> = HashMap::new();
    for (index, statement) in source
        .statements()
        .enumerate()
        .filter(|(_, line)| matches!(**line, Statement::Unify(..)))
    {
        statement.visit(&mut |term| {
            if let Term::Choice(choice) = term {
                let lines = lines.entry(choice.name.clone()).or_default();
                lines.extend((lines.last() != Some(&index)).then_some(index));
            }
        });
    }
    let mut warnings = Vec::new();
    for (name, usage) in source.names.iter() {
        let statements: Vec<_> = lines
            .get(name)
            .into_iter()
            .flatten()
            .map(|&index| source.statement(index).into_owned())
            .collect();
        let mut lists = Vec::new();
        for statement in &statements {
            statement.visit(&mut |term| match term {
                Term::Choice(choice) if choice.name == name => lists.push(&choice.alternatives),
                _ => {}
            });
        }
        let left = ranks.left(name);
        let pairs = (0..left.len())
            .flat_map(|later| (0..later).map(move |earlier| [earlier, later]))
            .map(|pair| pair.map(|at| left[at]));
        let may_overlap = |[a, b]: &[u32; 2]| {
            !lists
                .iter()
                .any(|list| clash(ranks.matrix, &list[*a as usize - 1], &list[*b as usize - 1]))
        };
        let mut doubtful = pairs.take(MOST.0).filter(may_overlap).take(MOST.1);
        if let Some(pair) = doubtful.find(|&pair| overlap(&mut solver, &statements, name, pair)) {
            let [a, b] = pair.map(|rank| spelt_rank(ranks.matrix, name, rank));
            let error = Error::invalid(format!("alternatives {a} and {b} of `{name}` are not exclusive")).with_hint(
                "one structure can meet both, and then counts as two readings; add a feature that tells them apart",
            );
            warnings.push(at_name(source, name, usage.index as usize, error));
        }
    }
    warnings
}

fn clash(matrix: &Matrix, a: &Term, b: &Term) -> bool {
    let (Term::Arcs(ours), Term::Arcs(theirs)) = (a, b) else {
        return !matrix.head(a).intersects(&matrix.head(b));
    };
    deep(|| {
        ours.iter().any(|(step, a)| {
            theirs
                .iter()
                .any(|(same, b)| same == step && clash(matrix, a, b))
        })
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
    let told = solver.tell_with("", None, |matrix: &mut Matrix, store| {
        matrix.tell_expanded(fact, Licence::Any, store)
    });
    told.is_ok_and(|id| {
        solver.fact(id).is_some_and(|fact| fact.is_exact()) & solver.retract(id).is_ok()
    })
}

/// The term with the alternative at `rank` in the place of each list of `name`.
fn resolved(term: &Term, name: &str, rank: u32) -> Term {
    term.map_choices(&mut |choice| {
        if choice.name == name {
            return renamed(&choice.alternatives[rank as usize - 1]);
        }
        choice
            .with(
                choice.name.clone(),
                choice
                    .alternatives
                    .iter()
                    .map(|inner| resolved(inner, name, rank))
                    .collect(),
            )
            .into()
    })
}

/// The other alternative belongs to another reading, which makes its own choices.
fn renamed(term: &Term) -> Term {
    term.map_choices(&mut |choice| {
        choice
            .with(
                format!("~{}~", choice.name).into(),
                choice.alternatives.iter().map(renamed).collect(),
            )
            .into()
    })
}
