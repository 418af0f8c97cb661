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

    /// The values that survive propagation. [`Solver::values`] says which of them occur in a reading.
    pub fn left(&self) -> &[String] {
        &self.left
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [("lost", &self.removed), ("regained", &self.restored)]
            .into_iter()
            .filter(|(_, values)| !values.is_empty());
        let parts: Vec<_> = parts
            .map(|(verb, values)| format!("{verb} {}", values.join(", ")))
            .collect();
        write!(f, "{} {}", self.name, text::list(&parts, "and"))
    }
}

impl Solver {
    /// What the last accepted tell or retraction changed, in the order of the cascade.
    /// The cost follows the size of the change.
    pub fn changes(&self) -> Vec<Change> {
        let store = self.store();
        let named = self.changed.iter().filter(|(var, before)| {
            store.domain(*var) != before && !store.is_helper(*var) && store.kind(*var) != Kind::Free
        });
        named
            .filter_map(|(var, before)| {
                let now = store.domain(*var);
                let [removed, restored, left] =
                    [&(before - now), &(now - before), now].map(|set| self.value_names(*var, set));
                Some(Change {
                    name: self.given_name(*var)?,
                    removed,
                    restored,
                    left,
                })
            })
            .collect()
    }
}
