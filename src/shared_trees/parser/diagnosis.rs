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
    /// Names the word where propagation failed, and the lines of the grammar that led there, the
    /// nearest first.
    pub(super) fn diagnose(&self, stop: &Stop, words: &[&Entry], store: &Store) -> String {
        let Stop::Failed { watcher, needs } = stop else {
            return "propagation stopped".into();
        };
        let mut removals: Vec<(Var, &Removal)> = Vec::new();
        store.watchers()[*watcher].rule.for_each_variable(|var| {
            removals.extend(store.removals(var).map(|removal| (var, removal)));
        });
        let mut next = 0;
        while next < removals.len() && removals.len() < MOST_REMOVALS {
            let (var, removal) = removals[next];
            let mut unseen = store.premises(var, removal);
            unseen.retain(|premise| !removals.contains(premise));
            removals.extend(unseen);
            next += 1;
        }
        let note_of = |watcher| store.watchers()[watcher].origin.note;
        let mut notes = vec![note_of(*watcher)];
        for note in removals.iter().map(|(_, removal)| note_of(removal.watcher)) {
            if Vocabulary::is_line(note) && notes.len() < MOST_LINES && !notes.contains(&note) {
                notes.push(note);
            }
        }
        let reasons: Vec<String> = notes
            .into_iter()
            .map(|note| format!("“{}”", self.parser.reason(note)))
            .collect();
        // A link of a scan belongs to no word, but what narrowed it does.
        let mut vars = std::iter::once(needs.var).chain(removals.iter().map(|(var, _)| *var));
        let word = vars.find_map(|var| self.word_of(var)).unwrap_or_default();
        format!(
            "nothing fits around `{}` (w{word}), given {}",
            words[word].form(),
            text::list(&reasons, "and")
        )
    }
}
