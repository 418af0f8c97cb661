//! A constraint-propagation engine that keeps ambiguity packed until facts decide it.
//!
//! A [`Solver`] holds every reading of a sentence or a feature description in one small structure.
//! You tell it facts, retract any of them, and ask exact questions. It never guesses, and never
//! expands the readings.
//!
//! French *mobile* is a masculine noun that takes a determiner, or an adjective of either gender:
//!
//! ```
//! #[derive(Clone, Debug, PartialEq, Eq, Hash)]
//! enum Head { Noun, Adj }
//!
//! let mut solver = covary::Solver::new();
//! let (head, determiner, gender) = solver.build(|word| {
//!     let name = word.disjunction(2);
//!     let head = word.controlled(name, [Head::Noun, Head::Adj]);
//!     let gender = word.choice(['m', 'f']);
//!     word.selection([head.is(Head::Noun)], gender.is('m'));
//!     (head, word.controlled(name, [true, false]), gender)
//! })?;
//! assert_eq!(solver.count()?, 3);
//!
//! let feminine = solver.assert(gender.is('f'))?;
//! assert_eq!(solver.possible(head)?.values(), [Head::Adj]);
//! assert_eq!(solver.assert(determiner.is(true)).unwrap_err().conflict(), [feminine]);
//!
//! solver.retract(feminine)?;
//! assert_eq!(solver.possible(head)?.values(), [Head::Noun, Head::Adj]);
//! # Ok::<(), covary::Error>(())
//! ```
//!
//! | to | start at |
//! | --- | --- |
//! | state a problem over your own types | [`Solver::build`] |
//! | state a feature structure, as text or in Rust | [`Description`] |
//! | parse a sentence | [`Grammar`] |
//! | tell, retract, count, rank, ask and explain | [`Solver`] |
//! | record and inspect what propagation did | [`TraceLayer`], [`Trace`] |
//! | disambiguate an Apertium or Constraint Grammar stream | [`Grammar::filter`] |
//!
//! The default feature `cli` builds the `covary` command. A library user can turn it off.

mod base;
mod charts;
mod corpus;
mod d_theory;
mod disjunctions;
mod features;
mod grammar;
mod readings;
mod sentence;
mod shared_trees;
mod solver;
mod store;
mod views;

pub use base::{
    Decoder, Error, ErrorKind, FactId, Finding, Limits, Place, Result, Severity, Tree, decode,
    printable,
};
pub use charts::Lattice;
pub use corpus::{AnalysedSentence, Sentences, StreamFormat};
pub use corpus::{FilterOptions, FilterSummary, Keep};
pub use d_theory::{Commitment, GardenPath};
pub use disjunctions::{Choice, Condition, Description, FeaturePath, Statement, Value};
pub use grammar::{Grammar, GrammarOptions, Notation};
pub use readings::Count;
pub use shared_trees::QuasiTree;
pub use shared_trees::{Dominance, Edge, NeutralProjection, NodeValue, SharedNode, SharedTree};
pub use solver::trace::TraceLayer;
pub use solver::{Arguments, Atom, Builder, Domain, Handle, Literal, Rank, Variable, Watch};
pub use solver::{Change, Explanation, Fact, Inference, Question, Reading, Solver, Verdict};
pub use views::{Trace, TraceFilter, TraceReport};

/// The Rust in the README and the manual is compiled and run.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/tutorial-embedding.md"))]
struct Manual;
