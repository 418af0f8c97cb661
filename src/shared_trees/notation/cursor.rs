//! Reading the tokens of one statement.
//!
//! **Invariant.** The cursor rests just after a token, so a reader can tell whether the next one touches it.

use std::ops::Range;

use crate::base::{Error, Place, Result};

/// A statement is quoted in reasons up to this many characters.
const QUOTED: usize = 160;

pub(super) struct Cursor<'a> {
    source: &'a str,
    statement: Range<usize>,
    line: usize,
    at: usize,
}

/// A piece of the source.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

/// A word or a value, without any quotation marks.
pub(super) struct Text<'a> {
    pub value: String,
    pub is_quoted: bool,
    pub token: Token<'a>,
}

impl Token<'_> {
    pub(super) fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

impl<'a> Cursor<'a> {
    /// A cursor for each statement. The first one sets the left margin.
    pub(super) fn statements(source: &'a str) -> Vec<Self> {
        let (mut statements, mut margin, mut start) = (Vec::<Self>::new(), None, 0);
        for (line, text) in (1..).zip(source.split_inclusive('\n')) {
            let (content, end) = (text.trim_start(), start + text.len());
            let indent = text.len() - content.len();
            if !content.is_empty() && !content.starts_with('#') {
                match statements
                    .last_mut()
                    .filter(|_| indent > *margin.get_or_insert(indent))
                {
                    Some(last) => last.statement.end = end,
                    None => statements.push(Self {
                        source,
                        statement: start..end,
                        line,
                        at: start,
                    }),
                }
                margin.get_or_insert(indent);
            }
            start = end;
        }
        statements
    }

