//! What the grammar makes of one analysis: its category, its features, its weight, and the patterns
//! that it matches.
//!
//! **Invariant.** A profile's key holds all that the profile depends on.

use std::sync::Arc;

use hashbrown::HashMap;

use super::class::Profile;
use super::patterns::{Field, Passes, Shape, Subject, TestId, Tests};
use super::rules::{Spec, WeightTag, overwrite};
use super::{Fusion, Part, UNKNOWN};
use crate::shared_trees::structure::Analysis;

/// An analyser's cost is cut to this, so that even an infinite one leaves the other weights a say.
const HIGHEST_COST: f64 = 1e7;

/// Where an analysis comes from, with its lemma.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Analyser(&'a [Part<'a>]),
    Grammar(u32, &'a str),
    Unknown(&'a str),
}

/// What the patterns can see of a word with one of its lemmas.
#[derive(Clone, Default)]
pub(super) struct Spelling {
    /// The patterns that the word matches by its form and static tags, and then by the lemma.
    matches: Vec<TestId>,
    by_word: usize,
    shape: Shape,
}

/// The profiles made so far.
#[derive(Default)]
pub(super) struct Profiles {
    by_key: HashMap<Vec<u8>, Arc<Profile>>,
    key: Vec<u8>,
}

/// One of the words that an analysis joins, as if it stood alone.
struct Member<'a> {
    category: Option<&'a str>,
    tags: Vec<&'a str>,
    spelling: Spelling,
}

impl Spelling {
    pub(super) fn start_word(&mut self, patterns: &Tests, form: &str, static_tags: &[&str]) {
        self.matches.clear();
        patterns.find_spellings(Field::Form, form, &mut self.matches);
        let by_tag = static_tags.iter().filter_map(|tag| patterns.find_tag(tag));
        self.matches.extend(by_tag);
        self.by_word = self.matches.len();
        self.shape = Shape::of(form);
    }

    pub(super) fn set_lemma(&mut self, patterns: &Tests, lemma: &str) {
        self.matches.truncate(self.by_word);
        patterns.find_spellings(Field::Lemma, lemma, &mut self.matches);
    }

    fn encode(&self, key: &mut Vec<u8>) {
        key.extend((self.matches.len() as u32).to_le_bytes());
        key.extend(self.matches.iter().flat_map(|id| id.0.to_le_bytes()));
        key.push(self.shape as u8);
    }
}

impl Profiles {
    pub(super) fn len(&self) -> usize {
        self.by_key.len()
    }

    fn set_key(&mut self, source: Source<'_>, spelling: &Spelling, members: &[Member<'_>]) {
        let key = &mut self.key;
        key.clear();
        spelling.encode(key);
        // No text holds the bytes from 0xFC up, so they keep the keys apart.
        for member in members {
            key.push(0xFC);
            member.spelling.encode(key);
        }
        match source {
            Source::Analyser(parts) => {
                for part in parts {
                    key.push(0xFD);
                    for tag in &part.tags {
                        key.extend_from_slice(tag.as_bytes());
                        key.push(0xFE);
                    }
                }
            }
            Source::Grammar(spec, _) => key.extend([0xFF].into_iter().chain(spec.to_le_bytes())),
            Source::Unknown(_) => {}
        }
    }
}

impl WeightTag {
    /// The number in `W:1.5`. CG-3 has the angle brackets as a part of the tag, and allows `=`.
    fn cost(&self, tag: &str) -> Option<f64> {
        let inner = tag.strip_prefix('<').and_then(|tag| tag.strip_suffix('>'));
        let rest = inner.unwrap_or(tag).strip_prefix(&self.name)?;
        let number: f64 = rest.strip_prefix([':', '='])?.parse().ok()?;
        let cost = (number * self.scale).clamp(-HIGHEST_COST, HIGHEST_COST);
        Some(cost).filter(|cost| !cost.is_nan())
    }
}

impl Fusion {
    pub(super) fn profile(
        &self,
        profiles: &mut Profiles,
        source: Source<'_>,
        spelling: &Spelling,
    ) -> Arc<Profile> {
        let members = self.members(source, spelling);
        profiles.set_key(source, spelling, &members);
        if let Some(known) = profiles.by_key.get(&profiles.key) {
            return known.clone();
        }
        let mut tags: Vec<&str> = Vec::new();
        let (mut analysis, spec) = match source {
            Source::Analyser(parts) => {
                tags.extend(parts.iter().flat_map(|part| &part.tags));
                let parts = parts.iter().map(|part| (None, &part.tags[..]));
                (self.analysis(parts), None)
            }
            Source::Grammar(spec, _) => {
                let spec = &self.rules.specs[spec as usize];
                let written = spec.parts.iter().flat_map(|part| &part.tags);
                tags.extend(written.map(String::as_str));
                (self.resolve(spec), Some(spec))
            }
            Source::Unknown(_) => (self.resolve(&Spec::bare(UNKNOWN)), None),
        };
        let mut passes = self.passes(&analysis, &tags, spelling);
        if !members.is_empty() {
            self.look_into(&members, spec, &mut analysis, &mut passes);
        }
        let profile = Arc::new(Profile {
            id: profiles.len() as u32,
            window: self.windows.of_analysis(&passes),
            analysis,
            log_weight: spec.map_or(0.0, |spec| spec.log_weight) - self.cost(&tags),
            passes,
        });
        profiles
            .by_key
            .insert(profiles.key.clone(), profile.clone());
        profile
    }

