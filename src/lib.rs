//! A constraint-propagation engine that keeps ambiguity packed until facts decide it.

mod base;
mod formats;
mod parsers;
mod structures;
mod views;

pub use base::{Error, ErrorKind, FactId, Finding, Limits, Place, Result, Severity, Tree, decode, printable};
