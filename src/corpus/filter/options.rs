//! What a caller asks of the filter, and what it hears back.

use crate::corpus::stream::StreamFormat;

/// Which of a word's analyses the filter keeps. Whatever is asked, a word keeps at least one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Keep {
    /// Those with at least the share of the word's probability mass that the grammar's `threshold`
    /// line gives. Without such a line, all that occur in some reading.
    #[default]
    Likely,
    /// Those that occur in some reading and have at least this share, which lies between 0 and 1.
    AtLeast(f64),
    /// The one that the sentence's heaviest reading has.
    Best,
    /// Every one, even if the grammar rules it out.
    All,
}

/// Settings for [`Grammar::filter`](crate::Grammar::filter).
///
/// ```
/// let mut options = covary::FilterOptions::default();
/// options.keep = covary::Keep::AtLeast(0.01);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FilterOptions {
    /// Which analyses stay.
    pub keep: Keep,
    /// Give each analysis that stays one more tag with its probability mass, such as `<P:0.9731>`.
    pub annotate: bool,
    /// Leave each removed analysis in the stream as a traced CG-3 run does, marked as removed and
    /// with the reason.
    pub reasons: bool,
    /// Weigh the phrases too, even if the grammar says that it is `shallow`. That takes far longer.
    pub phrases: bool,
    /// The stream's format. Without one, its first word tells.
    pub format: Option<StreamFormat>,
    /// Expect blocks that end in a NUL from the first byte on. A NUL always ends a sentence and
    /// flushes the output, but otherwise the first eight bytes are awaited, as NULs among them may
    /// mean UTF-16.
    pub null_flush: bool,
    /// In an Apertium stream, give each lemma the capitals of its surface form, as `cg-proc -w`
    /// does.
    pub surface_case: bool,
}

/// What one run of the filter did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilterSummary {
    /// Words read. Those of a sentence beyond the limit on its length are not counted.
    pub words: u64,
    /// Analyses that those words had.
    pub analyses: u64,
    /// Analyses removed, or marked as removed.
    pub removed: u64,
    /// Sentences that passed a limit, and so were copied as they were.
    pub passed_over: u64,
}
