//! The one error type: a kind for programs, and a place, a cause and a hint for people.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Names one fact of one solver and of its later clones. It goes stale when the fact is retracted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FactId {
    pub(crate) number: u64,
    pub(crate) key: slotmap::KeyData,
    /// Unique in the process, so that another solver's id is stale here even when its key and
    /// number match.
    stamp: u64,
}

impl FactId {
    pub(crate) fn new(number: u64, key: impl slotmap::Key) -> Self {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        Self {
            number,
            key: key.data(),
            stamp: STAMPS.fetch_add(1, Ordering::Relaxed),
        }
    }

    /// The number that traces and messages show. Accepted facts count from 1, and no number is used
    /// twice.
    pub fn number(self) -> u64 {
        self.number
    }
}

impl fmt::Debug for FactId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FactId({})", self.number)
    }
}

impl fmt::Display for FactId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

/// What went wrong, for a program to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not well formed.
    Syntax,
    /// The text is well formed, but what it says is not allowed.
    Invalid,
    /// A path, name, label or span that the problem does not have.
    Unknown,
    /// The fact would leave no reading. [`Error::conflict`] lists the facts to blame.
    Conflict,
    /// The id names no live fact.
    Stale,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit,
    /// A residuating function failed or panicked.
    Function,
    /// The caller asked for the query to stop.
    Interrupted,
    /// Reading or writing failed.
    Io,
}

impl ErrorKind {
    /// The kind's name in JSON replies, such as `conflict`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Invalid => "invalid",
            Self::Unknown => "unknown",
            Self::Conflict => "conflict",
            Self::Stale => "stale",
            Self::Limit => "limit",
            Self::Function => "function",
            Self::Interrupted => "interrupted",
            Self::Io => "io",
        }
    }
}

/// A stretch of one line of the user's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    line: usize,
    text: String,
    range: Range<usize>,
    /// Characters of the line that come before `text`.
    skipped: usize,
}

impl Place {
    /// The place of the bytes `range` of `source`, cut off at the end of their first line.
    pub fn within(source: &str, range: Range<usize>) -> Self {
        let boundary = |at: usize| {
            (0..=at.min(source.len()))
                .rfind(|&i| source.is_char_boundary(i))
                .unwrap_or(0)
        };
        let at = boundary(range.start);
        let start = source[..at].rfind('\n').map_or(0, |i| i + 1);
        let end = source[at..].find('\n').map_or(source.len(), |i| at + i);
        Self {
            line: 1 + memchr::memchr_iter(b'\n', &source.as_bytes()[..start]).count(),
            text: source[start..end].to_owned(),
            range: at - start..boundary(range.end).clamp(at, end) - start,
            skipped: 0,
        }
    }

    /// The same place, for a source that starts on `line` of a longer text.
    #[must_use]
    pub fn starting_on_line(mut self, line: usize) -> Self {
        self.line += line.saturating_sub(1);
        self
    }

    /// The same place, for a source that starts at `column` of a line too long to keep.
    pub(crate) fn starting_at_column(self, column: usize) -> Self {
        Self {
            skipped: column.saturating_sub(1),
            ..self
        }
    }

    /// The line's number, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        1 + self.skipped + self.text[..self.range.start].chars().count()
    }

    /// The line, or part of a very long one.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of [`text`](Self::text) that are at fault.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// A failure, with its place, cause and a hint. Whatever failed has changed nothing.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    file: Option<String>,
    place: Option<Place>,
    conflict: Vec<FactId>,
    /// What a caller's function failed with.
    source: Option<Arc<Source>>,
}

/// An error is only ever read, so it is safe to keep across a panic.
type Source = AssertUnwindSafe<Arc<dyn std::error::Error + Send + Sync>>;

impl std::error::Error for Details {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}

impl Error {
    /// An error with only a kind and a cause.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            hint: None,
            file: None,
            place: None,
            conflict: vec![],
            source: None,
        }))
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unknown(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unknown, message)
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "the search was interrupted")
    }

    pub(crate) fn caused_by(mut self, source: Arc<dyn std::error::Error + Send + Sync>) -> Self {
        self.0.source = Some(Arc::new(AssertUnwindSafe(source)));
        self
    }

    pub(crate) fn blaming(mut self, facts: Vec<FactId>) -> Self {
        self.0.conflict = facts;
        self
    }

    /// Points at the bytes `range` of `source`.
    pub(crate) fn at(self, source: &str, range: Range<usize>) -> Self {
        self.with_place(Place::within(source, range))
    }

    /// Hints at whichever of `known` is spelt most like `wrong`, if one is close.
    pub(crate) fn suggesting<S: AsRef<str>>(
        self,
        wrong: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        match super::text::closest(wrong, known) {
            Some(right) => self.with_hint(format!("did you mean `{}`?", right.as_ref())),
            None => self,
        }
    }

    /// Adds or replaces the advice on what to do.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds or replaces the place.
    #[must_use]
    pub fn with_place(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without place or hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The text at fault.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// For a [conflict](ErrorKind::Conflict), a minimal set of live facts that exclude the refused
    /// one, oldest first. It is empty when the problem alone excludes it.
    pub fn conflict(&self) -> &[FactId] {
        &self.0.conflict
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, &self.place) {
            (Some(file), Some(place)) => write!(f, "{file}:{}:{}: ", place.line, place.column())?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(place)) => write!(f, "line {}, column {}: ", place.line, place.column())?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        self.hint
            .iter()
            .try_for_each(|hint| write!(f, " (hint: {hint})"))
    }
}
