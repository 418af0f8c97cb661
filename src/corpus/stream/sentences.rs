//! Gathers a stream's pieces into sentences.
//!
//! **Invariant.** The stretches, in order, are the stream up to its first error. Each holds at most
//! one sentence, and is handed over as soon as its last piece has been read.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use super::StreamFormat;
use super::input::{Input, Position};
use super::pieces::{LONG_TEXT, Pieces, StreamPiece};
use super::words::{AnalysedWord, Words, spend_on_word};
use crate::base::decode::Encoding;
use crate::base::{Budget, Error, Result};
use crate::grammar::Grammar;
use crate::shared_trees::parser::{Entry, Fusion};
use crate::solver::Solver;

/// One sentence of an Apertium or CG-3 stream, with every analysis of each word.
#[derive(Clone)]
pub struct AnalysedSentence {
    fusion: Arc<Fusion>,
    pub(crate) budget: Budget,
    start: Position,
    pub(crate) bytes: Vec<u8>,
    /// Each word, after the offset of its first byte.
    pub(crate) words: Vec<(usize, Arc<AnalysedWord>)>,
}

impl AnalysedSentence {
    /// The surface forms, with a space between them.
    pub fn text(&self) -> String {
        let forms: Vec<_> = self.words.iter().map(|(_, word)| &*word.form).collect();
        forms.join(" ")
    }

    /// The line of the stream on which its first word stands, from 1.
    pub fn line(&self) -> usize {
        let first = self.words.first().map_or(0, |(at, _)| *at);
        self.start.after(&self.bytes[..first]).line
    }

    /// Parses it with the grammar that read it. A word's analyses are the alternatives of a
    /// controlled disjunction, so `w3.gender = f` is a fact.
    ///
    /// # Errors
    /// If the sentence passes one of the [`Limits`](crate::Limits).
    pub fn parse(&self) -> Result<Solver> {
        self.fusion.parse_entries(&self.entries()?, &self.budget)
    }

    /// The words as the parser knows them, if the sentence is within the limits.
    pub(crate) fn entries(&self) -> Result<Vec<&Entry>> {
        if let Err(error) = self.budget.limits.check_sentence_words(self.words.len()) {
            let raise = error.hint().unwrap_or_default();
            let hint = format!("say what ends a sentence with a `delimiter` line, or {raise}");
            return Err(error.with_hint(hint));
        }
        let mut meter = self.budget.meter();
        for (_, word) in &self.words {
            spend_on_word(&mut meter, word.alternatives)?;
        }
        self.words
            .iter()
            .map(|(_, word)| word.entry.as_ref().map_err(Error::clone))
            .collect()
    }

    /// Points an error at the first word.
    pub(crate) fn blame(&self, error: Error) -> Error {
        let first = self.words.first();
        let range = first.map_or(0..0, |(at, word)| *at..at + word.length);
        error.with_place(self.start.place(&self.bytes, range))
    }
}

impl fmt::Debug for AnalysedSentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AnalysedSentence")
            .field(&self.text())
            .finish()
    }
}

/// Some bytes of a stream: a sentence with the text before it, or only text.
pub(crate) struct Stretch {
    pub sentence: AnalysedSentence,
    /// Whether the writer of the stream is waiting for an answer.
    pub must_flush: bool,
    /// About its last line.
    pub warning: Option<Error>,
}

/// The sentences of a stream, read one at a time and in bounded memory.
///
/// A CG-3 line that lacks its closing quote gives an error, and the rest follows. Any other error
/// is the last item.
pub struct Sentences<R> {
    pieces: Pieces<R>,
    words: Words,
    budget: Budget,
    /// Whether the words up to the next delimiter belong to a sentence that is already too long.
    is_overrunning: bool,
    /// Held back until what came before it has been handed over.
    error: Option<Error>,
    is_over: bool,
    /// For the iterator to yield next.
    broken_line: Option<Error>,
}

impl Grammar {
    /// Reads an Apertium or CG-3 stream sentence by sentence. Without a `format`, its first word
    /// tells which it is.
    ///
    /// ```
    /// let stream = "^la/le<det><def><f><sg>/le<prn><pro><p3><f><sg>$ \
    ///               ^tour/tour<n><m><sg>/tour<n><f><sg>$";
    /// for sentence in covary::Grammar::load("french")?.read_stream(stream.as_bytes(), None)? {
    ///     let mut solver = sentence?.parse()?;
    ///     solver.tell("w0 -> w1")?;
    ///     assert_eq!(solver.values("w1.gender")?, ["f"]);
    /// }
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless the grammar is a `.uqt` one. No other kind says what an analyser's tags mean.
    pub fn read_stream<R: Read>(
        &self,
        input: R,
        format: Option<StreamFormat>,
    ) -> Result<Sentences<R>> {
        Sentences::new(self, input, format, false)
    }

