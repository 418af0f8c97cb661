//! The propagation loop.

use super::{Domains, Fault, Lit, Removal, Rule, Set, Store, Var, WatcherId};

/// Why propagation stopped short. The watcher stays queued, so the store stops there until
/// something is retracted.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// The watcher needs a literal that is impossible, so no reading is left.
    Failed {
        watcher: WatcherId,
        needs: Lit,
    },
    Fault(Fault),
}

/// One thing that the store did, kept only while a journal is on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Declared(Var),
    Posted(WatcherId),
    Withdrawn(WatcherId),
    /// The watcher ran, could remove nothing, and waits on.
    Residuated(WatcherId),
    Removed {
        var: Var,
        values: Set,
        watcher: WatcherId,
    },
    Restored {
        var: Var,
        values: Set,
        watcher: WatcherId,
    },
    Failed {
        watcher: WatcherId,
        needs: Lit,
    },
}

impl Store {
    /// Runs watchers until none can remove anything more.
    pub(crate) fn propagate(&mut self) -> Result<(), Stop> {
        let mut narrowings = std::mem::take(&mut self.narrowings);
        while let Some(id) = self.woken.pop_front().or_else(|| self.fresh.pop_front()) {
            if !self.run_small_table(id)
                && let Err(stop) = self.run(id, &mut narrowings)
            {
                self.woken.push_front(id);
                return Err(stop);
            }
            // Cleared only now, since a watcher need not wake itself.
            self.watchers[id].is_queued = false;
        }
        self.narrowings = narrowings;
        Ok(())
    }

    /// A short cut for the commonest run: a table over one-word domains that does not fail. False
    /// if this is not one.
    #[inline(always)]
    fn run_small_table(&mut self, id: WatcherId) -> bool {
        let watcher = &self.watchers[id];
        if watcher.is_live
            && self.journal.is_none()
            && let Rule::Table {
                rank, value, cells, ..
            } = &watcher.rule
            && let (ranks, values) = (self.domain(*rank), self.domain(*value))
            && let Some([kept, allowed]) = self.watchers.word_supports(cells, ranks, values)
            && kept != 0
        {
            let (rank, value) = (*rank, *value);
            self.clock += 1;
            self.narrow(rank, &Set::from_word(kept), id);
            self.narrow(value, &Set::from_word(allowed), id);
            return true;
        }
        false
    }

    fn run(&mut self, watcher: WatcherId, narrowings: &mut Vec<Lit>) -> Result<(), Stop> {
        let watchers = &self.watchers;
        if !watchers[watcher].is_live {
            return Ok(());
        }
        let revised = watchers.revise(watcher, self, narrowings);
        revised.map_err(Stop::Fault)?;
        if self.journal.is_some() && narrowings.is_empty() && watchers.is_waiting(watcher, self) {
            self.record(|| Step::Residuated(watcher));
        }
        self.clock += 1;
        for needs in narrowings.drain(..) {
            if !needs.is_possible(self) {
                self.record(|| Step::Failed {
                    watcher,
                    needs: needs.clone(),
                });
                return Err(Stop::Failed { watcher, needs });
            }
            self.narrow(needs.var, &needs.set, watcher);
        }
        Ok(())
    }

    #[inline(always)]
    fn narrow(&mut self, var: Var, to: &Set, watcher: WatcherId) {
        if self.domain(var).is_subset(to) {
            return;
        }
        self.touch(var);
        let slot = &mut self.slots[var.index()];
        let values = slot.domain.split_off(to);
        for &id in &slot.watchers[..slot.wakeful as usize] {
            self.watchers.wake(id, &mut self.woken);
        }
        self.record(|| Step::Removed {
            var,
            values: values.clone(),
            watcher,
        });
        let newest = &mut self.slots[var.index()].removals;
        let removal = Removal::new(values, watcher, self.clock);
        self.removals.push_front(newest, removal);
    }

    /// Starts or stops keeping [`Step`]s.
    pub(crate) fn keep_journal(&mut self, keep: bool) {
        if keep {
            self.journal.get_or_insert_default();
        } else {
            self.journal = None;
        }
    }

    /// The steps since the last call. Ids are used again, so read them before posting or
    /// withdrawing more.
    pub(crate) fn take_journal(&mut self) -> Vec<Step> {
        match &mut self.journal {
            Some(journal) => std::mem::take(journal),
            None => Vec::new(),
        }
    }

    #[inline]
    pub(super) fn record(&mut self, step: impl FnOnce() -> Step) {
        if let Some(journal) = &mut self.journal {
            journal.push(step());
        }
    }
}
