//! The one scanner, which every notation is read with. It knows positions, spaces, comments,
//! quotes and depth. What a word is, and what a backslash means, each notation says for itself.
//!
//! **Invariant.** Positions count bytes from the start of the whole source, even when only a part
//! of it is scanned, so every error is placed in the source. To look ahead, copy the scanner.

use std::borrow::Cow;
use std::ops::Range;

use super::{Error, Limits, Result, pasted};

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    source: &'a str,
    /// The source, up to where scanning stops.
    pub text: &'a str,
    pub at: usize,
    /// The levels of nesting that are open. See [`descend`](Self::descend).
    pub depth: usize,
}

/// How a notation quotes text.
pub(crate) struct Quotes {
    /// Each opens a quotation and closes it. A mark comes before its prefixes.
    pub marks: &'static [&'static str],
    pub spans_lines: bool,
    /// Reads what follows a backslash, and adds what the two stand for.
    pub escape: fn(&mut Scanner<'_>, &mut String) -> Result<()>,
    /// The cause and the hint for a quotation that is never closed.
    pub unclosed: &'static str,
    pub hint: &'static str,
}

/// A word, without its quotation marks and escapes.
#[derive(Clone, Debug)]
pub(crate) struct Lexeme {
    pub text: String,
    pub is_quoted: bool,
    pub range: Range<usize>,
}

impl Lexeme {
    /// Whether it is `word`, written bare.
    pub(crate) fn is(&self, word: &str) -> bool {
        !self.is_quoted && self.text == word
    }
}

impl Quotes {
    /// The most common convention: `\"` and `\\` are escapes, and any other backslash is itself.
    pub(crate) const fn double(hint: &'static str) -> Self {
        Self {
            marks: &["\""],
            spans_lines: false,
            escape: |scan, text| {
                text.push(scan.eat_char(|c| c == '"' || c == '\\').unwrap_or('\\'));
                Ok(())
            },
            unclosed: "this quotation mark is never closed",
            hint,
        }
    }
}

impl<'a> Scanner<'a> {
    #[inline]
    pub(crate) fn new(source: &'a str) -> Self {
        Self::within(source, 0..source.len())
    }

    #[inline]
    pub(crate) fn within(source: &'a str, range: Range<usize>) -> Self {
        Self {
            source,
            text: &source[..range.end],
            at: range.start,
            depth: 0,
        }
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub(crate) fn sees(&self, sign: &str) -> bool {
        self.text.as_bytes()[self.at..].starts_with(sign.as_bytes())
    }

    /// Takes `sign` if it stands right here. The arrow `->` may be written `→`, as books print it.
    #[inline]
    pub(crate) fn eat(&mut self, sign: &str) -> bool {
        let written = if sign == "->" && self.sees("→") {
            "→"
        } else {
            sign
        };
        let is_here = self.sees(written);
        if is_here {
            self.at += written.len();
        }
        is_here
    }

    #[inline]
    pub(crate) fn eat_char(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest().chars().next().filter(|&c| is_wanted(c))?;
        self.at += c.len_utf8();
        Some(c)
    }

    #[inline]
    pub(crate) fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let start = self.at;
        self.skip_while(belongs);
        &self.text[start..self.at]
    }

    /// Gives the byte at which it stops. ASCII is not decoded, since most text is nothing else.
    #[inline]
    fn skip_while(&mut self, belongs: impl Fn(char) -> bool) -> Option<u8> {
        let mut at = self.at;
        let stop = loop {
            match self.text.as_bytes().get(at) {
                Some(&byte @ ..0x80) if belongs(char::from(byte)) => at += 1,
                Some(0x80..) => match self.text[at..].chars().next() {
                    Some(c) if belongs(c) => at += c.len_utf8(),
                    _ => break Some(self.text.as_bytes()[at]),
                },
                stop => break stop.copied(),
            }
        };
        self.at = at;
        stop
    }

    /// Takes the rest of the line, but not its end.
    pub(crate) fn take_line(&mut self) -> &'a str {
        let rest = self.rest();
        let length = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips white space, and gives the next byte.
    #[inline]
    pub(crate) fn skip_spaces(&mut self) -> Option<u8> {
        self.skip_while(char::is_whitespace)
    }

