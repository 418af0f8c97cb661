//! Elementary trees, and the places in them where other trees attach.
//!
//! An interior node is a pair of quasi-nodes, a top and a bottom, with a domination link between
//! them. Adjunction fills that link, and so puts words on either side of the bottom. A walk round
//! the tree from left to right therefore passes the anchor, the foot, and some [`Slot`]s: one for a
//! substitution node, and two for a domination link. The *points* of the walk, numbered from 0, lie
//! between those.

use std::ops::Range;

use crate::d_theory::ids::SocketId;
pub(crate) use crate::d_theory::ids::TreeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Interior,
    Substitution,
    Foot,
    Anchor,
    /// A fixed word besides the anchor. It is filled like a substitution node, by a tree that is
    /// only that word.
    Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub label: String,
    pub role: Role,
    /// Something must attach here.
    pub is_obligatory: bool,
    /// The only trees that may attach here, sorted, if the grammar says.
    pub only: Option<Vec<TreeId>>,
    pub daughters: Vec<usize>,
    /// Where the grammar's text has it.
    pub source: Range<usize>,
}

/// A place for the words of another tree.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub node: usize,
    /// Which side of a bottom quasi-node. A substitution node has only a left slot.
    pub side: Side,
    /// The point before it.
    pub point: usize,
    pub socket: SocketId,
    /// The foot lies between this slot and the anchor, so its words need not be near the anchor's.
    pub is_far: bool,
    pub is_obligatory: bool,
}

/// The points on either side of a node's two quasi-nodes. A leaf has the same for both.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub top: [usize; 2],
    pub bottom: [usize; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ElementaryTree {
    pub name: String,
    /// The label above the anchor.
    pub category: String,
    /// In preorder, so the root is first.
    pub nodes: Vec<Node>,
    /// The path from the anchor up to the root.
    pub trunk: Vec<usize>,
    pub foot: Option<usize>,
    /// From left to right.
    pub slots: Vec<Slot>,
    pub extents: Vec<Extent>,
    /// It fits a slot on the left of some anchor, and so can wait for a later word.
    pub can_wait: bool,
    /// It fits a far slot on the left of some anchor, so earlier attachments may pass over it while
    /// it waits.
    pub can_wait_aside: bool,
    /// It fits a far slot.
    pub can_stray: bool,
}

impl Node {
    pub(crate) fn new(label: &str, role: Role, source: Range<usize>) -> Self {
        let is_obligatory = matches!(role, Role::Substitution | Role::Word);
        Self {
            label: label.to_owned(),
            role,
            is_obligatory,
            only: None,
            daughters: Vec::new(),
            source,
        }
    }
}

impl ElementaryTree {
    /// `nodes` has one anchor and at most one foot. The grammar adds the slots.
    pub(crate) fn new(name: String, nodes: Vec<Node>) -> Self {
        let find = |role| nodes.iter().position(|node| node.role == role);
        let mother = |&daughter: &usize| {
            (0..daughter).rfind(|&node| nodes[node].daughters.contains(&daughter))
        };
        let trunk: Vec<usize> = std::iter::successors(find(Role::Anchor), mother).collect();
        let category = trunk
            .get(1)
            .map_or("", |&node| &nodes[node].label)
            .to_owned();
        Self {
            name,
            category,
            foot: find(Role::Foot),
            trunk,
            nodes,
            ..Self::default()
        }
    }

    pub(crate) fn root(&self) -> &Node {
        &self.nodes[0]
    }

    /// The side of its foot that an auxiliary tree has its anchor on.
    pub(crate) fn anchor_side(&self) -> Option<Side> {
        let is_before = self.trunk[0] < self.foot?;
        Some(if is_before { Side::Left } else { Side::Right })
    }

    /// The point before the anchor.
    pub(crate) fn anchor_point(&self) -> usize {
        self.extents[self.trunk[0]].top[0]
    }

    pub(crate) fn last_point(&self) -> usize {
        self.extents[0].top[1]
    }

    /// The paper's expectation list: the slots on one side of the anchor, from the anchor outward,
    /// as far as the foot. The root, or the foot, ends the list and is not in it.
    pub(crate) fn expectations(&self, side: Side) -> Vec<usize> {
        let anchor = self.anchor_point();
        let split = self.slots.partition_point(|slot| slot.point < anchor);
        let is_near = |&slot: &usize| !self.slots[slot].is_far;
        match side {
            Side::Left => (0..split).rev().take_while(is_near).collect(),
            Side::Right => (split..self.slots.len()).take_while(is_near).collect(),
        }
    }

    /// The far slots, if they are on this side of the anchor.
    pub(crate) fn far_slots(&self, side: Side) -> impl Iterator<Item = usize> {
        let is_that_side = self.anchor_side().is_some_and(|anchor| anchor != side);
        (0..self.slots.len()).filter(move |&slot| is_that_side && self.slots[slot].is_far)
    }

    /// What facts call a node. Leaves with one label count from 0, as in the paper's `NP0` and
    /// `NP1`. An interior node goes by its label, and the next with that label are `S-2`, `S-3` and
    /// so on.
    pub(crate) fn node_name(&self, node: usize) -> String {
        let Node { label, role, .. } = &self.nodes[node];
        let is_alike = |other: &&Node| other.label == *label && other.role == *role;
        match self.nodes[..node].iter().filter(is_alike).count() {
            before if *role != Role::Interior => format!("{label}{before}"),
            0 => label.clone(),
            before => format!("{label}-{}", before + 1),
        }
    }

    /// Whether a tree that adjoins at `node` only stacks on this one, and modifies what this one
    /// modifies.
    pub(crate) fn is_stacking_site(&self, node: usize) -> bool {
        node == 0 && self.foot.is_some() && !self.root().is_obligatory
    }
}
