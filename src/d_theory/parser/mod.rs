//! The incremental parser.
//!
//! It reads strictly from left to right, and keeps one description. For each word it matches the
//! left expectation list of each tree against the description's right expectation list, drops the
//! trees that do not fit, and lays the rest over each other. Where the paper would pick a match, it
//! keeps every one as a rank, and the store does the rest.

mod entry;
mod incremental;
mod left_corner;
mod matching;

use std::sync::Arc;

pub(crate) use incremental::begin;
pub use incremental::{Commitment, GardenPath};
pub(crate) use matching::{Misfit, misfit};

use crate::base::{Budget, Finding, Result};
use crate::d_theory::structure::TreeDescription;
use crate::d_theory::structure::description::Underspecified;
use crate::d_theory::structure::tag::Tag;
use crate::sentence::{Lexicon, Parser, Punctuation, cut};
use crate::solver::Solver;

impl Lexicon for Tag {
    fn lists(&self, form: &str) -> bool {
        self.families_of(form).is_some()
    }
}

impl Parser for Tag {
    fn words<'a>(&self, sentence: &'a str) -> Vec<&'a str> {
        match self.punctuation {
            Punctuation::Strict => sentence.split_whitespace().collect(),
            Punctuation::Loose => cut(sentence, self, Punctuation::Loose),
        }
    }

    fn parse(self: Arc<Self>, words: &[&str], budget: &Budget) -> Result<Solver> {
        let mut description = Underspecified::new(self);
        for word in words {
            entry::read(&description, word, budget)?.add_to(&mut description);
        }
        let mut solver = Solver::with_budget(budget);
        solver.add_structure(|store| TreeDescription::new(description, true, budget.limits, store));
        Ok(solver)
    }

    fn check(&self) -> Vec<Finding> {
        super::checks::findings(self)
    }
}
