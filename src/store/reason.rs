//! Reasons: which watcher removed a value, and which earlier removals it relied on.
//!
//! Only the watcher and the time are stored. The rest is found on demand, by running the watcher
//! again on the domains as they were.

use std::convert::Infallible;

use smallvec::SmallVec;

use super::{ABSENT, Domains, Lit, NIL, Rule, Set, Store, Var, WatcherId};

/// Values that left one domain together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Removal {
    pub values: Set,
    pub watcher: WatcherId,
    /// Which run of a watcher made it. A removal relies only on ones with a smaller time.
    pub time: u64,
    /// The index of the variable's previous removal, or of the next free entry.
    next: u32,
}

impl Removal {
    #[inline]
    pub(crate) fn new(values: Set, watcher: WatcherId, time: u64) -> Self {
        Self {
            values,
            watcher,
            time,
            next: NIL,
        }
    }
}

/// Each variable's list of removals, all in one flat array so that recording one rarely allocates.
#[derive(Clone, Debug)]
pub(super) struct Removals {
    entries: Vec<Removal>,
    free: u32,
}

impl Default for Removals {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            free: NIL,
        }
    }
}

impl Removals {
    #[inline]
    pub(super) fn push_front(&mut self, head: &mut u32, mut removal: Removal) {
        removal.next = *head;
        if self.free == NIL {
            *head = self.entries.len() as u32;
            self.entries.push(removal);
        } else {
            *head = self.free;
            let entry = &mut self.entries[self.free as usize];
            self.free = entry.next;
            *entry = removal;
        }
    }

    /// Credits `heir` with the removal that a list has from `time`.
    pub(super) fn reassign(&mut self, mut at: u32, time: u64, heir: WatcherId) {
        while self.entries[at as usize].time != time {
            at = self.entries[at as usize].next;
        }
        self.entries[at as usize].watcher = heir;
    }

    /// Takes out of a list the removal that it has from `time`.
    pub(super) fn unlink(&mut self, head: &mut u32, time: u64) -> (Set, WatcherId) {
        let (mut before, mut at) = (NIL, *head);
        while self.entries[at as usize].time != time {
            (before, at) = (at, self.entries[at as usize].next);
        }
        let next = self.entries[at as usize].next;
        match before {
            NIL => *head = next,
            _ => self.entries[before as usize].next = next,
        }
        let entry = &mut self.entries[at as usize];
        entry.next = self.free;
        self.free = at;
        (std::mem::take(&mut entry.values), entry.watcher)
    }
}

/// The domains of one watcher's variables with some removals put back.
pub(super) struct Past {
    domains: SmallVec<[(Var, Set); 4]>,
}

impl Domains for Past {
    fn domain(&self, var: Var) -> &Set {
        static CONSTANT: Set = Set::from_word(1 << 1);
        // The one variable that a watcher may mention without watching is the constant.
        self.domains
            .binary_search_by_key(&var, |entry| entry.0)
            .map_or(&CONSTANT, |at| &self.domains[at].1)
    }
}

impl Store {
    /// What `var` has lost, newest first.
    #[inline]
    pub(crate) fn removals(&self, var: Var) -> impl Iterator<Item = &Removal> {
        let at = |index: u32| self.removals.entries.get(index as usize);
        std::iter::successors(at(self.slots[var.index()].removals), move |removal| {
            at(removal.next)
        })
    }

    /// The domain that `var` was declared with.
    pub(crate) fn declared_domain(&self, var: Var) -> Set {
        self.domain_without(var, |_| true)
    }

    fn domain_without(&self, var: Var, undone: impl Fn(&Removal) -> bool) -> Set {
        let undone = self.removals(var).filter(|removal| undone(removal));
        Set::union(
            undone
                .map(|removal| &removal.values)
                .chain([self.domain(var)]),
        )
    }

