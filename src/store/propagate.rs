//! The propagation loop.

use super::{Fault, Lit, Removal, Set, Store, Var, WatcherId};

/// Why propagation stopped short. The watcher stays queued, so the store stops there until something is retracted.
#[derive(Clone, Debug, PartialEq, Eq)]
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
            if let Err(stop) = self.run(id, &mut narrowings) {
                self.woken.push_front(id);
                return Err(stop);
            }
            // Cleared only now, since a watcher need not wake itself.
            self.network.watchers[id.index()].is_queued = false;
        }
        self.narrowings = narrowings;
        Ok(())
    }

    #[inline]
    fn run(&mut self, watcher: WatcherId, narrowings: &mut Vec<Lit>) -> Result<(), Stop> {
        if !self.network[watcher].is_live {
            return Ok(());
        }
        self.network.revise(watcher, self, narrowings).map_err(Stop::Fault)?;
        if self.journal.is_some() && narrowings.is_empty() && self.network.is_waiting(watcher, self) {
            self.record(|| Step::Residuated(watcher));
        }
        self.clock += 1;
        for needs in narrowings.drain(..) {
            if !needs.is_possible(self) {
                self.record(|| Step::Failed { watcher, needs: needs.clone() });
                return Err(Stop::Failed { watcher, needs });
            }
            self.narrow(&needs, watcher);
        }
        Ok(())
    }

    #[inline]
    fn narrow(&mut self, Lit { var, set }: &Lit, watcher: WatcherId) {
        let values = &self.slots[var.index()].domain - set;
        if values.is_empty() {
            return;
        }
        self.touch(*var);
        self.record(|| Step::Removed { var: *var, values: values.clone(), watcher });
        let slot = &mut self.slots[var.index()];
        slot.domain = &slot.domain & set;
        self.removals.push_front(&mut slot.removals, Removal::new(values, watcher, self.clock));
        self.wake_watchers_of(*var);
    }

    #[inline]
    pub(super) fn wake_watchers_of(&mut self, var: Var) {
        for &id in &self.slots[var.index()].watchers {
            if !std::mem::replace(&mut self.network.watchers[id.index()].is_queued, true) {
                self.woken.push_back(id);
            }
        }
    }

    /// Starts or stops keeping [`Step`]s.
    pub(crate) fn keep_journal(&mut self, keep: bool) {
        self.journal = keep.then(|| self.journal.take().unwrap_or_default());
    }

    /// The steps since the last call. Ids are used again, so read them before posting or withdrawing more.
    pub(crate) fn take_journal(&mut self) -> Vec<Step> {
        self.journal.as_mut().map(std::mem::take).unwrap_or_default()
    }

    #[inline]
    pub(super) fn record(&mut self, step: impl FnOnce() -> Step) {
        if let Some(journal) = &mut self.journal {
            journal.push(step());
        }
    }
}
