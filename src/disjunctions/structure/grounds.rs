//! The lines that settle a condition, where propagation has no steps to show.
//!
//! Sharing that the graph has joined, and a shape that a node has for good, leave no watcher to
//! blame. So subsets of the lines are loaded by themselves, until none can be spared.

use std::convert::Infallible;
use std::sync::Arc;

use super::compile::{Licence, MatrixCompiler};
use super::source::{Source, StatementIndex};
use super::{Description, Matrix, untraced};
use crate::base::{Budget, Result, text};
use crate::disjunctions::notation::{Claim, Reader, Rule, Statement, Test};
use crate::solver::Solver;
use crate::store::{Lit, Origin, Stop, Store, irreducible};

/// Of more lines than this, only those are tried that share an outermost feature with the
/// condition.
const MOST_SUSPECTS: usize = 1000;

type Line<'a> = (&'a Source, StatementIndex);

impl Matrix {
    /// A sentence that cites the lines which make `condition` hold, or fail.
    pub(super) fn settling_lines(
        &self,
        condition: &str,
        holds: bool,
        store: &Store,
        budget: &Budget,
    ) -> Option<String> {
        let reader = Reader::new(condition, &budget.limits);
        let statement = reader.only(Reader::statement).ok()?;
        let test = statement.as_test();
        let is_foreign = |test: &Test| self.is_foreign(&test.claim, &Default::default());
        let may_have_steps = test.is_some() || !holds;
        if test.as_ref().is_some_and(is_foreign)
            || (may_have_steps && self.propagation_shows(&statement, holds, store, budget))
        {
            return None;
        }
        let (definitions, suspects) = self.suspects(&statement);
        let suffice = |lines: &[Line<'_>]| {
            let lines = [&definitions, lines].concat();
            untraced(|| settle(&lines, &statement, holds, budget)).unwrap_or(false)
        };
        if suffice(&[]) || !suffice(&suspects) {
            return None;
        }
        let places: Vec<usize> = (0..suspects.len()).collect();
        let Ok(mut needed) = irreducible::<_, Infallible>(&places, |places| {
            let lines: Vec<_> = places.iter().map(|&at| suspects[at]).collect();
            Ok(suffice(&lines))
        });
        needed.sort_unstable();
        let cite = |at: usize| suspects[at].0.cite(suspects[at].1);
        let cited: Vec<_> = needed.into_iter().map(cite).collect();
        let verb = if holds {
            "follows from"
        } else {
            "is ruled out by"
        };
        let lines = text::list(&cited, "and");
        Some(format!("`{condition}` {verb} {lines}."))
    }

    /// The definitions, and the other lines that may bear on `statement`.
    fn suspects(&self, statement: &Statement) -> (Vec<Line<'_>>, Vec<Line<'_>>) {
        let mut definitions = Vec::new();
        let mut suspects = Vec::new();
        for (_, source) in &self.sources {
            for index in source.indices() {
                match source.definitions.binary_search(&index) {
                    Ok(_) => definitions.push((&**source, index)),
                    Err(_) => suspects.push((&**source, index)),
                }
            }
        }
        if suspects.len() > MOST_SUSPECTS {
            let paths = statement.paths();
            suspects.retain(|(source, index)| {
                let line = source.statement(*index);
                let mut named = line.paths().into_iter();
                named.any(|path| paths.iter().any(|other| other.0[0] == path.0[0]))
            });
            suspects.truncate(MOST_SUSPECTS);
        }
        (definitions, suspects)
    }

    /// Whether the opposite case was on offer, and propagation rules it out.
    fn propagation_shows(
        &self,
        statement: &Statement,
        holds: bool,
        store: &Store,
        budget: &Budget,
    ) -> bool {
        let mut store = store.clone();
        store.origin = Origin::default();
        let posted = self.clone().deny(statement, holds, &mut store, budget);
        match (posted, store.propagate()) {
            (Ok(()), Err(Stop::Failed { needs, .. })) => {
                needs.var != Lit::TRUE.var
                    && store.declared_domain(needs.var).intersects(&needs.set)
            }
            _ => false,
        }
    }

    /// Posts that `statement` fails if it is said to hold, and that it holds otherwise.
    fn deny(
        &mut self,
        statement: &Statement,
        holds: bool,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<()> {
        if holds {
            if let Some(is_met) = self.meets(statement.clone(), store, budget)? {
                store.require(!is_met);
            }
            return Ok(());
        }
        let source = self.expanded(statement.clone(), budget)?;
        self.tell_expanded(source, Licence::Any, store, budget)
    }

    /// The literal that holds when a reading meets `statement` already.
    pub(super) fn meets(
        &mut self,
        statement: Statement,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Lit>> {
        let source = self.expanded(statement, budget)?;
        let mut compiler = MatrixCompiler::new(self, store, budget, Licence::Any);
        let is_met = compiler.meets(&source);
        compiler.finish(is_met)
    }
}

/// Whether these lines alone make `statement` hold, or fail.
fn settle(lines: &[Line<'_>], statement: &Statement, holds: bool, budget: &Budget) -> Result<bool> {
    let statements = lines.iter().map(|(source, at)| source.statement(*at));
    let all = Source::of(statements.map(|line| line.into_owned()), budget.limits);
    // A rule about a parse, or about a name whose line is missing, would not load.
    let loads = |rule: &Rule| {
        rule.tests().all(|test| match &test.claim {
            Claim::Value(..) => true,
            Claim::Rank(name, _) => all.names.get(name).is_some(),
            Claim::Foreign(_) => false,
        })
    };
    let kept = all.statements().map(|line| line.into_owned());
    let kept = kept.filter(|line| !matches!(line, Statement::Rule(rule) if !loads(rule)));
    let source = Arc::new(Source::of(kept, budget.limits));
    let mut solver = Solver::with_budget(budget);
    solver.add(&Description { source })?;
    let denied =
        solver.grow(|matrix: &mut Matrix, store| matrix.deny(statement, holds, store, budget));
    denied.transpose()?;
    Ok(solver.is_known_empty())
}
