//! Why a sentence has no reading.

use super::dependencies::Dependencies;
use super::links::Links;
use super::{Entry, Flaw, Offer, Offers};
use crate::base::text;
use crate::shared_trees::structure::Vocabulary;
use crate::store::{Removal, Stop, Store, Var};

/// How far back through the reasons to look, and how many of the lines found there to name.
const MOST_REMOVALS: usize = 60;
const MOST_LINES: usize = 4;

/// Names a word that has no attachment, if there is one. A word that no line could link is the
/// likeliest cause, since no other link can span it.
pub(super) fn unlinked(words: &[&Entry], links: &[Links], offers: &Offers) -> Option<String> {
    let mut cut_off = None;
    for word in (0..words.len()).filter(|&word| links[word].attachments.is_empty()) {
        let form = words[word].form();
        let is_cut_off = |offer: &Offer| offer.flaw == Some(Flaw::Gap);
        let ways = offers.of(word, &[]).into_iter().filter(is_cut_off);
        let heads = ways.filter_map(|offer| offer.attachment.head());
        let Some(head) = heads.min_by_key(|head| head.abs_diff(word)) else {
            return Some(format!(
                "no dependency of the grammar links `{form}` (w{word}) to another word, and it \
                 cannot be a root"
            ));
        };
        cut_off.get_or_insert_with(|| {
            format!(
                "`{form}` (w{word}) could attach to `{}` (w{head}), but not all the words between \
                 them can attach there",
                words[head].form()
            )
        });
    }
    cut_off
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
