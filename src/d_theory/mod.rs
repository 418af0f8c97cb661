//! Chen and Vijay-Shanker's *Towards a Reduced Commitment, D-Theory Style TAG Parser*.
//!
//! `notation` reads a `.tag` grammar, `parser` adds each word to one description of trees,
//! `structure` keeps that description in the store, and `checks` finds a grammar's useless trees.
//!
//! | the paper's idea (section) | file |
//! | --- | --- |
//! | quasi-nodes and domination links (3) | `structure/elementary.rs`, `structure/picture.rs` |
//! | one growing description (4) | `structure/description.rs`, `parser/entry.rs` |
//! | expectation lists (5.1) | `structure/elementary.rs`, `structure/expectations.rs` |
//! | matching them (5.2) | `parser/matching.rs`, `parser/left_corner.rs` |
//! | ambiguous attachment (5.2) | `structure/compile.rs` |
//! | adjunction that wraps round a node (5.2) | `structure/tour.rs` |
//! | the standard referent (6), and garden paths (2) | `parser/incremental.rs` |
//! | elementary representations (7) | `structure/representation.rs` |

mod checks;
mod ids;
mod notation;
mod parser;
mod structure;

pub(crate) use notation::{read, recognise};
pub(crate) use parser::begin;
pub use parser::{Commitment, GardenPath};
pub(crate) use structure::tag::Tag;
