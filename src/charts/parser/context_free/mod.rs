//! The chart parser for context-free grammars, with empty rules, unary chains and cycles.
//!
//! The chart is built outside the store. Only what lies under the root is copied out, and goes into
//! the store as a forest.

mod backbone;
mod earley;
mod harvest;
mod rulebook;
mod trie;

use std::sync::Arc;

pub(crate) use backbone::{Backbone, Draft, Symbol};
use earley::{Chart, Goal};
use trie::Tries;

use super::unknown_words_warning;
use crate::base::{Budget, Finding, Result};
pub(crate) use crate::charts::structure::forest::terminal;
use crate::charts::structure::forest::{
    Forest, Lattice, Packed, Parse, Rulebook, empty_word, largest_pieces, unknown_words,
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
        let grammar = &self.grammar;
        let words = self.numbers(&lattice);
        let has_unknown = words.contains(&None);
        let mut packed = Packed::default();
        let mut furthest = 0;
        if !(has_unknown && lattice.is_sentence()) {
            let goal = Goal::Start(grammar.start);
            let chart = earley::parse(&self.tries, &lattice, &words, goal, budget)?;
            furthest = chart.furthest;
            packed = self.forest(chart, &lattice, budget)?;
        }
        let mut warnings = Vec::new();
        if let Some(rule) = packed.first_cyclic_rule()
            && let Some(cycle) = packed.cycle_warning(|rule| grammar.rule_text(rule))
        {
            warnings.push(Finding::warning(grammar.blame_rule(cycle, rule)));
        }
        if has_unknown && !packed.is_empty() {
            warnings.extend(self.unknown(&lattice).map(unknown_words_warning));
        }
        let labels = Arc::clone(&grammar.labels);
        let is_probabilistic = self.is_probabilistic;
        let rulebook = Arc::clone(&self);
        // The diagnosis is kept, so no interruption may cut it short.
        let unstoppable = Budget::new(budget.limits);
        let diagnose =
            Box::new(move |lattice: &Lattice| self.diagnose(lattice, furthest, &unstoppable));
        let parse = Parse {
            lattice,
            labels,
            rulebook,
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
        let known = &self.grammar.words;
        unknown_words(lattice, |word| known.get(word).is_some(), known.iter())
    }

    /// Parses again, for anything anywhere. The first parse got no further than position
    /// `furthest`.
    fn diagnose(&self, lattice: &Lattice, furthest: u32, budget: &Budget) -> String {
        let unknown = self.unknown(lattice);
        if lattice.is_sentence()
            && let Some(unknown) = unknown
        {
            return unknown;
        }
        let labels = &self.grammar.labels;
        let start = labels.text(self.grammar.start);
        let pieces = match self.pieces(lattice, budget) {
            Some(pieces) => {
                let named = |(label, span)| (labels.text(label), span);
                let found: Vec<_> = pieces.into_iter().map(named).collect();
                largest_pieces(lattice, start, &found)
            }
            None => format!("the words do not form the start symbol `{start}`"),
        };
        let mut lines = vec![pieces];
        if lattice.is_sentence() && furthest < lattice.end() {
            let dead_end = lattice.quote(0..furthest + 1);
            lines.push(format!("no `{start}` begins with {dead_end}"));
        }
        lines.extend(unknown);
        lines.extend(empty_word(&self.grammar.words));
        lines.join("\n")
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
