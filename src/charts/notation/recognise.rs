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
        scan.take_while(|c| !matches!(c, '[' | '\'' | '"'));
        if scan.eat("[") {
            let is_number = scan.take_while(|c| c != ']').trim().parse::<f64>().is_ok();
            return Some(if is_number {
                Brackets::Probabilities
            } else {
                Brackets::Features
            });
        }
        scan.quoted(&WORD).ok()??;
    }
}
