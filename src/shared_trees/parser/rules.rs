//! What a `.uqt` grammar says, as data. docs/shared-trees.md gives the meaning.

use hashbrown::HashMap;

use super::patterns::{TestId, Tests, WhichPart};
use crate::base::{Finding, Place};
use crate::shared_trees::structure::{Dominance, Name};
use crate::store::Set;

#[derive(Default)]
pub(crate) struct Rules {
    pub tests: Tests,
    pub specs: Vec<Spec>,
    pub lexicon: HashMap<String, Vec<Listing>>,
    /// Each with its analyses, as indexes of `specs`.
    pub guesses: Vec<(TestId, Vec<u32>)>,
    pub tags: HashMap<String, TagMeaning>,
    /// The part that stands for a joined analysis, if the whole meets the test.
    pub compounds: Vec<(WhichPart, TestId)>,
    pub weight_tags: Vec<WeightTag>,
    /// A word that meets one of these ends a sentence of a stream.
    pub delimiters: Vec<(Quantifier, TestId)>,
    pub projections: Vec<Projection>,
    pub dependencies: Vec<Dependency>,
    /// For each role that `once` names, that line's note.
    pub once: HashMap<u32, u32>,
    /// Each with its line's note.
    pub orders: Vec<(Vec<u32>, u32)>,
    pub needs: Vec<Need>,
    pub roots: Vec<Root>,
    /// Whether there is a `root` or `chunk` line.
    pub says_roots: bool,
    pub selections: Vec<Selection>,
    pub threshold: Option<f64>,
    pub is_shallow: bool,
    /// What the reader noticed.
    pub findings: Vec<Finding>,
}

/// An analysis as the grammar writes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spec {
    pub parts: Vec<SpecPart>,
    pub features: Vec<(u32, Set)>,
    pub lemma: Option<String>,
    pub log_weight: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SpecPart {
    pub category: Option<Name>,
    pub tags: Vec<String>,
}

/// One analysis of a word in the lexicon.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listing {
    pub spec: u32,
    pub lemma: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TagMeaning {
    pub category: Option<Name>,
    pub features: Vec<(u32, Set)>,
}

/// A tag such as `<W:1.5>`, whose number is a cost: a negative log weight.
#[derive(Clone, Debug)]
pub(crate) struct WeightTag {
    pub name: String,
    pub scale: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Projection {
    pub source: TestId,
    pub label: Name,
    pub kind: ProjectionKind,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProjectionKind {
    Headed,
    Headless,
    Coordination,
}

/// Where a dependent stands, seen from its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Before,
    After,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dependency {
    pub dependent: TestId,
    pub host: TestId,
    pub side: Side,
    pub role: Option<u32>,
    pub agree: Vec<u32>,
    pub within: usize,
    pub log_weight: f64,
    /// Primary for a conjunct, which is nearer to the conjunction than any other daughter.
    pub dominance: Dominance,
    pub note: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Need {
    pub phrase: TestId,
    /// The dependencies that meet it.
    pub rules: Set,
    pub note: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub top: TestId,
    pub log_weight: f64,
}

/// A rule between words. It weighs, or forbids, the readings in which all its conditions and scans
/// hold.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub conditions: Vec<Condition>,
    pub scans: Vec<Scan>,
    /// `None` forbids.
    pub log_weight: Option<f64>,
    pub note: u32,
}

/// That a search which starts at an offset from the rule's own word succeeds, or that it fails.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub offset: isize,
    pub search: Search,
    pub succeeds: bool,
}

/// A walk along the sentence, which succeeds at a word that meets the goal, and otherwise fails at
/// one that meets the barrier. Both conditions have the offset 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Search {
    /// 1 or -1.
    pub direction: isize,
    pub goal: Condition,
    pub barrier: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub offset: isize,
    pub quantifier: Quantifier,
    pub test: TestId,
    pub agreement: Option<Agreement>,
}

/// Which of a word's analyses must meet a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Chosen,
    Some,
    None,
    All,
}

/// That an analysis agrees, or does not, with that of the rule's own word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Agreement {
    pub features: Vec<u32>,
    pub agrees: bool,
}

impl Selection {
    /// Whether it compares other words' features with those of its own word.
    #[inline]
    pub(super) fn has_agreement(&self) -> bool {
        let compares = |condition: &Condition| condition.agreement.is_some();
        let mut searches = self.scans.iter().map(|scan| &scan.search);
        self.conditions.iter().any(compares)
            || searches.any(|search| search.conditions().any(compares))
    }
}

impl Search {
    pub(super) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        std::iter::once(&self.goal).chain(&self.barrier)
    }
}

impl Dependency {
    /// A dependency with no option.
    pub(crate) fn new(dependent: TestId, side: Side, host: TestId, note: u32) -> Self {
        Self {
            dependent,
            host,
            side,
            role: None,
            agree: Vec::new(),
            within: usize::MAX,
            log_weight: 0.0,
            dominance: Dominance::Secondary,
            note,
        }
    }
}

impl Spec {
    /// A category and nothing more.
    pub(crate) fn bare(category: &str) -> Self {
        let parts = vec![SpecPart {
            category: Some(category.into()),
            tags: Vec::new(),
        }];
        Self {
            parts,
            features: Vec::new(),
            lemma: None,
            log_weight: 0.0,
        }
    }
}

/// Gives `features` the values in `newer`, in place of any that they had.
pub(crate) fn overwrite(features: &mut Vec<(u32, Set)>, newer: &[(u32, Set)]) {
    features.retain(|(feature, _)| newer.iter().all(|(other, _)| other != feature));
    features.extend_from_slice(newer);
    features.sort_by_key(|(feature, _)| *feature);
}
