//! Exact answers about a store's readings, without expanding them.
//!
//! What propagation leaves open, the *residue*, falls into parts that no waiting watcher links.
//! Each part is compiled to an AND/OR [`Graph`] in which no two siblings constrain each other, as
//! in Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*.
//! Every answer is then one pass over those graphs.
//!
//! **Invariant.** A cached part is valid until one of its variables, or a watcher on one, changes.
//! The owner of the store reports each change through [`Readings::notice`].

mod best;
mod count;
mod descend;
mod graph;
mod narrow;
mod order;
mod overlay;
mod pick;
mod residue;
mod search;
mod split;
mod survey;
mod witness;

use std::sync::Arc;

pub(crate) use best::Ranking;
pub use count::Count;
use graph::Graph;
pub(crate) use pick::{Assignment, Whole};
use residue::Residue;
use search::Workspace;
pub(crate) use survey::Survey;
use witness::Witness;

use crate::base::Budget;
use crate::store::{Fault, Store, Var, WatcherId};

/// Backtracking without a cache can thrash. After this many failures with no progress, compiling
/// takes over.
const PATIENCE: usize = 2_000;
/// The tests' problems are small, and must meet both sides of this.
const FEW_FACTS: usize = if cfg!(test) { 1 } else { 24 };

/// Why there is no exact answer.
#[derive(Clone, Debug)]
pub(crate) enum Stuck {
    /// Counting these variables, which constrain each other, passed the budget.
    Entangled(Arc<[Var]>),
    Fault(Fault),
    Interrupted,
}

impl From<Fault> for Stuck {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What is known so far about the readings of one store. Every method needs that store to be at a
/// fixpoint.
#[derive(Clone, Default)]
pub(crate) struct Readings {
    residue: Residue,
    witness: Witness,
    whole: Option<Arc<Whole>>,
    workspace: Workspace,
}

impl Readings {
    /// Takes note that these variables, or their watchers, have changed, and that these watchers are
    /// new.
    pub(crate) fn notice(
        &mut self,
        touched: impl Iterator<Item = Var>,
        arrived: impl Iterator<Item = WatcherId>,
    ) {
        self.whole = None;
        for id in arrived {
            self.witness.notice_watcher(id);
        }
        for var in touched {
            self.residue.notice(var);
            self.witness.notice(var);
        }
    }

    /// Whether a reading is left. Mending the last known reading usually settles it without
    /// compiling anything.
    pub(crate) fn exist(&mut self, store: &Store, budget: &Budget) -> Result<bool, Stuck> {
        // A forest compiles in linear time, where a search for one reading could thrash. But each
        // fact makes that dearer, so with many a reading is kept, and mended where that is easy.
        let has_forest = !store.forest().roots().is_empty();
        if has_forest && store.fact_count() <= FEW_FACTS {
            return self.residue.refresh(store, &mut self.workspace, budget);
        }
        let patience = if has_forest {
            0
        } else {
            PATIENCE.min(budget.limits.counting_steps)
        };
        if (!has_forest || self.witness.is_known())
            && let Some(found) = self
                .witness
                .mend(store, &mut self.workspace.overlay, patience)
        {
            return Ok(found);
        }
        let whole = self.whole(store, budget)?;
        if let Some(whole) = &whole {
            self.witness.adopt(&whole.first());
        }
        Ok(whole.is_some())
    }

    pub(crate) fn count(&mut self, store: &Store, budget: &Budget) -> Result<Count, Stuck> {
        Ok(self.survey(store, budget)?.count())
    }

    /// What the readings say of each variable.
    pub(crate) fn survey<'a>(
        &'a mut self,
        store: &'a Store,
        budget: &'a Budget,
    ) -> Result<Survey<'a>, Stuck> {
        let exist = self.residue.refresh(store, &mut self.workspace, budget)?;
        Ok(Survey::new(store, budget, exist.then_some(&self.residue)))
    }

    /// All the parts as one graph, from which to pick readings; `None` if there is no reading.
    pub(crate) fn whole(
        &mut self,
        store: &Store,
        budget: &Budget,
    ) -> Result<Option<Arc<Whole>>, Stuck> {
        if self.whole.is_none() && self.residue.refresh(store, &mut self.workspace, budget)? {
            self.whole = Some(Arc::new(Whole::new(store, self.residue.graphs())));
        }
        Ok(self.whole.clone())
    }
}