    fn passes(&self, analysis: &Analysis, tags: &[&str], spelling: &Spelling) -> Passes {
        self.rules.tests.run(Some(&Subject {
            analysis,
            tags,
            spellings: &spelling.matches,
            shape: spelling.shape,
        }))
    }

    /// Only the last tag of each name counts, since HFST repeats a weight on every sub-reading.
    fn cost(&self, tags: &[&str]) -> f64 {
        let last = |weight: &WeightTag| tags.iter().rev().find_map(|tag| weight.cost(tag));
        self.rules.weight_tags.iter().filter_map(last).sum()
    }

    /// The words that an analysis joins. None, unless it has several and the grammar asks.
    fn members<'a>(&'a self, source: Source<'a>, spelling: &Spelling) -> Vec<Member<'a>> {
        let patterns = &self.rules.tests;
        let mut members = Vec::new();
        if !patterns.has_parts() && self.rules.compounds.is_empty() {
            return members;
        }
        let mut add = |category, tags, lemma| {
            let mut spelling = spelling.clone();
            spelling.set_lemma(patterns, lemma);
            members.push(Member {
                category,
                tags,
                spelling,
            });
        };
        match source {
            Source::Analyser([_]) | Source::Unknown(_) => {}
            Source::Analyser(parts) => {
                for part in parts {
                    add(None, part.tags.clone(), part.lemma);
                }
            }
            Source::Grammar(spec, lemma) => {
                let mut lemmas = lemma.split('+');
                let mut next_lemma = || lemmas.next().unwrap_or(lemma);
                for part in &self.rules.specs[spec as usize].parts {
                    // `Prep+Det<m>` is written as one category, and its tags go with the end.
                    let mut category = part.category.as_deref();
                    while let Some((first, rest)) = category.and_then(|name| name.split_once('+')) {
                        add(Some(first), Vec::new(), next_lemma());
                        category = Some(rest);
                    }
                    add(
                        category,
                        part.tags.iter().map(String::as_str).collect(),
                        next_lemma(),
                    );
                }
            }
        }
        if members.len() == 1 {
            members.clear();
        }
        members
    }

    /// Decides the patterns on parts, and lets one part stand for the whole where a `compound` line
    /// says so.
    fn look_into(
        &self,
        members: &[Member<'_>],
        spec: Option<&Spec>,
        whole: &mut Analysis,
        passes: &mut Passes,
    ) {
        let (mut analyses, mut parts) = (Vec::new(), Vec::new());
        for member in members {
            let mut analysis = self.analysis([(member.category, &member.tags[..])].into_iter());
            if let Some(spec) = spec {
                overwrite(&mut analysis.features, &spec.features);
            }
            parts.push(self.passes(&analysis, &member.tags, &member.spelling));
            analyses.push(analysis);
        }
        self.rules.tests.combine(&parts, passes);
        let mut compounds = self.rules.compounds.iter();
        if let Some((which, _)) = compounds.find(|(_, test)| passes.has(*test))
            && let ([analysis], [head]) = (which.of(&analyses), which.of(&parts))
        {
            whole.clone_from(analysis);
            passes.clone_from(head);
            self.rules.tests.combine(&parts, passes);
        }
    }

    fn resolve(&self, spec: &Spec) -> Analysis {
        let parts = spec.parts.iter();
        let mut analysis =
            self.analysis(parts.map(|part| (part.category.as_deref(), &part.tags[..])));
        overwrite(&mut analysis.features, &spec.features);
        analysis
    }

    /// Maps the tags of each part, after any category that it is given outright.
    fn analysis<'a, T: AsRef<str> + 'a>(
        &'a self,
        parts: impl Iterator<Item = (Option<&'a str>, &'a [T])>,
    ) -> Analysis {
        let (mut categories, mut features) = (Vec::new(), Vec::new());
        for (mut category, tags) in parts {
            for tag in tags {
                if let Some(meaning) = self.rules.tags.get(tag.as_ref()) {
                    overwrite(&mut features, &meaning.features);
                    category = category.or(meaning.category.as_deref());
                }
            }
            let first_tag = tags.first().map_or(UNKNOWN, T::as_ref);
            categories.push(category.unwrap_or(first_tag));
        }
        Analysis {
            category: categories.join("+").into(),
            features,
        }
    }
}
