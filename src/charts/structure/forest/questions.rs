//! What the readings of a forest agree on, and what they could be asked about.
//!
//! Both come from one list: each constituent, word and word category that some reading has, with its mass.

use std::cmp::Reverse;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::Forest;
use super::facts::{Leaf, WORD_FEATURES, WordFeature};
use crate::readings::Survey;
use crate::solver::Candidate;
use crate::store::{Lit, Set};

/// The first half of a candidate's key is this, or else an index into [`WORD_FEATURES`]. The second half is then a
/// node, or else a leaf.
const CONSTITUENT: u32 = WORD_FEATURES.len() as u32;

impl Forest {
    /// The mass of the readings that use `leaf`, or `None` if none does.
    pub(super) fn mass(&self, leaf: &Leaf, survey: Survey<'_>) -> Option<f64> {
        survey
            .spread(self.var(leaf.node))
            .mass(&Set::one(leaf.rank))
    }

    /// Words come first, then their categories, then phrases from the longest down.
    pub(super) fn candidates(&self, survey: Survey<'_>) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        if !self.lattice().is_sentence() {
            self.word_candidates(WordFeature::Text, survey, &mut candidates);
        }
        self.word_candidates(WordFeature::Category, survey, &mut candidates);
        let (packed, phrases) = (self.packed(), candidates.len());
        let identity = |&node: &u32| (packed.node(node).span(), packed.node(node).label);
        for same in self
            .constituents()
            .chunk_by(|a, b| identity(a) == identity(b))
        {
            let members = same.iter().map(|&node| self.var(node).present());
            candidates.extend(candidate(members, [CONSTITUENT, same[0]], survey));
        }
        candidates[phrases..].sort_by_key(|phrase| {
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
        let identity = |&index: &usize| {
            let leaf = &self.leaves()[index];
            (
                self.lattice().word(leaf.word).start,
                self.value_of(leaf, feature),
            )
        };
        let mut indexes: Vec<usize> = (0..self.leaves().len()).collect();
        indexes.sort_by_key(identity);
        for same in indexes.chunk_by(|a, b| identity(a) == identity(b)) {
            let members = same
                .iter()
                .map(|&index| self.leaf_lit(&self.leaves()[index]));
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
        let mut places: Vec<_> = certain
            .iter()
            .map(|candidate| (self.place_of(candidate.key), candidate.key))
            .collect();
        places.sort_by_key(|&((start, end, _), key)| (start, Reverse(end), key[0] != CONSTITUENT));
        let is_category = |key: &[u32; 2]| key[0] == WordFeature::Category as u32;
        let categories: HashSet<_> = places
            .iter()
            .filter(|(_, key)| is_category(key))
            .map(|(place, _)| *place)
            .collect();
        // `N[3..4]` says no more than `w3.cat = N`, and a word with no rival goes without saying.
        places.retain(|(place, key)| match key[0] {
            CONSTITUENT => !categories.contains(place),
            _ => is_category(key) || self.lattice().leaving(place.0).len() > 1,
        });
        places.into_iter().map(|(_, key)| self.fact(key)).collect()
    }

    /// The start, the end and the label that a candidate is about.
    fn place_of(&self, [kind, index]: [u32; 2]) -> (u32, u32, u32) {
        if kind == CONSTITUENT {
            let node = self.packed().node(index);
            return (node.start, node.end, node.label);
        }
        let leaf = &self.leaves()[index as usize];
        let word = self.lattice().word(leaf.word);
        (word.start, word.end, self.packed().node(leaf.node).label)
    }

    pub(super) fn fact(&self, key @ [kind, index]: [u32; 2]) -> String {
        let (start, end, label) = self.place_of(key);
        let Some(&feature) = WORD_FEATURES.get(kind as usize) else {
            return format!("{}[{start}..{end}]", self.parse().labels.text(label));
        };
        let value = self.value_of(&self.leaves()[index as usize], feature);
        let is_bare = feature == WordFeature::Category
            || (!value.is_empty() && value.chars().all(char::is_alphanumeric));
        let quote = if is_bare { "" } else { "\"" };
        format!("w{start}.{} = {quote}{value}{quote}", feature.name())
    }

    pub(super) fn prompt(&self, key @ [kind, index]: [u32; 2]) -> String {
        let (start, end, label) = self.place_of(key);
        let (label, lattice) = (self.parse().labels.text(label), self.lattice());
        let Some(&feature) = WORD_FEATURES.get(kind as usize) else {
            return match start {
                _ if start < end => format!("does {} form one {label}?", lattice.quote(start..end)),
                0 => format!("is there an empty {label} at the start?"),
                _ => format!(
                    "is there an empty {label} after {}?",
                    lattice.quote(0..start)
                ),
            };
        };
        let word = &lattice.word(self.leaves()[index as usize].word).text;
        match feature {
            WordFeature::Category => format!("does \"{word}\" have the category {label}?"),
            WordFeature::Text => format!("is word {start} \"{word}\"?"),
        }
    }
}

/// The question whether one of `members` holds, unless no reading has any.
fn candidate(
    members: impl Iterator<Item = Lit>,
    key: [u32; 2],
    survey: Survey<'_>,
) -> Option<Candidate> {
    let mut candidate = Candidate {
        any_of: SmallVec::new(),
        mass: 0.0,
        key,
    };
    for lit in members.filter(|lit| lit.is_possible(survey.store())) {
        if let Some(mass) = survey.spread(lit.var).mass(&lit.set) {
            candidate.mass += mass;
            candidate.any_of.push(lit);
        }
    }
    (!candidate.any_of.is_empty()).then_some(candidate)
}
