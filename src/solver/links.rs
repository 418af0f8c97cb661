//! Sharing between two paths of a parse, as in `w0.gender = @w1.gender`, with no description there
//! to hold a node for them.
//!
//! A link selects the readings in which the two have the same atom, or neither has one. Like any
//! fact about a parse, it does not bind an open value.

use std::collections::{BTreeMap, BTreeSet};

use super::language::Compiler;
use crate::base::Result;
use crate::readings::Survey;
use crate::store::{Lit, Origin, WatcherId};

/// A link that has been told.
#[derive(Clone)]
pub(super) struct Link {
    paths: [String; 2],
    watchers: Vec<WatcherId>,
}

/// The literal for each atom of one end.
struct End {
    values: BTreeMap<String, Lit>,
}

impl End {
    fn has(&self, value: &str) -> Lit {
        self.values.get(value).cloned().unwrap_or(Lit::FALSE)
    }
}

impl Compiler<'_> {
    /// The two paths of `A = @B`, unless the parse takes `@B` for a mere word.
    pub(super) fn linked_paths<'t>(&self, text: &'t str) -> Option<[&'t str; 2]> {
        let (path, value) = text.split_once('=')?;
        let target = value.trim().strip_prefix('@')?;
        let parse = self.structures.iter().next()?;
        let values = parse.values(target, Survey::empty(self.store, &self.budget));
        let is_path = target.contains('.') && !matches!(values, Ok(None));
        is_path.then_some([path.trim(), target])
    }

    /// Posts a link for the fact being told.
    pub(super) fn link(&mut self, paths: [&str; 2]) -> Result<()> {
        let watchers = self.post_link(paths)?;
        if let Some(fact) = self.store.origin.fact {
            let paths = paths.map(str::to_owned);
            self.ties.links.insert(fact, Link { paths, watchers });
        }
        Ok(())
    }

    /// Posts each link again, since a parse that has grown may have new values.
    pub(super) fn relink(&mut self) {
        let mut links = std::mem::take(&mut self.ties.links);
        let before = self.store.origin;
        for (&fact, link) in &mut links {
            for watcher in link.watchers.drain(..) {
                self.store.withdraw(watcher);
            }
            self.store.origin = Origin {
                fact: Some(fact),
                ..Origin::default()
            };
            // Past the counting budget, a link that says nothing at least loses no reading.
            let posted = self.post_link(link.paths.each_ref().map(String::as_str));
            link.watchers = posted.unwrap_or_default();
        }
        self.store.origin = before;
        self.ties.links = links;
    }

    /// The literal that holds when two paths are alike already.
    pub(super) fn are_alike(&mut self, [from, to]: [&str; 2]) -> Result<Lit> {
        let [one, other] = [self.end(from)?, self.end(to)?];
        if from == to {
            return Ok(Lit::TRUE);
        }
        let values: BTreeSet<_> = one.values.keys().chain(other.values.keys()).collect();
        let mut differences = Vec::new();
        for value in values {
            differences.push(self.store.all([one.has(value), !other.has(value)]));
            differences.push(self.store.all([other.has(value), !one.has(value)]));
        }
        Ok(!self.store.any(differences))
    }

    fn post_link(&mut self, [from, to]: [&str; 2]) -> Result<Vec<WatcherId>> {
        let [one, other] = [self.end(from)?, self.end(to)?];
        let mut watchers = Vec::new();
        for (ours, theirs) in [(&one, &other), (&other, &one)] {
            for (value, lit) in &ours.values {
                watchers.push(self.store.select([lit.clone()], theirs.has(value)));
            }
        }
        Ok(watchers)
    }

    fn end(&mut self, path: &str) -> Result<End> {
        let range = self.range(path, None)?;
        let mut values = BTreeMap::new();
        for value in range.values {
            let lit = self.has_value(path, range.lender, &value)?;
            values.insert(value, lit);
        }
        Ok(End { values })
    }
}
