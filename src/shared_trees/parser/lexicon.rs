//! From a written word, or an analyser's analyses of it, to its quasi-tree.
//!
//! Text has many words but few ambiguity classes, so all the work that does not depend on spelling
//! is cached.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Fusion;
use super::class::{Class, Profile};
use super::patterns::{Field, Shape, Subject, TestId};
use super::rules::{Listing, Spec, overwrite};
use crate::base::{Error, ErrorKind, Result};
use crate::shared_trees::structure::{Analysis, Name};

/// The category of a word that the analyser lacks and no `guess` covers.
pub(crate) const UNKNOWN: &str = "Unknown";
/// A cache starts afresh past this many profiles and classes, so that a stream's memory stays flat.
const MOST_CACHED: usize = 30_000;
/// The rules weigh every pair of analyses of two neighbours, so their number needs a bound.
const MOST_ANALYSES: usize = 1_000;
/// Pieces that may come off each end of a token.
const MOST_PIECES: usize = 8;

/// One of the joined words of an analyser's analysis: `de<pr>+le<det>` has two.
#[derive(Clone, Debug)]
pub(crate) struct Part<'a> {
    pub lemma: &'a str,
    pub tags: Vec<&'a str>,
}

/// A word with its analyses.
pub(crate) struct Entry {
    /// The form, and then the lemma of each analysis.
    text: String,
    ends: SmallVec<[u32; 6]>,
    pub(crate) class: Arc<Class>,
    /// False where the grammar supplied the analyses.
    pub(super) is_analysed: bool,
}

/// What one grammar has made of the analyses met so far.
#[derive(Default)]
pub(crate) struct Cache {
    profiles: HashMap<Vec<u8>, Arc<Profile>>,
    classes: HashMap<Vec<u32>, Arc<Class>>,
    key: Vec<u8>,
    /// The patterns on spelling that the word at hand matches: by its form, and then by one lemma.
    spellings: Vec<TestId>,
}

