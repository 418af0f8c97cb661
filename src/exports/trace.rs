//! Exports.

pub use crate::solver::trace::TraceLayer;
pub use crate::views::{Trace, TraceFilter, TraceReport};