    /// Skips spaces and `#` comments, and gives the next byte.
    #[inline]
    pub(crate) fn skip_blanks(&mut self, is_space: impl Fn(char) -> bool) -> Option<u8> {
        loop {
            match self.skip_while(&is_space) {
                Some(b'#') => _ = self.take_line(),
                next => return next,
            }
        }
    }

    /// Takes a quotation, if one starts here.
    #[inline]
    pub(crate) fn quoted(&mut self, quotes: &Quotes) -> Result<Option<Cow<'a, str>>> {
        match quotes.marks.iter().find(|mark| self.sees(mark)) {
            Some(mark) => self.quotation(mark, quotes).map(Some),
            None => Ok(None),
        }
    }

    fn quotation(&mut self, mark: &str, quotes: &Quotes) -> Result<Cow<'a, str>> {
        let opening = *self;
        let closer = mark.chars().next();
        let mut text = Cow::Borrowed("");
        self.at += mark.len();
        loop {
            text += self.take_while(|c| Some(c) != closer && c != '\\' && c != '\n');
            if self.eat(mark) {
                return Ok(text);
            }
            match self.eat_char(|c| c != '\n' || quotes.spans_lines) {
                Some('\\') => (quotes.escape)(self, text.to_mut())?,
                Some(c) => text.to_mut().push(c),
                None => return Err(opening.refuse(opening.rest(), quotes.unclosed, quotes.hint)),
            }
        }
    }

    /// Takes a quotation, or else one or more characters that belong in a bare word.
    pub(crate) fn lexeme(
        &mut self,
        quotes: &Quotes,
        belongs: impl Fn(char) -> bool,
    ) -> Result<Option<Lexeme>> {
        let start = self.at;
        let quoted = self.quoted(quotes)?;
        let lexeme = Lexeme {
            is_quoted: quoted.is_some(),
            text: quoted.map_or_else(|| self.take_while(belongs).into(), Cow::into_owned),
            range: start..self.at,
        };
        Ok((self.at > start).then_some(lexeme))
    }

    /// Goes deeper, within the limit on nesting. The caller restores the depth.
    #[inline]
    pub(crate) fn descend(&mut self, levels: usize, limits: &Limits) -> Result<()> {
        self.depth = self.depth.saturating_add(levels);
        let checked = limits.check_nesting(self.depth);
        checked.map_err(|error| self.blame(self.at..self.at + 1, error))
    }

    /// What stands between here and the next white space.
    pub(crate) fn up_to_space(mut self) -> &'a str {
        self.take_while(|c| !c.is_whitespace())
    }

    /// The word that stands here, or else the one character.
    pub(crate) fn word_or_char(mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let start = self.at;
        if self.take_while(belongs).is_empty() {
            self.eat_char(|_| true);
        }
        &self.text[start..self.at]
    }

    /// Places any error.
    #[cold]
    pub(crate) fn blame(&self, range: Range<usize>, error: Error) -> Error {
        error.at(self.source, range)
    }

    /// A syntax error. A curly quotation mark in the words at fault is named as its cause.
    #[cold]
    pub(crate) fn error(&self, range: Range<usize>, cause: &str, hint: &str) -> Error {
        let after = self.source.get(range.end..).unwrap_or_default();
        let word_end = range.end + after.find(char::is_whitespace).unwrap_or(after.len());
        let error = match self.source.get(range.start..word_end) {
            Some(words) if pasted::has_curly_quote(words) => pasted::curly_error(cause),
            _ => Error::syntax(cause).with_hint(hint),
        };
        self.blame(range, error)
    }

    /// A syntax error about `found`, which stands right here.
    #[cold]
    pub(crate) fn refuse(&self, found: &str, cause: &str, hint: &str) -> Error {
        self.error(self.at..self.at + found.len(), cause, hint)
    }

    /// The error for a character that can start nothing.
    #[cold]
    pub(crate) fn unexpected(&self, hint: &str) -> Error {
        let next = self.rest().chars().next().unwrap_or(' ');

        self.refuse(self.up_to_space(), &format!("unexpected `{next}`"), hint)
    }
}
