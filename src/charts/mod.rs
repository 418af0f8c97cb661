//! Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*.
//!
//! `notation` reads NLTK's `.cfg`, `.pcfg` and `.fcfg` grammars, `parser` builds a sentence's
//! chart, `structure` keeps its useful part in the store, and `checks` finds a grammar's mistakes.
//!
//! | the paper's idea | file |
//! | --- | --- |
//! | a chart is the grammar specialised to its input | `parser/context_free`, `structure/forest` |
//! | the same with unification | `parser/unification`, `structure/feature_forest` |
//! | standardised rules | `structure/category`, `parser/unification/table.rs` |
//! | interaction-free; evaluate only what interacts | `structure/feature_forest/flow.rs` |
//! | structures built without backtracking | `structure/feature_forest/reading.rs` |
//! | ambiguous structures are grammars | `structure/feature_forest/export.rs` |
//! | an automaton as input | `structure/forest/lattice.rs` |

mod checks;
mod notation;
mod parser;
mod structure;

pub(crate) use notation::fcfg::read as read_fcfg;
pub(crate) use notation::{Brackets, read_unnormalised, recognise};
pub(crate) use notation::{read as read_cfg, read_weighted as read_pcfg};
pub(crate) use parser::context_free::ContextFree;
pub(crate) use parser::unification::Unification;
pub use structure::forest::Lattice;