    pub(crate) fn fusion(&self) -> Result<Arc<Fusion>> {
        self.parser().ok_or_else(|| {
            Error::invalid("this kind of grammar cannot read a stream of analyses").with_hint(
                "use `french`, or a .uqt grammar that says what the analyser's tags mean",
            )
        })
    }
}

impl<R: Read> Sentences<R> {
    pub(crate) fn new(
        grammar: &Grammar,
        input: R,
        format: Option<StreamFormat>,
        expects_nul: bool,
    ) -> Result<Self> {
        Ok(Self {
            pieces: Pieces::new(Input::new(input, expects_nul), format, grammar.limits()),
            words: Words::new(grammar.fusion()?, grammar.limits()),
            budget: grammar.budget().clone(),
            is_overrunning: false,
            error: None,
            is_over: false,
            broken_line: None,
        })
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.pieces.input.encoding()
    }

    pub(crate) fn is_apertium(&self) -> bool {
        self.pieces.format == Some(StreamFormat::Apertium)
    }

    pub(crate) fn next_stretch(&mut self) -> Result<Option<Stretch>> {
        if self.is_over {
            return self.error.take().map_or(Ok(None), Err);
        }
        let sentence = AnalysedSentence {
            fusion: Arc::clone(&self.words.fusion),
            budget: self.budget.clone(),
            start: self.pieces.input.position,
            bytes: Vec::new(),
            words: Vec::new(),
        };
        let mut stretch = Stretch {
            sentence,
            must_flush: false,
            warning: None,
        };
        let mut length = 0;
        if let Err(error) = self.gather(&mut stretch, &mut length) {
            self.error = Some(error);
            self.is_over = true;
        }
        stretch.sentence.bytes = self.pieces.input.take(length);
        Ok(Some(stretch))
    }

    /// Adds pieces to the stretch, and their bytes to `length`, until it is complete.
    fn gather(&mut self, stretch: &mut Stretch, length: &mut usize) -> Result<()> {
        let words = &mut stretch.sentence.words;
        let most_words = self.budget.limits.sentence_words;
        let mut last_word_end = 0;
        while *length - last_word_end <= LONG_TEXT && words.len() <= most_words {
            let at = *length;
            match (self.pieces.next(at)?, self.pieces.format) {
                (Some(StreamPiece::Word(bytes)), Some(format)) => {
                    let written = &self.pieces.input.window()[at..at + bytes];
                    let word = self.words.read(written, format);
                    let word = word.map_err(|flaw| self.pieces.place(flaw, at))?;
                    let is_last = word.ends_sentence;
                    *length += bytes;
                    if !self.is_overrunning {
                        last_word_end = *length;
                        words.push((at, word));
                    }
                    self.is_overrunning =
                        !is_last && (self.is_overrunning || words.len() > most_words);
                    if is_last {
                        break;
                    }
                }
                (Some(StreamPiece::Text(bytes) | StreamPiece::Word(bytes)), _) => *length += bytes,
                (Some(StreamPiece::Flush(bytes)), _) => {
                    *length += bytes;
                    stretch.must_flush = true;
                    self.is_overrunning = false;
                    break;
                }
                (Some(StreamPiece::Doubtful(flaw)), _) => {
                    *length += flaw.range.end;
                    stretch.warning = Some(self.pieces.place(flaw, at));
                    break;
                }
                (None, _) => {
                    self.is_over = true;
                    break;
                }
            }
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Sentences<R> {
    type Item = Result<AnalysedSentence>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(broken_line) = self.broken_line.take() {
                return Some(Err(broken_line));
            }
            let stretch = match self.next_stretch().transpose()? {
                Ok(stretch) => stretch,
                Err(error) => return Some(Err(error)),
            };
            self.broken_line = stretch.warning;
            if !stretch.sentence.words.is_empty() {
                return Some(Ok(stretch.sentence));
            }
        }
    }
}

impl<R> fmt::Debug for Sentences<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sentences")
            .field("format", &self.pieces.format)
            .finish_non_exhaustive()
    }
}
