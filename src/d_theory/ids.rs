//! The indexes that the grammar, the parser and the description share.

use fixedbitset::FixedBitSet;

use crate::base::index_type;

/// An elementary tree of a grammar.
pub(crate) type TreeId = usize;

index_type!(
    /// A kind of slot in a grammar.
    pub(crate) SocketId
);
index_type!(
    /// A link in a description's right expectation list.
    pub(crate) ExpectationId
);

impl SocketId {
    /// That of the substitution node that a description starts as.
    pub(super) const START: Self = Self(0);
}

impl ExpectationId {
    pub(super) const START: Self = Self(0);
    pub(super) const END: Self = Self(1);
}

#[derive(Default)]
pub(crate) struct TreeSet(FixedBitSet);

impl TreeSet {
    pub(super) fn contains(&self, tree: TreeId) -> bool {
        self.0.contains(tree)
    }

    pub(super) fn insert(&mut self, tree: TreeId) {
        self.0.grow_and_insert(tree);
    }
}
