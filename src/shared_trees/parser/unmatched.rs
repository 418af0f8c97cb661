//! Which rules between words a text never gave a place to apply. A misspelt tag shows only so.

use super::class::Class;
use super::scans::Ground;
use super::windows::Scope;
use super::{Entry, Fusion};

/// The rules that have not matched so far.
pub(crate) struct Unmatched<'a> {
    parser: &'a Fusion,
    /// A bit for each rule.
    bits: Vec<u64>,
}

impl<'a> Unmatched<'a> {
    pub(crate) fn new(parser: &'a Fusion) -> Self {
        let bits = vec![!0; parser.rules.selections.len().div_ceil(64)];
        Self { parser, bits }
    }

    /// Strikes off each rule whose conditions some analyses of these words meet.
    pub(crate) fn see(&mut self, words: &[&Entry]) {
        let classes: Vec<&Class> = words.iter().map(|word| &*word.class).collect();
        let rules = &self.parser.rules.selections;
        let sought = self.bits.clone();
        self.parser
            .each_case(&classes, Scope::Among(&sought), |at, rule, case| {
                let ground = Ground::new(&classes, &self.parser.windows.edge, at, case);
                if rule.scans.iter().all(|scan| ground.allows(scan)) {
                    let index = rules.partition_point(|earlier| earlier.note < rule.note);
                    self.bits[index / 64] &= !(1 << (index % 64));
                }
            });
    }

    /// Each rule's text, after the number of its line.
    pub(crate) fn citations(&self) -> Vec<String> {
        let rules = self.parser.rules.selections.iter().enumerate();
        rules
            .filter(|(index, _)| self.bits[index / 64] & (1 << (index % 64)) != 0)
            .map(|(_, rule)| self.parser.reason(rule.note).into())
            .collect()
    }
}
