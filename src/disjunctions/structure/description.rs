//! Descriptions in a solver: adding them, and telling facts through typed handles.

use std::fmt;
use std::sync::Arc;

use super::plan::Plan;
use super::source::{Focus, Source};
use super::{FeaturePath, Matrix, Statement};
use crate::base::{Budget, Error, FactId, Result};
use crate::disjunctions::notation::{self, Term};
use crate::solver::Solver;

/// A feature structure with controlled disjunctions, read from a `.cd` file or built in Rust. It is
/// cheap to clone.
///
/// ```
/// use covary::{Choice, Description, FeaturePath, Statement, Value};
///
/// let [head, gender] = ["head", "gender"].map(FeaturePath::new);
/// let mobile = Description::from_iter([
///     head.unifies(Choice::new("I").between(["noun", "adj"])),
///     gender.unifies(Value::one_of(["masc", "fem"])),
///     Statement::when([head.is("noun")], gender.is("masc")),
/// ]);
/// let mut solver = mobile.solver()?;
/// assert_eq!(solver.count()?, 3);
///
/// let fact = solver.state(gender.is("fem"))?;
/// assert_eq!(solver.values_at(&head)?, ["adj"]);
/// solver.retract(fact)?;
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Description {
    pub(crate) source: Arc<Source>,
}

impl Description {
    /// A description that says nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a statement at the end.
    pub fn push(&mut self, statement: impl Into<Statement>) {
        Arc::make_mut(&mut self.source).push(statement.into().0);
    }

    /// A solver that holds all the readings of this description. Having none is not an error: the
    /// count is 0, and [`check`](Self::check) says which lines are to blame.
    ///
    /// # Errors
    /// As for [`Solver::add`].
    pub fn solver(&self) -> Result<Solver> {
        let mut solver = Solver::with_budget(&Budget::new(self.source.limits));
        solver.add(self)?;
        Ok(solver)
    }
}

impl<S: Into<Statement>> Extend<S> for Description {
    fn extend<I: IntoIterator<Item = S>>(&mut self, statements: I) {
        for statement in statements {
            self.push(statement);
        }
    }
}

impl<S: Into<Statement>> FromIterator<S> for Description {
    fn from_iter<I: IntoIterator<Item = S>>(statements: I) -> Self {
        let mut description = Self::new();
        description.extend(statements);
        description
    }
}

/// As `.cd` text, one statement a line.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source
            .statements()
            .try_for_each(|statement| writeln!(f, "{statement}"))
    }
}

