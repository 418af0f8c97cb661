//! Streams and the filter.

pub use crate::filter::{FilterOptions, FilterSummary, Keep};
pub use crate::formats::stream::{AnalysedSentence, Sentences, StreamFormat};
