//! Chen and Vijay-Shanker's *Towards a Reduced Commitment, D-Theory Style TAG Parser*.

mod checks;
mod notation;
mod parser;
mod structure;

pub(crate) use notation::read;
pub(crate) use parser::begin;
pub use parser::{Commitment, GardenPath};
pub(crate) use structure::tag::Tag;
