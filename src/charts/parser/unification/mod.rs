//! The chart parser for NLTK's feature grammars.
//!
//! It unifies only the features that can interact, and packs on those. That is the transformation
//! of Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*,
//! done while the chart is built.

mod chart;
mod clash;
mod harvest;
mod rulebook;
mod table;

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::{HashMap, HashSet};

use chart::Chart;
use table::Table;

use super::unknown_words_warning;
use crate::base::{Budget, Error, Finding, Result, Share};
use crate::charts::structure::feature_forest::{FeatureForest, Rules, Symbol};
use crate::charts::structure::forest::{Forest, Lattice, Lists, Packed, Parse, unknown_words};
use crate::features::Feature;
use crate::sentence::Parser;
use crate::solver::Solver;

/// A table that has grown to this many words of memory is not kept for the next sentence.
const LARGEST_TABLE: usize = 12 << 20;

/// A feature grammar, ready to parse with.
pub(crate) struct Unification {
    pub rules: Arc<Rules>,
    /// Where each label first stands in the source.
    pub(crate) mentions: Vec<usize>,
    /// The rules that repeat earlier ones, and so take no part.
    pub(crate) repeated: Vec<u32>,
    /// The other rules, by their first daughters.
    by_first_daughter: Lists<u32>,
    /// The features that interact. Those that do so for the most labels come first.
    interacting: Vec<Feature>,
    /// The tables that no thread is using.
    tables: Mutex<Vec<Table>>,
}

impl Unification {
    pub(crate) fn new(rules: Rules, mentions: Vec<usize>) -> Self {
        let mut seen = HashSet::new();
        let mut repeated = Vec::new();
        let mut keyed = Vec::new();
        for (number, rule) in (0..rules.start_rule()).zip(&rules.rules) {
            let is_new = seen.insert((rule.mother, &rule.daughters, &rule.categories));
            if is_new {
                let first = rule.daughters.first().copied();
                keyed.push((first_daughter_key(&rules, first), number));
            } else {
                repeated.push(number);
            }
        }
        drop(seen);
        let keys = 1 + rules.labels.len() + rules.words.len();
        Self {
            by_first_daughter: Lists::group(keys, &keyed),
            interacting: interacting_features(&rules),
            rules: Arc::new(rules),
            mentions,
            repeated,
            tables: Mutex::default(),
        }
    }

    /// The rules whose first daughter is `symbol`, or else the empty rules.
    fn rules_starting_with(&self, symbol: Option<Symbol>) -> &[u32] {
        &self.by_first_daughter[first_daughter_key(&self.rules, symbol)]
    }

    fn new_table(&self) -> Table {
        Table::new(&self.rules, &self.interacting, false)
    }

    pub(crate) fn parse_lattice(
        self: Arc<Self>,
        lattice: Lattice,
        budget: &Budget,
    ) -> Result<Solver> {
        let rules = Arc::clone(&self.rules);
        let mut words = lattice.words().iter();
        let has_unknown = words.any(|word| rules.words.get(&word.text).is_none());
        let packed = if has_unknown && lattice.is_sentence() {
            Packed::default()
        } else {
            self.forest(&lattice, budget)?
        };
        let mut warnings = Vec::new();
        if let Some(rule) = packed.first_cyclic_rule()
            && let Some(cycle) = packed.cycle_warning(|rule| rules.text(rule))
        {
            self.refuse_growth(&lattice, budget)?;
            warnings.push(Finding::warning(cycle.with_place(rules.place(rule))));
        }
        if has_unknown && !packed.is_empty() {
            warnings.extend(self.unknown(&lattice).map(unknown_words_warning));
        }
        let labels = Arc::clone(&rules.labels);
        let rulebook = Arc::clone(&self);
        // The diagnosis is kept, so no interruption may cut it short.
        let unstoppable = Budget::new(budget.limits);
        let diagnose = Box::new(move |lattice: &Lattice| self.diagnose(lattice, &unstoppable));
        let parse = Parse {
            lattice,
            labels,
            rulebook,
            packed,
            is_probabilistic: false,
            warnings,
            diagnose,
        };
        let mut solver = Solver::with_budget(budget);
        solver.add_structure(|store| {
            FeatureForest::new(Forest::plant(parse, store), rules, budget.limits)
        });
        Ok(solver)
    }

    fn forest(&self, lattice: &Lattice, budget: &Budget) -> Result<Packed> {
        let tables = || self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = tables().pop();
        let mut table = spare.unwrap_or_else(|| self.new_table());
        let chart = Chart::parse(self, &mut table, lattice, 0, budget, budget.meter())?;
        let builder = chart.harvest(lattice.end());
        drop(chart);
        if table.size <= LARGEST_TABLE {
            tables().push(table);
        }
        builder.finish(0, lattice, budget)
    }

    /// What looks like a cycle may be endless growth in a feature that the chart leaves out.
    /// Parsing with every feature shows it.
    fn refuse_growth(&self, lattice: &Lattice, budget: &Budget) -> Result<()> {
        let mut table = Table::new(&self.rules, &self.interacting, true);
        let meter = budget.meter_for(Share::Growth);
        match Chart::parse(self, &mut table, lattice, 0, budget, meter) {
            Err(_) if budget.is_interrupted() => Err(Error::interrupted()),
            // Only an error that names a rule has a place. Any other means that the whole
            // categories are too many.
            Err(error) if error.place().is_some() => Err(error),
            _ => Ok(()),
        }
    }

    fn unknown(&self, lattice: &Lattice) -> Option<String> {
        let known = &self.rules.words;
        unknown_words(lattice, |word| known.get(word).is_some(), known.iter())
    }
}

/// The features that interact for some label, from the most labels to the fewest.
fn interacting_features(rules: &Rules) -> Vec<Feature> {
    let mut uses = HashMap::<Feature, usize>::new();
    for label in 0..rules.labels.len() as u32 {
        for feature in rules.flow.interacting(label).features() {
            *uses.entry(feature).or_default() += 1;
        }
    }
    let mut features: Vec<Feature> = uses.keys().copied().collect();
    features.sort_unstable_by_key(|feature| (Reverse(uses[feature]), *feature));
    features
}

/// One numbering for all that a rule can start with: nothing, a label or a word.
fn first_daughter_key(rules: &Rules, symbol: Option<Symbol>) -> u32 {
    match symbol {
        None => 0,
        Some(Symbol::Label(label)) => 1 + label,
        Some(Symbol::Word(word)) => 1 + rules.labels.len() as u32 + word,
    }
}

impl Parser for Unification {
    fn parse(self: Arc<Self>, words: &[&str], budget: &Budget) -> Result<Solver> {
        self.parse_lattice(Lattice::sentence(words), budget)
    }

    fn check(&self) -> Vec<Finding> {
        self.findings()
    }
}
