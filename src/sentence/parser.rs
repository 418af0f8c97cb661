//! What every kind of grammar can do. A parser builds a structure, and counts, filters and undoes
//! nothing itself.

use std::any::Any;
use std::sync::Arc;

use crate::base::{Budget, Finding, Result};
use crate::solver::Solver;

/// A loaded grammar of any kind.
pub(crate) trait Parser: Any + Send + Sync {
    /// Cuts a sentence into words.
    fn words<'a>(&self, sentence: &'a str) -> Vec<&'a str> {
        sentence.split_whitespace().collect()
    }

    /// A solver under this budget that holds the readings of `words`. Having none is no error,
    /// even for an unknown word: the structure's diagnosis says why.
    fn parse(self: Arc<Self>, words: &[&str], budget: &Budget) -> Result<Solver>;

    /// Mistakes in the grammar that did not stop it from loading.
    fn check(&self) -> Vec<Finding>;
}
