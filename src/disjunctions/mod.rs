//! Blache's *Disambiguating with Controlled Disjunctions*.

mod checks;
mod notation;
mod structure;

pub use structure::{Choice, Condition, Description, FeaturePath, Statement, Value};
