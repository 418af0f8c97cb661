//! What a grammar's numbers stand for: its features, roles and lines.

use super::Name;
use crate::store::Set;

/// A constraint that holds whatever the grammar. Its number is the note of its watchers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Spine = 1,
    Feature,
    Site,
    Cycle,
    Crossing,
    OneRoot,
    Vacuous,
    Node,
    Inclusion,
    DominanceType,
    Upward,
    Exclusion,
    Unlinked,
    NoLink,
    NoNode,
    Span,
    Search,
}

/// In the order of [`Law`].
const LAWS: [&str; Law::Search as usize] = [
    "a word's attachment covaries with its analysis",
    "a word's features covary with its analysis",
    "a word can attach only to a phrase that is there",
    "two words cannot depend on each other",
    "attachments may not cross",
    "a sentence is one tree",
    "a phrase above the first needs a daughter besides its head",
    "a node covaries with its daughter",
    "a node made by ⋈-projection by inclusion covaries with its daughter",
    "a node made by ⋈-projection by dominance type covaries with its daughter",
    "at an exclusion node, covariation holds upward only",
    "an exclusion node has at most one primary daughter",
    "no dependency links it to another word, and it cannot be a root",
    "no dependency of the grammar can link these two words here",
    "the attachments that these words can have give no such node",
    "the words that a phrase covers follow from the attachments",
    "no reading of the sentence has it",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Feature {
    pub name: String,
    /// Value `v` is `values[v - 1]`.
    pub values: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub features: Vec<Feature>,
    pub roles: Vec<String>,
    /// Every category and phrase label that the grammar gives.
    pub labels: Vec<Name>,
    /// Whether a sentence is a sequence of trees, and not one.
    pub is_chunked: bool,
    lines: Vec<String>,
}

impl Law {
    pub(crate) fn note(self) -> u32 {
        self as u32
    }
}

impl Feature {
    pub(super) fn value_name(&self, value: u32) -> Option<&str> {
        Some(self.values.get((value as usize).checked_sub(1)?)?)
    }

    pub(super) fn value_names(&self, values: &Set) -> Vec<String> {
        let names = values.listed().filter_map(|value| self.value_name(value));
        names.map(Into::into).collect()
    }
}

impl Vocabulary {
    /// Keeps the text of a line, and returns the note for its watchers.
    pub(crate) fn add_line(&mut self, text: String) -> u32 {
        self.lines.push(text);
        (LAWS.len() + self.lines.len()) as u32
    }

    pub(crate) fn is_line(note: u32) -> bool {
        note as usize > LAWS.len()
    }

    /// The number of the line behind a note, if it came from a file.
    pub(super) fn line_number(&self, note: u32) -> Option<u32> {
        let (number, _) = self.reason(note)?.strip_prefix("line ")?.split_once(':')?;
        number.parse().ok()
    }

    /// The law or the line behind a note.
    pub(crate) fn reason(&self, note: u32) -> Option<&str> {
        let index = (note as usize).checked_sub(1)?;
        LAWS.get(index)
            .copied()
            .or_else(|| self.lines.get(index - LAWS.len()).map(String::as_str))
    }
}
