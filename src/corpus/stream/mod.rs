//! Streams of morphological analyses, in the formats of Apertium and of VISL CG-3.
//!
//! `input` holds the bytes, `pieces` cuts them up by the rules in `apertium` or `cg`, `unit` says
//! what a word holds, `words` shows each word to the grammar, and `sentences` gathers them.
//!
//! **Invariant.** The pieces are the stream: each byte is in exactly one, and none is rewritten. A
//! word is read into the same terms from either format, so nothing after this module can tell them
//! apart.

mod apertium;
mod cg;
mod input;
mod pieces;
mod sentences;
mod unit;
mod words;

use apertium::Evidence;
pub(super) use apertium::tag_close;
pub use sentences::{AnalysedSentence, Sentences};
pub(super) use words::AnalysedWord;

use crate::base::decode::{Encoding, Transcoder, mark_length};

/// The way a stream of analysed words is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StreamFormat {
    /// Lexical units, as lt-proc writes them: `^du/de<pr>+le<det><def><m><sg>$`.
    Apertium,
    /// CG-3 cohorts, where a reading is the last of the words that it joins and its sub-readings
    /// come before it. This is what cg-conv writes, and what detection assumes.
    Cg,
    /// CG-3 cohorts, where a reading is the first of the words that it joins, as from
    /// `cg-conv --ltr`.
    CgLeftToRight,
}

impl StreamFormat {
    /// The format of a stream that starts with these bytes, or `None` if they look like plain text.
    ///
    /// ```
    /// use covary::StreamFormat;
    ///
    /// assert_eq!(StreamFormat::detect(b"^la/le<det><def><f><sg>$"), Some(StreamFormat::Apertium));
    /// let cohort = b"\"<la>\"\n\t\"le\" det def f sg\n";
    /// assert_eq!(StreamFormat::detect(cohort), Some(StreamFormat::Cg));
    /// assert_eq!(StreamFormat::detect(b"la porte"), None);
    /// ```
    pub fn detect(start: &[u8]) -> Option<Self> {
        let mut window = Vec::new();
        let start = &start[..start.len().min(pieces::LONG_TEXT)];
        Transcoder::new(Encoding::of_stream(start)).push(start, false, &mut window);
        Self::of_first_word(&window, true).or_else(|| Self::of_fragment(&window))
    }

    /// The format of the first word that leaves no doubt, if there is one.
    fn of_first_word(window: &[u8], is_all: bool) -> Option<Self> {
        let cohort = cg::first_word(window, is_all);
        match apertium::first_word(&window[..cohort.unwrap_or(window.len())]) {
            Some(Evidence::Sure) => Some(Self::Apertium),
            _ => cohort.map(|_| Self::Cg),
        }
    }

    /// The format of bytes with no such word, once no more will come: they may hold a doubtful
    /// one, or start like one.
    fn of_fragment(window: &[u8]) -> Option<Self> {
        if apertium::first_word(window).is_some() {
            return Some(Self::Apertium);
        }
        match window[mark_length(window)..].trim_ascii_start() {
            [b'^', ..] => Some(Self::Apertium),
            [b'"', b'<', ..] => Some(Self::Cg),
            _ => None,
        }
    }
}
