//! The chart parsers. Each builds a forest; neither counts, filters or undoes anything itself.

pub(super) mod context_free;
pub(super) mod unification;
