//! The rules of a `.cfg` or `.pcfg` file.
//!
//! ```text
//! rule        = label "->" alternative { "|" alternative }
//! alternative = { label | 'word' | "word" | [probability] }
//! ```

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use super::lines::{Line, lines, no_rules};
use crate::base::{Error, Result};
use crate::charts::parser::context_free::{Backbone, Draft, Symbol};

/// The ASCII characters that may follow the first of a label.
const IN_LABEL: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/' | b'^' | b'<' | b'>' | b'-');
        byte += 1;
    }
    table
};

pub(super) fn read(source: &str, is_probabilistic: bool) -> Result<Backbone> {
    let (mut draft, mut start) = (Draft::default(), None);
    for line in lines(source) {
        let line = line?;
        let mut reader = Reader {
            text: &line.text,
            line: &line,
            at: 0,
        };
        if !line.is_start {
            reader.rule(&mut draft, is_probabilistic)?;
            continue;
        }
        // Only the last one names a symbol of the grammar.
        start = Some((reader.label()?.to_owned(), line.offset(0)));
        if reader.peek().is_some() {
            return Err(reader.error(
                "`%start` takes one symbol",
                "put anything else on a line of its own",
                reader.rest(),
            ));
        }
    }
    let start = start.map(|(label, at)| draft.label(&label, at));
    draft.finish(start, source).ok_or_else(no_rules)
}

struct Reader<'a> {
    line: &'a Line<'a>,
    text: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rule(&mut self, draft: &mut Draft, is_probabilistic: bool) -> Result<()> {
        let (name, place) = (self.label()?, self.line.offset(0));
        let mother = draft.label(name, place);
        if self.peek().is_none() || !self.text[self.at..].starts_with("->") {
            return Err(self.no_arrow(name));
        }
        self.at += 2;
        let unstated = if is_probabilistic { 0.0 } else { 1.0 };
        let mut weight = unstated;
        while let Some(next) = self.peek() {
            match next {
                b'|' => {
                    draft.rule(mother, std::mem::replace(&mut weight, unstated), place);
                    self.at += 1;
                }
                b'\'' | b'"' => {
                    let word = draft.word(self.word(next)?);
                    draft.daughter(word);
                }
                b'[' => weight = self.probability(is_probabilistic)?,
                _ => {
                    let place = self.line.offset(self.at);
                    let label = draft.label(self.label()?, place);
                    draft.daughter(Symbol::Label(label));
                }
            }
        }
        draft.rule(mother, weight, place);
        Ok(())
    }

    /// Skips white space, and looks at the next byte.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn label(&mut self) -> Result<&'a str> {
        let rest = &self.text[self.at..];
        let mut length = rest
            .bytes()
            .position(|byte| !IN_LABEL[usize::from(byte)])
            .unwrap_or(rest.len());
        if rest
            .as_bytes()
            .get(length)
            .is_some_and(|byte| !byte.is_ascii())
        {
            let belongs = |c: char| {
                if c.is_ascii() {
                    IN_LABEL[c as usize]
                } else {
                    c.is_alphanumeric() || is_combining_mark(c)
                }
            };
            length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        }
        if length == 0 || matches!(rest.as_bytes()[0], b'^' | b'<' | b'>' | b'-') {
            return Err(self.no_label());
        }
        self.at += length;
        Ok(&rest[..length])
    }

    fn word(&mut self, quote: u8) -> Result<&'a str> {
        let rest = &self.text[self.at + 1..];
        let Some(length) = rest.bytes().position(|byte| byte == quote) else {
            let hint = r#"there are no escapes, so put a word with an apostrophe in double quotes: "it's""#;
            return Err(self.error("this quotation mark is never closed", hint, self.rest()));
        };
        self.at += length + 2;
        Ok(&rest[..length])
    }

    fn probability(&mut self, is_allowed: bool) -> Result<f64> {
        let place = self.text[self.at..]
            .find(']')
            .map_or(self.rest(), |close| self.at..self.at + close + 1);
        let inside = self.text[place.clone()]
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        let number = inside.filter(|inside| {
            inside
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.')
        });
        self.at = place.end;
        let (cause, hint) = match (
            number.and_then(|number| number.parse::<f64>().ok()),
            is_allowed,
        ) {
            (Some(probability), true) if probability <= 1.0 => return Ok(probability),
            (Some(_), true) => (
                "a probability cannot be above 1",
                "scale each left side's alternatives to sum to 1",
            ),
            (Some(_), false) => ("a .cfg grammar has no probabilities", "name the file .pcfg"),
            (None, true) => (
                "expected a probability",
                "write digits and a dot, as in [0.25]: no exponent, no spaces",
            ),
            (None, false) => ("a .cfg grammar has no features", "name the file .fcfg"),
        };
        Err(self.error(cause, hint, place))
    }

    #[cold]
    fn no_arrow(&self, label: &str) -> Error {
        let hint = match self.text[self.at..].chars().next() {
            _ if label.contains("->") => {
                return self.error(
                    "expected `->`",
                    "put a space before the arrow: a label may hold `-` and `>`",
                    0..label.len(),
                );
            }
            Some('[') => "a grammar with features needs the extension .fcfg",
            Some(next) if self.at == label.len() && !"→=:".contains(next) => {
                return self.no_label();
            }
            _ => {
                "a rule is one label, an arrow and its daughters, as in `S -> NP VP`; end a line with `\\` to continue it"
            }
        };
        self.error("expected `->`", hint, self.token())
    }

    #[cold]
    fn no_label(&self) -> Error {
        let next = self.text[self.at..].chars().next().unwrap_or(' ');
        let hint = match next {
            '#' => "a comment takes a whole line, and cannot stand within a continued rule",
            '\'' | '"' => "only the right side of a rule may have words",
            '‘' | '’' | '“' | '”' => "put a word in straight quotation marks",
            _ if self.text[self.at..].starts_with("->") => {
                "a rule has one label before its arrow, and a line to itself"
            }
            _ => {
                "a label is letters, digits, `_` and `/`, with `^ < > -` after the first; put a word in quotes"
            }
        };
        self.error(format!("unexpected `{next}`"), hint, self.token())
    }

    fn rest(&self) -> Range<usize> {
        self.at..self.text.len()
    }

    /// From here to the next white space.
    fn token(&self) -> Range<usize> {
        self.text[self.at..]
            .find(char::is_whitespace)
            .map_or(self.rest(), |length| self.at..self.at + length)
    }

    fn error(&self, cause: impl Into<String>, hint: &str, place: Range<usize>) -> Error {
        self.line.blame(Error::syntax(cause).with_hint(hint), place)
    }
}
