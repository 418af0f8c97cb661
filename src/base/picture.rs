//! A structure as the papers draw it, in a form that a trace can carry.
//!
//! A picture holds every alternative, each tied to store values by a [`When`], so a view can grey
//! it out as they go.

use serde::{Deserialize, Serialize};

/// Holds while variable `var` may still take one of `values`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct When {
    pub var: u32,
    pub values: Vec<u32>,
}

impl When {
    pub(crate) fn is(var: u32, value: u32) -> Self {
        Self {
            var,
            values: vec![value],
        }
    }
}

/// Text that is live while all of `when` hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Label {
    pub text: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub when: Vec<When>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Picture {
    /// An attribute-value matrix. `cells[0]` is the outermost.
    Matrix { cells: Vec<Cell> },
    /// A packed forest over the words. `nodes[0]` is the root.
    Forest {
        words: Vec<String>,
        nodes: Vec<ForestNode>,
    },
    /// A shared tree.
    SharedTree(Diagram),
    /// A D-theory description of a tree.
    Description(Diagram),
}

impl Picture {
    /// Visits every mention of a variable.
    pub(crate) fn for_each_variable(&mut self, mut visit: impl FnMut(&mut u32)) {
        match self {
            Self::Matrix { cells } => {
                for cell in cells {
                    if let Cell::Value { var } | Cell::Disjunction { var, .. } = cell {
                        visit(var);
                    }
                }
            }
            Self::Forest { nodes, .. } => {
                for node in nodes {
                    visit(&mut node.var);
                }
            }
            Self::SharedTree(diagram) | Self::Description(diagram) => {
                let labels = diagram.nodes.iter_mut().flat_map(|node| &mut node.labels);
                let of_labels = labels.flat_map(|label| &mut label.when);
                let of_links = diagram.links.iter_mut().flat_map(|link| &mut link.when);
                for when in of_labels.chain(of_links) {
                    visit(&mut when.var);
                }
            }
        }
    }

    /// Whether every index in it is in range. It may still have cycles.
    pub(crate) fn is_well_formed(&self) -> bool {
        let within = |index: &u32, length: usize| (*index as usize) < length;
        match self {
            Self::Matrix { cells } => cells
                .iter()
                .flat_map(Cell::parts)
                .all(|part| within(&part, cells.len())),
            Self::Forest { words, nodes } => nodes.iter().all(|node| {
                let mut daughters = node.alternatives.iter().flatten();
                node.start <= node.end
                    && node.end as usize <= words.len()
                    && daughters.all(|daughter| within(daughter, nodes.len()))
            }),
            Self::SharedTree(diagram) | Self::Description(diagram) => {
                let mut words = diagram.nodes.iter().flat_map(|node| &node.word);
                let mut ends = diagram
                    .links
                    .iter()
                    .map(|link| link.mother.max(link.daughter));
                words.all(|word| within(word, diagram.words.len()))
                    && ends.all(|node| within(&node, diagram.nodes.len()))
            }
        }
    }

    /// The sentence, if it is a picture of one.
    pub(crate) fn words(&self) -> Option<&[String]> {
        match self {
            Self::Matrix { .. } => None,
            Self::Forest { words, .. }
            | Self::SharedTree(Diagram { words, .. })
            | Self::Description(Diagram { words, .. }) => Some(words),
        }
    }
}

/// A value in a matrix. Cells refer to each other by index; one that is reached twice is drawn
/// once, with a tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "cell", rename_all = "snake_case")]
pub(crate) enum Cell {
    Atom {
        text: String,
    },
    /// Drawn as the values that `var` has left, or `_` while it is open.
    Value {
        var: u32,
    },
    Features {
        features: Vec<(String, u32)>,
    },
    List {
        items: Vec<u32>,
    },
    /// `alternatives[i]` is rank `i + 1` of `var`.
    Disjunction {
        name: String,
        var: u32,
        alternatives: Vec<u32>,
    },
    /// Several values said of one node.
    All {
        parts: Vec<u32>,
    },
}

impl Cell {
    /// The cells directly inside it.
    pub(crate) fn parts(&self) -> Vec<u32> {
        match self {
            Self::Atom { .. } | Self::Value { .. } => Vec::new(),
            Self::Features { features } => features.iter().map(|(_, value)| *value).collect(),
            Self::List { items: parts }
            | Self::Disjunction {
                alternatives: parts,
                ..
            }
            | Self::All { parts } => parts.clone(),
        }
    }
}

/// A rank variable of a forest. `alternatives[i]` lists the daughters of rank `i + 1`, as indexes
/// of nodes; the words of the span that no daughter covers hang from the node itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForestNode {
    pub var: u32,
    /// Empty for a node that only packs part of a rule, and hands its daughters upward.
    pub label: String,
    pub start: u32,
    pub end: u32,
    pub alternatives: Vec<Vec<u32>>,
}

/// Nodes over words. `Solid` and `Dashed` links form a tree or trees, with daughters in the order
/// of the links.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Diagram {
    pub words: Vec<String>,
    pub nodes: Vec<DiagramNode>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DiagramNode {
    /// The node's values, stacked, such as `NP+`, `NP−` and `⋈`.
    pub labels: Vec<Label>,
    /// The word that hangs directly from this node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub word: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Link {
    pub mother: u32,
    pub daughter: u32,
    pub style: LinkStyle,
    /// The link is live while all of these hold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub when: Vec<When>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LinkStyle {
    /// Immediate dominance.
    Solid,
    /// A domination link.
    Dashed,
    /// Another site that the daughter may attach to. It plays no part in the layout.
    Site,
}
