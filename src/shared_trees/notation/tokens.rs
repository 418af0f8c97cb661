//! Reading the tokens of one statement.
//!
//! **Invariant.** The cursor rests just after a token, so a reader can tell whether the next one
//! touches it.

use std::ops::Range;

use crate::base::scan::{Lexeme, Quotes, Scanner};
use crate::base::{Error, Place, Result};

const QUOTES: Quotes = Quotes::double(r#"the word " is written "\"""#);
/// A statement is quoted in reasons up to this many characters.
const QUOTED: usize = 160;

pub(super) struct Cursor<'a> {
    /// Stops where the statement ends.
    pub scan: Scanner<'a>,
    start: usize,
    line: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Identifier<'a> {
    pub text: &'a str,
    start: usize,
}

impl Identifier<'_> {
    pub(super) fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// The name that `text` starts with. A hyphen belongs to it, but an arrow does not.
fn leading_name(text: &str) -> &str {
    let ends = |&(at, c): &(usize, char)| match c {
        '+' | '-' | '\'' => at == 0 || text[at..].starts_with("->"),
        _ => !c.is_alphanumeric() && c != '_',
    };
    text.char_indices()
        .find(ends)
        .map_or(text, |(end, _)| &text[..end])
}

impl<'a> Cursor<'a> {
    /// A cursor for each statement. The first one sets the left margin.
    pub(super) fn statements(source: &'a str) -> Vec<Self> {
        let mut statements = Vec::<Self>::new();
        let (mut margin, mut end) = (None, 0);
        for (line, text) in (1..).zip(source.split_inclusive('\n')) {
            let start = end;
            end += text.len();
            let content = text.trim_start();
            if content.is_empty() || content.starts_with('#') {
                continue;
            }
            let indent = text.len() - content.len();
            let margin = *margin.get_or_insert(indent);
            match statements.last_mut() {
                Some(last) if indent > margin => last.scan.text = &source[..end],
                _ => {
                    let scan = Scanner::within(source, start..end);
                    statements.push(Self { scan, start, line });
                }
            }
        }
        statements
    }

    /// A scanner at the next token.
    pub(super) fn ahead(&self) -> Scanner<'a> {
        let mut ahead = self.scan;
        ahead.skip_blanks(char::is_whitespace);
        ahead
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.ahead().peek().is_none()
    }

    /// Whether the next token is the first on its line.
    pub(super) fn starts_line(&self) -> bool {
        self.scan.text[self.scan.at..self.ahead().at].contains('\n')
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        let mut ahead = self.ahead();
        let is_next = ahead.eat(sign);
        if is_next {
            self.scan = ahead;
        }
        is_next
    }

    pub(super) fn expect(&mut self, sign: &str, hint: &str) -> Result<()> {
        if self.eat(sign) {
            return Ok(());
        }
        Err(self.expected(&format!("`{sign}`")).with_hint(hint))
    }

    pub(super) fn optional_name(&mut self) -> Option<Identifier<'a>> {
        let ahead = self.ahead();
        let text = leading_name(ahead.rest());
        if text.is_empty() {
            return None;
        }
        self.scan.at = ahead.at + text.len();
        Some(Identifier {
            text,
            start: ahead.at,
        })
    }

    pub(super) fn name(&mut self, what: &str) -> Result<Identifier<'a>> {
        self.optional_name().ok_or_else(|| self.expected(what))
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        leading_name(self.ahead().rest()) == keyword && self.eat(keyword)
    }

    /// Takes a keyword together with a `(` that touches it.
    pub(super) fn opening(&mut self, keyword: &str) -> bool {
        let mut ahead = self.ahead();
        let is_next = ahead.eat(keyword) && ahead.eat("(");
        if is_next {
            self.scan = ahead;
        }
        is_next
    }

    /// Takes whichever of some keywords is next, and gives its meaning.
    pub(super) fn one_of<T: Copy>(&mut self, keywords: &[(&str, T)]) -> Option<T> {
        let name = leading_name(self.ahead().rest());
        let &(_, meaning) = keywords.iter().find(|(keyword, _)| *keyword == name)?;
        self.eat(name);
        Some(meaning)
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
    pub(super) fn text(&mut self, what: &str, ends: &str) -> Result<Lexeme> {
        let mut ahead = self.ahead();
        let opening = ahead.at..ahead.at + 1;
        let lexeme = ahead
            .lexeme(&QUOTES, |c| {
                !c.is_whitespace() && c != '#' && !ends.contains(c)
            })
            .map_err(|unclosed| ahead.blame(opening, unclosed))?
            .ok_or_else(|| self.expected(what))?;
        self.scan = ahead;
        Ok(lexeme)
    }

    /// A number that `is_allowed`, which `what` describes.
    pub(super) fn number<T: std::str::FromStr>(
        &mut self,
        what: &str,
        is_allowed: impl Fn(&T) -> bool,
    ) -> Result<T> {
        let start = self.ahead();
        let text = self
            .ahead()
            .take_while(|c| c.is_alphanumeric() || "+-.".contains(c));
        if text.is_empty() {
            return Err(self.expected(what));
        }
        self.eat(text);
        text.parse().ok().filter(is_allowed).ok_or_else(|| {
            let cause = format!("`{text}` will not do here");
            start.refuse(text, &cause, &format!("write {what}"))
        })
    }

    /// A weight, as its logarithm.
    pub(super) fn log_weight(&mut self) -> Result<f64> {
        let is_allowed = |weight: &f64| (1e-30..=1e30).contains(weight);
        self.number("a weight between 1e-30 and 1e30", is_allowed)
            .map(f64::ln)
    }

    pub(super) fn optional_log_weight(&mut self) -> Result<f64> {
        if self.keyword("weight") {
            return self.log_weight();
        }
        Ok(0.0)
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let ahead = self.ahead();
        let found = match leading_name(ahead.rest()) {
            "" => ahead.word_or_char(|_| false),
            name => name,
        };
        if found.is_empty() {
            let cause = format!("expected {what}, but the statement ends");
            let hint = "a statement goes on only over indented lines";
            return self.scan.refuse("", &cause, hint);
        }
        let hint = if self.starts_line() {
            "an indented line goes on from the one before"
        } else {
            "see docs/shared-trees.md"
        };
        ahead.refuse(found, &format!("expected {what}, and not `{found}`"), hint)
    }

    pub(super) fn blame(&self, range: Range<usize>, error: Error, hint: &str) -> Error {
        self.scan.blame(range, error.with_hint(hint))
    }

    /// The statement's first line.
    pub(super) fn place(&self) -> Place {
        let statement = &self.scan.text[self.start..];
        Place::within(statement, 0..self.scan.at - self.start).starting_on_line(self.line)
    }

    /// The statement so far on one line, after its line's number.
    pub(super) fn citation(&self) -> String {
        let lines = self.scan.text[self.start..self.scan.at].lines();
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
