//! The consistency tests that the paper leaves as future work, and some for slips of the pen.

mod cycles;
mod exclusive;
mod paths;

use std::convert::Infallible;
use std::sync::Arc;

use hashbrown::HashSet;

use super::notation::{Claim, Path, Statement, Step, Term};
use super::structure::names::NameUse;
use super::structure::residue::Ranks;
use super::structure::source::{Focus, Source, StatementIndex};
use super::structure::{Description, Matrix, untraced};
use crate::base::{Error, Finding, Result, text};
use crate::solver::Solver;
use crate::store::irreducible;

/// A message lists this many lines or ranks.
const LISTED: usize = 12;

impl Description {
    /// Looks for mistakes, and gives them in the order of their lines. Rules about a parse are left
    /// out.
    ///
    /// Errors are a name with two arities, a name embedded in itself, an unknown entry or rank, and
    /// having no reading, for which a minimal set of lines is blamed. Warnings are alternatives
    /// that are not exclusive or can never hold, cycles of selection that defeat themselves, tests
    /// that can never hold, and paths that are only pointed at.
    pub fn check(&self) -> Vec<Finding> {
        let source = standalone(&self.source);
        let mut findings = match Matrix::default().plan(&source) {
            Ok(plan) => untraced(|| examine(&source, &plan.source))
                .unwrap_or_else(|error| vec![Finding::error(source.filed(error))]),
            Err(errors) => errors.into_iter().map(Finding::error).collect(),
        };
        findings.sort_by_key(|finding| {
            let place = finding.details().place();
            place.map(|place| (place.line(), place.range().start))
        });
        findings
    }
}

/// The description without its rules about a parse, and with one use of each entry that it does not
/// use itself.
fn standalone(source: &Arc<Source>) -> Arc<Source> {
    if !source.errors.is_empty() || (source.dependent.is_empty() && source.definitions.is_empty()) {
        return Arc::clone(source);
    }
    let mut taken = HashSet::new();
    for statement in source.statements() {
        if let Statement::Unify(Path(steps), _) = &*statement
            && let Some(Step::Feature(name)) = steps.first()
        {
            taken.insert(name.clone());
        }
        statement.visit(&mut |term| {
            if let Term::Entry(name) = term {
                taken.insert(name.clone());
            }
        });
    }
    let mut alone = without_rules(source, |claim| matches!(claim, Claim::Foreign(_)));
    for &index in &source.definitions {
        if let Statement::Entry(name, _) = &*source.statement(index)
            && !taken.contains(name)
        {
            taken.insert(name.clone());
            let path = Path(vec![Step::Feature(name.clone())]);
            let usage = Statement::Unify(path, Term::Entry(name.clone()));
            alone.rewrite(source, index, usage, false);
        }
    }
    Arc::new(alone)
}

/// The description without the rules that make such a claim.
fn without_rules(source: &Source, is_such: impl Fn(&Claim) -> bool) -> Source {
    let mut kept = source.emptied();
    for index in source.indices() {
        match &*source.statement(index) {
            Statement::Rule(rule) if rule.tests().any(|test| is_such(&test.claim)) => {}
            _ => kept.copy(source, index),
        }
    }
    kept
}

fn solver_of(source: impl Into<Arc<Source>>) -> Result<Solver> {
    let source = source.into();
    Description { source }.solver()
}

