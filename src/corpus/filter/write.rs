//! Writes a sentence back with its rulings, by copying its bytes and stepping over or into the
//! analyses.

use std::borrow::Cow;

use super::casing::Casing;
use super::ruling::Ruling;
use super::{FilterOptions, FilterSummary, Keep};
use crate::base::decode::latin_1_byte;
use crate::corpus::stream::{AnalysedSentence, AnalysedWord};
use crate::shared_trees::parser::Fusion;

/// A rule may list many words. Its line number and its start are enough to find it.
const REASON_CHARACTERS: usize = 80;

pub(super) struct Editor<'a> {
    fusion: &'a Fusion,
    options: FilterOptions,
    is_apertium: bool,
    /// Set by the first bytes that are not UTF-8. What is added from then on is in Latin-1 too.
    is_latin_1: bool,
    edited: Vec<u8>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(fusion: &'a Fusion, options: FilterOptions) -> Self {
        Self {
            fusion,
            options,
            is_apertium: false,
            is_latin_1: false,
            edited: Vec::new(),
        }
    }

    /// With no rulings, nothing is removed or annotated.
    pub(super) fn edit(
        &mut self,
        sentence: &AnalysedSentence,
        mut rulings: &[Ruling],
        is_apertium: bool,
        summary: &mut FilterSummary,
    ) -> &[u8] {
        let bytes = &sentence.bytes;
        self.is_apertium = is_apertium;
        self.is_latin_1 |= self.options.reasons && str::from_utf8(bytes).is_err();
        self.edited.clear();
        let is_rewriting = self.options.annotate || self.options.surface_case;
        let mut copied = 0;
        for (start, word) in &sentence.words {
            summary.words += 1;
            summary.analyses += word.alternative_of.len() as u64;
            let Some((of_word, later)) = rulings.split_at_checked(word.alternatives) else {
                continue;
            };
            rulings = later;
            let has_repeats = word.alternative_of.len() > word.alternatives;
            if is_rewriting || has_repeats || !of_word.iter().all(Ruling::stays) {
                self.edited.extend_from_slice(&bytes[copied..*start]);
                copied = start + word.length;
                summary.removed += self.word(word, &bytes[*start..copied], of_word);
            }
        }
        self.edited.extend_from_slice(&bytes[copied..]);
        &self.edited
    }

    /// Returns how many analyses went.
    fn word(&mut self, word: &AnalysedWord, bytes: &[u8], rulings: &[Ruling]) -> u64 {
        let mut copied = 0;
        let mut removed = 0;
        let by_analysis = self.share_out(word, rulings);
        for removable in &word.removables {
            let range = &removable.range;
            let ruling = by_analysis[removable.analysis];
            let stays = ruling.stays();
            removed += u64::from(!stays && removable.tags_end.is_some());
            self.edited.extend_from_slice(&bytes[copied..range.start]);
            copied = range.end;
            if stays || self.options.reasons {
                let middle = removable.tags_end.unwrap_or(range.start);
                let mut casing = Casing::Nothing;
                if self.options.surface_case && self.is_apertium {
                    casing = Casing::of(&word.form);
                }
                let body = self.open(&bytes[range.start..middle], stays);
                casing.copy(body, &mut self.edited);
                if removable.tags_end.is_some() {
                    self.mark(ruling);
                }
                casing.copy(&bytes[middle..range.end], &mut self.edited);
            }
        }
        self.edited.extend_from_slice(&bytes[copied..]);
        removed
    }

    /// The ruling on each analysis, from those on the alternatives. Repeats split a mass, and only
    /// one is the best.
    fn share_out<'v>(&self, word: &AnalysedWord, rulings: &'v [Ruling]) -> Cow<'v, [Ruling]> {
        if word.alternative_of.len() == word.alternatives {
            return rulings.into();
        }
        let mut repeats = vec![0.0; word.alternatives];
        for &alternative in &word.alternative_of {
            repeats[alternative as usize] += 1.0;
        }
        let mut has_best = false;
        let mut shared = Vec::with_capacity(word.alternative_of.len());
        for &alternative in &word.alternative_of {
            let repeats = repeats[alternative as usize];
            let unlikely = |mass: f64, against| Ruling::Unlikely {
                mass: mass / repeats,
                against,
            };
            shared.push(match rulings[alternative as usize] {
                Ruling::Stays { mass: Some(mass) } if has_best => unlikely(mass, None),
                Ruling::Stays { mass: Some(mass) } => {
                    has_best = self.options.keep == Keep::Best;
                    let mass = Some(mass / repeats);
                    Ruling::Stays { mass }
                }
                Ruling::Unlikely { mass, against } => unlikely(mass, against),
                ruling => ruling,
            });
        }
        shared.into()
    }

    /// Adds the tag, if any, that the options ask for.
    fn mark(&mut self, ruling: Ruling) {
        match ruling {
            Ruling::Stays { mass: Some(mass) } if self.options.annotate => {
                let gap = if self.is_apertium { "" } else { " " };
                self.add(&format!("{gap}<P:{mass:.4}>"));
            }
            Ruling::Stays { .. } => {}
            Ruling::Unlikely { mass, against } => {
                let rule = against.map(|note| format!(":{}", self.fusion.reason(note)));
                self.reason(&format!("mass={mass:.4}{}", rule.unwrap_or_default()));
            }
            Ruling::Impossible { note } => self.reason(self.fusion.reason(note)),
        }
    }

    /// Starts an analysis, and returns the rest of it. One that is removed stands behind `¬` in
    /// Apertium's format, and behind `;` in CG-3's.
    fn open<'b>(&mut self, body: &'b [u8], stays: bool) -> &'b [u8] {
        let (slash, body) = body.split_at(if self.is_apertium { 1 } else { 0 });
        self.edited.extend_from_slice(slash);
        if !stays {
            self.add(if self.is_apertium { "¬" } else { ";" });
        }
        body
    }

    /// Adds a tag that no reader of either format can take for anything else.
    fn reason(&mut self, reason: &str) {
        let is_long = reason.chars().count() > REASON_CHARACTERS;
        let cut = if is_long { "..." } else { "" };
        let safe = reason.chars().take(REASON_CHARACTERS).map(|c| match c {
            '<' | '[' | '{' => '(',
            '>' | ']' | '}' => ')',
            _ if c.is_whitespace() || c.is_control() || "^$/\\@\"#+".contains(c) => '_',
            _ => c,
        });
        let safe = safe.collect::<String>().replace(":_", ":");
        self.add(&if self.is_apertium {
            format!("<REMOVE:{safe}{cut}>")
        } else {
            format!(" REMOVE:{safe}{cut}")
        });
    }

    fn add(&mut self, text: &str) {
        for c in text.chars() {
            if self.is_latin_1 {
                self.edited.push(latin_1_byte(c).unwrap_or(b'?'));
            } else {
                self.edited.extend(c.encode_utf8(&mut [0; 4]).bytes());
            }
        }
    }
}
