//! The words of a sentence: finding them, and naming them to a person.

use std::ops::Range;

use crate::base::{Error, Result, pasted, text};

/// The words that a parse covers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub words: Vec<String>,
}

impl Sentence {
    pub(crate) fn new(words: &[impl AsRef<str>]) -> Self {
        Self {
            words: words.iter().map(|word| word.as_ref().to_owned()).collect(),
        }
    }

    pub(super) fn past_the_end(&self, cause: String) -> Error {
        Error::unknown(cause).with_hint(format!(
            "words count from 0, and this sentence is [0..{}]",
            self.words.len()
        ))
    }

    /// Where `words` occur, which must be exactly once.
    pub(super) fn locate(&self, words: &[&str]) -> Result<Range<usize>> {
        let occurs = |start: &usize| {
            self.words[*start..]
                .get(..words.len())
                .is_some_and(|here| here == words)
        };
        let mut spans = (0..=self.words.len())
            .filter(occurs)
            .map(|start| start..start + words.len());
        let phrase = words.join(" ");
        match (spans.next(), spans.next()) {
            (Some(span), None) => Ok(span),
            (Some(first), Some(second)) => Err(Error::invalid(format!(
                "\"{phrase}\" occurs more than once"
            ))
            .with_hint(format!(
                "name the span by numbers, such as [{first:?}] or [{second:?}]"
            ))),
            _ => Err(
                Error::unknown(format!("\"{phrase}\" does not occur in the sentence"))
                    .with_hint(format!("its words are {}", self.quote(0..self.words.len()))),
            ),
        }
    }

    /// The words of a span in quotation marks, with the middle of a long one left out.
    pub(crate) fn quote(&self, span: Range<usize>) -> String {
        match &self.words[span] {
            words if words.len() > 12 => {
                format!(
                    "\"{} … {}\"",
                    words[..6].join(" "),
                    words[words.len() - 4..].join(" ")
                )
            }
            words => format!("\"{}\"", words.join(" ")),
        }
    }
}

/// Says that a grammar lacks `word`, and the likely cause: case, stuck punctuation or spelling.
pub(crate) fn unknown_word<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let bare = word.trim_matches(|c: char| !c.is_alphanumeric());
    let like = |word: &str| {
        let lower = word.to_lowercase();
        known
            .clone()
            .filter(|known| known.to_lowercase() == lower)
            .min()
    };
    let cause = match (like(word), like(bare)) {
        (Some(other), _) => format!("; it has `{other}`, in another letter case"),
        (None, Some(other)) => {
            format!("; it has `{other}`, so put a space between the word and its punctuation")
        }
        _ => match known.clone().find(|known| differ_in_quotes(word, known)) {
            Some(other) => {
                format!("; it has `{other}`, and curly quotation marks differ from straight ones")
            }
            None => text::closest(word, known)
                .map(|other| format!("; did you mean `{other}`?"))
                .or_else(|| {
                    pasted::has_curly_quote(word)
                        .then(|| "; curly quotation marks are part of a word".into())
                })
                .unwrap_or_default(),
        },
    };
    format!("the grammar lacks the word `{word}`{cause}")
}

/// Whether two words would be the same with straight quotation marks.
fn differ_in_quotes(word: &str, known: &str) -> bool {
    let straight = |c| match c {
        '‘' | '’' => '\'',
        '“' | '”' | '„' => '"',
        _ => c,
    };
    word.chars().map(straight).eq(known.chars().map(straight))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_word_gets_its_likely_cause() {
        let says = |word| unknown_word(word, ["man", "Paris"].into_iter());
        assert!(says("paris").contains("`Paris`, in another letter case"));
        assert!(says("man.").contains("punctuation"));
    }
}
