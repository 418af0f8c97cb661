//! Blache's *Shared Trees: Representing a Parse Forest with a Single Tree*.

mod checks;
mod notation;
pub(crate) mod parser;
mod structure;

pub(crate) use notation::read;
pub use parser::QuasiTree;
pub use structure::{Dominance, Edge, NeutralProjection, NodeValue, SharedNode, SharedTree};
