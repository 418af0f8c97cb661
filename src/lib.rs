//! A constraint-propagation engine that keeps ambiguity packed until facts decide it.

mod base;
mod exports;
mod filter;
mod formats;
mod parsers;
mod readings;
mod solver;
mod store;
mod structures;
mod views;

pub use base::{Error, ErrorKind, FactId, Finding, Limits, Place, Result, Severity, Tree, decode, printable};
#[allow(unused_imports)]
pub use exports::*;
pub use formats::{Grammar, Notation};
pub use readings::Count;
pub use solver::{Change, Explanation, Fact, Inference, Question, Reading, Solver, Verdict};
