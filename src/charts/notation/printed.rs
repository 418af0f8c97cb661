//! A grammar as NLTK prints it, which is more than NLTK reads.
//!
//! One that was induced from a treebank has labels such as `PRP$`, `.`, `''` and `S|<NP-VP>`, words
//! with Python's escapes, and perhaps a header. Such a label could as well be a word, a comment or
//! two alternatives. What settles it is that every label there has a rule of its own.

use std::fmt::Write;

use hashbrown::HashSet;

use super::cfg::is_plain_label;
use crate::base::scan::Scanner;

/// The left sides of the rules in a source.
pub(super) struct Labels<'a>(HashSet<&'a str>);

impl<'a> Labels<'a> {
    /// If none with a sign is ever used, those are slips such as `NP, ->`, and are left out.
    pub(super) fn of(source: &'a str) -> Self {
        let mut labels = Self(source.lines().filter_map(left_side).collect());
        if !labels.is_sign_used(source) {
            labels.0.retain(|label| is_plain_label(label));
        }
        labels
    }

    /// Whether a label with a sign is a daughter or the start symbol, or a header vouches for all.
    fn is_sign_used(&self, source: &str) -> bool {
        let is_signed = |label: &str| !is_plain_label(label);
        let uses_sign = |line: &str| {
            let after_first = line.split_whitespace().skip(1);
            let starts =
                after_first.flat_map(|text| [text].into_iter().chain(text.split(['|', ']'])));
            let mut used = starts.filter_map(|text| self.take(&mut Scanner::new(text)));
            header_start(line.trim()).is_some() || used.any(is_signed)
        };
        // A line that begins with a sign may be meant as a comment.
        let first = source.lines().find_map(left_side).unwrap_or_default();
        (first.starts_with(char::is_alphanumeric) && is_signed(first))
            || source.lines().any(uses_sign)
    }

    /// Takes one of them, if it stands here and ends where a daughter may.
    pub(super) fn take<'t>(&self, scan: &mut Scanner<'t>) -> Option<&'t str> {
        let longest = Scanner::new(scan.rest()).take_while(|c| !c.is_whitespace() && c != '[');
        let before_bar = longest.split('|').next().unwrap_or(longest);
        let label = [longest, before_bar]
            .into_iter()
            .find(|label| self.0.contains(*label))?;
        scan.at += label.len();
        Some(label)
    }
}

/// The label of a line that has one, then a space and an arrow.
pub(super) fn left_side(line: &str) -> Option<&str> {
    let mut scan = Scanner::new(line.trim_start());
    let label = scan.take_while(|c| !c.is_whitespace() && c != '[');
    scan.skip_spaces();
    if label.is_empty() || !scan.eat("->") {
        return None;
    }
    let is_word =
        |marks: [char; 2]| label.len() > 2 && label.starts_with(marks) && label.ends_with(marks);
    // The treebank's tag `#` stands above a word, and has no letter.
    let is_comment = label.starts_with('#')
        && (label.contains(char::is_alphabetic)
            || !matches!(scan.skip_spaces(), Some(b'\'' | b'"')));
    let has_variable = label.contains("/?");
    (!is_word(['\'', '"']) && !is_comment && !has_variable).then_some(label)
}

pub(super) fn header(rules: usize, start: &str) -> String {
    format!("Grammar with {rules} productions (start state = {start})\n")
}

/// The start symbol, if `line` is a [`header`].
pub(super) fn header_start(line: &str) -> Option<&str> {
    let (_, start) = line
        .strip_prefix("Grammar with ")?
        .split_once(" productions (start state = ")?;
    start.strip_suffix(')')
}

/// Takes a word as Python's `repr` writes it. One with any other backslash is left alone.
pub(super) fn take_word(scan: &mut Scanner<'_>) -> Option<String> {
    let mut ahead = *scan;
    let mark = ahead.eat_char(|c| c == '\'' || c == '"')?;
    let mut word = String::new();
    loop {
        word += ahead.take_while(|c| c != mark && c != '\\');
        if ahead.eat_char(|_| true)? == mark {
            *scan = ahead;
            return Some(word);
        }
        word.push(escaped(&mut ahead)?);
    }
}

/// What follows a backslash.
fn escaped(scan: &mut Scanner<'_>) -> Option<char> {
    let digits = match scan.eat_char(|_| true)? {
        same @ ('\\' | '\'') => return Some(same),
        't' => return Some('\t'),
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        _ => return None,
    };
    let code = u32::from_str_radix(scan.rest().get(..digits)?, 16).ok()?;
    scan.at += digits;
    char::from_u32(code)
}

/// The way back from [`take_word`].
pub(super) fn word(word: &str) -> String {
    let mark = if word.contains('\'') && !word.contains('"') {
        '"'
    } else {
        '\''
    };
    let mut text = String::from(mark);
    for c in word.chars() {
        match c {
            '\n' | '\r' => text.extend(c.escape_default()),
            _ if c == mark || c == '\\' => _ = write!(text, "\\{c}"),
            _ => text.push(c),
        }
    }
    text.push(mark);
    text
}
