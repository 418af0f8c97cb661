//! The parse forest of a feature grammar: the grammar specialised to a sentence and made
//! interaction-free, as in Dymetman's *Charts, Interaction-Free Grammars, and the Compact
//! Representation of Ambiguity*.
//!
//! The chart has already split its nodes by every feature that can [interact](flow), so any
//! alternatives may be combined, and the store sees a plain [`Forest`]. The features themselves are
//! not stored. They are computed again from the rules: all of them for one [reading], or one of
//! them over [all readings](split).
//!
//! **Invariant.** Every tree of the forest is a derivation whose unifications succeed.

mod clash;
mod demand;
mod export;
mod facts;
mod flow;
mod grounds;
mod interface;
mod literal;
mod namesakes;
mod questions;
mod reading;
mod rules;
mod split;
mod trial;
mod variables;
mod wires;

use std::sync::{Arc, Mutex};

use hashbrown::HashMap;

pub(crate) use clash::Meeting;
pub(crate) use flow::{Flow, Probe, UNKNOWN};
use questions::Asked;
use reading::Resolved;
pub(crate) use rules::{Found, MOTHER, Rule, Rules, Symbol, follow, reachable_labels};
pub(crate) use variables::Variable;

use super::forest::Forest;
use crate::base::{Budget, Limits};
use crate::readings::Assignment;
use crate::solver::Solver;

/// A forest whose alternatives name the rules of a feature grammar. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct FeatureForest {
    forest: Forest,
    rules: Arc<Rules>,
    limits: Limits,
    asked: Arc<Mutex<Asked>>,
    /// The [distinctive categories](Self::distinctive_category) found so far, by node.
    distinctive: Arc<Mutex<HashMap<u32, Option<String>>>>,
}

impl FeatureForest {
    /// The root of `forest` is a part, built by the start rule. A part comes first among its
    /// sisters, and an alternative's payload is the position in its rule of its last daughter.
    pub(crate) fn new(forest: Forest, rules: Arc<Rules>, limits: Limits) -> Self {
        Self {
            forest,
            rules,
            limits,
            asked: Arc::default(),
            distinctive: Arc::default(),
        }
    }

    pub(crate) fn forest(&self) -> &Forest {
        &self.forest
    }

    /// A solver with nothing in it but this forest.
    fn alone(&self, budget: &Budget) -> Solver {
        let wrap = |forest| Self::new(forest, Arc::clone(&self.rules), self.limits);
        self.forest.alone(budget, wrap)
    }

    fn resolve(&self, reading: &Assignment) -> Resolved {
        Resolved::new(&self.rules, self.forest.packed(), |node| {
            self.forest.chosen(node, reading)
        })
    }
}
