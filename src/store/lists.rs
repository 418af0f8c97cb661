//! Each variable's list of watchers.
//!
//! **Invariant.** A list holds each watcher once. Those that wake on a narrowing come first, and
//! then the requirements, which stay true once they have run.
//!
//! Most lists are short, and are searched. One that thousands of facts share gets a [`Crowd`] when
//! a watcher first leaves it, so that no retraction looks at them all.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Rule, Set, Store, Var, WatcherId};

/// A list longer than this is a crowd. The tests' problems are small, and must meet crowds too.
const CROWD: usize = if cfg!(test) { 3 } else { 32 };
/// In [`Crowd::requirements`], stands for all the values outside a finite set.
const THE_REST: u32 = u32::MAX;

/// An index to one long list.
#[derive(Clone, Default)]
pub(super) struct Crowd {
    positions: HashMap<WatcherId, usize>,
    /// Each requirement, under each value that it rules out.
    requirements: BTreeSet<(u32, WatcherId)>,
}

fn ruled_out(rule: &Rule) -> Vec<u32> {
    match rule {
        Rule::Require(lit) if lit.set.is_open() => lit.set.listed().collect(),
        Rule::Require(_) => vec![THE_REST],
        _ => Vec::new(),
    }
}

impl Crowd {
    fn add(&mut self, id: WatcherId, rule: &Rule) {
        let entries = ruled_out(rule).into_iter().map(|value| (value, id));
        self.requirements.extend(entries);
    }

    fn note_positions(&mut self, list: &[WatcherId], positions: impl IntoIterator<Item = usize>) {
        for at in positions.into_iter().filter(|&at| at < list.len()) {
            self.positions.insert(list[at], at);
        }
    }

    fn against(&self, value: u32) -> impl Iterator<Item = WatcherId> {
        let all = (value, WatcherId(0))..=(value, WatcherId(u32::MAX));
        self.requirements.range(all).rev().map(|&(_, id)| id)
    }
}

impl Store {
    /// Adds a new watcher to the list of one of its variables.
    #[inline]
    pub(super) fn enlist(&mut self, var: Var, id: WatcherId, rule: &Rule) {
        let slot = &mut self.slots[var.index()];
        let (wakeful, last) = (slot.wakeful as usize, slot.watchers.len());
        // A rule may name a variable twice.
        if slot.watchers[..wakeful].last() == Some(&id) {
            return;
        }
        slot.watchers.push(id);
        if !matches!(rule, Rule::Require(_)) {
            slot.watchers.swap(wakeful, last);
            slot.wakeful += 1;
        }
        if slot.is_crowded {
            let crowd = self.crowds.entry(var).or_default();
            crowd.add(id, rule);
            crowd.note_positions(&slot.watchers, [wakeful, last]);
        }
    }

    /// Takes a watcher off a list.
    pub(super) fn delist(&mut self, var: Var, id: WatcherId) {
        let slot = &mut self.slots[var.index()];
        if !slot.is_crowded {
            if let Some(at) = slot.watchers.iter().rposition(|&other| other == id) {
                slot.watchers.remove(at);
                slot.wakeful -= u32::from(at < slot.wakeful as usize);
            }
            return;
        }
        let crowd = self.crowds.entry(var).or_default();
        let Some(at) = crowd.positions.remove(&id) else {
            return;
        };
        for value in ruled_out(&self.watchers[id].rule) {
            crowd.requirements.remove(&(value, id));
        }
        // The gap moves to the end of its own half, and from there to the end of the list.
        let mut gap = at;
        if at < slot.wakeful as usize {
            slot.wakeful -= 1;
            gap = slot.wakeful as usize;
            slot.watchers.swap(at, gap);
        }
        slot.watchers.swap_remove(gap);
        crowd.note_positions(&slot.watchers, [at, gap]);
        if slot.watchers.is_empty() {
            slot.is_crowded = false;
            self.crowds.remove(&var);
        }
    }

    /// Gives the list of `var` an index, if it is long and has none.
    pub(super) fn index_crowd(&mut self, var: Var) {
        let slot = &mut self.slots[var.index()];
        if slot.is_crowded || slot.watchers.len() <= CROWD {
            return;
        }
        slot.is_crowded = true;
        let crowd = self.crowds.entry(var).or_default();
        crowd.note_positions(&slot.watchers, 0..slot.watchers.len());
        for &id in &slot.watchers {
            crowd.add(id, &self.watchers[id].rule);
        }
    }

    /// The requirements on `var`, less some that rule out none of `values`.
    pub(super) fn requirements_against(
        &self,
        var: Var,
        values: &Set,
    ) -> impl Iterator<Item = WatcherId> {
        let slot = &self.slots[var.index()];
        let is_indexed = slot.is_crowded && !values.is_open();
        let crowd = is_indexed.then(|| &self.crowds[&var]);
        let indexed = crowd.into_iter().flat_map(move |crowd| {
            let keys = values.listed().chain([THE_REST]);
            keys.flat_map(|value| crowd.against(value))
        });
        let all = &slot.watchers[slot.wakeful as usize..];
        indexed.chain(if is_indexed { &[] } else { all }.iter().copied())
    }
}
