//! Turns the store's journal into `tracing` events.

use super::Solver;
use crate::base::Error;
use crate::store::FactKey;

/// The points in a solver's work at which a trace may have something to say.
pub(super) enum Moment<'a> {
    /// The store is about to change.
    Start,
    /// The problem itself has grown, and has been propagated.
    Grown,
    /// A fact's watchers are posted, or some of them if it was malformed.
    Posted(FactKey),
    /// That fact has been propagated.
    Propagated,
    Accepted(FactKey),
    /// The fact is about to be dropped.
    Refused(FactKey, &'a Error),
    Retracting(FactKey),
    /// A refused or retracted fact is gone, and the store has been propagated.
    Dropped,
}

/// What a solver remembers of its own trace.
#[derive(Clone, Default)]
pub(super) struct Tracer {}

impl Solver {
    pub(super) fn trace(&mut self, _moment: Moment<'_>) {}
}
