//! What a check reports about a description, a grammar or a trace.

use std::fmt;

use super::Error;

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Usable, but probably not what was meant.
    Warning,
    /// Not usable as it stands.
    Error,
}

/// One thing that a check found.
#[derive(Clone, Debug)]
pub struct Finding {
    severity: Severity,
    details: Error,
}

impl Finding {
    pub(crate) fn warning(details: Error) -> Self {
        Self {
            severity: Severity::Warning,
            details,
        }
    }

    pub(crate) fn error(details: Error) -> Self {
        Self {
            severity: Severity::Error,
            details,
        }
    }

    pub(crate) fn in_file(self, file: impl fmt::Display) -> Self {
        Self {
            details: self.details.in_file(file),
            ..self
        }
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Its place, cause and hint.
    pub fn details(&self) -> &Error {
        &self.details
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.severity {
            Severity::Error => write!(f, "error: {}", self.details),
            Severity::Warning => write!(f, "warning: {}", self.details),
        }
    }
}
