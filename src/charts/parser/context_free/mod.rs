//! The chart parser for context-free grammars, with empty rules, unary chains and cycles.
//!
//! The chart is built outside the store. Only what lies under the root is harvested, and planted as a forest.

mod backbone;
mod earley;
mod harvest;
mod trie;

use std::sync::Arc;

pub(crate) use backbone::{Backbone, Draft, Symbol, terminal};
use earley::{Chart, Goal};
use trie::Tries;

use crate::base::{Budget, Error, Finding, Result};
use crate::charts::structure::forest::{
    Forest, Lattice, Packed, Parse, largest_pieces, unknown_words,
};
use crate::sentence::Parser;
use crate::solver::Solver;

/// A context-free grammar, ready to parse with.
pub(crate) struct ContextFree {
    grammar: Backbone,
    tries: Tries,
    is_probabilistic: bool,
}

impl ContextFree {
    pub(crate) fn new(grammar: Backbone, is_probabilistic: bool) -> Self {
        Self {
            tries: Tries::new(&grammar),
            grammar,
            is_probabilistic,
        }
    }

    pub(crate) fn parse_lattice(
        self: Arc<Self>,
        lattice: Lattice,
        budget: &Budget,
    ) -> Result<Solver> {
        let (grammar, words) = (&self.grammar, self.numbers(&lattice));
        let has_unknown = words.contains(&None);
        let (mut packed, mut furthest, mut warnings) = (Packed::default(), 0, Vec::new());
        if !(has_unknown && lattice.is_sentence()) {
            let chart = earley::parse(
                &self.tries,
                &lattice,
                &words,
                Goal::Start(grammar.start),
                budget,
            )?;
            furthest = chart.furthest;
            packed = self.forest(chart, &lattice, budget)?;
        }
        if let Some((rule, cycle)) = packed
            .first_cyclic_rule()
            .zip(packed.cycle_warning(|rule| grammar.rule_text(rule)))
        {
            warnings.push(Finding::warning(grammar.blame_rule(cycle, rule)));
        }
        if has_unknown && !packed.is_empty() {
            let warn = |unknown| {
                Error::unknown(unknown).with_hint("no reading takes a path through such a word")
            };
            warnings.extend(self.unknown(&lattice).map(warn).map(Finding::warning));
        }
        let labels = Arc::clone(&grammar.labels);
        let is_probabilistic = self.is_probabilistic;
        // The diagnosis is kept, so no interruption may cut it short.
        let unstoppable = Budget::new(budget.limits);
        let diagnose =
            Box::new(move |lattice: &Lattice| self.diagnose(lattice, furthest, &unstoppable));
        let parse = Parse {
            lattice,
            labels,
            packed,
            is_probabilistic,
            warnings,
            diagnose,
        };
        let mut solver = Solver::with_budget(budget);
        solver.add_structure(|store| Forest::plant(parse, store));
        Ok(solver)
    }

    /// The grammar's number for each word of the lattice.
    fn numbers(&self, lattice: &Lattice) -> Vec<Option<u32>> {
        lattice
            .words()
            .iter()
            .map(|word| self.grammar.words.get(&word.text))
            .collect()
    }

    fn forest(&self, chart: Chart, lattice: &Lattice, budget: &Budget) -> Result<Packed> {
        let whole = (self.grammar.start, 0, lattice.end());
        let Some(root) = chart
            .constituents
            .iter()
            .rposition(|found| (found.label, found.start, found.end) == whole)
        else {
            return Ok(Packed::default());
        };
        let useful = harvest::harvest(&chart, root as u32, &self.grammar, &self.tries);
        drop(chart);
        useful.finish(0, lattice, budget)
    }

    fn unknown(&self, lattice: &Lattice) -> Option<String> {
        unknown_words(
            lattice,
            |word| self.grammar.words.get(word).is_some(),
            self.grammar.words.iter(),
        )
    }

    /// Parses again, for anything anywhere. The first parse got no further than position `furthest`.
    fn diagnose(&self, lattice: &Lattice, furthest: u32, budget: &Budget) -> String {
        let (labels, unknown) = (&self.grammar.labels, self.unknown(lattice));
        if let Some(unknown) = unknown.as_ref().filter(|_| lattice.is_sentence()) {
            return unknown.clone();
        }
        let (start, goal) = (
            labels.text(self.grammar.start),
            Goal::Pieces(labels.len() as u32),
        );
        let pieces = match earley::parse(&self.tries, lattice, &self.numbers(lattice), goal, budget)
        {
            Ok(chart) => {
                let found = chart
                    .constituents
                    .iter()
                    .map(|found| (labels.text(found.label), found.start..found.end));
                largest_pieces(lattice, start, &found.collect::<Vec<_>>())
            }
            Err(_) => format!("the words do not form the start symbol `{start}`"),
        };
        let dead_end = (lattice.is_sentence() && furthest < lattice.end()).then(|| {
            format!(
                "no `{start}` begins with {}",
                lattice.quote(0..furthest + 1)
            )
        });
        [Some(pieces), dead_end, unknown]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl Parser for ContextFree {
    fn parse(self: Arc<Self>, words: &[&str], budget: &Budget) -> Result<Solver> {
        self.parse_lattice(Lattice::sentence(words), budget)
    }

    fn check(&self) -> Vec<Finding> {
        [
            self.grammar.check_symbols(),
            self.grammar.check_cycles(),
            self.grammar.check_repeats(),
        ]
        .concat()
    }
}