    /// What touches the last token.
    pub(super) fn touching(&self) -> &'a str {
        &self.source[self.at..self.statement.end]
    }

    /// What is left, from the next token.
    pub(super) fn rest(&self) -> &'a str {
        let mut rest = self.touching().trim_start();
        while rest.starts_with('#') {
            rest = rest
                .split_once('\n')
                .map_or(&rest[rest.len()..], |(_, after)| after.trim_start());
        }
        rest
    }

    /// Whether the next token is the first on its line.
    pub(super) fn starts_line(&self) -> bool {
        self.source[self.at..self.statement.end - self.rest().len()].contains('\n')
    }

    fn take(&mut self, length: usize) -> Token<'a> {
        let rest = self.rest();
        let start = self.statement.end - rest.len();
        self.at = start + length;
        Token {
            text: &rest[..length],
            start,
        }
    }

    /// Takes the next run of characters that `belong`, if there is one.
    pub(super) fn run(&mut self, belongs: impl Fn(char) -> bool) -> Option<Token<'a>> {
        let rest = self.rest();
        Some(rest.find(|c| !belongs(c)).unwrap_or(rest.len()))
            .filter(|&length| length > 0)
            .map(|length| self.take(length))
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.rest()
            .starts_with(sign)
            .then(|| self.take(sign.len()))
            .is_some()
    }

    pub(super) fn expect(&mut self, sign: &str, hint: &str) -> Result<()> {
        if self.eat(sign) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{sign}`")).with_hint(hint))
        }
    }

    /// The length of the name that `text` starts with. A hyphen belongs to it, but an arrow does not.
    pub(super) fn name_length(text: &str) -> usize {
        let belongs = |&(at, c): &(usize, char)| {
            c.is_alphanumeric()
                || c == '_'
                || (at > 0 && "+-'".contains(c) && !text[at..].starts_with("->"))
        };
        text.char_indices()
            .find(|own| !belongs(own))
            .map_or(text.len(), |(at, _)| at)
    }

    pub(super) fn optional_name(&mut self) -> Option<Token<'a>> {
        Some(Self::name_length(self.rest()))
            .filter(|&length| length > 0)
            .map(|length| self.take(length))
    }

    pub(super) fn name(&mut self, what: &str) -> Result<Token<'a>> {
        self.optional_name().ok_or_else(|| self.expected(what))
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        let rest = self.rest();
        rest[..Self::name_length(rest)] == *keyword && self.eat(keyword)
    }

    /// One or more of something, with `separator` between them.
    pub(super) fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Text in quotation marks, or else up to a space or one of `ends`.
    pub(super) fn text(&mut self, what: &str, ends: &str) -> Result<Text<'a>> {
        let rest = self.rest();
        if !rest.starts_with('"') {
            let token = self
                .run(|c| !c.is_whitespace() && c != '#' && !ends.contains(c))
                .ok_or_else(|| self.expected(what))?;
            return Ok(Text {
                value: token.text.into(),
                is_quoted: false,
                token,
            });
        }
        let (mut value, mut chars) = (String::new(), rest.char_indices().skip(1).peekable());
        while let Some((at, c)) = chars.next_if(|&(_, c)| c != '\n') {
            match c {
                '"' => {
                    return Ok(Text {
                        value,
                        is_quoted: true,
                        token: self.take(at + 1),
                    });
                }
                '\\' => value.push(
                    chars
                        .next_if(|&(_, next)| next == '"' || next == '\\')
                        .map_or(c, |next| next.1),
                ),
                _ => value.push(c),
            }
        }
        let quote = self.take(1);
        Err(self.blame(
            quote,
            Error::syntax("this quotation mark is never closed")
                .with_hint(r#"the word " is written "\"""#),
        ))
    }

    /// A number that `is_allowed`, which `what` describes.
    pub(super) fn number<T: std::str::FromStr>(
        &mut self,
        what: &str,
        is_allowed: impl Fn(&T) -> bool,
    ) -> Result<T> {
        let token = self
            .run(|c| c.is_alphanumeric() || "+-.".contains(c))
            .ok_or_else(|| self.expected(what))?;
        let error = || {
            Error::syntax(format!("`{}` will not do here", token.text))
                .with_hint(format!("write {what}"))
        };
        token
            .text
            .parse()
            .ok()
            .filter(is_allowed)
            .ok_or_else(|| self.blame(token, error()))
    }

    /// A weight, as its logarithm.
    pub(super) fn log_weight(&mut self) -> Result<f64> {
        self.number("a weight between 1e-30 and 1e30", |weight: &f64| {
            (1e-30..=1e30).contains(weight)
        })
        .map(f64::ln)
    }

    pub(super) fn optional_log_weight(&mut self) -> Result<f64> {
        if self.keyword("weight") {
            self.log_weight()
        } else {
            Ok(0.0)
        }
    }

    pub(super) fn finish(&self) -> Result<()> {
        if self.rest().is_empty() {
            Ok(())
        } else {
            Err(self.expected("the end of the statement"))
        }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            let error = Error::syntax(format!("expected {what}, but the statement ends"));
            return error
                .at(self.source, self.at..self.at)
                .with_hint("a statement goes on only over indented lines");
        };
        let (start, length) = (
            self.statement.end - rest.len(),
            Self::name_length(rest).max(first.len_utf8()),
        );
        let hint = if self.starts_line() {
            "an indented line goes on from the one before"
        } else {
            "see docs/shared-trees.md"
        };
        let error = Error::syntax(format!("expected {what}, and not `{}`", &rest[..length]));
        error.at(self.source, start..start + length).with_hint(hint)
    }

    pub(super) fn blame(&self, token: Token<'_>, error: Error) -> Error {
        error.at(self.source, token.range())
    }

    /// The statement's first line.
    pub(super) fn place(&self) -> Place {
        let statement = &self.source[self.statement.clone()];
        Place::within(statement, 0..self.at - self.statement.start).starting_on_line(self.line)
    }

    /// The statement so far on one line, after its line's number.
    pub(super) fn citation(&self) -> String {
        let lines = self.source[self.statement.start..self.at].lines();
        let words = lines.flat_map(|line| {
            line.split_whitespace()
                .take_while(|word| !word.starts_with('#'))
        });
        let mut text = words.collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = text.char_indices().nth(QUOTED) {
            text.replace_range(cut.., "…");
        }
        format!("line {}: {text}", self.line)
    }
}
