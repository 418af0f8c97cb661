//! A parser's input: an automaton without loops, as in Dymetman's paper. A sentence is the case
//! with one path.

use std::ops::Range;

use hashbrown::HashSet;

use crate::base::{Error, Result, text};
use crate::sentence::Sentence;

/// Alternative words and alternative tokenisations, with weights.
///
/// Each word lies between two numbered positions. A path runs from position 0 to the highest, and a
/// reading is a path with a tree over it. Spans in facts refer to these positions.
///
/// As text, a lattice is a sentence in which `|` separates alternatives, `[0.2]` gives a word a
/// weight, and `[2..4]` gives it a span. A word without a span takes one step from the end of the
/// word before.
///
/// ```
/// use covary::Lattice;
///
/// let typed: Lattice = r#"visit|visits[0.2] New York "New York"[1..3]"#.parse()?;
/// let built = Lattice::new([
///     (0..1, "visit", 1.0),
///     (0..1, "visits", 0.2),
///     (1..2, "New", 1.0),
///     (2..3, "York", 1.0),
///     (1..3, "New York", 1.0),
/// ])?;
/// assert_eq!(typed, built);
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    /// Sorted by span. Each lies on a path.
    words: Vec<Word>,
    end: u32,
}

/// One transition of the automaton.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Word {
    pub start: u32,
    pub end: u32,
    pub text: Box<str>,
    pub weight: f64,
}

impl Lattice {
    /// A lattice from the span, the text and the weight of each word, in any order.
    ///
    /// # Errors
    /// If a span is empty, a weight is negative or not finite, a word is given twice, or a word
    /// lies on no path.
    pub fn new<S: AsRef<str>>(
        words: impl IntoIterator<Item = (Range<usize>, S, f64)>,
    ) -> Result<Self> {
        Self::checked(words).map_err(|(_, error)| error)
    }

    /// The same, but an error comes with the index of the word at fault.
    pub(crate) fn checked<S: AsRef<str>>(
        given: impl IntoIterator<Item = (Range<usize>, S, f64)>,
    ) -> Result<Self, (usize, Error)> {
        let mut words = Vec::new();
        for (index, (span, text, weight)) in given.into_iter().enumerate() {
            let text = text::normalise(text.as_ref());
            let fault = |cause, hint| {
                (
                    index,
                    Error::invalid(format!("`{text}` {cause}")).with_hint(hint),
                )
            };
            if span.is_empty() || span.end >= u32::MAX as usize {
                return Err(fault(
                    "has an impossible span",
                    "a word ends after it starts, as in [2..3]",
                ));
            } else if !(weight >= 0.0 && weight.is_finite()) {
                return Err(fault(
                    "has an impossible weight",
                    "give a finite number that is not negative",
                ));
            }
            words.push((
                index,
                Word {
                    start: span.start as u32,
                    end: span.end as u32,
                    text: text.into(),
                    weight,
                },
            ));
        }
        words.sort_by_key(|(_, word)| (word.start, word.end));
        let end = words.iter().map(|(_, word)| word.end).max().unwrap_or(0);
        // With no loops, a word lies on a path if every word has a neighbour on each side.
        let starts: HashSet<u32> = words
            .iter()
            .map(|(_, word)| word.start)
            .chain([end])
            .collect();
        let ends: HashSet<u32> = words.iter().map(|(_, word)| word.end).chain([0]).collect();
        let mut seen = HashSet::new();
        for (index, word) in &words {
            let (cause, hint) = if !seen.insert((word.start, word.end, &word.text)) {
                (
                    "is given twice",
                    "keep one, with the sum of the weights".to_owned(),
                )
            } else if !ends.contains(&word.start) {
                (
                    "lies on no path",
                    format!("paths start at 0, and no word ends at {}", word.start),
                )
            } else if !starts.contains(&word.end) {
                (
                    "lies on no path",
                    format!("paths end at {end}, and no word starts at {}", word.end),
                )
            } else {
                continue;
            };
            let message = format!("`{}` at [{}..{}] {cause}", word.text, word.start, word.end);
            return Err((*index, Error::invalid(message).with_hint(hint)));
        }
        drop(seen);
        Ok(Self {
            words: words.into_iter().map(|(_, word)| word).collect(),
            end,
        })
    }

    /// The lattice with one path. The words are normalised already.
    pub(crate) fn sentence(words: &[&str]) -> Self {
        let word = |(start, &text): (u32, &&str)| Word {
            start,
            end: start + 1,
            text: text.into(),
            weight: 1.0,
        };
        Self {
            words: (0..).zip(words).map(word).collect(),
            end: words.len() as u32,
        }
    }

    /// Whether there is one path, and word `i` is at position `i`.
    pub(crate) fn is_sentence(&self) -> bool {
        self.words.len() == self.end as usize
            && self.words.iter().all(|word| word.end == word.start + 1)
    }

    /// The position at which every path ends.
    pub(crate) fn end(&self) -> u32 {
        self.end
    }

    pub(crate) fn words(&self) -> &[Word] {
        &self.words
    }

    #[inline]
    pub(crate) fn word(&self, index: u32) -> &Word {
        &self.words[index as usize]
    }

