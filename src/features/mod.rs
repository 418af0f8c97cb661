//! Feature structures as one graph, with the unification that descriptions and feature grammars
//! share.

mod frozen;
mod graph;
mod symbols;

pub(crate) use frozen::{Freezer, Frozen, Paths};
pub(crate) use graph::{Clash, Content, Feature, Graph, Node};
pub(crate) use symbols::Symbols;
