//! What a forest may ask of the grammar that it came from, to explain what it lacks.

use std::ops::Range;

use super::Lattice;
use crate::base::Budget;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Member<'a> {
    Label(u32),
    Word(&'a str),
}

/// A rule without its features.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Shape<'a> {
    pub mother: u32,
    pub daughters: Vec<Member<'a>>,
}

/// A constituent that the readings lack.
pub(crate) struct Wanted<'a> {
    pub label: Option<u32>,
    pub span: Range<u32>,
    pub value: Option<WantedValue<'a>>,
    /// Whether it must stand directly over a word.
    pub is_lexical: bool,
}

/// A feature path with the key of a value, which it must have or must differ from.
#[derive(Clone, Copy)]
pub(crate) struct WantedValue<'a> {
    pub path: &'a [u32],
    pub key: &'a str,
    /// The value as the fact spells it.
    pub text: &'a str,
    pub is_equal: bool,
}

pub(crate) trait Rulebook: Send + Sync {
    /// By the numbers of the rules.
    fn shapes(&self) -> Vec<Shape<'_>>;

    fn rule_text(&self, rule: u32) -> String;

    /// The label and span of all that can be built, whether or not it is in a tree, from the bottom
    /// up. `None` if that is too much work.
    fn pieces(&self, lattice: &Lattice, budget: &Budget) -> Option<Vec<(u32, Range<u32>)>>;

    /// The features that clash in the nearest thing to a tree with `wanted`: above it if it can be
    /// built, and otherwise inside it.
    fn obstacle(&self, _: &Wanted<'_>, _: &Lattice, _: &Budget) -> Option<String> {
        None
    }
}

impl Wanted<'_> {
    pub(crate) fn new(label: Option<u32>, span: Range<u32>) -> Self {
        Self {
            label,
            span,
            value: None,
            is_lexical: false,
        }
    }

    /// Whether it has this label and span.
    pub(crate) fn is_at(&self, label: u32, span: &Range<u32>) -> bool {
        self.span == *span && self.label.is_none_or(|wanted| wanted == label)
    }
}

/// A word in NLTK's notation, which has no escapes.
pub(crate) fn terminal(word: &str) -> String {
    if word.contains('\'') {
        format!("\"{word}\"")
    } else {
        format!("'{word}'")
    }
}
