//! Bounds on the work that one input may cause.

use super::{Error, ErrorKind, Result};

/// Bounds on size and work, set above real use. Past one, the error has the kind
/// [`ErrorKind::Limit`] and names it.
///
/// ```
/// let mut limits = covary::Limits::default();
/// limits.sentence_words = 80;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in a file that is read whole, and in one line or unit of a stream.
    pub file_bytes: usize,
    /// Depth of brackets in any notation, and of a category that a feature grammar builds.
    pub nesting: usize,
    /// Words in a sentence.
    pub sentence_words: usize,
    /// Items, links or search steps that a parser may spend on one sentence.
    pub chart_items: usize,
    /// Steps that counting may spend on one independent part of a problem.
    pub counting_steps: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 512 << 20,
            nesting: 200,
            sentence_words: 1_000,
            chart_items: 5_000_000,
            counting_steps: 10_000_000,
        }
    }
}

impl Limits {
    pub(crate) fn check_file_bytes(&self, used: usize) -> Result<()> {
        check(
            used,
            self.file_bytes,
            "file-bytes",
            "the input is too large",
        )
    }

    pub(crate) fn check_nesting(&self, used: usize) -> Result<()> {
        check(used, self.nesting, "nesting", "the nesting is too deep")
    }

    pub(crate) fn check_sentence_words(&self, used: usize) -> Result<()> {
        check(
            used,
            self.sentence_words,
            "sentence-words",
            "the sentence is too long",
        )
    }

    /// The error for passing the limit that the command line calls `name`.
    #[cold]
    pub(crate) fn passed(name: &str, limit: usize, cause: &str) -> Error {
        Error::new(
            ErrorKind::Limit,
            format!("{cause}: the limit `{name}` is {limit}"),
        )
        .with_hint(format!(
            "raise it with --max-{name}, or with `Limits::{}`",
            name.replace('-', "_")
        ))
    }
}

#[inline]
fn check(used: usize, limit: usize, name: &str, cause: &str) -> Result<()> {
    if used > limit {
        Err(Limits::passed(name, limit, cause))
    } else {
        Ok(())
    }
}
