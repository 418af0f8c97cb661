//! Functions that residuate: they wait until their arguments are known, and then fire.

use smallvec::SmallVec;

use super::compile::{Licence, MatrixCompiler};
use super::{FeaturePath, Matrix, Told};
use crate::base::{Error, FactId, Result, text};
use crate::disjunctions::notation::Text;
use crate::solver::Solver;
use crate::store::Set;

/// What a residuating function returns: its answer, or why it has none.
type Computed<T> = Result<T, Box<dyn std::error::Error>>;

impl Solver {
    /// Tells a residuating function as a fact. It waits until every argument is one atom, and
    /// `result` must then be one of the atoms that `body` gives. It says nothing of a reading that
    /// leaves an argument open.
    ///
    /// Beside a parse, a path may be that of a word or a phrase, such as `w3.cat`.
    ///
    /// `body` must be pure: it may run many times, and for arguments that end up in no reading.
    ///
    /// ```
    /// # use covary::{Description, FeaturePath};
    /// let mut solver = Description::from_text("a = {1 | 2}\nb = {1 | 2}\nsum = _")?.solver()?;
    /// let [a, b, sum] = ["a", "b", "sum"].map(FeaturePath::new);
    /// solver.tell_function("add", [&a, &b], &sum, |[a, b]| {
    ///     Ok([(a.parse::<u8>()? + b.parse::<u8>()?).to_string()])
    /// })?;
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
        body: impl Fn([&str; N]) -> Computed<Atoms> + Send + Sync + 'static,
    ) -> Result<FactId> {
        self.provide_matrix_for_parse();
        let matrix = self.structure::<Matrix>();
        let atoms = matrix.map(|it| it.atoms.clone()).unwrap_or_default();
        self.residuate(name, arguments, Some(result), move |known| {
            let value = |atom: Atoms::Item| atoms.value(&text::normalise(atom.as_ref()));
            Ok(body(known)?.into_iter().map(value).collect())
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
        body: impl Fn([&str; N]) -> Computed<bool> + Send + Sync + 'static,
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
        body: impl Fn([&str; N]) -> Computed<Set> + Send + Sync + 'static,
    ) -> Result<FactId> {
        let listed = arguments.map(FeaturePath::to_string).join(", ");
        self.provide_matrix_for_parse();
        let call = format!("{name}({listed})");
        let budget = self.budget().clone();
        let text = result.map_or_else(|| call.clone(), |result| format!("{result} = {call}"));
        self.tell_with(&text, None, |matrix: &mut Matrix, store| {
            let mut compiler = MatrixCompiler::new(matrix, store, &budget, Licence::None);
            let paths = arguments.into_iter().chain(result);
            let nodes: Result<Vec<_>> = paths.map(|path| compiler.reach(&path.0)).collect();
            let mut vars = Vec::new();
            for node in compiler.finish(nodes)? {
                if matrix.nodes.shape(node).is_some() {
                    let cause = format!("`{}` is never an atom", matrix.nodes.path(node));
                    return Err(Error::invalid(cause).with_hint("a function takes and gives atoms"));
                }
                vars.push(matrix.nodes.declare(node, store));
            }
            let result = if result.is_some() { vars.pop() } else { None };
            let atoms = matrix.atoms.clone();
            store.function(vars, result, move |values| {
                let texts: Option<SmallVec<[Text; 4]>> =
                    values.iter().map(|&value| atoms.text(value)).collect();
                let Some(texts) = texts else {
                    return Ok(Set::ANY);
                };
                body(std::array::from_fn(|at| texts[at].as_str()))
                    .map_err(|error| error.to_string().into())
            });
            matrix.remember(Told::Function, store);
            Ok(())
        })
    }
}
