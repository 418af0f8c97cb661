//! What both formats are cut into, and what a word's piece says.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use crate::base::Error;

/// Text longer than this between two words ends the sentence, and is handed on without waiting for its end.
pub(super) const LONG_TEXT: usize = 64 << 10;

/// The next stretch of a stream, by its length in bytes.
#[derive(Debug)]
pub(super) enum Piece {
    /// Anything that is not a word.
    Text(usize),
    /// A lexical unit or a cohort.
    Word(usize),
    /// A mark at which everything so far must be answered.
    Flush(usize),
    /// Text that was probably meant as a word.
    Doubtful(Fault),
}

/// What is wrong with some bytes of a piece.
#[derive(Debug)]
pub(super) struct Fault {
    pub range: Range<usize>,
    pub error: Error,
}

impl Fault {
    pub(super) fn new(range: Range<usize>, cause: &str, hint: &str) -> Self {
        Self {
            range,
            error: Error::syntax(cause).with_hint(hint),
        }
    }
}

/// A word with its live analyses, in the same terms whichever format it came in.
#[derive(Debug, Default)]
pub(super) struct Unit<'a> {
    pub form: Cow<'a, str>,
    pub analyses: Vec<Analysis<'a>>,
    /// In the order of the bytes.
    pub spans: Vec<Span>,
}

/// One analysis of a word.
#[derive(Debug, Default)]
pub(super) struct Analysis<'a> {
    /// The words that it joins, in the order of the text: *du* is *de* and *le*.
    pub parts: SmallVec<[Part<'a>; 1]>,
}

#[derive(Debug)]
pub(super) struct Part<'a> {
    pub lemma: Cow<'a, str>,
    pub tags: SmallVec<[Cow<'a, str>; 6]>,
}

/// Bytes of a word that go when an analysis goes: a slash and its field, or the line of a reading or a sub-reading.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub range: Range<usize>,
    /// Where one more tag would stand. A sub-reading has no such place.
    pub tags_end: Option<usize>,
    pub analysis: usize,
}

impl<'a> Unit<'a> {
    pub(super) fn push(&mut self, analysis: Analysis<'a>, range: Range<usize>, tags_end: usize) {
        self.spans.push(Span {
            range,
            tags_end: Some(tags_end),
            analysis: self.analyses.len(),
        });
        self.analyses.push(analysis);
    }

    /// Apertium tags the end of a sentence `sent`. Other analysers may not, so the usual marks count too.
    pub(super) fn ends_sentence(&self) -> bool {
        let is_end = |analysis: &Analysis<'_>| {
            analysis
                .parts
                .iter()
                .flat_map(Part::tags)
                .any(|tag| tag == "sent")
        };
        matches!(&*self.form, "." | "!" | "?")
            || (!self.analyses.is_empty() && self.analyses.iter().all(is_end))
    }
}

impl<'a> Part<'a> {
    pub(super) fn new(lemma: Cow<'a, str>) -> Self {
        Self {
            lemma,
            tags: SmallVec::new(),
        }
    }

    pub(super) fn tags(&self) -> impl Iterator<Item = &str> {
        self.tags.iter().map(AsRef::as_ref)
    }
}

impl Analysis<'_> {
    /// Whether this is the analyser's mark for a word that it lacks: `*xyz`, with at most a weight for a tag.
    pub(super) fn is_unknown(&self) -> bool {
        self.parts
            .first()
            .is_some_and(|part| part.lemma.starts_with('*'))
            && self
                .parts
                .iter()
                .flat_map(Part::tags)
                .all(|tag| tag.contains(':'))
    }

    /// A number that is cheap to work out, and equal where [`identity`](Self::identity) is.
    pub(super) fn fingerprint(&self) -> u64 {
        let bit = |text: &str| {
            1 << (text
                .bytes()
                .fold(0_u8, |sum, byte| sum.wrapping_mul(5).wrapping_add(byte))
                % 64)
        };
        self.parts
            .iter()
            .flat_map(|part| part.tags().chain([&*part.lemma]))
            .fold(0, |bits, text| bits | bit(text))
    }

    /// What two analyses that say the same have in common: each lemma, with its set of tags.
    pub(super) fn identity(&self) -> Vec<(&str, BTreeSet<&str>)> {
        self.parts
            .iter()
            .map(|part| (&*part.lemma, part.tags().collect()))
            .collect()
    }

    /// Moves the fixed tail of a multiword, as in `rendre# compte`, to the first lemma, where it belongs.
    pub(super) fn gather_tail(&mut self) {
        let [first, .., last] = &mut self.parts[..] else {
            return;
        };
        if let Some(at) = last
            .lemma
            .find('#')
            .filter(|&at| at > 0 && at + 1 < last.lemma.len())
        {
            first
                .lemma
                .to_mut()
                .push_str(&last.lemma.to_mut().split_off(at));
        }
    }
}
