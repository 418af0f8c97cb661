//! The parsers. Each builds a structure; none counts, filters or undoes anything itself.

pub(crate) mod chart;
pub(crate) mod d_theory;
pub(crate) mod fusion;
pub(crate) mod unification;

use std::any::Any;
use std::sync::Arc;

use crate::base::{Finding, Limits, Result};
use crate::solver::Solver;

/// A loaded grammar of any kind.
pub(crate) trait Parser: Any + Send + Sync {
    /// Cuts a sentence into words.
    fn words<'a>(&self, sentence: &'a str) -> Vec<&'a str> {
        sentence.split_whitespace().collect()
    }

    /// A solver with these limits that holds the readings of `words`. Having none is no error, even for an unknown
    /// word: the structure's diagnosis says why.
    fn parse(self: Arc<Self>, words: &[&str], limits: &Limits) -> Result<Solver>;

    /// Mistakes in the grammar that did not stop it from loading.
    fn check(&self) -> Vec<Finding>;
}
