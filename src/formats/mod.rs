//! Readers of the files that users write, each building a grammar or a structure.

pub(crate) mod cd;
pub(crate) mod cfg;
pub(crate) mod fcfg;
mod grammar;
pub(crate) mod stream;
pub(crate) mod tag;
pub(crate) mod uqt;

pub use grammar::{Grammar, Notation};
