//! Rules by their first daughters.

use crate::charts::structure::feature_forest::{Rules, Symbol};
use crate::charts::structure::forest::Lists;

pub(super) struct Openings {
    labels: u32,
    lists: Lists<u32>,
}

impl Openings {
    pub(super) fn new(rules: &Rules, numbers: &[u32]) -> Self {
        let labels = rules.labels.len() as u32;
        let first = |rule| rules.rule(rule).daughters.first().copied();
        let keyed: Vec<_> = numbers
            .iter()
            .map(|&rule| (key(labels, first(rule)), rule))
            .collect();
        let lists = Lists::group(1 + rules.labels.len() + rules.words.len(), &keyed);
        Self { labels, lists }
    }

    /// The rules whose first daughter is `symbol`, or else the empty rules.
    pub(super) fn rules_starting_with(&self, symbol: Option<Symbol>) -> &[u32] {
        &self.lists[key(self.labels, symbol)]
    }
}

/// One numbering for all that a rule can start with: nothing, a label or a word.
fn key(labels: u32, symbol: Option<Symbol>) -> u32 {
    match symbol {
        None => 0,
        Some(Symbol::Label(label)) => 1 + label,
        Some(Symbol::Word(word)) => 1 + labels + word,
    }
}
