//! Why a sentence has no reading.

use super::Entry;
use super::dependencies::Dependencies;
use crate::base::text;
use crate::shared_trees::structure::Vocabulary;
use crate::store::{Removal, Stop, Store, Var};

/// How far back through the reasons to look, and how many of the lines found there to name.
const MOST_REMOVALS: usize = 60;
const MOST_LINES: usize = 4;

pub(super) fn unlinked(words: &[&Entry], word: usize) -> String {
    format!(
        "no dependency of the grammar links `{}` (w{word}) to another word, and it cannot be a root",
        words[word].form()
    )
}

impl Dependencies<'_> {
    /// Names the word where propagation failed, and the lines of the grammar that led there, the nearest first.
    pub(super) fn diagnose(&self, stop: &Stop, words: &[&Entry], store: &Store) -> String {
        let Stop::Failed { watcher, needs } = stop else {
            return "propagation stopped".into();
        };
        let mut removals: Vec<(Var, &Removal)> = Vec::new();
        store.network()[*watcher]
            .rule
            .for_each_variable(|var| removals.extend(store.removals(var).map(|own| (var, own))));
        let mut next = 0;
        while let Some(&(var, removal)) = removals
            .get(next)
            .filter(|_| removals.len() < MOST_REMOVALS)
        {
            let unseen: Vec<_> = store
                .premises(var, removal)
                .into_iter()
                .filter(|own| !removals.contains(own))
                .collect();
            removals.extend(unseen);
            next += 1;
        }
        let note = |watcher| store.network()[watcher].origin.note;
        let mut notes = vec![note(*watcher)];
        for own in removals
            .iter()
            .map(|(_, removal)| note(removal.watcher))
            .filter(|&own| Vocabulary::is_line(own))
        {
            if notes.len() < MOST_LINES && !notes.contains(&own) {
                notes.push(own);
            }
        }
        let reasons: Vec<String> = notes
            .into_iter()
            .map(|note| format!("“{}”", self.parser.reason(note)))
            .collect();
        let word = self.word_of(needs.var).unwrap_or_default();
        format!(
            "nothing fits around `{}` (w{word}), given {}",
            words[word].form(),
            text::list(&reasons, "and")
        )
    }
}
