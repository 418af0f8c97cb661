//! The reader's cursor: spaces, comments, words, quotes and brackets.

use std::ops::Range;

use super::Text;
use crate::base::{Error, Limits, Place, Result};

/// Reads statements from decoded text. A line end is a space while a bracket is open.
pub(crate) struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    /// Where the current statement began.
    pub(super) start: usize,
    /// Where the innermost open bracket stands.
    bracket: Option<usize>,
    pub(super) depth: usize,
    pub(super) limits: &'a Limits,
}

/// Whether `c` may stand in an atom or a feature without quotes.
#[inline]
pub(crate) fn is_word_char(c: char) -> bool {
    match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '-' | '+' | '\'' | '/' | '$' => true,
        '\0'..='\x7f' | '“' | '”' | '‘' | '\u{feff}' | '\u{200b}' => false,
        _ => !c.is_whitespace() && !c.is_control(),
    }
}

/// A fresh name is made from a path, as in `w1.case~1`.
#[inline]
pub(crate) fn is_name_char(c: char) -> bool {
    is_word_char(c) || c == '.' || c == '~'
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str, limits: &'a Limits) -> Self {
        Self {
            text,
            at: 0,
            start: 0,
            bracket: None,
            depth: 0,
            limits,
        }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Skips spaces and comments, and gives the next byte.
    #[inline]
    pub(super) fn ahead(&mut self) -> Option<u8> {
        loop {
            match self.peek()? {
                b' ' | b'\t' | b'\x0c' => self.at += 1,
                b'\n' if self.bracket.is_some() => self.at += 1,
                b'#' => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                0x80.. if self.rest().starts_with(char::is_whitespace) => {
                    self.at += self.rest().chars().next()?.len_utf8();
                }
                byte => return Some(byte),
            }
        }
    }

    pub(super) fn skip_blank_lines(&mut self) {
        while self.ahead() == Some(b'\n') {
            self.at += 1;
        }
    }

    /// Takes `sign` if it comes next, and otherwise stays where it is.
    #[inline]
    pub(super) fn eat(&mut self, sign: &str) -> bool {
        let before = self.at;
        self.ahead();
        let is_next = self.text.as_bytes()[self.at..].starts_with(sign.as_bytes());
        self.at = if is_next {
            self.at + sign.len()
        } else {
            before
        };
        is_next
    }

    /// Takes a keyword, unless the word is a path (`if = yes`) or a label (`if[0..1]`).
    #[inline]
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        let before = self.at;
        let stands_alone =
            self.eat(word) && self.rest().chars().next().is_none_or(char::is_whitespace);
        let is_keyword = stands_alone && !self.eat("=") && !self.eat("!=");
        self.at = if is_keyword { self.at } else { before };
        is_keyword
    }

    #[inline]
    pub(super) fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !is_wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// A bare word or a quoted text, right here. `what` says what was wanted.
    #[inline]
    pub(super) fn word(&mut self, what: &str, hint: &str) -> Result<Text> {
        match self.peek() {
            Some(b'"') => self.quoted(),
            Some(b'\'') => Err(self.expected(what, "put text in double quotes")),
            _ => match self.take_while(is_word_char) {
                "" => Err(self.expected(what, hint)),
                word => Ok(word.into()),
            },
        }
    }

    fn quoted(&mut self) -> Result<Text> {
        let (start, mut text) = (self.at, String::new());
        let mut chars = self
            .rest()
            .char_indices()
            .skip(1)
            .take_while(|(_, c)| *c != '\n');
        while let Some((at, c)) = chars.next() {
            text.push(match c {
                '"' => {
                    self.at += at + 1;
                    return Ok(text.into());
                }
                '\\' => match chars.next().map(|(_, escaped)| escaped) {
                    Some(same @ ('"' | '\\')) => same,
                    Some('n') => '\n',
                    Some('t') => '\t',
                    _ => {
                        let hint = r#"the escapes are `\"`, `\\`, `\n` and `\t`"#;
                        return Err(self.error(
                            start + at..start + at + 2,
                            "this is not an escape",
                            hint,
                        ));
                    }
                },
                _ => c,
            });
        }
        Err(self.error(
            start..self.text.len(),
            "this quotation is not closed",
            "end it with `\"` on the same line",
        ))
    }

    /// Reads what lies between the bracket that is next and `close`.
    #[inline]
    pub(super) fn bracketed<T>(
        &mut self,
        close: &str,
        separator: &str,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (outer, depth) = (self.bracket.replace(self.at), self.depth);
        self.descend(1)?;
        self.at += 1;
        let read = crate::base::deep(|| inside(self))?;
        if !self.eat(close) {
            let hint = format!(
                "put `{separator}` between the parts, and close the bracket with `{close}`"
            );
            return Err(self.expected(&format!("`{separator}` or `{close}`"), &hint));
        }
        (self.bracket, self.depth) = (outer, depth);
        Ok(read)
    }

    /// Each bracket, step of a path and item of a list is one level.
    #[inline]
    pub(super) fn descend(&mut self, levels: usize) -> Result<()> {
        self.depth = self.depth.saturating_add(levels);
        self.limits
            .check_nesting(self.depth)
            .map_err(|error| error.at(self.text, self.at..self.at + 1))
    }

    #[cold]
    pub(super) fn error(&self, range: Range<usize>, cause: &str, hint: &str) -> Error {
        Error::syntax(cause).at(self.text, range).with_hint(hint)
    }

    /// Complains of whatever comes next, or of a bracket that has swallowed the rest of the text.
    #[cold]
    pub(super) fn expected(&mut self, what: &str, hint: &str) -> Error {
        let before = self.at;
        self.ahead();
        let at = self.at;
        let found = match (
            self.take_while(is_word_char),
            self.rest().chars().next(),
            self.bracket,
        ) {
            ("", None, Some(open)) => {
                return self.error(open..open + 1, "this bracket is never closed", hint);
            }
            ("", None | Some('\n'), _) => {
                return self.error(before..before, &format!("expected {what}"), hint);
            }
            ("", Some(c), _) => &self.text[at..at + c.len_utf8()],
            (word, ..) => word,
        };
        let hint = match self
            .bracket
            .filter(|&open| self.text[open..at].contains('\n'))
        {
            Some(open) => {
                let (bracket, line) = (
                    &self.text[open..=open],
                    Place::within(self.text, open..open).line(),
                );
                format!("{hint}; the `{bracket}` on line {line} is still open")
            }
            None => hint.to_owned(),
        };
        self.error(
            at..at + found.len(),
            &format!("expected {what}, but found `{found}`"),
            &hint,
        )
    }
}
