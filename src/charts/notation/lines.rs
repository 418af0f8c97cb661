//! The line rules that all of NLTK's grammar notations share: comments, continuation and `%start`.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::{Error, Result};

/// A rule, or the argument of `%start`, with its continuation lines joined on. It is trimmed and never empty.
pub(crate) struct Line<'a> {
    pub text: Cow<'a, str>,
    /// Whether `text` follows `%start`. The last such line wins.
    pub is_start: bool,
    source: &'a str,
    /// Where `text` begins in the source.
    begins: usize,
    /// Where each continuation begins, in `text` and in the source.
    joins: Vec<(usize, usize)>,
}

impl Line<'_> {
    /// Where byte `at` of the text stands in the source.
    #[inline]
    pub(crate) fn offset(&self, at: usize) -> usize {
        let join = self.joins[..self.joins.partition_point(|join| join.0 <= at)].last();
        join.map_or(self.begins + at, |(in_text, in_source)| {
            in_source + at - in_text
        })
    }

    /// Points `error` at the bytes `range` of the text, as they stand in the source.
    pub(crate) fn blame(&self, error: Error, range: Range<usize>) -> Error {
        let start = self.offset(range.start);
        error.at(self.source, start..start + range.len())
    }

    /// Drops the first bytes of the text, and the white space after them.
    fn skip(&mut self, bytes: usize) {
        let bytes = self.text.len() - self.text[bytes..].trim_start().len();
        self.begins = self.offset(bytes);
        self.joins.retain(|join| join.0 > bytes);
        self.joins.iter_mut().for_each(|join| join.0 -= bytes);
        self.text.to_mut().drain(..bytes);
    }

    fn checked(mut self) -> Result<Self> {
        if self.text.starts_with('|') {
            let error = Error::syntax("a line cannot begin with `|`")
                .with_hint("end the line before it with `\\`");
            return Err(self.blame(error, 0..1));
        }
        if !self.text.starts_with('%') {
            return Ok(self);
        }
        self.skip(1);
        let length = self
            .text
            .find(char::is_whitespace)
            .unwrap_or(self.text.len());
        let cause = match &self.text[..length] {
            "start" if length < self.text.len() => {
                self.skip(length);
                return Ok(Self {
                    is_start: true,
                    ..self
                });
            }
            "start" => "`%start` needs a symbol".to_owned(),
            other => format!("there is no directive `%{other}`"),
        };
        Err(self.blame(
            Error::syntax(cause).with_hint("write `%start S`, or begin a comment with `#`"),
            0..length,
        ))
    }
}

/// The lines of `source` that say something.
pub(crate) fn lines(source: &str) -> impl Iterator<Item = Result<Line<'_>>> {
    let mut begins = 0;
    let mut trimmed = memchr::memchr_iter(b'\n', source.as_bytes())
        .chain([source.len()])
        .map(move |end| {
            let text = source[std::mem::replace(&mut begins, end + 1)..end].trim_start();
            (end - text.len(), text.trim_end())
        });
    std::iter::from_fn(move || {
        let (begins, text) =
            trimmed.find(|(_, text)| !matches!(text.as_bytes(), [] | [b'#', ..] | b"\\"))?;
        let mut line = Line {
            text: text.into(),
            is_start: false,
            source,
            begins,
            joins: Vec::new(),
        };
        let mut last = text;
        while last.ends_with('\\') {
            let joined = line.text.to_mut();
            joined.truncate(joined[..joined.len() - 1].trim_end().len());
            let Some((begins, next)) = trimmed.next().filter(|(_, next)| !next.is_empty()) else {
                break;
            };
            joined.push(' ');
            line.joins.push((joined.len(), begins));
            joined.push_str(next);
            last = next;
        }
        Some(line.checked())
    })
}

/// The error for a grammar without a single rule.
pub(crate) fn no_rules() -> Error {
    Error::invalid("the grammar has no rules")
        .with_hint("write one on each line, as in `S -> NP VP`")
}