impl fmt::Debug for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description")
            .field("file", &self.source.file)
            .field("statements", &self.source.len())
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// Unifies a description with the problem itself, at any time. Unlike a fact it cannot be
    /// retracted, may bring new paths, types and entries, and is accepted even if it leaves no
    /// reading. Beside a parse, its rules may name constituents, as in
    /// `if NP[2..7] then topic = instrument`.
    ///
    /// # Errors
    /// If a name has two arities or is embedded in itself; if an entry, a rank or a constituent is
    /// unknown; or if the description passes one of the [`Limits`](crate::Limits).
    pub fn add(&mut self, description: &Description) -> Result<()> {
        // Some errors show only while posting. A copy guards against those, and is not worth its
        // cost where none can.
        let source = &description.source;
        let is_safe = self.structure::<Matrix>().is_some_and(|matrix| {
            !(matrix.is_beside_parse
                || matrix.sharing.has_contexts
                || source.shares_in_alternatives
                || source.uses_entries)
        });
        let before = (!is_safe).then(|| self.clone());
        let absorbed = self.absorb(source);
        if absorbed.is_err()
            && let Some(before) = before
        {
            *self = before;
        }
        absorbed
    }

    fn absorb(&mut self, source: &Arc<Source>) -> Result<()> {
        let budget = self.budget().clone();
        self.provide_matrix();
        let Some(matrix) = self.structure::<Matrix>() else {
            return Ok(());
        };
        let plan = matrix.plan(source).map_err(|mut all| all.swap_remove(0))?;
        self.check_new_types(matrix, &plan)?;
        let first_note = matrix.next_note();
        let mut subjects = matrix.subjects.clone();
        if matrix.is_beside_parse {
            subjects.take_in(&plan.source, self)?;
        }
        let foreign = self.grow(|matrix: &mut Matrix, store| {
            matrix.subjects = subjects;
            matrix.absorb(&plan, store, &budget)
        });
        let foreign = foreign.transpose()?.unwrap_or_default();
        if self
            .structure::<Matrix>()
            .is_some_and(|it| !it.borrowed.is_empty())
        {
            self.tie_borrowed().map_err(|error| source.filed(error))?;
        }
        for index in foreign {
            let rule = plan.source.statement(index).to_string();
            if let Err(error) = self.add_rule::<Matrix>(&rule, first_note + index.0) {
                let word = error.place().map(|at| at.text()[at.range()].to_owned());
                let focus = Focus::Word(word.as_deref().unwrap_or_default());
                return Err(plan.source.blame(index, focus, error));
            }
        }
        Ok(())
    }

    /// A live fact that took a word for an atom would mean something else once that is a type.
    fn check_new_types(&self, matrix: &Matrix, plan: &Plan) -> Result<()> {
        for name in plan.lexicon.types_since(&matrix.lexicon) {
            let is_name = |term: &Term| matches!(term, Term::Word(word) if word == name);
            for fact in self.facts() {
                let statements = matrix.statements_of(fact, &self.limits());
                let mut is_used = false;
                for statement in statements.unwrap_or_default() {
                    statement.visit(&mut |term| is_used |= is_name(term));
                }
                if is_used {
                    let error = Error::invalid(format!("`{name}` is an atom in {fact}"))
                        .with_hint("retract that fact first, or give the type another name");
                    return Err(plan.source.filed(error));
                }
            }
        }
        Ok(())
    }

    /// Tells a fact that was built in Rust, such as a [`Condition`](crate::Condition) or a
    /// unification.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell).
    pub fn state(&mut self, fact: impl Into<Statement>) -> Result<FactId> {
        self.state_with(fact.into().0, None)
    }

    /// The same, with a note of where the fact came from.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell).
    pub fn state_from(&mut self, fact: impl Into<Statement>, source: &str) -> Result<FactId> {
        self.state_with(fact.into().0, Some(source))
    }

    fn state_with(&mut self, fact: notation::Statement, source: Option<&str>) -> Result<FactId> {
        let text = fact.to_string();
        // A parse cannot read a unification, or a phrase in quotes.
        let needs_nodes = match &fact {
            notation::Statement::Unify(_, term) if !term.is_testable() => true,
            _ => fact
                .paths()
                .iter()
                .any(|path| path.subject().is_some() && !path.is_about_a_word()),
        };
        if needs_nodes {
            self.provide_matrix_for_parse();
        }
        if let Some(matrix) = self.structure::<Matrix>()
            && (needs_nodes || !matrix.is_beside_parse)
        {
            let budget = self.budget().clone();
            return self.tell_with(&text, source, |matrix: &mut Matrix, store| {
                matrix.tell(fact, store, &budget)
            });
        }
        // A parse reads its facts from text.
        match source {
            Some(source) => self.tell_from(&text, source),
            None => self.tell(&text),
        }
    }

    /// [`values`](Self::values), for a typed path.
    ///
    /// # Errors
    /// As for [`values`](Self::values).
    pub fn values_at(&self, path: &FeaturePath) -> Result<Vec<String>> {
        let matrix = self.structure::<Matrix>();
        let has_path =
            |matrix: &&Matrix| !matrix.is_of_parse(&path.0) && matrix.nodes.find(&path.0).is_some();
        let Some(matrix) = matrix.filter(has_path) else {
            return match path.0.subject() {
                Some(_) => self.values(&path.0.for_parse()),
                None => self.values(&path.to_string()),
            };
        };
        let mut values = self.survey(|survey| matrix.values_at(&path.0, survey))??;
        values.sort();
        Ok(values)
    }
}
