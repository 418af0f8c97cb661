//! The rules of a `.cfg` or `.pcfg` file.
//!
//! ```text
//! rule        = label "->" alternative { "|" alternative }
//! alternative = { label | 'word' | "word" | [probability] }
//! ```

use unicode_normalization::char::is_combining_mark;

use super::lines::{Line, WORD, lines, no_rules};
use crate::base::scan::Scanner;
use crate::base::{Error, Result};
use crate::charts::parser::context_free::{Backbone, Draft, Symbol};

/// The ASCII characters that may follow the first of a label.
const IN_LABEL: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/' | b'^' | b'<' | b'>' | b'-');
        byte += 1;
    }
    table
};

pub(super) fn read(source: &str, is_probabilistic: bool) -> Result<Backbone> {
    let mut draft = Draft::default();
    let mut start = None;
    for line in lines(source) {
        let line = line?;
        if line.is_start {
            // Only the last one names a symbol of the grammar.
            let label = start_label(&line).map_err(|error| line.blame(error))?;
            start = Some((label.to_owned(), line.offset(0)));
        } else {
            rule(&line, &mut draft, is_probabilistic).map_err(|error| line.blame(error))?;
        }
    }
    let start = start.map(|(label, at)| draft.label(&label, at));
    draft.finish(start, source).ok_or_else(no_rules)
}

fn start_label<'a>(line: &'a Line<'_>) -> Result<&'a str> {
    let scan = &mut Scanner::new(&line.text);
    let name = label(scan)?;
    if scan.skip_spaces().is_some() {
        let hint = "put anything else on a line of its own";
        return Err(scan.refuse(scan.rest(), "`%start` takes one symbol", hint));
    }
    Ok(name)
}

fn rule(line: &Line<'_>, draft: &mut Draft, is_probabilistic: bool) -> Result<()> {
    let scan = &mut Scanner::new(&line.text);
    let name = label(scan)?;
    let place = line.offset(0);
    let mother = draft.label(name, place);
    scan.skip_spaces();
    if !scan.eat("->") {
        return Err(no_arrow(scan, name));
    }
    let unstated = if is_probabilistic { 0.0 } else { 1.0 };
    let mut weight = unstated;
    while let Some(next) = scan.skip_spaces() {
        if next == b'|' {
            draft.rule(mother, weight, place);
            weight = unstated;
            scan.at += 1;
        } else if next == b'[' {
            weight = probability(scan, is_probabilistic)?;
        } else if let Some(word) = scan.quoted(&WORD)? {
            let word = draft.word(&word);
            draft.daughter(word);
        } else {
            let place = line.offset(scan.at);
            let daughter = draft.label(label(scan)?, place);
            draft.daughter(Symbol::Label(daughter));
        }
    }
    draft.rule(mother, weight, place);
    Ok(())
}

#[inline]
fn label<'a>(scan: &mut Scanner<'a>) -> Result<&'a str> {
    let start = scan.at;
    let label = scan.take_while(|c| match c {
        '\0'..='\x7f' => IN_LABEL[c as usize],
        _ => c.is_alphanumeric() || is_combining_mark(c),
    });
    if let [] | [b'^' | b'<' | b'>' | b'-', ..] = label.as_bytes() {
        scan.at = start;
        return Err(no_label(scan));
    }
    Ok(label)
}

fn probability(scan: &mut Scanner<'_>, is_allowed: bool) -> Result<f64> {
    let start = scan.at;
    scan.eat("[");
    let inside = scan.take_while(|c| c != ']');
    let is_closed = scan.eat("]");
    let is_plain = is_closed && inside.bytes().all(|c| c.is_ascii_digit() || c == b'.');
    let number = inside.parse::<f64>().ok().filter(|_| is_plain);
    let (cause, hint) = match (number, is_allowed) {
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
    Err(scan.error(start..scan.at, cause, hint))
}

#[cold]
fn no_arrow(scan: &Scanner<'_>, label: &str) -> Error {
    if label.contains("->") {
        let hint = "put a space before the arrow: a label may hold `-` and `>`";
        return scan.error(0..label.len(), "expected `->`", hint);
    }
    let hint = match scan.rest().chars().next() {
        Some('[') => "a grammar with features needs the extension .fcfg",
        Some(next) if scan.at == label.len() && !"→=:".contains(next) => return no_label(scan),
        _ => {
            "a rule is one label, an arrow and its daughters, as in `S -> NP VP`; \
             end a line with `\\` to continue it"
        }
    };
    scan.refuse(scan.up_to_space(), "expected `->`", hint)
}

#[cold]
fn no_label(scan: &Scanner<'_>) -> Error {
    scan.unexpected(match scan.peek() {
        Some(b'#') => "a comment takes a whole line, and cannot stand within a continued rule",
        Some(b'\'' | b'"') => "only the right side of a rule may have words",
        _ if scan.sees("->") => "a rule has one label before its arrow, and a line to itself",
        _ => {
            "a label is letters, digits, `_` and `/`, with `^ < > -` after the first; \
             put a word in quotes"
        }
    })
}