/// Checks a description that loads, given as written and as expanded.
fn examine(written: &Source, source: &Arc<Source>) -> Result<Vec<Finding>> {
    let solver = solver_of(Arc::clone(source))?;
    let Some(matrix) = solver.structure::<Matrix>() else {
        return Ok(Vec::new());
    };
    let mut warnings = paths::only_mentioned(source, matrix);
    warnings.extend(cycles::rules_at_odds(source)?);
    let mut findings = Vec::new();
    match solver.count() {
        Ok(count) if count == 0 => findings.push(Finding::error(no_reading(written))),
        Ok(_) => {
            // A solver is locked while it is surveyed, so it cannot be cloned from within.
            let scratch = solver.clone();
            warnings.extend(solver.survey(|survey| {
                let ranks = Ranks { matrix, survey };
                let mut found = never_hold(source, &ranks);
                found.extend(exclusive::overlaps(source, &ranks, scratch.clone()));
                found
            })?);
        }
        Err(error) => {
            let cause = format!("the readings were not checked, since {}", error.message());
            let hint = error.hint().unwrap_or_default();
            warnings.push(source.filed(Error::new(error.kind(), cause).with_hint(hint)));
        }
    }
    findings.extend(warnings.into_iter().map(Finding::warning));
    Ok(findings)
}

/// Blames a minimal set of lines, by loading subsets of them.
fn no_reading(source: &Source) -> Error {
    let is_suspect = |index: &_| source.definitions.binary_search(index).is_err();
    let suspects: Vec<_> = source.indices().filter(is_suspect).collect();
    let Ok(mut blamed) = irreducible::<_, Infallible>(&suspects, |lines| {
        let mut lines = [lines, &source.definitions].concat();
        lines.sort_unstable();
        let mut subset = source.emptied();
        for index in lines {
            subset.copy(source, index);
        }
        // A rule that tests a rank does not load without that name's line, which it then needs.
        if Matrix::default().plan(&Arc::new(subset.clone())).is_err() {
            subset = without_rules(&subset, |claim| match claim {
                Claim::Rank(name, _) => subset.names.get(name).is_none(),
                _ => false,
            });
        }
        let count = solver_of(subset).and_then(|solver| solver.count());
        Ok(count.is_ok_and(|count| count == 0))
    });
    blamed.sort_unstable();
    let cited = listed(blamed.iter().map(|&index| source.cite(index)));
    let error = match blamed.len() {
        1 => Error::invalid(format!("there is no reading: {cited} cannot hold"))
            .with_hint("change or remove that line"),
        _ => Error::invalid(format!("there is no reading: {cited} cannot all hold"))
            .with_hint("without any one of these lines, the others can"),
    };
    match blamed.last() {
        Some(&last) => source.blame(last, Focus::Whole, error),
        None => source.filed(error),
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let mut shown: Vec<_> = items.take(LISTED).collect();
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    text::list(&shown, "and")
}

/// Places an error at the first brace of a name.
fn at_name(source: &Source, name: &str, index: StatementIndex, error: Error) -> Error {
    let statement = source.statement(index);
    let at = statement.choices_named(name).find_map(|choice| choice.at);
    source.blame(index, Focus::Brace(at), error)
}

/// One rank with what it comes to, such as `2 (adj)`.
fn spelt_rank(matrix: &Matrix, name: &str, rank: u32) -> String {
    matrix
        .alternative(name, rank)
        .map_or_else(|| rank.to_string(), |said| format!("{rank} (`{said}`)"))
}

fn never_hold(source: &Source, ranks: &Ranks<'_>) -> Vec<Error> {
    let warning = |(name, usage): (&str, NameUse)| {
        // A name that is never present lies within an alternative that has a warning of its own.
        let left = Some(ranks.left(name)).filter(|left| !left.is_empty())?;
        let gone: Vec<u32> = (1..=usage.arity)
            .filter(|rank| left.binary_search(rank).is_err())
            .collect();
        let first = gone.first()?;
        let plural = if gone.len() > 1 { "s" } else { "" };
        let spell = |&rank: &u32| spelt_rank(ranks.matrix, name, rank);
        let spelt = listed(gone.iter().map(spell));
        let cause = format!("alternative{plural} {spelt} of `{name}` can never hold");
        let hint = format!("`why rank {name} = {first}` shows what rules it out");
        let error = Error::invalid(cause).with_hint(hint);
        Some(at_name(source, name, usage.index, error))
    };
    source.names.iter().filter_map(warning).collect()
}
