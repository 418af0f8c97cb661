//! From a written word, or an analyser's analyses of it, to its quasi-tree.
//!
//! Text has many words but few ambiguity classes, so all the work that does not depend on spelling is cached.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Fusion;
use super::class::Class;
use super::profile::Profile;
use super::rules::{Spec, overwrite};
use super::test::{Field, Shape, Subject};
use crate::base::Result;
use crate::structures::shared_tree::{Analysis, Name};

/// The category of a word that the analyser lacks and no `guess` covers.
pub(crate) const UNKNOWN: &str = "Unknown";
/// A cache starts afresh past this many profiles and classes, so that a stream's memory stays flat.
const MOST_CACHED: usize = 30_000;
/// Pieces that may come off each end of a token.
const MOST_PIECES: usize = 8;

/// One of the joined words of an analyser's analysis: `de<pr>+le<det>` has two.
#[derive(Clone, Debug)]
pub(crate) struct Part<'a> {
    pub lemma: &'a str,
    pub tags: Vec<&'a str>,
}

/// A word with its quasi-tree.
pub(crate) struct Entry {
    pub(super) form: String,
    /// For each analysis.
    pub(super) lemmas: Vec<String>,
    pub(super) class: Arc<Class>,
    /// False where the grammar supplied the analyses.
    pub(super) is_analysed: bool,
}

/// What one grammar has made of the analyses met so far.
#[derive(Default)]
pub(crate) struct Cache {
    profiles: HashMap<Vec<u8>, Arc<Profile>>,
    classes: HashMap<Vec<u32>, Arc<Class>>,
    key: Vec<u8>,
    spellings: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Analyser(&'a [Part<'a>]),
    Grammar(u32),
    Unknown,
}

