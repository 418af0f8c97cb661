//! The rules of a `.cfg` or `.pcfg` file.
//!
//! ```text
//! rule        = label "->" alternative { "|" alternative }
//! alternative = { label | 'word' | "word" | [probability] }
//! ```
//!
//! A file is first read as NLTK reads it. Only if that fails is it read as NLTK [prints](printed)
//! it, so the wider notation neither changes what the plain one means nor slows it.

use super::lines::{Line, WORD, lines, no_rules, printed_lines};
use super::printed::{self, Labels};
use crate::base::scan::Scanner;
use crate::base::{Error, Result};
use crate::charts::parser::context_free::{Backbone, Draft, Symbol};
use crate::charts::structure::category::script::is_name_char;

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

pub(super) const ANY_WEIGHTS: &str = "to take any weights as they are, use --unnormalised";

/// What may stand in square brackets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weights {
    None,
    Probabilities,
    Any,
}

struct Reader<'a> {
    draft: Draft,
    weights: Weights,
    /// Present if the grammar is read as NLTK prints it.
    printed: Option<Labels<'a>>,
}

pub(super) fn read(source: &str, weights: Weights) -> Result<Backbone> {
    let reader = |printed| Reader {
        draft: Draft::default(),
        weights,
        printed,
    };
    let plain = reader(None).grammar(source, lines(source));
    plain.or_else(|_| reader(Some(Labels::of(source))).grammar(source, printed_lines(source)))
}

/// Whether NLTK can read `text` as a label.
pub(super) fn is_plain_label(text: &str) -> bool {
    label(&mut Scanner::new(text)).is_ok_and(|label| label == text)
}

impl Reader<'_> {
    fn grammar<'s>(
        mut self,
        source: &str,
        lines: impl Iterator<Item = Result<Line<'s>>>,
    ) -> Result<Backbone> {
        // Only the last one names a symbol of the grammar.
        let mut start = None;
        for line in lines {
            let line = line?;
            if line.is_start {
                let label = self.start_label(&line).map_err(|error| line.blame(error))?;
                start = Some((label.to_owned(), line.offset(0)));
            } else if self.printed.is_some()
                && let Some(label) = printed::header_start(&line.text)
            {
                let at = line.text.len() - label.len() - ")".len();
                start = Some((label.to_owned(), line.offset(at)));
            } else {
                self.rule(&line).map_err(|error| line.blame(error))?;
            }
        }
        let start = start.map(|(label, at)| self.draft.label(&label, at));
        self.draft.finish(start, source).ok_or_else(no_rules)
    }

    fn start_label<'a>(&self, line: &'a Line<'_>) -> Result<&'a str> {
        let scan = &mut Scanner::new(&line.text);
        let name = self.printed_label(scan).map_or_else(|| label(scan), Ok)?;
        if scan.skip_spaces().is_some() {
            let hint = "put anything else on a line of its own";
            return Err(scan.refuse(scan.rest(), "`%start` takes one symbol", hint));
        }
        Ok(name)
    }

    fn rule(&mut self, line: &Line<'_>) -> Result<()> {
        let scan = &mut Scanner::new(&line.text);
        let name = self.printed_label(scan).map_or_else(|| label(scan), Ok)?;
        let place = line.offset(0);
        let mother = self.draft.label(name, place);
        scan.skip_spaces();
        if !scan.eat("->") {
            return Err(no_arrow(scan, name));
        }
        let unstated = if self.weights == Weights::None {
            1.0
        } else {
            0.0
        };
        let mut weight = unstated;
        while let Some(next) = scan.skip_spaces() {
            if next == b'|' {
                self.draft.rule(mother, weight, place);
                weight = unstated;
                scan.at += 1;
            } else if next == b'[' {
                weight = self.weight(scan)?;
            } else {
                let daughter = self.daughter(line, scan)?;
                self.draft.daughter(daughter);
            }
        }
        self.draft.rule(mother, weight, place);
        Ok(())
    }

    #[inline]
    fn daughter(&mut self, line: &Line<'_>, scan: &mut Scanner<'_>) -> Result<Symbol> {
        let start = scan.at;
        let name = if let Some(name) = self.printed_label(scan) {
            name
        } else if self.printed.is_some()
            && let Some(word) = printed::take_word(scan)
        {
            return Ok(self.draft.word(&word));
        } else if let Some(word) = scan.quoted(&WORD)? {
            return Ok(self.draft.word(&word));
        } else {
            label(scan)?
        };
        Ok(Symbol::Label(self.draft.label(name, line.offset(start))))
    }

    #[inline]
    fn printed_label<'a>(&self, scan: &mut Scanner<'a>) -> Option<&'a str> {
        self.printed.as_ref()?.take(scan)
    }

    fn weight(&self, scan: &mut Scanner<'_>) -> Result<f64> {
        let start = scan.at;
        scan.eat("[");
        let inside = scan.take_while(|c| c != ']');
        let is_closed = scan.eat("]");
        let is_digit = |c: char| c.is_ascii_digit() || c == '.';
        let is_well_formed = match self.printed {
            Some(_) => inside.starts_with(is_digit),
            None => inside.chars().all(is_digit),
        };
        let number = inside
            .parse()
            .ok()
            .filter(|number: &f64| is_closed && is_well_formed && number.is_finite());
        let (cause, hint) = match (number, self.weights) {
            (Some(_), Weights::None) => {
                ("a .cfg grammar has no probabilities", "name the file .pcfg")
            }
            (None, Weights::None) => ("a .cfg grammar has no features", "name the file .fcfg"),
            (Some(weight), Weights::Probabilities) if weight > 1.0 => {
                ("a probability cannot be above 1", ANY_WEIGHTS)
            }
            (Some(weight), _) => return Ok(weight),
            (None, _) => (
                "expected a probability",
                "write a number with no sign or spaces, as in [0.25] or [5e-05]",
            ),
        };
        Err(scan.error(start..scan.at, cause, hint))
    }
}

#[inline]
fn label<'a>(scan: &mut Scanner<'a>) -> Result<&'a str> {
    let start = scan.at;
    let label = scan.take_while(|c| match c {
        '\0'..='\x7f' => IN_LABEL[c as usize],
        _ => is_name_char(c),
    });
    if let [] | [b'^' | b'<' | b'>' | b'-', ..] = label.as_bytes() {
        scan.at = start;
        return Err(no_label(scan));
    }
    Ok(label)
}

#[cold]
fn no_arrow(scan: &Scanner<'_>, label: &str) -> Error {
    if label.contains("->") {
        let hint = "put a space before the arrow: a label may hold `-` and `>`";
        return scan.error(0..label.len(), "expected `->`", hint);
    }
    let hint = match scan.rest().chars().next() {
        Some('[') => "a grammar with features needs the extension .fcfg",
        Some(next) if scan.at == label.len() && !"=:".contains(next) => return no_label(scan),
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
        Some(b'?') => "a grammar with variables needs the extension .fcfg",
        _ if scan.sees("->") => "a rule has one label before its arrow, and a line to itself",
        _ => "put a word in quotes; a label with such a sign needs a rule of its own, and a use",
    })
}
