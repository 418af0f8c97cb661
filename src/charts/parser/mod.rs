//! The chart parsers. Each builds a forest; neither counts, filters or undoes anything itself.

pub(super) mod context_free;
pub(super) mod unification;

use crate::base::{Error, Finding};

/// A lattice may have readings in spite of its `unknown` words, so they only earn a warning.
fn unknown_words_warning(unknown: String) -> Finding {
    let hint = "no reading takes a path through such a word";
    Finding::warning(Error::unknown(unknown).with_hint(hint))
}
