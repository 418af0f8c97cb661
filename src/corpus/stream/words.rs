//! Shows each distinct word of a stream to the grammar once.
//!
//! **Invariant.** An entry depends only on the word's bytes, so forgetting entries changes no
//! answer.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::pieces::Flaw;
use super::unit::{Removable, Unit, UnitAnalysis};
use super::{StreamFormat, apertium, cg};
use crate::base::{Budget, Limits, Meter, Result, Work};
use crate::shared_trees::parser::{self, Fusion};

/// When the words that are remembered take about this much memory, all are forgotten.
const REMEMBERED_BYTES: usize = 8 << 20;

type Numbers = SmallVec<[u32; 4]>;

/// A word of a stream, ready to be parsed and to be written back.
pub(crate) struct AnalysedWord {
    pub form: Box<str>,
    /// In bytes of the stream.
    pub length: usize,
    pub removables: Vec<Removable>,
    /// For each analysis, which of the alternatives it is.
    pub alternative_of: Numbers,
    /// Analyses with the same lemmas and tags are one alternative, since cg-conv merges them.
    pub alternatives: usize,
    /// A word that the analyser lacks has no alternative of its own: the grammar guesses.
    pub is_unknown: bool,
    pub ends_sentence: bool,
    /// An error if the word passes a limit, which is the fault of its sentence and not of the
    /// stream.
    pub entry: Result<parser::Entry>,
}

pub(super) struct Words {
    pub fusion: Arc<Fusion>,
    /// It cannot be interrupted, or the interruption would be remembered with the word.
    budget: Budget,
    cache: parser::Cache,
    known: HashMap<Box<[u8]>, Arc<AnalysedWord>>,
    bytes: usize,
}

impl Words {
    pub(super) fn new(fusion: Arc<Fusion>, limits: Limits) -> Self {
        Self {
            fusion,
            budget: Budget::new(limits),
            cache: parser::Cache::default(),
            known: HashMap::new(),
            bytes: 0,
        }
    }

    pub(super) fn read(
        &mut self,
        bytes: &[u8],
        format: StreamFormat,
    ) -> Result<Arc<AnalysedWord>, Flaw> {
        if let Some(word) = self.known.get(bytes) {
            return Ok(Arc::clone(word));
        }
        let unit = match format {
            StreamFormat::Apertium => apertium::read(bytes)?,
            StreamFormat::Cg => cg::read(bytes, false),
            StreamFormat::CgLeftToRight => cg::read(bytes, true),
        };
        let word = Arc::new(self.word(unit, bytes.len()));
        if self.bytes > REMEMBERED_BYTES {
            self.known.clear();
            self.bytes = 0;
        }
        self.bytes += 400 + 4 * bytes.len();
        self.known.insert(bytes.into(), Arc::clone(&word));
        Ok(word)
    }

    fn word(&mut self, unit: Unit<'_>, length: usize) -> AnalysedWord {
        let numbers = number_alike(&unit.analyses);
        let is_unknown = self.is_unknown(&unit.analyses);
        let mut alternatives: SmallVec<[Vec<parser::Part<'_>>; 8]> = SmallVec::new();
        for (analysis, &number) in unit.analyses.iter().zip(&numbers) {
            if number as usize == alternatives.len() {
                let parts = analysis.parts.iter();
                let parts = parts.map(|part| parser::Part {
                    lemma: &part.lemma,
                    tags: part.tags().collect(),
                });
                alternatives.push(parts.collect());
            }
        }
        let mut static_tags: Vec<&str> = unit.static_tags.iter().map(AsRef::as_ref).collect();
        let mut given = &alternatives[..];
        if is_unknown {
            // The grammar's guesses take the place of the mark, but a rule can still test its tags.
            static_tags.extend(unit.analyses.iter().flat_map(UnitAnalysis::tags));
            given = &[];
        }
        let entry = match self.admit(length, alternatives.len()) {
            Ok(()) => self
                .fusion
                .entry(&mut self.cache, &unit.form, &static_tags, given),
            Err(error) => Err(error),
        };
        let is_delimiter = self.fusion.is_delimiter(entry.as_ref().ok());
        AnalysedWord {
            form: unit.form.as_ref().into(),
            length,
            alternatives: alternatives.len(),
            is_unknown,
            ends_sentence: is_delimiter.unwrap_or_else(|| unit.ends_sentence()),
            entry,
            removables: unit.removables,
            alternative_of: numbers,
        }
    }

    /// A `?` is a tag like any other where there is a choice, or the grammar says what it means.
    fn is_unknown(&self, analyses: &[UnitAnalysis<'_>]) -> bool {
        match analyses {
            [only] if only.is_queried() => !self.fusion.maps_tag("?"),
            _ => analyses.iter().all(UnitAnalysis::is_starred),
        }
    }

    fn admit(&self, length: usize, alternatives: usize) -> Result<()> {
        self.budget.limits.check_file_bytes(length)?;
        spend_on_word(&mut self.budget.meter(), alternatives)
    }
}

/// The work on a word grows with the pairs of its alternatives and a neighbour's, who may have as
/// many.
pub(super) fn spend_on_word(meter: &mut Meter, alternatives: usize) -> Result<()> {
    Ok(meter.spend(Work::Item, alternatives.saturating_mul(alternatives))?)
}

/// Numbers the analyses from 0, repeating the number of an earlier one that differs at most in the
/// order of its tags.
fn number_alike(analyses: &[UnitAnalysis<'_>]) -> Numbers {
    let mut fingerprints: SmallVec<[u64; 8]> =
        analyses.iter().map(UnitAnalysis::fingerprint).collect();
    fingerprints.sort_unstable();
    if fingerprints.windows(2).all(|pair| pair[0] != pair[1]) {
        return (0..analyses.len() as u32).collect();
    }
    let mut known = HashMap::with_capacity(analyses.len());
    let mut numbers = Numbers::new();
    for analysis in analyses {
        let next = known.len() as u32;
        numbers.push(*known.entry(analysis.identity()).or_insert(next));
    }
    numbers
}
