//! Saying why an input has no tree, or fewer than its grammar seems to give it.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashSet;

use super::{Lattice, Lists};
use crate::base::{Error, text};
use crate::features::Symbols;
use crate::sentence::unknown_word;

/// Lists of words, pieces and rules are cut to this many.
const SHOWN: usize = 8;

/// What to say of `''` in a rule.
pub(crate) const EMPTY_WORD: &str =
    "`''` is a word that no sentence has; for an empty rule, write nothing after `->` or `|`";

/// Points out `''`, if it is among the `words` of a grammar.
pub(crate) fn empty_word(words: &Symbols) -> Option<String> {
    words.get("").map(|_| EMPTY_WORD.to_owned())
}

/// Joins items as prose, and counts those past the first few.
pub(crate) fn shortened(items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    let more = items.len().saturating_sub(SHOWN);
    let mut shown: Vec<String> = items.take(SHOWN).collect();
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    text::list(&shown, conjunction)
}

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

/// Names the start symbol, and the largest of the constituents `found`.
pub(crate) fn largest_pieces(
    lattice: &Lattice,
    start: &str,
    found: &[(&str, Range<u32>)],
) -> String {
    match &cover(lattice, 0..lattice.end(), found)[..] {
        [] => format!("there are no words, and the start symbol `{start}` cannot be empty"),
        [only] => format!("the words do not form the start symbol `{start}`, but only {only}"),
        pieces => format!(
            "the words do not form the start symbol `{start}`; the largest pieces found are {}",
            text::list(pieces, "and")
        ),
    }
}

/// Covers `span` with as few of the constituents `found` as it can. Of several over the same words,
/// the last is shown: a bottom-up parser finds the highest last.
pub(super) fn cover(
    lattice: &Lattice,
    span: Range<u32>,
    found: &[(&str, Range<u32>)],
) -> Vec<String> {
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
        .filter(|&(start, (end, _))| start < end && end <= span.end)
        .collect();
    let steps = Lists::group(lattice.end() as usize, &steps);
    // For each position, how many pieces cover the rest, and the first of them.
    let mut best = vec![(usize::MAX, span.end, None); span.end as usize + 1];
    best[span.end as usize].0 = 0;
    for at in span.clone().rev() {
        let covers = steps[at]
            .iter()
            .map(|&(end, label)| (best[end as usize].0.saturating_add(1), end, label));
        best[at as usize] = covers
            .min_by_key(|&(pieces, end, _)| (pieces, Reverse(end)))
            .unwrap_or(best[at as usize]);
    }
    let mut pieces = Vec::new();
    let mut at = span.start;
    while at < span.end && pieces.len() < SHOWN {
        let (_, end, label) = best[at as usize];
        pieces.push(match (label, lattice.sole_quote(at..end)) {
            (None, _) => format!("the bare word {}", lattice.quote(at..end)),
            (Some(label), Some(words)) => format!("{label}[{at}..{end}] {words}"),
            (Some(label), None) => format!("{label}[{at}..{end}]"),
        });
        at = end;
    }
    if at < span.end {
        pieces.push(format!("{} more", best[at as usize].0));
    }
    pieces
}

/// Names the rules of a cycle, and says how it is cut.
pub(crate) fn cycle_warning(rules: &[u32], rule_text: impl Fn(u32) -> String) -> Error {
    let quoted = rules.iter().map(|&rule| format!("`{}`", rule_text(rule)));
    let shown = shortened(quoted, "and");
    let cause = match rules {
        [_] => format!("the rule {shown} is a cycle"),
        _ => format!("the rules {shown} form a cycle"),
    };
    Error::invalid(cause).with_hint("no reading uses a rule inside itself over the same words")
}
