//! From a written word, or an analyser's analyses of it, to its quasi-tree.
//!
//! Text has many words but few ambiguity classes, so all the work that does not depend on spelling
//! is cached.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Fusion;
use super::class::{Class, Profile};
use super::profiles::{Profiles, Source, Spelling};
use super::rules::Listing;
use crate::base::{Error, ErrorKind, Result};
use crate::sentence::Lexicon;

/// The category of a word that the analyser lacks and no `guess` covers.
pub(crate) const UNKNOWN: &str = "Unknown";
/// A cache starts afresh past this many profiles and classes, so that a stream's memory stays flat.
const MOST_CACHED: usize = 30_000;
/// The rules weigh every pair of analyses of two neighbours, so their number needs a bound.
const MOST_ANALYSES: usize = 1_000;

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
    profiles: Profiles,
    classes: HashMap<Vec<u32>, Arc<Class>>,
    /// Of the word at hand. It is kept for its buffer.
    spelling: Spelling,
}

/// What all the analyses of a word share.
#[derive(Clone, Copy)]
struct Surface<'a> {
    form: &'a str,
    static_tags: &'a [&'a str],
}

impl<'a> Surface<'a> {
    fn plain(form: &'a str) -> Self {
        Self {
            form,
            static_tags: &[],
        }
    }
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
        static_tags: &[&str],
        analyses: &[Vec<Part<'_>>],
    ) -> Result<Entry> {
        let surface = Surface { form, static_tags };
        if !analyses.is_empty() {
            let sources = analyses.iter().map(|parts| Source::Analyser(parts));
            let mut entry = self.assemble(cache, surface, sources)?;
            entry.is_analysed = true;
            return Ok(entry);
        }
        match self.guess(cache, surface)? {
            Some(entry) => Ok(entry),
            None => self.assemble(cache, surface, [Source::Unknown(form)].into_iter()),
        }
    }

    /// Whether a `tag` line says what this tag means.
    pub(crate) fn maps_tag(&self, tag: &str) -> bool {
        self.rules.tags.contains_key(tag)
    }

    /// Whether a word ends a sentence of a stream, if the grammar says what does.
    pub(crate) fn is_delimiter(&self, entry: Option<&Entry>) -> Option<bool> {
        let delimiters = &self.rules.delimiters;
        if delimiters.is_empty() {
            return None;
        }
        let Some(entry) = entry else {
            return Some(false);
        };
        let profiles = &entry.class.profiles;
        Some(delimiters.iter().any(|&(quantifier, test)| {
            let meeting = profiles.iter().filter(|profile| profile.passes.has(test));
            quantifier.accepts(meeting.count(), profiles.len())
        }))
    }

    /// The entry of a word of a plain sentence, if the grammar lists it or can guess.
    pub(crate) fn look_up(&self, cache: &mut Cache, form: &str) -> Result<Option<Entry>> {
        match self.listings(form) {
            Some(listings) => self.listed(cache, form, listings).map(Some),
            None => self.guess(cache, Surface::plain(form)),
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
        self.assemble(cache, Surface::plain(form), sources)
    }

    pub(super) fn listings(&self, form: &str) -> Option<&Vec<Listing>> {
        let lexicon = &self.rules.lexicon;
        let folded = || lexicon.get(&form.to_lowercase().replace('’', "'"));
        lexicon.get(form).or_else(folded)
    }

    fn guess(&self, cache: &mut Cache, surface: Surface<'_>) -> Result<Option<Entry>> {
        let form = surface.form;
        let unknown = self.assemble(cache, surface, [Source::Unknown(form)].into_iter())?;
        let passes = &unknown.class.profiles[0].passes;
        let Some((_, specs)) = self.rules.guesses.iter().find(|(id, _)| passes.has(*id)) else {
            return Ok(None);
        };
        let source = |&spec: &u32| {
            let lemma = self.rules.specs[spec as usize].lemma.as_deref();
            Source::Grammar(spec, lemma.unwrap_or(form))
        };
        self.assemble(cache, surface, specs.iter().map(source))
            .map(Some)
    }

    fn assemble<'a>(
        &self,
        cache: &mut Cache,
        Surface { form, static_tags }: Surface<'_>,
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
        cache.spelling.start_word(patterns, form, static_tags);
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
            cache.spelling.set_lemma(patterns, &text[start..]);
            profiles.push(self.profile(&mut cache.profiles, source, &cache.spelling));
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
}

impl Lexicon for Fusion {
    fn lists(&self, form: &str) -> bool {
        self.listings(form).is_some()
    }

    fn knows(&self, form: &str) -> bool {
        !matches!(self.look_up(&mut Cache::default(), form), Ok(None))
    }
}