/// Where an analysis comes from, with its lemma.
#[derive(Clone, Copy)]
enum Source<'a> {
    Analyser(&'a [Part<'a>]),
    Grammar(u32, &'a str),
    Unknown(&'a str),
}

impl Entry {
    pub(super) fn form(&self) -> &str {
        &self.text[..self.ends[0] as usize]
    }

    pub(super) fn lemmas(&self) -> impl ExactSizeIterator<Item = &str> {
        self.ends
            .windows(2)
            .map(|ends| &self.text[ends[0] as usize..ends[1] as usize])
    }
}

impl Fusion {
    /// The entry of a word that comes with its analyses. With none, the grammar guesses.
    pub(crate) fn entry(
        &self,
        cache: &mut Cache,
        form: &str,
        analyses: &[Vec<Part<'_>>],
    ) -> Result<Entry> {
        if !analyses.is_empty() {
            let sources = analyses.iter().map(|parts| Source::Analyser(parts));
            let mut entry = self.assemble(cache, form, sources)?;
            entry.is_analysed = true;
            return Ok(entry);
        }
        match self.guess(cache, form)? {
            Some(entry) => Ok(entry),
            None => self.assemble(cache, form, [Source::Unknown(form)].into_iter()),
        }
    }

    /// The entry of a word of a plain sentence, if the grammar lists it or can guess.
    pub(crate) fn look_up(&self, cache: &mut Cache, form: &str) -> Result<Option<Entry>> {
        match self.listings(form) {
            Some(listings) => self.listed(cache, form, listings).map(Some),
            None => self.guess(cache, form),
        }
    }

    pub(super) fn listed(
        &self,
        cache: &mut Cache,
        form: &str,
        listings: &[Listing],
    ) -> Result<Entry> {
        let sources = listings
            .iter()
            .map(|listing| Source::Grammar(listing.spec, &listing.lemma));
        self.assemble(cache, form, sources)
    }

    pub(super) fn listings(&self, form: &str) -> Option<&Vec<Listing>> {
        let lexicon = &self.rules.lexicon;
        let folded = || lexicon.get(&form.to_lowercase().replace('’', "'"));
        lexicon.get(form).or_else(folded)
    }

    fn guess(&self, cache: &mut Cache, form: &str) -> Result<Option<Entry>> {
        let unknown = self.assemble(cache, form, [Source::Unknown(form)].into_iter())?;
        let passes = &unknown.class.profiles[0].passes;
        let Some((_, specs)) = self.rules.guesses.iter().find(|(id, _)| passes.has(*id)) else {
            return Ok(None);
        };
        let source = |&spec: &u32| {
            let lemma = self.rules.specs[spec as usize].lemma.as_deref();
            Source::Grammar(spec, lemma.unwrap_or(form))
        };
        self.assemble(cache, form, specs.iter().map(source))
            .map(Some)
    }

    fn assemble<'a>(
        &self,
        cache: &mut Cache,
        form: &str,
        sources: impl ExactSizeIterator<Item = Source<'a>>,
    ) -> Result<Entry> {
        if sources.len() > MOST_ANALYSES {
            let count = sources.len();
            let cause = format!("a word has {count} analyses, and may have {MOST_ANALYSES}");
            return Err(Error::new(ErrorKind::Limit, cause)
                .with_hint("give a feature several values instead"));
        }
        if cache.profiles.len() + cache.classes.len() > MOST_CACHED {
            *cache = Cache::default();
        }
        let mut text = String::with_capacity((form.len() + 2) * (1 + sources.len()));
        text.push_str(form);
        let mut ends = SmallVec::from_elem(text.len() as u32, 1);
        let mut profiles: SmallVec<[Arc<Profile>; 8]> = SmallVec::new();
        let patterns = &self.rules.tests;
        cache.spellings.clear();
        patterns.find_spellings(Field::Form, form, &mut cache.spellings);
        let by_form = cache.spellings.len();
        let shape = Shape::of(form);
        for source in sources {
            let start = text.len();
            match source {
                Source::Analyser(parts) => {
                    let pieces = parts.iter().flat_map(|part| ["+", part.lemma]);
                    text.extend(pieces.skip(1));
                }
                Source::Grammar(_, lemma) | Source::Unknown(lemma) => text.push_str(lemma),
            }
            ends.push(text.len() as u32);
            cache.spellings.truncate(by_form);
            patterns.find_spellings(Field::Lemma, &text[start..], &mut cache.spellings);
            profiles.push(self.profile(cache, source, shape));
        }
        let ids: SmallVec<[u32; 8]> = profiles.iter().map(|profile| profile.id).collect();
        let class = cache.classes.entry_ref(&ids[..]).or_insert_with(|| {
            let window = self.windows.of_word(&profiles);
            Arc::new(Class {
                profiles: profiles.into_vec(),
                window,
                spines: OnceLock::new(),
            })
        });
        Ok(Entry {
            text,
            ends,
            class: class.clone(),
            is_analysed: false,
        })
    }

    fn profile(&self, cache: &mut Cache, source: Source<'_>, shape: Shape) -> Arc<Profile> {
        let key = &mut cache.key;
        key.clear();
        key.extend((cache.spellings.len() as u32).to_le_bytes());
        key.extend(cache.spellings.iter().flat_map(|id| id.0.to_le_bytes()));
        key.push(shape as u8);
        // No text holds the bytes from 0xFD up, so they keep the keys apart.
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
        if let Some(known) = cache.profiles.get(key) {
            return known.clone();
        }
        let mut tags: Vec<&str> = Vec::new();
        let (analysis, log_weight) = match source {
            Source::Analyser(parts) => {
                tags.extend(parts.iter().flat_map(|part| &part.tags));
                let parts = parts.iter().map(|part| (None, &part.tags[..]));
                (self.analysis(parts), 0.0)
            }
            Source::Grammar(spec, _) => {
                let spec = &self.rules.specs[spec as usize];
                let written = spec.parts.iter().flat_map(|part| &part.tags);
                tags.extend(written.map(String::as_str));
                (self.resolve(spec), spec.log_weight)
            }
            Source::Unknown(_) => (self.resolve(&Spec::bare(UNKNOWN)), 0.0),
        };
        let passes = self.rules.tests.run(Some(&Subject {
            analysis: &analysis,
            tags: &tags,
            spellings: &cache.spellings,
            shape,
        }));
        let profile = Arc::new(Profile {
            id: cache.profiles.len() as u32,
            window: self.windows.of_analysis(&passes),
            analysis,
            log_weight,
            passes,
        });
        cache.profiles.insert(key.clone(), profile.clone());
        profile
    }

    fn resolve(&self, spec: &Spec) -> Analysis {
        let parts = spec.parts.iter();
        let mut analysis =
            self.analysis(parts.map(|part| (part.category.as_ref(), &part.tags[..])));
        overwrite(&mut analysis.features, &spec.features);
        analysis
    }

    /// Maps the tags of each part, after any category that it is given outright.
    fn analysis<'a, T: AsRef<str> + 'a>(
        &self,
        parts: impl Iterator<Item = (Option<&'a Name>, &'a [T])>,
    ) -> Analysis {
        let (mut categories, mut features) = (Vec::new(), Vec::new());
        for (mut category, tags) in parts {
            for tag in tags {
                if let Some(meaning) = self.rules.tags.get(tag.as_ref()) {
                    overwrite(&mut features, &meaning.features);
                    category = category.or(meaning.category.as_ref());
                }
            }
            let first_tag = tags.first().map_or(UNKNOWN, T::as_ref);
            categories.push(category.map_or(first_tag, |name| &**name));
        }
        Analysis {
            category: categories.join("+").into(),
            features,
        }
    }

    /// Takes off a token's ends any piece with a mark in it that the lexicon has, such as `.`, `l'`
    /// or `n't`, unless it has the token itself.
    pub(super) fn cut<'a>(&self, mut token: &'a str) -> Vec<&'a str> {
        let (mut front, mut back) = (Vec::new(), Vec::new());
        let is_listed = |piece: &str| self.listings(piece).is_some();
        while front.len().max(back.len()) < MOST_PIECES && !is_listed(token) {
            let is_letter = |(_, c): &(usize, char)| c.is_alphanumeric();
            let ends = token.char_indices().rev().skip_while(is_letter).take(2);
            let end = ends
                .map(|(at, _)| at)
                .find(|&at| at > 0 && is_listed(&token[at..]));
            if let Some(at) = end {
                back.push(&token[at..]);
                token = &token[..at];
            } else if let Some((at, _)) = token.char_indices().skip_while(is_letter).nth(1)
                && is_listed(&token[..at])
            {
                front.push(&token[..at]);
                token = &token[at..];
            } else {
                break;
            }
        }
        front.push(token);
        front.extend(back.into_iter().rev());
        front
    }
}
