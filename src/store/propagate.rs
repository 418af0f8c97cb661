//! The propagation loop.

use super::{Domains, Fault, Lit, Removal, Rule, Set, Store, Var, Watcher, WatcherId};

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
            if !self.run_small_table(id)
                && let Err(stop) = self.run(id, &mut narrowings)
            {
                self.woken.push_front(id);
                return Err(stop);
            }
            // Cleared only now, since a watcher need not wake itself.
            self.network.watchers[id.index()].is_queued = false;
        }
        self.narrowings = narrowings;
        Ok(())
    }

    /// A short cut for the commonest run: a table over one-word domains that does not fail. False if this is not one.
    #[inline(always)]
    fn run_small_table(&mut self, id: WatcherId) -> bool {
        let Watcher {
            rule:
                Rule::Table {
                    rank,
                    value,
                    ref cells,
                    ..
                },
            is_live: true,
            ..
        } = self.network[id]
        else {
            return false;
        };
        match self
            .network
            .word_supports(cells, self.domain(rank), self.domain(value))
        {
            Some([kept @ 1..=u64::MAX, allowed]) if self.journal.is_none() => {
                self.clock += 1;
                self.narrow(rank, &Set::from_word(kept), id);
                self.narrow(value, &Set::from_word(allowed), id);
                true
            }
            _ => false,
        }
    }

    fn run(&mut self, watcher: WatcherId, narrowings: &mut Vec<Lit>) -> Result<(), Stop> {
        if !self.network[watcher].is_live {
            return Ok(());
        }
        self.network
            .revise(watcher, self, narrowings)
            .map_err(Stop::Fault)?;
        if self.journal.is_some() && narrowings.is_empty() && self.network.is_waiting(watcher, self)
        {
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
        slot.watchers[..slot.wakeful as usize]
            .iter()
            .for_each(|&id| self.network.wake(id, &mut self.woken));
        self.record(|| Step::Removed {
            var,
            values: values.clone(),
            watcher,
        });
        self.removals.push_front(
            &mut self.slots[var.index()].removals,
            Removal::new(values, watcher, self.clock),
        );
    }

    /// Starts or stops keeping [`Step`]s.
    pub(crate) fn keep_journal(&mut self, keep: bool) {
        self.journal = keep.then(|| self.journal.take().unwrap_or_default());
    }

    /// The steps since the last call. Ids are used again, so read them before posting or withdrawing more.
    pub(crate) fn take_journal(&mut self) -> Vec<Step> {
        self.journal
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    #[inline]
    pub(super) fn record(&mut self, step: impl FnOnce() -> Step) {
        if let Some(journal) = &mut self.journal {
            journal.push(step());
        }
    }
}
