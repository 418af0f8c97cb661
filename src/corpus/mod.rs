//! Running text: streams of analyses, and the filter that disambiguates them.

mod filter;
mod stream;

pub use filter::{FilterOptions, FilterSummary, Keep};
pub use stream::{AnalysedSentence, Sentences, StreamFormat};
