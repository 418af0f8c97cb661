//! Questions to the solver about all the readings at once.

use hashbrown::HashSet;

use super::{Solver, Structure};
use crate::base::{Budget, Error, Finding, Result, text};
use crate::readings::{Count, Readings, Stuck, Survey};
use crate::store::{Kind, Rule, Store};

impl Solver {
    /// The exact number of readings. After a fact, only the part that it touched is counted again.
    ///
    /// # Errors
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit), naming the entangled variables, if the
    /// counting budget runs out: a count is never an estimate. Also if the search is interrupted,
    /// or a residuating function fails.
    pub fn count(&self) -> Result<Count> {
        Ok(self.query(Readings::count)?.unwrap_or_default())
    }

    /// The atoms that `path` has in some reading, sorted, with `_` if some reading leaves it open.
    ///
    /// # Errors
    /// If the problem has no such path, and as for [`count`](Self::count).
    pub fn values(&self, path: &str) -> Result<Vec<String>> {
        let path = text::normalise(path.trim());
        let mut answers: Vec<_> = self.survey(|survey| {
            let answer = |structure: &dyn Structure| structure.values(&path, survey).transpose();
            self.structures.iter().filter_map(answer).collect()
        })?;
        // One structure's complaint must not hide another's answer.
        answers.sort_by_key(Result::is_err);
        let mut values = answers.into_iter().next().unwrap_or_else(|| {
            Err(Error::unknown(format!("there is no path `{path}`"))
                .suggesting(&path, self.paths()))
        })?;
        values.sort();
        values.dedup();
        Ok(values)
    }

    /// The paths that [`values`](Self::values) accepts.
    pub fn paths(&self) -> Vec<String> {
        self.structures.iter().flat_map(Structure::paths).collect()
    }

    /// What holds in every reading, as facts that one could tell.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn settled(&self) -> Result<Vec<String>> {
        self.survey(|survey| {
            self.structures
                .iter()
                .filter(|_| survey.has_readings())
                .flat_map(|structure| structure.settled(survey))
                .collect()
        })
    }

    /// The packed problem with its open choices, drawn as text: an attribute-value matrix, a shared
    /// tree or a tree description. `None` for a forest, which has no compact drawing, and when
    /// there is no reading.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn sketch(&self) -> Result<Option<String>> {
        self.survey(|survey| {
            let sketches = self
                .structures
                .iter()
                .filter(|_| survey.has_readings())
                .filter_map(|structure| structure.sketch(survey));
            sketches.reduce(|first, second| format!("{first}\n{second}"))
        })
    }

    /// The constraints that still wait to learn more, each as its author wrote it.
    pub fn waiting(&self) -> Vec<String> {
        let (store, mut seen) = (self.store(), HashSet::new());
        let watchers = store.watchers();
        // A forest's guards, and those that define a condition, are nobody's constraint.
        let is_structural = |id| match watchers[id].rule {
            Rule::Guard { var, .. } => store.kind(var) != Kind::Rank,
            _ => false,
        };
        let is_waiting = |&id: &_| !is_structural(id) && watchers.is_waiting(id, store);
        let mut ids: Vec<_> = watchers.ids().filter(is_waiting).collect();
        ids.sort_by_key(|&id| watchers[id].origin.fact.map(|key| self.id_of(key)));
        let mut texts = Vec::new();
        for text in ids.into_iter().map(|id| self.describe(id)) {
            if seen.insert(text.clone()) {
                texts.push(text);
            }
        }
        texts
    }

    /// Why a sentence has no reading, such as a word that the grammar lacks. `None` if nothing is
    /// known to be wrong.
    pub fn diagnosis(&self) -> Option<String> {
        let diagnosis = self.structures.iter().find_map(Structure::diagnosis);
        diagnosis.or_else(|| self.ledger.aftermath.diagnosis())
    }

    /// What the parser wants its user to know about this problem, such as rules that form a cycle.
    pub fn warnings(&self) -> Vec<Finding> {
        self.structures
            .iter()
            .flat_map(Structure::warnings)
            .collect()
    }

    /// Looks at what the readings say of each variable. `look` must not query or clone this solver.
    pub(crate) fn survey<T>(&self, look: impl Fn(Survey<'_>) -> T) -> Result<T> {
        let seen =
            self.query(|readings, store, budget| readings.survey(store, budget).map(&look))?;
        Ok(seen.unwrap_or_else(|| look(Survey::empty(self.store(), &self.engine.budget))))
    }

    pub(super) fn query<T>(
        &self,
        ask: impl FnOnce(&mut Readings, &Store, &Budget) -> Result<T, Stuck>,
    ) -> Result<Option<T>> {
        self.engine.query(ask).map_err(|stuck| self.stuck(stuck))
    }
}