impl Fusion {
    /// The entry of a word that comes with its analyses. With none, the grammar guesses.
    pub(crate) fn entry(&self, cache: &mut Cache, form: &str, analyses: &[Vec<Part<'_>>]) -> Result<Entry> {
        if analyses.is_empty() {
            return match self.guess(cache, form)? {
                Some(entry) => Ok(entry),
                None => self.assemble(cache, form, [(Source::Unknown, form.to_owned())], false),
            };
        }
        let lemma = |parts: &[Part<'_>]| match parts {
            [only] => only.lemma.to_owned(),
            _ => parts.iter().map(|part| part.lemma).collect::<Vec<_>>().join("+"),
        };
        self.assemble(cache, form, analyses.iter().map(|parts| (Source::Analyser(parts), lemma(parts))), true)
    }

    /// The entry of a word of a plain sentence, if the grammar lists it or can guess.
    pub(super) fn look_up(&self, cache: &mut Cache, form: &str) -> Result<Option<Entry>> {
        let Some(listings) = self.listings(form) else { return self.guess(cache, form) };
        let analyses = listings.iter().map(|listing| (Source::Grammar(listing.spec), listing.lemma.clone()));
        self.assemble(cache, form, analyses, false).map(Some)
    }

    fn listings(&self, form: &str) -> Option<&Vec<super::rules::Listing>> {
        self.rules.lexicon.get(form).or_else(|| self.rules.lexicon.get(&form.to_lowercase().replace('’', "'")))
    }

    fn guess(&self, cache: &mut Cache, form: &str) -> Result<Option<Entry>> {
        if self.rules.guesses.is_empty() {
            return Ok(None);
        }
        let unknown = self.cached_profile(cache, Source::Unknown, form, form)?;
        let Some((_, specs)) = self.rules.guesses.iter().find(|(test, _)| unknown.passes.has(*test)) else {
            return Ok(None);
        };
        let lemma = |spec: u32| self.rules.specs[spec as usize].lemma.clone().unwrap_or_else(|| form.to_owned());
        self.assemble(cache, form, specs.iter().map(|&spec| (Source::Grammar(spec), lemma(spec))), false).map(Some)
    }

    fn assemble<'a>(
        &self,
        cache: &mut Cache,
        form: &str,
        analyses: impl IntoIterator<Item = (Source<'a>, String)>,
        is_analysed: bool,
    ) -> Result<Entry> {
        if cache.profiles.len() + cache.classes.len() > MOST_CACHED {
            *cache = Cache::default();
        }
        let (mut profiles, mut lemmas) = (Vec::new(), Vec::new());
        for (source, lemma) in analyses {
            profiles.push(self.cached_profile(cache, source, form, &lemma)?);
            lemmas.push(lemma);
        }
        let ids = profiles.iter().map(|profile| profile.id).collect();
        let class = cache.classes.entry(ids).or_insert_with(|| Arc::new(self.class(profiles))).clone();
        Ok(Entry { form: form.to_owned(), lemmas, class, is_analysed })
    }

    fn cached_profile(&self, cache: &mut Cache, source: Source<'_>, form: &str, lemma: &str) -> Result<Arc<Profile>> {
        let Cache { profiles, key, spellings, .. } = cache;
        let shape = Shape::of(form);
        spellings.clear();
        self.rules.tests.find_spellings(Field::Form, form, spellings);
        self.rules.tests.find_spellings(Field::Lemma, lemma, spellings);
        key.clear();
        key.extend([spellings.len() as u32].iter().chain(&*spellings).flat_map(|number| number.to_le_bytes()));
        key.push(shape as u8);
        // No text holds the bytes from 0xFD up, so they keep the keys apart.
        match source {
            Source::Analyser(parts) => parts.iter().for_each(|part| {
                key.push(0xFD);
                part.tags.iter().for_each(|tag| key.extend(tag.bytes().chain([0xFE])));
            }),
            Source::Grammar(spec) => key.extend([0xFF].into_iter().chain(spec.to_le_bytes())),
            Source::Unknown => {}
        }
        if let Some(known) = profiles.get(key) {
            return Ok(known.clone());
        }
        let (analysis, tags, log_weight) = match source {
            Source::Analyser(parts) => {
                let tags: Vec<&str> = parts.iter().flat_map(|part| &part.tags).copied().collect();
                (self.analysis(parts.iter().map(|part| (None, &part.tags[..]))), tags, 0.0)
            }
            Source::Grammar(spec) => {
                let spec = &self.rules.specs[spec as usize];
                let tags = spec.parts.iter().flat_map(|part| &part.tags).map(String::as_str).collect();
                (self.resolve(spec), tags, spec.log_weight)
            }
            Source::Unknown => (self.resolve(&Spec::bare(UNKNOWN)), Vec::new(), 0.0),
        };
        let subject = Subject { analysis: &analysis, tags: &tags, spellings, shape };
        let profile = Arc::new(self.profile(profiles.len() as u32, &subject, log_weight)?);
        profiles.insert(key.clone(), profile.clone());
        Ok(profile)
    }

    fn resolve(&self, spec: &Spec) -> Analysis {
        let mut analysis = self.analysis(spec.parts.iter().map(|part| (part.category.as_ref(), &part.tags[..])));
        overwrite(&mut analysis.features, &spec.features);
        analysis
    }

    /// Maps the tags of each part, after any category that it is given outright.
    fn analysis<'a, T: AsRef<str> + 'a>(&self, parts: impl Iterator<Item = (Option<&'a Name>, &'a [T])>) -> Analysis {
        let (mut categories, mut features) = (Vec::new(), Vec::new());
        for (given, tags) in parts {
            let meanings = || tags.iter().filter_map(|tag| self.rules.tags.get(tag.as_ref()));
            meanings().for_each(|meaning| overwrite(&mut features, &meaning.features));
            let mapped = given.or_else(|| meanings().find_map(|meaning| meaning.category.as_ref()));
            categories.push(mapped.map(|name| &**name).or(tags.first().map(T::as_ref)).unwrap_or(UNKNOWN).to_owned());
        }
        Analysis { category: categories.join("+").into(), features }
    }

    /// Takes off a token's ends any piece with a mark in it that the lexicon has, such as `.`, `l'` or `n't`, unless it
    /// has the token itself.
    pub(super) fn cut<'a>(&self, mut token: &'a str) -> Vec<&'a str> {
        let (mut front, mut back) = (Vec::new(), Vec::new());
        let is_listed = |piece: &str| self.listings(piece).is_some();
        while front.len().max(back.len()) < MOST_PIECES && !is_listed(token) {
            let is_letter = |(_, c): &(usize, char)| c.is_alphanumeric();
            let ends = token.char_indices().rev().skip_while(is_letter).take(2).map(|(at, _)| at);
            let start = token.char_indices().skip_while(is_letter).nth(1).map(|(at, _)| at);
            if let Some(at) = ends.filter(|&at| at > 0).find(|&at| is_listed(&token[at..])) {
                back.push(&token[at..]);
                token = &token[..at];
            } else if let Some(at) = start.filter(|&at| is_listed(&token[..at])) {
                front.push(&token[..at]);
                token = &token[at..];
            } else {
                break;
            }
        }
        front.into_iter().chain([token]).chain(back.into_iter().rev()).collect()
    }
}
