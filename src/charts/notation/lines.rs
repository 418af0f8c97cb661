//! The line rules that all of NLTK's grammar notations share: comments, continuation, `%start` and
//! quoted words.

use std::borrow::Cow;

use super::printed;
use crate::base::scan::{Quotes, Scanner};
use crate::base::{Error, Result};

pub(super) const WORD: Quotes = Quotes {
    marks: &["'", "\""],
    escape: |_, text| {
        text.push('\\');
        Ok(())
    },
    ..Quotes::double(
        r#"there are no escapes, so put a word with an apostrophe in double quotes: "it's""#,
    )
};

/// A rule, or the argument of `%start`, with its continuation lines joined on. It is trimmed and
/// never empty.
pub(super) struct Line<'a> {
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
    pub(super) fn offset(&self, at: usize) -> usize {
        let join = self.joins[..self.joins.partition_point(|join| join.0 <= at)].last();
        join.map_or(self.begins + at, |(in_text, in_source)| {
            in_source + at - in_text
        })
    }

    /// Moves an error's place from within the text to within the source.
    pub(super) fn blame(&self, error: Error) -> Error {
        let whole = 0..self.text.len();
        let range = error.place().map_or(whole, |place| place.range());
        let start = self.offset(range.start);
        error.at(self.source, start..start + range.len())
    }

    /// Refuses a line that cannot be a rule, and cuts `%start` off.
    fn checked(mut self) -> Result<Self> {
        let mut scan = Scanner::new(&self.text);
        if scan.sees("|") {
            let hint = "end the line before it with `\\`";
            return Err(self.blame(scan.refuse("|", "a line cannot begin with `|`", hint)));
        }
        if !scan.eat("%") {
            return Ok(self);
        }
        scan.skip_spaces();
        let directive = scan.up_to_space();
        if directive != "start" || directive == scan.rest() {
            let cause = match directive {
                "start" => "`%start` needs a symbol",
                other => &format!("there is no directive `%{other}`"),
            };
            let hint = "write `%start S`, or begin a comment with `#`";
            return Err(self.blame(scan.refuse(directive, cause, hint)));
        }
        scan.eat(directive);
        scan.skip_spaces();
        let cut = scan.at;
        self.begins = self.offset(cut);
        self.joins.retain(|join| join.0 > cut);
        for (in_text, _) in &mut self.joins {
            *in_text -= cut;
        }
        self.text.to_mut().drain(..cut);
        self.is_start = true;
        Ok(self)
    }
}

/// The lines of `source` that say something.
pub(super) fn lines(source: &str) -> impl Iterator<Item = Result<Line<'_>>> {
    let mut scan = Scanner::new(source);
    std::iter::from_fn(move || next_line(&mut scan).map(Line::checked))
}

/// The same for a grammar as NLTK prints it, where a label may begin with `#` or `%`.
pub(super) fn printed_lines(source: &str) -> impl Iterator<Item = Result<Line<'_>>> {
    let mut scan = Scanner::new(source);
    std::iter::from_fn(move || {
        loop {
            let first = scan.skip_spaces()?;
            let mut ahead = scan;
            let text = ahead.take_line();
            if matches!(first, b'#' | b'%') && printed::left_side(text).is_some() {
                return Some(Ok(joined_line(&mut scan)));
            }
            if first != b'#' && text.trim_end() != "\\" {
                return Some(joined_line(&mut scan).checked());
            }
            scan = ahead;
        }
    })
}

fn next_line<'a>(scan: &mut Scanner<'a>) -> Option<Line<'a>> {
    loop {
        scan.skip_blanks(char::is_whitespace)?;
        let mut ahead = *scan;
        if !scan.sees("\\") || ahead.take_line().trim_end() != "\\" {
            return Some(joined_line(scan));
        }
        *scan = ahead;
    }
}

#[inline]
fn joined_line<'a>(scan: &mut Scanner<'a>) -> Line<'a> {
    let begins = scan.at;
    let mut last = scan.take_line().trim_end();
    let mut line = Line {
        text: last.into(),
        is_start: false,
        source: scan.text,
        begins,
        joins: Vec::new(),
    };
    while last.ends_with('\\') {
        let joined = line.text.to_mut();
        joined.truncate(joined[..joined.len() - 1].trim_end().len());
        scan.eat("\n");
        scan.take_while(|c| c.is_whitespace() && c != '\n');
        let begins = scan.at;
        last = scan.take_line().trim_end();
        if !last.is_empty() {
            joined.push(' ');
            line.joins.push((joined.len(), begins));
            joined.push_str(last);
        }
    }
    line
}

/// The error for a grammar without a single rule.
pub(super) fn no_rules() -> Error {
    Error::invalid("the grammar has no rules")
        .with_hint("write one on each line, as in `S -> NP VP`")
}
