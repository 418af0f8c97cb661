//! What the readings of a forest agree on, and what they could be asked about.
//!
//! Both come from one list: each constituent, word and word category that some reading has.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::Forest;
use super::facts::{WORD_FEATURES, WordFeature};
use crate::readings::Survey;
use crate::sentence::{Constituent, Proposition, Subject, Voice, candidate};
use crate::solver::Candidate;

/// A candidate's key is this and a node, or else an index into [`WORD_FEATURES`] and a leaf.
const CONSTITUENT: u32 = WORD_FEATURES.len() as u32;

/// The words and the label that a candidate is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Extent {
    start: u32,
    end: u32,
    label: u32,
}

impl Forest {
    /// Words come first, then their categories, then phrases from the longest down.
    pub(super) fn candidates(&self, survey: Survey<'_>) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        if !self.lattice().is_sentence() {
            self.word_candidates(WordFeature::Text, survey, &mut candidates);
        }
        self.word_candidates(WordFeature::Category, survey, &mut candidates);
        let packed = self.packed();
        let first_phrase = candidates.len();
        let identity = |&node: &u32| (packed.node(node).span(), packed.node(node).label);
        let constituents = self.constituents();
        for same in constituents.chunk_by(|a, b| identity(a) == identity(b)) {
            let members = same.iter().map(|&node| self.var(node).present());
            candidates.extend(candidate(members, [CONSTITUENT, same[0]], survey));
        }
        candidates[first_phrase..].sort_by_key(|phrase| {
            Reverse((packed.node(phrase.key[1]).span().len(), phrase.key[1]))
        });
        candidates
    }

    fn word_candidates(
        &self,
        feature: WordFeature,
        survey: Survey<'_>,
        candidates: &mut Vec<Candidate>,
    ) {
        let leaves = self.leaves();
        let identity = |&index: &usize| {
            let start = self.lattice().word(leaves[index].word).start;
            (start, self.value_of(&leaves[index], feature))
        };
        let mut indexes: Vec<usize> = (0..leaves.len()).collect();
        indexes.sort_by_key(identity);
        for same in indexes.chunk_by(|a, b| identity(a) == identity(b)) {
            let members = same.iter().map(|&index| self.leaf_lit(&leaves[index]));
            candidates.extend(candidate(members, [feature as u32, same[0] as u32], survey));
        }
    }

    /// Phrases from left to right and from the top down, each before its words.
    pub(super) fn certainties(&self, survey: Survey<'_>) -> Vec<String> {
        let mut certain = self.candidates(survey);
        certain.retain(|Candidate { any_of, mass, .. }| {
            *mass > 0.999
                && (any_of.iter().any(|lit| lit.is_certain(survey.store()))
                    || survey.is_certain(any_of))
        });
        let mut keys: Vec<[u32; 2]> = certain.iter().map(|candidate| candidate.key).collect();
        keys.sort_by_cached_key(|&key @ [kind, _]| {
            let Extent { start, end, .. } = self.extent(key);
            (start, Reverse(end), kind != CONSTITUENT)
        });
        let is_category = |[kind, _]: [u32; 2]| kind == WordFeature::Category as u32;
        let categories = keys.iter().filter(|&&key| is_category(key));
        let categories: HashSet<Extent> = categories.map(|&key| self.extent(key)).collect();
        // `N[3..4]` says no more than `w3.cat = N`, and a word with no rival goes without saying.
        keys.retain(|&key| match key {
            [CONSTITUENT, _] => !categories.contains(&self.extent(key)),
            _ => is_category(key) || self.lattice().leaving(self.extent(key).start).len() > 1,
        });
        let fact = |key| self.proposition(key).to_string();
        keys.into_iter().map(fact).collect()
    }

    fn extent(&self, [kind, index]: [u32; 2]) -> Extent {
        let (start, end, label) = if kind == CONSTITUENT {
            let node = self.packed().node(index);
            (node.start, node.end, node.label)
        } else {
            let leaf = &self.leaves()[index as usize];
            let word = self.lattice().word(leaf.word);
            (word.start, word.end, self.packed().node(leaf.node).label)
        };
        Extent { start, end, label }
    }

    fn proposition(&self, key @ [kind, index]: [u32; 2]) -> Proposition<'_> {
        let Some(&feature) = WORD_FEATURES.get(kind as usize) else {
            let span = self.packed().node(index).span();
            return Proposition::Span(Constituent::new(self.label(index), span));
        };
        let value = self.value_of(&self.leaves()[index as usize], feature);
        let is_plain = !value.is_empty() && value.chars().all(char::is_alphanumeric);
        Proposition::Feature {
            subject: Subject::Word(self.extent(key).start as usize),
            path: feature.name(),
            value: value.to_owned(),
            is_quoted: feature == WordFeature::Text && !is_plain,
        }
    }

    pub(super) fn question(&self, key @ [kind, index]: [u32; 2]) -> (String, String) {
        self.proposition(key).ask(Voice::Chart, |span| {
            if kind == CONSTITUENT {
                return self.lattice().quote(span.start as u32..span.end as u32);
            }
            // Several words of a lattice may start here, so the leaf says which is meant.
            let leaf = &self.leaves()[index as usize];
            format!("\"{}\"", self.value_of(leaf, WordFeature::Text))
        })
    }
}