    /// The variables of a watcher, sorted, each once.
    pub(super) fn scope(&self, watcher: WatcherId) -> SmallVec<[Var; 4]> {
        let mut scope = self.watchers[watcher].rule.variables();
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// What `watcher` would need if the `undone` removals had never happened, sorted by variable.
    pub(super) fn replay(
        &self,
        watcher: WatcherId,
        undone: impl Fn(Var, &Removal) -> bool,
    ) -> (Past, Vec<Lit>) {
        let mut domains = SmallVec::new();
        for var in self.scope(watcher) {
            domains.push((var, self.domain_without(var, |r| undone(var, r))));
        }
        let past = Past { domains };
        let mut needs = Vec::new();
        // A function that fails now justifies nothing, and propagation will meet the fault again.
        if self.watchers.revise(watcher, &past, &mut needs).is_err() {
            needs.clear();
        }
        needs.sort_by_key(|lit| lit.var);
        (past, needs)
    }

    /// The earlier removals without which `removal` would not have taken its values from `var`.
    pub(crate) fn premises(&self, var: Var, removal: &Removal) -> Vec<(Var, &Removal)> {
        /// Finding the irreducible ones takes quadratic time. Past this many, all are given.
        const MOST: usize = 400;
        if let Some(premises) = self.literal_premises(var, removal) {
            return premises;
        }
        let mut earlier = Vec::new();
        for other in self.scope(removal.watcher) {
            let before = self.removals(other).filter(|r| r.time < removal.time);
            earlier.extend(before.map(|r| (other, r)));
        }
        if earlier.len() > MOST {
            return earlier;
        }
        let Ok(needed) = irreducible::<_, Infallible>(&earlier, |kept| {
            let undone = |var, r: &Removal| !kept.iter().any(|k| k.0 == var && k.1.time == r.time);
            let (past, needs) = self.replay(removal.watcher, undone);
            let removes = |lit: &Lit| lit.var == var && !lit.set.intersects(&removal.values);
            let fails = |lit: &Lit| !lit.is_possible(&past);
            Ok(needs.iter().any(|lit| removes(lit) || fails(lit)))
        });
        needed
    }

    /// The same in one pass, for selections and guards, which may have thousands of literals.
    fn literal_premises(&self, var: Var, removal: &Removal) -> Option<Vec<(Var, &Removal)>> {
        let Removal { values, time, .. } = removal;
        let refuting = |lit: Lit| {
            let took_part = move |r: &&Removal| r.time < *time && r.values.intersects(&lit.set);
            let removals = self.removals(lit.var).filter(took_part);
            removals.map(move |r| (lit.var, r))
        };
        let was_certain = |lit: &&Lit| {
            let domain = self.domain_without(lit.var, |r| r.time >= *time);
            domain.is_subset(&lit.set)
        };
        let rule = &self.watchers[removal.watcher].rule;
        let others = rule.literals().iter().filter(|lit| lit.var != var);
        let others = others.cloned().flat_map(refuting);
        let guarded = match *rule {
            Rule::Selection(_) => return Some(others.collect()),
            Rule::Guard { var, .. } if rule.literal_on(var).is_none() => var,
            _ => return None,
        };
        Some(match rule.literal_on(var) {
            // The guarded variable was absent, so the literal had to fail.
            Some(lit) if lit.set.intersects(values) => refuting(guarded.present()).collect(),
            // It was present, and no other literal could hold.
            Some(_) => refuting(!guarded.present()).chain(others).collect(),
            None if var != guarded => return None,
            // A literal held, so it had to be present.
            None if values.contains(ABSENT) => {
                let held = rule.literals().iter().find(was_certain)?;
                refuting(!held.clone()).collect()
            }
            None => others.collect(),
        })
    }
}

/// A subset of `items` that `suffices` and has no item to spare, by Junker's QuickXplain. All of
/// `items` must suffice, and so must any superset of a set that does. Earlier items are preferred,
/// and their order is kept.
pub(crate) fn irreducible<T: Clone, E>(
    items: &[T],
    mut suffices: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    fn needed<T: Clone, E>(
        given: &mut Vec<T>,
        is_news: bool,
        items: &[T],
        suffices: &mut impl FnMut(&[T]) -> Result<bool, E>,
    ) -> Result<Vec<T>, E> {
        if items.is_empty() || (is_news && suffices(given)?) {
            return Ok(Vec::new());
        }
        if items.len() == 1 {
            return Ok(items.to_vec());
        }
        let (early, late) = items.split_at(items.len() / 2);
        let before = given.len();
        given.extend_from_slice(early);
        let from_late = needed(given, true, late, suffices)?;
        given.truncate(before);
        given.extend_from_slice(&from_late);
        let from_early = needed(given, !from_late.is_empty(), early, suffices)?;
        given.truncate(before);
        Ok([from_early, from_late].concat())
    }
    needed(&mut Vec::new(), true, items, &mut suffices)
}
