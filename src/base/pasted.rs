//! Curly quotation marks, which word processors put in place of straight ones.
//!
//! No notation quotes with them, since in some they have always been part of a word. So they are
//! named as the cause of an error, and get a warning where they are legal but look like quotes.

use std::ops::Range;

use super::{Error, Finding, Place};

const OPENING: [char; 5] = ['“', '‘', '„', '‚', '”'];
const CLOSING: [char; 4] = ['”', '’', '“', '‘'];
const HINT: &str = "type straight ones, and turn off your editor's smart quotes";
/// A file gets this many warnings at most.
const MOST_WARNINGS: usize = 10;

/// Whether `text` has a curly quotation mark. An apostrophe within a word is none.
pub(crate) fn has_curly_quote(text: &str) -> bool {
    let is_apostrophe = |at: usize, mark: &str| {
        mark == "’"
            && text[..at].ends_with(char::is_alphanumeric)
            && text[at + mark.len()..].starts_with(char::is_alphanumeric)
    };
    text.match_indices(|c| OPENING.contains(&c) || CLOSING.contains(&c))
        .any(|(at, mark)| !is_apostrophe(at, mark))
}

/// Whether `text` is something between curly quotation marks.
pub(crate) fn is_curly_quotation(text: &str) -> bool {
    text.ends_with(CLOSING) && quotation_length(text).is_some()
}

/// The error for a curly quotation mark, which `cause` is a consequence of.
pub(crate) fn curly_error(cause: &str) -> Error {
    Error::syntax(format!("{cause}: curly quotation marks do not quote")).with_hint(HINT)
}

/// A warning for each line with a curly quotation outside comments and straight `quotes`.
pub(crate) fn warnings(source: &str, quotes: &str) -> Vec<Finding> {
    // Every curly mark starts with this byte, and few large grammars have any.
    if memchr::memchr(0xE2, source.as_bytes()).is_none() {
        return Vec::new();
    }
    let warning = |(number, line): (usize, &str)| {
        let range = curly_quotation(line, quotes)?;
        let cause = format!(
            "curly quotation marks do not quote, so they are part of `{}`",
            &line[range.clone()]
        );
        let place = Place::within(line, range).starting_on_line(number);
        let error = Error::syntax(cause).with_hint(HINT).with_place(place);
        Some(Finding::warning(error))
    };
    let warnings = (1..).zip(source.lines()).filter_map(warning);
    warnings.take(MOST_WARNINGS).collect()
}

fn curly_quotation(line: &str, quotes: &str) -> Option<Range<usize>> {
    let last_closing = line.rfind(CLOSING)?;
    let mut open = None;
    let mut previous = ' ';
    for (at, c) in line[..last_closing].char_indices() {
        match open {
            Some(mark) if c == mark && previous != '\\' => open = None,
            Some(_) => {}
            None if c == '#' => return None,
            None if quotes.contains(c) => open = Some(c),
            None if previous.is_alphanumeric() => {}
            None => {
                if let Some(length) = quotation_length(&line[at..]) {
                    return Some(at..at + length);
                }
            }
        }
        previous = c;
    }
    None
}

/// The length of the curly quotation that `text` starts with. A mark before a space is a word.
fn quotation_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix(OPENING)?;
    if inside.starts_with(char::is_whitespace) || inside.starts_with(CLOSING) {
        return None;
    }
    let (at, mark) = inside.match_indices(CLOSING).next()?;
    Some(text.len() - inside.len() + at + mark.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_looks_like_a_quotation_is_one() {
        let found = |line| curly_quotation(line, "\"").map(|range| &line[range]);
        assert_eq!(found("word N: cat “New York” # x"), Some("“New York”"));
        assert_eq!(found("[lemma=„Hund“]"), Some("„Hund“"));
        for line in ["word P: “ ” ‘ ’", "l’eau qu’il", "\"“a”\"", "x # “a”"] {
            assert_eq!(found(line), None);
        }
    }
}
