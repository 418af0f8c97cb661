//! A shared tree as plain data.

use std::fmt;
use std::ops::Range;

use super::{Name, Phrase};

/// How a phrase dominates a daughter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dominance {
    /// The daughter is a head of the phrase. The paper writes `+`.
    Primary,
    /// Any other daughter. The paper writes `-`.
    Secondary,
}

/// Why a value was replaced by the neutral element ⋈ and pushed up to a new root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NeutralProjection {
    /// It was secondary, and the node's own phrase was complete. In *la porte*, Det passes the NP
    /// of Pro.
    ByDominanceType,
    /// It was primary, and its phrase has to stand higher. In *la belle*, N passes the AP of Adj.
    ByInclusion,
}

/// One tree that holds every reading of a sentence, or a sequence of such trees if the grammar is
/// shallow.
///
/// Each node is a disjunction of values. In one reading a node has at most one of them, and
/// otherwise it is the neutral element ⋈, which hands its daughters upward. It prints as
/// [`Solver::sketch`](crate::Solver::sketch) draws it.
#[derive(Clone, Debug, Default)]
pub struct SharedTree {
    pub(super) nodes: Vec<SharedNode>,
    pub(super) roots: Vec<usize>,
    /// For each word: its form, and its open choices in prose.
    pub(super) captions: Vec<(String, String)>,
}

/// A node of a [`SharedTree`].
#[derive(Clone, Debug)]
pub struct SharedNode {
    pub(super) span: Range<usize>,
    pub(super) daughters: Vec<usize>,
    pub(super) values: Vec<NodeValue>,
    pub(super) projections: Vec<NeutralProjection>,
    /// Whether a reading may have none of the values.
    pub(super) is_optional: bool,
}

/// One alternative of a [`SharedNode`], other than ⋈.
#[derive(Clone, Debug)]
pub struct NodeValue {
    pub(super) label: Name,
    /// The phrases that it stands for. No reading has two of them.
    pub(super) phrases: Vec<Phrase>,
    pub(super) edges: Vec<Edge>,
}

/// A value that a daughter's value may go with. Any nodes between the two are ⋈ to that daughter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub(super) node: usize,
    pub(super) value: usize,
    pub(super) dominance: Dominance,
}

impl SharedTree {
    /// Every node, daughters before their mothers. Node `i` holds the categories of word `i`.
    pub fn nodes(&self) -> &[SharedNode] {
        &self.nodes
    }

    /// The positions in [`nodes`](Self::nodes) of those with no mother, left to right.
    pub fn roots(&self) -> &[usize] {
        &self.roots
    }
}

impl SharedNode {
    /// The words under it.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Positions in [`SharedTree::nodes`], left to right. A word's own node has none.
    pub fn daughters(&self) -> &[usize] {
        &self.daughters
    }

    /// Its labels.
    pub fn values(&self) -> &[NodeValue] {
        &self.values
    }

    /// Whether ⋈ is one of its alternatives.
    pub fn has_neutral(&self) -> bool {
        self.is_optional || !self.projections.is_empty()
    }

    /// The ⋈-projections that hand a value through this node.
    pub fn projections(&self) -> &[NeutralProjection] {
        &self.projections
    }

    /// Whether two different words project one of its values, so that at most one of them may.
    pub fn is_exclusion(&self) -> bool {
        self.values.iter().any(NodeValue::is_contested)
    }

    /// Its alternatives as text, with `+` after a head if `marks_heads`.
    pub(super) fn alternatives(&self, marks_heads: bool) -> Vec<String> {
        let label = |value: &NodeValue| match marks_heads && value.is_head() {
            true => format!("{}+", value.label),
            false => value.label.to_string(),
        };
        let neutral = self.has_neutral().then(|| NEUTRAL.to_owned());
        self.values.iter().map(label).chain(neutral).collect()
    }
}

pub(super) const NEUTRAL: &str = "⋈";

/// The node as a disjunction, such as `{NP | ⋈}`.
impl fmt::Display for SharedNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&disjunction(&self.alternatives(false)))
    }
}

pub(super) fn disjunction(alternatives: &[String]) -> String {
    if let [only] = alternatives {
        only.clone()
    } else {
        format!("{{{}}}", alternatives.join(" | "))
    }
}

impl NodeValue {
    /// A category or a phrase's label.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The values that it may be a daughter of. One that can only be a root has none.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(super) fn is_contested(&self) -> bool {
        let mut words = self.phrases.iter().map(|phrase| phrase.word);
        words.any(|word| word != self.phrases[0].word)
    }

    fn is_head(&self) -> bool {
        let is_primary = |edge: &Edge| edge.dominance == Dominance::Primary;
        !self.edges.is_empty() && self.edges.iter().all(is_primary)
    }
}

impl Edge {
    /// The mother's position in [`SharedTree::nodes`].
    pub fn node(&self) -> usize {
        self.node
    }

    /// The position in the mother's [`values`](SharedNode::values).
    pub fn value(&self) -> usize {
        self.value
    }

    /// Whether the daughter is then a head.
    pub fn dominance(&self) -> Dominance {
        self.dominance
    }
}
