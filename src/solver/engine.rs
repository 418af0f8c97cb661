//! A store together with what is known of its readings, kept in step and shared between clones
//! until one changes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::Budget;
use crate::readings::{Readings, Stuck};
use crate::store::{Set, Stop, Store, Var};

#[derive(Default)]
pub(super) struct Engine {
    pub budget: Budget,
    /// Whether to take it that there is a reading unless propagation fails.
    pub only_propagates: bool,
    store: Arc<Store>,
    /// Why the store is not at a fixpoint.
    stop: Option<Stop>,
    /// Behind a lock so that queries, which fill it, can take `&self`.
    readings: Mutex<Arc<Readings>>,
}

impl Clone for Engine {
    fn clone(&self) -> Self {
        Self {
            budget: self.budget.clone(),
            only_propagates: self.only_propagates,
            store: self.store.clone(),
            stop: self.stop.clone(),
            readings: Mutex::new(self.readings().clone()),
        }
    }
}

impl Engine {
    fn readings(&self) -> MutexGuard<'_, Arc<Readings>> {
        self.readings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn store(&self) -> &Store {
        &self.store
    }

    /// Call [`settle`](Self::settle) before the next query.
    pub(super) fn store_mut(&mut self) -> &mut Store {
        Arc::make_mut(&mut self.store)
    }

    pub(super) fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    /// Propagates, and leaves in `touched` what has changed since the last call, with the domains
    /// before.
    pub(super) fn settle(&mut self, touched: &mut Vec<(Var, Set)>) {
        let store = Arc::make_mut(&mut self.store);
        self.stop = store.propagate().err();
        store.take_touched(touched);
        let readings = self.readings.get_mut();
        let readings = readings.unwrap_or_else(PoisonError::into_inner);
        let touched = touched.iter().map(|(var, _)| *var);
        Arc::make_mut(readings).notice(touched, store.take_arrived());
    }

    /// Asks the readings something. `None` if propagation has shown that there are none.
    pub(super) fn query<T>(
        &self,
        ask: impl FnOnce(&mut Readings, &Store, &Budget) -> Result<T, Stuck>,
    ) -> Result<Option<T>, Stuck> {
        match &self.stop {
            Some(Stop::Failed { .. }) => Ok(None),
            Some(Stop::Fault(fault)) => Err(fault.clone().into()),
            None => {
                let mut readings = self.readings();
                ask(Arc::make_mut(&mut readings), &self.store, &self.budget).map(Some)
            }
        }
    }

    pub(super) fn has_readings(&self) -> Result<bool, Stuck> {
        if self.only_propagates && self.stop.is_none() {
            return Ok(true);
        }
        Ok(self.query(Readings::exist)? == Some(true))
    }
}
