//! Lattices as text, and parsing them.
//!
//! ```text
//! lattice = { word { "|" word } }
//! word    = ( BARE | "QUOTED" ) [ "[" START ".." END "]" ] [ "[" WEIGHT "]" ]
//! ```

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::base::{Error, Result, text};
use crate::charts::structure::forest::Lattice;

fn ends_bare_word(c: char) -> bool {
    c.is_whitespace() || matches!(c, '|' | '[' | ']' | '"')
}

impl FromStr for Lattice {
    type Err = Error;

    fn from_str(source: &str) -> Result<Self> {
        let source = &*text::normalise(source);
        let mut reader = Reader {
            source,
            rest: source.trim_start(),
        };
        let (mut words, mut places, mut span) = (Vec::new(), Vec::new(), 0..0_usize);
        while !reader.rest.is_empty() {
            match reader.rest.strip_prefix('|').filter(|_| !words.is_empty()) {
                Some(rest) => reader.rest = rest.trim_start(),
                None => span = span.end..span.end.saturating_add(1),
            }
            let (begins, word) = (reader.at(), reader.word()?);
            let weight;
            (span, weight) = reader.brackets(span)?;
            words.push((span.clone(), word, weight));
            places.push(begins..reader.at());
            if reader
                .rest
                .starts_with(|c: char| !c.is_whitespace() && c != '|')
            {
                return Err(reader.error("expected a space or `|`"));
            }
            reader.rest = reader.rest.trim_start();
        }
        Self::checked(words).map_err(|(index, error)| error.at(source, places[index].clone()))
    }
}

struct Reader<'a> {
    source: &'a str,
    rest: &'a str,
}

impl Reader<'_> {
    fn at(&self) -> usize {
        self.source.len() - self.rest.len()
    }

    fn error(&self, cause: &str) -> Error {
        let length = self
            .rest
            .find(char::is_whitespace)
            .unwrap_or(self.rest.len());
        Error::syntax(cause)
            .at(self.source, self.at()..self.at() + length)
            .with_hint(r#"write `flies|fries[0.2]` or `"New York"[2..4]`, and quote a word that holds `| [ ] "`"#)
    }

    fn word(&mut self) -> Result<String> {
        let Some(quoted) = self.rest.strip_prefix('"') else {
            let (word, rest) = self
                .rest
                .split_at(self.rest.find(ends_bare_word).unwrap_or(self.rest.len()));
            if word.is_empty() {
                return Err(self.error("expected a word"));
            }
            self.rest = rest;
            return Ok(word.to_owned());
        };
        let (mut word, mut chars) = (String::new(), quoted.chars());
        while let Some(c) = chars.next() {
            match c {
                '"' => {
                    self.rest = chars.as_str();
                    return Ok(word);
                }
                '\\' if chars.as_str().starts_with(['"', '\\']) => word.extend(chars.next()),
                _ => word.push(c),
            }
        }
        Err(self.error("this quotation mark is never closed"))
    }

    /// A word's span and weight, in either order.
    fn brackets(&mut self, unstated: Range<usize>) -> Result<(Range<usize>, f64)> {
        let (mut span, mut weight) = (None, None);
        while let Some(opened) = self.rest.strip_prefix('[') {
            let malformed = || self.error("expected one span or one weight");
            let (inside, rest) = opened.split_once(']').ok_or_else(malformed)?;
            match inside
                .split_once("..")
                .map(|(start, end)| (start.trim().parse(), end.trim().parse()))
            {
                Some((Ok(start), Ok(end))) if span.is_none() => span = Some(start..end),
                None if weight.is_none() => {
                    weight = Some(inside.trim().parse().map_err(|_| malformed())?)
                }
                _ => return Err(malformed()),
            }
            self.rest = rest;
        }
        Ok((span.unwrap_or(unstated), weight.unwrap_or(1.0)))
    }
}

/// The lattice as text that reads back the same.
impl fmt::Display for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = 0..0;
        for word in self.words() {
            let span = word.start..word.end;
            if !before.is_empty() {
                f.write_str(if span == before { "|" } else { " " })?;
            }
            if word.text.is_empty() || word.text.contains(ends_bare_word) {
                write!(
                    f,
                    "\"{}\"",
                    word.text.replace('\\', "\\\\").replace('"', "\\\"")
                )?;
            } else {
                f.write_str(&word.text)?;
            }
            if span != before && span != (before.end..before.end + 1) {
                write!(f, "[{span:?}]")?;
            }
            if word.weight != 1.0 {
                write!(f, "[{}]", word.weight)?;
            }
            before = span;
        }
        Ok(())
    }
}
