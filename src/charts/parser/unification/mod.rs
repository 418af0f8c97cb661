//! The chart parser for NLTK's feature grammars.
//!
//! It unifies only the features that can interact, and packs on those. That is the transformation
//! of Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*,
//! done while the chart is built. Which features those are never shows in a count: see [`plan`].

mod chart;
mod clash;
mod doubts;
mod harvest;
mod kin;
mod likeness;
mod openings;
mod plan;
mod rulebook;
mod table;
mod twins;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::HashSet;

use chart::Chart;
use openings::Openings;
use plan::{Doubt, Plan};
use table::Table;
use twins::Twins;

use super::unknown_words_warning;
use crate::base::{Budget, Finding, Meter, Result};
use crate::charts::structure::feature_forest::{FeatureForest, Rules};
use crate::charts::structure::forest::{Forest, Lattice, Packed, Parse, unknown_words};
use crate::sentence::Parser;
use crate::solver::Solver;

/// A table that has grown to this many words of memory is not kept for the next sentence.
const LARGEST_TABLE: usize = 12 << 20;
/// So many tables of second parses are kept, which together are no larger than one of a first.
const MOST_SECOND_TABLES: usize = 8;

/// A feature grammar, ready to parse with.
pub(crate) struct Unification {
    pub rules: Arc<Rules>,
    /// Where each label first stands in the source.
    pub(crate) mentions: Vec<usize>,
    /// The rules that repeat earlier ones, and so take no part.
    pub(crate) repeated: Vec<u32>,
    /// The other rules.
    all: Openings,
    /// Those of them that a sentence can use.
    reachable: Openings,
    /// Of every first parse.
    plan: Arc<Plan>,
    diagnosis_plan: OnceLock<Arc<Plan>>,
    /// The tables that no thread is using, the latest last.
    tables: Mutex<Vec<Table>>,
}

/// What one parse has found.
#[derive(Default)]
struct Parsed {
    packed: Packed,
    doubts: Vec<Doubt>,
    /// How many links its chart had.
    links: usize,
}

impl Unification {
    pub(crate) fn new(rules: Rules, mentions: Vec<usize>) -> Self {
        let mut seen = HashSet::new();
        let mut repeated = Vec::new();
        let mut distinct = Vec::new();
        for (number, rule) in (0..rules.start_rule()).zip(&rules.rules) {
            let is_new = seen.insert((rule.mother, &rule.daughters, &rule.categories));
            if is_new {
                distinct.push(number);
            } else {
                repeated.push(number);
            }
        }
        drop(seen);
        let mut reachable = distinct.clone();
        reachable.retain(|&rule| rules.is_reachable(rules.rule(rule)));
        let twins = Arc::new(Twins::among(&rules, &reachable));
        Self {
            all: Openings::new(&rules, &distinct),
            reachable: Openings::new(&rules, &reachable),
            plan: Arc::new(Plan::new(&rules, &twins, Vec::new())),
            diagnosis_plan: OnceLock::new(),
            rules: Arc::new(rules),
            mentions,
            repeated,
            tables: Mutex::default(),
        }
    }

    /// The rules that take part under `plan`.
    fn openings(&self, plan: &Plan) -> &Openings {
        if plan.has_all_rules {
            &self.all
        } else {
            &self.reachable
        }
    }

    /// A table for a diagnosis.
    fn new_table(&self) -> Table {
        let plan = || Arc::new(Plan::for_diagnosis(&self.rules));
        Table::new(
            &self.rules,
            Arc::clone(self.diagnosis_plan.get_or_init(plan)),
        )
    }

    pub(crate) fn parse_lattice(
        self: Arc<Self>,
        lattice: Lattice,
        budget: &Budget,
    ) -> Result<Solver> {
        let rules = Arc::clone(&self.rules);
        let mut words = lattice.words().iter();
        let has_unknown = words.any(|word| rules.words.get(&word.text).is_none());
        let Parsed { packed, doubts, .. } = if has_unknown && lattice.is_sentence() {
            Parsed::default()
        } else {
            let spare = self.spare_table(&[]);
            let table = spare.unwrap_or_else(|| Table::new(&rules, Arc::clone(&self.plan)));
            let first = self.forest(table, &lattice, budget, budget.meter())?;
            self.settle(first, &lattice, budget)?
        };
        let mut warnings = Vec::new();
        if let Some(rule) = packed.first_cyclic_rule()
            && let Some(cycle) = packed.cycle_warning(|rule| rules.text(rule))
        {
            let hint = cycle.hint().unwrap_or_default();
            let hint = format!("{hint}; with other values for its variables, it is another rule");
            let cycle = cycle.with_hint(hint).with_place(rules.place(rule));
            warnings.push(Finding::warning(cycle));
        }
        warnings.extend(self.crowd_warning(&packed).map(Finding::warning));
        warnings.extend(doubts.iter().map(|it| Finding::warning(it.warning(&rules))));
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

    fn forest(
        &self,
        mut table: Table,
        lattice: &Lattice,
        budget: &Budget,
        meter: Meter,
    ) -> Result<Parsed> {
        let chart = Chart::parse(self, &mut table, lattice, 0, budget, meter)?;
        let packed = chart.harvest(lattice.end()).finish(0, lattice, budget)?;
        let parsed = Parsed {
            doubts: chart.doubts(packed.first_cyclic_rule().is_some()),
            links: chart.size(),
            packed,
        };
        drop(chart);
        self.keep_table(table);
        Ok(parsed)
    }

    fn tables(&self) -> MutexGuard<'_, Vec<Table>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A table that an earlier sentence has left, and whose plan settles just `doubts`.
    fn spare_table(&self, doubts: &[Doubt]) -> Option<Table> {
        let mut tables = self.tables();
        let at = tables.iter().rposition(|it| it.plan.settles == doubts)?;
        Some(tables.remove(at))
    }

    fn keep_table(&self, table: Table) {
        let is_second = |table: &Table| !table.plan.settles.is_empty();
        let share = if is_second(&table) {
            MOST_SECOND_TABLES
        } else {
            1
        };
        if table.size > LARGEST_TABLE / share {
            return;
        }
        let mut tables = self.tables();
        tables.push(table);
        if tables.iter().filter(|table| is_second(table)).count() > MOST_SECOND_TABLES
            && let Some(oldest) = tables.iter().position(is_second)
        {
            tables.remove(oldest);
        }
    }

    fn unknown(&self, lattice: &Lattice) -> Option<String> {
        let known = &self.rules.words;
        unknown_words(lattice, |word| known.get(word).is_some(), known.iter())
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
