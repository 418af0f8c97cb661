//! What the last tell or retraction did.

use std::fmt;

use super::Solver;
use crate::base::text;
use crate::store::{Domains, Kind};

/// How propagation changed the values of one path or name. An open set of atoms is shown as `_`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    name: String,
    removed: Vec<String>,
    restored: Vec<String>,
    left: Vec<String>,
}

impl Change {
    /// The path, or the name of the disjunction.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values that it lost.
    pub fn removed(&self) -> &[String] {
        &self.removed
    }

    /// The values that it got back.
    pub fn restored(&self) -> &[String] {
        &self.restored
    }

    /// The values that survive propagation. [`Solver::values`] says which of them occur in a
    /// reading.
    pub fn left(&self) -> &[String] {
        &self.left
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (verb, values) in [("lost", &self.removed), ("regained", &self.restored)] {
            if !values.is_empty() {
                parts.push(format!("{verb} {}", values.join(", ")));
            }
        }
        write!(f, "{} {}", self.name, text::list(&parts, "and"))
    }
}

impl Solver {
    /// What the last accepted tell or retraction changed, in the order of the cascade.
    /// The cost follows the size of the change.
    pub fn changes(&self) -> Vec<Change> {
        let store = self.store();
        let mut changes = Vec::new();
        for &(var, ref before) in self.changed.iter() {
            let now = store.domain(var);
            if now != before
                && !store.is_helper(var)
                && store.kind(var) != Kind::Free
                && let Some(name) = self.given_name(var)
            {
                changes.push(Change {
                    name,
                    removed: self.value_names(var, &(before - now)),
                    restored: self.value_names(var, &(now - before)),
                    left: self.value_names(var, now),
                });
            }
        }
        changes
    }
}
