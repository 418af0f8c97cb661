//! What a parser tells about its chart.

use std::ops::Range;

use super::{Alternative, Daughter, Lattice, Node, Packed, unfold};
use crate::base::{Budget, Result};

/// A chart's nodes and alternatives, in any order. It may hold cycles, nodes that are in no tree,
/// and empty constituents that one tree uses twice: [`finish`](Self::finish) deals with all three.
#[derive(Default)]
pub(crate) struct Builder {
    pub(super) nodes: Vec<Node>,
    /// Each with its node.
    pub(super) alternatives: Vec<(u32, Alternative)>,
    pub(super) daughters: Vec<Daughter>,
}

impl Builder {
    /// Adds a constituent. Nodes and parts are numbered together from 0. Several may share a label
    /// and a span.
    pub(crate) fn node(&mut self, label: u32, span: Range<u32>) -> u32 {
        self.add(label, span, false)
    }

    /// Adds a node that packs consecutive daughters of a constituent labelled `label`, and shows in
    /// no tree. As the root, a part chooses among several roots, one in each alternative.
    pub(crate) fn part(&mut self, label: u32, span: Range<u32>) -> u32 {
        self.add(label, span, true)
    }

    fn add(&mut self, label: u32, span: Range<u32>, is_part: bool) -> u32 {
        let origin = self.nodes.len() as u32;
        self.nodes.push(Node {
            label,
            start: span.start,
            end: span.end,
            is_part,
            origin,
        });
        origin
    }

    /// Adds a way to build `node`, from daughters that cover its span from left to right. See
    /// [`Alternative`].
    #[inline]
    pub(crate) fn alternative(
        &mut self,
        node: u32,
        daughters: &[Daughter],
        rule: u32,
        payload: u32,
        weight: f64,
    ) {
        let bare = Alternative {
            rule,
            payload,
            weight,
            daughters: [0; 2],
        };
        let alternative = bare.over(daughters.iter().copied(), &mut self.daughters);
        self.alternatives.push((node, alternative));
    }

    /// The trees under `root`.
    pub(crate) fn finish(&self, root: u32, lattice: &Lattice, budget: &Budget) -> Result<Packed> {
        unfold::unfold(self, root, lattice, budget)
    }
}
