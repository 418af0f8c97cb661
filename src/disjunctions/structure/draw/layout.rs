//! Laying a term out as an attribute-value matrix in text.

use unicode_width::UnicodeWidthStr;

use crate::base::deep;
use crate::disjunctions::notation::{Path, Term};

/// Disjunctions stay on one line up to this many columns.
const INLINE: usize = 60;
/// Closing brackets line up in a block no wider than this.
const ALIGNED: usize = 160;

/// The pieces of a tall bracket: alone, top, middle and bottom.
type Bracket = [char; 4];
const SQUARE: [Bracket; 2] = [['[', '⎡', '⎢', '⎣'], [']', '⎤', '⎥', '⎦']];
const CURLY: [Bracket; 2] = [['{', '⎧', '⎪', '⎩'], ['}', '⎫', '⎪', '⎭']];

pub(super) fn matrix(term: &Term) -> String {
    block(term).join("\n")
}

fn block(term: &Term) -> Vec<String> {
    deep(|| match term {
        Term::Arcs(arcs) if !arcs.is_empty() && term.as_cell().is_none() => {
            let rows = arcs
                .iter()
                .map(|(step, value)| (format!("{} ", Path(vec![step.clone()])), block(value)));
            bracketed(table(rows.collect()), SQUARE)
        }
        Term::Choice(choice) if term.to_string().width() > INLINE => {
            let mut rows = Vec::new();
            for (at, alternative) in choice.alternatives.iter().enumerate() {
                let mut lines = block(alternative);
                lines[0].push_str(&choice.weight_text(at));
                rows.push(("|".into(), lines));
            }
            rows[0].0 = format!("{}:", choice.name);
            bracketed(table(rows), CURLY)
        }
        Term::All(parts) => {
            let blocks: Vec<_> = parts.iter().map(block).collect();
            let line = blocks.concat().join(" & ");
            if blocks.iter().all(|block| block.len() == 1) && line.width() <= INLINE {
                return vec![line];
            }
            let signs = std::iter::once("").chain(std::iter::repeat("&"));
            table(signs.map(String::from).zip(blocks).collect())
        }
        _ => vec![term.to_string()],
    })
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn widest<'a>(texts: impl Iterator<Item = &'a String>) -> usize {
    let widths = texts.map(|text| text.width());
    widths.filter(|&width| width <= ALIGNED).max().unwrap_or(0)
}

/// Blocks one under another, each beside its label.
fn table(rows: Vec<(String, Vec<String>)>) -> Vec<String> {
    let width = widest(rows.iter().map(|(label, _)| label));
    let mut lines = Vec::new();
    for (label, block) in rows {
        let labels = std::iter::once(&*label).chain(std::iter::repeat(""));
        for (label, line) in labels.zip(block) {
            lines.push(format!("{} {line}", padded(label, width)));
        }
    }
    lines
}

fn bracketed(lines: Vec<String>, [left, right]: [Bracket; 2]) -> Vec<String> {
    let width = widest(lines.iter());
    let last = lines.len() - 1;
    let piece = |at| match (at == 0, at == last) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    };
    let framed = |(at, line): (usize, String)| {
        let line = padded(&line, width);
        format!("{} {line} {}", left[piece(at)], right[piece(at)])
    };
    lines.into_iter().enumerate().map(framed).collect()
}
