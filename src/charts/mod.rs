//! Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*.

mod checks;
mod notation;
mod parser;
mod structure;

pub(crate) use notation::fcfg::read as read_fcfg;
pub(crate) use notation::{read as read_cfg, read_weighted as read_pcfg};
pub(crate) use parser::context_free::ContextFree;
pub(crate) use parser::unification::Unification;
pub use structure::forest::Lattice;
