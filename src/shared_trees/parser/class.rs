//! What a grammar makes of a word's analyses, whatever its spelling.

use std::sync::{Arc, OnceLock};

use super::patterns::Passes;
use super::spines::Spines;
use crate::base::Result;
use crate::shared_trees::structure::Analysis;
use crate::store::Set;

/// One analysis, with the patterns that it matches.
pub(crate) struct Profile {
    /// Unique within a cache.
    pub id: u32,
    pub analysis: Analysis,
    pub log_weight: f64,
    pub passes: Passes,
    /// As in [`Windows`](super::Windows).
    pub window: Vec<u64>,
}

/// An ambiguity class: what all the words with the same profiles share.
pub(crate) struct Class {
    /// For each analysis.
    pub profiles: Vec<Arc<Profile>>,
    /// As in [`Windows`](super::Windows).
    pub window: Vec<u64>,
    /// Made when first needed, since a filter may never ask for phrases.
    pub spines: OnceLock<Result<Arc<Spines>>>,
}

impl Class {
    #[inline]
    pub(super) fn every_analysis(&self) -> Set {
        Set::ranks(self.profiles.len() as u32)
    }
}
