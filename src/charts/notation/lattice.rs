//! Lattices as text, and parsing them.
//!
//! ```text
//! lattice = { word { "|" word } }
//! word    = ( BARE | "QUOTED" ) [ "[" START ".." END "]" ] [ "[" WEIGHT "]" ]
//! ```

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::base::scan::{Quotes, Scanner};
use crate::base::{Error, Result, text};
use crate::charts::structure::forest::Lattice;

const HINT: &str =
    r#"write `flies|fries[0.2]` or `"New York"[2..4]`, and quote a word that holds `| [ ] "`"#;
const QUOTES: Quotes = Quotes {
    spans_lines: true,
    ..Quotes::double(HINT)
};

fn ends_bare_word(c: char) -> bool {
    c.is_whitespace() || matches!(c, '|' | '[' | ']' | '"')
}

impl FromStr for Lattice {
    type Err = Error;

    fn from_str(source: &str) -> Result<Self> {
        let source = &*text::normalise(source);
        let scan = &mut Scanner::new(source);
        let mut words = Vec::new();
        let mut places = Vec::new();
        let mut span = 0..0_usize;
        while scan.skip_spaces().is_some() {
            if !words.is_empty() && scan.eat("|") {
                scan.skip_spaces();
            } else {
                span = span.end..span.end.saturating_add(1);
            }
            let start = *scan;
            let word = scan.lexeme(&QUOTES, |c| !ends_bare_word(c));
            let word = word.map_err(|_| fault(&start, QUOTES.unclosed))?;
            let word = word.ok_or_else(|| fault(scan, "expected a word"))?;
            let weight;
            (span, weight) = brackets(scan, span)?;
            words.push((span.clone(), word.text, weight));
            places.push(start.at..scan.at);
            if scan
                .rest()
                .starts_with(|c: char| !c.is_whitespace() && c != '|')
            {
                return Err(fault(scan, "expected a space or `|`"));
            }
        }
        Self::checked(words).map_err(|(index, error)| scan.blame(places[index].clone(), error))
    }
}

fn fault(scan: &Scanner<'_>, cause: &str) -> Error {
    scan.refuse(scan.up_to_space(), cause, HINT)
}

/// A word's span and weight, in either order.
fn brackets(scan: &mut Scanner<'_>, unstated: Range<usize>) -> Result<(Range<usize>, f64)> {
    let mut span = None;
    let mut weight = None;
    while scan.sees("[") {
        let start = *scan;
        let malformed = || fault(&start, "expected one span or one weight");
        let inside = &scan.take_while(|c| c != ']')[1..];
        if !scan.eat("]") {
            return Err(malformed());
        }
        let ends = inside.split_once("..");
        match ends.map(|(start, end)| (start.trim().parse(), end.trim().parse())) {
            Some((Ok(start), Ok(end))) if span.is_none() => span = Some(start..end),
            None if weight.is_none() => {
                weight = Some(inside.trim().parse().map_err(|_| malformed())?)
            }
            _ => return Err(malformed()),
        }
    }
    Ok((span.unwrap_or(unstated), weight.unwrap_or(1.0)))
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
                let escaped = word.text.replace('\\', "\\\\").replace('"', "\\\"");
                write!(f, "\"{escaped}\"")?;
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
