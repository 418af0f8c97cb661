//! Parsing word by word.

pub use crate::parsers::d_theory::{Commitment, GardenPath};
