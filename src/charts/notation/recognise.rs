//! Telling NLTK's notations from the others, and from each other, by their text.

use super::lines::WORD;
use super::printed;
use crate::base::scan::Scanner;

/// What the square brackets of a grammar hold.
pub(crate) enum Brackets {
    None,
    Probabilities,
    Features,
}

/// `None` unless `source` begins as one of NLTK's grammars does.
pub(crate) fn recognise(source: &str) -> Option<Brackets> {
    let lines = source.lines().map(str::trim);
    let mut lines = lines
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .peekable();
    let first = *lines.peek()?;
    let is_nltk =
        first.starts_with('%') || printed::header_start(first).is_some() || is_rule(first);
    is_nltk.then(|| lines.find_map(first_brackets).unwrap_or(Brackets::None))
}

/// Whether one label or category comes before an arrow. Other notations put a keyword first.
fn is_rule(line: &str) -> bool {
    let Some(arrow) = line.find("->").or_else(|| line.find('→')) else {
        return false;
    };
    let name = line[..arrow].split(['[', '/']).next().unwrap_or_default();
    !name.trim_end().contains(char::is_whitespace)
}

fn first_brackets(line: &str) -> Option<Brackets> {
    let mut scan = Scanner::new(line);
    loop {
        let labels = scan.take_while(|c| !matches!(c, '[' | '\'' | '"'));
        // The slash is a feature that needs no brackets.
        if labels.contains("/?") {
            return Some(Brackets::Features);
        }
        if scan.eat("[") {
            return Some(if is_meant_as_number(scan.take_while(|c| c != ']')) {
                Brackets::Probabilities
            } else {
                Brackets::Features
            });
        }
        scan.quoted(&WORD).ok()??;
    }
}

/// Also one that is miswritten, as `0,5` is, so that it gets an error and is not read as features.
fn is_meant_as_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || " .,/%+-eE".contains(c))
}
