//! The consistency tests that the paper leaves as future work, and some for slips of the pen.

mod cycles;
mod exclusive;
mod paths;

use std::convert::Infallible;
use std::sync::Arc;

use hashbrown::HashSet;

use super::notation::{Claim, Path, Statement, Step, Term};
use super::structure::names::Use;
use super::structure::residue::Ranks;
use super::structure::source::{Focus, Source};
use super::structure::{Description, Matrix, untraced};
use crate::base::{Error, Finding, Result, text};
use crate::solver::Solver;
use crate::store::irreducible;

/// A message lists this many lines or ranks.
const LISTED: usize = 12;

impl Description {
    /// Looks for mistakes, and gives them in the order of their lines. Rules about a parse are left out.
    ///
    /// Errors are a name with two arities, a name embedded in itself, an unknown entry or rank, and having no reading,
    /// for which a minimal set of lines is blamed. Warnings are alternatives that are not exclusive or can never hold,
    /// cycles of selection that defeat themselves, tests that can never hold, and paths that are only pointed at.
    pub fn check(&self) -> Vec<Finding> {
        let source = standalone(&self.source);
        let mut findings = match Matrix::default().plan(&source) {
            Ok(plan) => untraced(|| examine(&source, &plan.source))
                .unwrap_or_else(|error| vec![Finding::error(source.filed(error))]),
            Err(errors) => errors.into_iter().map(Finding::error).collect(),
        };
        findings.sort_by_key(|finding| {
            finding
                .details()
                .place()
                .map(|place| (place.line(), place.range().start))
        });
        findings
    }
}

/// The description without its rules about a parse, and with one use of each entry that it does not use itself.
fn standalone(source: &Arc<Source>) -> Arc<Source> {
    if !source.errors.is_empty() || (source.dependent.is_empty() && source.definitions.is_empty()) {
        return Arc::clone(source);
    }
    let mut taken = HashSet::new();
    let mut own = select(source, |statement| {
        if let Statement::Unify(Path(steps), _) = statement {
            taken.extend(steps.iter().take(1).filter_map(|step| {
                if let Step::Feature(name) = step {
                    Some(name.clone())
                } else {
                    None
                }
            }));
        }
        statement.visit(&mut |term| {
            taken.extend(if let Term::Entry(name) = term {
                Some(name.clone())
            } else {
                None
            })
        });
        !matches!(statement, Statement::Rule(rule) if rule.tests().any(|test| matches!(test.claim, Claim::Foreign(_))))
    });
    for index in source.definitions.iter().map(|&index| index as usize) {
        if let Statement::Entry(name, _) = &*source.statement(index)
            && taken.insert(name.clone())
        {
            let path = Path(vec![Step::Feature(name.clone())]);
            own.rewrite(
                source,
                index,
                Statement::Unify(path, Term::Entry(name.clone())),
                false,
            );
        }
    }
    Arc::new(own)
}

fn select(source: &Source, mut keep: impl FnMut(&Statement) -> bool) -> Source {
    let mut selected = source.emptied();
    source
        .statements()
        .enumerate()
        .filter(|(_, statement)| keep(statement))
        .for_each(|(index, _)| selected.copy(source, index));
    selected
}

fn solver_of(source: impl Into<Arc<Source>>) -> Result<Solver> {
    Description {
        source: source.into(),
    }
    .solver()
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
                [
                    never_hold(source, &ranks),
                    exclusive::overlaps(source, &ranks, scratch.clone()),
                ]
                .concat()
            })?);
        }
        Err(error) => {
            let cause = format!("the readings were not checked, since {}", error.message());
            warnings.push(source.filed(
                Error::new(error.kind(), cause).with_hint(error.hint().unwrap_or_default()),
            ));
        }
    }
    findings.extend(warnings.into_iter().map(Finding::warning));
    Ok(findings)
}

/// Blames a minimal set of lines, by loading subsets of them.
fn no_reading(source: &Source) -> Error {
    let is_definition = |index: usize| source.definitions.binary_search(&(index as u32)).is_ok();
    let suspects: Vec<usize> = (0..source.len())
        .filter(|&index| !is_definition(index))
        .collect();
    let Ok(mut blamed) = irreducible::<_, Infallible>(&suspects, |lines| {
        let (mut subset, mut lines) = (source.emptied(), lines.to_vec());
        lines.extend(source.definitions.iter().map(|&index| index as usize));
        lines.sort_unstable();
        lines
            .into_iter()
            .for_each(|index| subset.copy(source, index));
        // A rule that tests a rank does not load without that name's line, which it then needs.
        let loadable = match Matrix::default().plan(&Arc::new(subset.clone())) {
            Ok(_) => subset,
            Err(_) => without_orphans(&subset),
        };
        Ok(solver_of(loadable)
            .and_then(|solver| solver.count())
            .is_ok_and(|count| count == 0))
    });
    blamed.sort_unstable();
    let cited = listed(blamed.iter().map(|&index| source.cite(index)));
    let (cause, hint) = match blamed.len() {
        1 => (
            format!("there is no reading: {cited} cannot hold"),
            "change or remove that line",
        ),
        _ => (
            format!("there is no reading: {cited} cannot all hold"),
            "without any one of these lines, the others can",
        ),
    };
    let error = Error::invalid(cause).with_hint(hint);
    blamed.last().map_or_else(
        || source.filed(error.clone()),
        |&last| source.blame(last, Focus::Whole, error.clone()),
    )
}

/// The description without the rules that test a name which it lacks.
fn without_orphans(source: &Source) -> Source {
    let is_orphan =
        |claim: &Claim| matches!(claim, Claim::Rank(name, _) if source.names.get(name).is_none());
    select(
        source,
        |statement| !matches!(statement, Statement::Rule(rule) if rule.tests().any(|test| is_orphan(&test.claim))),
    )
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = Some(items.len().saturating_sub(LISTED))
        .filter(|&more| more > 0)
        .map(|more| format!("{more} more"));
    text::list(&items.take(LISTED).chain(more).collect::<Vec<_>>(), "and")
}

/// Places an error at the first brace of a name.
fn at_name(source: &Source, name: &str, index: usize, error: Error) -> Error {
    let mut at = None;
    source.statement(index).visit(&mut |term| match term {
        Term::Choice(choice) if choice.name == name => at = at.or(choice.at),
        _ => {}
    });
    source.blame(index, Focus::Brace(at), error)
}

/// One rank with what it comes to, such as `2 (adj)`.
fn spelt_rank(matrix: &Matrix, name: &str, rank: u32) -> String {
    matrix
        .alternative(name, rank)
        .map_or_else(|| rank.to_string(), |said| format!("{rank} (`{said}`)"))
}

fn never_hold(source: &Source, ranks: &Ranks<'_>) -> Vec<Error> {
    let warning = |(name, usage): (&str, Use)| {
        // A name that is never present lies within an alternative that has a warning of its own.
        let left = Some(ranks.left(name)).filter(|left| !left.is_empty())?;
        let gone: Vec<u32> = (1..=usage.arity)
            .filter(|rank| left.binary_search(rank).is_err())
            .collect();
        let (first, plural) = (gone.first()?, if gone.len() > 1 { "s" } else { "" });
        let spelt = listed(
            gone.iter()
                .map(|&rank| spelt_rank(ranks.matrix, name, rank)),
        );
        let error = Error::invalid(format!(
            "alternative{plural} {spelt} of `{name}` can never hold"
        ))
        .with_hint(format!(
            "`why rank {name} = {first}` shows what rules it out"
        ));
        Some(at_name(source, name, usage.index as usize, error))
    };
    source.names.iter().filter_map(warning).collect()
}
