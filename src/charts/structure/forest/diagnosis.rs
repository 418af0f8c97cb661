//! Saying why an input has no tree, or fewer than its grammar seems to give it.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashSet;

use super::{Lattice, Lists};
use crate::base::{Error, text};
use crate::sentence::unknown_word;

/// Lists of words, pieces and rules are cut to this many.
const SHOWN: usize = 8;

/// Names the words of the input that are not among `known`, each with its likely cause.
pub(crate) fn unknown_words<'a>(
    lattice: &Lattice,
    is_known: impl Fn(&str) -> bool,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Option<String> {
    let mut seen = HashSet::new();
    let mut lines = Vec::new();
    for word in lattice.words().iter().filter(|word| !is_known(&word.text)) {
        let is_new = seen.insert(&word.text);
        if is_new && lines.len() < SHOWN {
            lines.push(unknown_word(&word.text, known.clone()));
        }
    }
    if seen.len() > SHOWN {
        lines.push(format!("and it lacks {} more", seen.len() - SHOWN));
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Names the start symbol, and covers the input with as few of the constituents `found` as it can.
/// Of several over one span, the last is shown: a bottom-up parser finds the highest last.
pub(crate) fn largest_pieces(
    lattice: &Lattice,
    start: &str,
    found: &[(&str, Range<u32>)],
) -> String {
    let steps = found
        .iter()
        .rev()
        .map(|(label, span)| (span.start, (span.end, Some(*label))));
    let bare = lattice
        .words()
        .iter()
        .map(|word| (word.start, (word.end, None)));
    let steps: Vec<_> = steps
        .chain(bare)
        .filter(|(start, (end, _))| start < end)
        .collect();
    let steps = Lists::group(lattice.end() as usize, &steps);
    // For each position, how many pieces cover the rest, and the first of them.
    let mut best = vec![(usize::MAX, lattice.end(), None); lattice.end() as usize + 1];
    best[lattice.end() as usize].0 = 0;
    for at in (0..lattice.end()).rev() {
        let covers = steps[at]
            .iter()
            .map(|&(end, label)| (best[end as usize].0.saturating_add(1), end, label));
        best[at as usize] = covers
            .min_by_key(|&(pieces, end, _)| (pieces, Reverse(end)))
            .unwrap_or(best[at as usize]);
    }
    let mut pieces = Vec::new();
    let mut at = 0;
    while at < lattice.end() && pieces.len() < SHOWN {
        let (_, end, label) = best[at as usize];
        let words = lattice.quote(at..end);
        pieces.push(label.map_or_else(
            || format!("the bare word {words}"),
            |label| format!("{label}[{at}..{end}] {words}"),
        ));
        at = end;
    }
    if at < lattice.end() {
        pieces.push(format!("{} more", best[at as usize].0));
    }
    match &pieces[..] {
        [] => format!("there are no words, and the start symbol `{start}` cannot be empty"),
        [only] => format!("the words do not form the start symbol `{start}`, but only {only}"),
        _ => format!(
            "the words do not form the start symbol `{start}`; the largest pieces found are {}",
            text::list(&pieces, "and")
        ),
    }
}

/// Names the rules of a cycle, and says how it is cut.
pub(crate) fn cycle_warning(rules: &[u32], rule_text: impl Fn(u32) -> String) -> Error {
    let mut shown: Vec<String> = rules
        .iter()
        .take(SHOWN)
        .map(|&rule| format!("`{}`", rule_text(rule)))
        .collect();
    if rules.len() > SHOWN {
        shown.push(format!("{} more", rules.len() - SHOWN));
    }
    let cause = match &shown[..] {
        [only] => format!("the rule {only} is a cycle"),
        _ => format!("the rules {} form a cycle", text::list(&shown, "and")),
    };
    Error::invalid(cause).with_hint("no reading uses a rule inside itself over the same words")
}
