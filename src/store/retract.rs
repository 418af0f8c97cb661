//! Facts, and their retraction in place.
//!
//! Switching a watcher off puts back what it removed. That may undermine later removals, so each
//! watcher of a restored variable is replayed on the domains as they stood *before* each of its
//! runs, and whatever no longer follows is put back too. Judging by time keeps two removals from
//! justifying each other. The watchers concerned are then queued, since a value may be gone for a
//! second reason. The cost follows what the fact touched.
//!
//! Where many facts share a variable, even looking at them all is too much. So a removal that
//! another fact would have made just the same passes to that fact, and nothing is put back.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::{
    ABSENT, FactKey, Holdings, Kind, Lit, NIL, Origin, Rule, Set, Step, Store, Var, Watcher,
    WatcherId,
};

/// How much a store held at some moment.
pub(crate) struct Mark {
    variables: usize,
    fresh: usize,
    steps: usize,
}

impl Store {
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            variables: self.slots.len(),
            fresh: self.fresh.len(),
            steps: self.journal.as_ref().map_or(0, Vec::len),
        }
    }

    /// Takes back what the problem has gained since `mark`, if nothing has propagated since.
    pub(crate) fn roll_back(&mut self, mark: Mark) {
        let posted = Vec::from(self.fresh.split_off(mark.fresh));
        self.remove_watchers(&posted);
        self.slots.truncate(mark.variables);
        self.weight_starts.truncate(mark.variables);
        if let Some(journal) = &mut self.journal {
            journal.truncate(mark.steps);
        }
    }

    /// Opens a fact. It owns whatever is declared or posted while [`Store::origin`] names it.
    pub(crate) fn new_fact(&mut self) -> FactKey {
        self.facts.insert(Holdings::default())
    }

    pub(crate) fn fact_count(&self) -> usize {
        self.facts.len()
    }

    pub(crate) fn watchers_of_fact(&self, fact: FactKey) -> &[WatcherId] {
        &self.facts[fact].watchers
    }

    pub(crate) fn variables_of(&self, fact: FactKey) -> &[Var] {
        &self.facts[fact].variables
    }

    /// Posts for `fact`, or for the problem itself, whoever was posting before.
    pub(crate) fn on_behalf_of<T>(
        &mut self,
        fact: Option<FactKey>,
        post: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = self.origin;
        self.origin = Origin { fact, ..before };
        let posted = post(self);
        self.origin = before;
        posted
    }

    /// A literal that holds exactly while `fact` does, and outlives it. It lets a fact make a name
    /// present.
    pub(crate) fn switch(&mut self, fact: FactKey) -> Lit {
        if let Some((var, _)) = self.facts[fact].switch {
            return var.present();
        }
        let var = self.on_behalf_of(None, |store| {
            store.declare(Kind::Derived, [ABSENT, 1].into_iter().collect())
        });
        let off = self.on_behalf_of(None, |store| store.require(!var.present()));
        self.watchers[off].is_live = false;
        self.on_behalf_of(Some(fact), |store| store.require(var.present()));
        self.facts[fact].switch = Some((var, off));
        var.present()
    }

    /// Removes a fact with all that it owns and all that followed from it. Propagate afterwards.
    pub(crate) fn retract(&mut self, key: FactKey) {
        let Some(fact) = self.facts.remove(key) else {
            return;
        };
        self.remove_watchers(&fact.watchers);
        if let Some((_, off)) = fact.switch {
            self.switch_on(off);
        }
        for &var in fact.variables.iter().rev() {
            while let Some(&watcher) = self.slots[var.index()].watchers.first() {
                self.cut_loose(watcher, var);
            }
            self.touch(var);
            let slot = &mut self.slots[var.index()];
            slot.kind = Kind::Free;
            slot.domain = Set::one(ABSENT);
            for table in [&mut self.priorities, &mut self.weight_starts] {
                if let Some(entry) = table.get_mut(var.index()) {
                    *entry = NIL;
                }
            }
            self.free_slots.push(var);
        }
    }

    /// Parts someone else's watcher from a variable that is going. A guard goes on as if the
    /// variable were absent, since the variable that it defines would otherwise become a free
    /// choice.
    fn cut_loose(&mut self, id: WatcherId, gone: Var) {
        let Watcher { rule, origin, .. } = self.watchers[id].clone();
        self.withdraw(id);
        if let Rule::Guard { var, any_of } = rule
            && var != gone
        {
            let as_if_absent = |lit: Lit| {
                if lit.var == gone {
                    lit.set.contains(ABSENT).then_some(Lit::TRUE)
                } else {
                    Some(lit)
                }
            };
            let before = std::mem::replace(&mut self.origin, origin);
            self.guard(var, any_of.into_iter().filter_map(as_if_absent));
            self.origin = before;
        }
    }

    /// Removes one watcher and all that followed from it. Propagate afterwards.
    pub(crate) fn withdraw(&mut self, watcher: WatcherId) {
        if let Some(key) = self.watchers[watcher].origin.fact
            && let Some(fact) = self.facts.get_mut(key)
        {
            fact.watchers.retain(|id| *id != watcher);
        }
        self.remove_watchers(&[watcher]);
    }

    /// Sets facts aside or takes them up again, to try subsets of them. Guards only define, so they
    /// stay.
    pub(crate) fn set_suspended(
        &mut self,
        facts: impl IntoIterator<Item = FactKey>,
        suspended: bool,
    ) {
        let (mut asserting, mut switches) = (Vec::new(), Vec::new());
        let is_guard = |id: WatcherId| matches!(self.watchers[id].rule, Rule::Guard { .. });
        for key in facts {
            let fact = &self.facts[key];
            asserting.extend(fact.watchers.iter().filter(|&&id| !is_guard(id)));
            switches.extend(fact.switch.map(|(_, off)| off));
        }
        let (off, on) = if suspended {
            (asserting, switches)
        } else {
            (switches, asserting)
        };
        self.switch_off(&off);
        for id in on {
            self.switch_on(id);
        }
    }

    fn set_live(&mut self, id: WatcherId, is_live: bool) {
        self.watchers[id].is_live = is_live;
        for var in self.watchers[id].rule.variables() {
            self.touch(var);
            self.index_crowd(var);
        }
    }

    fn switch_on(&mut self, id: WatcherId) {
        self.set_live(id, true);
        self.watchers.wake(id, &mut self.woken);
        self.arrived.push(id);
    }

    fn remove_watchers(&mut self, watchers: &[WatcherId]) {
        self.switch_off(watchers);
        for &id in watchers.iter().rev() {
            for var in self.watchers[id].rule.variables() {
                self.delist(var, id);
            }
            let rule = std::mem::replace(&mut self.watchers[id].rule, Rule::Require(Lit::TRUE));
            self.watchers.release(id, &rule);
            self.record(|| Step::Withdrawn(id));
        }
    }

    fn switch_off(&mut self, watchers: &[WatcherId]) {
        let mut suspects = VecDeque::new();
        for &id in watchers {
            self.set_live(id, false);
            self.watchers.suspect(id, &mut suspects);
        }
        while let Some(watcher) = suspects.pop_front() {
            self.watchers[watcher].is_suspect = false;
            for (var, time) in self.unfounded(watcher) {
                if let Some(heir) = self.heir(var, time) {
                    self.removals
                        .reassign(self.slots[var.index()].removals, time, heir);
                    continue;
                }
                self.restore(var, time);
                // A requirement relies on no other removal.
                let slot = &self.slots[var.index()];
                for &id in &slot.watchers[..slot.wakeful as usize] {
                    self.watchers.suspect(id, &mut suspects);
                }
            }
        }
    }

    /// Another fact's watcher that would have made the removal from a crowded `var` at `time`, now
    /// that its own is off. A journal has no step for that, so there is none while one is kept.
    fn heir(&self, var: Var, time: u64) -> Option<WatcherId> {
        if !self.slots[var.index()].is_crowded || self.journal.is_some() {
            return None;
        }
        let removal = self.removals(var).find(|removal| removal.time == time)?;
        if self.watchers[removal.watcher].is_live {
            return None;
        }
        let removes = |lit: &Lit| lit.var == var && !lit.set.intersects(&removal.values);
        let would_remove = |&id: &WatcherId| match &self.watchers[id] {
            Watcher { is_live: false, .. } => false,
            Watcher {
                rule: Rule::Require(lit),
                ..
            } => removes(lit),
            Watcher { origin, .. } => {
                origin.fact.is_some()
                    && self.replay(id, |_, r| r.time >= time).1.iter().any(removes)
            }
        };
        let wakeful = self.wakeful_watchers_of(var).iter().rev().copied();
        self.requirements_against(var, &removal.values)
            .chain(wakeful)
            .find(would_remove)
    }

    /// The removals by `watcher` that no longer follow from those before them, by variable and
    /// time.
    fn unfounded(&self, watcher: WatcherId) -> SmallVec<[(Var, u64); 4]> {
        let mut made: SmallVec<[_; 4]> = SmallVec::new();
        for var in self.scope(watcher) {
            let by_watcher = self.removals(var).filter(|r| r.watcher == watcher);
            made.extend(by_watcher.map(|removal| (var, removal)));
        }
        if !self.watchers[watcher].is_live {
            return made.iter().map(|(var, r)| (*var, r.time)).collect();
        }
        made.sort_by_key(|(_, removal)| removal.time);
        let mut unfounded = SmallVec::new();
        for run in made.chunk_by(|a, b| a.1.time == b.1.time) {
            let time = run[0].1.time;
            let (_, needs) = self.replay(watcher, |_, removal| removal.time >= time);
            for (var, removal) in run {
                let need = needs.binary_search_by_key(var, |lit| lit.var);
                if !need.is_ok_and(|at| !needs[at].set.intersects(&removal.values)) {
                    unfounded.push((*var, time));
                }
            }
        }
        unfounded
    }

    fn restore(&mut self, var: Var, time: u64) {
        self.touch(var);
        let slot = &mut self.slots[var.index()];
        let (values, watcher) = self.removals.unlink(&mut slot.removals, time);
        slot.domain = &slot.domain | &values;
        let mut concerned: SmallVec<[_; 8]> = self.wakeful_watchers_of(var).into();
        concerned.extend(self.requirements_against(var, &values));
        for id in concerned {
            self.watchers.wake(id, &mut self.woken);
        }
        self.record(|| Step::Restored {
            var,
            values,
            watcher,
        });
    }
}
