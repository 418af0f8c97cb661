//! What a front end gives the solver: words for its variables, and variables for its words.

use std::any::Any;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Borrowed;
use crate::base::picture::Picture;
use crate::base::{Budget, Finding, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::store::{FactKey, Lit, Set, Store, Var};

/// A question that a structure could put into words.
#[derive(Clone)]
pub(crate) struct Candidate {
    /// Telling the question must leave exactly the readings that meet one of these.
    pub any_of: SmallVec<[Lit; 1]>,
    /// Roughly the probability mass of those readings. It only ranks the candidates.
    pub mass: f64,
    /// For [`Structure::ask`].
    pub key: [u32; 2],
}

/// A packed ambiguous thing that has been compiled to the store.
///
/// It counts, filters and undoes nothing itself. Methods that take a variable or a text answer
/// `None` for what is not theirs, since several structures may share one solver.
pub(crate) trait Structure: Any + Send + Sync {
    /// A copy, made before a shared structure is changed. Keep what is large behind an `Arc`.
    fn duplicate(&self) -> Arc<dyn Structure>;

    /// The literal for one condition, such as `NP[2..7]` or `case != nom`. The solver has already
    /// dealt with `if`, `and`, `then`, `not`, `prefer` and `rank`. Whatever is posted belongs to
    /// the fact being told, if there is one, and must only define new variables. Place an error
    /// within `text`.
    fn condition(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<Option<Lit>>;

    /// Posts a whole fact that is more than its condition, such as a unification. False leaves it
    /// to `condition`.
    fn statement(&mut self, _text: &str, _store: &mut Store, _budget: &Budget) -> Result<bool> {
        Ok(false)
    }

    /// The literal that holds when a reading meets such a fact already, so that `why` can tell
    /// whether it is entailed. As for `condition`, whatever is posted must only define.
    fn entailment(
        &mut self,
        _text: &str,
        _store: &mut Store,
        _budget: &Budget,
    ) -> Result<Option<Lit>> {
        Ok(None)
    }

    /// The variables that should stand for paths of other structures, since the last call. The
    /// solver ties them.
    fn take_borrowed(&mut self) -> Vec<Borrowed> {
        Vec::new()
    }

    /// The atom that another structure would write for one of the [`values`](Self::values) here.
    fn lent_atom<'a>(&self, value: &'a str) -> &'a str {
        value
    }

    /// The value of such a variable where its path has this atom, or is not there.
    fn borrowed_value(&self, _atom: Option<&str>) -> Option<u32> {
        None
    }

    /// Whether the fact may bring in a name or a path, so that other facts may not stand without
    /// it.
    fn is_supported_by(&self, _fact: FactKey) -> bool {
        false
    }

    /// A fact is about to go, with all that it owns in the store: it was retracted, refused or
    /// malformed.
    fn forget(&mut self, _fact: FactKey, _store: &mut Store) {}

    /// The other facts that need a name or a path which `forget` has just dropped or renumbered.
    /// They must go too.
    fn take_stranded(&mut self) -> Vec<FactKey> {
        Vec::new()
    }

    /// Some conditions of each kind that this structure reads, for a hint.
    fn examples(&self) -> &'static str;

    /// The rank variable that `rank NAME` means.
    fn choice(&self, name: &str) -> Option<Var>;

    /// A fact, or else the problem itself, has just called a rank variable by its name.
    fn cite_choice(&mut self, _var: Var, _fact: Option<FactKey>) {}

    /// The facts that bring in the name of a rank variable, if only facts have it.
    fn suppliers(&self, _var: Var) -> Option<Vec<FactKey>> {
        None
    }

    /// A value variable's path, or the name of a rank variable that [`choice`](Self::choice)
    /// accepts.
    fn name(&self, var: Var) -> Option<String>;

    /// An atom, or what an alternative comes to, such as `NP -> Det N`.
    fn value_name(&self, var: Var, value: u32) -> Option<String>;

    /// A subject for `var` and what `values` say of it, where its names would read badly in an
    /// explanation.
    fn in_prose(&self, _var: Var, _values: &Set) -> Option<(String, Vec<String>)> {
        None
    }

    /// The line or rule behind the watchers that this structure posted with this note.
    fn rule(&self, _note: u32) -> Option<String> {
        None
    }

    /// Why the problem alone makes `condition` hold, or fail, where propagation has nothing to show
    /// because the other case was never offered: the missing rule, or the rule, path and values
    /// that clash. Whole sentences, and `None` unless the problem alone does settle it that way.
    fn grounds(
        &self,
        _condition: &str,
        _holds: bool,
        _store: &Store,
        _budget: &Budget,
    ) -> Option<String> {
        None
    }

    /// What [`values`](Self::values) accepts, for completion and suggestions.
    fn paths(&self) -> Vec<String>;

    /// The values that `path` has in some reading, with `_` if some reading leaves it open.
    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>>;

    /// Facts that hold in every reading, as one would tell them.
    fn settled(&self, survey: Survey<'_>) -> Vec<String>;

    /// The packed structure with its open choices, drawn as text.
    fn sketch(&self, _survey: Survey<'_>) -> Option<String> {
        None
    }

    /// Adds questions that some reading meets, the more readable first.
    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>);

    /// A candidate as a fact to tell, and as a question to put to a person.
    fn ask(&self, key: [u32; 2]) -> (String, String);

    /// One reading as a tree.
    fn tree(&self, _reading: &Assignment) -> Option<Tree> {
        None
    }

    /// One reading on one line.
    fn text(&self, reading: &Assignment) -> String {
        self.tree(reading)
            .map(|tree| tree.to_string())
            .unwrap_or_default()
    }

    /// The same with enough detail that no two readings are alike.
    fn full_text(&self, reading: &Assignment) -> String {
        self.text(reading)
    }

    /// The value of `path` in one reading.
    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String>;

    /// Why the structure has no reading, if it knows.
    fn diagnosis(&self) -> Option<String> {
        None
    }

    fn warnings(&self) -> Vec<Finding> {
        Vec::new()
    }

    /// The structure as its paper draws it, with every alternative.
    fn picture(&self) -> Option<Picture>;
}
