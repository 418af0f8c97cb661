//! Pieces of the prose in which a parse explains itself.

use super::{Constituent, LocalTree};
use crate::base::text;

/// Of several ways that all fail, this many are shown.
const SHOWN: usize = 3;

impl LocalTree {
    /// Whether its only daughter is a word.
    pub(crate) fn is_preterminal(&self) -> bool {
        matches!(self.daughters.as_deref(), Some([word]) if word.label.is_none())
    }
}

/// A node as a fact names it, such as `NP[2..4]`.
pub(crate) fn span_name(node: &Constituent) -> String {
    format!("{}[{:?}]", node.label.as_deref().unwrap_or(""), node.span)
}

/// A node of a tree fact in prose, such as `NP[2..4] made of Det and N`.
pub(crate) fn shape_name(node: &LocalTree) -> String {
    let mother = span_name(&node.mother);
    let daughters = node.daughters.as_deref().unwrap_or_default();
    if daughters.iter().all(|daughter| daughter.label.is_none()) {
        return mother;
    }
    let labels = daughters.iter().map(|daughter| daughter.label.as_deref());
    let labels: Vec<&str> = labels.map(|label| label.unwrap_or("a word")).collect();
    format!("{mother} made of {}", text::list(&labels, "and"))
}

/// The value of a claim without its quotation marks.
pub(crate) fn unquoted(value: &str) -> &str {
    let inside = value.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    inside.unwrap_or(value)
}

/// The grounds against each of several ways, a line for each, if there are grounds against all.
pub(crate) fn against_all(ways: impl Iterator<Item = Option<String>>) -> Option<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut has_more = false;
    for grounds in ways {
        match grounds? {
            grounds if lines.contains(&grounds) => {}
            grounds if lines.len() < SHOWN => lines.push(grounds),
            _ => has_more = true,
        }
    }
    lines.extend(has_more.then(|| "The other ways fail too.".into()));
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// The items in order of first mention.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
