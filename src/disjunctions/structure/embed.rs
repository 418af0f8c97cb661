//! Descriptions in a solver: adding them, and telling facts and functions through typed handles.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::compile::{Compiler, Licence};
use super::source::{Focus, Source};
use super::{FeaturePath, Matrix, Statement, Told};
use crate::base::{Error, FactId, Result, text};
use crate::disjunctions::notation;
use crate::disjunctions::notation::Text;
use crate::solver::Solver;
use crate::store::Set;

/// What a residuating function returns: its answer, or why it has none.
type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A feature structure with controlled disjunctions, read from a `.cd` file or built in Rust. It is cheap to clone.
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

    /// A solver that holds all the readings of this description. Having none is not an error: the count is 0, and
    /// [`check`](Self::check) says which lines are to blame.
    ///
    /// # Errors
    /// As for [`Solver::add`].
    pub fn solver(&self) -> Result<Solver> {
        let mut solver = Solver::with_limits(self.source.limits);
        solver.add(self).map(|()| solver)
    }
}

impl<S: Into<Statement>> Extend<S> for Description {
    fn extend<I: IntoIterator<Item = S>>(&mut self, statements: I) {
        statements
            .into_iter()
            .for_each(|statement| self.push(statement));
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
        let (file, statements) = (&self.source.file, self.source.len());
        f.debug_struct("Description")
            .field("file", file)
            .field("statements", &statements)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// Unifies a description with the problem itself, at any time. Unlike a fact it cannot be retracted, may bring new
    /// paths, types and entries, and is accepted even if it leaves no reading. Beside a parse, its rules may name
    /// constituents, as in `if NP[2..7] then topic = instrument`.
    ///
    /// # Errors
    /// If a name has two arities or is embedded in itself; if an entry, a rank or a constituent is unknown; or if the
    /// description passes one of the [`Limits`](crate::Limits).
    pub fn add(&mut self, description: &Description) -> Result<()> {
        // Some errors show only while posting. A copy guards against those, and is not worth its cost where none can.
        let source = &description.source;
        let is_safe = self.structure::<Matrix>().is_some_and(|matrix| {
            !(matrix.is_beside_parse
                || matrix.sharing.has_contexts
                || source.shares_in_alternatives
                || source.uses_entries)
        });
        let before = (!is_safe).then(|| self.clone());
        self.absorb(source)
            .inspect_err(|_| before.into_iter().for_each(|before| *self = before))
    }

    fn absorb(&mut self, source: &Arc<Source>) -> Result<()> {
        let limits = self.limits();
        if self.structure::<Matrix>().is_none() {
            self.add_structure(|store| Matrix {
                is_beside_parse: store.origin.author > 0,
                ..Matrix::default()
            });
        }
        let Some(matrix) = self.structure::<Matrix>() else {
            return Ok(());
        };
        let (plan, first_note) = (
            matrix
                .plan(source)
                .map_err(|mut errors| errors.swap_remove(0))?,
            matrix.next_note(),
        );
        let foreign = self.grow(|matrix: &mut Matrix, store| {
            matrix.limits = limits;
            matrix.absorb(&plan, store)
        });
        for index in foreign.transpose()?.into_iter().flatten() {
            self.add_rule::<Matrix>(
                &plan.source.statement(index).to_string(),
                first_note + index as u32,
            )
            .map_err(|error| {
                let word = error
                    .place()
                    .map(|place| place.text()[place.range()].to_owned())
                    .unwrap_or_default();
                plan.source.blame(index, Focus::Word(&word), error)
            })?;
        }
        Ok(())
    }

    /// Tells a fact that was built in Rust, such as a [`Condition`](crate::Condition) or a unification.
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
        if self
            .structure::<Matrix>()
            .is_some_and(|matrix| !matrix.is_beside_parse)
        {
            return self.tell_with(&text, source, |matrix: &mut Matrix, store| {
                matrix.tell(fact, store)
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
        let Some(matrix) = self
            .structure::<Matrix>()
            .filter(|matrix| matrix.nodes.find(&path.0).is_some())
        else {
            return self.values(&path.to_string());
        };
        let mut values = self.survey(|survey| matrix.values_at(&path.0, survey))??;
        values.sort();
        Ok(values)
    }

    /// Tells a residuating function as a fact. It waits until every argument is one atom, and `result` must then be one
    /// of the atoms that `body` gives. It says nothing of a reading that leaves an argument open.
    ///
    /// `body` must be pure: it may run many times, and for arguments that end up in no reading.
    ///
    /// ```
    /// # use covary::{Description, FeaturePath};
    /// let mut solver = Description::from_text("a = {1 | 2}\nb = {1 | 2}\nsum = _")?.solver()?;
    /// let [a, b, sum] = ["a", "b", "sum"].map(FeaturePath::new);
    /// solver.tell_function("add", [&a, &b], &sum, |[a, b]| Ok([(a.parse::<u8>()? + b.parse::<u8>()?).to_string()]))?;
    /// solver.tell("sum = 3")?;
    /// assert_eq!(solver.count()?, 2);
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`tell`](Self::tell). If `body` fails or panics, whichever call ran it returns
    /// [`ErrorKind::Function`](crate::ErrorKind::Function) and changes nothing.
    pub fn tell_function<const N: usize, Atoms: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        name: &str,
        arguments: [&FeaturePath; N],
        result: &FeaturePath,
        body: impl Fn([&str; N]) -> Outcome<Atoms> + Send + Sync + 'static,
    ) -> Result<FactId> {
        let atoms = self
            .structure::<Matrix>()
            .map(|matrix| matrix.atoms.clone())
            .unwrap_or_default();
        self.residuate(name, arguments, Some(result), move |known| {
            Ok(body(known)?
                .into_iter()
                .map(|atom| atoms.value(&text::normalise(atom.as_ref())))
                .collect())
        })
    }

    /// Tells a residuating test: once every argument is one atom, `body` must accept them.
    ///
    /// # Errors
    /// As for [`tell_function`](Self::tell_function).
    pub fn tell_test<const N: usize>(
        &mut self,
        name: &str,
        arguments: [&FeaturePath; N],
        body: impl Fn([&str; N]) -> Outcome<bool> + Send + Sync + 'static,
    ) -> Result<FactId> {
        self.residuate(name, arguments, None, move |known| {
            Ok(if body(known)? { Set::ANY } else { Set::EMPTY })
        })
    }

    fn residuate<const N: usize>(
        &mut self,
        name: &str,
        arguments: [&FeaturePath; N],
        result: Option<&FeaturePath>,
        body: impl Fn([&str; N]) -> Outcome<Set> + Send + Sync + 'static,
    ) -> Result<FactId> {
        let call = format!(
            "{name}({})",
            arguments.map(FeaturePath::to_string).join(", ")
        );
        let text = result.map_or_else(|| call.clone(), |result| format!("{result} = {call}"));
        self.tell_with(&text, None, |matrix: &mut Matrix, store| {
            let mut compiler = Compiler::new(matrix, store, Licence::None);
            let nodes: Result<Vec<_>> = arguments
                .into_iter()
                .chain(result)
                .map(|path| compiler.reach(&path.0))
                .collect();
            let nodes = compiler.finish(nodes)?;
            let var = |node| match matrix.nodes.shape(node) {
                None => Ok(matrix.nodes.declare(node, store)),
                Some(_) => Err(Error::invalid(format!(
                    "`{}` is never an atom",
                    matrix.nodes.path(node)
                ))
                .with_hint("a function takes and gives atoms")),
            };
            let mut vars = nodes.into_iter().map(var).collect::<Result<Vec<_>>>()?;
            let (result, atoms) = (result.and_then(|_| vars.pop()), matrix.atoms.clone());
            store.function(vars, result, move |values| {
                let texts: Option<SmallVec<[Text; 4]>> =
                    values.iter().map(|&value| atoms.text(value)).collect();
                let Some(texts) = texts else {
                    return Ok(Set::ANY);
                };
                body(std::array::from_fn(|at| texts[at].as_str()))
                    .map_err(|error| error.to_string())
            });
            matrix.remember(Told::Function, store);
            Ok(())
        })
    }
}
