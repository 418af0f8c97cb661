//! Exports.

pub use crate::structures::forest::Lattice;
