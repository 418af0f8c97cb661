//! Blache's *Disambiguating with Controlled Disjunctions*.
//!
//! | the paper's idea | in `structure/` |
//! | --- | --- |
//! | named disjunctions covary, rank by rank (*den*) | `choices`, `compile` |
//! | directed selection, from a controlling value to a controlled one (*mobile*) | `compile` |
//! | embedded disjunctions (the verb endings) | `choices` |
//! | disjunctions of whole structures (*walks*) | `nodes` |
//! | structure sharing, with no expansion to a normal form | `sharing` |
//! | lexical entries, and types as values | `lexicon` |
//! | functions that residuate | `residuation` |
//!
//! `checks` has the consistency tests that the paper leaves as future work, and `notation` the
//! `.cd` text. The paper's `controlling`, `controlled` and `selection` are watchers in the store.

mod checks;
mod notation;
mod structure;

pub use structure::{Choice, Condition, Description, FeaturePath, Statement, Value};
