//! Shared trees.

pub use crate::parsers::fusion::QuasiTree;
pub use crate::structures::shared_tree::{Dominance, Edge, NeutralProjection, NodeValue, SharedNode, SharedTree};
