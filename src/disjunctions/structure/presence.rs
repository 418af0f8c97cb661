//! The guard of a name that may be absent: it is present exactly when one of its occurrences is.
//!
//! A guard is posted anew whenever it changes. So that thousands of facts can use one name, their
//! occurrences are spread over a binary tree of small guards, of which a fact changes one.

use hashbrown::HashMap;

use super::nodes::posting;
use crate::store::{FactKey, Lit, Store, Var, WatcherId};

/// How many occurrences in facts one guard holds.
const GROUP: usize = 32;

/// The note of a guard that always holds, and so has no condition to give as its reason.
pub(super) const OUTERMOST: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Presence {
    /// Owns the variables of a name that no description has.
    pub lease: Option<FactKey>,
    /// The first is the name's, and holds the descriptions' occurrences too. The daughters of group
    /// `n` are `2n + 1` and `2n + 2`.
    groups: Vec<Group>,
    /// The occurrences in facts, by when they are there.
    told: HashMap<Lit, Occurrences>,
    /// A group for each vacant place.
    vacancies: Vec<usize>,
    /// The groups whose guards are out of date.
    stale: Vec<usize>,
}

#[derive(Clone)]
struct Group {
    var: Var,
    any_of: Vec<Lit>,
    guard: Option<WatcherId>,
}

#[derive(Clone)]
struct Occurrences {
    count: u32,
    group: usize,
}

impl Group {
    fn new(var: Var) -> Self {
        Self {
            var,
            any_of: Vec::new(),
            guard: None,
        }
    }
}

impl Presence {
    pub(super) fn new(var: Var, lease: Option<FactKey>) -> Self {
        Self {
            lease,
            groups: vec![Group::new(var)],
            told: HashMap::new(),
            vacancies: Vec::new(),
            stale: Vec::new(),
        }
    }

    /// The watcher on the name itself.
    pub(super) fn guard(&self) -> Option<WatcherId> {
        self.groups[0].guard
    }

    pub(super) fn occurs_in_facts(&self) -> bool {
        !self.told.is_empty()
    }

    /// Notes an occurrence in a description.
    pub(super) fn add_lasting(&mut self, is_there: Lit) {
        self.put(0, is_there);
    }

    /// Notes an occurrence in a fact.
    pub(super) fn add(&mut self, is_there: Lit, store: &mut Store) {
        if let Some(occurrences) = self.told.get_mut(&is_there) {
            occurrences.count += 1;
            return;
        }
        let group = self.vacancies.pop().unwrap_or(self.told.len() / GROUP);
        if group == self.groups.len() {
            let var = store.on_behalf_of(self.lease, |store| store.optional_rank(1));
            self.groups.push(Group::new(var));
            self.put((group - 1) / 2, var.present());
        }
        self.put(group, is_there.clone());
        self.told.insert(is_there, Occurrences { count: 1, group });
    }

    pub(super) fn remove(&mut self, is_there: &Lit) {
        let Some(occurrences) = self.told.get_mut(is_there) else {
            return;
        };
        occurrences.count -= 1;
        if occurrences.count > 0 {
            return;
        }
        let group = occurrences.group;
        self.told.remove(is_there);
        let any_of = &mut self.groups[group].any_of;
        if let Some(at) = any_of.iter().position(|lit| lit == is_there) {
            any_of.swap_remove(at);
        }
        self.vacancies.push(group);
        self.stale.push(group);
    }

    fn put(&mut self, group: usize, lit: Lit) {
        self.groups[group].any_of.push(lit);
        self.stale.push(group);
    }

    /// Brings the guards up to date.
    pub(super) fn post(&mut self, store: &mut Store) {
        let mut stale = std::mem::take(&mut self.stale);
        stale.sort_unstable();
        stale.dedup();
        for at in stale {
            let Group { var, any_of, guard } = &mut self.groups[at];
            if let Some(old) = guard.take() {
                store.withdraw(old);
            }
            let note = if any_of.contains(&Lit::TRUE) {
                OUTERMOST
            } else {
                0
            };
            let any_of = any_of.iter().cloned();
            *guard = Some(posting(store, None, note, |store| {
                store.guard(*var, any_of)
            }));
        }
    }
}
