//! Exports.
pub use crate::structures::description::{Choice, Condition, Description, FeaturePath, Statement, Value};
