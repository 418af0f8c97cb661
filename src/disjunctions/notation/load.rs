//! Loading a description from a `.cd` file or its text.

use std::path::Path;
use std::sync::Arc;

use crate::base::{Limits, Result, text};
use crate::disjunctions::structure::{Description, Source};

impl Description {
    /// Reads a `.cd` file.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, Limits::default())
    }

    /// Reads a `.cd` file under limits, which then hold for its solvers too.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path, &limits)?;
        Self::read(text, Some(path.to_string_lossy().into()), limits)
    }

    /// Reads a description from its text.
    ///
    /// # Errors
    /// If it is malformed.
    pub fn from_text(text: &str) -> Result<Self> {
        Self::from_text_with(text, Limits::default())
    }

    /// Reads a description from its text under limits, which then hold for its solvers too.
    ///
    /// # Errors
    /// As for [`from_text`](Self::from_text).
    pub fn from_text_with(text: &str, limits: Limits) -> Result<Self> {
        Self::read(text::normalise(text).into_owned(), None, limits)
    }

    fn read(text: String, file: Option<Arc<str>>, limits: Limits) -> Result<Self> {
        let source = Arc::new(Source::read(text, file, limits)?);
        Ok(Self { source })
    }
}
