//! Blache's *Shared Trees: Representing a Parse Forest with a Single Tree*.
//!
//! `notation` reads a `.uqt` grammar, `parser` turns a sentence into variables and watchers,
//! `structure` fuses them into one tree that takes facts, and `checks` finds a grammar's mistakes.
//!
//! | the paper's idea | file |
//! | --- | --- |
//! | unary quasi-trees (UQTs) | `structure/uqt.rs`, `parser/spines.rs`, `parser/quasi_tree.rs` |
//! | filtering by dependency relations | `parser/links.rs`, `parser/dependencies.rs` |
//! | fusion, and projecting the neutral element ⋈ | `structure/fuse.rs` |
//! | covariation, exclusion nodes and contraction | `structure/nodes.rs` |
//! | one tree for a forest | `structure/tree.rs`, `structure/attachment.rs` |

mod checks;
mod notation;
pub(crate) mod parser;
mod structure;

pub(crate) use notation::read;
pub use parser::QuasiTree;
pub(crate) use parser::{Cache, Fusion};
pub use structure::{Dominance, Edge, NeutralProjection, NodeValue, SharedNode, SharedTree};