    /// The indexes of the words that start at `position`.
    pub(crate) fn leaving(&self, position: u32) -> Range<u32> {
        let before = |position| self.words.partition_point(|word| word.start < position) as u32;
        before(position)..before(position + 1)
    }

    /// What to show between each position and the next: the words that start there.
    pub(super) fn slots(&self) -> Vec<String> {
        let texts = |at| {
            self.leaving(at)
                .map(|index| &*self.word(index).text)
                .collect::<Vec<_>>()
                .join("|")
        };
        (0..self.end).map(texts).collect()
    }

    /// The words of the heaviest path over `span`, in quotation marks.
    pub(crate) fn quote(&self, span: Range<u32>) -> String {
        let words = self.heaviest(span).unwrap_or_default();
        Sentence::new(&words).quote(0..words.len())
    }

    /// The same, unless other words lie within `span`, which a constituent over it may have
    /// instead.
    pub(super) fn sole_quote(&self, span: Range<u32>) -> Option<String> {
        let is_inside = |word: &&Word| span.start <= word.start && word.end <= span.end;
        let inside = self.words.iter().filter(is_inside).count();
        (self.heaviest(span.clone())?.len() == inside).then(|| self.quote(span))
    }

    /// The words with these indexes, in quotation marks.
    pub(crate) fn quote_path(&self, path: &[u32]) -> String {
        let words: Vec<&str> = path.iter().map(|&at| &*self.word(at).text).collect();
        Sentence::new(&words).quote(0..words.len())
    }

    pub(super) fn has_path(&self, span: Range<u32>) -> bool {
        self.heaviest(span).is_some()
    }

    fn heaviest(&self, span: Range<u32>) -> Option<Vec<&str>> {
        // For each position, the log weight of the best way on to the end, and its first word.
        let mut best: Vec<Option<(f64, Option<&Word>)>> = vec![None; span.len() + 1];
        best[span.len()] = Some((0.0, None));
        let inside = &self.words
            [self.leaving(span.start).start as usize..self.leaving(span.end).start as usize];
        for word in inside.iter().rev().filter(|word| word.end <= span.end) {
            let Some((rest, _)) = best[(word.end - span.start) as usize] else {
                continue;
            };
            let total = rest + word.weight.ln();
            let slot = &mut best[(word.start - span.start) as usize];
            if slot.is_none_or(|(other, _)| total >= other) {
                *slot = Some((total, Some(word)));
            }
        }
        let path =
            std::iter::successors(best[0]?.1, |word| best[(word.end - span.start) as usize]?.1);
        Some(path.map(|word| &*word.text).collect())
    }

    /// The indexes of `texts`, which must lie between consecutive `positions`.
    pub(super) fn follow(&self, texts: &[&str], positions: &[u32]) -> Result<Vec<u32>> {
        if positions.len() != texts.len() + 1 {
            let cause = format!("`through` needs {} positions here", texts.len() + 1);
            return Err(Error::invalid(cause)
                .with_hint("give the start of the first word, and then the end of each"));
        }
        let find = |(&text, ends): (&&str, &[u32])| {
            let is_it = |&at: &u32| self.word(at).end == ends[1] && *self.word(at).text == *text;
            let mut leaving = self.leaving(ends[0].min(self.end));
            leaving.find(is_it).ok_or_else(|| {
                let cause = format!("there is no word `{text}` at [{}..{}]", ends[0], ends[1]);
                Error::unknown(cause).with_hint("give the positions of one path")
            })
        };
        texts.iter().zip(positions.windows(2)).map(find).collect()
    }

    /// The indexes of `texts`, which must spell exactly one stretch of path.
    pub(super) fn locate(&self, texts: &[&str]) -> Result<Vec<u32>> {
        let mut paths: Vec<Vec<u32>> = vec![Vec::new()];
        for &text in texts {
            let mut longer: Vec<Vec<u32>> = Vec::new();
            for path in &paths {
                let next = path.last().map_or(0..self.words.len() as u32, |&last| {
                    self.leaving(self.word(last).end)
                });
                longer.extend(
                    next.filter(|&at| *self.word(at).text == *text)
                        .map(|at| [&path[..], &[at]].concat()),
                );
            }
            // Two paths to a word are enough to show that there are several.
            longer.sort_by_key(|path| path.last().copied());
            let same_end = longer.chunk_by(|a, b| a.last() == b.last());
            paths = same_end
                .flat_map(|same| same.iter().take(2).cloned())
                .collect();
        }
        let phrase = texts.join(" ");
        match paths.pop() {
            Some(path) if paths.is_empty() && !path.is_empty() => Ok(path),
            Some(_) => Err(
                Error::invalid(format!("\"{phrase}\" occurs more than once")).with_hint(
                    "name the span by numbers, such as [2..4], or follow a whole tree with \
                     its positions, as in `exactly through 0 2 3`",
                ),
            ),
            None => Err(
                Error::unknown(format!("\"{phrase}\" lies on no path of the lattice"))
                    .with_hint("give consecutive words of one path"),
            ),
        }
    }
}
