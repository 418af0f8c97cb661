//! Trial narrowings laid over the store's domains. A search propagates here, and leaves the store
//! as it was.

use crate::store::{Domains, Fault, Lit, Set, Store, Var, WatcherId};

struct TrailEntry {
    var: Var,
    domain: Set,
    /// What `newest` held for the variable before.
    shadows: u32,
}

/// A trail of narrowed domains. It is empty between searches.
#[derive(Default)]
pub(super) struct Overlay {
    /// For each variable, one more than the index of its newest entry in the trail, or zero.
    newest: Vec<u32>,
    trail: Vec<TrailEntry>,
    is_queued: Vec<bool>,
    queue: Vec<WatcherId>,
    needs: Vec<Lit>,
    /// The cost of the watchers woken since this was last set to zero.
    pub work: usize,
}

/// The domains as an overlay shows them.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    store: &'a Store,
    overlay: &'a Overlay,
}

impl<'a> View<'a> {
    #[inline]
    pub(super) fn get(self, var: Var) -> &'a Set {
        match self.overlay.newest[var.index()] {
            0 => self.store.domain(var),
            entry => &self.overlay.trail[entry as usize - 1].domain,
        }
    }
}

impl Domains for View<'_> {
    #[inline]
    fn domain(&self, var: Var) -> &Set {
        self.get(var)
    }
}

impl Overlay {
    pub(super) fn fit(&mut self, store: &Store) {
        self.newest.resize(store.variables().len(), 0);
        self.is_queued.resize(store.watchers().ids().len(), false);
    }

    #[inline]
    pub(super) fn over<'a>(&'a self, store: &'a Store) -> View<'a> {
        View {
            store,
            overlay: self,
        }
    }

    #[inline]
    pub(super) fn has_narrowed(&self, var: Var) -> bool {
        self.newest[var.index()] != 0
    }

    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.trail.len()
    }

    /// The variable of the `n`-th narrowing.
    pub(super) fn narrowed(&self, n: usize) -> Option<Var> {
        self.trail.get(n).map(|entry| entry.var)
    }

    #[inline]
    pub(super) fn undo_to(&mut self, depth: usize) {
        for entry in self.trail.drain(depth..).rev() {
            self.newest[entry.var.index()] = entry.shadows;
        }
    }

    /// Narrows by `lits` and propagates through the watchers that `heed` accepts. False if a domain
    /// empties.
    pub(super) fn assume(
        &mut self,
        store: &Store,
        lits: &[Lit],
        heed: impl Fn(WatcherId) -> bool,
    ) -> Result<bool, Fault> {
        let mut needs = std::mem::take(&mut self.needs);
        let mut outcome = Ok(self.narrow_all(store, lits, &heed));
        let mut next = 0;
        while let Some(&id) = self.queue.get(next) {
            next += 1;
            if matches!(outcome, Ok(true)) {
                needs.clear();
                outcome = match store.watchers().revise(id, &self.over(store), &mut needs) {
                    Ok(()) => Ok(self.narrow_all(store, &needs, &heed)),
                    Err(fault) => Err(fault),
                };
            }
            self.is_queued[id.index()] = false;
        }
        self.queue.clear();
        self.needs = needs;
        outcome
    }

    /// Narrows by each literal in turn, and queues the watchers. False if a domain empties.
    #[inline]
    fn narrow_all(
        &mut self,
        store: &Store,
        lits: &[Lit],
        heed: &impl Fn(WatcherId) -> bool,
    ) -> bool {
        for &Lit { var, ref set } in lits {
            let domain = self.over(store).get(var) & set;
            if domain.is_empty() {
                return false;
            }
            let cost = domain.cost();
            let shadows = self.newest[var.index()];
            self.trail.push(TrailEntry {
                var,
                domain,
                shadows,
            });
            self.newest[var.index()] = self.trail.len() as u32;
            for &id in store.wakeful_watchers_of(var) {
                if heed(id) && !self.is_queued[id.index()] {
                    self.is_queued[id.index()] = true;
                    self.queue.push(id);
                    self.work += cost;
                }
            }
        }
        true
    }
}
